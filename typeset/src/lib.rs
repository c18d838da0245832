//! Typesets a checked semantics, or derivations in it, as HTML or LaTeX.
//!
//! ```
//! use skelgen_typeset::{Format, document};
//!
//! let text = "type nat = | Z | S nat  val pred (n: nat): nat = let S m = n in m";
//! let source = skelgen_skel::Source::new("nat.skel", text);
//! let (semantics, _warnings) = skelgen_skel::check(source).unwrap();
//! assert!(document(&semantics, Format::Latex).unwrap().contains(r"\skelfun{pred}"));
//! ```
//!
//! `rules` turns each skeleton into rules over `term`s, and `notation` writes those as formulas.
//! `document` arranges them as a `page`, which `html` and `latex` spell out.

mod catalog;
mod comments;
mod document;
mod hints;
mod html;
mod latex;
mod library;
mod notation;
mod page;
mod rules;
mod term;

use skelgen_runtime::stack;
use skelgen_runtime::why::Derivation;
use skelgen_skel::{Diagnostics, PASS_STACK, Semantics};
use skelgen_text::Diagnostic;

use catalog::Catalog;
use hints::Hints;
use page::Document;

/// What to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One page that needs no other file.
    Html,
    /// A whole document for `pdflatex`.
    Latex,
    /// LaTeX macros for each rule and figure, for a paper to `\input`.
    Macros,
}

impl Format {
    /// The length of a line, in ems. That of the macros suits a paper of one narrow column.
    fn width(self) -> f32 {
        if self == Self::Macros { 33.0 } else { 45.0 }
    }
}

/// The grammar and the rules of a semantics, or else what is wrong with its hints.
pub fn document(semantics: &Semantics, format: Format) -> Result<String, Diagnostics> {
    typeset(semantics, format, |catalog| document::of_semantics(catalog, format.width()))
}

/// The derivations that the skeleton `goal` has led to, as proof trees. With `rules_only`, a call in
/// which no rule fired is left out, and its premises take its place.
pub fn derivations(
    semantics: &Semantics,
    goal: &str,
    trees: &[Derivation],
    rules_only: bool,
    format: Format,
) -> Result<String, Diagnostics> {
    typeset(semantics, format, |catalog| {
        document::of_derivations(catalog, goal, trees, rules_only, format.width())
    })
}

/// A warning for each hint that would keep a semantics from being typeset.
pub fn hint_warnings(semantics: &Semantics) -> Diagnostics {
    reported(semantics, &Hints::read(semantics), false)
}

/// Whether a file that starts with these bytes was written by this crate.
pub fn is_own_output(start: &[u8]) -> bool {
    [html::OPENING, latex::OPENING].iter().any(|opening| start.starts_with(opening.as_bytes()))
}

fn reported(semantics: &Semantics, hints: &Hints, is_error: bool) -> Diagnostics {
    let mut diagnostics = Diagnostics::default();
    for (file, fault) in &hints.faults {
        diagnostics.push(&semantics[*file].source, Diagnostic { is_error, ..fault.clone() });
    }
    diagnostics
}

fn typeset(
    semantics: &Semantics,
    format: Format,
    arrange: impl FnOnce(&Catalog<'_>) -> Document,
) -> Result<String, Diagnostics> {
    let hints = Hints::read(semantics);
    if !hints.faults.is_empty() {
        return Err(reported(semantics, &hints, true));
    }
    Ok(stack::with_room(PASS_STACK, || {
        let document = arrange(&Catalog::new(semantics, hints));
        match format {
            Format::Html => html::page(&document),
            Format::Latex => latex::document(&document),
            Format::Macros => latex::macros(&document),
        }
    }))
}
