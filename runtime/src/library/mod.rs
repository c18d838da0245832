//! The types and filters of Skel's standard library, a module for each of its modules.
//!
//! The free functions are the filters, which generated code calls; they are documented in
//! the `.skel` files. Hand-written code uses the types, which the crate root exports.

#![allow(missing_docs)]
#![doc(hidden)]

/// Defines the six comparisons of a type of numbers, by what Rust's operators say of `$compared`.
macro_rules! comparisons {
    ($number:ident: $type:ty => $compared:expr) => {
        comparisons!($number: $type => $compared; eq ==, ne !=, lt <, le <=, gt >, ge >=);
    };
    ($number:ident: $type:ty => $compared:expr; $($name:ident $operator:tt),*) => {$(
        #[inline]
        pub fn $name(left: $type, right: $type) -> bool {
            ({ let $number = left; $compared }) $operator ({ let $number = right; $compared })
        }
    )*};
}

pub mod array;
pub mod bag;
#[cfg(feature = "bigint")]
pub mod bigint;
pub mod catalog;
#[cfg(feature = "float")]
pub mod float;
pub mod int;
pub mod list;
pub mod map;
pub mod process;
pub mod programs;
pub mod queue;
mod radix;
pub mod rewriting;
pub mod set;
mod sorted;
pub mod source;
#[cfg(feature = "spelling")]
pub mod spelling;
pub mod string;
pub mod table;
pub mod tool;
pub mod value;
