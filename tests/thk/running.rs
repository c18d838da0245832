//! Reduction, deadlocks and run-time errors.

use std::collections::BTreeSet;

use crate::{common, example, outcomes, output, run};

fn explore(flags: &[&str], text: &str) -> BTreeSet<String> {
    outcomes(flags, text).expect("the search is complete")
}

/// Every possible output, on which the explorer and random schedules must agree.
fn outputs(text: &str) -> BTreeSet<String> {
    let sampled: BTreeSet<_> = (0..200).map(|seed| output(text, Some(seed))).collect();
    assert_eq!(explore(&[], text), sampled);
    sampled
}

#[test]
fn any_accept_can_meet_any_request() {
    let text = "def A(a, n) . accept (a, k) in k!n
        def R(a, weight, sum) . request (a, k) in k?n in request (sum, j) in j!(n * weight)
        main A(a, 1), A(a, 2), A(a, 3), R(a, 100, sum), R(a, 10, sum), R(a, 1, sum),
          accept (sum, k) in k?x in accept (sum, k) in k?y in accept (sum, k) in k?z in
          print x + y + z";
    assert_eq!(Vec::from_iter(outputs(text)), ["123", "132", "213", "231", "312", "321"]);
    assert_eq!(Vec::from_iter(outputs(&example("race.thk"))), ["1", "2"]);
}

#[test]
fn without_types_more_than_two_can_race_for_a_channel() {
    let text = "|k| (k!1, k?x in print x, k!2)";
    let outcomes = Vec::from_iter(explore(&["--notypecheck"], text));
    assert_eq!(outcomes, ["1 deadlock", "2 deadlock", "error"]);
}

#[test]
fn a_finished_session_leaves_nothing_behind() {
    let endless = "def Pong(a) . accept (a, k) in k?x in k <| 'again; create Pong(a)
        def Ping(a) . request (a, k) in k!1; k |> { 'again: create Ping(a) }
        main Pong(a), Ping(a)";
    assert!(explore(&["--max-states", "50"], endless).is_empty());
}

#[test]
fn a_trace_pairs_each_message_with_its_arrival() {
    let text = "(accept (a, k) in k |> {'get: k!7}), request (a, k) in k <| 'get; k?x in inact";
    let chart = common::skelgen_on(&["trace", "--format", "mermaid", "--lang", "thk", "-"], text);
    let arrows =
        chart.exits(0).lines().filter(|line| line.contains("->>") && !line.contains("-->>"));
    let arrows: Vec<_> = arrows.map(str::trim).collect();
    assert_eq!(arrows, ["P2->>P0: request a", "P2->>P0: 'get", "P0->>P2: 7"]);
}

#[test]
fn sending_waits_for_the_receiver() {
    let text = "|k| (k!1; print 2, print 1; k?x in inact)";
    assert_eq!(Vec::from_iter(outputs(text)), ["1 2"]);
}

#[test]
fn busy_clients_do_not_starve_another() {
    let pollers = "Poll(register), ".repeat(7);
    let text = example("register.thk").replace("Poll(register), Poll(register),", &pollers);
    for quantum in ["1", "2", "3", "100"] {
        let finished = run(&["--quantum", quantum, "--max-steps", "100000"], &text);
        assert_eq!(finished.exits(0), "1994\n".repeat(7));
    }
}

#[test]
fn each_restriction_makes_its_own_name() {
    let text = "def Make(out) . (a) request (out, k) in k!a
        main Make(out), Make(out),
          accept (out, k) in k?a in accept (out, k) in k?b in print a == b";
    assert_eq!(output(text, None), "false");
}

#[test]
fn a_deadlock_says_who_waits_on_what() {
    common::skelgen(&["run", "examples/thk/deadlock.thk"])
        .says(3, &["deadlock", "waits to receive on `left`", "waits to receive on `right`"]);
    run(&[], "(accept (a, k) in request (b, j) in k <| 'go), request (a, k) in k |> {'go: inact}")
        .says(3, &["request a session on `b`", "offer `'go` on `k`, in a session on `a`"]);
}

#[test]
fn a_deadlock_tells_apart_names_of_one_spelling() {
    run(&[], "(a) accept (a, k) in k!1, request (a, k) in k?x in print x")
        .says(3, &["request a session on `a`", "accept a session on the `a` restricted at 1:2"]);
    run(&[], "(a) request (a, k) in k!1").says(3, &["request a session on `a`"]);
}

#[test]
fn an_accept_is_at_rest_only_between_sessions() {
    run(&[], "(accept (a, k) in k!1; accept (b, j) in j!2), request (a, k) in k?x in inact")
        .exits(0);
    run(
        &[],
        "(accept (a, k) in accept (b, j) in k!1), request (a, k) in accept (c, j) in k?x in inact",
    )
    .says(3, &["deadlock", "accept a session on `b`, in the middle of another"]);
}

#[test]
fn immediate_errors_are_reported_without_types() {
    for (text, parts) in [
        (
            "|k| (k?x in inact, k?y in inact)",
            &["immediate error on `k`", "receives here", "at 1:6"][..],
        ),
        ("|k| (k!1, k!true)", &["sends `true` here", "sends `1`"]),
        ("|k| (k <| 'c, k |> {'a: inact, 'b: inact})", &["offers `'a` and `'b`", "selects `'c`"]),
        ("|k| (k |> {'a: inact}, k!1)", &["sends `1`", "offers `'a`"]),
        ("print 1 + true", &["1:11", "expected an integer, found `true`"]),
        ("if a then inact", &["expected a boolean, found a name"]),
        ("x = 1 in accept (x, k) in inact", &["expected a name, found `1`"]),
        ("print a", &["expected an integer or a boolean"]),
    ] {
        run(&["--notypecheck"], text).says(3, parts);
        run(&[], text).exits(1);
    }
}

#[test]
fn arithmetic_can_fail() {
    run(&[], "print 1; print 1 % 0").says(3, &["1:16", "division by zero"]);
    run(&[], "print 9223372036854775807 + 1").says(3, &["does not fit in 64 bits"]);
    run(&[], "print -9223372036854775808 / -1").says(3, &["does not fit in 64 bits"]);
}
