//! Prepares a semantics for measuring which of its rules and arms fire.

use skelgen_runtime::rules::Counted;
use skelgen_runtime::stack;
use skelgen_text::Diagnostics;

use crate::rewrite::build::{self, Variable};
use crate::semantics::{Expr, ExprKind, Local, RuleId, Semantics, ValueId};
use crate::types::Type;
use crate::{PASS_STACK, rules};

impl Semantics {
    /// The same semantics, in which each arm is a rule too, and a rule fires only once it has a
    /// result. Also says how to count each rule.
    pub fn for_coverage(&self) -> Result<(Self, Vec<Counted>), Diagnostics> {
        let mut homes = Vec::new();
        let source = self.files[0].source.clone();
        let (mut semantics, _) =
            crate::check_marked(source, |modules, rules| homes = rules::mark_arms(modules, rules))?;
        let first_arm = semantics.rules.len() - homes.len();
        let counted = |(rule, is_idle): (usize, bool)| match rule.checked_sub(first_arm) {
            _ if is_idle => Counted::Never,
            None => Counted::Rule,
            Some(arm) => Counted::Arm(homes[arm].map(|home| home.0)),
        };
        let counted = semantics.idle_rules().into_iter().enumerate().map(counted).collect();
        for body in semantics.values.iter_mut().filter_map(|value| value.body.as_mut()) {
            stack::with_room(PASS_STACK, || fire_last(&mut body.expr, &mut body.locals));
        }
        Ok((semantics, counted))
    }

    /// For each rule, whether no program can fire it: neither checking nor running reaches it, or
    /// all that it does is to wait or to fail.
    pub fn idle_rules(&self) -> Vec<bool> {
        let mut pending: Vec<ValueId> = match &self.language {
            Some(language) => {
                let running = language.runnings().flat_map(|running| [running.start, running.step]);
                language.checking().chain(running).collect()
            }
            None => ["start", "step"].iter().filter_map(|name| self.value_named(name)).collect(),
        };
        let (mut is_reached, mut is_idle) =
            (vec![false; self.values.len()], vec![true; self.rules.len()]);
        let mut stalls = Stalls { semantics: self, known: vec![None; self.values.len()] };
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_reached[id.0], true) {
                continue;
            }
            pending.extend(self.filters.iter().find(|it| it.id == id).and_then(|it| it.default));
            let mut visit = |expr: &Expr| match &expr.kind {
                ExprKind::Global(callee, _) => pending.push(*callee),
                ExprKind::Fire(RuleId(rule), conclusion) => {
                    is_idle[*rule] &= stalls.always(conclusion)
                }
                _ => {}
            };
            stack::with_room(PASS_STACK, || {
                self[id].body.iter().for_each(|body| body.expr.walk(&mut visit))
            });
        }
        is_idle
    }
}

/// Turns each `Fire(rule, e)` into `let result = e in Fire(rule, result)`.
fn fire_last(expr: &mut Expr, locals: &mut Vec<Local>) {
    expr.parts_mut().into_iter().for_each(|part| fire_last(part, locals));
    if let ExprKind::Fire(_, conclusion) = &mut expr.kind {
        let result = Variable::fresh(locals, "result", &conclusion.ty, conclusion.span);
        let value = std::mem::replace(&mut **conclusion, result.expr());
        build::replace(expr, |fire| result.bound(value, fire));
    }
}

/// Finds the expressions that only ever wait or fail.
struct Stalls<'a> {
    semantics: &'a Semantics,
    /// The answer for each skeleton's body. One that is being looked at counts as not stalling.
    known: Vec<Option<bool>>,
}

impl Stalls<'_> {
    fn always(&mut self, expr: &Expr) -> bool {
        let semantics = self.semantics;
        match (&expr.kind, &expr.ty) {
            (ExprKind::Construct(index, _), Type::Named(id, _)) => {
                semantics.standard_type("process", "step") == Some(*id)
                    && ["Blocked", "Idle"].contains(&&*semantics[*id].members()[*index].name)
            }
            (ExprKind::Let(_, _, body) | ExprKind::Fire(_, body), _) => self.always(body),
            (ExprKind::Branch(arms, _), _) => arms.iter().all(|arm| self.always(arm)),
            (ExprKind::Match(_, arms, _), _) => arms.iter().all(|(_, arm)| self.always(arm)),
            _ => semantics.direct_call(expr).is_some_and(|(id, _)| {
                self.known[id.0].unwrap_or_else(|| {
                    self.known[id.0] = Some(false);
                    let stalls =
                        semantics[id].body.as_ref().is_some_and(|body| self.always(&body.expr));
                    self.known[id.0] = Some(stalls);
                    stalls
                })
            }),
        }
    }
}
