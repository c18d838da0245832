//! Moves the marks of coverage behind the conclusions that they stand for, which may yet fail.

use skelgen_runtime::stack;
use skelgen_text::graph;

use super::build::{self, Variable};
use crate::semantics::{Expr, ExprKind, Local, RuleId, Semantics, ValueDefinition, ValueId};

/// Which last calls of a skeleton stay last calls, with their marks in front of them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kept {
    /// None, so that each mark is exact.
    Nothing,
    /// Those that close a loop, which would otherwise fill the stack.
    Loops,
    /// All, and the marks change nothing else either, unless a later arm waits for a failure. This
    /// is for rules that have no slower copy.
    Speed,
}

/// Lets each mark of [`Semantics::with_marks`] fire only once its expression has a result.
pub fn delay_marks(semantics: &mut Semantics, kept: Kept) {
    let last_calls = |value: &ValueDefinition| {
        value.body.as_ref().map_or_else(Vec::new, |body| last_callees(semantics, &body.expr))
    };
    let edges: Vec<Vec<usize>> = semantics.values.iter().map(last_calls).collect();
    let loops = graph::membership(&graph::components(&edges));
    for id in (0..semantics.values.len()).map(ValueId) {
        build::change_body(semantics, id, |semantics, body| {
            let locals = &mut body.locals;
            Delayer { semantics, kept, loops: &loops, id, locals }.within(&mut body.expr, true);
        });
    }
}

/// Whether the part at `index` gives the result of `expr`, with no other arm left to try.
fn is_last_part(expr: &Expr, index: usize) -> bool {
    match &expr.kind {
        ExprKind::Fire(..) => true,
        ExprKind::Let(..) | ExprKind::Match(..) => index > 0,
        ExprKind::Branch(arms, _) => index + 1 == arms.len(),
        _ => false,
    }
}

/// The values that an expression calls as the last thing that it does.
fn last_callees(semantics: &Semantics, expr: &Expr) -> Vec<usize> {
    let (mut callees, mut pending) = (Vec::new(), vec![expr]);
    while let Some(expr) = pending.pop() {
        callees.extend(semantics.direct_call(expr).map(|(id, _)| id.0));
        let parts = expr.parts().into_iter().enumerate();
        pending.extend(parts.filter(|(index, _)| is_last_part(expr, *index)).map(|it| it.1));
    }
    callees
}

fn may_fail(expr: &Expr) -> bool {
    let mut found = false;
    expr.walk(&mut |part| {
        found |= match &part.kind {
            ExprKind::Apply(..) | ExprKind::Branch(..) => true,
            ExprKind::Let(pattern, ..) => pattern.has_test(),
            ExprKind::Match(_, _, is_exhaustive) => !is_exhaustive,
            _ => false,
        };
    });
    found
}

struct Delayer<'a> {
    semantics: &'a Semantics,
    kept: Kept,
    /// By `ValueId`, the group of values that call each other last.
    loops: &'a [usize],
    id: ValueId,
    locals: &'a mut Vec<Local>,
}

impl Delayer<'_> {
    /// Moves the marks in `expr`. `is_last` says that no later part of the skeleton must follow it.
    fn within(&mut self, expr: &mut Expr, is_last: bool) {
        let is_branch = matches!(expr.kind, ExprKind::Branch(..));
        let is_last_at = |index| {
            is_last && (is_last_part(expr, index) || self.kept == Kept::Speed && !is_branch)
        };
        let are_last: Vec<bool> = (0..expr.parts().len()).map(is_last_at).collect();
        for (part, is_last) in expr.parts_mut().into_iter().zip(are_last) {
            stack::deeper(|| self.within(part, is_last));
        }
        if let ExprKind::Fire(mark, conclusion) = &mut expr.kind
            && self.semantics[*mark].mark.is_some()
            && !(is_last && self.kept == Kept::Speed)
        {
            let mark = *mark;
            *expr = std::mem::replace(&mut **conclusion, build::unit(expr.span));
            self.mark(expr, mark, is_last);
        }
    }

    /// Puts `mark` wherever `expr` has its result.
    fn mark(&mut self, expr: &mut Expr, mark: RuleId, is_last: bool) {
        let is_own_loop = |callee: &usize| self.loops[*callee] == self.loops[self.id.0];
        let may_loop = is_last
            && self.kept == Kept::Loops
            && last_callees(self.semantics, expr).iter().any(is_own_loop);
        if !may_fail(expr) || may_loop && matches!(expr.kind, ExprKind::Apply(..)) {
            return build::replace(expr, |expr| build::fired(mark, expr));
        }
        if !may_loop {
            let result = Variable::fresh(self.locals, "result", &expr.ty, expr.span);
            return build::replace(expr, |it| result.bound(it, build::fired(mark, result.expr())));
        }
        let are_last: Vec<bool> =
            (0..expr.parts().len()).map(|at| is_last_part(expr, at)).collect();
        let operands = usize::from(matches!(expr.kind, ExprKind::Let(..) | ExprKind::Match(..)));
        for (part, is_last) in expr.parts_mut().into_iter().zip(are_last).skip(operands) {
            stack::deeper(|| self.mark(part, mark, is_last));
        }
    }
}
