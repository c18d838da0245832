//! FreeST, from source text to results and errors.
#![cfg(feature = "freest")]

#[path = "../common/mod.rs"]
mod common;
mod equivalence;
mod limits;
mod model;
mod running;
mod typing;

use skelgen_languages::freest::LANGUAGE;
use skelgen_languages::{Options, Source};

/// `declarations`, as a whole program.
fn with_start(declarations: &str) -> String {
    format!("{declarations}\nstart :: Int\nstart = 0\n")
}

/// The errors of a program, as the user sees them.
fn check(text: &str) -> Result<(), String> {
    let loaded = LANGUAGE.load(&Source::new("test", text), &Options::default());
    loaded.map(drop).map_err(|errors| errors.to_string())
}

/// What a program prints, after checking that it ends well.
#[track_caller]
fn output(text: &str, seed: Option<u64>) -> String {
    let ran = common::run(&LANGUAGE, text, &Options::default(), seed);
    let (lines, endings) = ran.unwrap_or_else(|errors| panic!("{errors}"));
    assert_eq!(endings, [skelgen_runtime::Ending::Finished], "{text}");
    lines.join("\n")
}

#[test]
fn every_rule_fires() {
    let examples = common::files("examples/freest").into_iter();
    let programs = examples
        .map(|file| std::fs::read_to_string(file).unwrap())
        .chain(typing::ACCEPTED.iter().map(|declarations| with_start(declarations)))
        .chain(running::EXPRESSIONS.iter().map(|(ty, body, _)| running::program(ty, body)))
        .chain([running::program("Int", "1 / 0")]);
    let programs: Vec<_> = programs.map(|text| (text, Options::default())).collect();
    common::assert_all_fired(&LANGUAGE, &common::fired_rules(&LANGUAGE, &programs));
}
