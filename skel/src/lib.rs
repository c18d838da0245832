//! Skel text in, checked semantics out; and the reader and diagnostics that all of skelgen's
//! input languages share.
//!
//! The modules marked hidden are shared between skelgen's own crates and may change.

mod check;
#[doc(hidden)]
pub mod eval;
mod exhaustive;
#[doc(hidden)]
pub mod graph;
mod modules;
mod rules;
#[doc(hidden)]
pub mod semantics;
mod syntax;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod types;

pub use semantics::Semantics;
pub use text::{Diagnostics, ReadError, Source};

use skelgen_runtime::stack;

/// This crate's source files, for a new project to carry along.
#[cfg(feature = "sources")]
#[doc(hidden)]
pub static SOURCES: include_dir::Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");

/// Room for the passes over a semantics, whose nesting the parser has bounded.
#[doc(hidden)]
pub const PASS_STACK: usize = 1 << 30;

/// Checks the semantics in `source` and in the files that it opens or requires.
///
/// Warnings come with the semantics; on failure they are among the errors.
pub fn check(source: Source) -> Result<(Semantics, Diagnostics), Diagnostics> {
    stack::with_room(PASS_STACK, || {
        let mut modules = modules::load(source)?;
        let rules = rules::mark(&mut modules);
        check::semantics(&modules, rules)
    })
}
