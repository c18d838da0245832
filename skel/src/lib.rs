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

use check::Wanted;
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

/// As [`check`], for a caller that will run the semantics' programs and read no further Skel in its
/// scope. It is quicker, since it may leave out derived skeletons that nothing mentions.
pub fn check_closed(source: Source) -> Result<(Semantics, Diagnostics), Diagnostics> {
    stack::with_room(PASS_STACK, || {
        let mut modules = modules::load(source)?;
        let rules = rules::mark(&mut modules);
        let any = |test: fn(&syntax::ast::File) -> bool| modules.iter().any(|it| test(&it.syntax));
        // A program without a syntax is Skel, and an error may suggest any name.
        if any(|file| !file.languages.is_empty())
            && any(|file| !file.sorts.is_empty())
            && any(syntax::ast::File::derives)
            && let Ok(checked) = check_modules(&modules, rules.clone(), Wanted::Mentioned)
            && checked.0.program_sort().is_some()
        {
            return Ok(checked);
        }
        check_modules(&modules, rules, Wanted::All)
    })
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
        check_modules(&modules, rules, Wanted::All)
    })
}

fn check_modules(
    modules: &[modules::Module],
    rules: Vec<semantics::Rule>,
    wanted: Wanted,
) -> Result<(Semantics, Diagnostics), Diagnostics> {
    let (mut semantics, warnings) = check::semantics(modules, rules, wanted)?;
    lift::local_functions(&mut semantics);
    Ok((semantics, warnings))
}
