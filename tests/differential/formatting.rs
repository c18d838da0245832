//! The formatter on random semantics.

use skelgen_eval::{Evaluator, Interpretation};
use skelgen_skel::format;

use crate::common::property;
use crate::{Case, goals, results};

/// The names of the rules, and the result of each goal.
fn meaning(case: &Case) -> (Vec<String>, Vec<Vec<String>>) {
    let semantics = case.checked();
    let evaluator = Evaluator::new(&semantics);
    let results = goals(&semantics).map(|goal| results(&evaluator, goal, Interpretation::First));
    (semantics.rules.iter().map(|rule| rule.name.clone()).collect(), results.collect())
}

#[test]
fn formatting_is_idempotent_and_keeps_the_meaning() {
    property::check(12, property::generated(Case::random), |case| {
        // This fails unless the output has the same syntax tree.
        let text = format::text(&case.text).unwrap();
        assert_ne!(text, case.text);
        assert_eq!(format::text(&text).unwrap(), text);
        assert_eq!(meaning(&Case { text, ..case }), meaning(&case));
    });
}
