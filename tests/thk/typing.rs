//! Inferred types and type errors.

use crate::{assert_rejected, check, common, example};

#[track_caller]
fn assert_types(text: &str, expected: &[&str]) {
    assert_eq!(check(text).unwrap_or_else(|errors| panic!("{errors}")), expected);
}

#[test]
fn a_memory_cell_has_the_type_of_the_paper() {
    let cell = "&{'reset: end, 'set: ?int.end, 'ref: +{'ok: !int.end, 'no: end}}";
    let printed = common::skelgen(&["check", "examples/thk/register.thk"]);
    let expected =
        format!("Register : (<{cell}>, int, bool)\nPoll : (<{cell}>)\nregister : {cell}\n");
    assert_eq!(printed.exits(0), expected);
}

#[test]
fn selections_stay_open_until_they_meet_an_offer() {
    let clients = "(request (a, k) in k <| 'x; k!1), (request (a, k) in k <| 'y)";
    assert_types(clients, &["a : &{'x: ?int.end, 'y: end, ..~r1}"]);
    let server = "accept (a, k) in k |> {'x: k?n in inact, 'y: inact, 'z: k!true}";
    let closed = ["a : &{'x: ?int.end, 'y: end, 'z: !bool.end}"];
    assert_types(&format!("{clients}, {server}"), &closed);
    assert_types(&format!("({server}), {clients}"), &closed);
}

#[test]
fn what_is_not_constrained_stays_a_variable() {
    assert_types(
        "def Echo(a, unused) . accept (a, k) in k?x in k!x
         def Show(x) . print x
         main Echo(a, b)",
        &["Echo : (<?t1.!t1.end>, <s1>)", "Show : (p1)", "a : ?t1.!t1.end", "b : s1"],
    );
}

#[test]
fn a_co_type_keeps_the_type_of_what_is_carried() {
    assert_types(
        "(request (a, k) in k!b), accept (b, k) in k!1",
        &["a : ?<!int.end>.end", "b : !int.end"],
    );
}

#[test]
fn recursive_types_are_inferred_and_equal_their_unfoldings() {
    assert_types("accept (a, k) in k!a", &["a : rec x1. !<x1>.end"]);
    assert_types("request (a, k) in k!a", &["a : rec x1. ?<x1>.end"]);
    let cycles = "(accept (a, k) in k!a), (accept (b, k) in k!c), (accept (c, k) in k!b)";
    assert!(check(&format!("{cycles}, print a == b")).is_ok());
    let odd = "(accept (a, k) in k!a), (accept (b, k) in k!c), (request (c, k) in k!b)";
    assert_rejected(&format!("{odd}, print a == b"), &["sessions on `b` disagree"]);
    let sieve = check(&example("sieve.thk")).unwrap();
    assert_eq!(sieve[3], "numbers : rec x1. +{'done: end, 'item: !int.!<x1>.end}");
}

#[test]
fn declarations_are_mutually_recursive_and_have_one_type() {
    assert_types(
        "def Even(n, a) . if n == 0 then accept (a, k) in k!true else create Odd(n - 1, a)
         def Odd(n, a) . create Even(n, a)
         main inact",
        &["Even : (int, <!bool.end>)", "Odd : (int, <!bool.end>)"],
    );
    assert_rejected("def X(x) . inact main X(1), X(true)", &["test:1:31", "expected an integer"]);
}

#[test]
fn an_error_shows_both_sides_as_they_were() {
    assert_rejected(
        "(accept (a, k) in k?x in k!1; k!2),\nrequest (a, k) in k!true; k?y in k!y",
        &[
            "the two sides of a session on `a` disagree: one sends",
            "test:2:34",
            "and so does the other",
            "test:1:31",
            "this side: !bool.?t1.!t1.end",
            "the other: ?t2.!int.!int.end",
        ],
    );
    assert_rejected(
        "def S(a). accept (a, k) in k!1\ndef C(a). request (a, k) in k?x in if x then inact\nS(p), C(p)",
        &[
            "test:3:9",
            "<!int.end>",
            "<!bool.end>",
            "test:1:28",
            "sends an integer",
            "test:2:29",
            "receives a boolean",
        ],
    );
}

#[test]
fn each_kind_of_disagreement_is_named() {
    for (text, parts) in [
        ("|k| (k!1; k!2, k?x in inact)", &["nothing more to do", "sends"][..]),
        ("|k| (k <| 'a, k <| 'a)", &["selects `'a`", "so does the other"]),
        ("|k| (k |> {'a: inact, 'b: inact}, k <| 'c)", &["selects `'c`", "offers `'a` and `'b`"]),
        (
            "(accept (a, k) in k |> {'a: inact}), accept (a, k) in k |> {'a: inact, 'b: inact}",
            &["same side", "offers `'b`"],
        ),
        ("accept (a, k) in if true then k!1", &["arms of a choice disagree on `k`"]),
        ("accept (a, k) in accept (b, j) in k |> {'a: j!1, 'b: inact}", &["disagree on `j`"]),
        ("|k| k!1", &["no other side"]),
        ("|k| (k!1, k?x in inact, k!2)", &["test:1:25", "a third process"]),
        ("|k| (k!1, create (k?x in inact))", &["test:1:19", "created process cannot use"]),
        ("print a", &["expected an integer or a boolean, found a name"]),
        ("x = 1 in request (x, k) in inact", &["expected a name, found an integer"]),
        ("print 1 == false", &["expected an integer, found a boolean"]),
        ("print not 1", &["expected a boolean"]),
    ] {
        assert_rejected(text, parts);
    }
}
