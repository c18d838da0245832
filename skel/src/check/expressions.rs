//! Checks terms and skeletons against the type expected of them.

use skelgen_runtime::stack;
use skelgen_text::{Diagnostic, Span};

use super::body::Checker;
use super::building::{MISTAKE, if_then_else, node};
use super::scopes::Kind;
use super::written_types::UNKNOWN;
use crate::semantics::{Expr, ExprKind, Literal, Pattern, TypeId, ValueId};
use crate::syntax::ast::{self, ExprKind as Written, Ident, Path};
use crate::types::Type;

impl Checker<'_> {
    pub fn expr(&mut self, written: &ast::Expr, expected: &Type) -> Expr {
        let kind = stack::deeper(|| self.kind(written, expected));
        Expr { kind, ty: expected.clone(), span: written.span }
    }

    pub fn infer(&mut self, written: &ast::Expr) -> Expr {
        let ty = self.holes.fresh();
        self.expr(written, &ty)
    }

    pub fn under(&mut self, pattern: &Pattern, body: &ast::Expr, expected: &Type) -> Expr {
        let bound = pattern.bindings();
        self.enter(&bound);
        let body = self.expr(body, expected);
        self.leave(&bound);
        body
    }

    fn kind(&mut self, written: &ast::Expr, expected: &Type) -> ExprKind {
        let span = written.span;
        if let Some(builtin) = self.builtin(written, 0) {
            return self.builtin_use(builtin, span, &[], expected);
        }
        match &written.kind {
            Written::Variable(path, types) => {
                let variable = self.variable(path, types.as_deref(), span);
                self.expect(span, &variable.ty, expected);
                variable.kind
            }
            Written::Literal(Literal::Int(number)) => self.integer(span, *number, expected),
            Written::LongInteger(digits) => self.long_integer(span, digits, expected),
            Written::Decimal(number) => self.decimal(span, *number, expected),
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
            Written::Lambda(parameters, body) => {
                self.lambda(span, parameters, None, body, expected).kind
            }
            Written::Apply(function, arguments) => self.apply(span, function, arguments, expected),
            Written::Let(binding) => self.let_in(span, binding, expected),
            Written::When(condition) => self.when(span, condition, expected),
            Written::Else(premise, message) => self.with_message(premise, message, expected),
            Written::Branch(arms) => self.branch(span, arms, expected),
            Written::Match(scrutinee, arms, coverage) => {
                self.match_with(span, scrutinee, arms, *coverage, expected)
            }
            Written::If(condition, yes, no) => {
                let condition = self.condition(condition);
                if_then_else(condition, self.expr(yes, expected), self.expr(no, expected), span)
                    .kind
            }
            Written::Binary(left, operator, at, right) => {
                self.binary(span, (left, right), (*operator, *at), expected)
            }
            Written::Negative(operand) => self.negative(span, operand, expected),
            Written::Not(condition) => {
                let condition = self.condition(condition);
                self.expect(span, &condition.ty, expected);
                self.negation(condition, span).kind
            }
            Written::Quote(quote) => self.quoted_term(quote, span, expected),
            Written::Interpolated(pieces) => self.interpolated(span, pieces, expected),
            Written::Typed(inner, ty) => {
                let ty = self.place.resolve(ty, self.report);
                self.expect(span, &ty, expected);
                self.expr(inner, &ty).kind
            }
            Written::Fire(rule, inner) => ExprKind::Fire(*rule, self.expr(inner, expected).into()),
        }
    }

    /// A function of `parameters`, or its body if there are none. `result` is the body's type, if written.
    pub fn lambda(
        &mut self,
        span: Span,
        parameters: &[ast::Pattern],
        result: Option<&ast::Type>,
        body: &ast::Expr,
        expected: &Type,
    ) -> Expr {
        let [first, others @ ..] = parameters else {
            if let Some(result) = result {
                let ty = self.place.resolve(result, self.report);
                self.expect(result.span, &ty, expected);
            }
            return self.expr(body, expected);
        };
        let (from, to) = (self.holes.fresh(), self.holes.fresh());
        self.expect(span, &Type::arrow(from.clone(), to.clone()), expected);
        let parameter = self.pattern(first, &from);
        let bound = parameter.bindings();
        self.enter(&bound);
        let rest = others.first().map_or(span, |next| next.span.to(span));
        let inner = stack::deeper(|| self.lambda(rest, others, result, body, &to));
        self.leave(&bound);
        node(ExprKind::Lambda(parameter.into(), inner.into()), expected, span)
    }

    pub fn variable(&mut self, path: &Path, types: Option<&[ast::Type]>, span: Span) -> Expr {
        if let Some(local) = self.local_named(&path.name.text).filter(|_| path.module.is_none()) {
            if types.is_some() {
                let error = Diagnostic::error(
                    span,
                    format!("`{}` is a variable, so it takes no type arguments", path.name.text),
                );
                self.error(
                    error.help("if `<` is meant to compare, put the comparison in parentheses"),
                );
            }
            self.note_use(local);
            return self.local(local, span);
        }
        self.global(Kind::Value, path, types, span)
    }

    pub fn global(
        &mut self,
        kind: Kind,
        path: &Path,
        types: Option<&[ast::Type]>,
        span: Span,
    ) -> Expr {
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

    pub fn apply(
        &mut self,
        span: Span,
        function: &ast::Expr,
        arguments: &[ast::Expr],
        expected: &Type,
    ) -> ExprKind {
        if let Some(builtin) = self.builtin(function, arguments.len()) {
            return self.builtin_use(builtin, function.span, arguments, expected);
        }
        let function = self.infer(function);
        let mut result = function.ty.clone();
        let mut checked = Vec::new();
        for argument in arguments {
            let (from, to) = self.as_arrow(&result).unwrap_or_else(|| {
                let message = format!(
                    "this argument is one too many: it is given to a `{}`, which is no function",
                    self.shown(&result)
                );
                let error = Diagnostic::error(argument.span, message);
                self.error(match argument.kind {
                    Written::Literal(Literal::Int(number @ ..0)) => error.help(format!(
                        "`{number}` is one number; to subtract, write `- {}` with a space",
                        number.unsigned_abs()
                    )),
                    _ => error,
                });
                (UNKNOWN, UNKNOWN)
            });
            checked.push(self.expr(argument, &from));
            result = to;
        }
        self.expect(span, &result, expected);
        ExprKind::Apply(function.into(), checked)
    }
}
