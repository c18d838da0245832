//! Checks terms and skeletons against the type expected of them.

use skelgen_runtime::stack;
use skelgen_text::{Diagnostic, Span};

use super::body::Checker;
use super::scopes::Kind;
use super::written_types::UNKNOWN;
use crate::semantics::{Choice, Expr, ExprKind, Pattern, TypeId, ValueId};
use crate::syntax::ast::{self, Binder, ExprKind as Written, Ident, Path};
use crate::types::Type;

/// Stands for an expression that had an error.
const MISTAKE: ExprKind = ExprKind::Tuple(Vec::new());

impl Checker<'_> {
    pub fn expr(&mut self, written: &ast::Expr, expected: &Type) -> Expr {
        let kind = stack::deeper(|| self.kind(written, expected));
        Expr { kind, ty: expected.clone(), span: written.span }
    }

    fn infer(&mut self, written: &ast::Expr) -> Expr {
        let ty = self.holes.fresh();
        self.expr(written, &ty)
    }

    fn under(&mut self, pattern: &Pattern, body: &ast::Expr, expected: &Type) -> Expr {
        let bound = pattern.bindings();
        self.enter(&bound);
        let body = self.expr(body, expected);
        self.leave(&bound);
        body
    }

    fn kind(&mut self, written: &ast::Expr, expected: &Type) -> ExprKind {
        let span = written.span;
        match &written.kind {
            Written::Variable(path, types) => {
                let variable = self.variable(path, types.as_deref(), span);
                self.expect(span, &variable.ty, expected);
                variable.kind
            }
            Written::Literal(literal) => {
                let ty = self.literal_type(literal);
                self.expect(span, &ty, expected);
                ExprKind::Literal(literal.clone())
            }
            Written::Construct(path, types, payload) => {
                self.construct(span, path, types.as_deref(), payload.as_deref(), expected)
            }
            Written::Tuple(items) => {
                let types = self.components(span, items.len(), expected);
                ExprKind::Tuple(
                    items.iter().zip(&types).map(|(item, ty)| self.expr(item, ty)).collect(),
                )
            }
            Written::List(items) => {
                let list = self.literal_instance("list");
                self.expect(span, &list, expected);
                ExprKind::List(items.iter().map(|item| self.expr(item, &list.parts()[0])).collect())
            }
            Written::Record(fields) => {
                ExprKind::Record(self.field_values(span, fields, expected, true))
            }
            Written::Update(record, fields) => {
                let record = self.expr(record, expected);
                ExprKind::Update(record.into(), self.field_values(span, fields, expected, false))
            }
            Written::Field(record, name) => self.field(span, record, name, expected),
            Written::Component(tuple, position) => self.component(span, tuple, *position, expected),
            Written::Lambda(parameter, body) => {
                let (from, to) = (self.holes.fresh(), self.holes.fresh());
                self.expect(span, &Type::arrow(from.clone(), to.clone()), expected);
                let parameter = self.pattern(parameter, &from);
                let body = self.under(&parameter, body, &to);
                ExprKind::Lambda(parameter.into(), body.into())
            }
            Written::Apply(function, arguments) => self.apply(span, function, arguments, expected),
            Written::Let(binding) => match &binding.binder {
                Some(binder) => self.through_binder(binder, binding, expected),
                None => {
                    let value = self.infer(&binding.value);
                    let pattern = self.pattern(&binding.pattern, &value.ty);
                    let body = self.under(&pattern, &binding.body, expected);
                    ExprKind::Let(pattern.into(), value.into(), body.into())
                }
            },
            Written::Branch(arms) => ExprKind::Branch(
                arms.iter().map(|arm| self.expr(&arm.body, expected)).collect(),
                Choice::Every,
            ),
            Written::Match(scrutinee, arms) => {
                let scrutinee = self.infer(scrutinee);
                let arms = arms.iter().map(|(pattern, arm)| {
                    let pattern = self.pattern(pattern, &scrutinee.ty);
                    let body = self.under(&pattern, &arm.body, expected);
                    (pattern, body)
                });
                let arms = arms.collect();
                ExprKind::Match(scrutinee.into(), arms, false)
            }
            Written::Typed(inner, ty) => {
                let ty = self.place.resolve(ty, self.report);
                self.expect(span, &ty, expected);
                self.expr(inner, &ty).kind
            }
            Written::Fire(rule, inner) => ExprKind::Fire(*rule, self.expr(inner, expected).into()),
        }
    }

    fn variable(&mut self, path: &Path, types: Option<&[ast::Type]>, span: Span) -> Expr {
        if let Some(local) = self.local_named(&path.name.text).filter(|_| path.module.is_none()) {
            self.type_arguments(&path.name, 0, types);
            return Expr {
                kind: ExprKind::Local(local),
                ty: self.locals[local.0].ty.clone(),
                span,
            };
        }
        self.global(Kind::Value, path, types, span)
    }

    fn global(&mut self, kind: Kind, path: &Path, types: Option<&[ast::Type]>, span: Span) -> Expr {
        let Some(meaning) = self.resolve(kind, path, None) else {
            return Expr { kind: MISTAKE, ty: UNKNOWN, span };
        };
        let value = &self.place.semantics.values[meaning.id];
        let arguments = self.type_arguments(&path.name, value.type_parameters.len(), types);
        Expr {
            ty: value.ty.substitute(&arguments),
            kind: ExprKind::Global(ValueId(meaning.id), arguments),
            span,
        }
    }

    fn construct(
        &mut self,
        span: Span,
        path: &Path,
        types: Option<&[ast::Type]>,
        payload: Option<&ast::Expr>,
        expected: &Type,
    ) -> ExprKind {
        let Some(meaning) = self.resolve(Kind::Constructor, path, self.named_head(expected)) else {
            payload.map(|payload| self.infer(payload));
            self.expect(span, &UNKNOWN, expected);
            return MISTAKE;
        };
        let (id, semantics) = (TypeId(meaning.id), self.place.semantics);
        let ty = Type::Named(
            id,
            self.type_arguments(&path.name, semantics[id].parameters.len(), types).into(),
        );
        self.expect(span, &ty, expected);
        let payload_type = semantics.member_type(&ty, meaning.member);
        let payload = match payload {
            Some(payload) => self.expr(payload, &payload_type),
            None => {
                self.expect_no_payload(&path.name, &payload_type);
                Expr { kind: ExprKind::Tuple(Vec::new()), ty: Type::unit(), span }
            }
        };
        ExprKind::Construct(meaning.member, payload.into())
    }

    fn field_values(
        &mut self,
        span: Span,
        fields: &[(Ident, ast::Expr)],
        expected: &Type,
        all_needed: bool,
    ) -> Vec<(usize, Expr)> {
        let Some((id, indices)) = self.fields(fields.iter().map(|(name, _)| name), expected) else {
            self.expect(span, &UNKNOWN, expected);
            return fields.iter().map(|(_, value)| (0, self.infer(value))).collect();
        };
        let (ty, semantics) = (self.instance(id), self.place.semantics);
        self.expect(span, &ty, expected);
        if all_needed && !indices.contains(&None) && indices.len() < semantics.member_count(&ty) {
            let declared = semantics[id].members().iter().enumerate();
            let missing = declared.filter(|(index, _)| !indices.contains(&Some(*index))).take(10);
            let names: Vec<String> =
                missing.map(|(_, field)| format!("`{}`", field.name)).collect();
            self.error(Diagnostic::error(
                span,
                format!("this `{}` lacks {}", semantics[id].name, names.join(", ")),
            ));
        }
        let value = |((_, value), index): (&(Ident, ast::Expr), Option<usize>)| {
            (
                index.unwrap_or(0),
                self.expr(value, &index.map_or(UNKNOWN, |index| semantics.member_type(&ty, index))),
            )
        };
        fields.iter().zip(indices).map(value).collect()
    }

    fn field(&mut self, span: Span, record: &ast::Expr, name: &Ident, expected: &Type) -> ExprKind {
        let record = self.infer(record);
        let Some((id, index)) =
            self.member(Kind::Field, &Path { module: None, name: name.clone() }, &record.ty)
        else {
            self.expect(span, &UNKNOWN, expected);
            return MISTAKE;
        };
        let ty = self.instance(id);
        self.expect(record.span, &record.ty, &ty);
        self.expect(span, &self.place.semantics.member_type(&ty, index), expected);
        ExprKind::Field(record.into(), index)
    }

    fn component(
        &mut self,
        span: Span,
        tuple: &ast::Expr,
        position: usize,
        expected: &Type,
    ) -> ExprKind {
        let tuple = self.infer(tuple);
        match self.holes.head(&tuple.ty) {
            Type::Tuple(parts) if (1..=parts.len()).contains(&position) => {
                self.expect(span, &parts[position - 1], expected);
                return ExprKind::Field(tuple.into(), position - 1);
            }
            ty if ty == UNKNOWN => {}
            Type::Hole(_) => self.error(
                Diagnostic::error(tuple.span, "the type of this tuple is not known here")
                    .help("annotate it: `(x : (t, u))`"),
            ),
            ty => {
                let error = Diagnostic::error(
                    span,
                    format!("`{}` has no component {position}", self.shown(&ty)),
                );
                self.error(error.help("the components of a tuple count from 1"));
            }
        }
        self.expect(span, &UNKNOWN, expected);
        MISTAKE
    }

    /// The domain and result of a function type, or `None` if `ty` cannot be one.
    fn as_arrow(&mut self, ty: &Type) -> Option<(Type, Type)> {
        match self.holes.head(ty) {
            Type::Arrow(parts) => Some((parts[0].clone(), parts[1].clone())),
            head if head == UNKNOWN => Some((UNKNOWN, UNKNOWN)),
            head => {
                let (from, to) = (self.holes.fresh(), self.holes.fresh());
                self.holes
                    .unify(&head, &Type::arrow(from.clone(), to.clone()))
                    .ok()
                    .map(|()| (from, to))
            }
        }
    }

    fn apply(
        &mut self,
        span: Span,
        function: &ast::Expr,
        arguments: &[ast::Expr],
        expected: &Type,
    ) -> ExprKind {
        let function = self.infer(function);
        let mut result = function.ty.clone();
        let mut checked = Vec::new();
        for argument in arguments {
            let (from, to) = self.as_arrow(&result).unwrap_or_else(|| {
                let message = format!(
                    "this argument is one too many: it is given to a `{}`, which is no function",
                    self.shown(&result)
                );
                self.error(Diagnostic::error(argument.span, message));
                (UNKNOWN, UNKNOWN)
            });
            checked.push(self.expr(argument, &from));
            result = to;
        }
        self.expect(span, &result, expected);
        ExprKind::Apply(function.into(), checked)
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
        let value = self.expr(&binding.value, &shape.value);
        self.expect(binding.pattern.span.to(binding.value.span), &shape.result, expected);
        let pattern = self.pattern(&binding.pattern, &shape.continuation.parts()[0]);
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
