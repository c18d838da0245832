//! Gives a context a `reduce` of its own for each skeleton that it is called with, so that trying the
//! rule at a hole is a direct call, which a back end can inline.

use rustc_hash::FxHashMap;

use super::build::{self, Variable};
use crate::semantics::{Expr, ExprKind, Pattern, PatternKind, Semantics, TypeId, ValueId};
use crate::types::Type;

/// Rewrites each `c::reduce (f a) t` to a call, on `a` and `t`, of a copy of `c::reduce` that knows `f`.
pub fn specialise_contexts(semantics: &mut Semantics) {
    let reduce_of = |id: &TypeId| {
        let context = &semantics[*id];
        semantics.scopes.own_value(context.file, &format!("{}::reduce", context.name))
    };
    let reducers: Vec<ValueId> = semantics.contexts.iter().filter_map(reduce_of).collect();
    let mut copies = FxHashMap::default();
    // The copies join the list, so that their own calls are rewritten in turn.
    let mut next = 0;
    while !reducers.is_empty() && next < semantics.values.len() {
        build::change_body(semantics, ValueId(next), |semantics, body| {
            let mut pending = vec![&mut body.expr];
            while let Some(expr) = pending.pop() {
                if let Some((reduce, [rule, term])) = semantics.direct_call(expr)
                    && reducers.contains(&reduce)
                    && let Some((rule, given)) = waiting_skeleton(semantics, rule)
                {
                    let arguments = [given, std::slice::from_ref(term)].concat();
                    let entry = copies.entry((reduce, rule));
                    let copy = *entry.or_insert_with(|| add_copy(semantics, reduce, rule));
                    *expr = applied(semantics, copy, arguments, expr);
                }
                pending.extend(expr.parts_mut());
            }
        });
        next += 1;
    }
}

/// The skeleton and its arguments so far, if `function` is one that waits for only its last.
fn waiting_skeleton<'e>(
    semantics: &Semantics,
    function: &'e Expr,
) -> Option<(ValueId, &'e [Expr])> {
    let (head, given) = match &function.kind {
        ExprKind::Apply(head, given) => (&**head, &given[..]),
        _ => (function, &[][..]),
    };
    let ExprKind::Global(id, types) = &head.kind else { return None };
    let (_, earlier) = semantics[*id].body.as_ref()?.parameters.split_last()?;
    let is_plain = types.is_empty() && !earlier.iter().any(Pattern::has_test);
    (is_plain && earlier.len() == given.len()).then_some((*id, given))
}

/// A skeleton without type parameters on some of its arguments, at the place of `like`.
fn applied(semantics: &Semantics, id: ValueId, arguments: Vec<Expr>, like: &Expr) -> Expr {
    let (ty, span) = (semantics[id].ty.clone(), like.span);
    let result = arguments.iter().fold(&ty, |ty, _| &ty.parts()[1]).clone();
    let function = Expr { kind: ExprKind::Global(id, Vec::new()), ty, span };
    if arguments.is_empty() {
        return function;
    }
    Expr { kind: ExprKind::Apply(function.into(), arguments), ty: result, span }
}

fn add_copy(semantics: &mut Semantics, reduce: ValueId, rule: ValueId) -> ValueId {
    let mut copy = semantics[reduce].clone();
    let body = copy.body.as_mut().expect("it is derived");
    let PatternKind::Bind(function) = body.parameters[0].kind else {
        unreachable!("the first parameter of `reduce` is a variable")
    };
    let mut types: Vec<&Type> = semantics.parameter_types(rule).collect();
    let hole = types.pop().expect("a rule has a parameter");
    let mut fresh = |ty: &Type| Variable::fresh(&mut body.locals, "given", ty, copy.span);
    let (given, part): (Vec<Variable>, _) =
        (types.iter().map(|ty| fresh(ty)).collect(), fresh(hole));
    let given_values = || given.iter().map(Variable::expr);
    let is_rule = |expr: &Expr| matches!(expr.kind, ExprKind::Local(local) if local == function);
    let mut pending = vec![&mut body.expr];
    while let Some(expr) = pending.pop() {
        if is_rule(expr) {
            *expr = applied(semantics, rule, given_values().collect(), expr);
        } else if let ExprKind::Apply(callee, _) = &mut expr.kind
            && is_rule(callee)
        {
            // A standard skeleton reports no results for derivations, but a lambda reports its own.
            let call =
                applied(semantics, rule, given_values().chain([part.expr()]).collect(), callee);
            callee.kind = ExprKind::Lambda(part.pattern().into(), call.into());
        } else {
            pending.extend(expr.parts_mut());
        }
    }
    body.parameters.splice(..1, given.iter().map(Variable::pattern));
    copy.ty =
        types.into_iter().rfold(copy.ty.parts()[1].clone(), |to, it| Type::arrow(it.clone(), to));
    copy.name += &format!("_by{}", rule.0);
    semantics.values.push(copy);
    ValueId(semantics.values.len() - 1)
}
