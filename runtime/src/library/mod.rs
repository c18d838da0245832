//! The types and filters of Skel's standard library, a module for each of its modules.
//!
//! The free functions are the filters, which generated code calls; they are documented in
//! the `.skel` files. Hand-written code uses the types, which the crate root exports.

#![allow(missing_docs)]
#![doc(hidden)]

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
pub mod queue;
mod radix;
pub mod set;
pub mod source;
#[cfg(feature = "spelling")]
pub mod spelling;
pub mod string;
pub mod table;
pub mod value;
