//! Large programs. Were any of these quadratic or worse, it would not end in any useful time.

use crate::common::numbered;
use crate::{assert_rejected, check, output};

const DEEP: usize = 100_000;

#[test]
fn a_long_session() {
    let (sends, receives) = ("k!1; ".repeat(DEEP), "k?x in ".repeat(DEEP));
    let text = format!("(accept (a, k) in {sends} inact), request (a, k) in {receives} print x");
    assert_eq!(output(&text, None), "1");
}

#[test]
fn deep_brackets() {
    let (open, close) = ("(".repeat(DEEP), ")".repeat(DEEP));
    assert_eq!(output(&format!("{open} print {open} 1 {close} {close}"), None), "1");
}

#[test]
fn many_processes_that_share_many_variables() {
    let chain =
        numbered(DEEP / 5, |n| format!("x{} = x{n} + 1 in create (y = x0 in inact);", n + 1));
    let text = format!("x0 = 0 in {chain} print x{}", DEEP / 5);
    assert_eq!(output(&text, None), (DEEP / 5).to_string());
}

#[test]
fn many_labels() {
    let arms = numbered(DEEP / 10, |n| format!("'l{n}: create S(a) "));
    let clients = numbered(DEEP / 10, |n| format!("(request (a, k) in k <| 'l{n}), "));
    let text = format!("def S(a) . accept (a, k) in k |> {{ {arms} }} main {clients} S(a)");
    assert_eq!(output(&text, None), "");
}

#[test]
fn types_that_share_their_parts_are_abbreviated() {
    let doubling = numbered(200, |n| format!("(accept (a{}, k) in k!a{n}; k!a{n}), ", n + 1));
    let lines = check(&format!("{doubling} inact")).unwrap();
    assert_eq!(lines[..3], ["a1 : T1", "a0 : s1", "a2 : T2"]);
    assert!(lines.contains(&"type T2 = !<T1>.!<T1>.end".to_string()));
    assert!(lines.concat().len() < 20_000);
    assert_rejected(&format!("{doubling} request (a200, k) in k!1"), &["the other: !<!<", "..."]);
}

#[test]
fn a_deep_syntax_error_is_found_without_backtracking() {
    for level in
        ["if true then if true then inact else ", "create (a) print 1; ", "((a) ", "|k| k |> {'a: "]
    {
        assert_rejected(&format!("{} ]", level.repeat(200)), &["test:1:"]);
    }
}
