//! Finds the patterns that an arm of a `branch` demands of the variables around it.

use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Expr, ExprKind, LocalId, Pattern, PatternKind};

/// Through how many calls the patterns of a rule that is a skeleton of its own are sought.
const CALL_DEPTH: usize = 2;

/// The arm fails unless the variable fits the pattern.
pub struct Opening<'s> {
    pub local: LocalId,
    pub pattern: &'s Pattern,
}

/// The openings of an arm, which all speak of variables that are bound outside it.
pub fn of<'s>(semantics: &'s Semantics, arm: &'s Expr) -> Vec<Opening<'s>> {
    within(semantics, arm, CALL_DEPTH)
}

fn within<'s>(semantics: &'s Semantics, expr: &'s Expr, depth: usize) -> Vec<Opening<'s>> {
    let mut found = Vec::new();
    match &expr.kind {
        ExprKind::Fire(_, body) => return within(semantics, body, depth),
        ExprKind::Let(pattern, value, body) => {
            demand(pattern, value, &[], &mut found);
            // A pattern after a call stays there, so that inputs are looked at in the written order.
            let mut computes = false;
            value.walk(&mut |part| computes |= matches!(part.kind, ExprKind::Apply(..)));
            if !computes {
                let bound = pattern.bindings();
                found.extend(within(semantics, body, depth));
                found.retain(|opening| !bound.contains(&opening.local));
            }
        }
        ExprKind::Apply(function, arguments) if depth > 0 => {
            if let ExprKind::Global(id, _) = function.kind
                && let Some(body) = &semantics[id].body
                && body.parameters.len() == arguments.len()
            {
                let inner = within(semantics, &body.expr, depth - 1);
                for (parameter, argument) in body.parameters.iter().zip(arguments) {
                    demand(parameter, argument, &inner, &mut found);
                }
            }
        }
        _ => {}
    }
    found
}

/// Adds what matching `value` demands of its variables, given what `later` demands of the pattern's.
fn demand<'s>(
    pattern: &'s Pattern,
    value: &Expr,
    later: &[Opening<'s>],
    found: &mut Vec<Opening<'s>>,
) {
    match (&pattern.kind, &value.kind) {
        (PatternKind::Product(parts), ExprKind::Tuple(items)) => {
            parts.iter().zip(items).for_each(|(part, item)| demand(part, item, later, found));
        }
        (PatternKind::Bind(inner), &ExprKind::Local(local)) => {
            let demands = later.iter().filter(|opening| opening.local == *inner);
            found.extend(demands.map(|opening| Opening { local, pattern: opening.pattern }));
        }
        (_, &ExprKind::Local(local)) if pattern.has_test() => {
            found.push(Opening { local, pattern })
        }
        _ => {}
    }
}

/// Whether no values fit the openings of both arms.
pub fn exclude(one: &[Opening], other: &[Opening]) -> bool {
    one.iter()
        .any(|a| other.iter().any(|b| a.local == b.local && are_disjoint(a.pattern, b.pattern)))
}

fn are_disjoint(a: &Pattern, b: &Pattern) -> bool {
    match (&a.kind, &b.kind) {
        (PatternKind::Or(_) | PatternKind::As(..), _) => {
            a.parts().iter().all(|a| are_disjoint(a, b))
        }
        (_, PatternKind::Or(_) | PatternKind::As(..)) => are_disjoint(b, a),
        (PatternKind::Literal(a), PatternKind::Literal(b)) => a != b,
        (PatternKind::Constructor(a, _), PatternKind::Constructor(b, _)) if a != b => true,
        _ => a.parts().iter().zip(b.parts()).any(|(a, b)| are_disjoint(a, b)),
    }
}
