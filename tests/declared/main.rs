//! Languages that one Skel file declares: the examples under `--semantics` and as built tools.

mod built;
#[path = "../common/mod.rs"]
mod common;
mod editor;
mod examples;
mod phases;
mod testing;
mod traces;

use common::{Finished, skelgen, skelgen_on};

/// Runs a command on the program `NAME.EXTENSION` of an example language.
fn on_example(command: &[&str], language: &str, program: &str) -> Finished {
    let folder = format!("examples/languages/{language}");
    let (semantics, program) = (format!("{folder}/{language}.skel"), format!("{folder}/{program}"));
    skelgen(&[command, &["--semantics", &semantics, &program]].concat())
}

/// Runs a command on a program of an example language that is given as text.
fn on_text(command: &[&str], language: &str, program: &str) -> Finished {
    let semantics = format!("examples/languages/{language}/{language}.skel");
    skelgen_on(&[command, &["--semantics", &semantics, "-"]].concat(), program)
}
