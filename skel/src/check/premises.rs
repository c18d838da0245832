//! Checks `let` and `;` in all their forms: conditions, messages, local functions and binders.

use skelgen_text::{Diagnostic, Span};

use super::body::Checker;
use super::building::{call, either, let_in, node, provided, tuple, unit, wildcard};
use super::scopes::Kind;
use super::written_types::UNKNOWN;
use crate::semantics::{Choice, Expr, ExprKind, Pattern, PatternKind};
use crate::syntax::ast::{self, Binder, ExprKind as Written, LetForm, LocalFunction, Path};
use crate::types::Type;

impl Checker<'_> {
    pub fn let_in(&mut self, span: Span, binding: &ast::Let, expected: &Type) -> ExprKind {
        if let Some(binder) = &binding.binder {
            return self.through_binder(binder, binding, expected);
        }
        let (pattern, value) = match (&binding.form, &binding.value.kind) {
            (LetForm::Sequence, _) if self.is_condition(&binding.value) => {
                let condition = self.condition(&binding.value);
                return provided(condition, self.expr(&binding.body, expected), span).kind;
            }
            (LetForm::Sequence, Written::Else(premise, message)) => {
                let premise = self.infer(premise);
                let premise = self.tested_if_truth(premise);
                self.discarded.push((premise.span, premise.ty.clone(), false));
                let value = self.or_refuse(premise, message);
                (wildcard(&value.ty, value.span), value)
            }
            (LetForm::Pattern, Written::Else(value, message)) => {
                self.match_or_refuse(&binding.pattern, value, message)
            }
            _ => {
                let ty = self.holes.fresh();
                let value = self.bound_value(binding, &ty);
                (self.bound_pattern(binding, &ty), value)
            }
        };
        let body = self.under(&pattern, &binding.body, expected);
        ExprKind::Let(pattern.into(), value.into(), body.into())
    }

    /// What a `let` or `;` computes, which for a local function is a lambda.
    fn bound_value(&mut self, binding: &ast::Let, ty: &Type) -> Expr {
        match &binding.form {
            LetForm::Function(function) if function.is_recursive => {
                self.recursive(binding, function, ty)
            }
            LetForm::Function(function) => {
                let span = binding.pattern.span.to(binding.value.span);
                self.lambda(
                    span,
                    &function.parameters,
                    function.result.as_ref(),
                    &binding.value,
                    ty,
                )
            }
            LetForm::Pattern | LetForm::Sequence => self.expr(&binding.value, ty),
        }
    }

    /// The pattern of a `let` or `;`, with what the lints need to know of it.
    fn bound_pattern(&mut self, binding: &ast::Let, ty: &Type) -> Pattern {
        let (is_sequence, value) = (matches!(binding.form, LetForm::Sequence), &binding.value);
        let is_ignored_call = matches!(
            (&binding.pattern.kind, &value.kind),
            (ast::PatternKind::Wildcard, Written::Apply(..))
        );
        if is_sequence || is_ignored_call {
            self.discarded.push((value.span, ty.clone(), !is_sequence));
        }
        match value.kind {
            // Naming a constant, as in `let true = True in`, is not meant as a test.
            Written::Construct(..) => self.pattern(&binding.pattern, ty),
            _ => self.premise_pattern(&binding.pattern, ty),
        }
    }

    /// `let rec f x = s` binds `notation::fix (\f x -> s)`, which `lift` turns into a skeleton.
    fn recursive(&mut self, binding: &ast::Let, function: &LocalFunction, ty: &Type) -> Expr {
        let span = binding.pattern.span.to(binding.value.span);
        if function.parameters.is_empty() && !matches!(binding.value.kind, Written::Lambda(..)) {
            let error = Diagnostic::error(binding.pattern.span, "only a function can be recursive");
            self.error(error.help("give it a parameter: `let rec f x = ...`"));
            return node(self.infer(&binding.value).kind, ty, span);
        }
        let (from, to) = (self.holes.fresh(), self.holes.fresh());
        let arrow = Type::arrow(from.clone(), to.clone());
        self.expect(span, &arrow, ty);
        let itself = self.pattern(&binding.pattern, &arrow);
        self.enter(&itself.bindings());
        let body = self.lambda(
            span,
            &function.parameters,
            function.result.as_ref(),
            &binding.value,
            &arrow,
        );
        self.leave(&itself.bindings());
        let step = node(
            ExprKind::Lambda(itself.into(), body.into()),
            &Type::arrow(arrow.clone(), arrow),
            span,
        );
        call(self.standard("notation", "fix", vec![from, to], span), vec![step], span)
    }

    /// `when c`.
    pub fn when(&mut self, span: Span, condition: &ast::Expr, expected: &Type) -> ExprKind {
        self.expect(span, &Type::unit(), expected);
        provided(self.condition(condition), unit(span), span).kind
    }

    fn tested_if_truth(&mut self, premise: Expr) -> Expr {
        if self.holes.head(&premise.ty) != self.literal_instance("bool") {
            return premise;
        }
        let span = premise.span;
        provided(premise, unit(span), span)
    }

    /// `s else "..."` where no pattern and no `;` takes its result.
    pub fn with_message(
        &mut self,
        premise: &ast::Expr,
        message: &ast::Expr,
        expected: &Type,
    ) -> ExprKind {
        let checked = if self.is_condition(premise) || self.holes.head(expected) == Type::unit() {
            let checked = self.infer(premise);
            let checked = self.tested_if_truth(checked);
            self.expect(premise.span.to(message.span), &checked.ty, expected);
            checked
        } else {
            self.expr(premise, expected)
        };
        self.or_refuse(checked, message).kind
    }

    fn or_refuse(&mut self, premise: Expr, message: &ast::Expr) -> Expr {
        let (span, message) = (premise.span, self.infer(message));
        let refusal = self.refusal(message, &premise.ty, span);
        either(premise, refusal, Choice::Ordered, span)
    }

    /// `let p = s else "..."`. The message also covers a result that does not fit, so the pattern is
    /// matched inside the choice, which hands on its variables.
    fn match_or_refuse(
        &mut self,
        pattern: &ast::Pattern,
        value: &ast::Expr,
        message: &ast::Expr,
    ) -> (Pattern, Expr) {
        let (span, value) = (pattern.span.to(value.span), self.infer(value));
        let inner = self.premise_pattern(pattern, &value.ty);
        let (mut found, mut outer) = (Vec::new(), Vec::new());
        for local in inner.bindings() {
            let copy = self.copy_of(local);
            found.push(self.local(local, span));
            outer.push(self.binding(copy, pattern.span));
        }
        let (found, outer) = if found.len() == 1 {
            (found.remove(0), outer.remove(0))
        } else {
            let found = tuple(found, span);
            let outer = Pattern {
                kind: PatternKind::Product(outer),
                ty: found.ty.clone(),
                span: pattern.span,
            };
            (found, outer)
        };
        (outer, self.or_refuse(let_in(inner, value, found, span), message))
    }

    /// `let p =%f s in k` is `f s (\p -> k)` or `f (s, \p -> k)`, as the type of `f` decides.
    fn through_binder(&mut self, binder: &Binder, binding: &ast::Let, expected: &Type) -> ExprKind {
        let function = match binder {
            Binder::Named(path) => self.variable(path, None, path.name.span),
            Binder::Symbol(symbol) => self.global(
                Kind::Binder,
                &Path { module: None, name: symbol.clone() },
                None,
                symbol.span,
            ),
        };
        let shape = self.binder_shape(&function.ty).unwrap_or_else(|| {
            if self.holes.head(&function.ty) != UNKNOWN {
                let message = format!(
                    "a binder takes a value and a function, but this one has type `{}`",
                    self.shown(&function.ty)
                );
                self.error(Diagnostic::error(function.span, message));
            }
            BinderShape {
                curried: true,
                value: UNKNOWN,
                continuation: Type::arrow(UNKNOWN, UNKNOWN),
                result: UNKNOWN,
            }
        });
        let value = self.bound_value(binding, &shape.value);
        self.expect(binding.pattern.span.to(binding.value.span), &shape.result, expected);
        let pattern = self.bound_pattern(binding, &shape.continuation.parts()[0]);
        let body = self.under(&pattern, &binding.body, &shape.continuation.parts()[1]);
        let span = pattern.span.to(body.span);
        let mut arguments = vec![
            value,
            Expr {
                kind: ExprKind::Lambda(pattern.into(), body.into()),
                ty: shape.continuation,
                span,
            },
        ];
        if !shape.curried {
            let ty = Type::Tuple(arguments.iter().map(|argument| argument.ty.clone()).collect());
            arguments = vec![Expr { kind: ExprKind::Tuple(arguments), ty, span }];
        }
        ExprKind::Apply(function.into(), arguments)
    }

    fn binder_shape(&self, ty: &Type) -> Option<BinderShape> {
        let arrow = |ty: &Type| match self.holes.head(ty) {
            Type::Arrow(parts) => Some((self.holes.head(&parts[0]), parts[1].clone())),
            _ => None,
        };
        let (first, rest) = arrow(ty)?;
        // A paired binder for a monad of functions also has two arrows, so it is tried first.
        if let Type::Tuple(pair) = &first
            && let [value, continuation] = &pair[..]
            && let continuation @ Type::Arrow(_) = self.holes.head(continuation)
        {
            return Some(BinderShape {
                curried: false,
                value: value.clone(),
                continuation,
                result: rest,
            });
        }
        match arrow(&rest)? {
            (continuation @ Type::Arrow(_), result) => {
                Some(BinderShape { curried: true, value: first, continuation, result })
            }
            _ => None,
        }
    }
}

struct BinderShape {
    curried: bool,
    value: Type,
    continuation: Type,
    result: Type,
}
