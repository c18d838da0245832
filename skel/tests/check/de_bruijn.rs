//! The derived skeletons against a model with de Bruijn indices, on random terms.
//!
//! The model is locally nameless: a bound variable is a position and a free one keeps its name, so
//! substitution is plain replacement and equality up to renaming is equality.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use skelgen_eval::Interpretation;
use skelgen_skel::{Semantics, Source, check};

use crate::results_in;

const LANGUAGE: &str = "open std
    type ty = | TVar string | Arrow (ty, ty) | Forall (string, ty)
    type pat = | PVar string | PPair (pat, pat) | PTag (string, pat)
    type expr =
    | Var string | App (expr, expr) | Lam (string, ty, expr) | TLam (string, expr)
    | Fun (list<(string, ty)>, expr) | Rec (string, string, expr, expr)
    | LetRec (list<(string, expr)>, expr) | Case (expr, list<(pat, expr)>)

    binding ty = | TVar a variable | Forall (a, t) binds a in t
    binding pat = | PVar x declares x: expr
    binding expr =
    | Var x variable
    | Lam (x, _, e) binds x in e
    | TLam (a, e) binds a: ty in e
    | Fun ([(x, _)], e) binds x in e
    | Rec (f, x, a, b) binds f in a, b binds x in a
    | LetRec ([(f, _)] as all, e) binds f in all, e
    | Case (_, [(p, e)]) binds p in e";

/// A Skel value: a string, or a constructor, a tuple (no name) or a list (named `[`) with its parts.
#[derive(Clone, Debug, PartialEq)]
enum Tree {
    Text(String),
    Node(String, Vec<Tree>),
}

use Tree::{Node, Text};

fn node(name: &str, parts: impl IntoIterator<Item = Tree>) -> Tree {
    Node(name.into(), parts.into_iter().collect())
}

impl Tree {
    fn parts(&self) -> &[Self] {
        if let Node(_, parts) = self { parts } else { &[] }
    }

    fn skel(&self) -> String {
        let parts = self.parts().iter().map(Self::skel).collect::<Vec<_>>().join(", ");
        match self {
            Text(text) => format!("{text:?}"),
            Node(name, _) if name == "[" => format!("[{parts}]"),
            Node(name, _) => format!("({name} ({parts}))"),
        }
    }

    /// Reads one printed value off the front of `text`.
    fn read(text: &mut &str) -> Self {
        *text = text.trim_start_matches([' ', ',']);
        if let Some((string, rest)) = text.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
            *text = rest;
            return Text(string.into());
        }
        let (name, rest) = text.split_at(text.find(|next: char| !next.is_alphabetic()).unwrap());
        *text = rest;
        if !name.is_empty() {
            return match Self::read(text) {
                Node(tuple, parts) if tuple.is_empty() => node(name, parts),
                payload => node(name, [payload]),
            };
        }
        let (name, mut parts) = (if text.starts_with('[') { "[" } else { "" }, Vec::new());
        *text = &text[1..];
        while !text.starts_with([')', ']']) {
            parts.push(Self::read(text));
        }
        *text = &text[1..];
        node(name, parts)
    }
}

/// The binders around a term, outermost first: the constructor of their variables, and their names.
type Scope<'t> = Vec<(&'static str, Vec<&'t Tree>)>;

fn inside<'t>(scope: &Scope<'t>, sort: &'static str, names: Vec<&'t Tree>) -> Scope<'t> {
    [&scope[..], &[(sort, names)]].concat()
}

fn pattern_names(pattern: &Tree) -> Vec<&Tree> {
    match pattern {
        Node(name, parts) if name == "PVar" => vec![&parts[0]],
        _ => pattern.parts().iter().flat_map(pattern_names).collect(),
    }
}

/// A name that a binder has twice is one variable, so each stands for its first position.
fn position(names: &[&Tree], name: &Tree) -> Option<Tree> {
    names.iter().position(|other| *other == name).map(|index| Text(index.to_string()))
}

fn nameless_pattern(pattern: &Tree, names: &[&Tree]) -> Tree {
    match pattern {
        Node(name, parts) if name == "PVar" => node(name, position(names, &parts[0])),
        Node(name, parts) => node(name, parts.iter().map(|part| nameless_pattern(part, names))),
        Text(_) => pattern.clone(),
    }
}

