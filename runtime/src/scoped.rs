//! Thread-locals that have another value for a while.

use std::cell::Cell;
use std::thread::LocalKey;

/// Puts a thread-local back as it was when it is dropped, also in unwinding.
#[must_use]
pub struct Scoped<T: Copy + 'static>(&'static LocalKey<Cell<T>>, T);

impl<T: Copy> Scoped<T> {
    pub fn set(key: &'static LocalKey<Cell<T>>, value: T) -> Self {
        Self(key, key.replace(value))
    }
}

impl<T: Copy> Drop for Scoped<T> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}
