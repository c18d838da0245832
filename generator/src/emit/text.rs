//! Tokens to readable text, with the comments and blank lines that tokens cannot hold.

use std::cell::RefCell;

use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// Comments waiting to be put in. Each stands in the tokens as a macro call with its index.
#[derive(Default)]
pub struct Comments(RefCell<Vec<String>>);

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
        let mut comments = self.0.borrow_mut();
        let index = Literal::usize_unsuffixed(comments.len());
        comments.push(if text.is_empty() {
            String::new()
        } else {
            format!("// {}", visible(text))
        });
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
            match index.map(|index| &comments[index]) {
                Some(comment) if comment.is_empty() => {}
                Some(comment) => text.extend([&line[..line.len() - code.len()], comment]),
                None => text.push_str(line),
            }
            text.push('\n');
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
