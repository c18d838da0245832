//! The names in skeletons and patterns.

use skelgen_runtime::stack;
use skelgen_text::Span;

use super::{Bound, Walker, plain};
use crate::editor::facts::{Kind, MissingArms};
use crate::rules;
use crate::semantics::scopes::Kind as Namespace;
use crate::syntax::ast::{
    Arm, Binder, Expr, ExprKind, Ident, Let, LetForm, Path, Pattern, PatternKind, Piece,
};
use crate::types::Type;

/// The type of a tuple's component, or of a list's items.
pub(super) fn part(whole: Option<&Type>, index: usize) -> Option<&Type> {
    whole?.parts().get(index)
}

/// From the end of `earlier` to the end of `last`.
fn after(earlier: Span, last: Span) -> Span {
    Span { start: earlier.end, end: last.end }
}

impl<'a> Walker<'a> {
    /// Notes the rule that a doc comment makes of what stands at `span`.
    pub(super) fn rule(&mut self, doc: Option<&str>, span: Span) {
        self.index.rules.extend(doc.and_then(rules::label).map(|label| (label.into(), span)));
    }

    /// Walks a pattern for values of type `ty`, if that is known, and adds its variables to `bound`.
    pub(super) fn pattern(
        &mut self,
        pattern: &'a Pattern,
        ty: Option<&Type>,
        bound: &mut Vec<Bound<'a>>,
    ) {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => {}
            PatternKind::Variable(name) => self.bind((name, pattern.span, ty.cloned()), bound),
            PatternKind::As(inner, name) => {
                self.pattern(inner, ty, bound);
                self.bind((&name.text, name.span, ty.cloned()), bound);
            }
            PatternKind::Constructor(path, payload) => {
                let inside = self.member(Namespace::Constructor, path, ty);
                payload.iter().for_each(|payload| self.pattern(payload, inside.as_ref(), bound));
            }
            PatternKind::Tuple(parts) => {
                for (index, component) in parts.iter().enumerate() {
                    self.pattern(component, part(ty, index), bound);
                }
            }
            PatternKind::Record(fields) => {
                for (name, field) in fields {
                    let inside = self.member(Namespace::Field, &plain(name), ty);
                    self.pattern(field, inside.as_ref(), bound);
                }
            }
            PatternKind::List(items) => {
                items.iter().for_each(|item| self.pattern(item, part(ty, 0), bound));
            }
            PatternKind::Cons(head, tail) => {
                self.pattern(head, part(ty, 0), bound);
                self.pattern(tail, ty, bound);
            }
            PatternKind::Or(alternatives) => {
                alternatives.iter().for_each(|alternative| self.pattern(alternative, ty, bound));
            }
            PatternKind::Typed(inner, written) => {
                self.ty(written);
                self.pattern(inner, ty, bound);
            }
            PatternKind::Quote(quote) => {
                quote.holes.iter().for_each(|(hole, _)| self.pattern(hole, None, bound));
            }
        }
    }

    /// A name that a pattern repeats, as each of its alternatives does, is one variable.
    fn bind(&mut self, variable: Bound<'a>, bound: &mut Vec<Bound<'a>>) {
        let (name, span, _) = variable;
        let first = bound.iter().find(|(other, ..)| *other == name).map(|(_, first, _)| *first);
        self.mention_written(span, Kind::Variable, first.unwrap_or(span));
        bound.extend(first.is_none().then_some(variable));
    }

    /// Runs `walk` with the variables of `pattern`, which can be used in `scope`.
    fn under(&mut self, pattern: &'a Pattern, scope: Span, walk: impl FnOnce(&mut Self)) {
        let mut bound = Vec::new();
        self.pattern(pattern, None, &mut bound);
        self.within(bound, scope, walk);
    }

    pub(super) fn function(&mut self, parameters: &'a [Pattern], body: &'a Expr) {
        let [first, others @ ..] = parameters else { return self.expr(body) };
        self.under(first, after(first.span, body.span), |this| this.function(others, body));
    }

    pub(super) fn expr(&mut self, expr: &'a Expr) {
        stack::deeper(|| self.layer(expr));
    }

    fn layer(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Decimal(_) | ExprKind::LongInteger(_) => {}
            ExprKind::Variable(path, types) => {
                self.variable(path);
                types.iter().flatten().for_each(|ty| self.ty(ty));
            }
            ExprKind::Construct(path, types, payload) => {
                self.member(Namespace::Constructor, path, None);
                types.iter().flatten().for_each(|ty| self.ty(ty));
                payload.iter().for_each(|payload| self.expr(payload));
            }
            ExprKind::Tuple(items) | ExprKind::List(items) => {
                items.iter().for_each(|item| self.expr(item));
            }
            ExprKind::Record(fields) => self.fields(fields),
            ExprKind::Update(record, fields) => {
                self.expr(record);
                self.fields(fields);
            }
            ExprKind::Field(record, name) => {
                self.expr(record);
                self.member(Namespace::Field, &plain(name), None);
            }
            ExprKind::Lambda(parameters, body) => self.function(parameters, body),
            ExprKind::Apply(function, arguments) => {
                self.expr(function);
                arguments.iter().for_each(|argument| self.expr(argument));
            }
            ExprKind::Let(binding) => self.let_in(binding),
            ExprKind::Branch(arms) => arms.iter().for_each(|arm| self.arm(arm)),
            ExprKind::Match(scrutinee, arms, _) => self.match_with(expr.span, scrutinee, arms),
            ExprKind::If(condition, yes, no) => {
                [condition, yes, no].into_iter().for_each(|part| self.expr(part));
            }
            ExprKind::Binary(left, _, _, right) | ExprKind::Else(left, right) => {
                self.expr(left);
                self.expr(right);
            }
            ExprKind::Component(inner, _)
            | ExprKind::Negative(inner)
            | ExprKind::Not(inner)
            | ExprKind::When(inner)
            | ExprKind::Fire(_, inner) => self.expr(inner),
            ExprKind::Interpolated(pieces) => {
                for piece in pieces {
                    if let Piece::Splice(term, _) = piece {
                        self.expr(term);
                    }
                }
            }
            ExprKind::Quote(quote) => quote.holes.iter().for_each(|(hole, _)| self.expr(hole)),
            ExprKind::Typed(inner, ty) => {
                self.expr(inner);
                self.ty(ty);
            }
        }
    }

    fn variable(&mut self, path: &Path) {
        if path.module.is_some() || !self.local(&path.name) {
            self.global(Namespace::Value, path);
        }
    }

    fn fields(&mut self, fields: &'a [(Ident, Expr)]) {
        for (name, value) in fields {
            self.member(Namespace::Field, &plain(name), None);
            self.expr(value);
        }
    }

    fn let_in(&mut self, Let { form, pattern, binder, value, body }: &'a Let) {
        match binder {
            Some(Binder::Named(path)) => self.variable(path),
            Some(Binder::Symbol(symbol)) => drop(self.global(Namespace::Binder, &plain(symbol))),
            None => {}
        }
        let function = if let LetForm::Function(function) = form { Some(function) } else { None };
        function.iter().flat_map(|function| &function.result).for_each(|result| self.ty(result));
        let parameters = function.map_or(&[][..], |function| &function.parameters);
        if function.is_some_and(|function| function.is_recursive) {
            return self.under(pattern, after(pattern.span, body.span), |this| {
                this.function(parameters, value);
                this.expr(body);
            });
        }
        self.function(parameters, value);
        self.under(pattern, after(value.span, body.span), |this| this.expr(body));
    }

    fn match_with(&mut self, span: Span, scrutinee: &'a Expr, arms: &'a [(Pattern, Arm)]) {
        self.expr(scrutinee);
        for (pattern, arm) in arms {
            self.under(pattern, after(pattern.span, arm.span), |this| this.arm(arm));
        }
        if let Some(patterns) = self.observed.missing_arms.get(&(self.file, span.start)).cloned() {
            let last_arm = arms.last().map(|(_, arm)| arm.span);
            self.index.missing_arms.push(MissingArms { span, last_arm, patterns });
        }
    }

    fn arm(&mut self, arm: &'a Arm) {
        self.rule(arm.doc.as_deref(), arm.span);
        arm.guard.iter().chain([&arm.body]).for_each(|part| self.expr(part));
    }
}
