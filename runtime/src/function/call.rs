//! Closures behind a pointer.

/// Stands in for `dyn Fn`, whose table makes rustc compile each closure once more for `FnOnce`.
pub(super) trait Call<A, R> {
    fn with(&self, argument: A) -> R;
}

impl<A, R, F: Fn(A) -> R> Call<A, R> for F {
    fn with(&self, argument: A) -> R {
        self(argument)
    }
}
