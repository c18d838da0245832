//! What is known on one way through a skeleton.
//!
//! Where a variable is matched, it is given the pattern as its value, which moves the pattern to
//! wherever the variable was bound. Inside a side condition, the variables of the rule around it
//! are fixed, so matching one of those is a premise.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use crate::term::{Op, Term, Var, Variables};

/// A premise, or a side condition that is worked out when the whole way is known.
#[derive(Clone)]
pub enum Step {
    Premise(Term),
    /// The term, which is an earlier arm or stands after `fails`, has no result. The labels of its
    /// rules may say so if `may_name_rules`.
    Fails {
        term: Term,
        is_arm: bool,
        may_name_rules: bool,
    },
    /// An earlier arm was not taken for this subject.
    Passed {
        subject: Term,
        pattern: Term,
        guard: Option<Term>,
    },
}

#[derive(Clone, Default)]
pub struct Way {
    pub known: FxHashMap<Var, Term>,
    /// The variables that are bound on this way, and may thus be given a value.
    pub own: FxHashSet<Var>,
    /// Those of them that got their value from a term, and not from a pattern.
    pub defined: FxHashSet<Var>,
    pub steps: Vec<Step>,
    pub labels: Vec<Rc<str>>,
    pub part: Option<ValueId>,
}

impl Way {
    /// The start of a side condition of this way.
    pub fn aside(&self) -> Self {
        Self { known: self.known.clone(), ..Self::default() }
    }

    pub fn require(&mut self, premise: Term) {
        self.steps.push(Step::Premise(premise));
    }

    /// Requires that a value fits a pattern, without looking into either.
    pub fn equate(&mut self, pattern: &Term, value: &Term) {
        self.require(Term::premise(Op::Is, vec![pattern.clone(), value.clone()]));
    }

    /// A new variable without a name. One of the unit type needs none.
    pub fn fresh(&mut self, variables: &mut Variables, ty: &Type) -> Term {
        if *ty == Type::unit() {
            return Term::unit();
        }
        let variable = variables.add(None, ty);
        self.own.extend(variable.variable());
        variable
    }

    /// The last variable in a chain of variables that stand for each other, or any other term.
    pub fn representative(&self, term: &Term) -> Term {
        let value =
            |term: &Term| self.known.get(&term.variable()?).filter(|it| it.variable().is_some());
        let mut term = term;
        while let Some(next) = value(term) {
            term = next;
        }
        term.clone()
    }

    /// The term with its outermost node as far as that is known.
    pub fn head(&self, term: &Term) -> Term {
        let term = self.representative(term);
        term.variable().and_then(|var| self.known.get(&var).cloned()).unwrap_or(term)
    }

    /// The variable that `term` is, if it may still be given a value.
    pub fn open(&self, term: &Term) -> Option<Var> {
        let var = self.representative(term).variable()?;
        (self.own.contains(&var) && !self.known.contains_key(&var)).then_some(var)
    }

    /// Whether a variable is part of what a term stands for.
    pub fn holds(&self, term: &Term, var: Var) -> bool {
        let (mut pending, mut seen) = (term.variables(), FxHashSet::default());
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                pending.extend(self.known.get(&next).into_iter().flat_map(Term::variables));
            }
        }
        seen.contains(&var)
    }

    /// Binds the variables of a pattern, and gives it as a term. Its alternatives become `premises`.
    pub fn introduce(
        &mut self,
        variables: &mut Variables,
        pattern: &Term,
        premises: &mut Vec<Step>,
    ) -> Term {
        match &pattern.op {
            Op::Variable(var) => {
                self.own.insert(*var);
                pattern.clone()
            }
            Op::As => {
                let [name, shape] =
                    [0, 1].map(|at| self.introduce(variables, &pattern.parts[at], premises));
                self.known.extend(name.variable().map(|var| (var, shape)));
                name
            }
            Op::Either => {
                let whole = self.fresh(variables, &pattern.ty);
                self.own.extend(pattern.variables());
                premises.push(Step::Premise(Term::premise(
                    Op::Is,
                    vec![pattern.clone(), whole.clone()],
                )));
                whole
            }
            _ => pattern.map(|part| self.introduce(variables, part, premises)),
        }
    }

    /// Matches a value against a written pattern. `None` if it cannot fit.
    pub fn fit(mut self, variables: &mut Variables, pattern: &Term, value: &Term) -> Option<Self> {
        let mut premises = Vec::new();
        let pattern = self.introduce(variables, pattern, &mut premises);
        self.unify(variables, &pattern, value)?;
        self.steps.extend(premises);
        Some(self)
    }

    /// Makes an open variable stand for another. The one that has a name is kept, or else `other`.
    pub fn merge(&mut self, variables: &Variables, open: &Term, other: &Term) {
        let (open, other) = (self.representative(open), self.representative(other));
        let (Some(one), Some(two)) = (open.variable(), other.variable()) else { return };
        if one == two {
            return;
        }
        if variables.name(one).is_some() && variables.name(two).is_none() && self.own.contains(&two)
        {
            let value = self.known.insert(two, open);
            self.known.extend(value.map(|value| (one, value)));
        } else {
            self.known.insert(one, other);
        }
    }

    /// Matches a value against a pattern whose variables are new, and each stand once in it.
    pub fn unify(&mut self, variables: &Variables, pattern: &Term, value: &Term) -> Option<()> {
        match (self.open(pattern), self.open(value)) {
            (Some(_), _) if value.variable().is_some() => self.merge(variables, pattern, value),
            (Some(var), _) if value.is_data => {
                self.known.insert(var, value.clone());
                self.defined.insert(var);
            }
            (_, Some(var)) => drop(self.known.insert(var, pattern.clone())),
            _ if pattern.is_unit() && value.is_data => {}
            _ => return self.compare(variables, pattern, value),
        }
        Some(())
    }

    fn compare(&mut self, variables: &Variables, pattern: &Term, value: &Term) -> Option<()> {
        let (shape, known) = (self.head(pattern), self.head(value));
        if let (Some(wanted), Some(found)) = (shape.constructor(), known.constructor()) {
            (wanted.0 == found.0).then_some(())?;
            return self.unify(variables, &wanted.1, &found.1);
        }
        match (&shape.op, &known.op) {
            (Op::Int(_), Op::Int(_)) | (Op::Text(_), Op::Text(_)) => {
                (shape.op == known.op).then_some(())
            }
            (Op::Product, Op::Product) => (shape.parts.iter().zip(&known.parts))
                .try_for_each(|(pattern, value)| self.unify(variables, pattern, value)),
            _ => {
                self.equate(pattern, value);
                Some(())
            }
        }
    }

    /// Whether what is known of a value rules out a written pattern.
    pub fn rules_out(&self, pattern: &Term, value: &Term) -> bool {
        let value = self.head(value);
        match (&pattern.op, &value.op) {
            (Op::Either, _) => pattern.parts.iter().all(|part| self.rules_out(part, &value)),
            (Op::As, _) => self.rules_out(&pattern.parts[1], &value),
            (Op::Product, Op::Product) => pattern
                .parts
                .iter()
                .zip(&value.parts)
                .any(|(part, value)| self.rules_out(part, value)),
            _ => match (pattern.constructor(), value.constructor()) {
                (Some(wanted), Some(found)) => {
                    wanted.0 != found.0 || self.rules_out(&wanted.1, &found.1)
                }
                _ => pattern.clashes(&value),
            },
        }
    }
}
