//! What direct evaluation costs, where it stops, and how it says why.

mod cost;
mod meaning;
mod refocusing;
mod why;

use skelgen_eval::{Evaluator, Interpretation};
use skelgen_skel::Source;

const BOTH: [Interpretation; 2] = [Interpretation::First, Interpretation::All];

/// An evaluator of `goal` in the semantics `text`, whose first line is `open std`. The goal's
/// constructors have their places.
fn evaluator(text: &str, goal: &str) -> Evaluator {
    let checked = skelgen_skel::check(Source::new("t.skel", &format!("open std\n{text}")));
    let (semantics, source) =
        (checked.unwrap_or_else(|it| panic!("{it}")).0, Source::new("goal", goal));
    let body = semantics.skeleton(&source, None).unwrap_or_else(|errors| panic!("{errors}"));
    Evaluator::with_program(&semantics, &source, body)
}

/// All results, which must be found within 100,000 steps.
#[track_caller]
fn results(evaluator: &Evaluator, interpretation: Interpretation) -> Vec<String> {
    let mut search = evaluator.goal(interpretation);
    search.max_steps = 100_000;
    std::iter::from_fn(|| search.next_result().unwrap()).map(|value| format!("{value:?}")).collect()
}

/// Checks that `goal` has this one result under both interpretations.
#[track_caller]
fn gives(text: &str, goal: &str, result: &str) {
    let evaluator = evaluator(text, goal);
    for interpretation in BOTH {
        assert_eq!(results(&evaluator, interpretation), [result], "{goal}, {interpretation:?}");
    }
}
