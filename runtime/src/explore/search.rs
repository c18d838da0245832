//! The search over settled states.
//!
//! A state that has not settled in good time is *restless*. It goes on settling, with twice the
//! patience each time, and that alone keeps the search complete. In case it never settles, a
//! *guess* is explored beside it: the same state without its active processes. Whatever ends
//! the run there also does so in the real state, so a process that loops hides no outcome.

use std::collections::VecDeque;

use super::budget::{ACTION_WORK, Budget};
use super::graph::{Graph, Node};
use super::model::{Model, Opaque, Reached, Start};
use super::settle::Strides;
use super::state::{Attempt, LeftOut, State, after_ending, after_line};
use super::{Cut, Progress, Search, Watcher};
use crate::digest::Digest;
use crate::{Ending, Failure, Name, Waiting};

const FIRST_PATIENCE: u64 = 1 << 16;
/// Beyond this many pending states the search goes depth first, which holds fewer.
const WIDEST: usize = 100_000;

struct Pending {
    node: Node,
    state: State,
    /// The patience with which it was last settled.
    patience: u64,
}

/// Pending states of one kind. The kinds share the work evenly, since each may be endless.
#[derive(Default)]
struct Lane {
    pending: VecDeque<Pending>,
    work: u64,
}

const SETTLED: usize = 0;
const RESTLESS: usize = 1;
/// Added to either, for guesses.
const GUESSED: usize = 2;

pub(super) struct Searcher<'a> {
    pub(super) model: &'a dyn Model,
    pub(super) graph: Graph,
    pub(super) budget: Budget<'a>,
    pub(super) strides: Strides,
    starts: &'a [Result<Start, Failure>],
    search: &'a Search,
    lanes: [Lane; 4],
}

pub(super) fn search(
    model: &dyn Model,
    starts: &[Result<Start, Failure>],
    search: &Search,
    watcher: Watcher<'_>,
) -> (Graph, Progress, Option<Cut>) {
    let mut searcher = Searcher {
        model,
        graph: Graph::default(),
        budget: Budget::new(search.max_states, watcher),
        strides: Strides::default(),
        starts,
        search,
        lanes: Default::default(),
    };
    let cut = searcher.run().err();
    (searcher.graph, searcher.budget.progress, cut)
}

