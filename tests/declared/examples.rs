//! What the example languages accept, reject and print.

use serde_json::Value;

use crate::common::{self, skelgen_on};
use crate::{on_example, on_text};

#[test]
fn programs_check_and_run() {
    for (language, program, summary, output) in [
        ("stlc", "twice.stlc", "int\n", "12\n"),
        ("fj", "numbers.fj", "Nat\n", "new Succ(new Succ(new Succ(new Nat())))\n"),
        ("sessions", "calculator.ses", "int\n", "42\n"),
        ("sessions", "delegation.ses", "int\n", "8\n"),
        ("dice", "throws.dice", "", "2\n"),
        ("locks", "embrace.locks", "", "first\nsecond\n"),
    ] {
        assert_eq!(on_example(&["check"], language, program).exits(0), summary, "{program}");
        assert_eq!(on_example(&["run"], language, program).exits(0), output, "{program}");
    }
}

/// The position and the message of each error.
fn errors(stderr: &str) -> Vec<(String, &str)> {
    let lines: Vec<&str> = stderr.lines().collect();
    let error = |pair: &[&'_ str]| {
        let position: Vec<&str> = pair[1].rsplit(':').take(2).collect();
        format!("{}:{}", position[1], position[0])
    };
    let starts = lines.windows(2).filter(|pair| pair[0].starts_with("error: "));
    starts.map(|pair| (error(pair), &pair[0]["error: ".len()..])).collect()
}

#[test]
fn each_error_is_at_its_piece_of_the_program_in_its_premise_s_words() {
    type Errors<'a> = &'a [(&'a str, &'a str)];
    let cases: [(&str, &str, Errors<'_>); 5] = [
        ("stlc", "mistake.stlc", &[("2:20", "`f` has type `int → int`, where `int` is needed")]),
        ("sessions", "mistake.ses", &[("4:18", "`c` is linear, and is used already")]),
        ("pi", "mistake.pi", &[("2:20", "`3` has type `int`, where `[int]` is needed")]),
        (
            "fj",
            "mistakes.fj",
            &[
                ("4:25", "`this.content` has class `Object`, which is not a subclass of `Box`"),
                ("7:25", "`Crate` has no field `cover`"),
                ("9:19", "there is no class `Sack`"),
            ],
        ),
        (
            "locks",
            "mistakes.locks",
            &[
                ("1:18", "`unlock b` releases a lock that is not held"),
                ("2:18", "`lock a` would wait for this thread itself"),
            ],
        ),
    ];
    for (language, program, expected) in cases {
        let checked = on_example(&["check"], language, program);
        checked.exits(1);
        let found = errors(&checked.stderr);
        assert_eq!(Vec::from_iter(found.iter().map(|(at, said)| (&**at, *said))), expected);
    }
    let twice = "class A extends Object { }\nclass A extends Object { }\nnew A()";
    on_text(&["check"], "fj", twice).says(1, &["the class `A` is declared twice"]);
    on_text(&["check"], "stlc", "(λx: int. x").says(1, &["<stdin>:1:"]);
}

/// Runs a command on a program of a language that is given as text.
fn declared(command: &[&str], declaration: &str, program: &str) -> common::Finished {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sum.skel");
    let rules = r#"open std require tool
        type e = | Num int | Add (e, e)
        syntax e = | Add (a, b) = a "+" b {left} > Num n = n
        val small (x: e): int =
          match x with | Add (a, b) -> small a + small b (** [T-Num] *) | Num n -> n < 10; n end
        val scaled (x: e): int = small x * (if tool::option "double" then 2 else 1)"#;
    std::fs::write(&file, format!("{rules}\nlanguage sum = ({declaration})")).unwrap();
    skelgen_on(&[command, &["--semantics", file.to_str().unwrap(), "-"]].concat(), program)
}

#[test]
fn a_premise_without_words_is_named_with_its_rule() {
    declared(&["check"], "check = small, run = small", "1 + 20 + 3")
        .says(1, &["n < 10", "T-Num", "<stdin>:1:5", "n = 20"]);
}

#[test]
fn a_checker_can_state_its_errors() {
    let stated = r#"\(Add (a, b): e) -> (Err [tool::help (tool::note (tool::error (source::place b)
        $"not {tool::text (source::place b)}") (source::place a) "after this") "try less"]
        : result<(), list<tool::problem>>)"#;
    declared(&["check"], &format!("check = {stated}, run = small"), "1 +\n 007")
        .says(1, &["error: not 007", "<stdin>:2:2", "note: after this", "help: try less"]);
    declared(&["run"], r"check = \x -> small x > 5, run = small", "1")
        .says(1, &["rejects", "<stdin>:1:1"]);
    let unchecked =
        declared(&["run", "--notypecheck"], r"check = \x -> small x > 5, run = small", "1");
    assert_eq!(unchecked.exits(0), "1\n");
}

