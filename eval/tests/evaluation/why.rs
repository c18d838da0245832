//! Explanations and derivations.

use skelgen_eval::Interpretation;
use skelgen_runtime::why::{self, Explanation, Recording};

use crate::{BOTH, evaluator, results};

const TYPING: &str = r#"type ty = | Int | Bool | Fun (ty, ty)
type term = | Num int | Var string | Lam (string, ty, term) | App (term, term) | Neg term | Hole
val typeof (env: list<(string, ty)>) (e: term): ty = branch
  (** [T-Num] *) let Num _ = e in Int
or (** [T-Var] *) let Var x = e in find env x else $"{x} is unbound"
or (** [T-Lam] *) let Lam (x, t, body) = e in Fun (t, typeof ((x, t) :: env) body)
or (** [T-App] *) let App (f, a) = e in
  let Fun (from, to) = typeof env f else "this is no function" in
  let given = typeof env a in
  given == from;
  to
or (** [T-Neg] *) let Neg n = e in let Int = typeof env n in Int
end
val find (env: list<(string, ty)>) (x: string): ty =
  let (y, t) :: rest = env in if x == y then t else find rest x
syntax ty = | Fun (a, b) = a "->" b {right} > Int = "int" | Bool = "bool"
syntax term = | Lam (x, t, e) = "fun" x ":" t "." e > App (f, a) = f a {left}
  > Neg e = "~" e | Num n = n | Var x = x | Hole = "?" | e = "(" e ")"
"#;

/// The explanation, which must be the same under both interpretations.
#[track_caller]
fn explained(text: &str, goal: &str) -> Explanation {
    let evaluator = evaluator(text, goal);
    let [first, all] = BOTH.map(|how| why::explain(|| results(&evaluator, how)).1.unwrap());
    assert_eq!((first.to_string(), first.span()), (all.to_string(), all.span()));
    first
}

/// The headline for a term, and the text of the piece that it points at.
#[track_caller]
fn ill_typed(term: &str) -> (String, String) {
    let goal = format!("typeof [] ({term})");
    let explanation = explained(TYPING, &goal);
    (
        explanation.headline(),
        goal[explanation.span().unwrap().range()].trim_matches(['(', ')']).into(),
    )
}

