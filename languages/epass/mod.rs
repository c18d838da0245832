//! EPass: classical affine session types, with cancellation and exceptions. All of it is in
//! `epass.skel` and the files that it imports.

mod semantics {
    include!(concat!(env!("OUT_DIR"), "/epass.rs"));
}

use crate::Language;
use semantics::language;

/// EPass, for programs that end in `.eps`.
pub static LANGUAGE: Language =
    language::with(|source, options| language::load(Defaults, source, options));

/// The filters, which keep their default bodies.
#[derive(Clone)]
struct Defaults;

impl semantics::Filters for Defaults {}
