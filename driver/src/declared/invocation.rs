//! The program and the command line, as Skel's module `tool` sees them.

use std::fmt::Debug;
use std::rc::Rc;

use skelgen_runtime::tool::Context;
use skelgen_text::Source;
use skelgen_text::declared;

pub use crate::language::SharedSyntax;
use crate::language::{LINE_WIDTH, Options};

/// An excerpt is cut after this many bytes.
const LONGEST_EXCERPT: usize = 100;

/// One program under one command line.
pub(super) struct Invocation {
    pub source: Source,
    pub options: Options,
    pub syntax: Option<SharedSyntax>,
}

impl Invocation {
    pub fn new(source: &Source, options: &Options, syntax: Option<SharedSyntax>) -> Rc<Self> {
        Rc::new(Self { source: source.clone(), options: options.clone(), syntax })
    }
}

impl Context for Invocation {
    fn text(&self) -> &str {
        self.source.text()
    }

    fn excerpt(&self, text: &str) -> String {
        let Some(syntax) = self.syntax.as_deref() else {
            return abridged(text.split_whitespace().map(|word| (true, word)));
        };
        let mut last_end = 0;
        abridged(syntax.borrow().tokens(text).map(|(span, _)| {
            (std::mem::replace(&mut last_end, span.end) < span.start, &text[span.range()])
        }))
    }

    fn position(&self, offset: usize) -> (usize, usize) {
        self.source.position(offset)
    }

    fn has_option(&self, name: &str) -> bool {
        match name {
            // `std/language.skel` asks this. No declared option has a space in its name.
            "first reducts" => self.options.plain_run && !self.options.first_result,
            _ => self.options.has(name),
        }
    }

    fn print(&self, value: &dyn Debug) -> String {
        declared::print(value, LINE_WIDTH)
    }
}

/// Joins words, each of which says whether a space comes before it, up to the limit.
fn abridged<'a>(words: impl Iterator<Item = (bool, &'a str)>) -> String {
    let mut line = String::new();
    for (is_apart, word) in words {
        line.extend((is_apart && !line.is_empty()).then_some(' '));
        line.push_str(word);
        if line.len() > LONGEST_EXCERPT {
            line.truncate(line.floor_char_boundary(LONGEST_EXCERPT));
            return line + "...";
        }
    }
    line
}
