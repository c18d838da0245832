//! What makes two function values equal.

use std::any::Any;
use std::cell::{Cell, OnceCell};
use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::Hasher;

use crate::{Data, impl_compare, show};

/// A function value that can be told which code it runs and what it has captured.
pub trait Identify {
    /// Makes a new function equal to those with the same `number` and equal `captured` values.
    fn identified(self, number: i64, captured: impl Data) -> Self;
}

/// The values that a function has captured, of any type.
pub(super) trait Captured: Any + Debug {
    fn compare(&self, other: &dyn Captured) -> Ordering;
    fn feed(&self, state: &mut dyn Hasher);
}

impl<T: Data> Captured for T {
    fn compare(&self, other: &dyn Captured) -> Ordering {
        match (other as &dyn Any).downcast_ref() {
            Some(other) => self.cmp(other),
            // A polymorphic lambda may have captured values of different types.
            None => compare_shown(self, other),
        }
    }

    fn feed(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }
}

fn compare_shown(left: &dyn Debug, right: &dyn Debug) -> Ordering {
    show::skel(left).to_string().cmp(&show::skel(right).to_string())
}

impl_compare!(@all [] dyn Captured, (this, other, state) { this.compare(other) } {
    this.feed(state);
});

/// A function that Rust wrote equals only its clones, and one that the rules identify equals those
/// with the same code and values.
pub(super) struct Identity {
    /// An address would be reused, and the explorer remembers the hashes of dead values.
    serial: u64,
    /// The number of a lambda of the semantics, and what it has captured.
    written: OnceCell<(i64, Box<dyn Captured>)>,
}

thread_local! {
    static CLOSURES_MADE: Cell<u64> = const { Cell::new(0) };
}

impl Identity {
    #[inline]
    pub fn new() -> Self {
        Self { serial: CLOSURES_MADE.replace(CLOSURES_MADE.get() + 1), written: OnceCell::new() }
    }

    /// Identifies a function that has just been made.
    pub fn settle(&self, number: i64, captured: Box<dyn Captured>) {
        self.written.get_or_init(|| (number, captured));
    }

    fn key(&self) -> Result<&(i64, Box<dyn Captured>), u64> {
        self.written.get().ok_or(self.serial)
    }
}

impl_compare!(@all [] Identity, (this, other, state) { this.key().cmp(&other.key()) } {
    if this.written.get().is_none() {
        // It may have captured names that the explorer cannot see.
        crate::watch::expose_name();
    }
    std::hash::Hash::hash(&this.key(), state);
});
