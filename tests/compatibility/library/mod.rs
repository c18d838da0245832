//! A client of each item that the library crates of f9a3b10 documented. That it compiles is most of
//! the test: types are written out, and enums that were exhaustive are matched without a wildcard.

/// Compiles only if each type has all of the traits.
macro_rules! implements {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

mod front_end;
#[cfg(feature = "default")]
mod languages;
mod machines;
mod values;
