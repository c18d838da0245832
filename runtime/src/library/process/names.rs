//! Fresh names.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::digest::{self, QuickMap};
use crate::local::Local;
use crate::watch;

/// The name of a process, a channel or any other key: Skel's `process::name`.
///
/// In a run, names count up from 0 in each phase.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name(pub u64);

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(digest::name(self.0));
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        watch::expose_name();
        self.0.fmt(out)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "#{self}")
    }
}

/// Set in `NEXT` while names are derived. The other bits then count the names of `MAKER`.
const DERIVED: u64 = 1 << 63;

/// The name that stands for each pair of a process and a count of its names.
#[derive(Default)]
struct Derived {
    first: u64,
    names: QuickMap<(u64, u32), Name>,
}

thread_local! {
    static NEXT: Cell<u64> = const { Cell::new(0) };
    static MAKER: Cell<Name> = const { Cell::new(Name(0)) };
    static TABLE: RefCell<Derived> = RefCell::default();
}

pub(crate) fn count_from_zero() {
    NEXT.store(0);
}

/// A function that takes the making of names back to this point, so that a call can be made again
/// with the same fresh names.
pub fn name_rewinder() -> impl Fn() {
    let next = NEXT.load();
    move || NEXT.store(next)
}

/// How many names were made since [`count_from_zero`], or by the process of [`make_as`].
pub(crate) fn count() -> u64 {
    NEXT.load() & !DERIVED
}

/// How far the making of names has come, for [`rewind`].
pub(crate) fn mark() -> u64 {
    NEXT.load()
}

/// Lets the names since a [`mark`] be made again.
pub(crate) fn rewind(mark: u64) {
    NEXT.store(mark);
}

/// Runs `body`, in which [`derived`] gives small numbers from `first` on.
pub(crate) fn deriving<R>(first: u64, body: impl FnOnce() -> R) -> R {
    struct Restore(Derived, u64);
    impl Drop for Restore {
        fn drop(&mut self) {
            TABLE.set(std::mem::take(&mut self.0));
            NEXT.store(self.1);
        }
    }
    let _outer = Restore(TABLE.replace(Derived { first, ..Derived::default() }), NEXT.load());
    body()
}

/// Lets fresh names depend only on `maker` and on how many it has `made`.
pub(crate) fn make_as(maker: Name, made: u32) {
    MAKER.set(maker);
    NEXT.store(DERIVED | u64::from(made));
}

/// The name that `maker` gets after it has `made` others.
pub(crate) fn derived(maker: Name, made: u32) -> Name {
    TABLE.with_borrow_mut(|Derived { first, names }| {
        let unused = Name(*first + names.len() as u64);
        *names.entry((maker.0, made)).or_insert(unused)
    })
}

#[inline]
pub(super) fn fresh() -> Name {
    #[cold]
    #[inline(never)]
    fn derive(next: u64) -> Name {
        derived(MAKER.get(), next as u32)
    }
    let next = NEXT.swap(NEXT.load() + 1);
    if next & DERIVED == 0 { Name(next) } else { derive(next) }
}
