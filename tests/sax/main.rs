//! SAX, from text to output.
#![cfg(feature = "sax")]

#[path = "../common/mod.rs"]
mod common;
mod evaluator;
mod generator;
mod limits;
mod paper;
mod properties;
mod running;
mod typing;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use skelgen_languages::Options;
use skelgen_languages::sax::LANGUAGE;
use skelgen_runtime::Ending;
use skelgen_runtime::explore::{Exploration, Search};

fn options(synchronous: bool) -> Options {
    let mut options = Options::default();
    options.synchronous = synchronous;
    options
}

fn examples() -> Vec<String> {
    common::examples(&LANGUAGE)
}

/// The errors of a program, or nothing.
fn errors(text: &str) -> String {
    common::load(&LANGUAGE, text, &Options::default()).err().unwrap_or_default()
}

/// What a program prints, on one line. It must finish.
#[track_caller]
fn output(text: &str, synchronous: bool, seed: Option<u64>) -> String {
    common::output(&LANGUAGE, text, &options(synchronous), seed).join(" ")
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
    let loaded = common::load(&LANGUAGE, text, &options(synchronous)).unwrap();
    loaded.program.explore(search, &mut |_| ControlFlow::Continue(())).unwrap()
}

/// Every output that was found, each on one line.
fn outputs(exploration: &Exploration) -> BTreeSet<String> {
    assert!(exploration.outcomes.iter().all(|found| found.endings == [Ending::Finished]));
    exploration.outcomes.iter().map(|found| found.output.join(" ")).collect()
}
