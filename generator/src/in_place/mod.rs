//! Lets a skeleton that returns a changed copy of a parameter change that parameter instead.
//!
//! A congruence rule such as `App (f, a) -> App (step f, a)` takes a node apart only to build it
//! again. If `step` gets its term by `&mut`, the rule is one call on a field: it allocates nothing,
//! and copies only the nodes that something else holds too. A rule of that kind is a *site*.
//! Any other rule moves the term out, works by value, and writes its result back.
//!
//! Where a failed call leads to another arm, that arm needs the term as it was. The callee then
//! *restores*: it changes and moves nothing until it can no longer fail.

mod filler;
mod parts;
mod rewriting;
mod sites;

use skelgen_skel::Semantics;
use skelgen_skel::types::Type;

use crate::analysis::{Program, Worklist, callers, find_live_values_in};
use crate::ir::{Function, InPlace, Term};
use crate::layout::Layout;
use crate::signatures::Signatures;
use parts::Parts;
use sites::Site;

/// A function that has sites, if their callees turn out to work in place too.
struct Candidate {
    place: InPlace,
    sites: Vec<Site>,
    filler: Term,
    /// A term that is not moved is shared with the callees, which would copy its collections.
    can_restore: bool,
    restores: bool,
}

pub fn convert(
    semantics: &Semantics,
    layout: &Layout<'_>,
    signatures: &Signatures,
    program: &mut Program,
) {
    let candidate = |function: &Function| {
        // A jump hands over its arguments for good, so a loop has no place to write to.
        program.loops[function.id.0].members.is_empty().then_some(())?;
        places(function, &signatures[function.id].result).find_map(|place| {
            let parts = Parts::of(layout, function, function.parameters[place.parameter])?;
            let sites = sites::find(semantics, function, &parts, place, &program.can_fail);
            let ty = &function.variables[parts.root.0].ty;
            let filler = sites.first().and_then(|_| filler::cheapest(semantics, layout, ty))?;
            let can_restore = !layout.reaches_collection(ty);
            Some(Candidate { place, sites, filler, can_restore, restores: false })
        })
    };
    let mut candidates = Vec::from_iter(program.functions.iter().map(|it| candidate(it.as_ref()?)));
    settle(&mut candidates, &callers(&program.functions));
    program.in_place = candidates.iter().map(|it| it.as_ref().map(|it| it.place)).collect();
    for (function, candidate) in program.functions.iter_mut().zip(candidates) {
        let (Some(function), Some(candidate)) = (function, candidate) else { continue };
        let Candidate { place, sites, filler, restores, .. } = candidate;
        let plan = rewriting::Plan { place, sites, filler, restores };
        rewriting::apply(layout, signatures, &program.can_fail, plan, function);
        find_live_values_in(function);
    }
}

/// Each parameter with each place in the result that has its type.
fn places(function: &Function, result: &Type) -> impl Iterator<Item = InPlace> {
    let results: Vec<(Option<usize>, &Type)> = match result {
        Type::Tuple(parts) => parts.iter().enumerate().map(|(at, ty)| (Some(at), ty)).collect(),
        _ => vec![(None, result)],
    };
    let mut places = Vec::new();
    for (parameter, var) in function.parameters.iter().enumerate() {
        let alike = results.iter().filter(|(_, ty)| **ty == function.variables[var.0].ty);
        places.extend(alike.map(|&(component, _)| InPlace { parameter, component }));
    }
    places.into_iter()
}

