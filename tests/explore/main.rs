//! The explorer, and the schedules that it gives.

mod claims;
mod command;
#[path = "../common/mod.rs"]
mod common;
#[cfg(feature = "epass")]
#[path = "../epass/generate.rs"]
mod epass_generator;
mod generate;
mod languages;
mod loops;
#[path = "../common/mailbox.rs"]
mod mailbox;
mod random_semantics;
mod random_threads;
mod reduction;
mod reports;
#[cfg(feature = "sax")]
#[path = "../sax/generator.rs"]
#[allow(dead_code, reason = "the tests of SAX use the rest")]
mod sax_generator;
mod scale;
mod schedules;
mod soundness;
#[cfg(feature = "epass")]
#[path = "../epass/syntax.rs"]
#[allow(dead_code, reason = "the tests of EPass use the rest")]
mod syntax;
mod toy;
#[cfg(feature = "actors")]
mod translation;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use skelgen_driver::{Definition, Options};
use skelgen_runtime::explore::{Exploration, Search};
use skelgen_runtime::scheduler::Settings;
use skelgen_runtime::{Ending, Program};
use skelgen_text::Source;

/// The statuses of the phases, then the output, as in `deadlock: 1 2`.
fn outcome(endings: &[Ending], output: &[String]) -> String {
    let status = |ending: &Ending| match ending {
        Ending::Finished => "finished",
        Ending::Deadlock(_) => "deadlock",
        Ending::Stuck(_) => "stuck",
        Ending::OutOfSteps => "cut",
        _ => "error",
    };
    let statuses: Vec<_> = endings.iter().map(status).collect();
    format!("{}: {}", statuses.join(" "), output.join(" ")).trim_end().into()
}

fn outcomes(found: &Exploration) -> BTreeSet<String> {
    found.outcomes.iter().map(|one| outcome(&one.endings, &one.output)).collect()
}

#[track_caller]
fn assert_outcomes(found: &Exploration, expected: &[&str]) {
    assert_eq!(outcomes(found), expected.iter().map(|one| one.to_string()).collect());
}

fn run(program: &dyn Program, settings: &Settings) -> String {
    let mut output = Vec::new();
    let ran = program.run(settings, &mut |line| output.push(line.into())).unwrap();
    outcome(&ran.endings, &output)
}

/// Explores, and checks that the script of each outcome replays it.
fn search(program: &dyn Program, search: &Search) -> Exploration {
    let found = program.explore(search, &mut |_| ControlFlow::Continue(())).unwrap();
    for one in &found.outcomes {
        let mut settings = Settings::default();
        (settings.script, settings.choices) = (one.script.clone(), one.choices.clone());
        assert_eq!(run(program, &settings), outcome(&one.endings, &one.output));
    }
    found
}

fn explore(program: &dyn Program, max_states: u32, reduce: bool) -> Exploration {
    let mut settings = Search::default();
    (settings.max_states, settings.reduce) = (max_states, reduce);
    search(program, &settings)
}

const THREADS: &str = "tests/explore/threads.skel";

/// A program of `threads.skel`.
fn threads(text: &str) -> Box<dyn Program> {
    thread_local! {
        static LANGUAGE: Box<dyn Definition> =
            skelgen_eval::define(skelgen_eval::load(&common::root().join(THREADS)).unwrap());
    }
    LANGUAGE.with(|language| loaded(&**language, text))
}

/// The language of a semantics that is given as text.
fn defined(semantics: &str) -> Box<dyn Definition> {
    let checked = skelgen_skel::check(Source::new("test.skel", semantics));
    skelgen_eval::define(checked.unwrap_or_else(|errors| panic!("{errors}")).0)
}

fn loaded(language: &dyn Definition, text: &str) -> Box<dyn Program> {
    let loaded = language.load(&Source::new("test", text), &Options::default());
    loaded.unwrap_or_else(|errors| panic!("{errors}")).program
}
