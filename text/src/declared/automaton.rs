//! The states of the LR(1) parser. States are merged wherever that can cause no conflict, by
//! Pager's test of weak compatibility, so there are about as few as LALR has.

use std::collections::{BTreeMap, VecDeque};

use super::analysis::Analysis;
use super::grammar::Grammar;
use super::productions::{Productions, Symbol};
use super::sets::Terminals;

/// The most states that a parser may have.
pub const MOST_STATES: usize = 10_000;

/// A production, and how many of its symbols have been read.
pub type Position = (usize, usize);

/// The terminals that may follow a production.
#[derive(Clone, Copy, Default)]
pub struct Lookahead {
    pub all: Terminals,
    /// Those that do not come past the end of a `longest` template. The others give way to a shift.
    pub firm: Terminals,
}

impl Lookahead {
    fn grow(&mut self, other: Self) -> bool {
        self.all.grow(other.all) | self.firm.grow(other.firm)
    }
}

#[derive(Default)]
pub struct State {
    /// The positions that it was entered with, in order.
    pub kernel: Vec<Position>,
    /// By position of the kernel. They are needed only while the states are worked out.
    pub lookaheads: Vec<Lookahead>,
    pub successors: Vec<(Symbol, usize)>,
    /// The productions that are complete here.
    pub reductions: Vec<(usize, Lookahead)>,
}

struct Builder<'a> {
    productions: &'a Productions,
    analysis: &'a Analysis,
    is_longest: Vec<bool>,
    states: Vec<State>,
    /// The states with each kernel, under the production of its first position.
    by_kernel: Vec<BTreeMap<Vec<Position>, Vec<usize>>>,
    pending: VecDeque<usize>,
    is_pending: Vec<bool>,
}

/// The states, unless there are too many. The first ones start the sorts, in order.
pub fn states(
    grammar: &Grammar,
    productions: &Productions,
    analysis: &Analysis,
) -> Option<Vec<State>> {
    let is_longest = productions.all.iter().map(|production| {
        production.template().is_some_and(|template| grammar[template].is_longest)
    });
    let mut builder = Builder {
        productions,
        analysis,
        is_longest: is_longest.collect(),
        states: Vec::new(),
        by_kernel: vec![BTreeMap::new(); productions.all.len()],
        pending: VecDeque::new(),
        is_pending: Vec::new(),
    };
    for &start in &productions.start {
        builder.enter(&[(productions.of[start][0], 0)], &[Lookahead::default()]);
    }
    while let Some(state) = builder.pending.pop_front() {
        builder.is_pending[state] = false;
        builder.expand(state);
        if builder.states.len() > MOST_STATES {
            return None;
        }
    }
    Some(reachable(builder.states, productions.start.len()))
}

/// Drops the states that lost their last predecessor when its lookaheads grew.
fn reachable(mut states: Vec<State>, starts: usize) -> Vec<State> {
    let mut order: Vec<usize> = (0..starts).collect();
    let mut numbers: Vec<Option<usize>> =
        (0..states.len()).map(|state| (state < starts).then_some(state)).collect();
    let mut kept = Vec::new();
    while let Some(&old) = order.get(kept.len()) {
        let mut state = std::mem::take(&mut states[old]);
        for (_, target) in &mut state.successors {
            *target = *numbers[*target].get_or_insert_with(|| {
                order.push(*target);
                order.len() - 1
            });
        }
        kept.push(state);
    }
    kept
}

fn are_compatible(old: &[Lookahead], new: &[Lookahead]) -> bool {
    (0..old.len()).all(|i| {
        (0..i).all(|j| {
            let crosses = old[i].all.meets(&new[j].all) || new[i].all.meets(&old[j].all);
            !crosses || old[i].all.meets(&old[j].all) || new[i].all.meets(&new[j].all)
        })
    })
}

