//! What makes two function values equal.

use std::any::Any;
use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};

use crate::{Data, impl_compare, show};

/// A function value that can be told which code it runs and what it has captured.
pub trait Identify {
    /// The same function, equal to those with the same `number` and equal `captured` values.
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
            None => show::skel(self).to_string().cmp(&show::skel(other).to_string()),
        }
    }

    fn feed(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }
}

impl_compare!(@all [] dyn Captured, (this, other, state) { this.compare(other) } {
    this.feed(state);
});

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Identity {
    /// The number of a lambda of the semantics, and what it has captured.
    Written(i64, Box<dyn Captured>),
    /// A function that equals only its clones. An address would be reused, and the explorer
    /// remembers the hashes of dead values.
    Serial(u64),
}
