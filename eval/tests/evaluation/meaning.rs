//! The meaning of the filters that work at any type.

use skelgen_eval::{Evaluator, Interpretation};
use skelgen_skel::Source;

use crate::{gives, results};

#[test]
fn functions_are_equal_if_they_have_the_same_code_and_hold_equal_values() {
    let text = "val twice (n: int): int = n * 2
        val double (n: int): int = n * 2
        val adder (n: int) (unused: int): int -> int = \\m -> m + n";
    gives(text, "[twice == twice, twice == double, twice < double]", "[True, False, True]");
    gives(text, "[int::add 1 == int::add 1, int::add 1 == int::add 2]", "[True, False]");
    gives(text, "[adder 1 5 == adder 1 6, adder 1 5 == adder 2 5]", "[True, False]");
    gives(text, "set::size (set::of_list [adder 1 0, twice, adder 1 1, twice])", "2");
}

#[test]
fn a_value_is_shown_as_skel_reads_it() {
    let text = "type box = | Box option<result<int, ()>> | Pair (box, bool)";
    let value = "Pair (Box (Some (Ok -1)), True)";
    gives(text, &format!("value::show ({value})"), &format!("{value:?}"));
    gives(text, "(Box (Some (Err ())), [\"true\"])", "(Box (Some Err), [\"true\"])");
}

#[test]
fn a_deep_value_is_shown_compared_and_dropped() {
    let text = "type rose = | Rose list<rose>
        val grow (n: int) (r: rose): rose = if n == 0 then r else grow (n - 1) (Rose [r])";
    let goal = "let (a, b) = (grow 40000 (Rose []), grow 40000 (Rose [])) in
        (string::length (value::show a), a == b)";
    gives(text, goal, "(280007, True)");
}

#[test]
fn a_default_body_commits_under_every_interpretation() {
    let text = "val default even (_: ()): int = let n = list::choose [1, 2] in n % 2 == 0; n";
    gives(text, "branch even () or 0 end", "0");
}

#[test]
fn cutting_a_deep_rule_into_parts_keeps_its_results() {
    let lets: String = (0..40).map(|n| format!("let x{} = x{n} + 1 in ", n + 1)).collect();
    let text = format!(
        "open std val f<a> (y: a) (x0: int): (a, int) = {lets} branch (y, x0 + x40) or (y, x20) end"
    );
    let mut semantics = skelgen_skel::check(Source::new("t.skel", &text)).unwrap().0;
    skelgen_skel::rewrite::outline(&mut semantics);
    assert!(semantics.values.iter().any(|it| it.is_outlined() && it.shown_name() == "f"));
    let goal = Source::new("goal", "f True 1");
    let body = semantics.skeleton(&goal, None).unwrap();
    let evaluator = Evaluator::with_program(&semantics, &goal, body);
    assert_eq!(results(&evaluator, Interpretation::All), ["(True, 42)", "(True, 21)"]);
}
