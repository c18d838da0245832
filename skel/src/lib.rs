//! Skel text in, checked semantics out.
//!
//! [`check`] and the items beside it are stable. The modules [`semantics`] and [`types`], with the
//! fields and methods of [`Semantics`], are the checked form that back ends read. That form grows
//! with Skel, so a tool that looks inside it should pin this crate's version.

mod check;
mod coverage;
mod declared;
pub mod editor;
mod exhaustive;
pub mod format;
pub mod inputs;
mod lift;
mod modules;
pub mod rewrite;
mod rules;
pub mod semantics;
mod standard;
mod syntax;

pub use semantics::{Semantics, language, types};
pub use skelgen_text::{Diagnostics, ReadError, Source};

use skelgen_runtime::stack;

/// This crate's source files, which the generator copies into the crates that it writes.
#[cfg(feature = "sources")]
pub static SOURCES: include_dir::Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");

/// This crate's manifest, from which that of a copy is derived.
#[cfg(feature = "sources")]
pub const MANIFEST: &str = include_str!("../Cargo.toml");

/// The stack that a recursive pass over a semantics may need; the parser bounds the nesting.
pub const PASS_STACK: usize = 1 << 30;

/// Checks the semantics in `source` and in the files that it opens or requires.
///
/// Warnings come with the semantics; on failure they are among the errors.
pub fn check(source: Source) -> Result<(Semantics, Diagnostics), Diagnostics> {
    check_marked(source, |_, _| {})
}

/// As [`check`], after `mark_more` has had the chance to add rules.
fn check_marked(
    source: Source,
    mark_more: impl FnOnce(&mut [modules::Module], &mut Vec<semantics::Rule>),
) -> Result<(Semantics, Diagnostics), Diagnostics> {
    stack::with_room(PASS_STACK, || {
        let mut modules = modules::load(source)?;
        let mut rules = rules::mark(&mut modules);
        mark_more(&mut modules, &mut rules);
        let (mut semantics, warnings) = check::semantics(&modules, rules)?;
        lift::local_functions(&mut semantics);
        Ok((semantics, warnings))
    })
}
