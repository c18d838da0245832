//! FreeST, from source text to results and errors.
#![cfg(feature = "freest")]

#[path = "../common/mod.rs"]
mod common;
mod equivalence;
mod limits;
mod model;
#[path = "../common/outcomes.rs"]
mod outcomes;
mod paper;
mod running;
mod soundness;
mod typing;

use skelgen_languages::Options;
use skelgen_languages::freest::LANGUAGE;

/// `declarations`, as a whole program.
fn with_start(declarations: &str) -> String {
    format!("{declarations}\nstart :: Int\nstart = 0\n")
}

/// The errors of a program, as the user sees them.
fn check(text: &str) -> Result<(), String> {
    common::load(&LANGUAGE, text, &Options::default()).map(drop)
}

/// What a program prints, after checking that it ends well.
#[track_caller]
fn output(text: &str, seed: Option<u64>) -> String {
    common::output(&LANGUAGE, text, &Options::default(), seed).join("\n")
}

#[test]
fn every_rule_fires() {
    let programs = common::examples(&LANGUAGE)
        .into_iter()
        .chain(typing::ACCEPTED.iter().map(|declarations| with_start(declarations)))
        .chain(running::EXPRESSIONS.iter().map(|(ty, body, _)| running::program(ty, body)))
        .chain([running::program("Int", "1 / 0")]);
    let programs: Vec<_> = programs.map(|text| (text, Options::default())).collect();
    common::assert_all_fired(&LANGUAGE, &common::fired_rules(&LANGUAGE, &programs));
}
