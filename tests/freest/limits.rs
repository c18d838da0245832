//! Inputs that are deep, or that would take exponential time if handled naively.

use crate::{check, output, with_start};

const DEPTH: usize = 3_000;

#[test]
fn deep_programs_run() {
    let nest = |open: &str, close: &str| format!("{}0{}", open.repeat(DEPTH), close.repeat(DEPTH));
    for body in [
        format!("let x = 0 in {}x", "let x = x + 1 in ".repeat(DEPTH)),
        nest("(1 + ", ")"),
        nest("", " + 1"),
        nest("let x = ", " in x + 1"),
        nest("1 + if False then 0 else ", ""),
    ] {
        assert_eq!(output(&format!("start :: Int\nstart = {body}"), None), DEPTH.to_string());
    }
}

#[test]
fn a_syntax_error_deep_inside_is_found_once() {
    for opener in
        ["(", "let x = 1 in let y = ", "case x of A -> 1 B -> ", "1 + if x then 1 else 2 * ("]
    {
        let errors = check(&format!("start :: Int\nstart = {}$", opener.repeat(200))).unwrap_err();
        assert!(errors.contains("`$`"), "{errors}");
    }
}

#[test]
fn types_that_double_are_never_spelt_out() {
    let doubling = |name: &str, base: &str| {
        let double = |n: usize| format!("type {name}{} = {name}{n};{name}{n}\n", n + 1);
        format!("type {name}0 = {base}\n{}", (0..150).map(double).collect::<String>())
    };
    let types = doubling("A", "!Int") + &doubling("B", "!Int;!Int");
    let coerce =
        |from: &str, to: &str| check(&with_start(&format!("{types}f :: {from} -> {to}\nf c = c")));
    assert_eq!(coerce("A150", "B149"), Ok(()));
    assert_eq!(coerce("A150;!Int", "A149;B148;!Int"), Ok(()));
    assert!(coerce("A150;!Int", "B149").unwrap_err().contains("and more: the expected type ends"));

    let pairs = format!("start :: Int\nstart = let p = 1 in {}p", "let p = (p, p) in ".repeat(200));
    assert!(check(&pairs).unwrap_err().contains("expected `Int`, found `(((("));
}
