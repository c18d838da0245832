//! Tokens to readable text, with the comments and blank lines that tokens cannot hold.

use std::cell::RefCell;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// Text waiting to be put in. Each piece stands in the tokens as a macro call with its index.
#[derive(Default)]
pub struct Comments(RefCell<Vec<String>>);

/// Beyond this no one reads it, and the text would be quadratic in the nesting.
const MAX_INDENTATION: usize = 160;
const MARKER: &str = "skelgen_comment!(";

/// Text with nothing that could end a comment or reorder what is displayed.
fn visible(text: &str) -> String {
    let is_hazard = |character: char| {
        character.is_control()
            || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.chars()
        .flat_map(|character| {
            if is_hazard(character) {
                character.escape_unicode().collect()
            } else {
                vec![character]
            }
        })
        .collect()
}

impl Comments {
    /// A line comment, or a blank line if `text` is empty, where an item or statement may stand.
    pub fn line(&self, text: &str) -> TokenStream {
        self.placeholder(if text.is_empty() {
            String::new()
        } else {
            format!("// {}", visible(text))
        })
    }

    /// Items printed now, so that the tokens of a large semantics are never all in memory.
    pub fn printed(&self, items: TokenStream) -> TokenStream {
        if items.is_empty() {
            items
        } else {
            self.placeholder(self.render(items).trim_end().into())
        }
    }

    /// Text that stands in the code as it is.
    pub fn placeholder(&self, text: String) -> TokenStream {
        let mut texts = self.0.borrow_mut();
        let index = Literal::usize_unsuffixed(texts.len());
        texts.push(text);
        quote!(skelgen_comment!(#index);)
    }

    /// The items with blank lines between them.
    pub fn spaced(&self, items: impl IntoIterator<Item = TokenStream>) -> TokenStream {
        let blank = self.line("");
        let mut all = TokenStream::new();
        for item in items.into_iter().filter(|item| !item.is_empty()) {
            if !all.is_empty() {
                all.extend(blank.clone());
            }
            all.extend(item);
        }
        all
    }

    pub fn render(&self, items: TokenStream) -> String {
        let file = syn::parse2(items).expect("the generator emits Rust");
        let comments = self.0.borrow();
        let mut text = String::new();
        for line in prettyplease::unparse(&file).lines() {
            let code = line.trim_start();
            let index = code
                .strip_prefix(MARKER)
                .and_then(|rest| rest.strip_suffix(");")?.parse::<usize>().ok());
            let indentation = &line[..MAX_INDENTATION.min(line.len() - code.len())];
            let inserted = index.map_or(code, |index| &comments[index]);
            for line in inserted.split('\n') {
                text.extend([if line.is_empty() { "" } else { indentation }, line, "\n"]);
            }
        }
        text
    }
}

/// Doc attributes. The text is Markdown without HTML, links or code blocks, which rustdoc would
/// show, resolve or run.
pub fn documentation(paragraphs: &[Option<&str>]) -> TokenStream {
    let text = paragraphs.iter().flatten().copied().collect::<Vec<_>>().join("\n\n");
    let lines = text.lines().map(|line| {
        let line = visible(&line.split_whitespace().collect::<Vec<_>>().join(" "));
        let has_code = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
        let mut escaped = String::from(if line.is_empty() { "" } else { " " });
        let mut in_code = false;
        for character in line.chars() {
            if character == '`' && has_code {
                in_code = !in_code;
            } else if !in_code && "`~<[]\\&".contains(character) {
                escaped.push('\\');
            }
            escaped.push(character);
        }
        escaped
    });
    quote!(#(#[doc = #lines])*)
}
