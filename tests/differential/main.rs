//! Checks the direct evaluator and generated code against a plain evaluator, on random well-typed
//! semantics and on random calls of the standard library.
//!
//! `SKELGEN_SEED` and `SKELGEN_CASES` choose other and more of them.

#[path = "../common/mod.rs"]
mod common;
mod compiled;
mod formatting;
mod library;
mod oracle;
mod random_library;
mod random_semantics;
mod random_types;

use std::fmt;

use skelgen_eval::{Evaluator, Interpretation, Value};
use skelgen_runtime::why;
use skelgen_skel::semantics::ValueId;
use skelgen_skel::{Semantics, Source};

use common::property::{self, Choices};
use random_library::Library;

const GOALS: usize = 4;
const MOST_RESULTS: usize = 20;
const INTERPRETATIONS: [Interpretation; 2] = [Interpretation::First, Interpretation::All];

/// A semantics with skeletons `goal0`, `goal1` and so on, each of which takes `()`.
#[derive(Clone)]
struct Case {
    text: String,
    /// Whether the back ends' explanations and derivations are compared too.
    is_explained: bool,
}

impl fmt::Debug for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "\n{}", self.text)
    }
}

impl Case {
    fn random(choices: &mut Choices) -> Self {
        let text = random_semantics::semantics(choices, GOALS);
        // The crate has no printer, so it shows constructors where the evaluator shows a quote.
        let is_explained = choices.one_in(5) && !text.lines().any(|it| it.starts_with("syntax "));
        Self { text, is_explained }
    }

    fn checked(&self) -> Semantics {
        let checked = skelgen_skel::check(Source::new("case.skel", &self.text));
        checked.unwrap_or_else(|errors| panic!("{errors}")).0
    }
}

fn goals(semantics: &Semantics) -> impl Iterator<Item = ValueId> {
    (0..).map_while(|index| semantics.value_named(&format!("goal{index}")))
}

/// Runs `body`, then takes back the names that it made, so that every goal starts alike.
fn afresh<R>(body: impl FnOnce() -> R) -> R {
    let rewind = why::name_rewinder();
    let result = body();
    rewind();
    result
}

/// The direct evaluator's first results for a goal.
fn results(evaluator: &Evaluator, goal: ValueId, interpretation: Interpretation) -> Vec<String> {
    let mut search = evaluator.search(goal, vec![Value::default()], interpretation);
    search.max_steps = 1_000_000;
    let found = std::iter::from_fn(|| search.next_result().unwrap()).take(MOST_RESULTS);
    afresh(|| found.map(|result| format!("{result:?}")).collect())
}

/// The oracle's results for a goal under each interpretation, unless finding them takes too long.
fn expected(semantics: &Semantics, library: &Evaluator, goal: ValueId) -> Option<[Vec<String>; 2]> {
    let [first, all] = INTERPRETATIONS
        .map(|it| afresh(|| oracle::results(semantics, library, goal, it, MOST_RESULTS)));
    Some([first?, all?])
}

/// Compares the evaluator with the oracle, and gives the results of the goals that it compared.
fn evaluate(case: &Case) -> Vec<[Vec<String>; 2]> {
    let semantics = case.checked();
    let evaluator = Evaluator::new(&semantics);
    let compare = |goal: ValueId| {
        let expected = expected(&semantics, &evaluator, goal)?;
        for (interpretation, expected) in INTERPRETATIONS.into_iter().zip(&expected) {
            let (name, run) = (&semantics[goal].name, || results(&evaluator, goal, interpretation));
            assert_eq!(&run(), expected, "{name}, {interpretation:?}");
            if case.is_explained {
                let (recorded, explanation) = why::explain(run);
                assert_eq!(&recorded, expected, "{name}, {interpretation:?}, recorded");
                assert_eq!(explanation.is_some(), expected.is_empty(), "{name}: {explanation:?}");
            }
        }
        Some(expected)
    };
    goals(&semantics).filter_map(compare).collect()
}

#[test]
fn the_evaluator_agrees_with_the_oracle() {
    let mut found = Vec::new();
    let cases =
        property::check(250, property::generated(Case::random), |it| found.extend(evaluate(&it)));
    // The comparison means little unless the goals have every kind of behaviour.
    let count = |test: fn(&[Vec<String>; 2]) -> bool| found.iter().filter(|it| test(it)).count();
    let (goals, failing) = (found.len(), count(|[_, all]| all.is_empty()));
    let several = count(|[_, all]| all.len() > 1);
    let backtracking = count(|[first, all]| first.first() != all.first());
    let summary =
        format!("{goals} goals: {failing} fail, {several} choose, {backtracking} backtrack");
    assert!(goals * 10 >= cases * GOALS * 9 && failing * 2 < goals, "{summary}");
    assert!(failing * 20 > goals && several * 10 > goals && backtracking > 0, "{summary}");
}

#[test]
fn generated_code_agrees_with_the_oracle() {
    property::check_together(120, property::generated(Case::random), |cases| {
        compiled::first_difference("differential", cases)
    });
}

#[test]
fn the_whole_standard_library_has_one_meaning() {
    const CALLS_IN_A_CASE: usize = 40;
    let library = Library::new();
    let groups: Vec<&[ValueId]> = library.values.chunks(CALLS_IN_A_CASE).collect();
    let all_groups = property::generated(|choices| {
        let case = |group: &&[ValueId]| Case {
            text: library.semantics(choices, group),
            is_explained: false,
        };
        groups.iter().map(case).collect::<Vec<Case>>()
    });
    property::check_together(1, all_groups, |rounds| {
        let cases = rounds.concat();
        let compared: usize = cases.iter().map(|case| evaluate(case).len()).sum();
        assert_eq!(compared, rounds.len() * library.values.len());
        let (index, difference) = compiled::first_difference("standard", &cases)?;
        Some((index / groups.len(), difference))
    });
}
