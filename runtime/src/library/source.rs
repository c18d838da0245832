//! Places in a program's text.

use std::fmt;

/// A range of bytes in a program's text: Skel's `source::span`.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The offset of its first byte.
    pub start: u32,
    /// The offset just past its last byte.
    pub end: u32,
}

impl Span {
    /// The span of no place, Skel's `source::nowhere`.
    pub const NOWHERE: Self = Self { start: u32::MAX, end: u32::MAX };

    /// The span from one offset to another.
    pub fn new(start: usize, end: usize) -> Self {
        let narrow = |offset: usize| u32::try_from(offset).unwrap_or(u32::MAX);
        Self { start: narrow(start), end: narrow(end) }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// The offsets, for slicing.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::NOWHERE {
            return out.write_str("nowhere");
        }
        write!(out, "<{}..{}>", self.start, self.end)
    }
}

#[inline]
pub fn nowhere() -> Span {
    Span::NOWHERE
}

pub fn join(left: Span, right: Span) -> Span {
    match (left, right) {
        (Span::NOWHERE, only) | (only, Span::NOWHERE) => only,
        _ => Span { start: left.start.min(right.start), end: left.end.max(right.end) },
    }
}

pub fn offsets(span: Span) -> Option<(i64, i64)> {
    (span != Span::NOWHERE).then_some((span.start.into(), span.end.into()))
}

pub fn between(start: i64, end: i64) -> Span {
    match (u32::try_from(start), u32::try_from(end)) {
        (Ok(start), Ok(end)) if start <= end && end < u32::MAX => Span { start, end },
        _ => Span::NOWHERE,
    }
}

/// For a semantics that declares no syntax. Each back end has its own for one that does.
pub fn place<A>(_: &A) -> Span {
    Span::NOWHERE
}

/// For a semantics that declares no syntax, as `place` is.
pub fn at<A>(_: Span, value: A) -> A {
    value
}

pub fn within<A: crate::Data>(value: &A) -> Span {
    crate::pieces::places(value).first().copied().unwrap_or(Span::NOWHERE)
}
