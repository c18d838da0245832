//! Checks `branch` and `match`, and removes `otherwise` and guards.

use skelgen_text::Span;

use super::body::{Checker, WrittenMatch};
use super::building::{if_then_else, let_in, node, total_match, wildcard};
use crate::semantics::{Choice, Expr, ExprKind, LocalId, Pattern};
use crate::syntax::ast::{self, Arm, Coverage};
use crate::types::Type;

struct CheckedArm {
    pattern: Pattern,
    /// The condition, under a copy of the pattern that has variables of its own.
    guard: Option<(Pattern, Expr)>,
    body: Expr,
}

impl Checker<'_> {
    /// `or` binds more tightly than `otherwise`.
    pub fn branch(&mut self, span: Span, arms: &[Arm], expected: &Type) -> ExprKind {
        let mut groups: Vec<Vec<Expr>> = arms
            .chunk_by(|_, next| !next.is_fallback)
            .map(|group| group.iter().map(|arm| self.expr(&arm.body, expected)).collect())
            .collect();
        if groups.len() <= 1 {
            return ExprKind::Branch(groups.pop().unwrap_or_default(), Choice::Every);
        }
        let as_one = |mut group: Vec<Expr>| match group.len() {
            1 => group.remove(0),
            _ => node(ExprKind::Branch(group, Choice::Every), expected, span),
        };
        ExprKind::Branch(groups.into_iter().map(as_one).collect(), Choice::Ordered)
    }

    pub fn match_with(
        &mut self,
        span: Span,
        scrutinee: &ast::Expr,
        arms: &[(ast::Pattern, Arm)],
        coverage: Coverage,
        expected: &Type,
    ) -> ExprKind {
        let scrutinee = self.infer(scrutinee);
        let arms: Vec<CheckedArm> = arms
            .iter()
            .map(|(pattern, arm)| self.arm(pattern, arm, &scrutinee.ty, expected))
            .collect();
        self.matches.push(WrittenMatch {
            head: span.to(scrutinee.span),
            scrutinee: scrutinee.span,
            coverage,
            arms: arms.iter().map(|arm| (arm.pattern.clone(), arm.guard.is_some())).collect(),
        });
        if arms.iter().all(|arm| arm.guard.is_none()) {
            let arms = arms.into_iter().map(|arm| (arm.pattern, arm.body)).collect();
            return ExprKind::Match(scrutinee.into(), arms, false);
        }
        let subject = self.temporary("subject", &scrutinee.ty);
        let chain = self.guarded_chain(subject, scrutinee.span, arms, expected, span);
        let_in(self.binding(subject, scrutinee.span), scrutinee, chain, span).kind
    }

    fn arm(
        &mut self,
        written: &ast::Pattern,
        arm: &Arm,
        subject: &Type,
        expected: &Type,
    ) -> CheckedArm {
        let guard = arm.guard.as_ref().map(|condition| {
            let (pattern, truth) =
                (self.premise_pattern(written, subject), self.literal_instance("bool"));
            let condition = self.under(&pattern, condition, &truth);
            (pattern, condition)
        });
        let pattern = self.premise_pattern(written, subject);
        let body = self.under(&pattern, &arm.body, expected);
        CheckedArm { pattern, guard, body }
    }

    /// The arms as matches without guards. A guarded arm matches twice, to decide and then to bind
    /// for its body, so that the arms after it need not be repeated.
    fn guarded_chain(
        &mut self,
        subject: LocalId,
        at: Span,
        arms: Vec<CheckedArm>,
        expected: &Type,
        span: Span,
    ) -> Expr {
        // The arms after the current one, last first. If the first of them to be added stands for
        // further arms, it fits everything.
        let (mut later, mut is_total): (Vec<(Pattern, Expr)>, bool) = (Vec::new(), false);
        let rest = |this: &Self, mut later: Vec<(Pattern, Expr)>, is_total: bool| {
            if is_total && later.len() == 1 {
                return later.remove(0).1;
            }
            later.reverse();
            node(ExprKind::Match(this.local(subject, at).into(), later, is_total), expected, span)
        };
        for CheckedArm { pattern, guard, body } in arms.into_iter().rev() {
            let Some((copy, condition)) = guard else {
                later.push((pattern, body));
                continue;
            };
            let (anything, here) = (wildcard(&pattern.ty, pattern.span), pattern.span);
            let decision = vec![(copy, condition), (anything.clone(), self.truth(false, here))];
            let applies = total_match(self.local(subject, at), decision, here);
            let taken = total_match(self.local(subject, at), vec![(pattern, body)], here);
            let passed_over = rest(self, later, is_total);
            (later, is_total) =
                (vec![(anything, if_then_else(applies, taken, passed_over, span))], true);
        }
        rest(self, later, is_total)
    }
}
