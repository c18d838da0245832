//! What the front end accepts, and how it words what it does not.

mod binders;
mod contexts;
mod de_bruijn;
mod language;
mod lints;
mod notation;
mod numbers;
mod syntax;
mod testing;

use skelgen_eval::{Evaluator, Interpretation};
use skelgen_skel::{Semantics, Source, check};

const NAT: &str = "type nat = | Z | S nat\n";

fn said(text: &str) -> String {
    match check(Source::new("t.skel", &format!("{NAT}{text}"))) {
        Ok((_, diagnostics)) | Err(diagnostics) => diagnostics.to_string(),
    }
}

#[track_caller]
fn says(text: &str, parts: &[&str]) {
    let said = said(text);
    for part in parts {
        assert!(said.contains(part), "no {part:?} in:\n{said}");
    }
}

#[track_caller]
fn results(text: &str, goal: &str, interpretation: Interpretation) -> Vec<String> {
    let (semantics, _) = check(Source::new("t.skel", &format!("{NAT}{text}"))).unwrap();
    results_in(&semantics, goal, interpretation)
}

#[track_caller]
fn results_in(semantics: &Semantics, goal: &str, interpretation: Interpretation) -> Vec<String> {
    let source = Source::new("goal", goal);
    let evaluator =
        Evaluator::with_goal(semantics, &source, semantics.skeleton(&source, None).unwrap());
    let mut search = evaluator.goal(interpretation);
    std::iter::from_fn(|| search.next_result().unwrap()).map(|value| format!("{value:?}")).collect()
}

#[track_caller]
fn gives(text: &str, goal: &str, result: &str) {
    assert_eq!(results(text, goal, Interpretation::First), [result]);
}

#[test]
fn both_dialects_mean_the_same() {
    let older = "type pair := (nat, nat)
        val with_it<a, b> (x: a) (k: a → b): b = k x
        binder @ := with_it
        val f (n: nat): pair = let m =@ S n in let g = λx:nat → (x, m) in g n";
    let current = "type pair = (nat, nat)
        val with_it<a, b> ((x: a), (k: a -> b)): b = k x
        binder @ = with_it
        val f (n: nat): pair = let m =%with_it S n in n ;@ let g (x: nat) = (x, m) in g n";
    gives(older, "f Z", "(Z, S Z)");
    gives(current, "f Z", "(Z, S Z)");
}

