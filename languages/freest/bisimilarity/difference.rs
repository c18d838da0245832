//! Finds a shortest trace that tells two words apart.
//!
//! A breadth-first search would meet exponentially many pairs `(X u, Y v)` with the same heads.
//! Here each pair of heads is a procedure that is searched once, by itself, until one of the two
//! ends; each way of ending is then handed to all the pairs that called it. Pairs are taken in
//! the order of the length of their trace, so the first mismatch is a nearest one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::basis::Basis;
use super::grammar::{Action, Symbol};
use super::norm::Norm;
use super::words::{Pair, Word, Words};

/// Of a trace, this many actions are spelt out.
const LONGEST_TRACE: usize = 100;
/// The number of pairs after which the error goes without a trace. The verdict never depends on it.
const MOST_PAIRS: usize = 500_000;

pub struct Difference {
    /// What both types can do.
    pub trace: Vec<Action>,
    /// Whether the trace is longer than this.
    pub is_cut_short: bool,
    /// The actions of each type after it.
    pub left: Vec<Action>,
    pub right: Vec<Action>,
}

pub fn shortest(words: &mut Words, basis: &mut Basis, pair: Pair) -> Option<Difference> {
    // Asking the basis at each call is quadratic on long sessions, so first try without.
    let modest = 2_000 + 4 * words.grammar.size();
    Search::new(words, None)
        .run(pair, modest)
        .or_else(|| Search::new(words, Some(basis)).run(pair, MOST_PAIRS))
}

/// A trace, whose parts are shared.
enum Trace {
    Empty,
    Action(Action),
    ShortestRun(Symbol),
    Both(usize, usize),
}

const NO_ACTIONS: usize = 0;

/// A pair, and the way to it from the start of its procedure.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Reached {
    length: Norm,
    trace: usize,
    pair: Pair,
}

struct Procedure {
    /// The shortest way from the root to a call.
    length: Norm,
    trace: usize,
    /// Each calling procedure, with the way to the call and the tails that wait.
    callers: Vec<(usize, Reached)>,
    /// The pairs in which one word has ended.
    exits: Vec<Reached>,
}

const ROOT: usize = 0;

struct Search<'a> {
    words: &'a mut Words,
    basis: Option<&'a mut Basis>,
    traces: Vec<Trace>,
    procedures: Vec<Procedure>,
    by_heads: FxHashMap<(Symbol, Symbol), usize>,
    queue: BinaryHeap<Reverse<(Norm, usize, Reached)>>,
    seen: FxHashSet<(usize, Pair)>,
}

impl<'a> Search<'a> {
    fn new(words: &'a mut Words, basis: Option<&'a mut Basis>) -> Self {
        let root = Procedure {
            length: Norm::ZERO,
            trace: NO_ACTIONS,
            callers: Vec::new(),
            exits: Vec::new(),
        };
        Self {
            words,
            basis,
            traces: vec![Trace::Empty],
            procedures: vec![root],
            by_heads: FxHashMap::default(),
            queue: BinaryHeap::new(),
            seen: FxHashSet::default(),
        }
    }

    fn run(mut self, pair: Pair, most_pairs: usize) -> Option<Difference> {
        self.push(ROOT, Reached { length: Norm::ZERO, trace: NO_ACTIONS, pair });
        while let Some(Reverse((length, within, reached))) = self.queue.pop() {
            if self.traces.len() > 2 * most_pairs {
                break;
            }
            if !self.seen.insert((within, reached.pair)) {
                continue;
            }
            let (left, right) = reached.pair;
            let trace = self.trace(Trace::Both(self.procedures[within].trace, reached.trace));
            let differs = match (self.words.split(left), self.words.split(right)) {
                (Some((x, u)), Some((y, v))) => {
                    let callee = self.procedure(x, y, length, trace);
                    callee
                        .map(|callee| {
                            self.call(within, Reached { pair: (u, v), ..reached }, callee)
                        })
                        .is_none()
                }
                _ if within == ROOT => left != right,
                _ => {
                    self.exit(within, reached);
                    false
                }
            };
            if differs {
                return Some(self.difference(trace, (left, right)));
            }
        }
        None
    }

