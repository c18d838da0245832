//! Answers what the tests of a semantics ask about programs, through Skel's module `programs`.

use std::ops::ControlFlow;

use skelgen_runtime::explore::{Fault, FaultKind, Found, Search};
use skelgen_runtime::testing::programs::Question;
use skelgen_runtime::{Ending, why};
use skelgen_text::{Diagnostic, Source};

use crate::Loaded;

/// The answer to a question about the program `text`, which `load` reads. There is none if a rejected
/// program is to be run, or if more than `max_states` states leave the question open.
pub fn answer(
    question: Question,
    text: &str,
    max_states: u32,
    load: impl FnOnce(&Source) -> Result<Loaded, Vec<Diagnostic>>,
) -> Option<Vec<String>> {
    let rewind_names = why::name_rewinder();
    let answer = match (load(&Source::new("<program>", text)), question) {
        (Ok(_), Question::Rejections) => Some(Vec::new()),
        (Ok(loaded), _) => explored(&loaded, question == Question::Errors, max_states),
        (Err(errors), Question::Rejections) => {
            Some(errors.into_iter().map(|error| error.message).collect())
        }
        (Err(_), _) => None,
    };
    rewind_names();
    answer
}

fn explored(loaded: &Loaded, only_errors: bool, max_states: u32) -> Option<Vec<String>> {
    let mut search = Search::default();
    (search.max_states, search.first_error) = (max_states, only_errors);
    let found = match loaded.program.explore(&search, &mut |_| ControlFlow::Continue(())) {
        Ok(found) => found,
        Err(misfit) => return Some(vec![format!("error: {misfit}")]),
    };
    let wrong = |outcome: &Found| outcome.endings.iter().find_map(problem);
    let faults = found.fault.iter().map(fault);
    if only_errors {
        let errors = Vec::from_iter(faults.chain(found.outcomes.iter().filter_map(wrong)).take(1));
        return (found.cut.is_none() || !errors.is_empty()).then_some(errors);
    }
    let whole = |outcome: &Found| {
        Vec::from_iter(outcome.output.iter().cloned().chain(wrong(outcome))).join("\n")
    };
    let endless = found.endless.iter().map(|_| "endless".into());
    let mut outcomes: Vec<String> =
        found.outcomes.iter().map(whole).chain(endless).chain(faults).collect();
    outcomes.sort();
    outcomes.dedup();
    (found.cut.is_none() || found.fault.is_some()).then_some(outcomes)
}

fn problem(ending: &Ending) -> Option<String> {
    match ending {
        Ending::Deadlock(_) => Some("deadlock".into()),
        Ending::Error(_, _, message) => Some(format!("error: {message}")),
        Ending::Stuck(failure) => Some(format!("error: stuck: {failure}")),
        _ => None,
    }
}

fn fault(fault: &Fault) -> String {
    match &fault.kind {
        FaultKind::Invariant { name, state } => {
            format!("error: the invariant `{name}` does not hold of `{state}`")
        }
        _ => "error: a process waits although it could step, or changes something while it waits"
            .into(),
    }
}