#[test]
fn a_premise_without_words_is_named_with_its_rule_at_the_piece_that_it_is_about() {
    let (headline, piece) = ill_typed(r#"Lam ("b", Bool, App (Lam ("n", Int, Var "n"), Var "b"))"#);
    assert_eq!(headline, "the premise `given == from` of rule T-App (t.skel:11) fails");
    assert_eq!(piece, r#"Var "b""#);
}

#[test]
fn a_premise_speaks_in_its_own_words_for_the_helpers_that_it_calls() {
    assert_eq!(ill_typed("App (Num 1, Num 2)"), ("this is no function".into(), "Num 1".into()));
    assert_eq!(ill_typed("App (Hole, Num 2)"), ("this is no function".into(), "Hole".into()));
    assert_eq!(ill_typed(r#"Neg (Var "y")"#), ("y is unbound".into(), r#"Var "y""#.into()));
}

#[test]
fn a_message_does_not_speak_for_a_fault_in_a_smaller_piece() {
    let (headline, piece) = ill_typed(r#"App (Neg (Lam ("x", Int, Num 1)), Num 2)"#);
    assert_eq!(headline, "the premise `let Int = typeof env n` of rule T-Neg (t.skel:13) fails");
    assert_eq!(piece, r#"Lam ("x", Int, Num 1"#);
    let (headline, piece) = ill_typed("Neg Hole");
    assert!(headline.starts_with("no rule of `typeof` (t.skel:4) applies to "), "{headline}");
    assert_eq!(piece, "Hole");
}

const STEPS: &str = "type e = | Num int | Truth bool | Add (e, e)
val step (t: e): e = branch
  (** [Left] *) let Add (a, b) = t in Add (step a, b)
or (** [Right] *) let Add (Num m, b) = t in let next = step b in Add (Num m, next)
or (** [Sum] *) let Add (Num m, Num n) = t in Num (m + n)
end
val count (n: int): int = if n == 0 then int::div 1 n else count (n - 1)
val nest (n: int): int = if n == 0 then int::div 1 n else 1 + nest (n - 1)";

#[test]
fn the_report_has_the_values_and_the_path() {
    let expected = "the premise `let next = step b` of rule Right (t.skel:5) fails
  where b = Truth True
  because no rule of `step` (t.skel:3) applies to `Truth True`
  in step (Add (Num 1, Truth True))  by Right (t.skel:5)
  in step (Add (Add (Num 1, Truth True), Num 2))  by Left (t.skel:4)";
    assert_eq!(
        explained(STEPS, "step (Add (Add (Num 1, Truth True), Num 2))").to_string(),
        expected
    );
}

#[test]
fn a_long_path_is_cut_to_a_screen_and_a_loop_keeps_no_turns() {
    for (goal, kept, shown, omitted) in [("nest 500", 501, 10, 491), ("count 5000", 65, 4, 4997)] {
        let explanation = explained(STEPS, goal);
        let (notes, omitted) = (explanation.notes(), format!("in {omitted} more calls"));
        assert!(notes.len() == 2 + shown && notes.contains(&omitted), "{explanation}");
        assert_eq!(explanation.path().count(), kept);
    }
}

#[test]
fn a_call_that_had_a_result_is_not_blamed_after_backtracking_into_it() {
    let text = "val digit (_: ()): int = branch 1 or 2 or let 3 = 4 in 3 end
        val large (_: ()): int = let n = digit () in n > 5; n";
    let explanation = explained(text, "large ()");
    assert_eq!(explanation.premise().unwrap().text, "n > 5");
    assert_eq!(explanation.variables(), [("n", "1".into())]);
}

#[test]
fn every_rule_is_listed_with_why_it_failed() {
    let evaluator = evaluator(STEPS, "step (Add (Truth True, Num 1))");
    let recording = Recording::default().with_every_rule();
    let record = why::record(recording, || results(&evaluator, Interpretation::First)).1;
    let lines = record.explanations[0].every_rule();
    let starts = [
        "step (Add (Truth True, Num 1)) fails",
        "  `Add (step a, b)` has no result in rule Left (t.skel:4)",
        "    step (Truth True) fails",
        "      the premise `let Add (a, b) = t` of rule Left (t.skel:4) fails, where t = Truth True",
        "      the premise `let Add (Num m, b) = t` of rule Right",
        "      the premise `let Add (Num m, Num n) = t` of rule Sum",
        "  the premise `let Add (Num m, b) = t` of rule Right",
        "  the premise `let Add (Num m, Num n) = t` of rule Sum",
    ];
    assert_eq!(lines.len(), starts.len(), "{lines:#?}");
    assert!(lines.iter().zip(starts).all(|(line, start)| line.starts_with(start)), "{lines:#?}");
}

#[test]
fn a_derivation_can_leave_out_the_helpers() {
    let evaluator = evaluator(TYPING, r#"list::map (typeof [("x", Int)]) [Neg (Var "x"), Num 1]"#);
    let (_, derivations) = why::derive(|| results(&evaluator, Interpretation::First));
    let outline = |rules_only: bool| -> Vec<String> {
        let calls = derivations.iter().flat_map(|derivation| derivation.calls(rules_only));
        let rule =
            |call: &why::Derivation| call.rules().first().map_or("helper", |rule| rule.owner);
        calls.map(|(depth, call)| format!("{depth} {}", rule(call))).collect()
    };
    assert_eq!(outline(false), ["0 T-Neg", "1 T-Var", "2 helper", "0 T-Num"]);
    assert_eq!(outline(true), ["0 T-Neg", "1 T-Var", "0 T-Num"]);
}
