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

use skelgen_languages::thk::LANGUAGE;
use skelgen_languages::{Options, Source};
use skelgen_runtime::Ending;

fn untyped() -> Options {
    let mut options = Options::default();
    options.skip_typing = true;
    options
}

/// What `skelgen check` prints, or its errors.
fn check(text: &str) -> Result<Vec<String>, String> {
    let loaded = LANGUAGE.load(&Source::new("test", text), &Options::default());
    loaded.map(|loaded| loaded.summary).map_err(|errors| errors.to_string())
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
    let run = common::run(&LANGUAGE, text, &Options::default(), seed);
    let (lines, endings) = run.unwrap_or_else(|errors| panic!("{errors}"));
    assert_eq!(endings, [Ending::Finished]);
    lines.join(" ")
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
fn every_rule_fires() {
    let examples = common::files("examples/thk").into_iter();
    let examples = examples.filter(|path| path.extension().is_some_and(|e| e == "thk"));
    let mut programs: Vec<_> =
        examples.map(|path| (std::fs::read_to_string(path).unwrap(), Options::default())).collect();
    programs.extend([
        (
            "(accept (a, k) in k |> {'x: inact}), accept (a, k) in k |> {'x: inact}".into(),
            Options::default(),
        ),
        ("print 1 + true".into(), untyped()),
        ("|k| (k!1, k!2)".into(), untyped()),
    ]);
    common::assert_all_fired(&LANGUAGE, &common::fired_rules(&LANGUAGE, &programs));
}
