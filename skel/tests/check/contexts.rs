//! `context` declarations.

use skelgen_eval::Interpretation;
use skelgen_runtime::why;

use crate::{gives, results, said, says};

const SUMS: &str = "open std
    type e = | N int | Add (e, e) | Call (string, list<e>) | Block s
    type s = | Skip | Seq (s, s) | Do e
    val value (e: e): bool = match e with | N _ -> true | _ -> false end
    val add (Add (N m, N n): e): e = N (m + n)
    val two: e = Add (N 1, N 1)\n";

#[track_caller]
fn all(contexts: &str, goal: &str) -> Vec<String> {
    results(&format!("{SUMS}{contexts}"), goal, Interpretation::All)
}

#[test]
fn a_split_gives_every_decomposition_and_plugs_back() {
    let context = "context c of e = □ | Add (□, _) | Add (value, hole)";
    assert_eq!(
        all(context, "c::split (Add (two, N 3))"),
        [
            "(Hole, Add (Add (N 1, N 1), N 3))",
            "(Add_1 (Hole, N 3), Add (N 1, N 1))",
            "(Add_1 (Add_1 (Hole, N 1), N 3), N 1)",
            "(Add_1 (Add_2 (Hole, N 1), N 3), N 1)",
        ]
    );
    assert_eq!(
        all(context, "let t = Add (two, two) in let (k, r) = c::split t in c::plug k r == t"),
        ["True"; 4]
    );
    assert_eq!(
        all(context, "let c::Add_2 (k, _) = c::Add_2 (c::Hole, two) in c::plug k (N 0)"),
        ["N 0"]
    );
}

#[test]
fn a_rule_is_tried_in_each_hole_under_both_interpretations() {
    let context = "context c of e = Add (□, _) | Add (_, □)";
    assert_eq!(
        all(context, "c::reduce add (Add (two, two))"),
        ["Add (N 2, Add (N 1, N 1))", "Add (Add (N 1, N 1), N 2)"]
    );
    let text = format!("{SUMS}{context}");
    gives(&text, "c::reduce add (Add (N 0, two))", "Add (N 0, N 2)");
    gives(&text, "c::find (\\(N n) -> n > 0; n) (Add (N 0, N 7))", "(Add_2 (Hole, N 0), 7)");
}

#[test]
fn a_hole_may_lie_in_a_list() {
    let text = format!(
        "{SUMS} context c of e = Call (\"f\", [value..., □, _...]) | Call (\"g\", [□]) | Call (\"h\", [_…, Add (□, N _)])"
    );
    let step =
        |call: &str| results(&text, &format!("c::reduce add (Call {call})"), Interpretation::All);
    assert_eq!(
        step(r#"("f", [N 1, N 0, two, two])"#),
        [r#"Call ("f", [N 1, N 0, N 2, Add (N 1, N 1)])"#]
    );
    assert_eq!((step(r#"("g", [two])"#).len(), step(r#"("g", [two, two])"#).len()), (1, 0));
    assert_eq!(step(r#"("h", [Add (two, N 0), Add (two, N 0)])"#).len(), 1);
    gives(
        &text,
        r#"let (k, r) = c::find add (Call ("f", [N 1, N 0, two])) in c::plug k r"#,
        r#"Call ("f", [N 1, N 0, N 2])"#,
    );
}

#[test]
fn contexts_nest_across_types() {
    let contexts = "type config = (store: int, threads: bag<s>)
        val done (s: s): () = branch let Skip = s in () or let Skip = s in () end
        context in_e of e = Add (□, _) | Block in_s
        context in_s of s = Seq (□, _) | Seq (done, □) | Do in_e
        context pool of config = (threads = [_..., in_s, _...])";
    let threads = "bag::of_list [Seq (Skip, Do (Block (Do two))), Do two]";
    assert_eq!(
        all(
            contexts,
            &format!("bag::to_list (pool::reduce add (store = 0, threads = {threads})).threads")
        ),
        [
            "[Seq (Skip, Do (Block (Do (N 2)))), Do (Add (N 1, N 1))]",
            "[Seq (Skip, Do (Block (Do (Add (N 1, N 1))))), Do (N 2)]"
        ]
    );
    let statements =
        "context in_e of e with s = Block in_s context in_s of s = Seq (□, _) | Do in_e";
    assert_eq!(
        all(statements, "(in_e::split (Block (Do (Block Skip)))).2"),
        ["Do (Block Skip)", "Skip"]
    );
}

#[test]
fn a_derivation_shows_the_tests_of_a_frame_beside_the_rule() {
    let context = "context c of e = Add (value, □) val step (t: e): e = c::reduce add t";
    let (_, derivations) = why::derive(|| all(context, "step (Add (N 5, two))"));
    let premises: Vec<String> = derivations[0].premises().iter().map(|it| it.result()).collect();
    assert_eq!(premises, ["True", "N 2"]);
}

#[test]
fn a_term_may_hold_a_context() {
    let text = "open std
        type e = | Var string | App (e, e) | Continuation k
        context k of e = App (□, _)
        binding e = | Var x variable";
    gives(
        text,
        r#"e::subst (Continuation (k::App_1 (k::Hole, Var "x"))) "x" (Var "y")"#,
        r#"Continuation (App_1 (Hole, Var "y"))"#,
    );
}

#[test]
fn mistakes_in_a_context_are_explained() {
    for (context, message) in [
        ("context c of e = Add (_, _)", "exactly one hole"),
        ("context c of e = Add (□, □)", "exactly one hole"),
        ("context c of e = Call (_, [□...])", "exactly one hole"),
        ("context c of e = Call (_, [_, □])", "cannot have this list"),
        ("context c of e = Mul (□, _)", "`e` has no constructor `Mul`"),
        ("context c of e = Add (□, _, _)", "a tuple of another size"),
        ("context c of e = Add (v, □)", "`_` is any part"),
        ("context c of e = Add (1, □)", "expected `e`, found `int`"),
        ("context c of e = Call (value, [□])", "no test of this `string`"),
        ("context c of e = Block □", "expected `s`, found a context of `e`"),
        ("context c of e with s = Add (□, _)| □", "has one for `s`"),
        ("context c of e = Add (□, _) context d of e = c", "something around its hole"),
        ("context c of unknown = Add (□, _)", "unknown type"),
        ("context s of e = Add (□, _)", "declared twice"),
    ] {
        let text = format!("{SUMS}{context} val f (t: e): e = c::reduce add t");
        says(&text, &[message]);
        assert_eq!(said(&text).matches("error:").count(), 1, "{}", said(&text));
    }
}
