//! Thread-locals that the rules use at every step.

use std::cell::Cell;
use std::thread::LocalKey;

/// Stands in for `get`, `set` and `replace`, which rustc compiles in one unit of a crate and calls
/// from the others. That costs a run a quarter of its time unless the units are optimised together.
pub trait Local<T: Copy> {
    fn load(&'static self) -> T;

    fn swap(&'static self, value: T) -> T;

    #[inline(always)]
    fn store(&'static self, value: T) {
        self.swap(value);
    }
}

/// As `LocalKey::with`, for a value without a destructor.
#[inline(always)]
pub fn with<T, R>(key: &'static LocalKey<T>, body: impl FnOnce(&T) -> R) -> R {
    let Ok(result) = key.try_with(body) else { unreachable!("it lives as long as its thread") };
    result
}

impl<T: Copy> Local<T> for LocalKey<Cell<T>> {
    #[inline(always)]
    fn load(&'static self) -> T {
        with(self, Cell::get)
    }

    #[inline(always)]
    fn swap(&'static self, value: T) -> T {
        with(self, |cell| cell.replace(value))
    }
}
