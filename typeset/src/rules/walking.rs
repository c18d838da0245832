//! Follows every way through a term, and collects the premises of each.

use skelgen_skel::types::Type;

use super::way::{Step, Way};
use crate::catalog::{Catalog, Kind};
use crate::library::{self, is_type};
use crate::term::{self, FALSE, OK, Op, SOME, TRUE, Term, Variables};

pub struct Walker<'c> {
    pub catalog: &'c Catalog<'c>,
    pub variables: Variables,
    /// What the skeleton is.
    pub kind: Kind,
    pub is_partition: bool,
    pub has_choice: bool,
    pub passes_none_on: bool,
    /// How many side conditions are being worked out, one inside the other.
    pub depth: usize,
}

/// Ways, each with its result.
type Ends = Vec<(Way, Term)>;

impl<'c> Walker<'c> {
    pub fn new(catalog: &'c Catalog<'c>, variables: Variables, kind: Kind) -> Self {
        Self {
            catalog,
            variables,
            kind,
            is_partition: true,
            has_choice: false,
            passes_none_on: false,
            depth: 0,
        }
    }

    /// The way on which only the parameters are bound, and the arguments that they stand for.
    pub fn start(&mut self, parameters: &[Term]) -> (Way, Vec<Term>) {
        let (mut way, mut premises) = (Way::default(), Vec::new());
        let introduce = |pattern| way.introduce(&mut self.variables, pattern, &mut premises);
        let arguments = parameters.iter().map(introduce).collect();
        way.steps = premises;
        (way, arguments)
    }

    /// The ways that go on from `way` through `term`. Its result is the skeleton's if it `is_last`.
    pub fn walk(&mut self, term: &Term, mut way: Way, is_last: bool) -> Ends {
        match (&term.op, &term.parts[..]) {
            (Op::Let, [pattern, value, body]) => {
                self.is_partition &= pattern.is_irrefutable(self.catalog.semantics);
                let ways = self.bound(pattern, value, term::splits(value, body), way);
                ways.into_iter().flat_map(|way| self.walk(body, way, is_last)).collect()
            }
            // Before the end, what a binder does with the rest decides the value of the whole.
            (Op::Bind, [pattern, value, body, binder]) if is_last => {
                self.is_partition = false;
                let way = self.through_binder(pattern, value, binder, way);
                way.map_or(Vec::new(), |way| self.walk(body, way, true))
            }
            (Op::If, [condition, yes, no]) => {
                let cases = [(true, yes, way.clone()), (false, no, way)];
                let case = |(truth, body, way)| {
                    self.assume(condition, truth, way)
                        .map_or(Vec::new(), |way| self.walk(body, way, is_last))
                };
                cases.into_iter().flat_map(case).collect()
            }
            (Op::Match { is_total }, [subject, arms @ ..]) => {
                self.is_partition &= is_total;
                let subject = self.value(subject, &mut way);
                let subject = self.as_data(&subject, &mut way);
                self.arms(&subject, arms, &way, is_last)
            }
            (Op::Branch { is_ordered }, arms) => {
                self.is_partition = false;
                self.has_choice |= !is_ordered && arms.len() > 1;
                let earlier = |index: usize| if *is_ordered { &arms[..index] } else { &[] };
                let may_name_rules = is_last && way.steps.is_empty() && self.kind == Kind::Judgment;
                let arm = |(index, arm): (usize, &Term)| {
                    let (mut way, failed) = (way.clone(), earlier(index).iter().cloned());
                    way.steps.extend(failed.map(|term| Step::Fails {
                        term,
                        is_arm: true,
                        may_name_rules,
                    }));
                    self.walk(arm, way, is_last)
                };
                arms.iter().enumerate().flat_map(arm).collect()
            }
            (Op::Fire(label), [inner]) => {
                way.labels.push(label.name.clone());
                self.walk(inner, way, is_last)
            }
            (Op::Part(id), [inner]) => self.walk(inner, Way { part: Some(*id), ..way }, is_last),
            _ if is_last => Vec::from_iter(self.conclude(term, way)),
            _ => {
                let value = self.value(term, &mut way);
                vec![(way, value)]
            }
        }
    }

    /// The ways on which `value` fits `pattern`.
    fn bound(&mut self, pattern: &Term, value: &Term, splits: bool, mut way: Way) -> Vec<Way> {
        if let Some(truth) = self.truth(pattern) {
            return Vec::from_iter(self.assume(value, truth, way));
        }
        let ends = if splits {
            self.walk(value, way, false)
        } else {
            let value = self.value(value, &mut way);
            vec![(way, value)]
        };
        let fit = |(way, value): (Way, Term)| way.fit(&mut self.variables, pattern, &value);
        ends.into_iter().filter_map(fit).collect()
    }

    fn through_binder(
        &mut self,
        pattern: &Term,
        value: &Term,
        binder: &Term,
        mut way: Way,
    ) -> Option<Way> {
        let name = if let Op::Call(id) = binder.op {
            library::standard(self.catalog.semantics, id)
        } else {
            ("", "")
        };
        let success = match name {
            ("result", "bind") => OK,
            ("option", "bind") => SOME,
            _ => {
                // The binder gets the result, whatever it is, so the call stays where it is.
                let value = if let Op::Call(_) = value.op {
                    value.map(|part| self.value(part, &mut way))
                } else {
                    value.clone()
                };
                let mut premises = Vec::new();
                let pattern = way.introduce(&mut self.variables, pattern, &mut premises);
                way.require(Term::premise(Op::Bound, vec![pattern, value, binder.clone()]));
                way.steps.extend(premises);
                return Some(way);
            }
        };
        let value = self.value(value, &mut way);
        self.passes_none_on |= success == SOME;
        way.fit(&mut self.variables, &Term::construct(success, pattern.clone(), &value.ty), &value)
    }

