//! Finds the phrases of a text quickly. It cannot say why a text does not parse; pest does that,
//! from the same grammar.

#[cfg(test)]
mod tests;

use skelgen_runtime::stack;

use super::Rule;
use super::phrases::{Phrase, Phrases};

#[allow(non_snake_case, unused_parens, clippy::all)]
mod rules {
    use super::{Reader, Rule};
    include!(concat!(env!("OUT_DIR"), "/reader.rs"));
}

/// Why a text was not read.
#[derive(Debug, PartialEq, Eq)]
pub enum Unread {
    Mismatch,
    /// The stack ran out at this offset.
    TooDeep(usize),
}

/// The phrases of `text`, which starts with a `file`, a `lone` or an `import`.
pub fn read(rule: Rule, text: &str) -> Result<Phrases<'_>, Unread> {
    // The end of the stack bounds chains without brackets.
    const BYTES_A_CHARACTER: usize = 4 << 10;
    let room = text.len().saturating_mul(BYTES_A_CHARACTER).clamp(4 << 20, crate::PASS_STACK);
    let mut reader = Reader::new(text);
    let is_read = stack::with_room(room, || {
        let _measured = stack::measure();
        match rule {
            Rule::file => rules::file(&mut reader),
            Rule::lone => rules::lone(&mut reader),
            _ => rules::import(&mut reader),
        }
    });
    match reader.too_deep {
        Some(offset) => Err(Unread::TooDeep(offset)),
        None if is_read => Ok(Phrases::new(text, reader.phrases)),
        None => Err(Unread::Mismatch),
    }
}

/// What the generated functions work on. A method that matches says whether it did.
pub struct Reader<'a> {
    text: &'a str,
    at: usize,
    phrases: Vec<Phrase>,
    /// The white space that was skipped last. Every phrase that ends before it skips it again.
    last_space: (usize, usize),
    too_deep: Option<usize>,
}

/// An offset, and how many phrases had begun by then.
type Mark = (usize, usize);

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, at: 0, phrases: Vec::new(), last_space: (0, 0), too_deep: None }
    }

    #[inline(always)]
    fn mark(&self) -> Mark {
        (self.at, self.phrases.len())
    }

    #[inline(always)]
    fn back(&mut self, (at, count): Mark, verdict: bool) -> bool {
        self.at = at;
        self.phrases.truncate(count);
        verdict
    }

    /// Whether the next byte is one of a set, whose last bit stands for all from there on.
    #[inline(always)]
    fn is_before(&self, bytes: u128) -> bool {
        self.text.as_bytes().get(self.at).is_some_and(|&next| bytes >> next.min(127) & 1 == 1)
    }

    #[inline(always)]
    fn text(&mut self, wanted: &str) -> bool {
        let end = self.at + wanted.len();
        let is_here = self.text.as_bytes().get(self.at..end) == Some(wanted.as_bytes());
        if is_here {
            self.at = end;
        }
        is_here
    }

    #[inline(always)]
    fn character(&mut self, fits: impl Fn(char) -> bool) -> bool {
        let next = match self.text.as_bytes().get(self.at) {
            Some(&byte) if byte.is_ascii() => Some(char::from(byte)),
            _ => self.wide_character(),
        };
        next.filter(|&next| fits(next)).map(|next| self.at += next.len_utf8()).is_some()
    }

    #[inline(never)]
    fn wide_character(&self) -> Option<char> {
        self.text.get(self.at..)?.chars().next()
    }

    #[inline(never)]
    fn space(&mut self) -> bool {
        let start = self.at;
        if start == self.last_space.0 && start < self.last_space.1 {
            self.at = self.last_space.1;
        } else if rules::space(self) {
            while rules::space(self) {}
            self.last_space = (start, self.at);
        }
        true
    }

    #[inline(always)]
    fn phrase(&mut self, rule: Rule, body: impl FnOnce(&mut Self) -> bool) -> bool {
        let index = self.phrases.len();
        let is_found = self.begin(rule) && body(self);
        self.end(index, is_found)
    }

    #[inline(never)]
    fn begin(&mut self, rule: Rule) -> bool {
        if stack::is_low() {
            // Without a text, every rule that is under way soon fails.
            self.too_deep.get_or_insert(self.at);
            self.text = "";
            return false;
        }
        self.phrases.push(Phrase { rule, start: self.at as u32, end: 0, after: 0 });
        true
    }

    #[inline(never)]
    fn end(&mut self, index: usize, is_found: bool) -> bool {
        if is_found {
            let after = self.phrases.len() as u32;
            self.phrases[index] = Phrase { end: self.at as u32, after, ..self.phrases[index] };
        } else {
            self.phrases.truncate(index);
        }
        is_found
    }
}
