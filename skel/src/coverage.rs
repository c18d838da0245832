//! Prepares a semantics for measuring which of its rules and arms fire.

use skelgen_runtime::rules::{self, Counted, Mark};
use skelgen_runtime::stack;
use skelgen_text::Diagnostics;

use crate::PASS_STACK;
use crate::rewrite::build;
use crate::semantics::{Expr, ExprKind, Pattern, PatternKind, Rule, RuleId, Semantics, ValueId};
use crate::types::Type;

impl Semantics {
    /// The same semantics with a [`Mark`] for each rule and each arm that a program can reach. A
    /// mark is one more rule, which fires where that rule or arm does, until
    /// [`delay_marks`](crate::rewrite::delay_marks) moves it. Without a `language` declaration, a
    /// program runs by the values `roots`.
    pub fn with_marks(&self, roots: &[ValueId]) -> Result<Self, Diagnostics> {
        let (mut homes, source) = (Vec::new(), self.files[0].source.clone());
        let (mut semantics, _) = crate::check_marked(source, |modules, rules| {
            homes = crate::rules::mark_arms(modules, rules);
        })?;
        let [usual, by_paper] = [false, true].map(|by_paper| {
            semantics.reachable_rules(semantics.roots(by_paper).unwrap_or_else(|| roots.into()))
        });
        let (all, first_arm) = (semantics.rules.clone(), semantics.rules.len() - homes.len());
        semantics.rules.truncate(first_arm);
        let mut marks: Vec<Option<RuleId>> = Vec::new();
        for (index, rule) in all.into_iter().enumerate() {
            let counted = match index.checked_sub(first_arm).map(|arm| homes[arm]) {
                None => Counted::Rule,
                Some(None) => Counted::Arm(None),
                Some(Some(home)) => {
                    marks[home.0].map_or(Counted::Never, |it| Counted::Arm(Some(it.0)))
                }
            };
            let is_reachable = [usual[index], by_paper[index]];
            let is_kept = is_reachable.contains(&true) && counted != Counted::Never;
            marks.push(is_kept.then_some(RuleId(semantics.rules.len())));
            let mark = Some(Mark { counted, is_reachable });
            semantics.rules.extend(is_kept.then_some(Rule { mark, ..rule }));
        }
        stack::with_room(PASS_STACK, || {
            let bodies = semantics.values.iter_mut().filter_map(|value| value.body.as_mut());
            bodies.for_each(|body| place_marks(&mut body.expr, &marks, first_arm));
        });
        Ok(semantics)
    }

    /// The marks that [`with_marks`](Self::with_marks) has added, as the runtime describes them.
    pub fn described_marks(&self) -> Vec<(rules::Rule, Mark)> {
        let described = self.described_rules().into_iter().zip(&self.rules);
        described.filter_map(|(described, rule)| Some((described, rule.mark?))).collect()
    }

    /// The skeletons that check and run a program of the declared language.
    fn roots(&self, by_paper: bool) -> Option<Vec<ValueId>> {
        let language = self.language.as_ref()?;
        let running = language.paper.as_ref().filter(|_| by_paper).unwrap_or(&language.running);
        let optional = running.phases.into_iter().chain(running.conclude);
        Some(language.checking().chain([running.start, running.step]).chain(optional).collect())
    }

    /// For each rule, whether a call of one of `pending` can fire it. One that only waits or fails
    /// cannot fire, nor can one that only serves to word a failure.
    fn reachable_rules(&self, mut pending: Vec<ValueId>) -> Vec<bool> {
        let (mut is_reached, mut can_fire) =
            (vec![false; self.values.len()], vec![false; self.rules.len()]);
        let mut stalls = Stalls { semantics: self, known: vec![None; self.values.len()] };
        stack::with_room(PASS_STACK, || {
            while let Some(id) = pending.pop() {
                let is_new = !std::mem::replace(&mut is_reached[id.0], true);
                let mut parts = Vec::from_iter(self[id].body.iter().map(|body| &body.expr));
                while let Some(expr) = parts.pop().filter(|_| is_new) {
                    match &expr.kind {
                        _ if self.direct_call(expr).is_some_and(|it| self.is_refusal(it.0)) => {
                            continue;
                        }
                        // A run that is counted has no room in its turns.
                        ExprKind::Match(test, arms, _) if self.needs_room(test) => {
                            let taken = arms.iter().filter(|(pattern, _)| !is_true(pattern));
                            parts.extend(taken.map(|(_, arm)| arm).chain([&**test]));
                            continue;
                        }
                        ExprKind::Global(callee, _) => pending.push(*callee),
                        ExprKind::Fire(rule, rest) => can_fire[rule.0] |= !stalls.always(rest),
                        _ => {}
                    }
                    parts.extend(expr.parts());
                }
            }
        });
        can_fire
    }

    /// Whether a test is `process::room_in_turn ()`, alone or after an `&&`.
    fn needs_room(&self, test: &Expr) -> bool {
        let is_false = |arm: &Expr| matches!(arm.kind, ExprKind::Construct(0, _));
        match &test.kind {
            ExprKind::Match(_, arms, _) => {
                let mut others = arms.iter().map(|(_, arm)| arm).filter(|arm| !is_false(arm));
                others.next().is_some_and(|only| self.needs_room(only)) && others.next().is_none()
            }
            _ => self
                .direct_call(test)
                .is_some_and(|(id, _)| self[id].name == "room_in_turn" && self.is_standard(id)),
        }
    }
}

/// Whether a pattern for a `bool` is `True`.
fn is_true(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Constructor(1, _))
}

/// Puts the mark of each rule inside it, and that of each arm in its place.
fn place_marks(expr: &mut Expr, marks: &[Option<RuleId>], first_arm: usize) {
    expr.parts_mut().into_iter().for_each(|part| place_marks(part, marks, first_arm));
    let ExprKind::Fire(RuleId(rule), conclusion) = &mut expr.kind else { return };
    if let Some(mark) = marks[*rule] {
        build::replace(conclusion, |conclusion| build::fired(mark, conclusion));
    }
    if *rule >= first_arm {
        *expr = std::mem::replace(&mut **conclusion, build::unit(expr.span));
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
