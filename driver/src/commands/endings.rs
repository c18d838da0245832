//! Words how a run ended.

mod places;

pub use places::Places;

use serde_json::{Value, json};
use skelgen_runtime::scheduler::Outcome;
use skelgen_runtime::why::Explanation;
use skelgen_runtime::{Description, Ending, Failure, Name, Span};
use skelgen_text::{Diagnostic, Diagnostics, Source};

use crate::console::{Code, Stop, output};

/// A deadlock names this many processes, and counts the rest.
const MOST_NAMED: usize = 10;

fn deadlock(waiting: &[(Name, Description)]) -> Diagnostic {
    let sentence = |(name, process): &(Name, Description)| {
        (
            process.span.unwrap_or(Span::NOWHERE),
            format!("process {name} waits to {}", process.action),
        )
    };
    let mut named = waiting.iter().take(MOST_NAMED).map(sentence);
    let (span, first) = named.next().unwrap_or((Span::NOWHERE, "no process can go on".into()));
    let report = named
        .fold(Diagnostic::error(span, format!("deadlock: {first}")), |report, (span, next)| {
            report.note(span, next)
        });
    match waiting.len().saturating_sub(MOST_NAMED) {
        0 => report,
        more => report.note(Span::NOWHERE, format!("{more} more are waiting")),
    }
}

/// What went wrong, if anything.
fn problem(ending: &Ending, steps: u64) -> Option<(Code, Diagnostic)> {
    Some(match ending {
        Ending::Deadlock(waiting) => (Code::Failed, deadlock(waiting)),
        Ending::Error(_, span, message) => (Code::Failed, Diagnostic::error(*span, message)),
        Ending::Stuck(failure) => {
            (Code::Failed, Diagnostic::error(Span::NOWHERE, format!("stuck: {failure}")))
        }
        Ending::OutOfSteps => (
            Code::Limit,
            Diagnostic::error(
                Span::NOWHERE,
                format!("stopped after {steps} steps, the limit set by --max-steps"),
            ),
        ),
        _ => return None,
    })
}

/// Says which process is stuck and, given an explanation, where in the program and why.
fn stuck(
    process: Option<Name>,
    failure: &Failure,
    explanation: Option<&Explanation>,
) -> Diagnostic {
    let subject = process.map_or("stuck".into(), |name| format!("process {name} is stuck"));
    let Some(explanation) = explanation else {
        return Diagnostic::error(Span::NOWHERE, format!("{subject}: {failure}"));
    };
    let headline = format!("{subject}: {}", explanation.headline());
    let error = Diagnostic::error(explanation.span().unwrap_or(Span::NOWHERE), headline);
    explanation.notes().into_iter().fold(error, |error, note| error.note(Span::NOWHERE, note))
}

/// Reports what went wrong in a run of the program in `source`.
pub fn report(outcome: &Outcome, source: &Source) -> Result<(), Stop> {
    report_explained(outcome, source, None)
}

/// As [`report`], with the explanation of the last phase that got stuck.
pub fn report_explained(
    outcome: &Outcome,
    source: &Source,
    explanation: Option<&Explanation>,
) -> Result<(), Stop> {
    let last_stuck = outcome.endings.iter().rposition(|ending| matches!(ending, Ending::Stuck(_)));
    let problem = |(phase, ending): (usize, &Ending)| match ending {
        Ending::Stuck(failure) if Some(phase) == last_stuck => {
            Some((Code::Failed, stuck(outcome.stuck_process, failure, explanation)))
        }
        _ => problem(ending, outcome.steps),
    };
    let (codes, problems): (Vec<Code>, Vec<Diagnostic>) =
        outcome.endings.iter().enumerate().filter_map(problem).unzip();
    output::diagnostics(&Diagnostics::about(source, problems));
    Stop::gravest(codes)
}

/// One word for an ending.
pub fn status(ending: &Ending) -> &'static str {
    match ending {
        Ending::Finished => "finished",
        Ending::Deadlock(_) => "deadlock",
        Ending::OutOfSteps => "cut",
        _ => "error",
    }
}

/// The sentences that say what went wrong, each with its place.
pub fn sentences(ending: &Ending) -> Vec<(Span, String)> {
    let problem = problem(ending, 0).filter(|(code, _)| *code == Code::Failed);
    let Some((_, Diagnostic { span, message, notes, .. })) = problem else { return Vec::new() };
    let first = match ending {
        Ending::Deadlock(_) => message.trim_start_matches("deadlock: ").into(),
        _ => message,
    };
    [(span, first)].into_iter().chain(notes).collect()
}

/// As [`sentences`], in JSON.
pub fn problems(ending: &Ending, places: &mut Places) -> Vec<Value> {
    let problem = |(span, message)| places.json(span, json!({ "message": message }));
    sentences(ending).into_iter().map(problem).collect()
}
