//! Concrete syntax and well-formedness.

use crate::{assert_rejected, check, output};

#[test]
fn operators_bind_as_documented() {
    for (expression, value) in [
        ("1 + 2 * 3 - 4", "3"),
        ("20 - 5 - 3", "12"),
        ("-7 / 2", "-3"),
        ("- 7 % 2", "-1"),
        ("- -(2 - 5)", "-3"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("true || true && false", "true"),
        ("not true || true", "true"),
        ("1 + 1 <= 2 == (3 > 4)", "false"),
        ("1 < 2 && 2 >= 2 && 1 != 2", "true"),
        ("false && 1 / 0 == 1 || true || 1 / 0 == 1", "true"),
        ("a == a && a != b", "true"),
    ] {
        assert_eq!(output(&format!("print {expression}"), None), value, "{expression}");
    }
}

#[test]
fn optional_parts_may_be_left_out() {
    assert_eq!(output("def X() . print 1 -- no `main`\nX()", None), "1");
    assert_eq!(output("|k| (k ▷ {'a: print 1 'b: print 2}, k ◁ 'b)", None), "2");
    assert_eq!(output("|k||j| (k |> {'in: (j!3; inact),}, k<|'in; j?x' in print x')", None), "3");
    assert_eq!(output("if true then if false then print 1 else print 2", None), "2");
    assert_eq!(output("if false then if true then print 1 else print 2", None), "");
}

#[test]
fn a_restriction_takes_one_process() {
    let text =
        "(a b) accept (a, k) in k!1, (accept (a, k) in k!2), request (a, k) in k?x in print x";
    for seed in 0..10 {
        assert_eq!(output(text, Some(seed)), "2");
    }
}

#[test]
fn channels_and_variables_do_not_hide_each_other() {
    assert_eq!(output("|k| (k = 4 in k!k, k?k in print k)", None), "4");
}

#[test]
fn ill_formed_programs_are_refused() {
    for (text, parts) in [
        (
            "def X(port) . accept (prot, k) in inact X(a)",
            &["test:1:23", "`prot` is free", "`port`?"][..],
        ),
        ("def X() . k!1 main X()", &["test:1:11", "unbound channel `k`"]),
        ("|k| (k?x in x!1, k!a)", &["test:1:13", "`x` is not a channel"]),
        ("|k j| k!j", &["test:1:9", "`j` is a channel, not a value", "`request (a, j) in"]),
        ("def X(). inact def X(). inact X()", &["test:1:20", "declared twice"]),
        ("def X(a, a). inact X(1, 2)", &["test:1:10", "parameter `a`"]),
        ("|k| k |> {'a: inact, 'a: inact}", &["test:1:22", "label `'a`"]),
        ("def Loop(). inact Lop()", &["unknown process `Lop`", "`Loop`?"]),
        ("def X(a). inact X()", &["test:1:17", "takes 1 argument, not 0"]),
        ("print 9223372036854775808", &["test:1:7", "64 bits"]),
    ] {
        assert_rejected(text, parts);
    }
}

#[test]
fn each_declaration_reports_its_first_error() {
    let errors =
        check("def X() . print a + b\ndef Y() . k!1\ndef X() . inact\nmain Z()").unwrap_err();
    let places: Vec<_> =
        errors.split("error: ").skip(1).map(|error| error.split("test:").nth(1).unwrap()).collect();
    let places: Vec<_> = places.iter().map(|place| place.lines().next().unwrap()).collect();
    assert_eq!(places, ["1:17", "2:11", "3:5", "4:6"]);
}

#[test]
fn syntax_errors_say_what_was_expected() {
    for (text, parts) in [
        (
            "def X(). print 1; X() main X()",
            &["test:1:19", "found an instantiation", "`create`"][..],
        ),
        ("x = 1 in (print x, print x)", &["found a parallel composition"]),
        ("accept (a, k) k!1", &["test:1:15", "expected `in`"]),
        ("|k| k <| stop", &["test:1:10", "a label"]),
        ("print 1 +", &["expected an expression"]),
        ("|k| k |> { 'a: inact", &["test:1:10", "no matching `}`"]),
        ("|k| k <| ‘a", &["typographic single quote"]),
        ("", &["test:1:1", "a process"]),
    ] {
        assert_rejected(text, parts);
    }
}

#[test]
fn common_slips_get_advice() {
    assert_rejected("(print 1); print 2", &["test:1:10", "nothing can follow a group"]);
    assert_rejected("|k| (k |> {'a: print 1}; print 2, k <| 'a)", &["nothing can follow a group"]);
    assert_rejected("x = 1 in print y", &["nothing binds `y`, so it is a free name"]);
}
