//! Builds and changes expressions of the checked form.

use rustc_hash::FxHashMap;
use skelgen_text::Span;

use crate::semantics::{
    Body, Choice, Expr, ExprKind, Literal, Local, LocalId, Pattern, PatternKind, RuleId, Semantics,
    ValueId,
};
use crate::types::Type;

/// Replaces an expression by one that is made from it.
pub fn replace(expr: &mut Expr, change: impl FnOnce(Expr) -> Expr) {
    let old = std::mem::replace(expr, unit(expr.span));
    *expr = change(old);
}

/// The variables that an expression uses and does not bind, in the order of their ids.
pub fn free_locals(expr: &Expr) -> Vec<LocalId> {
    let (mut used, mut bound) = (Vec::new(), Vec::new());
    expr.walk(&mut |part| match &part.kind {
        ExprKind::Local(local) => used.push(*local),
        ExprKind::Lambda(pattern, _) | ExprKind::Let(pattern, ..) => {
            bound.extend(pattern.bindings())
        }
        ExprKind::Match(_, arms, _) => bound.extend(arms.iter().flat_map(|arm| arm.0.bindings())),
        _ => {}
    });
    bound.sort_unstable();
    used.sort_unstable();
    used.dedup();
    used.retain(|local| bound.binary_search(local).is_err());
    used
}

/// Runs `change` on the body of a value, which is out of the semantics meanwhile. What stands in
/// for it has the same parameters, so that calls of the value are still understood.
pub fn change_body(
    semantics: &mut Semantics,
    id: ValueId,
    change: impl FnOnce(&mut Semantics, &mut Body),
) {
    let Some(kept) = &mut semantics.values[id.0].body else { return };
    let (parameters, expr) = (kept.parameters.clone(), unit(kept.expr.span));
    let mut body = std::mem::replace(kept, Body { parameters, expr, locals: Vec::new() });
    change(semantics, &mut body);
    semantics.values[id.0].body = Some(body);
}

pub fn unit(span: Span) -> Expr {
    tuple(Vec::new(), span)
}

pub fn tuple(items: Vec<Expr>, span: Span) -> Expr {
    let ty = Type::Tuple(items.iter().map(|item| item.ty.clone()).collect());
    Expr { kind: ExprKind::Tuple(items), ty, span }
}

/// An expression of type `ty` that has no result.
pub fn failure(ty: Type, span: Span) -> Expr {
    Expr { kind: ExprKind::Branch(Vec::new(), Choice::Every), ty, span }
}

/// `let pattern = value in body`.
pub fn matched(pattern: Pattern, value: Expr, body: Expr) -> Expr {
    let (ty, span) = (body.ty.clone(), body.span);
    Expr { kind: ExprKind::Let(pattern.into(), value.into(), body.into()), ty, span }
}

/// `rule` fires, then `body` is evaluated.
pub fn fired(rule: RuleId, body: Expr) -> Expr {
    let (ty, span) = (body.ty.clone(), body.span);
    Expr { kind: ExprKind::Fire(rule, body.into()), ty, span }
}

/// Each of `effects`, then `body`.
pub fn after(
    effects: impl IntoIterator<Item = Expr, IntoIter: DoubleEndedIterator>,
    body: Expr,
) -> Expr {
    effects.into_iter().rfold(body, |body, effect| {
        let ignored =
            Pattern { kind: PatternKind::Wildcard, ty: effect.ty.clone(), span: effect.span };
        matched(ignored, effect, body)
    })
}

/// A variable of the body that is being changed.
#[derive(Clone)]
pub struct Variable {
    pub id: LocalId,
    ty: Type,
    span: Span,
}

impl Variable {
    pub fn existing(locals: &[Local], id: LocalId, span: Span) -> Self {
        Self { id, ty: locals[id.0].ty.clone(), span }
    }

    pub fn fresh(locals: &mut Vec<Local>, name: &str, ty: &Type, span: Span) -> Self {
        locals.push(Local { name: name.into(), ty: ty.clone() });
        Self::existing(locals, LocalId(locals.len() - 1), span)
    }

    pub fn expr(&self) -> Expr {
        Expr { kind: ExprKind::Local(self.id), ty: self.ty.clone(), span: self.span }
    }

    pub fn pattern(&self) -> Pattern {
        Pattern { kind: PatternKind::Bind(self.id), ty: self.ty.clone(), span: self.span }
    }

    /// `let self = value in body`.
    pub fn bound(&self, value: Expr, body: Expr) -> Expr {
        matched(self.pattern(), value, body)
    }
}

/// Builds calls of the values of `std/rewriting.skel`.
pub struct Library {
    values: FxHashMap<String, (ValueId, Type)>,
    int: Type,
}

impl Library {
    pub fn of(semantics: &Semantics) -> Self {
        let is_ours = |id: &ValueId| {
            semantics.is_standard(*id) && semantics[semantics[*id].file].module == "rewriting"
        };
        let ours = (0..semantics.values.len()).map(ValueId).filter(is_ours);
        let values = ours.map(|id| (semantics[id].name.clone(), (id, semantics[id].ty.clone())));
        let int = semantics.standard_type("int", "int").expect("literals need it");
        Self { values: values.collect(), int: Type::Named(int, [].into()) }
    }

    /// The name of a value, if it is one of this module's.
    pub fn name(&self, id: ValueId) -> Option<&str> {
        self.values.iter().find(|(_, (own, _))| *own == id).map(|(name, _)| name.as_str())
    }

    pub fn number(&self, number: usize, span: Span) -> Expr {
        Expr { kind: ExprKind::Literal(Literal::Int(number as i64)), ty: self.int.clone(), span }
    }

    /// `name<types> arguments`, at the place of the last argument.
    pub fn call(&self, name: &str, types: &[Type], arguments: Vec<Expr>) -> Expr {
        let (id, declared) = &self.values[name];
        let (ty, span) = (declared.substitute(types), arguments[arguments.len() - 1].span);
        let result = arguments.iter().fold(&ty, |ty, _| &ty.parts()[1]).clone();
        let function = Expr { kind: ExprKind::Global(*id, types.into()), ty, span };
        Expr { kind: ExprKind::Apply(function.into(), arguments), ty: result, span }
    }
}