#[test]
fn options_and_a_second_set_of_rules_must_be_declared() {
    let full = r#"options = ["double"], run = scaled, paper = (run = \x -> [$"{x}", "="])"#;
    assert_eq!(declared(&["run"], full, "1 + 2").exits(0), "3\n");
    assert_eq!(declared(&["run", "--option", "double"], full, "1 + 2").exits(0), "6\n");
    assert_eq!(declared(&["run", "--paper"], full, "1+2").exits(0), "1 + 2\n=\n");
    declared(&["run", "--option", "triple"], full, "1").says(2, &["no option `triple`", "double"]);
    declared(&["run", "--paper"], "run = small", "1").says(2, &["--paper"]);
}

#[test]
fn a_stuck_term_is_an_error_and_a_value_is_not() {
    on_example(&["run"], "fj", "downcast.fj")
        .says(3, &["cannot be cast to `Cat`", "downcast.fj:4:"]);
    on_text(&["run", "--notypecheck"], "stlc", "(1 + 1) 3")
        .says(3, &["stuck at `2 3`: no rule applies"]);
    on_text(&["run"], "dice", "1 + 4 / 0").says(3, &["the divisor `0` is zero", "<stdin>:1:9"]);
    let endless = "(λx: int. x x) (λx: int. x x)";
    on_text(&["run", "--notypecheck", "--max-steps", "50"], "stlc", endless).says(4, &["50 steps"]);
}

#[test]
fn explore_finds_every_outcome_and_each_schedule_replays() {
    let cases: [(&str, &str, i32, &[&str]); 6] = [
        (
            "dice",
            "throws.dice",
            0,
            &["finished 2", "finished 3", "finished 4", "finished 5", "finished 6"],
        ),
        ("dice", "risky.dice", 0, &["finished 12"]),
        ("pi", "doubling.pi", 0, &["finished 2 20", "finished 20 2"]),
        ("pi", "locks.pi", 3, &["finished 1 2", "finished 2 1", "error"]),
        ("sessions", "calculator.ses", 0, &["finished 42"]),
        (
            "locks",
            "embrace.locks",
            3,
            &["finished first second", "finished second first", "deadlock"],
        ),
    ];
    for (language, program, code, expected) in cases {
        let explored = on_example(&["explore", "--json"], language, program);
        let report: Value = serde_json::from_str(explored.exits(code)).unwrap();
        assert_eq!(report["complete"], true);
        let mut found = Vec::new();
        for outcome in report["outcomes"].as_array().unwrap() {
            let lines = outcome["output"].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
            let (status, lines) = (outcome["status"].as_str().unwrap(), Vec::from_iter(lines));
            let replayed = on_example(
                &["run", "--replay", outcome["schedule"].as_str().unwrap()],
                language,
                program,
            );
            let printed = replayed.exits(if status == "finished" { 0 } else { 3 });
            assert_eq!(Vec::from_iter(printed.lines()), lines);
            found.push([&[status], &lines[..]].concat().join(" "));
        }
        assert_eq!(found, expected, "{program}");
    }
}

#[test]
fn a_declared_invariant_is_checked_unasked() {
    let explored = on_text(&["explore", "--notypecheck"], "locks", "thread { lock a; say \"x\" }");
    assert!(explored.exits(3).contains("invariant"), "{explored:?}");
}

#[test]
fn the_lambda_calculus_fits_in_forty_lines() {
    let file = common::root().join("examples/languages/stlc/stlc.skel");
    assert!(std::fs::read_to_string(file).unwrap().lines().count() <= 40);
}
