//! Translates types into one simple grammar, and computes the norms of its symbols.
//!
//! Each part of a type is a symbol, so the grammar is no larger than the table of types. A
//! functional type is a symbol too, whose actions lead to its components.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use skelgen_runtime::stack;

use super::norm::Norm;
use crate::freest::semantics::{Basic, Label, Multiplicity, Polarity, Shape, Ty};
use crate::freest::types::Types;

/// One observation of a type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Message(Polarity, Basic),
    Choice(Polarity, Label),
    SharedMessage(Polarity, Basic),
    SharedChoice(Polarity, Label),
    Variable { ty: Ty, is_dual: bool },
    Basic(Basic),
    Parameter(Multiplicity),
    Result(Multiplicity),
    Component(u8),
    Field { label: Label, count: usize, index: usize },
}

impl Action {
    /// This keeps the order among the actions of one symbol.
    fn dual(self) -> Self {
        let flip = |polarity| if polarity == Polarity::In { Polarity::Out } else { Polarity::In };
        match self {
            Self::Message(polarity, basic) => Self::Message(flip(polarity), basic),
            Self::Choice(polarity, label) => Self::Choice(flip(polarity), label),
            Self::SharedMessage(polarity, basic) => Self::SharedMessage(flip(polarity), basic),
            Self::SharedChoice(polarity, label) => Self::SharedChoice(flip(polarity), label),
            Self::Variable { ty, is_dual } => Self::Variable { ty, is_dual: !is_dual },
            functional => functional,
        }
    }
}

/// A nonterminal, which has at least one action. The lowest bit tells a symbol from its dual.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