    fn arms(&mut self, subject: &Term, arms: &[Term], way: &Way, is_last: bool) -> Ends {
        let (mut ends, mut earlier) = (Vec::new(), Vec::<(Term, Option<Term>)>::new());
        for arm in arms {
            let (body, guard) = (&arm.parts[1], arm.parts.get(2));
            for pattern in term::alternatives(&arm.parts) {
                let taken =
                    way.clone().fit(&mut self.variables, &pattern, subject).and_then(|mut way| {
                        let rivals =
                            earlier.iter().filter(|(rival, _)| !rival.clashes(&pattern)).cloned();
                        let passed = |(pattern, guard)| Step::Passed {
                            subject: subject.clone(),
                            pattern,
                            guard,
                        };
                        way.steps.extend(rivals.map(passed));
                        guard.into_iter().try_fold(way, |way, guard| self.assume(guard, true, way))
                    });
                ends.extend(taken.map_or(Vec::new(), |way| self.walk(body, way, is_last)));
                earlier.push((pattern, guard.cloned()));
            }
        }
        ends
    }

    /// Ends a way with the term that the skeleton returns.
    fn conclude(&mut self, term: &Term, mut way: Way) -> Option<(Way, Term)> {
        if self.kind == Kind::Predicate {
            return Some((
                self.assume(term, true, way)?,
                Term::construct(TRUE, Term::unit(), &term.ty),
            ));
        }
        let value = self.value(term, &mut way);
        let is_lookup = matches!(value.op, Op::Call(id)
            if library::standard(self.catalog.semantics, id) == ("map", "find"));
        let result = match self.kind {
            Kind::Fallible(success) if matches!(term.op, Op::Call(_) | Op::Apply) => {
                self.passes_none_on |= success == SOME;
                let payload = way.fresh(&mut self.variables, &term.ty.parts()[0]);
                let result = Term::construct(success, payload, &term.ty);
                way.unify(&self.variables, &result, &value)?;
                result
            }
            Kind::Judgment if is_lookup || term.is_unit() => self.as_data(&value, &mut way),
            _ => value,
        };
        Some((way, result))
    }

    /// The result of a judgment, taken apart if its form has a name for each component.
    pub fn spread(&mut self, result: &Term, (kind, names): (Kind, usize), way: &mut Way) -> Term {
        match (kind, way.head(result).constructor(), &result.ty) {
            _ if names < 2 => result.clone(),
            (Kind::Fallible(success), Some((index, payload)), ty) if index == success => {
                Term::construct(index, self.spread(&payload, (Kind::Judgment, names), way), ty)
            }
            (Kind::Judgment, _, Type::Tuple(types)) if way.head(result).op != Op::Product => {
                let parts = Term::tuple(
                    types.iter().map(|ty| way.fresh(&mut self.variables, ty)).collect(),
                );
                way.unify(&self.variables, &parts, result);
                parts
            }
            _ => result.clone(),
        }
    }

    pub fn truth(&self, term: &Term) -> Option<bool> {
        let is_bool = is_type(self.catalog.semantics, &term.ty, "bool");
        matches!(term.op, Op::Construct(_) if is_bool).then_some(term.op == Op::Construct(TRUE))
    }

    /// The way on which a condition has this truth, unless it cannot have.
    fn assume(&mut self, condition: &Term, truth: bool, mut way: Way) -> Option<Way> {
        match (&condition.op, &condition.parts[..], truth) {
            (Op::Not, [inner], _) => return self.assume(inner, !truth, way),
            (Op::And, both, true) | (Op::Or, both, false) => {
                return both.iter().try_fold(way, |way, part| self.assume(part, truth, way));
            }
            (Op::Fails, [term], true) => way.steps.push(Step::Fails {
                term: term.clone(),
                is_arm: false,
                may_name_rules: false,
            }),
            (Op::Fails, [term], false) if term.ways == 1 => {
                let (mut way, result) = self.walk(term, way, false).pop()?;
                self.as_data(&result, &mut way);
                return Some(way);
            }
            (Op::Equal, [left, right], true) => self.identify(condition, [left, right], &mut way),
            _ => {
                let value = self.value(condition, &mut way);
                let wanted =
                    Term::construct(if truth { TRUE } else { FALSE }, Term::unit(), &value.ty);
                way.unify(&self.variables, &wanted, &value)?;
            }
        }
        Some(way)
    }

    /// Requires that two terms are equal, if possible by writing one in the place of the other.
    fn identify(&mut self, condition: &Term, sides: [&Term; 2], way: &mut Way) {
        let values = sides.map(|side| self.value(side, way));
        // Of two variables the later gives way, so that the earlier name stays.
        let later = usize::from(way.open(&values[1]) > way.open(&values[0]));
        let (this, other) = (&values[later], &values[1 - later]);
        match way.open(this).filter(|var| other.is_data && !way.holds(other, *var)) {
            Some(_) if other.variable().is_some() => way.merge(&self.variables, this, other),
            Some(var) => drop(way.known.insert(var, other.clone())),
            None => way.require(condition.with_parts(values.to_vec())),
        }
    }

    /// A term that computes nothing and stands for `term`, whose computations become premises.
    pub fn as_data(&mut self, term: &Term, way: &mut Way) -> Term {
        match term.op {
            _ if term.is_data => term.clone(),
            Op::Construct(_) | Op::Product | Op::List => term.map(|part| self.as_data(part, way)),
            _ => {
                let result = way.fresh(&mut self.variables, &term.ty);
                way.equate(&result, term);
                result
            }
        }
    }
}
