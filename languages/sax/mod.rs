//! SAX, the message-passing language of the semi-axiomatic sequent calculus, in the syntax of
//! Grits. Its rules are in `sax.skel` and the files that it opens.

mod channels;
mod errors;
mod grammar;
mod machine;
mod processes;
mod statements;
mod types;
mod wording;

/// The code generated from `sax.skel`, for those who call its rules with filters of their own.
pub mod semantics {
    include!(concat!(env!("OUT_DIR"), "/sax.rs"));
}

use std::rc::Rc;

use skelgen_text::{Diagnostic, Diagnostics, Source, Span};

use crate::{Language, Loaded, Options};
use errors::Reporter;
use machine::{Host, Sax};
use semantics::{Discipline, Program};

/// SAX, for programs in `.grits` files.
pub static LANGUAGE: Language = Language::new("sax", &["grits"], semantics::RULES, load);

/// No more type errors than these are put into words.
const MOST_ERRORS: usize = 100;

/// Reads a program into the form that the rules in [`semantics`] take. Names are resolved; types
/// are not checked.
pub fn resolve(source: &Source) -> Result<Program, Diagnostics> {
    let resolved = statements::resolve(source);
    resolved.map(|(program, _)| program).map_err(|errors| Diagnostics::about(source, errors))
}

fn load(source: &Source, options: &Options) -> Result<Loaded, Vec<Diagnostic>> {
    let (program, listing) = statements::resolve(source)?;
    let listing = Rc::new(listing);
    let host = Host::<true>(Rc::clone(&listing));
    if !options.skip_typing {
        check(&host, &program)?;
    }
    let discipline = if options.synchronous { Discipline::Uniform } else { Discipline::Polarised };
    let fast = Sax { host: Host::<false>(listing), program: program.clone(), discipline };
    Ok(Loaded::new(skelgen_runtime::program(fast, Sax { host, program, discipline })))
}

fn check(host: &Host<true>, program: &Program) -> Result<(), Vec<Diagnostic>> {
    let stuck =
        |failure| vec![Diagnostic::error(Span::NOWHERE, format!("typing is stuck: {failure}"))];
    let errors = semantics::check(host, program).map_err(stuck)?;
    let reporter = Reporter { program, listing: &host.0 };
    let mut errors: Vec<_> =
        errors.iter().take(MOST_ERRORS).map(|error| reporter.report(error)).collect();
    errors.sort_by_key(|error| error.span);
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
