//! Works out the side conditions of a way, once all its patterns are known.
//!
//! Each says that something tried earlier did not apply. It is dropped where the patterns say so
//! already, and the whole way is dropped where the earlier one always applies.

use rustc_hash::FxHashMap;

use super::tidying;
use super::walking::Walker;
use super::way::{Step, Way};
use crate::term::{Op, Term, Var};

/// A term that must fail is shown whole if it has more ways than this, or lies in more conditions.
const MOST_WAYS: usize = 64;
const DEEPEST: usize = 2;
/// A rule that must not apply is named if it has more premises than this.
const MOST_REPEATED: usize = 2;

/// The variables of a side condition that are not those of the rule around it.
fn locals(aside: &[Var], terms: &[Term]) -> Vec<Var> {
    let mut found: Vec<Var> = terms.iter().flat_map(Term::variables).collect();
    found.sort();
    found.dedup();
    found.retain(|var| aside.contains(var));
    found
}

impl Walker<'_> {
    /// The premises of a way, and its `ends` with what is known in the place of variables. `None`
    /// if the way cannot be taken.
    pub fn settle(&mut self, mut way: Way, ends: &[Term]) -> Option<(Vec<Term>, Vec<Term>)> {
        let (mut premises, was_partition) = (Vec::new(), self.is_partition);
        for step in way.steps.clone() {
            if let Step::Premise(premise) = &step
                && let (Op::Is, [pattern, call]) = (&premise.op, &premise.parts[..])
                && let Op::Call(id) = call.op
                && let Some(hint) = self.catalog.hints.values.get(&id)
            {
                self.spread(pattern, (self.catalog.kind(id), hint.results), &mut way);
            }
        }
        for step in std::mem::take(&mut way.steps) {
            match step {
                Step::Premise(premise) => premises.push(possible(premise, &way)?),
                Step::Fails { term, may_name_rules, .. } => {
                    premises.extend(self.failing(&term, may_name_rules, &way)?)
                }
                Step::Passed { subject, pattern, guard } => {
                    premises.extend(self.passed(&subject, &pattern, guard, &way)?);
                }
            }
        }
        self.is_partition = was_partition;
        tidying::tidy(self.catalog, &self.variables, &way, premises, ends)
    }

    /// The conditions under which an arm is not taken.
    fn passed(
        &mut self,
        subject: &Term,
        pattern: &Term,
        guard: Option<Term>,
        way: &Way,
    ) -> Option<Vec<Term>> {
        if way.rules_out(pattern, subject) {
            return Some(Vec::new());
        }
        // The alternatives of one arm share their variables, so the pattern gets new ones.
        let mut copies = FxHashMap::default();
        let pattern = pattern.replaced(&mut |var, ty| {
            let name = self.variables.name(var).map(String::from);
            Some(
                copies
                    .entry(var)
                    .or_insert_with(|| self.variables.add(name.as_deref(), ty))
                    .clone(),
            )
        });
        let guard =
            guard.map(|guard| guard.replaced(&mut |var, _| copies.get(&var).cloned()).negated());
        let Some(aside) = way.aside().fit(&mut self.variables, &pattern, subject) else {
            return Some(Vec::new());
        };
        let own = Vec::from_iter(aside.own.iter().copied());
        let Some((conditions, guard)) = self.settle(aside, guard.as_slice()) else {
            return Some(Vec::new());
        };
        Some(match (conditions.is_empty(), guard.is_empty()) {
            (true, true) => return None,
            (true, false) => guard,
            (false, true) => vec![self.never(&own, conditions)],
            (false, false) => {
                let parts = [conditions, guard].concat();
                vec![Term::premise(Op::Whenever(locals(&own, &parts)), parts)]
            }
        })
    }

    /// The conditions under which a term has no result.
    fn failing(&mut self, term: &Term, may_name_rules: bool, way: &Way) -> Option<Vec<Term>> {
        if let Op::Branch { .. } = term.op {
            let arms = term.parts.iter().map(|arm| self.failing(arm, may_name_rules, way));
            return Some(arms.collect::<Option<Vec<_>>>()?.concat());
        }
        if term.ways > MOST_WAYS || self.depth >= DEEPEST {
            return Some(vec![Term::premise(Op::Fails, vec![term.clone()])]);
        }
        self.depth += 1;
        let mut settled = Vec::new();
        for (mut aside, result) in self.walk(term, way.aside(), false) {
            self.as_data(&result, &mut aside);
            let (own, label) =
                (Vec::from_iter(aside.own.iter().copied()), aside.labels.last().cloned());
            settled.extend(self.settle(aside, &[]).map(|(premises, _)| (own, label, premises)));
        }
        self.depth -= 1;
        let condition = |(own, label, premises): (Vec<Var>, _, Vec<Term>)| match label {
            _ if premises.is_empty() => None,
            Some(label) if may_name_rules && premises.len() > MOST_REPEATED => {
                Some(Term::premise(Op::Inapplicable(label), Vec::new()))
            }
            _ => Some(self.never(&own, premises)),
        };
        settled.into_iter().map(condition).collect()
    }

    /// The simplest premise which says that no values of `own` satisfy all of `premises`.
    fn never(&self, own: &[Var], premises: Vec<Term>) -> Term {
        let own = locals(own, &premises);
        match &premises[..] {
            [only] if !own.is_empty() || only.op == Op::Is => {}
            [only] if only.op == Op::Fails || tidying::is_total(self.catalog, only) => {
                return only.negated();
            }
            [only]
                if matches!(only.op, Op::Never(_)) && only.parts.len() == 1 && self.depth == 0 =>
            {
                return only.parts[0].clone();
            }
            _ => {}
        }
        let uses: Vec<Var> = premises.iter().flat_map(Term::variables).collect();
        let is_linear = own.iter().all(|var| uses.iter().filter(|it| *it == var).count() == 1);
        let is_match = |premise: &Term| {
            let is_shape = |it: &Term| it.is_data || it.op == Op::Either;
            premise.op == Op::Is
                && is_shape(&premise.parts[0])
                && tidying::is_total(self.catalog, &premise.parts[1])
                && premise.parts[1].variables().iter().all(|var| !own.contains(var))
        };
        if !is_linear || !premises.iter().all(is_match) {
            return Term::premise(Op::Never(own), premises);
        }
        let side = |at: usize| match &premises[..] {
            [only] => only.parts[at].clone(),
            _ => Term::tuple(premises.iter().map(|premise| premise.parts[at].clone()).collect()),
        };
        let pattern =
            side(0).replaced(&mut |var, ty| own.contains(&var).then(|| Term::leaf(Op::Any, ty)));
        let patterns = if pattern.op == Op::Either { pattern.parts.clone() } else { vec![pattern] };
        Term::premise(Op::Unlike, [vec![side(1)], patterns].concat())
    }
}

/// A premise without the alternatives that cannot fit. `None` if none can.
fn possible(premise: Term, way: &Way) -> Option<Term> {
    match (&premise.op, &premise.parts[..]) {
        (Op::Is, [pattern, value]) if pattern.op == Op::Either => {
            let left: Vec<Term> =
                pattern.parts.iter().filter(|it| !way.rules_out(it, value)).cloned().collect();
            (!left.is_empty())
                .then(|| premise.with_parts(vec![pattern.with_parts(left), value.clone()]))
        }
        _ => Some(premise),
    }
}
