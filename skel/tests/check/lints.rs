//! Warnings about rules that silently test nothing.

use skelgen_skel::{Source, check};

use crate::{said, says};

fn rule(body: &str) -> String {
    format!(
        "open std type answer = | True | False
        val agree (a: nat) (b: nat): () = a == b; ()
        val test (n: int): result<int, string> = Ok n
        val ask (n: int): answer = True
        val f (n: int): result<int, string> = {body}"
    )
}

#[test]
fn a_premise_that_tests_nothing_is_a_warning_with_the_fix() {
    for (premise, message, fix) in [
        ("agree Z;", "still waits for an argument", "missing argument, of type `nat`"),
        ("let _ = agree Z in", "still waits for an argument", "missing argument"),
        ("fails agree Z;", "still waits for an argument", "missing argument"),
        ("int::lt n 1;", "this `bool` is thrown away", "`when ...;`"),
        ("Ok (n < 1) ;?", "this `bool` is thrown away", "`let True = ... in`"),
        ("ask n;", "even if it is `False`", "`let True = ... in`"),
        ("test n;", "even if it is `Err`", ";? k"),
        ("int::checked_add n n;", "even if it is `None`", "`let Some _ = ... in`"),
        ("let true = n < 1 in", "`true` is a new variable", "the constructor is `True`"),
        ("let (none, _) = (list::lookup [] n, n) in", "`none` is a new variable", "`None`"),
        ("let m = n + 1 in let m = n * 2 in", "not compared with the earlier", "`m == m';`"),
    ] {
        says(&rule(&format!("{premise} Ok n")), &["warning", message, fix]);
    }
}

#[test]
fn what_is_meant_gets_no_warning() {
    for premise in [
        "agree Z Z;",
        "n < 1;",
        "let _ = test n in",
        "test n ;?",
        "let n = n + 1 in let n = n * 2 in",
        "let m = n in let m = m + 1 else \"no\" in",
        "match n with | m when m > 0 -> let m = n in () | _ -> () end;",
        "match? n with | 0 -> () end;",
    ] {
        assert_eq!(said(&rule(&format!("{premise} Ok n"))), "");
    }
}

#[test]
fn a_guarded_arm_covers_nothing() {
    says(
        &rule("match n with | m when m > 0 -> Ok m end"),
        &["no arm without a guard fits `_`", "`match?`"],
    );
    says(&rule("match n with | _ -> Ok n | m when m > 0 -> Ok m end"), &["never reached"]);
}

#[test]
fn the_text_of_a_rule_ends_before_the_next_comment() {
    let comment = "words ".repeat(100);
    let text = format!(
        "type t = | A | B
        (** [Whole] *) val f (x: t): t = match x with (** [Arm] *) | A -> B
        (* {comment} *) (* {comment} *) | B -> A end
        (** {comment} *) val g: t = A"
    );
    let (semantics, _) = check(Source::new("t.skel", &text)).unwrap();
    let rules = semantics.described_rules();
    assert_eq!(&text[semantics.rules[0].span.range()].rsplit('|').next(), &Some(" B -> A end"));
    assert_eq!(rules[1].text, "A -> B");
}