impl Symbol {
    fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    fn dual(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// What a symbol does. `None` is the empty word.
#[derive(Clone)]
pub enum Rule {
    /// Its productions, in the order of their actions.
    Actions(Vec<(Action, Option<Symbol>)>),
    /// It is short for a word. Types are contractive, so following first symbols ends.
    Word(Symbol, Option<Symbol>),
}

impl Rule {
    fn dual(&self) -> Self {
        match self {
            Self::Actions(all) => Self::Actions(
                all.iter().map(|(action, rest)| (action.dual(), rest.map(Symbol::dual))).collect(),
            ),
            Self::Word(first, rest) => Self::Word(first.dual(), rest.map(Symbol::dual)),
        }
    }
}

#[derive(Default)]
pub struct Grammar {
    rules: Vec<Rule>,
    /// For each symbol with its dual: the length of a shortest run to the empty word, if there is
    /// one, and the production that begins it.
    norms: Vec<Option<(Norm, usize)>>,
    closed: FxHashMap<Ty, Symbol>,
}

impl Grammar {
    pub fn size(&self) -> usize {
        self.rules.len()
    }

    pub fn rule(&self, symbol: Symbol) -> &Rule {
        &self.rules[symbol.0 as usize]
    }

    pub fn norm(&self, symbol: Symbol) -> Option<&Norm> {
        self.norms[symbol.index()].as_ref().map(|(norm, _)| norm)
    }

    /// Which of the productions of a symbol with a norm begins its shortest run.
    pub fn best(&self, symbol: Symbol) -> usize {
        self.norms[symbol.index()].as_ref().map_or(0, |(_, best)| *best)
    }

    /// The shortest run of a symbol with a norm.
    pub fn shortest_run(&self, symbol: Symbol) -> impl Iterator<Item = Action> {
        let mut pending = vec![symbol];
        std::iter::from_fn(move || {
            loop {
                let symbol = pending.pop()?;
                match self.rule(symbol) {
                    Rule::Word(first, rest) => pending.extend(rest.iter().chain([first])),
                    Rule::Actions(all) => {
                        let (action, rest) = all[self.best(symbol)];
                        pending.extend(rest);
                        return Some(action);
                    }
                }
            }
        })
    }

    /// The symbol of a closed type, unless it is made of `Skip`s.
    pub fn translate(&mut self, types: &Types, ty: Ty) -> Option<Symbol> {
        let symbol = self.symbol(types, ty, &mut Vec::new());
        if self.norms.len() * 2 < self.rules.len() {
            self.compute_norms();
        }
        symbol
    }

    /// `binders` are the symbols of the enclosing `rec`s.
    fn symbol(&mut self, types: &Types, ty: Ty, binders: &mut Vec<Symbol>) -> Option<Symbol> {
        if types.has_ended(ty) {
            return None;
        }
        if let Some(&known) = self.closed.get(&ty) {
            return Some(known);
        }
        stack::deeper(|| {
            match *types.shape(ty) {
                Shape::Bound(index, ..) => {
                    return Some(binders[binders.len() - 1 - index as usize]);
                }
                Shape::Dual(original) => {
                    return self.symbol(types, original, binders).map(Symbol::dual);
                }
                _ => {}
            }
            let own = Symbol(self.rules.len() as u32);
            self.rules.extend([Rule::Actions(Vec::new()), Rule::Actions(Vec::new())]);
            if types.reach(ty) == 0 {
                self.closed.insert(ty, own);
            }
            let rule = self.rule_for(types, ty, own, binders);
            self.rules[own.dual().0 as usize] = rule.dual();
            self.rules[own.0 as usize] = rule;
            Some(own)
        })
    }

    fn rule_for(&mut self, types: &Types, ty: Ty, own: Symbol, binders: &mut Vec<Symbol>) -> Rule {
        let word = |first: Option<Symbol>, second: Option<Symbol>| match first {
            Some(first) => Rule::Word(first, second),
            None => Rule::Word(second.expect("the type is not made of `Skip`s"), None),
        };
        if let Shape::Rec(_, _, body) = *types.shape(ty) {
            binders.push(own);
            let body = self.symbol(types, body, binders);
            binders.pop();
            return word(body, None);
        }
        let mut part = |part: Ty| self.symbol(types, part, binders);
        Rule::Actions(match *types.shape(ty) {
            Shape::Sequence(first, second) => return word(part(first), part(second)),
            Shape::Named(_) => return word(types.unfolding(ty).and_then(part), None),
            Shape::Message(polarity, basic) => vec![(Action::Message(polarity, basic), None)],
            Shape::Choice(polarity, ref branches) => branches
                .iter()
                .map(|&(label, rest)| (Action::Choice(polarity, label), part(rest)))
                .collect(),
            Shape::SharedMessage(polarity, basic) => {
                vec![(Action::SharedMessage(polarity, basic), Some(own))]
            }
            Shape::SharedChoice(polarity, ref labels) => labels
                .iter()
                .map(|&label| (Action::SharedChoice(polarity, label), Some(own)))
                .collect(),
            Shape::Basic(basic) => vec![(Action::Basic(basic), None)],
            Shape::Arrow(arrow, parameter, result) => {
                vec![
                    (Action::Parameter(arrow), part(parameter)),
                    (Action::Result(arrow), part(result)),
                ]
            }
            Shape::Pair(first, second) => {
                vec![(Action::Component(0), part(first)), (Action::Component(1), part(second))]
            }
            Shape::Variant(ref constructors) => {
                let mut all = Vec::new();
                for &(label, ref fields) in constructors.iter() {
                    let count = fields.iter().count();
                    let field = |index| Action::Field { label, count, index };
                    all.extend(
                        fields.iter().enumerate().map(|(index, &ty)| (field(index), part(ty))),
                    );
                    all.extend((count == 0).then(|| (field(0), None)));
                }
                all
            }
            // A variable is an action that equals only itself.
            _ => vec![(Action::Variable { ty, is_dual: false }, None)],
        })
    }

    /// Gives the new symbols their norms, least first, as Dijkstra's algorithm does distances.
    fn compute_norms(&mut self) {
        let (first_new, count) = (self.norms.len(), self.rules.len() / 2);
        self.norms.resize(count, None);
        let mut dependants = vec![Vec::new(); count - first_new];
        let mut queue = BinaryHeap::new();
        for index in first_new..count {
            let mut production = |number: usize, parts: [Option<Symbol>; 2]| {
                for part in parts.into_iter().flatten().filter(|part| part.index() >= first_new) {
                    dependants[part.index() - first_new].push((index, number));
                }
                queue.extend(self.candidate(index, number));
            };
            match &self.rules[2 * index] {
                Rule::Word(first, rest) => production(0, [Some(*first), *rest]),
                Rule::Actions(all) => {
                    all.iter()
                        .enumerate()
                        .for_each(|(number, (_, rest))| production(number, [*rest, None]));
                }
            }
        }
        while let Some(Reverse((norm, index, number))) = queue.pop() {
            if self.norms[index].is_none() {
                self.norms[index] = Some((norm, number));
                let waiting = dependants[index - first_new].iter();
                queue.extend(waiting.filter_map(|&(index, number)| self.candidate(index, number)));
            }
        }
    }

    /// The length of the shortest run by way of one production, once its parts have norms.
    fn candidate(&self, index: usize, number: usize) -> Option<Reverse<(Norm, usize, usize)>> {
        let (first, rest) = match &self.rules[2 * index] {
            Rule::Word(first, rest) => (self.norm(*first)?, *rest),
            Rule::Actions(all) => (&Norm::ONE, all[number].1),
        };
        let norm = match rest {
            Some(rest) => first + self.norm(rest)?,
            None => first.clone(),
        };
        Some(Reverse((norm, index, number)))
    }
}
