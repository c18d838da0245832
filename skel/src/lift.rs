//! Turns each local recursive function into a top-level skeleton, which takes the variables that
//! it captures as its first parameters. Back ends then make direct calls and loops of it.

use std::collections::BTreeSet;

use crate::semantics::{
    Body, Expr, ExprKind, Local, LocalId, Pattern, PatternKind, Semantics, ValueDefinition, ValueId,
};
use crate::types::Type;

pub fn local_functions(semantics: &mut Semantics) {
    let Some(fix) = semantics.standard_value("notation", "fix") else { return };
    // The lifted functions join the list, so that those inside them are lifted in turn.
    let mut next = 0;
    while let Some(owner) = semantics.values.get_mut(next) {
        if let Some(mut body) = owner.body.take() {
            let mut pending = vec![&mut body.expr];
            while let Some(expr) = pending.pop() {
                while let Some(found) = take_recursive(expr, fix) {
                    lift(found, expr, ValueId(next), &body.locals, semantics);
                }
                pending.extend(expr.parts_mut());
            }
            semantics.values[next].body = Some(body);
        }
        next += 1;
    }
}

/// A `let rec`, which the checker has written as `let outer = fix (\inner -> function) in ...`.
struct Recursive {
    outer: LocalId,
    inner: LocalId,
    function: Expr,
}

fn take(expr: &mut Expr) -> Expr {
    let nothing = Expr { kind: ExprKind::Tuple(Vec::new()), ty: Type::unit(), span: expr.span };
    std::mem::replace(expr, nothing)
}

/// If `expr` is a `let rec`, takes the function out and leaves what follows `in`.
fn take_recursive(expr: &mut Expr, fix: ValueId) -> Option<Recursive> {
    let ExprKind::Let(pattern, value, rest) = &mut expr.kind else { return None };
    let ExprKind::Apply(callee, arguments) = &mut value.kind else { return None };
    let (ExprKind::Global(id, _), [step]) = (&callee.kind, &mut arguments[..]) else { return None };
    let ExprKind::Lambda(itself, function) = &mut step.kind else { return None };
    let (PatternKind::Bind(outer), PatternKind::Bind(inner)) = (&pattern.kind, &itself.kind) else {
        return None;
    };
    if *id != fix || !matches!(function.kind, ExprKind::Lambda(..)) {
        return None;
    }
    let found = Recursive { outer: *outer, inner: *inner, function: take(function) };
    *expr = take(rest);
    Some(found)
}

fn lift(
    found: Recursive,
    rest: &mut Expr,
    owner: ValueId,
    locals: &[Local],
    semantics: &mut Semantics,
) {
    let Recursive { outer, inner, mut function } = found;
    let (owner, span) = (&semantics[owner], function.span);
    let mut captured = free_locals(&function);
    captured.remove(&inner);
    let type_of = |local: &LocalId| locals[local.0].ty.clone();
    let ty =
        captured.iter().map(type_of).rfold(function.ty.clone(), |to, from| Type::arrow(from, to));

    let own_types = (0..owner.type_parameters.len()).map(Type::Parameter).collect();
    let global = ExprKind::Global(ValueId(semantics.values.len()), own_types);
    let callee = Expr { kind: global, ty: ty.clone(), span };
    let passed: Vec<Expr> = captured
        .iter()
        .map(|local| Expr { kind: ExprKind::Local(*local), ty: type_of(local), span })
        .collect();
    redirect(rest, outer, &callee, &passed);
    redirect(&mut function, inner, &callee, &passed);

    let mut parameters: Vec<Pattern> = captured
        .iter()
        .map(|local| Pattern { kind: PatternKind::Bind(*local), ty: type_of(local), span })
        .collect();
    while let ExprKind::Lambda(parameter, body) = function.kind {
        parameters.push(*parameter);
        function = *body;
    }
    let lifted = ValueDefinition {
        name: format!("{}.{}", owner.name, locals[outer.0].name),
        doc: None,
        span,
        ty,
        body: Some(Body { parameters, expr: function, locals: locals.to_vec() }),
        ..owner.clone()
    };
    semantics.values.push(lifted);
}

/// The locals that `expr` uses and does not bind.
fn free_locals(expr: &Expr) -> BTreeSet<LocalId> {
    let (mut used, mut bound) = (BTreeSet::new(), BTreeSet::new());
    expr.walk(&mut |part| match &part.kind {
        ExprKind::Local(local) => drop(used.insert(*local)),
        ExprKind::Lambda(pattern, _) | ExprKind::Let(pattern, ..) => {
            bound.extend(pattern.bindings())
        }
        ExprKind::Match(_, arms, _) => {
            bound.extend(arms.iter().flat_map(|(pattern, _)| pattern.bindings()))
        }
        _ => {}
    });
    &used - &bound
}

/// Replaces each use of `function` in `expr` by `callee`, applied first to `passed`.
fn redirect(expr: &mut Expr, function: LocalId, callee: &Expr, passed: &[Expr]) {
    let is_use = |expr: &Expr| matches!(expr.kind, ExprKind::Local(local) if local == function);
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        let callee_at = |span| Expr { span, ..callee.clone() };
        if let ExprKind::Apply(first, arguments) = &mut expr.kind
            && is_use(first)
        {
            **first = callee_at(first.span);
            arguments.splice(0..0, passed.iter().cloned());
        } else if is_use(expr) {
            expr.kind = match passed {
                [] => callee.kind.clone(),
                _ => ExprKind::Apply(callee_at(expr.span).into(), passed.to_vec()),
            };
        }
        pending.extend(expr.parts_mut());
    }
}
