//! EPass: classical affine session types, with cancellation and exceptions.
//!
//! The rules are in `epass.skel` and the files that it imports.

mod deadlock;
mod frames;
mod grammar;
mod labels;
mod machine;
mod observations;
mod parser;
mod processes;
mod types;
mod wording;

mod semantics {
    include!(concat!(env!("OUT_DIR"), "/epass.rs"));
}

use std::rc::Rc;

use skelgen_runtime::Span;
use skelgen_text::{Diagnostic, Diagnostics, Source};

use crate::{Language, Loaded, Options};
use frames::Layout;
use machine::Host;
use parser::Resolved;

/// EPass, for programs that end in `.eps`.
pub static LANGUAGE: Language = Language::new("epass", &["eps"], semantics::RULES, load);

fn load(source: &Source, options: &Options) -> Result<Loaded, Vec<Diagnostic>> {
    let parse = |layout| parser::parse(source, layout).map(Rc::new).map_err(|error| vec![error]);
    let (resolved, warnings) = if options.skip_typing {
        (parse(Layout::Literal)?, Vec::new())
    } else {
        let resolved = parse(Layout::Compact)?;
        match check(&Host(Rc::clone(&resolved))) {
            Ok(warnings) => (resolved, warnings),
            Err(errors) => {
                // Only the literal layout blames a forgotten channel on the right process.
                drop(resolved);
                return Err(check(&Host(parse(Layout::Literal)?)).err().unwrap_or(errors));
            }
        }
    };
    let (fast, traced) = (Host::<false>(Rc::clone(&resolved)), Host::<true>(resolved));
    let mut loaded = Loaded::new(skelgen_runtime::program(fast, traced));
    loaded.warnings = Diagnostics::about(source, warnings);
    Ok(loaded)
}

/// The warnings about a program, or the first error of each ill-typed definition.
fn check(host: &Host<true>) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    let resolved: &Resolved = &host.0;
    let (mut warnings, mut errors) = (Vec::new(), Vec::new());
    for definition in resolved.program.definitions.iter() {
        match semantics::check_definition(host, &resolved.program, definition) {
            Ok(Ok(found)) => warnings.extend(found.iter().map(|one| resolved.warning(one))),
            Ok(Err(error)) => errors.push(resolved.type_error(error)),
            Err(failure) => errors.push(Diagnostic::error(Span::NOWHERE, failure.to_string())),
        }
    }
    warnings.sort_by_key(|warning| warning.span);
    if errors.is_empty() { Ok(warnings) } else { Err(errors) }
}
