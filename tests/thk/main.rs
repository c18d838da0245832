//! The interaction language, from text to output.
#![cfg(feature = "thk")]

#[path = "../common/mod.rs"]
mod common;
mod generator;
mod limits;
mod running;
mod safety;
mod syntax;
mod typing;

use skelgen_languages::Options;
use skelgen_languages::thk::LANGUAGE;

use common::untyped;

/// What `skelgen check` prints, or its errors.
fn check(text: &str) -> Result<Vec<String>, String> {
    common::load(&LANGUAGE, text, &Options::default()).map(|loaded| loaded.summary)
}

#[track_caller]
fn assert_rejected(text: &str, parts: &[&str]) {
    let errors = check(text).expect_err("it was accepted");
    for part in parts {
        assert!(errors.contains(part), "no {part:?} in:\n{errors}");
    }
}

/// The output of a program that is accepted and finishes, on one line.
#[track_caller]
fn output(text: &str, seed: Option<u64>) -> String {
    common::output(&LANGUAGE, text, &Options::default(), seed).join(" ")
}

fn example(name: &str) -> String {
    std::fs::read_to_string(common::root().join("examples/thk").join(name)).unwrap()
}

#[test]
fn examples_print_their_output_under_any_schedule() {
    for name in ["register", "shop", "sieve"] {
        let expected = example(&format!("{name}.out")).trim_end().replace('\n', " ");
        for seed in [None, Some(1), Some(2), Some(3)] {
            assert_eq!(output(&example(&format!("{name}.thk")), seed), expected, "{name}");
        }
    }
}

#[test]
fn every_rule_fires_and_every_step_has_one() {
    let examples = common::examples(&LANGUAGE).into_iter();
    let mut programs: Vec<_> = examples.map(|text| (text, Options::default())).collect();
    programs.extend([
        (
            "(accept (a, k) in k |> {'x: inact}), accept (a, k) in k |> {'x: inact}".into(),
            Options::default(),
        ),
        ("print 1 + true".into(), untyped()),
        ("|k| (k!1, k!2)".into(), untyped()),
    ]);
    common::assert_steps_are_labelled(&LANGUAGE, &programs);
    common::assert_all_fired(&LANGUAGE, &common::fired_rules(&LANGUAGE, &programs));
}