impl Builder<'_> {
    /// The state with this kernel, whose lookaheads grow if it was there before.
    fn enter(&mut self, kernel: &[Position], lookaheads: &[Lookahead]) -> usize {
        let (by_kernel, states) = (&mut self.by_kernel[kernel[0].0], &mut self.states);
        let mut alike = by_kernel.get(kernel).into_iter().flatten();
        let fitting = alike.find(|&&old| are_compatible(&states[old].lookaheads, lookaheads));
        let Some(&state) = fitting else {
            let (kernel, lookaheads) = (kernel.to_vec(), lookaheads.to_vec());
            by_kernel.entry(kernel.clone()).or_default().push(states.len());
            self.pending.push_back(states.len());
            self.is_pending.push(true);
            states.push(State { kernel, lookaheads, ..State::default() });
            return states.len() - 1;
        };
        let mut grew = false;
        for (old, new) in states[state].lookaheads.iter_mut().zip(lookaheads) {
            grew |= old.grow(*new);
        }
        if grew && !std::mem::replace(&mut self.is_pending[state], true) {
            self.pending.push_back(state);
        }
        state
    }

    /// What follows a production whose nonterminal is followed by `outer`.
    fn after(&self, production: usize, outer: Lookahead) -> Lookahead {
        if self.is_longest[production] {
            Lookahead { firm: Terminals::default(), ..outer }
        } else {
            outer
        }
    }

    fn usable(&self, nonterminal: usize) -> impl Iterator<Item = usize> {
        let productions = self.productions.of[nonterminal].iter().copied();
        productions.filter(|&production| self.analysis.is_usable[production])
    }

    /// The kernel of a state, and the start of every production that can begin there.
    fn closure(&self, state: &State) -> Vec<(Position, Lookahead)> {
        let mut items: Vec<_> =
            state.kernel.iter().copied().zip(state.lookaheads.clone()).collect();
        let mut predicted: BTreeMap<usize, Lookahead> = BTreeMap::new();
        let mut grown = Vec::new();
        let mut visiting = items.clone();
        loop {
            for ((production, read), lookahead) in visiting.drain(..) {
                let right = &self.productions.all[production].right[read..];
                let [Symbol::Nonterminal(next), rest @ ..] = right else { continue };
                let first = self.analysis.first(rest);
                let mut follows = Lookahead { all: first, firm: first };
                if self.analysis.may_be_empty(rest) {
                    follows.grow(lookahead);
                }
                let is_new = !predicted.contains_key(next);
                if (predicted.entry(*next).or_default().grow(follows) || is_new)
                    && !grown.contains(next)
                {
                    grown.push(*next);
                }
            }
            let Some(next) = grown.pop() else { break };
            let outer = predicted[&next];
            visiting.extend(self.usable(next).map(|inner| ((inner, 0), self.after(inner, outer))));
        }
        for (next, outer) in predicted {
            items.extend(self.usable(next).map(|inner| ((inner, 0), self.after(inner, outer))));
        }
        items
    }

    fn expand(&mut self, state: usize) {
        let items = self.closure(&self.states[state]);
        let (mut moves, mut reductions) = (Vec::with_capacity(items.len()), Vec::new());
        for ((production, read), lookahead) in &items {
            match self.productions.all[*production].right.get(*read) {
                Some(&next) => moves.push((next, (*production, read + 1), lookahead)),
                None => reductions.push((*production, *lookahead)),
            }
        }
        moves.sort_unstable_by_key(|&(symbol, position, _)| (symbol, position));
        let kernels: Vec<Position> = moves.iter().map(|&(_, position, _)| position).collect();
        let lookaheads: Vec<Lookahead> = moves.iter().map(|&(.., lookahead)| *lookahead).collect();
        let (mut successors, mut start) = (Vec::with_capacity(moves.len()), 0);
        for alike in moves.chunk_by(|left, right| left.0 == right.0) {
            let own = start..start + alike.len();
            successors.push((alike[0].0, self.enter(&kernels[own.clone()], &lookaheads[own])));
            start += alike.len();
        }
        (self.states[state].successors, self.states[state].reductions) = (successors, reductions);
    }
}
