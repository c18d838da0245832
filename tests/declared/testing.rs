//! `skelgen test` and `skelgen programs`.

use serde_json::Value;

use crate::common::{self, skelgen, skelgen_on};
use crate::on_text;

const STLC: &str = "examples/languages/stlc/stlc.skel";
/// Searches end by their count of cases, so that no result depends on time.
const BRIEFLY: [&str; 6] = ["--seed", "1", "--time", "600", "--cases", "40"];

fn stlc_with(old: &str, new: &str) -> String {
    let text = std::fs::read_to_string(common::root().join(STLC)).unwrap();
    assert!(text.contains(old));
    text.replace(old, new)
}

#[test]
fn every_example_language_passes_its_tests() {
    let languages = ["dice", "fj", "locks", "pi", "sessions", "stlc"];
    let files = languages.map(|name| format!("examples/languages/{name}/{name}.skel"));
    for file in files.iter().map(String::as_str).chain(["examples/skel/system_f.skel"]) {
        let tested = skelgen(&[&["test", file], &BRIEFLY[..]].concat());
        assert!(tested.exits(0).contains("test soundness ... ok\n    40 cases"), "{tested:?}");
    }
}

#[test]
fn an_unsound_language_is_refuted_by_a_program_in_its_own_syntax() {
    let broken = stlc_with("has Γ b Int; Int", "let _ = typeof Γ b in Int");
    let tested = skelgen_on(&["test", "-", "soundness", "--time", "600", "--json"], &broken);
    assert_eq!(tested.code, 3);
    let test = &serde_json::from_str::<Value>(&tested.stdout).unwrap()["tests"][0];
    assert_eq!(test["program"].as_str().unwrap().replace(' ', ""), "0+λx:int.0");
    assert_eq!(test["counterexample"][0], r#"Add (Num 0, Lam ("x", Int, Num 0))"#);
    assert!(test["why"].as_str().unwrap().contains("stuck"));
}

#[test]
fn a_wrong_example_shows_what_came_and_the_others_still_run() {
    let wrong = stlc_with("Num (m + n)", "Num (m - n)")
        + "test ill_typed = programs::outcomes \"1 2\" == []";
    let tested = skelgen_on(&[&["test", "-"], &BRIEFLY[..]].concat(), &wrong);
    assert_eq!(tested.code, 3);
    for part in [
        "expected [\"42\"]\n but got [\"0\"]",
        "the program is rejected: `1` is not a function",
        "test result: FAILED. 2 passed; 2 failed; seed 1",
    ] {
        assert!(tested.stdout.contains(part), "{tested:?}");
    }
    assert_eq!(skelgen(&["eval", STLC, "adds ()"]).exits(0), "True\n");
}

#[test]
fn wrong_usage_is_named() {
    skelgen(&["test", STLC, "soundnes"]).says(2, &["did you mean `soundness`?"]);
    skelgen(&["test", STLC, "--time", "0"]).says(2, &["positive number of seconds"]);
    skelgen(&["test", "examples/skel/imp.skel"]).says(2, &["declares no test"]);
    skelgen(&["programs", "examples/skel/imp.skel"]).says(2, &["declares no language"]);
}

#[test]
fn programs_are_distinct_accepted_and_repeatable() {
    for language in ["fj", "stlc"] {
        let file = format!("examples/languages/{language}/{language}.skel");
        let arguments =
            ["programs", &file, "--count", "4", "--seed", "1", "--time", "600", "--json"];
        let printed = skelgen(&arguments);
        let lines: std::collections::BTreeSet<&str> = printed.exits(0).lines().collect();
        assert_eq!(lines.len(), 4);
        for line in lines {
            on_text(&["check"], language, &serde_json::from_str::<String>(line).unwrap()).exits(0);
        }
        assert_eq!(skelgen(&arguments), printed);
    }
}
