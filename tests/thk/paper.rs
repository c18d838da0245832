//! The paper's own reduction rules, and the machine against them.

use std::collections::BTreeSet;

use skelgen_languages::Options;
use skelgen_languages::thk::LANGUAGE;

use crate::{common, example, outcomes, run};

const PROPERTIES: &str = "languages/thk/properties.skel";

/// A program that takes every rule to run.
pub const EVERY_FORM: &str = "def X(a, n) . accept (a, k) in k |> { 'go: k!n }
    main (a) (X(a, 1 + 1), request (a, k) in k <| 'go; k?x in y = x in create (if y == 2 then print y))";

pub fn by_the_paper() -> Options {
    let mut options = Options::default();
    options.paper = true;
    options
}

#[track_caller]
fn output(text: &str) -> String {
    common::output(&LANGUAGE, text, &by_the_paper(), None).join(" ")
}

#[test]
fn the_examples_have_the_outcomes_of_the_machine() {
    for name in ["deadlock", "race", "register", "shop"] {
        let text = example(&format!("{name}.thk"));
        assert_eq!(outcomes(&["--paper"], &text).unwrap(), outcomes(&[], &text).unwrap(), "{name}");
    }
    // It has too many interleavings to explore.
    assert_eq!(output(&example("sieve.thk")), crate::output(&example("sieve.thk"), None));
}

#[test]
fn random_programs_have_the_outcomes_of_the_machine() {
    let some = ["--count", "20", "--size", "14", "--seed", "1", "--time", "600", "--json"];
    let programs = common::skelgen(&[&["programs", PROPERTIES][..], &some].concat());
    let mut found = Vec::new();
    for line in programs.exits(0).lines() {
        let text: String = serde_json::from_str(line).unwrap();
        let Some(expected) = outcomes(&["--paper", "--max-states", "300"], &text) else { continue };
        assert_eq!(outcomes(&[], &text).unwrap(), expected, "{text}");
        found.push(expected);
    }
    let different: BTreeSet<_> = found.iter().collect();
    assert!(found.len() > 10 && different.len() > 2, "{found:?}");
}

#[test]
fn a_configuration_that_grows_for_ever_ends_a_search() {
    let text = "def X(a) . create (request (a, k) in inact); create X(a) main X(a)";
    assert_eq!(outcomes(&["--paper", "--max-states", "20"], text), None);
}

#[test]
fn clients_that_poll_do_not_starve_another() {
    assert_eq!(output(&example("register.thk")), "1994 1994");
}

#[test]
fn nothing_is_captured() {
    for (text, expected) in [
        // By a restriction under a binder, or by one that is moved outwards.
        ("x = a in create (a) print x == a", "false"),
        (
            "(a) (accept (a, k) in k!1), (accept (a, k) in k!2), request (a, k) in k?x in print x",
            "2",
        ),
        // By a later parameter.
        ("def X(x, y) . print x == y main X(y, x)", "false"),
        // By the channel of a second session.
        ("|k| (accept (a, k) in k!1, request (a, j) in j?x in k!(x + 1), k?y in print y)", "2"),
    ] {
        assert_eq!(output(text), expected, "{text}");
    }
}

#[test]
fn expressions_have_the_values_of_the_machine() {
    let text = "print -(2 - 5) * -3; print - 7 % 2; print -9223372036854775808; print -0 == 00;
        print false && 1 / 0 == 1 || not (1 >= 2); print true || 1 / 0 == 1; print true && a != b";
    assert_eq!(output(text), crate::output(text, None));
}

#[test]
fn a_stuck_process_says_what_is_wrong() {
    for (text, reason) in [
        ("|k| (k!1, k!2)", "immediate error"),
        ("|k| (k <| 'c, k |> {'a: inact})", "immediate error"),
        ("print 1 + true", "immediate error"),
        ("if 1 then inact", "immediate error"),
        ("x = 1 in accept (x, k) in inact", "immediate error"),
        ("print 1 / 0", "division by zero"),
        ("print 9223372036854775807 + 1", "64 bits"),
        ("request (a, k) in inact", "deadlock"),
        ("|k| (accept (a, j) in k!1, accept (b, j) in k?x in inact)", "deadlock"),
    ] {
        run(&["--paper", "--notypecheck"], text).says(3, &["stuck at", reason]);
    }
}

#[test]
fn a_trace_shows_the_process_after_each_rule() {
    let text = "(accept (a, k) in k!1), request (a, j) in j?x in print x";
    let trace = common::skelgen_on(&["trace", "--paper", "--lang", "thk", "-"], text);
    trace.prints_in_order(&[
        "Link",
        "|k| (k!1, k?x in print x)",
        "ChanScop",
        "Com",
        "print 1",
        "Print",
    ]);
}

#[test]
fn the_theorems_of_the_paper_hold_on_some_inputs() {
    let report =
        common::skelgen(&["test", PROPERTIES, "--seed", "1", "--cases", "20", "--time", "600"]);
    assert!(report.exits(0).contains("6 passed"), "{}", report.stdout);
}
