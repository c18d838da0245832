//! Function values.

use std::cell::Cell;
use std::fmt;

use crate::{Ref, impl_compare, stack};

/// A Skel function value. It equals only itself and its clones.
pub struct Func<A: 'static, B: 'static>(Ref<Closure<A, B>>);

struct Closure<A, B> {
    /// Identity. An address would be reused, and the explorer remembers hashes of dead values.
    serial: u64,
    code: Box<dyn Fn(A) -> Option<B>>,
}

thread_local! {
    static CLOSURES_MADE: Cell<u64> = const { Cell::new(0) };
}

impl<A, B> Func<A, B> {
    /// Wraps a Rust closure, which fails by returning `None`.
    pub fn new(code: impl Fn(A) -> Option<B> + 'static) -> Self {
        let serial = CLOSURES_MADE.replace(CLOSURES_MADE.get() + 1);
        Self(Ref::new(Closure { serial, code: Box::new(code) }))
    }

    /// Applies the function; `None` is failure.
    #[inline]
    pub fn call(&self, argument: A) -> Option<B> {
        stack::deeper(|| (self.0.code)(argument))
    }
}

impl<A, B> Clone for Func<A, B> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<A, B> fmt::Debug for Func<A, B> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("<function>")
    }
}

impl_compare!(@all [A, B] Func<A, B>, (this, other, state) {
    this.0.serial.cmp(&other.0.serial)
} {
    state.write_u64(this.0.serial);
});
