//! Type equivalence, against the laws and against a bounded comparison.

use crate::common::property::{self, generated};
use crate::model::{Session, State, distance, then};
use crate::{check, with_start};

/// How deep the bounded comparison looks.
const DEPTH: usize = 6;

/// Nothing if the types are equivalent, else the trace that the error gives.
fn difference(left: &str, right: &str) -> Option<Vec<String>> {
    let errors =
        check(&with_start(&format!("f :: forall a => ({left}) -> ({right})\nf c = c"))).err()?;
    let trace = errors.split("they differ").nth(1).and_then(|help| help.split(':').next());
    let trace = trace.unwrap_or_else(|| panic!("no trace in:\n{errors}"));
    Some(trace.split('`').skip(1).step_by(2).map(String::from).collect())
}

/// Checks a verdict against the model, and returns it. A "no" is proved by replaying its trace.
fn agrees(left: &Session, right: &Session) -> bool {
    let found = difference(&left.to_string(), &right.to_string());
    let within_depth = found.as_ref().map(Vec::len).filter(|&length| length < DEPTH);
    assert_eq!(within_depth, distance(left, right, DEPTH), "{left} against {right}");
    let Some(trace) = found else { return true };
    let offers = |session| {
        let follow = |state: State, action: &String| state.transitions().remove(action).unwrap();
        trace.iter().fold(State::of(session), follow).transitions().into_keys().collect::<Vec<_>>()
    };
    assert_ne!(offers(left), offers(right), "{left} against {right} after {trace:?}");
    false
}

#[test]
fn the_laws_preserve_equivalence() {
    let pairs = generated(|random| {
        let original = Session::random(random, 16, 0);
        (original.rewritten(random).rewritten(random), original)
    });
    property::check(200, pairs, |(rewritten, original)| {
        assert_eq!(difference(&original.to_string(), &rewritten.to_string()), None);
    });
}

#[test]
fn mutated_types_get_the_verdict_of_a_bounded_comparison() {
    let pairs = generated(|random| {
        let original = Session::random(random, 16, 0);
        (original.mutated(random).rewritten(random), original)
    });
    let mut equivalent = 0;
    let all = property::check(200, pairs, |(mutant, original)| {
        equivalent += usize::from(agrees(&original, &mutant));
    });
    assert!((all / 10..all * 9 / 10).contains(&equivalent), "{equivalent} of {all}");
}

/// An endless tail makes up for differences before it, so first guesses fail and second ones hold.
#[test]
fn so_do_those_with_an_endless_tail() {
    let forever = |round: Session| Session::Rec(9, then(round, Session::Variable(9)).into());
    let pairs = generated(|random| {
        let original = Session::random(random, 16, 0);
        let mutant = original.mutated(random).mutated(random).rewritten(random);
        let round = match random.below(2) {
            0 => Session::Action("!Int"),
            _ => Session::Choice('+', vec![original.clone(), Session::Skip]),
        };
        let twice = then(round.clone(), round.clone());
        (then(original, forever(round)), then(mutant, forever(twice)))
    });
    let mut equivalent = 0;
    let all = property::check(200, pairs, |(left, right)| {
        equivalent += usize::from(agrees(&left, &right));
    });
    assert!(equivalent > all / 20, "{equivalent} of {all}");
}

#[test]
fn a_second_guess_serves_other_tails() {
    let heads = ["(rec x . +{A: Skip, B: !Int, C: x})", "(rec x . +{A: Skip, B: !Int;!Int, C: x})"];
    let [left, right] =
        heads.map(|head| move |tail| format!("&{{P: {head};(rec y . !Int;y), Q: {head};{tail}}}"));
    assert_eq!(difference(&left("(rec y . !Int;!Int;y)"), &right("!Int;(rec y . !Int;y)")), None);
    let tail = "(rec y . !Int;!Int;?Int;y)";
    assert_eq!(
        difference(&left(tail), &right(tail)).unwrap(),
        ["&Q", "+B", "!Int", "!Int", "!Int"]
    );
}

#[test]
fn a_deep_difference_is_found_among_exponentially_many_stacks() {
    let growing = |last| {
        format!("rec x . +{{A: x;x;?Int, B: x;?Bool;x, Exit: {}{last}}}", "!Int;".repeat(80))
    };
    assert_eq!(difference(&growing("!Int"), &growing("!Bool")).unwrap().len(), 81);
}
