//! Completes a body that has no error: fills in inferred types, and lints its matches.

use skelgen_runtime::stack;
use skelgen_text::{Diagnostic, Span};

use super::body::Checker;
use super::written_types::too_large;
use crate::exhaustive;
use crate::semantics::{Body, Expr, ExprKind, Pattern, PatternKind};
use crate::types::Type;

impl Checker<'_> {
    pub fn finish(&mut self, body: &mut Body) {
        // The first type that is too large ends the walk.
        let finished = (|| {
            body.parameters.iter_mut().try_for_each(|parameter| self.finish_pattern(parameter))?;
            self.finish_expr(&mut body.expr)?;
            body.locals
                .iter_mut()
                .try_for_each(|local| self.finish_type(&mut local.ty, body.expr.span))
        })();
        self.report.check(self.place.file, finished);
    }

    /// A type that nothing constrains might as well be `()`.
    fn finish_type(&self, ty: &mut Type, span: Span) -> Result<(), Diagnostic> {
        if !matches!(ty, Type::Named(_, arguments) if arguments.is_empty()) {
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

    fn finish_all<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e mut Expr>,
    ) -> Result<(), Diagnostic> {
        stack::deeper(|| exprs.into_iter().try_for_each(|expr| self.finish_expr(expr)))
    }

    fn finish_expr(&mut self, expr: &mut Expr) -> Result<(), Diagnostic> {
        self.finish_type(&mut expr.ty, expr.span)?;
        match &mut expr.kind {
            ExprKind::Local(_) | ExprKind::Literal(_) => Ok(()),
            ExprKind::Global(_, types) => {
                types.iter_mut().try_for_each(|ty| self.finish_type(ty, expr.span))
            }
            ExprKind::Construct(_, inner)
            | ExprKind::Field(inner, _)
            | ExprKind::Fire(_, inner) => self.finish_all([&mut **inner]),
            ExprKind::Tuple(items) | ExprKind::List(items) | ExprKind::Branch(items, _) => {
                self.finish_all(items)
            }
            ExprKind::Record(fields) => self.finish_all(fields.iter_mut().map(|(_, value)| value)),
            ExprKind::Update(record, fields) => {
                self.finish_all(fields.iter_mut().map(|(_, value)| value).chain([&mut **record]))
            }
            ExprKind::Apply(function, arguments) => {
                self.finish_all(arguments.iter_mut().chain([&mut **function]))
            }
            ExprKind::Lambda(pattern, body) => {
                self.finish_pattern(pattern)?;
                self.finish_all([&mut **body])
            }
            ExprKind::Let(pattern, value, body) => {
                self.finish_pattern(pattern)?;
                self.finish_all([&mut **value, body])
            }
            ExprKind::Match(scrutinee, arms, is_exhaustive) => {
                arms.iter_mut().try_for_each(|(pattern, _)| self.finish_pattern(pattern))?;
                self.finish_all(arms.iter_mut().map(|(_, body)| body).chain([&mut **scrutinee]))?;
                *is_exhaustive = self.lint_match(expr.span.to(scrutinee.span), arms);
                Ok(())
            }
        }
    }

    /// Whether the arms are known to fit every value.
    fn lint_match(&mut self, head: Span, arms: &[(Pattern, Expr)]) -> bool {
        let patterns: Vec<&Pattern> = arms.iter().map(|(pattern, _)| pattern).collect();
        // Earlier errors may have left types unknown.
        let verdict = (self.report.errors == 0
            || !patterns.iter().any(|pattern| is_unknown(pattern)))
        .then(|| exhaustive::analyse(self.place.semantics, &patterns));
        let Some(verdict) = verdict.flatten() else { return false };
        for (pattern, _) in
            patterns.iter().zip(verdict.reachable).filter(|(_, reachable)| !reachable)
        {
            self.error(Diagnostic::warning(
                pattern.span,
                "this arm is never reached: earlier arms fit all that it fits",
            ));
        }
        let Some(missing) = verdict.missing else { return true };
        let warning = Diagnostic::warning(
            head,
            format!("this `match` is not exhaustive: no arm fits `{missing}`"),
        );
        self.error(
            warning.help("it fails there; if that is meant, add the arm `| _ -> branch end`"),
        );
        false
    }
}

/// Whether a pattern tests a value whose type had an error, and so was taken for `()`.
fn is_unknown(pattern: &Pattern) -> bool {
    let fits = match &pattern.kind {
        PatternKind::Constructor(..) | PatternKind::Literal(_) => {
            matches!(pattern.ty, Type::Named(..))
        }
        PatternKind::Product(parts) => {
            matches!(pattern.ty, Type::Named(..)) || pattern.ty.parts().len() == parts.len()
        }
        _ => true,
    };
    !fits || pattern.parts().iter().any(is_unknown)
}
