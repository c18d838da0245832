//! Finds the phrases of a text, by the functions that `generate.rs` makes of the grammar.

mod cursor;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use skelgen_runtime::stack;

use super::phrases::Phrases;
use cursor::Reader;
pub use rules::Rule;

#[allow(dead_code, nonstandard_style, unused_parens, clippy::all)]
mod rules {
    use super::Reader;
    include!(concat!(env!("OUT_DIR"), "/reader.rs"));
}

/// Why a text was not read.
#[derive(Debug, PartialEq, Eq)]
pub enum Unread {
    Mismatch,
    /// The stack ran out at this offset.
    TooDeep(usize),
}

fn run<const TRACKS: bool>(rule: Rule, text: &str) -> (bool, Reader<'_, TRACKS>) {
    // The end of the stack bounds chains without brackets.
    const BYTES_A_CHARACTER: usize = 4 << 10;
    let room = text.len().saturating_mul(BYTES_A_CHARACTER).clamp(4 << 20, crate::PASS_STACK);
    stack::with_room(room, || {
        let (_measured, mut reader) = (stack::measure(), Reader::new(text));
        (rules::enter(&mut reader, rule), reader)
    })
}

/// The phrases of `text`, which starts with `rule`.
pub fn read(rule: Rule, text: &str) -> Result<Phrases<'_>, Unread> {
    match run::<false>(rule, text) {
        (_, Reader { too_deep: Some(offset), .. }) => Err(Unread::TooDeep(offset)),
        (true, reader) => Ok(Phrases::new(text, reader.phrases)),
        (false, _) => Err(Unread::Mismatch),
    }
}

/// How far `rule` gets in a text that it does not fit, and the tokens that it tries there.
pub fn attempts(rule: Rule, text: &str) -> Option<(usize, BTreeSet<String>)> {
    let (is_read, reader) = run::<true>(rule, text);
    (!is_read).then(|| (reader.furthest, reader.expected.into_iter().map(String::from).collect()))
}
