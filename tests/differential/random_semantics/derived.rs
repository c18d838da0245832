//! The skeletons that are derived for binders and contexts, on random terms.

use crate::common::property::Choices;

const LANGUAGE: &str = r#"open std
type ty = | TVar string | Forall (string, ty)
type pat = | PVar string | PPair (pat, pat)
type expr =
| Var string | App (expr, expr) | Lam (string, ty, expr) | TLam (string, expr)
| LetRec (list<(string, expr)>, expr) | Case (pat, expr) | Par bag<expr>

binding ty = | TVar a variable | Forall (a, t) binds a in t
binding pat = | PVar x declares x: expr
binding expr =
| Var x variable | Lam (x, _, e) binds x in e | TLam (a, e) binds a: ty in e
| LetRec ([(f, _)] as all, e) binds f in all, e | Case (p, e) binds p in e

val plain (e: expr): bool = match e with | Var _ | Lam _ -> true | _ -> false end
context ctx of expr =
| App (□, _) | App (plain, □) | TLam (_, □) | LetRec ([(_, plain)..., (_, □), _...], _) | Par [_..., □, _...]

val beta (App (Lam (x, _, body), a): expr): expr = expr::subst body x a
"#;

/// Each goal's type and body, in which `t` and `v` are terms.
const GOALS: [(&str, &str); 4] = [
    (
        "list<expr>",
        r#"[expr::subst t "x" v, expr::subst_all t [("x", v), ("y", Var "x")], expr::subst_ty t "x" (TVar "y")]"#,
    ),
    (
        "(expr, list<string>, string, bool)",
        r#"(expr::canonical t, expr::free t, expr::fresh t "x", expr::alpha_equal t v)"#,
    ),
    ("(ctx, expr)", "let (k, _) = ctx::split t in (k, ctx::plug k v)"),
    ("expr", r#"ctx::reduce beta (Par (bag::of_list [t, App (Lam ("x", TVar "x", t), v)]))"#),
];

pub fn semantics(random: &mut Choices, goals: usize) -> String {
    let goal = |index: usize| {
        let ((ty, body), t, v) = (GOALS[index % GOALS.len()], term(random, 4), term(random, 2));
        format!("val goal{index} (_: ()): {ty} = let (t, v) = ({t}, {v}) in {body}\n")
    };
    LANGUAGE.to_string() + &(0..goals).map(goal).collect::<String>()
}

fn term(random: &mut Choices, depth: usize) -> String {
    let [x, y] = [(); 2].map(|()| *random.pick(&["\"x\"", "\"y\"", "\"y1\""]));
    let Some(depth) = depth.checked_sub(1) else { return format!("Var {x}") };
    let (a, b) = (term(random, depth), term(random, depth));
    match random.below(8) {
        0 => format!("Lam ({x}, Forall ({y}, TVar \"x\"), App ({a}, {b}))"),
        1 => format!("App (Lam ({x}, TVar {y}, {a}), {b})"),
        2 => format!("TLam ({x}, {a})"),
        3 => format!("LetRec ([({x}, Var {y}), ({y}, {a})], {b})"),
        4 => format!("Case (PPair (PVar {x}, PVar {y}), {a})"),
        5 => format!("Par (bag::of_list [{a}, {b}])"),
        _ => format!("App ({a}, {b})"),
    }
}