#[test]
fn our_additions_evaluate() {
    gives("open std", r#"list::map (\n -> int::mul n -2) [1, 2_000]"#, "[-2, -4000]");
    gives("open std", r#"match ["a\n", "\u{e9}"] with | [_, "é"] | [] -> S Z | _ -> Z end"#, "S Z");
    gives("open std", "let x =? Ok 1 in (Err x: result<(), int>) ;? Ok x", "Err 1");
    gives(
        "require queue",
        "queue::pop (queue::push (queue::push queue::empty Z) (S Z))",
        "Some (Z, <S Z>)",
    );
    gives(
        "type p = (x: nat, y: (nat, nat))",
        "let r = (y = (Z, S Z), x = Z) in r ← (x = r.y.2)",
        "(x = S Z, y = (Z, S Z))",
    );
}

#[test]
fn own_declarations_win_over_the_standard_library() {
    gives(
        "open std type list<a> = | Nil | Cons (a, list<a>)",
        "(Cons (Z, Nil), [Z])",
        "(Cons (Z, Nil), [Z])",
    );
}

#[test]
fn a_parameter_fails_as_soon_as_its_argument_is_given() {
    gives("val f (S n: nat) (m: nat): nat = m", "branch let g = f Z in Z or S Z end", "S Z");
}

#[test]
fn only_the_full_interpretation_backtracks() {
    let goal = "let S n = branch Z or S Z or S (S Z) end in n";
    assert!(results("", goal, Interpretation::First).is_empty());
    assert_eq!(results("", goal, Interpretation::All), ["Z", "S Z"]);
}

#[test]
fn several_errors_are_reported_with_suggestions() {
    let text = "val double (count: nat): nat = S (S cuont)\nval one: nta = Z\nval two: nat = S ()";
    says(
        text,
        &[
            "t.skel:2:37",
            "did you mean `count`?",
            "t.skel:3:10",
            "did you mean `nat`?",
            "t.skel:4:18",
            "expected `nat`, found `()`",
        ],
    );
    assert_eq!(said(text).matches("error:").count(), 3);
}

#[test]
fn a_syntax_error_does_not_hide_the_next() {
    says(
        "val f (n: nat): nat = let m = n m\nval g (n: nat) nat = n",
        &["`in`", "t.skel:3:1", "t.skel:3:16", "`:`, found `nat`"],
    );
}

#[test]
fn unclosed_things_are_blamed_where_they_open() {
    says(
        "val f (n: nat): nat = S (S n\nval g: nat",
        &["this `(` has no matching `)`", "t.skel:2:25"],
    );
    says(
        "val f (n: nat): nat = match n with | Z -> Z",
        &["this `match` has no matching `end`", "t.skel:2:23"],
    );
    says("(* one (* two *)", &["never closed", "t.skel:2:1"]);
    says("val s: nat = \"abc\nval t: nat", &["not closed on its line", "t.skel:2:14"]);
}

#[test]
fn what_is_not_read_is_named() {
    says("val f: n:nat -> nat = n", &["oldest dialect", "t.skel:2:8"]);
    says("val f: g:(nat -> nat) -> n:nat -> nat = g n\nval h: nat", &["oldest dialect"]);
    says("val match: nat", &["t.skel:2:5", "`match` is a reserved word"]);
    says("val f (_: ()): nat = let x : nat in x", &["existentials", "t.skel:2:26"]);
    says("val f (n: nat): nat = let n’ = n in n", &["typographic single quote (U+2019)"]);
}

#[test]
fn ill_formed_declarations_are_refused() {
    for (text, message) in [
        ("type a = (nat, b) type b = a -> nat", "defined in terms of itself"),
        ("val a: nat = S b val b: nat = a", "the constant `a` is defined in terms of itself"),
        ("val f (n: nat): nat = n val a: nat = f Z", "must be a term"),
        ("type t = | Z", "the constructor `Z` is declared twice"),
        ("type t<a, a>", "declared twice"),
        ("val f (n: nat<nat>): nat = Z", "takes 0 type arguments"),
        ("val f (n): nat = Z", "needs its type"),
        ("val f ((n, n): (nat, nat)): nat = n", "bound twice"),
        ("val f (n: nat): nat = match n with | Z | S m -> Z end", "every alternative"),
        ("val f (n: nat): nat = S", "needs a payload"),
        ("val f (n: nat): nat = f n n", "one too many"),
        ("val f (n: (nat, nat)): nat = n.3", "no component 3"),
        ("val f (n: nat): nat = let m =%f n in m", "a binder takes a value and a function"),
        ("type p = (x: nat) type q = (y: nat) val a: p = (x = Z, y = Z)", "`p` has no field `y`"),
        ("require list val a: list::list<nat> = Nil", "did you mean `list::Nil`?"),
        ("val a: int::int", "not imported"),
        ("open lsit", "did you mean `list`?"),
        ("open map open table val a: nat = size", "two opened modules"),
        ("val a: nat = 99999999999999999999", "does not fit in 64 bits"),
        ("val f (_: ()): nat = let g = \\x -> x x in Z", "expected"),
    ] {
        says(text, &[message]);
    }
}

#[test]
fn matches_are_linted() {
    let matching =
        |arms: &str| format!("val f (a: nat) (b: nat): nat = match (a, b) with {arms} end");
    says(
        &matching("| (Z, _) -> a | (S Z, Z) -> a | (_, S _) -> a"),
        &["warning", "no arm fits `(S (S _), Z)`"],
    );
    says(
        &matching("| (Z, _) -> a | (S _, _) -> a\n| (_, Z) -> a"),
        &["never reached", "t.skel:3:3"],
    );
    assert_eq!(said(&matching("| (Z, Z) | (S _, S _) -> a | (Z, S _) -> a | (S _, Z) -> b")), "");
}

#[test]
fn rules_are_the_labelled_ones_or_else_all() {
    let names = |text: &str| {
        let (semantics, _) = check(Source::new("t.skel", &format!("{NAT}{text}"))).unwrap();
        semantics.rules.iter().map(|rule| rule.name.clone()).collect::<Vec<_>>()
    };
    let text = "(** [f n] is small. *)\nval f (n: nat): nat = match n with | Z -> Z\n ARM | S m -> branch m or f m end end";
    assert_eq!(names(&text.replace("ARM", "")), ["f/Z", "f/S/1"]);
    assert_eq!(names(&text.replace("ARM", "(** [F-Succ] *)")), ["F-Succ"]);
}

#[test]
fn hostile_shapes_are_refused_or_read_quickly() {
    let nested =
        |depth: usize| format!("val a: nat = {}Z{}", "S (".repeat(depth), ")".repeat(depth));
    assert_eq!(said(&nested(1_000)), "");
    says(&nested(5_000), &["nested more deeply than the limit"]);
    says(&format!("val a: nat = {}", "(".repeat(200)), &["no matching"]);
    says(&"(*".repeat(10_000), &["never closed"]);
    let doubling: String = (0..80).map(|n| format!("type t{} = (t{n}, t{n})\n", n + 1)).collect();
    says(&format!("type t0 = nat\n{doubling}"), &["more than 10000 parts"]);
    says(
        &format!("val f (x: nat): nat = {} Z", "let x = (x, x) in ".repeat(80)),
        &["more than 10000 parts"],
    );
}

#[test]
fn a_default_body_is_run_and_has_one_result() {
    let text = "val default pick (n: nat): nat = branch n or S n end  val default one: nat = S Z";
    gives(text, "pick one", "S Z");
    assert_eq!(results(text, "pick Z", Interpretation::All), ["Z"]);
    gives("val default (n: nat): nat = S n  val default default_2: nat = Z", "default Z", "S Z");
    says("val default f: nat -> nat", &["`f` is declared with `default` but has no body", ":2:13"]);
}
