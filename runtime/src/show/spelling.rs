//! Turns the text that `Debug` writes into Skel syntax.
//!
//! Generated code uses Rust's `bool`, `Option` and `Result`, whose `Debug` cannot be replaced, and
//! polymorphic code cannot tell them from other types. So their text is changed on its way out:
//! `Some(true)` becomes `Some True`. The same step puts parentheses around a payload that needs them,
//! and takes them from the last part of a tuple that is too wide for Rust.

use std::fmt::{self, Write};

use super::WIDEST_TUPLE;

/// These enclose a constructor's payload. Inside a string, `Debug` escapes them.
pub(super) const OPEN: char = '\u{2}';
pub(super) const CLOSE: char = '\u{3}';

/// These enclose a text that is passed on as it is. It starts with the second if it needs
/// parentheses as a payload.
pub(super) const VERBATIM: [char; 2] = ['\u{4}', '\u{5}'];
pub(super) const END_OF_VERBATIM: char = '\u{6}';

/// Text is passed on in pieces of about this size, so that a writer can stop a long value early.
const PIECE_BYTES: usize = 256;
/// No decision looks further ahead than this many characters outside words, as in `A(B(()))`.
const LOOKAHEAD: usize = 6;

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

/// The word with which `text` starts, which may be empty, and the rest.
fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|character| !is_in_word(character)).unwrap_or(text.len()))
}

/// What follows the opening bracket, if `word` is a constructor and `rest` starts with its payload.
fn payload<'t>(word: &str, rest: &'t str) -> Option<&'t str> {
    let of_rust = || rest.strip_prefix('(').filter(|_| matches!(word, "Some" | "Ok" | "Err"));
    rest.strip_prefix(OPEN).or_else(of_rust)
}

/// What follows the closing bracket, if the payload is `()`, which Skel leaves out.
fn after_unit(payload: &str) -> Option<&str> {
    payload.strip_prefix("()")?.strip_prefix([')', CLOSE])
}

/// Whether `text` starts with a constructor that has a payload to show.
fn is_applied(text: &str) -> bool {
    let (word, rest) = split_word(text);
    let has_payload = payload(word, rest).is_some_and(|inside| after_unit(inside).is_none());
    text.starts_with(VERBATIM[1])
        || word.starts_with(char::is_uppercase) && (has_payload || rest.starts_with(' '))
}

/// What follows the opening parenthesis, if `text` starts with a tuple and not with `()` or a record.
fn in_tuple(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('(')?;
    (!inside.starts_with(')') && !split_word(inside).1.starts_with(" = ")).then_some(inside)
}

/// A parenthesis or payload that is open.
#[derive(Default)]
struct Bracket {
    /// Whether its end is written as a parenthesis.
    is_written: bool,
    /// Those so far that stand directly in it.
    commas: usize,
    /// How many brackets of collections are open inside it.
    collections: isize,
}

/// A writer that passes its text on in Skel syntax.
pub(super) struct Speller<'w> {
    out: &'w mut dyn Write,
    /// The text that waits for what follows it.
    held: String,
    brackets: Vec<Bracket>,
    /// The character that ends the string or verbatim text under way.
    quote: Option<char>,
}

impl<'w> Speller<'w> {
    pub fn new(out: &'w mut dyn Write) -> Self {
        Self { out, held: String::new(), brackets: Vec::new(), quote: None }
    }

    /// Passes on what is still held.
    pub fn finish(mut self) -> fmt::Result {
        self.pass_on(0)
    }

    /// Passes on all but about the last `kept` bytes.
    fn pass_on(&mut self, kept: usize) -> fmt::Result {
        let mut held = std::mem::take(&mut self.held);
        let (mut rest, mut spelled) = (&held[..], String::with_capacity(held.len()));
        while rest.len() > kept {
            rest = self.spell_next(rest, &mut spelled);
        }
        held.drain(..held.len() - rest.len());
        self.held = held;
        self.out.write_str(&spelled)
    }

    /// Adds the first word or character of `text` to `spelled`, and gives the rest.
    fn spell_next<'t>(&mut self, text: &'t str, spelled: &mut String) -> &'t str {
        let (word, rest) = split_word(text);
        if self.quote.is_none()
            && let Some(inside) = payload(word, rest)
        {
            spelled.push_str(word);
            if let Some(after) = after_unit(inside).filter(|_| !word.is_empty()) {
                return after;
            }
            let needs_parentheses = is_applied(inside);
            spelled.extend((!word.is_empty()).then_some(' '));
            spelled.extend(needs_parentheses.then_some('('));
            self.open(needs_parentheses);
            return inside;
        }
        if word.is_empty() {
            return self.spell_sign(text, spelled);
        }
        spelled.push_str(match word {
            _ if self.quote.is_some() || rest.starts_with(" =") => word,
            "true" => "True",
            "false" => "False",
            _ => word,
        });
        rest
    }

    fn open(&mut self, is_written: bool) {
        self.brackets.push(Bracket { is_written, ..Bracket::default() });
    }

    fn spell_sign<'t>(&mut self, text: &'t str, spelled: &mut String) -> &'t str {
        let mut characters = text.chars();
        let Some(sign) = characters.next() else { return text };
        match (self.quote, sign) {
            (None, _) if VERBATIM.contains(&sign) => {
                self.quote = Some(END_OF_VERBATIM);
                return characters.as_str();
            }
            (Some(END_OF_VERBATIM), END_OF_VERBATIM) => {
                self.quote = None;
                return characters.as_str();
            }
            (_, CLOSE) | (None, ')') => {
                self.quote = None;
                spelled.extend(self.brackets.pop().is_none_or(|it| it.is_written).then_some(')'));
                return characters.as_str();
            }
            (Some('"'), '\\') => {
                spelled.extend([sign].into_iter().chain(characters.next()));
                return characters.as_str();
            }
            (Some(end), _) => self.quote = (sign != end).then_some(end),
            (None, '"') => self.quote = Some(sign),
            (None, '(') => self.open(true),
            (None, _) => return self.spell_among_parts(sign, characters.as_str(), spelled),
        }
        spelled.push(sign);
        characters.as_str()
    }

    /// Adds a sign that may end a part of a tuple, and gives what is left of `rest`.
    fn spell_among_parts<'t>(
        &mut self,
        sign: char,
        rest: &'t str,
        spelled: &mut String,
    ) -> &'t str {
        spelled.push(sign);
        let Some(bracket) = self.brackets.last_mut() else { return rest };
        match sign {
            '-' if rest.starts_with('>') => {
                spelled.push('>');
                return &rest[1..];
            }
            '[' | '{' | '<' => bracket.collections += 1,
            ']' | '}' | '>' => bracket.collections -= 1,
            ',' if bracket.collections == 0 => {
                bracket.commas += 1;
                if bracket.commas == WIDEST_TUPLE - 1
                    && let Some(parts) = rest.strip_prefix(' ').and_then(in_tuple)
                {
                    spelled.push(' ');
                    self.open(false);
                    return parts;
                }
            }
            _ => {}
        }
        rest
    }
}

impl Write for Speller<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let pieces = self.held.len() / PIECE_BYTES;
        self.held.push_str(text);
        if self.held.len() / PIECE_BYTES == pieces {
            return Ok(());
        }
        let mut signs = self.held.char_indices().rev().filter(|(_, sign)| !is_in_word(*sign));
        match signs.nth(LOOKAHEAD) {
            Some((start, _)) => self.pass_on(self.held.len() - start),
            None => Ok(()),
        }
    }
}
