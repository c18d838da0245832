//! `binding` declarations: the shapes that they cover, the names that they choose, their errors.

use skelgen_eval::Evaluator;
use skelgen_skel::{Source, check};

use crate::{gives, said, says};

const LAMBDA: &str = "open std
    type expr = | Var string | Lam (string, expr) | App (expr, expr)
    binding expr = | Var x variable | Lam (x, e) binds x in e\n";

#[test]
fn only_a_binder_that_would_capture_is_renamed() {
    for (goal, result) in [
        (
            r#"expr::subst (Lam ("y", Lam ("z", Var "x"))) "x" (Var "y")"#,
            r#"Lam ("y1", Lam ("z", Var "y"))"#,
        ),
        (
            r#"expr::subst (Lam ("y1", App (Var "x", Var "y2"))) "x" (Var "y1")"#,
            r#"Lam ("y3", App (Var "y1", Var "y2"))"#,
        ),
        (
            r#"expr::subst (App (Lam ("y", Var "y"), Var "x")) "x" (Var "y")"#,
            r#"App (Lam ("y", Var "y"), Var "y")"#,
        ),
        (
            r#"expr::subst_all (App (Var "x", Var "y")) [("x", Var "y"), ("y", Var "x")]"#,
            r#"App (Var "y", Var "x")"#,
        ),
        (
            r#"expr::canonical (Lam ("a", Lam ("b", App (Var "a", Var "x1"))))"#,
            r#"Lam ("x0", Lam ("x2", App (Var "x0", Var "x1")))"#,
        ),
    ] {
        gives(LAMBDA, goal, result);
    }
}

