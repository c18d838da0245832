//! SAX, from text to output.
#![cfg(feature = "sax")]

#[path = "../common/mod.rs"]
mod common;
mod evaluator;
mod generator;
#[path = "../../benches/limit/sax.rs"]
mod limit;
mod limits;
mod properties;
mod running;
mod typing;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use skelgen_languages::sax::LANGUAGE;
use skelgen_languages::{Options, Source};
use skelgen_runtime::Ending;
use skelgen_runtime::explore::{Exploration, Search};

fn options(synchronous: bool) -> Options {
    let mut options = Options::default();
    options.synchronous = synchronous;
    options
}

fn examples() -> Vec<String> {
    common::files("examples/sax")
        .iter()
        .map(|file| std::fs::read_to_string(file).unwrap())
        .collect()
}

/// The errors of a program, or nothing.
fn errors(text: &str) -> String {
    let loaded = LANGUAGE.load(&Source::new("test", text), &Options::default());
    loaded.err().map(|errors| errors.to_string()).unwrap_or_default()
}

/// What a program prints, on one line. It must finish.
#[track_caller]
fn output(text: &str, synchronous: bool, seed: Option<u64>) -> String {
    let run = common::run(&LANGUAGE, text, &options(synchronous), seed);
    let (lines, endings) = run.unwrap_or_else(|errors| panic!("{errors}"));
    assert_eq!(endings, [Ending::Finished], "{text}");
    lines.join(" ")
}

/// Checks the output under both disciplines and several schedules.
#[track_caller]
fn always_prints(text: &str, expected: &str) {
    for synchronous in [false, true] {
        for seed in [None, Some(1), Some(2)] {
            assert_eq!(
                output(text, synchronous, seed),
                expected,
                "sync: {synchronous}, seed: {seed:?}\n{text}"
            );
        }
    }
}

fn explore(text: &str, synchronous: bool, search: &Search) -> Exploration {
    let loaded = LANGUAGE.load(&Source::new("test", text), &options(synchronous)).unwrap();
    loaded.program.explore(search, &mut |_| ControlFlow::Continue(())).unwrap()
}

/// Every output that was found, each on one line.
fn outputs(exploration: &Exploration) -> BTreeSet<String> {
    assert!(exploration.outcomes.iter().all(|found| found.endings == [Ending::Finished]));
    exploration.outcomes.iter().map(|found| found.output.join(" ")).collect()
}
