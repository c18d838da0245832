//! SAX, the message-passing language of the semi-axiomatic sequent calculus, in the syntax of
//! Grits. All of it is in `sax.skel` and the files that it imports.

/// The code generated from `sax.skel`, for those who call its rules with filters of their own.
pub mod semantics {
    include!(concat!(env!("OUT_DIR"), "/sax.rs"));
}

use crate::Language;
use semantics::language;

/// SAX, for programs in `.grits` files.
pub static LANGUAGE: Language =
    language::with(|source, options| language::load(Defaults, source, options));

/// The filters, which keep their default bodies.
#[derive(Clone)]
struct Defaults;

impl semantics::Filters for Defaults {}
