//! Checks `branch` and `match`.

use skelgen_text::Span;

use super::body::{Checker, WrittenMatch};
use super::building::{let_in, node};
use super::guards::CheckedArm;
use crate::semantics::{Choice, Expr, ExprKind};
use crate::syntax::ast::{self, Arm, Coverage};
use crate::types::Type;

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
        let chain = self.without_guards(&self.local(subject, scrutinee.span), arms, expected, span);
        let_in(self.binding(subject, scrutinee.span), scrutinee, chain, span).kind
    }

    fn arm(
        &mut self,
        written: &ast::Pattern,
        arm: &Arm,
        subject: &Type,
        expected: &Type,
    ) -> CheckedArm {
        let (pattern, truth) =
            (self.premise_pattern(written, subject), self.literal_instance("bool"));
        let guard = arm.guard.as_ref().map(|condition| self.under(&pattern, condition, &truth));
        let body = self.under(&pattern, &arm.body, expected);
        CheckedArm { pattern, guard, body }
    }
}
