//! Pieces of a program inside values: where they were written, and how they are shown.
//!
//! A value of a type with a declared syntax may lie anywhere inside another. `Debug` is the one
//! walk that all values have, so these functions run it in a [`Style`] that such types consult.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::fmt::{self, Debug, Formatter, Write};
use std::hash::{Hash, Hasher};

use crate::Span;
use crate::scoped::Scoped;

/// Where a node was written. All places are equal and hash to nothing, so rules cannot tell two
/// nodes apart by them. It has seven bytes, which fit beside the tag of an enum.
#[derive(Clone, Copy, Default)]
pub struct Place([u8; 7]);

const OFFSET_BITS: u32 = 28;
const OFFSET_MASK: u32 = (1 << OFFSET_BITS) - 1;

impl Place {
    /// The place of a node that a rule has built.
    pub const NOWHERE: Self = Self([0; 7]);

    /// The place of a span. One that lies past the size limit of files is nowhere.
    #[inline]
    pub fn of(span: Span) -> Self {
        if span.start >= OFFSET_MASK || span.end > OFFSET_MASK {
            return Self::NOWHERE;
        }
        let [bytes @ .., _] =
            (u64::from(span.start + 1) | u64::from(span.end) << OFFSET_BITS).to_le_bytes();
        Self(bytes)
    }

    /// Its span, or `Span::NOWHERE`.
    #[inline]
    pub fn span(self) -> Span {
        let mut bytes = [0; 8];
        bytes[..7].copy_from_slice(&self.0);
        let bits = u64::from_le_bytes(bytes);
        match (bits as u32 & OFFSET_MASK).checked_sub(1) {
            Some(start) => Span { start, end: (bits >> OFFSET_BITS) as u32 },
            None => Span::NOWHERE,
        }
    }
}

impl PartialEq for Place {
    #[inline]
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Place {}

impl PartialOrd for Place {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Place {
    #[inline]
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for Place {
    #[inline]
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Debug for Place {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.span().fmt(out)
    }
}

/// How `Debug` shows a value that has a declared syntax.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// In backquotes, as Skel reads it back.
    Quoted,
    /// As a program would have it.
    Plain,
    /// As constructors, like any other value.
    Constructors,
}

thread_local! {
    static STYLE: Cell<Style> = const { Cell::new(Style::Quoted) };
    /// The places met so far, while `places` runs.
    static FOUND: RefCell<Option<Vec<Span>>> = const { RefCell::new(None) };
}

impl Style {
    /// The style in force on this thread.
    pub fn current() -> Self {
        STYLE.get()
    }

    /// Runs `body` with this style in force.
    pub fn during<R>(self, body: impl FnOnce() -> R) -> R {
        let _outer = Scoped::set(&STYLE, self);
        body()
    }
}

/// A value on one line, with the pieces of a program in it as a program would have them.
pub fn plain(value: &dyn Debug) -> String {
    Style::Plain.during(|| crate::show::skel(value).to_string())
}

/// The places of the outermost nodes in `value` that have one, from left to right. Of a very
/// large value, only the beginning is searched.
pub fn places(value: &dyn Debug) -> Vec<Span> {
    /// Discards what is written, and ends the walk after a number of writes.
    struct Budget(usize);
    impl Write for Budget {
        fn write_str(&mut self, _: &str) -> fmt::Result {
            self.0 = self.0.checked_sub(1).ok_or(fmt::Error)?;
            Ok(())
        }
    }
    FOUND.set(Some(Vec::new()));
    // An error only says that the budget is spent.
    let _ = Style::Constructors.during(|| write!(Budget(10_000), "{value:?}"));
    FOUND.take().unwrap_or_default()
}

/// For the `Debug` of a node: gives its place to [`places`], if that is running. The node then
/// has nothing to print.
pub fn is_taken(place: Span) -> bool {
    place != Span::NOWHERE
        && FOUND.with_borrow_mut(|found| found.as_mut().map(|all| all.push(place)).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_keeps_any_span_of_a_file() {
        for span in [Span::new(0, 0), Span::new(3, 9), Span::new(64 << 20, 64 << 20), Span::NOWHERE]
        {
            assert_eq!(Place::of(span).span(), span);
        }
    }

    #[test]
    fn a_place_adds_nothing_to_the_size_of_a_node() {
        #[allow(dead_code)]
        enum Node {
            Number(i64, Place),
            Pair(crate::Ref<(Node, Node)>, Place),
        }
        assert_eq!(size_of::<Node>(), 16);
    }
}
