//! Words how a run ended.

use skelgen_runtime::scheduler::Outcome;
use skelgen_runtime::{Description, Ending, Name, Span};
use skelgen_skel::text::Diagnostic;
use skelgen_skel::{Diagnostics, Source};

use crate::output;
use crate::stop::{Code, Stop};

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
pub fn problem(ending: &Ending, steps: u64) -> Option<(Code, Diagnostic)> {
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

/// Reports what went wrong in a run of the program in `source`.
pub fn report(outcome: &Outcome, source: &Source) -> Result<(), Stop> {
    let (codes, problems): (Vec<Code>, Vec<Diagnostic>) =
        outcome.endings.iter().filter_map(|ending| problem(ending, outcome.steps)).unzip();
    output::diagnostics(&Diagnostics::about(source, problems));
    Stop::gravest(codes)
}