impl Searcher<'_> {
    fn run(&mut self) -> Result<(), Cut> {
        self.begin_phase(0, 0, Digest::default(), 0)?;
        while let Some((lane, Pending { node, state, patience })) = self.next() {
            let before = self.budget.work;
            if state.active.is_empty() {
                self.branch(node, state)?;
            } else {
                self.budget.begin_move();
                self.arrive(node, state, patience.saturating_mul(2))?;
            }
            self.lanes[lane].work += self.budget.work - before;
        }
        Ok(())
    }

    fn next(&mut self) -> Option<(usize, Pending)> {
        let lanes = &mut self.lanes;
        self.budget.progress.pending = lanes.iter().map(|lane| lane.pending.len() as u64).sum();
        // Guesses matter only while something is restless.
        let open = if lanes[RESTLESS].pending.is_empty() { 1 } else { lanes.len() };
        let waiting = (0..open).filter(|&lane| !lanes[lane].pending.is_empty());
        let lane = waiting.min_by_key(|&lane| lanes[lane].work)?;
        let pending = &mut lanes[lane].pending;
        // Breadth first gives short schedules, but near the limit it is time to reach some ends.
        let is_late = self.budget.progress.counted > u64::from(self.search.max_states) / 4 * 3;
        let dive = lane & RESTLESS == 0 && (is_late || pending.len() > WIDEST);
        Some((lane, if dive { pending.pop_back() } else { pending.pop_front() }?))
    }

    /// Follows each step that a settled state allows.
    fn branch(&mut self, node: Node, mut state: State) -> Result<(), Cut> {
        self.budget.renew_allowance();
        let mut moves = Vec::new();
        for name in std::mem::take(&mut state.poised) {
            self.budget.spend(ACTION_WORK)?;
            match state.attempt(self.model, name, 1) {
                None => {}
                Some(Attempt { reached: Reached::Wait { key, .. }, .. }) => state.park(key, name),
                Some(attempt) => moves.push(attempt),
            }
        }
        if moves.is_empty() && state.left_out == LeftOut::None {
            let mut waiting = Vec::new();
            for (name, process) in state.processes.iter() {
                self.budget.spend(ACTION_WORK)?;
                match state.attempt(self.model, name, 1) {
                    Some(Attempt { reached: Reached::Wait { idle, .. }, .. }) => {
                        waiting.push(Waiting { name, process: &process.value, idle });
                    }
                    attempt => moves.extend(attempt),
                }
            }
            if moves.is_empty() {
                self.budget.begin_move();
                return self.end_phase(node, &state, None, &waiting);
            }
        }
        moves.sort_unstable_by_key(|attempt| attempt.name);
        let names: Vec<Name> = moves.iter().map(|attempt| attempt.name).collect();
        for attempt in moves {
            self.budget.begin_move();
            let (name, mut next) = (attempt.name, state.clone());
            if !matches!(attempt.reached, Reached::Pause(_)) {
                self.graph.log_step(name, attempt.made);
            }
            next.poised.extend(names.iter().filter(|&&other| other != name));
            next.active.push_back(name);
            match next.take(attempt) {
                None => self.arrive(node, next, FIRST_PATIENCE)?,
                ending => self.end_phase(node, &next, ending, &[])?,
            }
        }
        Ok(())
    }

    /// Settles the state that a move from `parent` led to, and queues it if it is new.
    fn arrive(&mut self, parent: Node, mut state: State, patience: u64) -> Result<(), Cut> {
        if self.search.reduce {
            self.settle(&mut state, patience)?;
        } else {
            // With none poised, every process is tried.
            state.poised.clear();
            state.active.clear();
        }
        let (is_restless, is_guess) =
            (!state.active.is_empty(), state.left_out == LeftOut::Suspects);
        let (digest, _) = self.digest(&state)?;
        // A restless state that comes round again must go on, until its cycle is recognised.
        let digest = if is_restless { Digest::of(&(digest, patience)) } else { digest };
        let Some(node) = self.visit(parent, digest, is_guess)? else { return Ok(()) };
        let lane =
            if is_restless { RESTLESS } else { SETTLED } + if is_guess { GUESSED } else { 0 };
        if is_restless {
            let mut guess = state.clone();
            guess.leave_out(state.active.iter().copied(), LeftOut::Suspects);
            self.arrive(node, guess, patience)?;
        }
        self.lanes[lane].pending.push_back(Pending { node, state, patience });
        Ok(())
    }

    fn visit(&mut self, parent: Node, digest: Digest, is_guess: bool) -> Result<Option<Node>, Cut> {
        if self.graph.revisit(parent, digest) {
            return Ok(None);
        }
        self.budget.add_state()?;
        Ok(Some(self.graph.add(parent, digest, is_guess)))
    }

    fn end_phase(
        &mut self,
        parent: Node,
        state: &State,
        ending: Option<Ending>,
        waiting: &[Waiting<'_, Opaque>],
    ) -> Result<(), Cut> {
        let (ending, lines) = match ending {
            // As in a run, where the step that got stuck has consumed the store.
            Some(stuck @ Ending::Stuck(_)) => (stuck, Vec::new()),
            _ => self.model.conclude(state.phase, ending, &state.store, waiting),
        };
        let history = lines.iter().fold(state.history, |history, line| after_line(history, line));
        self.begin_phase(parent, state.phase + 1, after_ending(history, &ending), state.length)
    }

    fn begin_phase(
        &mut self,
        parent: Node,
        first: usize,
        mut history: Digest,
        length: u64,
    ) -> Result<(), Cut> {
        for (phase, start) in self.starts.iter().enumerate().skip(first) {
            self.graph.log_new_phase();
            match start {
                Ok(start) => {
                    return self.arrive(
                        parent,
                        State::new(phase, history, length, start),
                        FIRST_PATIENCE,
                    );
                }
                Err(failure) => history = after_ending(history, &Ending::Stuck(failure.clone())),
            }
        }
        if let Some(end) = self.visit(parent, history, false)? {
            self.graph.mark_end(end);
            self.budget.progress.ends += 1;
            // Each end is replayed, and a program that prints for ever has ever longer ones.
            // The first is free, or a program that just fits the limit would not.
            if self.budget.progress.ends > 1 {
                self.budget.spend(length)?;
            }
        }
        Ok(())
    }
}
