//! What makes two function values equal.

use std::any::Any;
use std::cell::{Cell, OnceCell};
use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::Hasher;
use std::rc::Rc;

use crate::local::Local;
use crate::show::Shown;
use crate::{Data, impl_compare};

/// A function value that can be told which code it runs and what it has captured.
pub trait Identify {
    /// Makes a new function equal to those with the same `number` and equal `captured` values.
    fn identified(self, number: i64, captured: impl Data) -> Self;
}

/// Whether the values that the functions with this number hold may differ in type. The numbers of
/// such functions are odd.
#[inline(always)]
pub fn is_polymorphic(number: i64) -> bool {
    number & 1 == 1
}

/// The values that a function has captured, of any type.
trait Captured: Any + Debug {
    /// `None` if they differ in type.
    fn compare(&self, other: &dyn Captured) -> Option<Ordering>;
    fn feed(&self, state: &mut dyn Hasher);
}

impl<T: Data> Captured for T {
    fn compare(&self, other: &dyn Captured) -> Option<Ordering> {
        (other as &dyn Any).downcast_ref().map(|other| self.cmp(other))
    }

    fn feed(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }
}

/// The number of a lambda of the semantics, and what it has captured.
struct Written<C: ?Sized = dyn Captured>(i64, C);

impl Written {
    fn compare_captured(&self, other: &Self) -> Ordering {
        let by_parts = || self.1.compare(&other.1);
        if !is_polymorphic(self.0)
            && let Some(order) = by_parts()
        {
            return order;
        }
        let (left, right) = (Shown::of(&&self.1), Shown::of(&&other.1));
        // The `Debug` of a hand-written type may leave something out. Functions have been compared,
        // and doing so again would be exponential in their nesting.
        let unseen = || if left.has_functions() { None } else { by_parts() };
        left.compare(&right).then_with(|| unseen().unwrap_or(Ordering::Equal))
    }
}

impl_compare!(@all [] Written, (this, other, state) {
    if std::ptr::addr_eq(this, other) {
        return Ordering::Equal;
    }
    this.0.cmp(&other.0).then_with(|| this.compare_captured(other))
} {
    state.write_i64(this.0);
    this.1.feed(state);
});

/// A function that Rust wrote equals only its clones, and one that the rules identify equals those
/// with the same code and values.
#[derive(Clone)]
pub(super) struct Identity {
    /// An address would be reused, and the explorer remembers the hashes of dead values.
    serial: u64,
    written: OnceCell<Rc<Written>>,
}

thread_local! {
    static CLOSURES_MADE: Cell<u64> = const { Cell::new(0) };
}

impl Identity {
    #[inline]
    pub fn new() -> Self {
        Self { serial: CLOSURES_MADE.swap(CLOSURES_MADE.load() + 1), written: OnceCell::new() }
    }

    /// Identifies a function that has just been made.
    pub fn settle(&self, number: i64, captured: impl Data) {
        self.written.get_or_init(|| Rc::new(Written(number, captured)));
    }

    fn key(&self) -> Result<&Rc<Written>, u64> {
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
