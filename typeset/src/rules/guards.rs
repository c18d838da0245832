//! Finds the written arms of a `match` with guards, which the checker has made into nested choices.
//!
//! The nodes that the checker adds have the span of the whole `match`, which no written part of it
//! has. A shape that is not recognised is read as it stands, which gives more rules and no wrong one.

use skelgen_skel::semantics::{Expr, ExprKind, LocalId, Pattern, PatternKind};

pub struct Arm<'e> {
    /// `None` stands for `_`.
    pub pattern: Option<&'e Pattern>,
    /// The condition, and the copy of the pattern whose variables it uses if there is one.
    pub guard: Option<(&'e Expr, Option<&'e Pattern>)>,
    pub body: &'e Expr,
}

/// The subject and the arms, if `expr` was a `match` with guards.
pub fn written(expr: &Expr) -> Option<(&Expr, Vec<Arm<'_>>)> {
    let ExprKind::Let(pattern, subject, chain) = &expr.kind else { return None };
    let PatternKind::Bind(local) = pattern.kind else { return None };
    (pattern.span == subject.span).then_some(())?;
    let mut arms = Vec::new();
    Chain { subject: local, whole: chain }.collect(chain, &mut arms);
    let mut mentions_subject = false;
    for arm in &arms {
        let guard = arm.guard.map(|(condition, _)| condition);
        for part in guard.into_iter().chain([arm.body]) {
            part.walk(&mut |it| {
                mentions_subject |= matches!(it.kind, ExprKind::Local(used) if used == local)
            });
        }
    }
    (!mentions_subject).then_some((subject, arms))
}

struct Chain<'e> {
    subject: LocalId,
    whole: &'e Expr,
}

impl<'e> Chain<'e> {
    /// The arms, if `expr` matches the subject.
    fn choice(&self, expr: &'e Expr) -> Option<&'e [(Pattern, Expr)]> {
        let ExprKind::Match(subject, arms, _) = &expr.kind else { return None };
        matches!(subject.kind, ExprKind::Local(local) if local == self.subject).then_some(arms)
    }

    fn collect(&self, expr: &'e Expr, found: &mut Vec<Arm<'e>>) {
        match self.choice(expr) {
            Some(arms) => {
                arms.iter().for_each(|(pattern, body)| self.arm(Some(pattern), body, found))
            }
            None => self.arm(None, expr, found),
        }
    }

    fn arm(&self, pattern: Option<&'e Pattern>, body: &'e Expr, found: &mut Vec<Arm<'e>>) {
        if let ExprKind::Match(condition, cases, _) = &body.kind
            && let [(_, taken), (_, passed_over)] = &cases[..]
            && body.span == self.whole.span
        {
            if let (Some([(copy, guard), _]), Some([(pattern, body)])) =
                (self.choice(condition), self.choice(taken))
            {
                found.push(Arm { pattern: Some(pattern), guard: Some((guard, Some(copy))), body });
                self.collect(passed_over, found);
            } else {
                // What is passed over here only repeats later arms.
                found.push(Arm { pattern, guard: Some((condition, None)), body: taken });
            }
        } else {
            found.push(Arm { pattern, guard: None, body });
        }
    }
}