fn nameless<'t>(term: &'t Tree, scope: &Scope<'t>) -> Tree {
    let Node(name, parts) = term else { return term.clone() };
    let parts = match (name.as_str(), &parts[..]) {
        ("Var" | "TVar", [x]) => {
            let mut binders = scope.iter().rev().enumerate().filter(|(_, (sort, _))| sort == name);
            let bound = binders.find_map(|(depth, (_, names))| {
                Some([Text(depth.to_string()), position(names, x)?])
            });
            return bound.map_or(term.clone(), |index| node("Bound", index));
        }
        ("Forall" | "TLam", [a, body]) => vec![nameless(body, &inside(scope, "TVar", vec![a]))],
        ("Lam", [x, ty, body]) => {
            vec![nameless(ty, scope), nameless(body, &inside(scope, "Var", vec![x]))]
        }
        ("Rec", [f, x, a, b]) => {
            let outer = inside(scope, "Var", vec![f]);
            vec![nameless(a, &inside(&outer, "Var", vec![x])), nameless(b, &outer)]
        }
        ("Fun" | "LetRec", [items, body]) => {
            let names: Vec<&Tree> = items.parts().iter().map(|item| &item.parts()[0]).collect();
            let inner = inside(scope, "Var", names.clone());
            let item = |item: &'t Tree| {
                let other = nameless(&item.parts()[1], if name == "Fun" { scope } else { &inner });
                node("", [position(&names, &item.parts()[0]).unwrap(), other])
            };
            vec![node("[", items.parts().iter().map(item)), nameless(body, &inner)]
        }
        ("Case", [subject, arms]) => {
            let arm = |arm: &'t Tree| {
                let (pattern, body) = (&arm.parts()[0], &arm.parts()[1]);
                let names = pattern_names(pattern);
                node(
                    "",
                    [
                        nameless_pattern(pattern, &names),
                        nameless(body, &inside(scope, "Var", names)),
                    ],
                )
            };
            vec![nameless(subject, scope), node("[", arms.parts().iter().map(arm))]
        }
        _ => parts.iter().map(|part| nameless(part, scope)).collect(),
    };
    node(name, parts)
}

fn model(term: &Tree) -> Tree {
    nameless(term, &Vec::new())
}

fn substituted(term: &Tree, sort: &str, pairs: &[(Tree, Tree)]) -> Tree {
    let Node(name, parts) = term else { return term.clone() };
    match pairs.iter().find(|(x, _)| name == sort && *x == parts[0]) {
        Some((_, replacement)) => model(replacement),
        None => node(name, parts.iter().map(|part| substituted(part, sort, pairs))),
    }
}

fn free(term: &Tree, sort: &str, found: &mut Vec<Tree>) {
    match term {
        Node(name, parts) if name == sort => {
            found.extend(parts.first().filter(|x| !found.contains(x)).cloned())
        }
        _ => term.parts().iter().for_each(|part| free(part, sort, found)),
    }
}

/// Few names, shared by both sorts, among them those that renaming would choose.
fn name() -> impl Strategy<Value = Tree> + Clone {
    prop::sample::select(&["x", "y", "x0", "x1", "y1"][..]).prop_map(|name| Text(name.into()))
}

fn of(constructor: &'static str, parts: Vec<BoxedStrategy<Tree>>) -> BoxedStrategy<Tree> {
    parts.prop_map(move |parts| node(constructor, parts)).boxed()
}

fn pairs(first: BoxedStrategy<Tree>, second: BoxedStrategy<Tree>) -> BoxedStrategy<Tree> {
    prop::collection::vec(of("", vec![first, second]), 0..3)
        .prop_map(|items| node("[", items))
        .boxed()
}

fn ty() -> BoxedStrategy<Tree> {
    let inner = |ty: BoxedStrategy<Tree>| {
        prop_oneof![
            of("Arrow", vec![ty.clone(), ty.clone()]),
            of("Forall", vec![name().boxed(), ty])
        ]
    };
    of("TVar", vec![name().boxed()]).prop_recursive(2, 4, 2, inner).boxed()
}

fn expr(depth: u32) -> BoxedStrategy<Tree> {
    let x = || name().boxed();
    let pattern = of("PVar", vec![x()]).prop_recursive(2, 4, 2, move |inner| {
        prop_oneof![of("PPair", vec![inner.clone(), inner.clone()]), of("PTag", vec![x(), inner])]
    });
    let pattern = pattern.boxed();
    let inner = move |e: BoxedStrategy<Tree>| {
        prop_oneof![
            of("App", vec![e.clone(), e.clone()]),
            of("Lam", vec![x(), ty(), e.clone()]),
            of("TLam", vec![x(), e.clone()]),
            of("Fun", vec![pairs(x(), ty()), e.clone()]),
            of("Rec", vec![x(), x(), e.clone(), e.clone()]),
            of("LetRec", vec![pairs(x(), e.clone()), e.clone()]),
            of("Case", vec![e.clone(), pairs(pattern.clone(), e)]),
        ]
    };
    of("Var", vec![x()]).prop_recursive(depth, 64, 2, inner).boxed()
}

