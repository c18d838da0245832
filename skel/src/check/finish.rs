//! Completes a body that has no error: fills in inferred types and operators, and runs the lints.

use skelgen_text::{Diagnostic, Span};

use super::body::Checker;
use super::written_types::too_large;
use crate::semantics::{Body, ExprKind, Pattern, PatternKind};
use crate::types::{MAX_TYPE_SIZE, Type};

impl Checker<'_> {
    pub fn finish(&mut self, body: &mut Body) {
        let finished = self.finish_body(body);
        self.report.check(self.place.file, finished);
    }

    /// The first type that is too large ends the walk.
    fn finish_body(&mut self, body: &mut Body) -> Result<(), Diagnostic> {
        let picked = self.pick_overloads();
        self.lint_premises();
        let mut matches = std::mem::take(&mut self.matches);
        let arms =
            matches.iter_mut().flat_map(|written| &mut written.arms).map(|(pattern, _)| pattern);
        body.parameters
            .iter_mut()
            .chain(arms)
            .try_for_each(|pattern| self.finish_pattern(pattern))?;
        let exhaustive = self.lint_matches(&matches);
        let whole = body.expr.span;
        let mut pending = vec![&mut body.expr];
        while let Some(expr) = pending.pop() {
            self.finish_type(&mut expr.ty, expr.span)?;
            match &mut expr.kind {
                ExprKind::Global(id, types) => {
                    if let Some(provider) = picked.get(&expr.span) {
                        (*id, *types) = provider.clone();
                    }
                    types.iter_mut().try_for_each(|ty| self.finish_type(ty, expr.span))?;
                }
                ExprKind::Lambda(pattern, _) | ExprKind::Let(pattern, ..) => {
                    self.finish_pattern(pattern)?
                }
                ExprKind::Match(scrutinee, arms, is_exhaustive) => {
                    *is_exhaustive |= exhaustive.contains(&scrutinee.span);
                    arms.iter_mut().try_for_each(|(pattern, _)| self.finish_pattern(pattern))?;
                }
                _ => {}
            }
            pending.extend(expr.parts_mut().into_iter().rev());
        }
        body.locals = std::mem::take(&mut self.locals);
        body.locals.iter_mut().try_for_each(|local| self.finish_type(&mut local.ty, whole))
    }

    /// A type that nothing constrains might as well be `()`.
    fn finish_type(&self, ty: &mut Type, span: Span) -> Result<(), Diagnostic> {
        if ty.is_larger_than(MAX_TYPE_SIZE) || ty.any(&mut |part| matches!(part, Type::Hole(_))) {
            *ty = self.holes.resolve(ty, &Type::unit()).ok_or_else(|| too_large(span))?;
        }
        Ok(())
    }

    fn finish_pattern(&self, pattern: &mut Pattern) -> Result<(), Diagnostic> {
        self.finish_type(&mut pattern.ty, pattern.span)?;
        match &mut pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Literal(_) => Ok(()),
            PatternKind::Constructor(_, inner) | PatternKind::As(_, inner) => {
                self.finish_pattern(inner)
            }
            PatternKind::Product(parts) | PatternKind::Or(parts) => {
                parts.iter_mut().try_for_each(|part| self.finish_pattern(part))
            }
        }
    }
}
