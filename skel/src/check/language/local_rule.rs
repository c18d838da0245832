//! Recognises a reduction relation that applies one rule in the hole of a context, and makes a
//! skeleton that applies that rule to the whole term alone.

use crate::check::building::{call, let_in};
use crate::check::derived::Stackable;
use crate::rewrite::build::{self, free_locals};
use crate::semantics::{Choice, Expr, ExprKind, LocalId, PatternKind, Semantics, ValueId};

/// How many skeletons may only pass the term on, before one splits it.
const MOST_CALLS: usize = 8;

/// A copy of the skeleton `relation` that does not look for a hole in its parameter at `position`,
/// and the context in which the original does. Values may have been added even if there is none.
pub fn of<'c>(
    semantics: &mut Semantics,
    contexts: &'c [Stackable],
    relation: ValueId,
    position: usize,
) -> Option<(ValueId, &'c Stackable)> {
    Finder { semantics, contexts, calls: 0 }.copy(relation, position)
}

struct Finder<'s, 'c> {
    semantics: &'s mut Semantics,
    contexts: &'c [Stackable],
    calls: usize,
}

fn is_variable(expr: &Expr, local: LocalId) -> bool {
    matches!(expr.kind, ExprKind::Local(used) if used == local)
}

fn is_used_once(expr: &Expr, local: LocalId) -> bool {
    let mut uses = 0;
    expr.walk(&mut |part| uses += usize::from(is_variable(part, local)));
    uses == 1
}

/// A plain run reports no rules, and tools that list the rules should meet each once.
fn remove_marks(expr: &mut Expr) {
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        while let ExprKind::Fire(_, inner) = &mut expr.kind {
            *expr = std::mem::replace(inner, build::unit(expr.span));
        }
        pending.extend(expr.parts_mut());
    }
}

/// `function` applied to one more argument, with no function value in between.
fn applied(function: Expr, argument: Expr) -> Expr {
    let span = function.span;
    match function.kind {
        ExprKind::Apply(function, given) => call(*function, [given, vec![argument]].concat(), span),
        ExprKind::Lambda(parameter, body) => let_in(*parameter, argument, *body, span),
        _ => call(function, vec![argument], span),
    }
}

impl<'c> Finder<'_, 'c> {
    fn copy(&mut self, id: ValueId, position: usize) -> Option<(ValueId, &'c Stackable)> {
        self.calls += 1;
        let is_filter = self.semantics.filters.iter().any(|filter| filter.id == id);
        if is_filter || self.semantics.is_standard(id) || self.calls > MOST_CALLS {
            return None;
        }
        let mut copy =
            Some(self.semantics[id].clone()).filter(|it| it.type_parameters.is_empty())?;
        let body = copy.body.as_mut()?;
        let PatternKind::Bind(term) = body.parameters[position].kind else { return None };
        remove_marks(&mut body.expr);
        let context = self.stay_at_root(&mut body.expr, term)?;
        let id = ValueId(self.semantics.values.len());
        // The dot keeps it private in generated code.
        (copy.name, copy.doc) = (format!("language_rule.copy{}", id.0), None);
        self.semantics.values.push(copy);
        Some((id, context))
    }

    /// Changes `expr`, which searches `term`, so that it tries only the whole of it.
    fn stay_at_root(&mut self, expr: &mut Expr, term: LocalId) -> Option<&'c Stackable> {
        is_used_once(expr, term).then_some(())?;
        match &mut expr.kind {
            ExprKind::Let(pattern, search, rest) => {
                let PatternKind::Product(parts) = &pattern.kind else { return None };
                let [around, found] = &parts[..] else { return None };
                let PatternKind::Bind(around) = around.kind else { return None };
                let (context, at_root) = self.search(search, term, |it| [it.split, it.find])?;
                (**pattern, **search) = (found.clone(), at_root);
                let is_only_plugged = self.leave_unplugged(rest, around, context)
                    && !free_locals(rest).contains(&around);
                is_only_plugged.then_some(context)
            }
            ExprKind::Apply(function, arguments) => {
                let position = arguments.iter().position(|it| is_variable(it, term))?;
                if let (ExprKind::Lambda(parameter, body), 1) =
                    (&mut function.kind, arguments.len())
                {
                    let PatternKind::Bind(inner) = parameter.kind else { return None };
                    let context = self.stay_at_root(body, inner)?;
                    *expr = applied((**function).clone(), arguments.remove(0));
                    return Some(context);
                }
                if let Some((context, at_root)) = self.search(expr, term, |it| [it.reduce; 2]) {
                    *expr = at_root;
                    return Some(context);
                }
                let (callee, arguments) = self.semantics.direct_call(expr)?;
                arguments.iter().all(|it| self.is_term(it)).then_some(())?;
                let (copy, context) = self.copy(callee, position)?;
                expr.parts_mut()[0].kind = ExprKind::Global(copy, Vec::new());
                Some(context)
            }
            _ => None,
        }
    }

    /// If `expr` gives `term` to one of the `skeletons` of a context: that context, and what the call
    /// finds in the empty one.
    fn search(
        &self,
        expr: &Expr,
        term: LocalId,
        skeletons: fn(&Stackable) -> [ValueId; 2],
    ) -> Option<(&'c Stackable, Expr)> {
        let (callee, arguments) = self.semantics.direct_call(expr)?;
        let context = self.contexts.iter().find(|it| skeletons(it).contains(&callee))?;
        match arguments {
            [.., last] if !is_variable(last, term) => None,
            [rule, last] if self.is_term(rule) => {
                Some((context, applied(rule.clone(), last.clone())))
            }
            [only] => Some((context, only.clone())),
            _ => None,
        }
    }

    /// Replaces each result `plug around filling` of `expr` by `filling`. False if it has another.
    fn leave_unplugged(&self, expr: &mut Expr, around: LocalId, context: &Stackable) -> bool {
        match self.semantics.direct_call(expr) {
            Some((id, [frames, filling])) if id == context.plug && is_variable(frames, around) => {
                *expr = filling.clone();
                return true;
            }
            Some((id, _)) => return self.semantics.is_refusal(id),
            None => {}
        }
        let results: Vec<&mut Expr> = match &mut expr.kind {
            ExprKind::Let(_, _, rest) => vec![rest],
            ExprKind::Match(_, arms, _) => arms.iter_mut().map(|(_, arm)| arm).collect(),
            ExprKind::Branch(arms, Choice::Every) => arms.iter_mut().collect(),
            _ => return false,
        };
        results.into_iter().all(|result| self.leave_unplugged(result, around, context))
    }

    /// Whether `expr` computes nothing, so that it may be evaluated at each hole and not just once.
    fn is_term(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Lambda(..) => true,
            ExprKind::Apply(function, arguments) => {
                let waits = |id| arguments.len() < self.semantics.parameter_types(id).count();
                matches!(function.kind, ExprKind::Global(id, _) if waits(id))
                    && arguments.iter().all(|it| self.is_term(it))
            }
            ExprKind::Let(..) | ExprKind::Match(..) | ExprKind::Branch(..) => false,
            _ => expr.parts().into_iter().all(|part| self.is_term(part)),
        }
    }
}
