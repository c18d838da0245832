//! Turns a `match` with guards into matches without.
//!
//! Where a guard is false, the later arms that could fit the same value take over. If those are
//! small they are repeated there, and the `match` stays one decision tree. Otherwise the guarded arm
//! matches twice, first to decide and then to bind for its body, so that nothing is repeated.

use rustc_hash::FxHashMap;
use skelgen_text::Span;

use super::body::Checker;
use super::building::{if_then_else, node, total_match, wildcard};
use crate::semantics::{Expr, ExprKind, LocalId, Pattern, PatternKind};
use crate::types::Type;

/// The most expressions that are repeated for one guard.
const REPEATABLE_SIZE: usize = 48;

pub struct CheckedArm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

type Arm = (Pattern, Expr);

impl Checker<'_> {
    /// `subject` is a variable. Each `match` on it is exhaustive if the written one is, since the
    /// arms that it leaves out cannot fit.
    pub fn without_guards(
        &mut self,
        subject: &Expr,
        arms: Vec<CheckedArm>,
        expected: &Type,
        span: Span,
    ) -> Expr {
        let choose = |mut arms: Vec<Arm>| match &arms[..] {
            [(Pattern { kind: PatternKind::Wildcard, .. }, _)] => arms.remove(0).1,
            _ => {
                let is_total = arms.last().is_some_and(|(pattern, _)| !pattern.has_test());
                node(ExprKind::Match(subject.clone().into(), arms, is_total), expected, span)
            }
        };
        // The arms after the current one, last first.
        let mut later: Vec<Arm> = Vec::new();
        for CheckedArm { pattern, guard, body } in arms.into_iter().rev() {
            let Some(condition) = guard else {
                later.push((pattern, body));
                continue;
            };
            if let Some(rivals) = repeatable_rivals(&pattern, &later) {
                let copies =
                    rivals.into_iter().map(|arm| self.with_own_variables(arm.clone())).collect();
                later.push((pattern, if_then_else(condition, body, choose(copies), span)));
                continue;
            }
            let (anything, here) = (wildcard(&pattern.ty, pattern.span), pattern.span);
            let deciding = self.with_own_variables((pattern.clone(), condition));
            let applies = total_match(
                subject.clone(),
                vec![deciding, (anything.clone(), self.truth(false, here))],
                here,
            );
            let taken = total_match(subject.clone(), vec![(pattern, body)], here);
            let passed_over = choose(later.into_iter().rev().collect());
            later = vec![(anything, if_then_else(applies, taken, passed_over, span))];
        }
        choose(later.into_iter().rev().collect())
    }

    /// The arm with a new local for each that it binds, since no two bindings may share one.
    fn with_own_variables(&mut self, (mut pattern, mut body): Arm) -> Arm {
        let mut copies = FxHashMap::default();
        self.copy_variables(&mut pattern, &mut copies);
        let mut pending = vec![&mut body];
        while let Some(expr) = pending.pop() {
            match &mut expr.kind {
                ExprKind::Local(local) => *local = *copies.get(local).unwrap_or(local),
                ExprKind::Lambda(inner, _) | ExprKind::Let(inner, ..) => {
                    self.copy_variables(inner, &mut copies)
                }
                ExprKind::Match(_, arms, _) => {
                    arms.iter_mut().for_each(|(inner, _)| self.copy_variables(inner, &mut copies))
                }
                _ => {}
            }
            pending.extend(expr.parts_mut());
        }
        (pattern, body)
    }

    fn copy_variables(&mut self, pattern: &mut Pattern, copies: &mut FxHashMap<LocalId, LocalId>) {
        if let PatternKind::Bind(local) | PatternKind::As(local, _) = &mut pattern.kind {
            *local = *copies.entry(*local).or_insert_with(|| self.copy_of(*local));
        }
        match &mut pattern.kind {
            PatternKind::Constructor(_, inner) | PatternKind::As(_, inner) => {
                self.copy_variables(inner, copies)
            }
            PatternKind::Product(parts) | PatternKind::Or(parts) => {
                parts.iter_mut().for_each(|part| self.copy_variables(part, copies));
            }
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Literal(_) => {}
        }
    }
}

/// Those of the `later` arms, which are last first, that may take a value which fits `pattern`;
/// `None` if they are too large to repeat. A lambda is never repeated: its copy would be another function.
fn repeatable_rivals<'a>(pattern: &Pattern, later: &'a [Arm]) -> Option<Vec<&'a Arm>> {
    let (mut rivals, mut size) = (Vec::new(), 0);
    for arm in later.iter().rev().filter(|(other, _)| overlap(pattern, other)) {
        let mut pending = vec![&arm.1];
        while let Some(expr) = pending.pop() {
            size += 1;
            if size > REPEATABLE_SIZE || matches!(expr.kind, ExprKind::Lambda(..)) {
                return None;
            }
            pending.extend(expr.parts());
        }
        rivals.push(arm);
        if covers(&arm.0, pattern) {
            break;
        }
    }
    Some(rivals)
}

/// Whether some value fits both.
fn overlap(one: &Pattern, other: &Pattern) -> bool {
    match (&one.kind, &other.kind) {
        (PatternKind::Or(_) | PatternKind::As(..), _) => {
            one.parts().iter().any(|part| overlap(part, other))
        }
        (_, PatternKind::Or(_) | PatternKind::As(..)) => overlap(other, one),
        (PatternKind::Literal(left), PatternKind::Literal(right)) => left == right,
        (PatternKind::Constructor(left, _), PatternKind::Constructor(right, _))
            if left != right =>
        {
            false
        }
        _ => one.parts().iter().zip(other.parts()).all(|(left, right)| overlap(left, right)),
    }
}

/// True only if every value that fits `narrow` fits `wide`.
fn covers(wide: &Pattern, narrow: &Pattern) -> bool {
    match (&wide.kind, &narrow.kind) {
        (PatternKind::Wildcard | PatternKind::Bind(_), _) => true,
        (_, PatternKind::Or(_) | PatternKind::As(..)) => {
            narrow.parts().iter().all(|part| covers(wide, part))
        }
        (PatternKind::Or(_) | PatternKind::As(..), _) => {
            wide.parts().iter().any(|part| covers(part, narrow))
        }
        (PatternKind::Literal(left), PatternKind::Literal(right)) => left == right,
        (PatternKind::Constructor(left, inner), PatternKind::Constructor(right, other)) => {
            left == right && covers(inner, other)
        }
        (PatternKind::Product(left), PatternKind::Product(right)) => {
            left.iter().zip(right).all(|(left, right)| covers(left, right))
        }
        _ => !wide.has_test(),
    }
}
