//! Session types as plain trees with the transitions of their definition: an oracle that shares
//! nothing with the checker.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::rc::Rc;

use crate::common::property::Choices;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Session {
    Skip,
    /// A message, or the free variable `a`.
    Action(&'static str),
    Then(Rc<Session>, Rc<Session>),
    Choice(char, Vec<Session>),
    Rec(usize, Rc<Session>),
    Variable(usize),
}

use Session::{Action, Choice, Rec, Skip, Then, Variable};

const ACTIONS: [&str; 6] = ["!Int", "!Int", "!Int", "!Int", "?Int", "a"];

pub fn then(first: Session, second: Session) -> Session {
    Then(first.into(), second.into())
}

impl fmt::Debug for Session {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{self}")
    }
}

impl fmt::Display for Session {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Skip => write!(out, "Skip"),
            Action(text) => write!(out, "{text}"),
            Then(first, second) => write!(out, "({first};{second})"),
            Choice(sign, branches) => {
                let arm = |(label, branch)| format!("L{label}: {branch}");
                let arms: Vec<_> = branches.iter().enumerate().map(arm).collect();
                write!(out, "{sign}{{{}}}", arms.join(", "))
            }
            Rec(variable, body) => write!(out, "(rec x{variable} . {body})"),
            Variable(variable) => write!(out, "x{variable}"),
        }
    }
}

impl Session {
    /// A contractive type over few actions, so that unlike types often behave alike. Each `rec`
    /// binds the variable numbered by its depth.
    pub fn random(random: &mut Choices, size: usize, bound: usize) -> Self {
        let choice = |random: &mut Choices, bound| {
            let sign = *random.pick(&['+', '+', '+', '&']);
            let count = *random.pick(&[1, 2, 2, 2, 3]);
            Choice(sign, (0..count).map(|_| Self::random(random, size / 2, bound)).collect())
        };
        match if size == 0 { random.below(4) } else { 3 + random.below(7) } {
            0 => Skip,
            1 | 2 if bound > 0 => Variable(random.below(bound)),
            1..=3 => Action(random.pick::<&str>(&ACTIONS)),
            4..=6 => {
                then(Self::random(random, size / 2, bound), Self::random(random, size / 2, bound))
            }
            7 => choice(random, bound),
            _ => Rec(bound, choice(random, bound + 1).into()),
        }
    }

    fn map(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Then(first, second) => then(change(first), change(second)),
            Choice(sign, branches) => Choice(*sign, branches.iter().map(change).collect()),
            Rec(variable, body) => Rec(*variable, change(body).into()),
            leaf => leaf.clone(),
        }
    }

    /// The free variables of `replacement` are numbered below every `rec` here that could capture.
    fn substitute(&self, variable: usize, replacement: &Self) -> Self {
        match self {
            Variable(own) if *own == variable => replacement.clone(),
            Rec(own, _) if *own == variable => self.clone(),
            _ => self.map(|part| part.substitute(variable, replacement)),
        }
    }

    fn is_closed(&self, bound: &mut Vec<usize>) -> bool {
        match self {
            Variable(variable) => bound.contains(variable),
            Then(first, second) => first.is_closed(bound) && second.is_closed(bound),
            Choice(_, branches) => branches.iter().all(|branch| branch.is_closed(bound)),
            Rec(variable, body) => {
                bound.push(*variable);
                let closed = body.is_closed(bound);
                bound.pop();
                closed
            }
            _ => true,
        }
    }

    /// Applies the monoid, distributivity and unfolding laws here and there.
    pub fn rewritten(&self, random: &mut Choices) -> Self {
        let inner = self.map(|part| part.rewritten(random));
        match (random.below(12), &inner) {
            (10, _) => then(Skip, inner),
            (11, _) => then(inner, Skip),
            (3..=6, Rec(variable, body)) if inner.is_closed(&mut Vec::new()) => {
                body.substitute(*variable, &inner)
            }
            (3..=9, Then(first, rest)) => match &**first {
                Skip => (**rest).clone(),
                Then(first, second) => {
                    Then(first.clone(), Then(second.clone(), rest.clone()).into())
                }
                Choice(..) => first.map(|branch| then(branch.clone(), (**rest).clone())),
                _ => inner,
            },
            _ => inner,
        }
    }

    /// Changes a leaf now and then, which may or may not change the behaviour.
    pub fn mutated(&self, random: &mut Choices) -> Self {
        match self {
            Skip | Action(_) | Variable(_) => match random.below(24) {
                21 => Action(random.pick::<&str>(&ACTIONS)),
                22 => then(self.clone(), self.clone()),
                23 => then(self.clone(), Action("!Int")),
                _ => self.clone(),
            },
            _ => self.map(|part| part.mutated(random)),
        }
    }
}

/// What remains of a session: types to be run, the last first.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State(Vec<Session>);

impl State {
    pub fn of(session: &Session) -> Self {
        Self(vec![session.clone()])
    }

    pub fn transitions(&self) -> BTreeMap<String, Self> {
        let mut rest = self.0.clone();
        loop {
            match rest.pop() {
                None => return BTreeMap::new(),
                Some(Skip) => {}
                Some(Action(text)) => return BTreeMap::from([(text.into(), Self(rest))]),
                Some(Then(first, second)) => rest.extend([(*second).clone(), (*first).clone()]),
                Some(Choice(sign, branches)) => {
                    let follow = |(label, branch)| {
                        (
                            format!("{sign}L{label}"),
                            Self(rest.iter().cloned().chain([branch]).collect()),
                        )
                    };
                    return branches.into_iter().enumerate().map(follow).collect();
                }
                Some(ref whole @ Rec(variable, ref body)) => {
                    rest.push(body.substitute(variable, whole))
                }
                Some(Variable(_)) => unreachable!("the type is closed"),
            }
        }
    }
}

/// The length of a shortest trace after which two types offer different actions, if it is below
/// `depth`.
pub fn distance(left: &Session, right: &Session, depth: usize) -> Option<usize> {
    let mut level = HashSet::from([(State::of(left), State::of(right))]);
    for length in 0..depth {
        let mut next = HashSet::new();
        for (left, right) in level.into_iter().filter(|(left, right)| left != right) {
            let (left, right) = (left.transitions(), right.transitions());
            if !left.keys().eq(right.keys()) {
                return Some(length);
            }
            next.extend(left.into_values().zip(right.into_values()));
        }
        level = next;
    }
    None
}
