//! What the front end of every language needs.
//!
//! [`Source`] reads a file in any common encoding. [`Diagnostic`] is an error or a warning at a
//! [`Span`] of it, and [`Diagnostics`] shows them with the source line and a caret. A hand-written
//! pest grammar runs through [`Scanned`], which removes comments and words syntax errors. A syntax
//! that a semantics declares is parsed and printed by [`declared`].

pub mod declared;
mod diagnostic;
mod encoding;
mod expected;
pub mod graph;
mod lexicon;
mod source;
mod strings;
mod syntax;

pub use diagnostic::{Diagnostic, Diagnostics, closest, plural};
pub use encoding::Encoding;
pub use lexicon::Lexicon;
pub use skelgen_runtime::Span;
pub use source::{MAX_SOURCE_BYTES, ReadError, Source};
pub use strings::{unescaped, unquote};
pub use syntax::{Children, Scanned, span_of, stopped_at};

/// This crate's source files, which the generator copies into the crates that it writes.
#[cfg(feature = "sources")]
pub static SOURCES: include_dir::Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");

/// This crate's manifest, from which that of a copy is derived.
#[cfg(feature = "sources")]
pub const MANIFEST: &str = include_str!("../Cargo.toml");