#[test]
fn every_type_that_holds_terms_has_the_skeletons() {
    let text = format!(
        "{LAMBDA} type state = (threads: bag<expr>, heap: map<int, option<expr>>) type stack = list<expr>"
    );
    let state =
        r#"(threads = bag::of_list [Var "x", Var "b"], heap = map::of_list [(1, Some (Var "c"))])"#;
    gives(
        &text,
        &format!(r#"state::free (state::subst {state} "x" (Var "a"))"#),
        r#"["a", "b", "c"]"#,
    );
    gives(&text, r#"stack::fresh [Var "k", Var "k1"] "k""#, r#""k2""#);
}

#[test]
fn names_may_be_the_only_terms() {
    let pi = r#"open std
        type chan = | Chan string
        type proc = | Stop | Send (chan, chan) | Receive (chan, string, proc) | New (list<string>, proc)
        binding chan = | Chan x variable
        binding proc = | Receive (_, x, p) binds x in p | New (xs, p) binds xs in p"#;
    let process = r#"New (["a", "b"], Receive (Chan "x", "x", Send (Chan "a", Chan "x")))"#;
    let result = r#"New (["a1", "b"], Receive (Chan "a", "x", Send (Chan "a1", Chan "x")))"#;
    gives(pi, &format!(r#"proc::subst ({process}) "x" (Chan "a")"#), result);
}

#[test]
fn records_and_wrapped_names_bind() {
    let text = r#"open std
        type id = | Id string
        type expr = | Var id | Let (option<id>, expr) | Object list<method>
        type method = (if: string, parameters: list<(string, id)>, body: expr)
        binding expr = | Var x variable | Let (x, e) binds x in e
        binding method = (parameters = [(_, Id x)], body = e) binds x in e"#;
    let object = |a: &str, b: &str, free: &str| {
        format!(
            r#"Object [(if = "y", parameters = [("y", Id "{a}")], body = Let (Some (Id "{b}"), Var (Id "{free}")))]"#
        )
    };
    gives(
        text,
        &format!(r#"expr::subst ({}) "x" (Var (Id "y"))"#, object("y", "z", "x")),
        &object("y1", "z", "y"),
    );
    gives(text, &format!("expr::canonical ({})", object("y", "z", "y")), &object("x0", "x1", "x0"));
}

#[test]
fn the_new_words_stay_names() {
    let text = "val context (of: nat) (binding: nat): nat = binding
        val hole (variable: nat) (of: nat): nat = context variable of
        type t = | Last binding
        binding t = | Last x declares x
        type binding = ()";
    says(text, &["declares no name to bind"]);
    gives(text.split("type t").next().unwrap(), "hole Z (S Z)", "S Z");
}

#[test]
fn a_part_that_cannot_be_looked_into_is_a_warning() {
    let text = "open std type e = | V string | Native (e -> e) binding e = | V x variable";
    says(text, &["warning", "cannot look inside a `e -> e`"]);
    let growing = "open std type n<a> = | L a | N n<(a, a)> type e = | V string | W n<e> binding e = | V x variable";
    says(growing, &["warning", "cannot look inside"]);
    let outside =
        format!("{LAMBDA} type heap = table<expr> val f (h: heap): list<string> = heap::free h");
    says(&outside, &["the type `heap` has no `free`"]);
}

#[test]
fn mistakes_in_a_binding_are_explained() {
    let types = "open std type ty = | TVar string type pair<a> = | Pair (a, a) type pat = | P string | Any
        type e = | V string | N int | L (string, e) | F (list<(string, e)>, e) | C (pat, e) | Two (string, string)\n";
    for (binding, message) in [
        ("binding f = | V x variable", "unknown type `f`"),
        ("binding pair = | Pair (x, _) variable", "without type parameters"),
        ("binding e = | W x variable", "`e` has no constructor `W`"),
        ("binding e = | N x variable", "which is a `string`"),
        ("binding e = | Two (x, y) variable", "one name"),
        ("binding e = | V x variable | V y variable", "given twice"),
        ("binding e = | V x variable | L (x, b) binds y in b", "no part named `y`"),
        ("binding e = | V x variable | L (x, b, c) binds x in b", "has 3 parts"),
        ("binding e = | V x variable | L (x, b) binds x in b binds x in b", "in two clauses"),
        ("binding e = | V x variable | L (x, b) binds x: ty in b", "`ty` has no variables"),
        ("binding e = | V x variable | L (\"x\", b) binds b in b", "cannot have this pattern"),
        ("binding e = | V x variable | L (x, b) declares x", "declare no names"),
        ("binding e = | V x variable | F (xs, b) binds xs in b", "as in `[(x, _)]`"),
        ("binding e = | V x variable | F ([(x, a)], b) binds x in a, b", "name that whole part"),
        ("binding e = | V x variable | C (p, b) binds p in b", "a `pat` declares no name"),
        ("binding e = | L (x, b) binds x in b", "no constructor is marked"),
        (
            "binding e = | V x variable binding ty = | TVar a variable binding pat = | P x declares x",
            "as in `x: e`",
        ),
        (
            "binding e = | V x variable val f (a: e): e = e::substitute a",
            "it has `alpha_equal`, `canonical`",
        ),
    ] {
        let text = format!("{types}{binding}");
        says(&text, &[message]);
        assert_eq!(said(&text).matches("error:").count(), 1, "{}", said(&text));
    }
}

const SPELT: &str = r#"open std
    type expr = | Var string | Lam (string, expr) | App (expr, expr)
    syntax expr =
    | Lam (x, e) = "\\" x "." e {binds x in e}
    > App (f, a) = f a {left}
    > Var x = x {variable}
    | e = "(" e ")"
    context ctx of expr = App (□, _) | App (_, □)
    val beta (App (Lam (x, body), a): expr): expr = expr::subst body x a
    val places (e: expr): list<span> =
      source::place e :: match e with | Var _ -> [] | Lam (_, b) -> places b | App (f, a) -> places f ++ places a end
    val reduced (e: expr): list<span> = places (ctx::reduce beta e)
    val plugged (e: expr): list<span> = let (k, r) = ctx::find beta e in places (ctx::plug k r)"#;

#[test]
fn templates_may_say_what_binds() {
    gives(SPELT, r#"expr::subst `\y. x y` "x" `y`"#, r"`\y1. y y1`");
}

#[test]
fn nodes_keep_their_places_through_renaming_and_plugging() {
    let (semantics, _) = check(Source::new("t.skel", SPELT)).unwrap();
    let (evaluator, text) = (Evaluator::new(&semantics), r"f ((\x. \y. x y) y)");
    let program = evaluator.parse(0, &Source::new("p", text)).unwrap();
    for skeleton in ["reduced", "plugged"] {
        let places =
            evaluator.first(semantics.value_named(skeleton).unwrap(), vec![program.clone()]);
        // The whole, `f`, the renamed function, its body, the argument, and the renamed variable.
        let expected = "[<0..19>, <0..1>, <8..15>, <12..15>, <17..18>, <14..15>]";
        assert_eq!(format!("{:?}", places.unwrap().unwrap()), expected);
    }
}

#[test]
fn a_closed_semantics_derives_only_what_it_mentions() {
    let checked = |rule: &str| {
        let text = format!(
            r#"open std
            type e = | Var string | Lam (string, e)
            syntax e = | Var x = x {{variable}} | Lam (x, b) = "fun" x b {{binds x in b}}
            language l = (run = \t -> {rule})"#
        );
        skelgen_skel::check_closed(skelgen_skel::Source::new("l.skel", &text))
    };
    let semantics = checked("e::subst t \"x\" t").unwrap().0;
    let has = |name: &str| semantics.value_named(name).is_some();
    assert_eq!(["e::subst", "e::canonical", "e::fresh"].map(has), [true, true, false]);
    let error = checked("e::frees t").err().unwrap().to_string();
    assert!(error.contains("`e::free`") || error.contains("`free`"), "{error}");
}
