//! Turns a checked Skel semantics into Rust.
//!
//! In a build script, one line does it:
//!
//! ```no_run
//! skelgen_generator::build("imp.skel");
//! ```
//!
//! The crate then has `include!(concat!(env!("OUT_DIR"), "/imp.rs"));` in a module, and depends
//! on `skelgen-runtime`.

mod analysis;
mod build_script;
mod emit;
mod ir;
mod layout;
mod lower;
#[cfg(feature = "sources")]
pub mod project;
mod refusals;
mod signatures;

pub use build_script::{build, build_with};

use skelgen_runtime::stack;
use skelgen_skel::{Diagnostics, PASS_STACK, Semantics};

use layout::Layout;
use signatures::Signatures;

/// What to generate besides the first-result evaluator.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// A module `all`, in which each skeleton gives an iterator over all its results.
    pub all_results: bool,
}

/// The Rust for a semantics.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The types, the `Filters` trait and the skeletons, as the items of a module.
    pub code: String,
    /// A module that implements `Filters`, for the user to fill in.
    pub filters: String,
}

/// Generates Rust, or says where the semantics needs what Rust cannot express.
pub fn generate(semantics: &Semantics, options: &Options) -> Result<Generated, Diagnostics> {
    stack::with_room(PASS_STACK, || {
        refusals::check(semantics)?;
        let layout = Layout::of(semantics);
        let signatures = Signatures::of(semantics, &layout);
        let functions = lower::functions(semantics, &signatures, true);
        let searches = options.all_results.then(|| lower::functions(semantics, &signatures, false));
        let program = analysis::analyse(semantics, &layout, &signatures, functions);
        Ok(emit::module(semantics, &layout, &signatures, &program, searches.as_deref()))
    })
}