    fn trace(&mut self, trace: Trace) -> usize {
        self.traces.push(trace);
        self.traces.len() - 1
    }

    fn push(&mut self, within: usize, reached: Reached) {
        let from_root = &self.procedures[within].length + &reached.length;
        self.queue.push(Reverse((from_root, within, reached)));
    }

    /// The procedure for two heads, begun if it is new. There is none if their actions differ.
    fn procedure(&mut self, x: Symbol, y: Symbol, length: Norm, trace: usize) -> Option<usize> {
        if let Some(&known) = self.by_heads.get(&(x, y)) {
            return Some(known);
        }
        let heads = (self.words.single(x), self.words.single(y));
        let successors = self.words.expand(heads)?;
        let number = self.procedures.len();
        self.procedures.push(Procedure { length, trace, callers: Vec::new(), exits: Vec::new() });
        self.by_heads.insert((x, y), number);
        match self.shortcut(x, y) {
            // No difference lies inside such heads, and all their exits are bisimilar.
            Some((shorter, pair)) => {
                if let Some(length) = self.words.grammar.norm(shorter).cloned() {
                    let trace = self.trace(Trace::ShortestRun(shorter));
                    self.push(number, Reached { length, trace, pair });
                }
            }
            None => {
                for (action, pair) in successors {
                    let trace = self.trace(Trace::Action(action));
                    self.push(number, Reached { length: Norm::ONE, trace, pair });
                }
            }
        }
        Some(number)
    }

    /// If one head is known to begin with all of the other: the shorter, and what remains of both.
    fn shortcut(&mut self, x: Symbol, y: Symbol) -> Option<(Symbol, Pair)> {
        if x == y {
            return Some((x, (Word::EMPTY, Word::EMPTY)));
        }
        let basis = self.basis.as_mut()?;
        let (shorter, (left, right)) =
            match (self.words.remainder(x, y), self.words.remainder(y, x)) {
                (Some(w), _) => (y, (w, Word::EMPTY)),
                (_, Some(w)) => (x, (Word::EMPTY, w)),
                _ => (x, (Word::EMPTY, Word::EMPTY)),
            };
        let completed = (self.words.prepend(x, right), self.words.prepend(y, left));
        basis.bisimilar(self.words, completed).then_some((shorter, (left, right)))
    }

    fn call(&mut self, caller: usize, tails: Reached, callee: usize) {
        for exit in self.procedures[callee].exits.clone() {
            self.resume(caller, &tails, &exit);
        }
        self.procedures[callee].callers.push((caller, tails));
    }

    fn exit(&mut self, callee: usize, exit: Reached) {
        for (caller, tails) in self.procedures[callee].callers.clone() {
            self.resume(caller, &tails, &exit);
        }
        self.procedures[callee].exits.push(exit);
    }

    fn resume(&mut self, caller: usize, tails: &Reached, exit: &Reached) {
        let left = self.words.concatenate(exit.pair.0, tails.pair.0);
        let right = self.words.concatenate(exit.pair.1, tails.pair.1);
        let trace = self.trace(Trace::Both(tails.trace, exit.trace));
        self.push(
            caller,
            Reached { length: &tails.length + &exit.length, trace, pair: (left, right) },
        );
    }

    fn difference(&mut self, trace: usize, (left, right): Pair) -> Difference {
        let (mut actions, mut pending) = (Vec::new(), vec![trace]);
        while let Some(next) = pending.pop().filter(|_| actions.len() <= LONGEST_TRACE) {
            match self.traces[next] {
                Trace::Empty => {}
                Trace::Action(action) => actions.push(action),
                Trace::ShortestRun(symbol) => {
                    actions.extend(self.words.grammar.shortest_run(symbol).take(LONGEST_TRACE + 1));
                }
                Trace::Both(first, second) => pending.extend([second, first]),
            }
        }
        let is_cut_short = actions.len() > LONGEST_TRACE;
        actions.truncate(LONGEST_TRACE);
        let mut offered =
            |word| self.words.transitions(word).into_iter().map(|(action, _)| action).collect();
        Difference { trace: actions, is_cut_short, left: offered(left), right: offered(right) }
    }
}
