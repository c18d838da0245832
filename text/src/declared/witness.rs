//! Searches for a text that shows a conflict of the table, and one that has two readings.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet, VecDeque};

use super::compiled::Compiled;
use super::grammar::TemplateId;
use super::productions::{END, Nonterminal, Symbol};
use super::table::{Conflict, Move, Trial, Trials};

const MOST_STACKS_TRIED: usize = 3_000;
const MOST_STACKS_KEPT: usize = 4;
const MOST_CONTINUATIONS: usize = 150;
const FUEL: usize = 20_000;

/// The templates in one parse of a text, each with the range of its tokens, innermost first.
pub type Reading = Vec<(TemplateId, std::ops::Range<usize>)>;

/// A text with two readings.
pub struct Ambiguity {
    pub terminals: Vec<usize>,
    pub readings: [Reading; 2],
}

pub struct Witnesses<'a> {
    compiled: &'a Compiled,
    predecessors: Vec<Vec<u16>>,
    /// By state: the one before it on a way with few tokens from a start.
    nearest: Vec<Option<u16>>,
}

impl<'a> Witnesses<'a> {
    pub fn new(compiled: &'a Compiled) -> Self {
        let states = &compiled.table.states;
        let mut witnesses = Self {
            compiled,
            predecessors: vec![Vec::new(); states.len()],
            nearest: vec![None; states.len()],
        };
        let mut is_reached = vec![false; states.len()];
        let mut pending: BinaryHeap<_> =
            (0..compiled.grammar.sorts.len()).map(|start| Reverse((0, start, None))).collect();
        while let Some(Reverse((length, state, from))) = pending.pop() {
            if std::mem::replace(&mut is_reached[state], true) {
                continue;
            }
            witnesses.nearest[state] = from;
            for &(symbol, target) in states[state]
                .successors
                .iter()
                .filter(|(symbol, _)| compiled.analysis.has_text(*symbol))
            {
                witnesses.predecessors[target].push(state as u16);
                pending.push(Reverse((
                    length + compiled.analysis.length(&[symbol]),
                    target,
                    Some(state as u16),
                )));
            }
        }
        witnesses
    }

    /// Whole stacks on which the first two moves of a conflict both lead on. They are grown
    /// downwards from the conflict, for as long as the answer depends on what lies below.
    pub fn stacks(&self, conflict: &Conflict) -> Vec<Vec<u16>> {
        let (mut found, mut pending) = (Vec::new(), VecDeque::from([vec![conflict.state as u16]]));
        for _ in 0..MOST_STACKS_TRIED {
            let Some(top) = pending.pop_front().filter(|_| found.len() < MOST_STACKS_KEPT) else {
                break;
            };
            let outcomes = [0, 1].map(|index| {
                let mut trials = Trials::new(&self.compiled.table, &top, FUEL / 50);
                let stacks =
                    trials.after_move(trials.start(), conflict.moves[index], conflict.terminal);
                (!stacks.is_empty(), trials.ran_below)
            });
            if outcomes.iter().all(|(leads_on, _)| *leads_on) {
                found.push(self.rooted(&top));
            } else if outcomes.iter().all(|(leads_on, is_open)| *leads_on || *is_open) {
                let below = &self.predecessors[usize::from(top[0])];
                pending.extend(below.iter().map(|state| [&[*state], &top[..]].concat()));
            }
        }
        found.sort_by_key(|stack| self.read_by(stack).len());
        found
    }

    /// The top of a stack, on a short way from a start.
    pub fn rooted(&self, top: &[u16]) -> Vec<u16> {
        let below = |state: &u16| self.nearest[usize::from(*state)];
        let mut stack: Vec<u16> = std::iter::successors(below(&top[0]), below).collect();
        stack.reverse();
        [&stack, top].concat()
    }

    /// A short text that leads to a stack.
    pub fn read_by(&self, stack: &[u16]) -> Vec<usize> {
        let Compiled { table, analysis, productions, .. } = self.compiled;
        let symbols: Vec<Symbol> =
            stack.iter().filter_map(|state| table.entered_by[usize::from(*state)]).collect();
        analysis.example(productions, &symbols)
    }

