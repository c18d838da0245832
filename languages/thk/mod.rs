//! The interaction language of Takeuchi, Honda and Kubo, with inferred session types.

mod semantics {
    include!(concat!(env!("OUT_DIR"), "/thk.rs"));
}

use crate::Language;
use semantics::language;

/// The interaction language, whose programs end in `.thk`.
pub static LANGUAGE: Language =
    language::with(|source, options| language::load(Defaults, source, options));

/// Leaves each filter its default body.
#[derive(Clone)]
struct Defaults;

impl semantics::Filters for Defaults {}
