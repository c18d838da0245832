//! What the generated functions work on.

use skelgen_runtime::stack;

use super::super::phrases::Phrase;
use super::{Rule, rules};

/// More than the grammar has tokens.
const MOST_NOTED: usize = 1024;

/// A place in a text, and the phrases before it. A method that matches says whether it did.
///
/// One that `TRACKS` takes no shortcut, and notes the tokens that it tries, as pest does.
pub struct Reader<'a, const TRACKS: bool> {
    pub text: &'a str,
    pub at: usize,
    pub phrases: Vec<Phrase>,
    /// The white space that was skipped last. Every phrase that ends before it skips it again.
    last_space: (usize, usize),
    pub too_deep: Option<usize>,
    /// The last offset at which it has tried a token.
    pub furthest: usize,
    /// The tokens that were not there.
    pub expected: Vec<&'static str>,
    /// Whether it is under an odd number of `!`.
    is_negated: bool,
}

/// An offset, and how many phrases had begun by then.
type Mark = (usize, usize);

impl<'a, const TRACKS: bool> Reader<'a, TRACKS> {
    pub fn new(text: &'a str) -> Self {
        let (phrases, last_space, too_deep, expected) = Default::default();
        Self {
            text,
            at: 0,
            phrases,
            last_space,
            too_deep,
            furthest: 0,
            expected,
            is_negated: false,
        }
    }

    #[inline(always)]
    pub fn mark(&self) -> Mark {
        (self.at, self.phrases.len())
    }

    #[inline(always)]
    pub fn back(&mut self, (at, count): Mark, verdict: bool) -> bool {
        self.at = at;
        self.phrases.truncate(count);
        verdict
    }

    #[inline(always)]
    pub fn negate(&mut self) {
        self.is_negated ^= TRACKS;
    }

    /// Whether the next byte may be one of a set, whose last bit stands for all from there on.
    #[inline(always)]
    pub fn is_before(&self, bytes: u128) -> bool {
        let is_listed = |&next: &u8| bytes >> next.min(127) & 1 == 1;
        TRACKS || self.text.as_bytes().get(self.at).is_some_and(is_listed)
    }

    #[inline(always)]
    pub fn text(&mut self, wanted: &'static str) -> bool {
        let end = self.at + wanted.len();
        let is_here = self.text.as_bytes().get(self.at..end) == Some(wanted.as_bytes());
        if is_here {
            self.at = end;
        }
        if TRACKS { self.track(wanted, is_here) } else { is_here }
    }

    /// A character that is a token, which errors call `name`.
    #[inline(always)]
    pub fn class(&mut self, name: &'static str, fits: impl Fn(char) -> bool) -> bool {
        let is_here = self.character(fits);
        if TRACKS { self.track(name, is_here) } else { is_here }
    }

    #[inline(never)]
    fn track(&mut self, token: &'static str, is_here: bool) -> bool {
        if !self.is_negated && self.at > self.furthest {
            self.furthest = self.at;
            self.expected.clear();
        } else if !self.is_negated && !is_here && self.at == self.furthest {
            // Each level of a deep text tries the same tokens.
            if self.expected.len() == MOST_NOTED {
                self.expected.sort_unstable();
                self.expected.dedup();
            }
            self.expected.push(token);
        }
        is_here
    }

    #[inline(always)]
    pub fn character(&mut self, fits: impl Fn(char) -> bool) -> bool {
        let next = match self.text.as_bytes().get(self.at) {
            Some(&byte) if byte.is_ascii() && !TRACKS => Some(char::from(byte)),
            _ => self.any_character(),
        };
        next.filter(|&next| fits(next)).map(|next| self.at += next.len_utf8()).is_some()
    }

    #[inline(never)]
    fn any_character(&self) -> Option<char> {
        self.text.get(self.at..)?.chars().next()
    }

    #[inline(never)]
    pub fn space(&mut self) -> bool {
        let start = self.at;
        if !TRACKS && start == self.last_space.0 && start < self.last_space.1 {
            self.at = self.last_space.1;
        } else if rules::space(self) {
            while rules::space(self) {}
            self.last_space = (start, self.at);
        }
        true
    }

    #[inline(always)]
    pub fn phrase(&mut self, rule: Rule, body: impl FnOnce(&mut Self) -> bool) -> bool {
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
        if !TRACKS {
            self.phrases.push(Phrase { rule, start: self.at as u32, end: 0, after: 0 });
        }
        true
    }

    #[inline(never)]
    fn end(&mut self, index: usize, is_found: bool) -> bool {
        let (end, after) = (self.at as u32, self.phrases.len() as u32);
        match self.phrases.get_mut(index) {
            Some(phrase) if is_found => *phrase = Phrase { end, after, ..*phrase },
            _ => self.phrases.truncate(index),
        }
        is_found
    }
}
