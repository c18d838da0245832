//! Fresh names.

use std::cell::Cell;
use std::fmt;

/// The name of a process, a channel or any other key: Skel's `process::name`.
///
/// In a run, names count up from 0 in each phase.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(pub u64);

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "#{}", self.0)
    }
}

thread_local! {
    static NEXT: Cell<u64> = const { Cell::new(0) };
}

pub(crate) fn count_from_zero() {
    NEXT.set(0);
}

#[inline]
pub(super) fn fresh() -> Name {
    Name(NEXT.replace(NEXT.get() + 1))
}
