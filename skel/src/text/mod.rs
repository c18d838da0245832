//! What every input language needs: one reader, one kind of diagnostic, one way to drive pest.

mod diagnostic;
mod expected;
mod lexicon;
mod source;
mod syntax;

pub use diagnostic::{Diagnostic, Diagnostics, closest, plural};
pub use lexicon::Lexicon;
pub use skelgen_runtime::Span;
pub use source::{MAX_SOURCE_BYTES, ReadError, Source};
pub use syntax::{Children, Scanned, span_of, stopped_at};