    /// A shortest text that finishes a stack, with the end.
    fn completion(&self, stack: &[u16]) -> Option<Vec<usize>> {
        let Compiled { table, analysis, productions, .. } = self.compiled;
        let (top, below) = stack.split_last()?;
        let mut seen = HashSet::new();
        let mut pending = BinaryHeap::from([Reverse((0, below.len(), *top, Vec::new()))]);
        while let Some(Reverse((length, height, top, symbols))) = pending.pop() {
            if !seen.insert((height, top)) {
                continue;
            }
            for &(production, read) in &table.states[usize::from(top)].kernel {
                let production = &productions.all[production];
                let rest = &production.right[read..];
                let symbols = [&symbols[..], rest].concat();
                if let Nonterminal::Start(_) = productions.nonterminals[production.left] {
                    return Some(analysis.example(productions, &symbols));
                }
                let next = table.goto(stack[height - read], production.left)?;
                pending.push(Reverse((
                    length + analysis.length(rest),
                    height - read + 1,
                    next,
                    symbols,
                )));
            }
        }
        None
    }

    /// Two readings of a text that ends in `END`, if it has two.
    fn readings(&self, start: u16, terminals: &[usize]) -> Option<[Reading; 2]> {
        let Compiled { table, productions, .. } = self.compiled;
        let mut found = Vec::new();
        // Each stack has its states with the index of the token after each.
        let mut pending = VecDeque::from([(vec![(start, 0)], Reading::new())]);
        for _ in 0..FUEL {
            let (stack, reading) = pending.pop_front()?;
            let &(top, next) = stack.last()?;
            for &choice in table.choices(top, *terminals.get(next)?) {
                let (mut stack, mut reading) = (stack.clone(), reading.clone());
                match choice {
                    Move::Shift(_) if terminals[next] == END => {
                        found.push(reading);
                        continue;
                    }
                    Move::Shift(state) => stack.push((state, next + 1)),
                    Move::Reduce(production) => {
                        let production = &productions.all[usize::from(production)];
                        stack.truncate(stack.len() - production.right.len());
                        let &(under, first) = stack.last()?;
                        stack.push((table.goto(under, production.left)?, next));
                        reading
                            .extend(production.template().map(|template| (template, first..next)));
                    }
                    Move::Fail | Move::Several(_) => continue,
                }
                pending.push_back((stack, reading));
            }
            if found.len() == 2 {
                return found.try_into().ok();
            }
        }
        None
    }

    /// Follows the first two moves of a conflict over the same tokens, until both can finish alike.
    pub fn ambiguity(&self, conflict: &Conflict, stack: &[u16]) -> Option<Ambiguity> {
        let mut trials = Trials::new(&self.compiled.table, stack, FUEL * 10);
        let sides: [Vec<Trial>; 2] = [0, 1].map(|index| {
            let (fuel, rest) = (FUEL / 50, trials.fuel);
            trials.fuel = fuel;
            let stacks =
                trials.after_move(trials.start(), conflict.moves[index], conflict.terminal);
            trials.fuel = rest;
            stacks
        });
        let mut seen = HashSet::new();
        let mut pending =
            VecDeque::from([([self.read_by(stack), vec![conflict.terminal]].concat(), sides)]);
        for _ in 0..MOST_CONTINUATIONS {
            let (read, sides) = pending.pop_front()?;
            for side in &sides {
                let terminals =
                    [&read[..], &self.completion(&trials.states(side.first()?))?].concat();
                if let Some(readings) = self.readings(stack[0], &terminals) {
                    return Some(Ambiguity { terminals, readings });
                }
            }
            for terminal in END + 1..self.compiled.productions.terminals.len() {
                let next = sides.clone().map(|side| trials.after(side, terminal));
                if next.iter().all(|side| !side.is_empty()) && seen.insert(next.clone()) {
                    pending.push_back(([&read[..], &[terminal]].concat(), next));
                }
            }
        }
        None
    }
}
