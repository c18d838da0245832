//! Builds the checked expressions and patterns that notation stands for.

use skelgen_text::Span;

use super::body::Checker;
use crate::semantics::{Choice, Expr, ExprKind, Local, LocalId, Pattern, PatternKind};
use crate::types::Type;

/// Stands for an expression that had an error.
pub const MISTAKE: ExprKind = ExprKind::Tuple(Vec::new());

/// The standard list's constructors.
pub const NIL: usize = 0;
pub const CONS: usize = 1;

pub fn node(kind: ExprKind, ty: &Type, span: Span) -> Expr {
    Expr { kind, ty: ty.clone(), span }
}

pub fn tuple(items: Vec<Expr>, span: Span) -> Expr {
    let ty = Type::Tuple(items.iter().map(|item| item.ty.clone()).collect());
    Expr { kind: ExprKind::Tuple(items), ty, span }
}

pub fn unit(span: Span) -> Expr {
    tuple(Vec::new(), span)
}

pub fn wildcard(ty: &Type, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Wildcard, ty: ty.clone(), span }
}

pub fn let_in(pattern: Pattern, value: Expr, body: Expr, span: Span) -> Expr {
    Expr {
        ty: body.ty.clone(),
        kind: ExprKind::Let(pattern.into(), value.into(), body.into()),
        span,
    }
}

/// A `match` that is known to have an arm for the value.
pub fn total_match(scrutinee: Expr, arms: Vec<(Pattern, Expr)>, span: Span) -> Expr {
    Expr { ty: arms[0].1.ty.clone(), kind: ExprKind::Match(scrutinee.into(), arms, true), span }
}

/// The results of `first`, or if it has none those of `second`.
pub fn either(first: Expr, second: Expr, choice: Choice, span: Span) -> Expr {
    Expr { ty: first.ty.clone(), kind: ExprKind::Branch(vec![first, second], choice), span }
}

/// The pattern `True` or `False` for `condition`.
fn is(truth: bool, condition: &Expr) -> Pattern {
    let payload = wildcard(&Type::unit(), condition.span);
    let kind = PatternKind::Constructor(usize::from(truth), payload.into());
    Pattern { kind, ty: condition.ty.clone(), span: condition.span }
}

pub fn if_then_else(condition: Expr, yes: Expr, no: Expr, span: Span) -> Expr {
    let arms = vec![(is(true, &condition), yes), (is(false, &condition), no)];
    total_match(condition, arms, span)
}

/// `body` if the condition is true, and failure if not.
pub fn provided(condition: Expr, body: Expr, span: Span) -> Expr {
    let_in(is(true, &condition), condition, body, span)
}

impl Checker<'_> {
    pub fn truth(&mut self, truth: bool, span: Span) -> Expr {
        let kind = ExprKind::Construct(usize::from(truth), unit(span).into());
        Expr { kind, ty: self.literal_instance("bool"), span }
    }

    /// A variable that no written name refers to.
    pub fn temporary(&mut self, name: &str, ty: &Type) -> LocalId {
        self.locals.push(Local { name: name.into(), ty: ty.clone() });
        LocalId(self.locals.len() - 1)
    }

    pub fn binding(&self, local: LocalId, span: Span) -> Pattern {
        Pattern { kind: PatternKind::Bind(local), ty: self.locals[local.0].ty.clone(), span }
    }

    pub fn local(&self, local: LocalId, span: Span) -> Expr {
        node(ExprKind::Local(local), &self.locals[local.0].ty, span)
    }

    /// A value of a standard module that is always loaded.
    pub fn standard(&self, module: &str, name: &str, types: Vec<Type>, span: Span) -> Expr {
        let semantics = self.place.semantics;
        let id = semantics.standard_value(module, name).expect("notation uses loaded modules only");
        Expr { ty: semantics[id].ty.substitute(&types), kind: ExprKind::Global(id, types), span }
    }
}

/// `function`, whose type has an arrow for each of `arguments`, applied to them.
pub fn call(function: Expr, arguments: Vec<Expr>, span: Span) -> Expr {
    let ty = arguments.iter().fold(&function.ty, |ty, _| &ty.parts()[1]).clone();
    Expr { kind: ExprKind::Apply(function.into(), arguments), ty, span }
}
