//! The thesis's own rules, beside the machine.

use crate::LANGUAGE;
use crate::common::property::Choices;
use crate::common::{self, skelgen_on};
use crate::outcomes::{by_the_paper, compare, compare_races};
use crate::running::{EXPRESSIONS, ILL_TYPED, program};

/// What a program prints by the thesis's rules.
#[track_caller]
pub fn output(text: &str) -> String {
    common::output(&LANGUAGE, text, &by_the_paper(), None).join("\n")
}

fn tool(command: &[&str], text: &str) -> common::Finished {
    skelgen_on(&[command, &["--paper", "--lang", "freest", "-"]].concat(), text)
}

#[test]
fn the_examples_have_the_outcomes_of_the_machine() {
    for text in common::examples(&LANGUAGE) {
        // With a third worker, the search takes ten times as long.
        let text =
            text.replace("let third = fork worker 3 out in", "").replace("collect 3", "collect 2");
        assert!(!compare(&LANGUAGE, &text).is_empty());
    }
}

/// Two threads and `start` send numbers on a shared channel, and receive them.
fn race(random: &mut Choices) -> String {
    let [one, other] = [(); 2].map(|()| match random.below(5) {
        0..3 => format!("fork send {} o", random.below(3)),
        3 => "fork send (6 / fst (receive i)) o".into(),
        _ => format!("send {} o", random.below(3)),
    });
    let last = random.pick(&[
        "fst (receive i)",
        "6 / fst (receive i)",
        "fst (receive i) - fst (receive i)",
    ]);
    format!(
        "start :: Int\nstart = let o, i = new *!Int in let t = {one} in let t = {other} in {last}"
    )
}

#[test]
fn random_races_have_the_outcomes_of_the_machine() {
    compare_races(&LANGUAGE, 20, race);
}

#[test]
fn expressions_have_their_values() {
    // A step takes time in the size of the term, so the longest list is left out.
    for (ty, body, printed) in EXPRESSIONS.iter().filter(|(_, body, _)| !body.contains("100000")) {
        assert_eq!(output(&program(ty, body)), *printed, "{body}");
    }
}

#[test]
fn a_variable_is_told_from_a_function_of_its_name() {
    let body = "let f = sum in let sum = upTo 3 in let not = f sum in not";
    assert_eq!(output(&program("Int", body)), "6");
}

#[test]
fn a_thread_that_loops_starves_no_other() {
    let text = "spin :: ()\nspin = spin\nstart :: Int
start = let a, b = new !Int in let t = fork spin in let t = fork send 4 a in fst (receive b)";
    assert_eq!(output(text), "4");
}

#[test]
fn a_run_without_a_result_says_why_and_where() {
    let waiting = "let a, b = new *!Int in fst (receive b)";
    for (body, position, words) in [
        ("1 + mod 1 0", ":2:13\n", "division by zero"),
        (&format!("let t = fork 1 / 0 in {waiting}"), ":2:22\n", "division by zero"),
        (waiting, ":2:37\n", "deadlock"),
    ] {
        tool(&["run"], &format!("start :: Int\nstart = {body}")).says(3, &[position, words]);
    }
    tool(&["run"], "start :: Int\nstart = True").says(1, &["expected `Int`"]);
}

#[test]
fn unchecked_programs_fail_at_run_time() {
    for body in ILL_TYPED {
        tool(&["run", "--notypecheck"], &program("Int", body)).says(3, &["not of the type"]);
    }
}

#[test]
fn a_trace_shows_the_configuration_after_each_rule() {
    let text = "start :: Int
start = let a, b = new !Int in let t = fork send (1 - 2 * 3) a in fst[Int, Skip] (receive b)";
    let parts = [
        "⟨main: start⟩",
        "by Constant (freest/paper.skel:",
        "let a, b = new !Int in let t = fork send (1 - 2 * 3) a in fst[Int, Skip] (receive b)",
        "by New",
        "let a, b = (#0⁺, #0⁻) in",
        "by Fork",
        "⟨send (1 - 2 * 3) #0⁺⟩",
        "by Send",
        "{#0⁻ -> [-5]}",
        "by Receive",
        "by End",
    ];
    tool(&["trace"], text).prints_in_order(&parts);
}

#[test]
fn a_trace_keeps_the_parentheses_that_matter() {
    let body = "let a, b = new (Skip;Skip);(Skip) in \
        digits (case Nil of Nil -> 1 Cons n l -> n) (if True then 2 else 3) (4 - (5 - 6))";
    let trace = tool(&["trace"], &program("Int", body));
    let unmarked = trace.exits(0).replace('^', "");
    let shown = Vec::from_iter(unmarked.split_whitespace()).join(" ");
    assert!(shown.contains(body), "{shown}");
}

#[test]
fn every_rule_fires() {
    let extra = program("Int", "fst[Int, Bool] (1 / 0, True)");
    let expressions = EXPRESSIONS.iter().filter(|(_, body, _)| !body.contains("00"));
    let programs = expressions.map(|(ty, body, _)| program(ty, body)).chain([extra]);
    let programs: Vec<_> = programs.map(|text| (text, by_the_paper())).collect();
    let language = &LANGUAGE;
    let rules = skelgen_driver::Definition::for_paper(&language).unwrap().rules();
    let fired = common::fired_rules(language, &programs);
    for (index, rule) in rules.iter().enumerate() {
        assert!(fired.contains(&index), "{} never fired", rule.name);
    }
}
