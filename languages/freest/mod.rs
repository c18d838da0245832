//! FreeST: a functional language with context-free session types.
//!
//! Kinding, typing and evaluation are in `freest.skel`, and the rules for `--paper` in
//! `freest_paper.skel`. Here are the parser, the table of types, the decision procedure for their
//! equivalence, and the wording of types, values and errors.

mod bisimilarity;
mod errors;
mod host;
mod paper;
mod print;
mod resolver;
mod syntax;
mod types;

mod semantics {
    include!(concat!(env!("OUT_DIR"), "/freest.rs"));
}

use std::rc::Rc;

use skelgen_runtime::{Array, Failure};
use skelgen_text::{Diagnostic, Source, Span};

use crate::{Language, Loaded, Options};
use errors::Wording;
use host::{Host, Threads};
use resolver::{Names, Start};
use semantics::{Program, Routine};

/// FreeST, in the dialect of the 2018 thesis.
pub static LANGUAGE: Language = Language::new("freest", &["fst", "cfs"], semantics::RULES, load)
    .with_marks(semantics::MARKS)
    .with_paper(&PAPER);

static PAPER: Language = paper::with(|source, options| {
    let Accepted { program, names, .. } = accept(source, options)?;
    Ok(paper::load(&program, &names, source, options))
});

/// Finding why two types differ takes a search, so errors that will not be shown go without.
const MOST_EXPLAINED: usize = 50;

/// A program without errors, and its code for the machine.
struct Accepted {
    program: Program,
    names: Rc<Names>,
    routines: Array<Routine>,
    start: Start,
}

fn load(source: &Source, options: &Options) -> Result<Loaded, Vec<Diagnostic>> {
    let Accepted { names, routines, start, .. } = accept(source, options)?;
    let fast = Threads { host: Host::<false>::new(&names), routines: routines.clone(), start };
    let traced = Threads { host: Host::<true>::new(&names), routines, start };
    Ok(Loaded::new(skelgen_runtime::program(fast, traced)))
}

/// Parses a program and, unless the options say otherwise, checks it.
fn accept(source: &Source, options: &Options) -> Result<Accepted, Vec<Diagnostic>> {
    let resolved = syntax::parse(source)?;
    let (names, mut errors) = (Rc::new(resolved.names), resolved.errors);
    let stuck = |failure: Failure| vec![Diagnostic::error(Span::new(0, 0), failure.to_string())];
    let host = Host::<true>::new(&names);
    let mut routines = None;
    if options.skip_typing {
        routines = Some(semantics::unchecked(&host, &resolved.program).map_err(stuck)?);
    } else if resolved.can_be_typed {
        match semantics::checked(&host, &resolved.program).map_err(stuck)? {
            Ok(code) => routines = Some(code),
            Err(problems) => {
                let mut problems: Vec<_> = problems.into_iter().collect();
                problems.sort_by_key(|(at, _)| at.start);
                let wording = Wording {
                    host: &host,
                    source: source.text(),
                    program: &resolved.program,
                    branchings: &resolved.branchings,
                };
                errors.extend(problems.iter().enumerate().map(|(index, (at, problem))| {
                    wording.error(*at, problem, index < MOST_EXPLAINED)
                }));
            }
        }
    }
    match (routines, resolved.start) {
        (Some(routines), Some(start)) if errors.is_empty() => {
            Ok(Accepted { program: resolved.program, names, routines, start })
        }
        _ => {
            errors.sort_by_key(|error| error.span.start);
            Err(errors)
        }
    }
}
