//! Finds the constructor tests with which an arm starts, before it has done anything.

use crate::semantics::{Expr, ExprKind, LocalId, Pattern, PatternKind, Semantics};

/// How many calls deep to look: an arm is often a call of a skeleton that holds one rule.
const CALL_DEPTH: usize = 3;

/// An arm fails at once unless this variable holds the constructor with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Opening(pub LocalId, pub usize);

impl Opening {
    /// Whether no value passes the tests of both arms.
    pub(super) fn exclude(left: &[Self], right: &[Self]) -> bool {
        left.iter().any(|one| right.iter().any(|other| one.0 == other.0 && one.1 != other.1))
    }
}

/// The tests with which `arm` starts, on variables that are bound outside it.
pub fn openings(semantics: &Semantics, arm: &Expr) -> Vec<Opening> {
    within(semantics, arm, CALL_DEPTH)
}

/// Whether evaluating an expression does nothing but read variables.
pub(super) fn is_at_hand(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Local(_) | ExprKind::Literal(_) => true,
        ExprKind::Field(inner, _) | ExprKind::Construct(_, inner) => is_at_hand(inner),
        ExprKind::Tuple(items) => items.iter().all(is_at_hand),
        _ => false,
    }
}

fn within(semantics: &Semantics, arm: &Expr, depth: usize) -> Vec<Opening> {
    let mut found = Vec::new();
    match &arm.kind {
        ExprKind::Let(pattern, value, _) if is_at_hand(value) => {
            tests(pattern, value, &[], &mut found);
        }
        ExprKind::Match(value, arms, _) if arms.len() == 1 && is_at_hand(value) => {
            tests(&arms[0].0, value, &[], &mut found);
        }
        _ => {
            if let Some((id, arguments)) = semantics.direct_call(arm)
                && let Some(body) = &semantics[id].body
                && depth > 0
                && arguments.iter().all(is_at_hand)
            {
                let inner = within(semantics, &body.expr, depth - 1);
                for (pattern, argument) in body.parameters.iter().zip(arguments) {
                    tests(pattern, argument, &inner, &mut found);
                }
            }
        }
    }
    found
}

/// Adds the tests that `pattern` makes of the variables in `value`, and those that `later` makes
/// of them under the names that the pattern gives them.
fn tests(pattern: &Pattern, value: &Expr, later: &[Opening], found: &mut Vec<Opening>) {
    match (&pattern.kind, &value.kind) {
        (PatternKind::Constructor(index, _), ExprKind::Local(local)) => {
            found.push(Opening(*local, *index));
        }
        (PatternKind::Bind(name), ExprKind::Local(local)) => {
            found.extend(later.iter().filter(|it| it.0 == *name).map(|it| Opening(*local, it.1)));
        }
        (PatternKind::As(_, inner), _) => tests(inner, value, later, found),
        (PatternKind::Product(parts), ExprKind::Tuple(items)) => {
            parts.iter().zip(items).for_each(|(part, item)| tests(part, item, later, found));
        }
        _ => {}
    }
}
