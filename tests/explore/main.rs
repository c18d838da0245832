//! The explorer, and the schedules that it gives.

mod command;
#[path = "../common/mod.rs"]
mod common;
mod languages;
mod loops;
#[path = "../common/mailbox.rs"]
mod mailbox;
mod reduction;
mod schedules;
mod toy;
#[cfg(feature = "actors")]
mod translation;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use skelgen_runtime::explore::{Exploration, Search};
use skelgen_runtime::scheduler::Settings;
use skelgen_runtime::{Ending, Program};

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
fn explore(program: &dyn Program, max_states: u32, reduce: bool) -> Exploration {
    let mut search = Search::default();
    (search.max_states, search.reduce) = (max_states, reduce);
    let found = program.explore(&search, &mut |_| ControlFlow::Continue(())).unwrap();
    for one in &found.outcomes {
        let mut settings = Settings::default();
        settings.script = one.script.clone();
        assert_eq!(run(program, &settings), outcome(&one.endings, &one.output));
    }
    found
}
