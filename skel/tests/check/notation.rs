//! Operators, conditions, guards, premises, strings and Unicode names.

use skelgen_eval::Interpretation;
use skelgen_skel::{Source, check};

use crate::{gives, results, said, says};

#[track_caller]
fn all(text: &str, goal: &str) -> String {
    results(text, goal, Interpretation::All).join("; ")
}

#[test]
fn operators_have_the_usual_precedence() {
    for (goal, result) in [
        ("1 + 2 * 3 - 4 / 2 % 3", "5"),
        ("10 - 3 - 2", "5"),
        ("let x = 4 in -x * - 2 - -1", "9"),
        ("1 + 1 :: 3 :: [4] ++ [5]", "[2, 3, 4, 5]"),
        (r#""a" ++ "b" == "ab" && 1 < 2 || 1 / 0 == 1"#, "True"),
        ("1 > 2 && 1 / 0 == 1", "False"),
        ("[1 ≠ 1, 1 ≤ 1 ∧ 2 ≥ 3, ¬true ∨ true]", "[False, False, True]"),
        ("[Z < S Z, S Z <= Z, [2] > [1, 5], Z != Z, Z >= Z]", "[True, False, True, False, True]"),
        ("not list::is_empty [1] && not (1 == 2)", "True"),
        ("list::map not [true]", "[False]"),
        ("(\\a b -> a - b) 5 3", "2"),
        ("let (a, b) = (1, 2) in (a < b, b >= a, a == b)", "(True, True, False)"),
        ("if 1 < 0 then 1 else if false then 2 else let y = 3 in y + 1", "4"),
        ("1 + if true then 2 else 3 * 5", "3"),
        (r#"if true then let s = "a" in s else "b""#, r#""a""#),
    ] {
        gives("open std", goal, result);
    }
    gives("", "1 + 2 < 4", "True");
    gives("open bool open int", "(not lt 2 1, not True)", "(True, False)");
    assert_eq!(all("", "1 / 0"), "");
}

#[test]
fn misused_operators_are_explained() {
    for (body, message) in [
        ("1 < n < 3", "cannot be chained"),
        ("f (n-1)", "write `- 1` with a space"),
        ("Z + Z; n", "works on the standard numbers, not on `nat`"),
        (r#"string::length ("a" + "b")"#, "`++` joins strings and lists"),
        ("let xs = [] in list::length (n::xs)", "`x :: xs` with spaces"),
        ("(n < n, n > n).1; n", "put the comparison in parentheses"),
        ("let rec g = 1 in g", "only a function can be recursive"),
        ("(n == 1 : ()); n", "`when c` fails unless"),
    ] {
        says(&format!("open std val f (n: int): int = {body}"), &[message]);
    }
}

#[test]
fn older_files_keep_their_names() {
    let text = "type b = | Yes | No  type p = (when: nat, else: nat)
        val if<a> (c: b) (then: a) (else: a): a = match c with | Yes -> then | No -> else end
        val true: b = No
        val not (otherwise: b): b = branch if otherwise No Yes or otherwise end
        val fails (as: nat): nat = let rec (S when: nat) = when in match S as with | S as -> rec as end
        val fail (language: nat): nat = (when = language, else = Z).when";
    gives(text, "if (not true) (fails (S (S Z))) (fail Z)", "S Z");
    gives("open std val f<t> (x: t): t = x", "(f -1, f < int > 2, f-3)", "(-1, 2, -3)");
    let binders =
        "val k<a> (x: a) (f: a -> a): a = f x binder + := k binder *if := k binder $ := k";
    gives(binders, r#"let x =+ "{" in x ;*if let y =$"{x}" in y"#, r#""{x}""#);
}

#[test]
fn an_opened_declaration_keeps_a_keyword_a_name() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().join("root.skel");
    std::fs::write(
        folder.path().join("m.skel"),
        "val if (a: ()) (b: ()): () = a val when: () = ()",
    )
    .unwrap();
    std::fs::write(&root, "open m val f (u: ()): () = if when u").unwrap();
    check(Source::read(&root).unwrap()).unwrap();
    std::fs::write(&root, "require m val f (u: ()): () = if true then m::if u u else m::when")
        .unwrap();
    check(Source::read(&root).unwrap()).unwrap();
}

#[test]
fn if_works_beside_names_then_and_else() {
    let text = "val pick (then: nat) (else: nat): nat = if (then) == Z then (else) else (then)";
    gives(text, "pick Z (S Z)", "S Z");
    says(
        "val when: nat = Z val f (n: nat): nat = if n == Z then n else n val g (n: nat): nat = match n with | m when m == Z -> Z end",
        &["so it is no keyword here"],
    );
}

#[test]
fn a_false_guard_passes_on_to_later_arms() {
    let text = "open std
        val f (xs: list<int>): (int, list<int>) =
          match xs with
          | [] -> (0, [])
          | x :: (y :: _ as rest) when x < y -> (1, rest)
          | [7] | _ :: 7 :: _ as whole -> (2, whole)
          | x :: _ when x > 5 -> when x > 9; (3, [])
          | _ -> (4, [])
          end";
    assert_eq!(said(text), "");
    gives(
        text,
        "list::map f [[], [1, 2], [8, 7], [10], [2, 1]]",
        "[(0, []), (1, [2]), (2, [8, 7]), (3, []), (4, [])]",
    );
    assert_eq!(all(text, "f [6]"), "");
    gives(
        text,
        "let (a, b) = (1, 2) in match a with | c when a < b -> c > 0 | _ -> false end",
        "True",
    );
}

#[test]
fn guards_agree_with_conditionals_whether_or_not_later_arms_are_repeated() {
    let arms = [
        ("(0, _)", "b > 0"),
        ("(_, 1 | 2)", "a > 1"),
        ("(1, 1) as both", "both == (1, 1)"),
        ("(a, 0)", "a != 1"),
        ("(2, _)", "true"),
    ];
    // A lambda keeps an arm from being repeated.
    for body in ["N", "(\\n -> n) N"] {
        let body = |index: usize| body.replace('N', &index.to_string());
        let (mut guarded, mut ordered) = (String::new(), String::new());
        for (index, (pattern, guard)) in arms.iter().enumerate() {
            guarded += &format!("| {pattern} when {guard} -> {} ", body(index));
            ordered += &format!("let {pattern} = (a, b) in when {guard}; {index} otherwise ");
        }
        let each = |rule: String| {
            all(
                "open std",
                &format!(
                    "let (a, b) = (list::choose [0, 1, 2, 3], list::choose [0, 1, 2, 3]) in {rule}"
                ),
            )
        };
        assert_eq!(
            each(format!("match (a, b) with {guarded} | _ -> {} end", body(9))),
            each(format!("branch {ordered} 9 end"))
        );
    }
}

#[test]
fn the_sides_of_a_final_if_are_rules() {
    let text = "val f (u: ()): () = if u == u then u else u";
    let (semantics, _) = check(Source::new("t.skel", text)).unwrap();
    assert!(semantics.rules.iter().map(|rule| &rule.name).eq(["f/then", "f/else"]));
}

#[test]
fn local_functions_may_recurse() {
    let body = "let rec outer (i: int) total : list<a> =
          let rec inner = \\j -> if j == 0 then outer (i - 1) total else item :: inner (j - 1) in
          if i == 0 then total else list::fold (\\(_, g) -> g i) [] [inner] in
        outer n []";
    let text = format!("open std val triangle<a> (item: a) (n: int): list<a> = {body}");
    gives(&text, "triangle Z 3", "[Z, Z, Z, Z, Z, Z]");
    let (semantics, _) = check(Source::new("t.skel", &text)).unwrap();
    let lifted = semantics.values.iter().filter(|value| value.is_local());
    assert!(lifted.map(|value| &value.name).eq(["triangle.outer", "triangle.outer.inner"]));
    gives("", "let rec sum n = if n == 0 then 0 else n + sum (n - 1) in sum 4", "10");
}

#[test]
fn conditions_are_premises() {
    let text = "open std val small (n: int): bool = n < 3
        val half (n: int): int = n % 2 == 0; n / 2";
    let among =
        |premise: &str| all(text, &format!("let n = list::choose [1, 2, 3, 4] in {premise}; n"));
    assert_eq!(among("n > 2"), "3; 4");
    assert_eq!(among("when small n"), "1; 2");
    assert_eq!(among("not small n"), "3; 4");
    assert_eq!(among("fails half n"), "1; 3");
    assert_eq!(among(r#"small n else "large""#), "1; 2");
    assert_eq!(among(r#"half n else $"{n} is odd""#), "2; 4");
    assert_eq!(among(r#"if n == 1 then () else if small n then fail else fail "large""#), "1");
}

#[test]
fn otherwise_commits_under_all_results() {
    let choose = "open std val from (n: int): int = branch n or from (n + 1) end";
    assert_eq!(all(choose, "branch fail or 1 or 2 otherwise 3 otherwise 4 end"), "1; 2");
    assert_eq!(all(choose, "branch fail otherwise 3 or 4 otherwise 5 end"), "3; 4");
    assert_eq!(all(choose, "let 2 = branch 1 otherwise 2 end in 0"), "");
    assert_eq!(
        all(choose, "(branch 1 or 2 otherwise 3 end, branch 4 otherwise 5 end)"),
        "(1, 4); (2, 4)"
    );
    assert_eq!(all(choose, "(fails from 0, not fails from 0, fails fail)"), "(False, True, True)");
}

#[test]
fn a_message_leaves_the_results_alone() {
    let goal = r#"let (S a, b) = list::choose [(Z, 1), (S Z, 2), (S Z, 3)] else "no" in (a, b)"#;
    assert_eq!(all("open std", goal), "(Z, 2); (Z, 3)");
    assert_eq!(all("", r#"let S n = Z else "zero" in n"#), "");
    gives("", r#"if true then 1 == 1 else "unequal"; "a" else "b""#, r#""a""#);
}

#[test]
fn only_marked_strings_interpolate() {
    let goal = r#"let s = "é" in ("{s}", $"{s}{{{1 + 1}}}\u{21} {S Z} {[s]}", $"", list::map (\x -> $"{x}") [s])"#;
    gives("open std", goal, r#"("{s}", "é{2}! S Z [\"é\"]", "", ["é"])"#);
    gives("", r#"let when = 1 in $"{when} {if when == 1 then "a" else "b"}""#, r#""1 a""#);
    says(r#"val f (n: nat): nat = $"{m}""#, &["unknown name `m`", "t.skel:2:26"]);
}

#[test]
fn names_may_be_unicode() {
    let text = "type état = | Écrit nat val f (Γ: nat) (τ₁: nat) (σ': nat): (nat, nat, état) = (Γ, τ₁, Écrit σ')";
    gives(text, "f Z (S Z) Z", "(Z, S Z, Écrit Z)");
    gives("", "let (e\u{301}, \u{b5}, ϕ) = (1, 2, 3) in (\u{e9}, \u{3bc}, φ)", "(1, 2, 3)");
    gives("", "let (α, a, σ, o, τ₁, τ1) = (1, 2, 3, 4, 5, 6) in (λx → x) τ₁", "5");
    says("val f (a: nat) (\u{430}: nat): nat = a", &["looks like `a`", "\\u{430}"]);
    says("val f (a\u{200d}b: nat): nat = Z", &["invisible character"]);
}

#[test]
fn habits_from_other_languages_get_the_skel_spelling() {
    let in_body = [
        ("fun x -> x", "`\\x -> body`"),
        ("|x| x", "`\\x -> body`"),
        ("List.length n", "`list::name`"),
        ("let m = n\n  let k = m in k", "this `let` has no `in`"),
        ("let m = n; m", "this `let` has no `in`"),
        ("match n with | Z -> Z", "no matching `end`"),
        ("match n with | Z => Z end", "`->` before its body"),
        ("match n { Z => Z }", "match e with"),
        ("case n of Z -> Z", "match e with"),
        ("n -- the same", "(* ... *)"),
        ("n // the same", "(* ... *)"),
        ("if n = Z then n else n", "`==` tests"),
        ("if n <> Z then n else n", "`!=` tests"),
        ("if n == Z then n", "needs its `else`"),
        ("let rec g x = x and h y = y in n", "defines one function"),
        ("Just n", "`Some x` or `None`"),
        ("failwith \"no\"", "fail \"message\""),
    ];
    for (body, help) in in_body {
        says(&format!("open std\nval f (n: nat): nat =\n  {body}"), &[help]);
    }
    for (text, help) in [
        ("type t = | C of nat", "without `of`"),
        ("type t = | C (nat * nat)", "`(t, u)`"),
        ("type t = nat list", "`list<t>`"),
        ("val f (n: nat): nat = let = n in n", "expected `rec` or a pattern"),
        ("type 'a t", "without a quote"),
        ("val f (n: Int): nat = Z", "lower case"),
        ("val f n = n", "`val f (x: t): u = ...`"),
        ("let f n = n", "`val f (x: t): u = ...`"),
        ("data T = A", "`type t = | A"),
        ("-- numbers\nval z: nat", "(* ... *)"),
    ] {
        says(text, &[help]);
    }
}

#[test]
fn long_rows_are_refused_or_read_quickly() {
    let body = |body: String| format!("val f (n: nat): nat = {body}");
    says(&body(format!("{} 1; n", "1 + ".repeat(5_000))), &["nested more deeply"]);
    says(&body(format!("{} n", "if true then n else ".repeat(5_000))), &["nested more deeply"]);
    says(
        &body(format!("match n with {} end", "| m when m == Z -> m ".repeat(5_000))),
        &["nested more deeply"],
    );
    let nested = (0..40)
        .fold("n".to_string(), |inner, _| format!("$\"{{if true then \"a\" else {inner}}}\""));
    says(&body(nested), &["expected `nat`, found `string`"]);
}
