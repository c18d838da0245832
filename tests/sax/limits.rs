//! Long and deep programs, as other programs write them.

use crate::common::numbered;
use crate::{errors, output};

const DEPTH: usize = 8_000;

#[test]
fn a_long_chain_with_every_name_live() {
    let cuts = numbered(DEPTH, |n| format!("x{n} : 1 <- new close self; "));
    let waits = numbered(DEPTH, |n| format!("wait x{n}; "));
    assert_eq!(
        output(&format!("prc[a] : 1 = {cuts}{waits}print ok; close self"), false, None),
        "ok"
    );
}

#[test]
fn deep_brackets() {
    let around = |inner: &str| format!("{}{inner}{}", "(".repeat(DEPTH), ")".repeat(DEPTH));
    let body = format!("x : 1 <- new {}; print ok; fwd self x", around("close self"));
    assert_eq!(output(&format!("prc[a] : {} = {}", around("1"), around(&body)), false, None), "ok");
}

#[test]
fn deep_types_and_cases() {
    let ty = format!("{}1{}", "+{a : ".repeat(DEPTH), "}".repeat(DEPTH));
    let cases = format!("{}fwd self x{}", "case x (a<x> => ".repeat(DEPTH), ")".repeat(DEPTH));
    assert_eq!(
        errors(&format!(
            "type t = {ty} let f(x : t) : {ty} = fwd self x let g(x : t) : 1 = {cases}"
        )),
        ""
    );
    let refusal = errors(&format!("let f() : {ty} = close self"));
    assert!(
        refusal.contains("but `self` has type `+{a : +{a :") && refusal.len() < 2000,
        "{refusal}"
    );
}

#[test]
fn long_chains_of_aliases_and_of_clients() {
    let aliases = numbered(DEPTH, |n| format!("type t{n} = t{} ", n + 1));
    let clients = numbered(DEPTH, |n| format!("prc[p{n}] : t0 = fwd self p{} ", n + 1));
    let text = format!(
        "{aliases}{clients} type t{DEPTH} = lin 1 prc[p{DEPTH}] : t0 = print ok; close self"
    );
    assert_eq!(output(&text, false, None), "ok");
}
