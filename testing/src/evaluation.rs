//! Asks the direct evaluator whether a test holds on some arguments, and why not.

use skelgen_eval::{Evaluator, Interpretation, Stopped, Value};
use skelgen_runtime::why;
use skelgen_skel::semantics::{Choice, Expr, ExprKind, Pattern, PatternKind, ValueId};
use skelgen_skel::types::Type;
use skelgen_skel::{Semantics, rewrite};

use crate::host::{Host, MOST_STEPS};
use crate::report::Verdict;
use crate::sorts::signature;

pub fn call(
    evaluator: &Evaluator,
    id: ValueId,
    arguments: &[Value],
) -> Result<Option<Value>, Stopped> {
    let mut search = evaluator.search(id, arguments.to_vec(), Interpretation::First);
    search.max_steps = MOST_STEPS;
    search.next_result()
}

/// Runs a test that has no parameters but `()`.
pub fn example(host: &Host, id: ValueId) -> Verdict {
    let (semantics, evaluator) = (&*host.semantics, &*host.evaluator);
    let arguments = vec![Value::default(); signature(semantics, id).0.len()];
    Verdict::Failed(match call(evaluator, id, &arguments) {
        Ok(Some(result)) if result.to::<bool>() => return Verdict::Passed,
        Ok(Some(_)) => why_false(semantics, id, &arguments),
        Ok(None) if host.unrunnable.borrow().is_some() => {
            host.unrunnable.take().unwrap_or_default()
        }
        Ok(None) => {
            let why = why::explain(|| call(evaluator, id, &arguments)).1;
            why.map_or("it has no result".into(), |why| format!("it has no result: {why}"))
        }
        Err(Stopped::OutOfSteps(..)) => format!("it has not ended after {MOST_STEPS} steps"),
        Err(stopped) => stopped.to_string(),
    })
}

/// Says why a test is `False`: the two sides of its last comparison, or else the premise that failed.
pub fn why_false(semantics: &Semantics, id: ValueId, arguments: &[Value]) -> String {
    let changed = |change: &dyn Fn(&mut Expr) -> bool| {
        let mut copy = semantics.clone();
        change(&mut copy.values[id.0].body.as_mut()?.expr).then(|| Evaluator::new(&copy))
    };
    if let Some(evaluator) = changed(&|expr| give_sides(semantics, expr))
        && let Ok(Some(sides)) = call(&evaluator, id, arguments)
        && let [got, expected] = sides.parts()
    {
        return format!("expected {expected:?}\n but got {got:?}");
    }
    let explained = |evaluator: Evaluator| why::explain(|| call(&evaluator, id, arguments)).1;
    let why = changed(&|expr| fail_if_false(expr)).and_then(explained);
    why.map_or("it is `False`".into(), |why| why.to_string())
}

/// Makes a body that ends in `a == b` give `(a, b)`, and says whether it has that form.
fn give_sides(semantics: &Semantics, expr: &mut Expr) -> bool {
    let Some(sides) = rewrite::last_comparison(semantics, expr).map(|sides| sides.to_vec()) else {
        return false;
    };
    let (ty, mut last) = (Type::Tuple(sides.iter().map(|side| side.ty.clone()).collect()), expr);
    loop {
        last.ty = ty.clone();
        match &mut last.kind {
            ExprKind::Let(_, _, body) | ExprKind::Fire(_, body) => last = body,
            kind => {
                *kind = ExprKind::Tuple(sides);
                return true;
            }
        }
    }
}

fn is_false(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Fire(_, body) => is_false(body),
        kind => matches!(kind, ExprKind::Construct(0, _)),
    }
}

/// Makes a body fail where it would give `False`, so that the recorder can say why.
fn fail_if_false(expr: &mut Expr) -> bool {
    let (ty, span) = (expr.ty.clone(), expr.span);
    match &mut expr.kind {
        ExprKind::Let(_, _, body) | ExprKind::Fire(_, body) => _ = fail_if_false(body),
        ExprKind::Match(_, arms, _) => {
            arms.iter_mut().for_each(|(_, body)| _ = fail_if_false(body))
        }
        ExprKind::Branch(arms, _) => {
            arms.retain(|arm| !is_false(arm));
            arms.iter_mut().for_each(|arm| _ = fail_if_false(arm));
        }
        ExprKind::Construct(0, _) => expr.kind = ExprKind::Branch(Vec::new(), Choice::Every),
        ExprKind::Construct(..) => {}
        _ => {
            let unit = Expr { kind: ExprKind::Tuple(Vec::new()), ty: Type::unit(), span };
            let truth = Expr { kind: ExprKind::Construct(1, unit.into()), ty: ty.clone(), span };
            let any = Pattern { kind: PatternKind::Wildcard, ty: Type::unit(), span };
            let pattern = Pattern { kind: PatternKind::Constructor(1, any.into()), ty, span };
            expr.kind = ExprKind::Let(pattern.into(), expr.clone().into(), truth.into());
        }
    }
    true
}
