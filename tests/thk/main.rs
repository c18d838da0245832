//! The interaction language, from text to output.
#![cfg(feature = "thk")]

#[path = "../common/mod.rs"]
mod common;
mod limits;
mod paper;
mod running;
mod syntax;
mod typing;

use std::collections::BTreeSet;

use serde_json::Value;
use skelgen_languages::Options;
use skelgen_languages::thk::LANGUAGE;

use common::{Finished, untyped};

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

fn run(flags: &[&str], text: &str) -> Finished {
    common::skelgen_on(&[&["run", "--lang", "thk", "-"], flags].concat(), text)
}

/// Each outcome that the explorer finds, unless a limit stops it: the output on one line, and then
/// `deadlock` or `error` if the run ends so. By the paper's rules a deadlock is a stuck process.
fn outcomes(flags: &[&str], text: &str) -> Option<BTreeSet<String>> {
    let arguments = [&["explore", "--json", "--lang", "thk", "-"], flags].concat();
    let report: Value = serde_json::from_str(&common::skelgen_on(&arguments, text).stdout).unwrap();
    let line = |outcome: &Value| {
        let lines = outcome["output"].as_array().unwrap().iter().map(|line| line.as_str().unwrap());
        let status = match outcome["problems"][0]["message"].as_str() {
            Some(message) if message.ends_with(": deadlock") => Some("deadlock"),
            _ => outcome["status"].as_str().filter(|status| *status != "finished"),
        };
        lines.chain(status).collect::<Vec<_>>().join(" ")
    };
    (report["complete"] == true)
        .then(|| report["outcomes"].as_array().unwrap().iter().map(line).collect())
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
fn direct_evaluation_of_the_rules_agrees_with_the_compiled_ones() {
    let ill_typed = "(accept (a, k) in k |> {'x: k!a}), request (a, k) in k <| 'y";
    for (command, text) in [
        ("check", &*example("sieve.thk")),
        ("run", &example("shop.thk")),
        ("run", &example("deadlock.thk")),
        ("check", ill_typed),
    ] {
        let compiled = common::skelgen_on(&[command, "-", "--lang", "thk"], text);
        let direct = common::skelgen_on(&[command, "-", "--semantics", "languages/thk.skel"], text);
        assert_eq!(direct, compiled);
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
    programs.push((paper::EVERY_FORM.into(), paper::by_the_paper()));
    common::assert_all_fired(&LANGUAGE, &common::fired_rules(&LANGUAGE, &programs));
}