/// Checks `property`, which gets a function that evaluates a skeleton.
fn holds<S: Strategy>(inputs: S, property: impl Fn(&dyn Fn(String) -> Tree, S::Value)) {
    let semantics: Semantics = check(Source::new("t.skel", LANGUAGE)).unwrap().0;
    let evaluate = |goal: String| {
        Tree::read(&mut results_in(&semantics, &goal, Interpretation::First)[0].as_str())
    };
    let cases = std::env::var("SKELGEN_CASES").map_or(64, |cases| cases.parse().unwrap());
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    };
    let checked = TestRunner::new(config).run(&inputs, |input| {
        property(&evaluate, input);
        Ok(())
    });
    checked.unwrap();
}

#[test]
fn substitution_agrees_for_both_sorts() {
    let terms = prop::collection::vec((name(), expr(2)), 1..4).prop_map(|pairs| ("Var", "", pairs));
    let types =
        prop::collection::vec((name(), ty()), 1..4).prop_map(|pairs| ("TVar", "_ty", pairs));
    holds((expr(4), prop_oneof![terms, types]), |evaluate, (term, (sort, suffix, pairs))| {
        let list = node("[", pairs.iter().map(|(x, v)| node("", [x.clone(), v.clone()])));
        let results = evaluate(format!(
            "let (t, pairs) = ({}, {}) in let (x, v) :: _ = pairs in
            (expr::subst{suffix} t x v, expr::subst_all{suffix} t pairs)",
            term.skel(),
            list.skel(),
        ));
        for (result, pairs) in results.parts().iter().zip([&pairs[..1], &pairs]) {
            let expected = substituted(&model(&term), sort, pairs);
            assert_eq!(model(result), expected);
            // Where nothing is replaced, no binder is renamed either.
            let mut names = Vec::new();
            free(&model(&term), sort, &mut names);
            if pairs.iter().all(|(x, _)| !names.contains(x)) {
                assert_eq!(*result, term);
            }
        }
    });
}

#[test]
fn free_and_fresh_names_agree() {
    holds((expr(4), name()), |evaluate, (term, x)| {
        let results = evaluate(format!(
            "let (t, x) = ({}, {}) in
            (expr::free t, expr::free_ty t, expr::fresh t x, list::filter (expr::occurs t) [x])",
            term.skel(),
            x.skel(),
        ));
        let (mut terms, mut types) = (Vec::new(), Vec::new());
        free(&model(&term), "Var", &mut terms);
        free(&model(&term), "TVar", &mut types);
        let [free_terms, free_types, fresh, occurring] = results.parts() else {
            panic!("{results:?}")
        };
        assert_eq!((free_terms.parts(), free_types.parts()), (&terms[..], &types[..]));
        assert!(!terms.contains(fresh) && (*fresh == x) != terms.contains(&x));
        assert_eq!(occurring.parts().is_empty(), !terms.contains(&x));
    });
}

/// The term with two spellings exchanged throughout, which is equal up to renaming if neither is free.
fn swapped(term: &Tree, one: &Tree, other: &Tree) -> Tree {
    match term {
        Node(name, parts) if name == "PTag" => {
            node(name, [parts[0].clone(), swapped(&parts[1], one, other)])
        }
        Node(name, parts) => node(name, parts.iter().map(|part| swapped(part, one, other))),
        _ if term == one => other.clone(),
        _ if term == other => one.clone(),
        _ => term.clone(),
    }
}

#[test]
fn the_canonical_form_is_equal_up_to_renaming_and_unique() {
    holds((expr(4), name(), name()), |evaluate, (body, x, y)| {
        let closed = |body, x: &Tree| {
            node(
                "TLam",
                [x.clone(), node("Rec", [x.clone(), x.clone(), body, node("Var", [x.clone()])])],
            )
        };
        let term = closed(body, &x);
        for other in [swapped(&term, &x, &Text("z".into())), swapped(&term, &x, &y)] {
            let results = evaluate(format!(
                "let (a, b) = ({}, {}) in
                (expr::canonical a, expr::canonical b, list::filter (expr::alpha_equal a) [b])",
                term.skel(),
                other.skel(),
            ));
            let [a, b, equal] = results.parts() else { panic!("{results:?}") };
            assert_eq!(model(a), model(&term));
            let is_equal = model(&term) == model(&other);
            assert_eq!((a == b, !equal.parts().is_empty()), (is_equal, is_equal));
        }
    });
}