/// Drops the sites whose callees cannot do as they need, and the candidates that have none left.
fn settle(candidates: &mut [Option<Candidate>], callers: &[Vec<usize>]) {
    let mut worklist = Worklist::new(callers);
    while let Some(id) = worklist.pop() {
        let Some(own) = &mut candidates[id] else { continue };
        let (mut sites, restores) = (std::mem::take(&mut own.sites), own.restores);
        sites.retain(|site| {
            let is_served = |(index, update): (usize, &sites::Update)| {
                candidates[update.callee.0].as_ref().is_some_and(|callee| {
                    callee.place == update.place
                        && (callee.can_restore || index > 0 || !site.needs_restoring(restores))
                })
            };
            !(restores && site.fails_later) && site.updates.iter().enumerate().all(is_served)
        });
        for site in sites.iter().filter(|site| site.needs_restoring(restores)) {
            let first = site.updates[0].callee.0;
            let callee = candidates[first].as_mut().expect("the site was kept");
            if !std::mem::replace(&mut callee.restores, true) {
                worklist.extend(&[first]);
            }
        }
        match &mut candidates[id] {
            Some(own) if !sites.is_empty() => own.sites = sites,
            dropped => {
                *dropped = None;
                worklist.extend(&callers[id]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after, heading};

    const TERMS: &str = "type t = | Num int | Neg t | Add (t, t)";

    /// The statements of `f`, without what is live at each.
    fn steps(rules: &str) -> Vec<String> {
        let printed = after(Pass::InPlace, &format!("{TERMS} {rules}"));
        let bare = |line: &str| line.split_once("] ").map_or(line, |(_, rest)| rest).trim().into();
        printed.lines().map(bare).filter(|line: &String| !line.starts_with("fire")).collect()
    }

    fn is_in_place(rules: &str) -> bool {
        heading(Pass::InPlace, &format!("{TERMS} {rules}")).contains("&mut")
    }

    #[test]
    fn a_congruence_updates_a_field_and_another_rule_moves_the_term_out() {
        let rules = "val f (e: t): t =
            match e with | Add (a, b) -> Add (f a, b) | Neg a -> a | _ -> e end";
        let expected = [
            "fn f(e.0: &mut t) checks stack",
            "switch e.0",
            "Add(a.1, b.2):",
            "reopen Add(a.1, b.2) = e.0",
            "%3 = update f(a.1)",
            "()",
            "Neg(a.4):",
            "claim e.0 for Num(0)",
            "Neg(a.4) = e.0 else unreachable",
            "a.4",
            "_:",
            "()",
        ];
        assert_eq!(steps(rules), expected);
    }

    #[test]
    fn a_skeleton_that_is_retried_claims_its_term_only_when_it_cannot_fail() {
        let claims_first = |rules: &str| {
            let steps = steps(&format!("val g: int -> int  val f (e: t): t = {rules} end"));
            let position = |part: &str| steps.iter().position(|it| it.contains(part)).unwrap();
            position("claim") < position("call g")
        };
        assert!(!claims_first(
            "branch let Add (a, b) = e in Add (f a, b)
            or let Add (Num n, b) = e in let 0 = g n in b"
        ));
        assert!(claims_first(
            "match e with | Add (Num n, b) -> let 0 = g n in b | Add (a, b) -> Add (f a, b)"
        ));
    }

    #[test]
    fn a_rule_that_needs_the_old_term_afterwards_is_no_site() {
        let rule =
            |right| format!("val f (e: t): t = let Add (a, b) = e in let c = f a in {right}");
        assert!(is_in_place(&rule("Add (c, b)")));
        assert!(is_in_place(&rule("Add (c, f b)")));
        for right in ["Add (c, a)", "Add (c, c)", "Add (b, c)", "let Neg _ = f e in Add (c, b)"] {
            assert!(!is_in_place(&rule(right)), "{right}");
        }
    }

    #[test]
    fn a_rule_that_may_fail_after_its_update_is_no_site_if_another_arm_waits() {
        let rule = |rest| {
            format!(
                "val f (e: t): t = branch let Add (a, b) = e in {rest} or let Add (a, _) = e in a end"
            )
        };
        assert!(is_in_place(&rule("Add (f a, b)")));
        assert!(!is_in_place(&rule("Add (f a, f b)")));
    }

    #[test]
    fn a_term_with_collections_is_not_restored() {
        let with = |leaf| {
            is_in_place(&format!(
                "type u = | Leaf {leaf} | Stop | Up u
                val f (e: u): u = branch let Up a = e in Up (f a) or let Up Stop = e in Stop end"
            ))
        };
        assert!(with("int") && !with("map<int, int>"));
    }
}
