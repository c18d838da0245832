//! The search over settled states.
//!
//! In each state it takes the steps of a stubborn set of processes, as judged by the rights learnt
//! so far. Such a state is kept, and judged again when more has been learnt; the search is
//! complete once that adds no step.
//!
//! A state that has not settled in good time is *restless*. It goes on settling, with twice the
//! patience each time, and that alone keeps the search complete. In case it never settles, a
//! *guess* is explored beside it: the same state without its restless processes. Whatever ends
//! the run there also does so in the real state, so a process that loops hides no outcome.

use std::collections::VecDeque;
use std::rc::Rc;

use super::drawing::Drawing;
use super::findings::{Cut, Reductions, Search};
use super::graph::{Graph, Node, Steps};
use super::index::Index;
use super::invariants::{Inspector, Invariants};
use super::model::Start;
use super::recognition::{Recognised, Recogniser};
use super::settle::{FIRST_PATIENCE, Settled, Settler, Waiters};
use super::sight::{Move, Sight};
use super::state::{LeftOut, Past, State, after_ending, after_line};
use super::stop::{Stop, Wrong};
use super::stubborn::Chooser;
use crate::digest::Digest;
use crate::{Ending, Failure, Name, Waiting};

/// Beyond this many pending states the search goes depth first, which holds fewer.
const WIDEST: usize = 100_000;
/// Beyond either of these, the search takes every step after all.
const MOST_PARTIAL_STATES: usize = 200_000;
const MOST_BYTES_OF_RIGHTS: u64 = 200 << 20;
/// Where stubborn sets keep failing to halve the steps, only one state in this many looks for one.
const RETRY_INTERVAL: u32 = 128;
const MOST_CREDIT: u32 = 1024;

/// A state whose steps are not all taken.
struct Pending {
    node: Node,
    /// The number of moves by which it was reached.
    depth: u32,
    state: State,
    /// See [`Canonical::twins`](super::canonical::Canonical::twins).
    twins: Box<[u32]>,
    /// For a restless state, the patience with which it was last settled.
    patience: Option<u64>,
}

/// A state of which only some steps are taken.
struct Partial {
    pending: Pending,
    /// For each process, if its steps are taken: whether one leads to a state of greater depth.
    deepens: Vec<Option<bool>>,
    /// What was known when its set was chosen.
    knowledge: (u64, u64),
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

/// A state whose steps are being taken.
struct Origin<'a> {
    pending: &'a Pending,
    digest: Digest,
    sights: &'a [Rc<Sight>],
    waiters: Waiters<'a>,
    /// Whether only some steps may be taken, so that it matters which of them lead deeper.
    is_partial: bool,
}

pub(super) struct Searcher<'a> {
    pub(super) settler: Settler<'a>,
    pub(super) drawing: Option<Drawing<'a>>,
    /// The state from which the current move began.
    pub(super) current: Node,
    invariants: Inspector<'a>,
    starts: &'a [Result<Start, Failure>],
    search: &'a Search,
    lanes: [Lane; 4],
    /// The depth of what the current move leads to.
    depth: u32,
    /// Whether an outcome with a deadlock or an error has been found.
    has_error: bool,
    recogniser: Recogniser,
    partials: Vec<Partial>,
    /// Whether some of those are out of the list, to be judged again.
    is_reviewing: bool,
    index: Index,
    /// How many more states look for a stubborn set in vain before few do.
    credit: u32,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(
        settler: Settler<'a>,
        starts: &'a [Result<Start, Failure>],
        search: &'a Search,
        invariants: &'a Invariants<'a>,
        drawing: Option<Drawing<'a>>,
    ) -> Self {
        let stepper = &settler.stepper;
        Self {
            recogniser: Recogniser::new(stepper.trust, &stepper.evidence),
            settler,
            drawing,
            current: 0,
            invariants: Inspector::new(invariants),
            starts,
            search,
            lanes: Default::default(),
            depth: 0,
            has_error: false,
            partials: Vec::new(),
            is_reviewing: false,
            index: Index::default(),
            credit: MOST_CREDIT,
        }
    }

    /// Whether some state was still taking quiet steps.
    pub(super) fn was_restless(&self) -> bool {
        self.lanes[RESTLESS].work > 0 || !self.lanes[RESTLESS].pending.is_empty()
    }

    pub(super) fn run(&mut self) -> Result<(), Stop> {
        self.begin_phase(Past::default())?;
        let mut review_at = 64;
        loop {
            if self.has_error && self.search.first_error {
                return Err(Stop::FirstError);
            }
            self.recogniser.heed(&self.settler.stepper.evidence)?;
            // A search that never ends must come to the steps that it left out, too.
            if self.settler.stepper.budget.progress.counted >= review_at {
                review_at = 2 * self.settler.stepper.budget.progress.counted;
                self.review()?;
            }
            let Some((lane, pending)) = self.next() else {
                if self.review()? { continue } else { break }
            };
            let before = self.settler.stepper.budget.work;
            let result = self.visit(pending);
            self.lanes[lane].work += self.settler.stepper.budget.work - before;
            result?;
        }
        if self.settler.stepper.has_dropped_results { Err(Cut::MaxStates.into()) } else { Ok(()) }
    }

    /// The reductions that were believed, or have had an effect.
    pub(super) fn reductions(&self) -> Reductions {
        let mut reductions = Reductions {
            local_steps: self.settler.stepper.trust.local,
            private_steps: self.settler.stepper.trust.private,
            independence: self.is_reviewing || !self.partials.is_empty(),
            ..Reductions::default()
        };
        self.recogniser.sum_up(&mut reductions);
        reductions
    }

    fn next(&mut self) -> Option<(usize, Pending)> {
        let (lanes, progress) = (&mut self.lanes, &mut self.settler.stepper.budget.progress);
        progress.pending = lanes.iter().map(|lane| lane.pending.len() as u64).sum();
        // Guesses matter only while something is restless.
        let open = if lanes[RESTLESS].pending.is_empty() { 1 } else { lanes.len() };
        let waiting = (0..open).filter(|&lane| !lanes[lane].pending.is_empty());
        let lane = waiting.min_by_key(|&lane| lanes[lane].work)?;
        let pending = &mut lanes[lane].pending;
        // Breadth first gives short schedules, but near the limit it is time to reach some ends.
        let is_late = progress.counted > u64::from(self.search.max_states) / 4 * 3;
        let dive = lane & RESTLESS == 0 && (is_late || pending.len() > WIDEST);
        Some((lane, if dive { pending.pop_back() } else { pending.pop_front() }?))
    }

    fn leave(&mut self, pending: &Pending) {
        (self.current, self.depth) = (pending.node, pending.depth + 1);
        self.settler.stepper.budget.renew_allowance();
    }

    fn visit(&mut self, pending: Pending) -> Result<(), Stop> {
        self.leave(&pending);
        let Pending { state, node, .. } = &pending;
        if let Some(patience) = pending.patience.map(|patience| patience.saturating_mul(2)) {
            self.settler.stepper.budget.begin_move();
            let settled = self.settler.settle_at_length(pending.state, patience)?;
            let to = self.arrive(settled, patience)?;
            self.drawing.iter_mut().for_each(|drawing| drawing.plain_edge(pending.node, to));
            return Ok(());
        }
        let sights = self.settler.sights(state)?;
        if let Some(busy) = sights.iter().position(|sight| sight.is_busy) {
            return Err(Stop::Wrong(Wrong::BusyWait(state.processes[busy].name)));
        }
        if state.past.left_out == LeftOut::None && sights.iter().all(|it| it.wait.is_some()) {
            let to = self.come_to_rest(state, &sights)?;
            self.drawing.iter_mut().for_each(|drawing| drawing.plain_edge(*node, to));
        }
        let is_worth_trying = self.credit > 0 || node.is_multiple_of(RETRY_INTERVAL);
        // A later wake may commute with every step, and yet hide that an earlier one was forgotten.
        let may_hide_sleeper = !self.settler.stepper.trust.wakes && !state.sleepers.is_empty();
        self.expand(pending, &sights, None, is_worth_trying && !may_hide_sleeper)
    }

    fn knowledge(&self) -> (u64, u64) {
        let version = self.settler.stepper.rights.as_ref().map_or(u64::MAX, |it| it.version());
        (version, self.invariants.observed)
    }

    /// Takes the steps of a stubborn set if it `may_choose`, and else all. `deepens` says which
    /// were taken earlier.
    fn expand(
        &mut self,
        pending: Pending,
        sights: &[Rc<Sight>],
        deepens: Option<Vec<Option<bool>>>,
        may_choose: bool,
    ) -> Result<(), Stop> {
        let (state, knowledge) = (&pending.state, self.knowledge());
        let is_first_time = deepens.is_none();
        let mut deepens = deepens.unwrap_or_else(|| vec![None; sights.len()]);
        let able = || (0..sights.len()).filter(|&position| sights[position].can_step);
        let mut set = None;
        if let Some(rights) = self.settler.stepper.rights.as_mut().filter(|_| may_choose)
            && let count @ 2.. = able().count()
        {
            let taken: Vec<bool> = deepens.iter().map(Option::is_some).collect();
            let (observed, depth) = (self.invariants.observed, pending.depth as usize);
            set = Chooser { state, sights, rights, index: &mut self.index, observed, depth }
                .choose(&taken);
            let is_halved = set.as_ref().is_some_and(|set| 2 * set.len() <= count);
            self.credit = match (is_halved, is_first_time) {
                (true, true) => MOST_CREDIT.min(self.credit + 2),
                (true, false) => self.credit,
                (false, _) => self.credit.saturating_sub(1),
            };
        }
        let (waiters, is_partial) = (Waiters::of(state, sights), set.is_some());
        let origin =
            Origin { pending: &pending, digest: state.digest(), sights, waiters, is_partial };
        if let Some(set) = set {
            // A step that ends the run costs no state, and may be the error that is looked for.
            let finals = able().filter(|&position| sights[position].is_final);
            for position in set.iter().copied().chain(finals) {
                self.take_steps(&origin, position, &mut deepens)?;
            }
            // The other processes must not be put off all the way round a cycle.
            if set.iter().any(|&position| deepens[position] == Some(true)) {
                self.partials.push(Partial { pending, deepens, knowledge });
                return Ok(());
            }
        }
        able().try_for_each(|position| self.take_steps(&origin, position, &mut deepens))
    }

    /// Judges again the states whose sets were chosen when less was known. Returns whether there
    /// were any.
    fn review(&mut self) -> Result<bool, Stop> {
        let rights = &mut self.settler.stepper.rights;
        if self.partials.len() > MOST_PARTIAL_STATES
            || rights.as_ref().is_some_and(|rights| rights.bytes() > MOST_BYTES_OF_RIGHTS)
        {
            *rights = None;
        }
        let (knowledge, mut is_any) = (self.knowledge(), false);
        // Later states come first, since what is learnt there bears on the earlier ones.
        let mut partials = std::mem::take(&mut self.partials);
        self.is_reviewing = !partials.is_empty();
        while let Some(partial) = partials.pop() {
            if partial.knowledge == knowledge {
                self.partials.push(partial);
                continue;
            }
            is_any = true;
            self.leave(&partial.pending);
            let sights = self.settler.sights(&partial.pending.state)?;
            self.expand(partial.pending, &sights, Some(partial.deepens), true)?;
        }
        self.partials.reverse();
        self.is_reviewing = false;
        Ok(is_any)
    }

    /// Follows each result of the step of the process at `position`, unless that has been done for
    /// it or for a process that can change places with it.
    fn take_steps(
        &mut self,
        origin: &Origin<'_>,
        position: usize,
        deepens: &mut [Option<bool>],
    ) -> Result<(), Stop> {
        let Pending { state, twins, depth, .. } = origin.pending;
        if deepens[position].is_some() {
            return Ok(());
        }
        let may_swap = self.recogniser.is_renaming && state.sleepers.is_empty();
        let twin = twins.get(position).filter(|_| may_swap);
        if let Some(known) = twin.and_then(|&twin| deepens[twin as usize]) {
            (deepens[position], self.recogniser.has_used_symmetry) = (Some(known), true);
            return Ok(());
        }
        let is_deeper = |graph: &Graph, to| origin.is_partial && graph.rank(to) > *depth;
        if let Some(to) = self.foreseen(origin, &origin.sights[position]) {
            self.settler.stepper.budget.begin_move();
            self.settler.graph.revisit(self.current, to);
            deepens[position] = Some(is_deeper(&self.settler.graph, to));
            return Ok(());
        }
        let (process, mut is_any_deeper) = (&state.processes[position], false);
        for result in self.settler.stepper.moves(process, &state.store)?.iter() {
            let to = self.follow(origin, position, result)?;
            is_any_deeper |= is_deeper(&self.settler.graph, to);
            if let Some(drawing) = &mut self.drawing {
                drawing.edge((origin.pending.node, to), process, &state.store, result);
            }
        }
        deepens[position] = Some(is_any_deeper);
        Ok(())
    }

    /// The visited state that a step leads to, if its sight is enough to tell.
    #[inline]
    fn foreseen(&self, origin: &Origin<'_>, sight: &Sight) -> Option<Node> {
        let (change, wakes) = sight.only_change.as_ref()?;
        let is_simple = self.drawing.is_none()
            && origin.pending.state.sleepers.is_empty()
            && origin.waiters.are_served_by(sight, wakes);
        is_simple.then(|| self.recogniser.arrival(&self.settler.graph, origin.digest + *change))?
    }

    fn follow(
        &mut self,
        origin: &Origin<'_>,
        position: usize,
        result: &Move,
    ) -> Result<Node, Stop> {
        self.settler.stepper.budget.begin_move();
        let state = &origin.pending.state;
        let step = (state.processes[position].name, &*origin.sights[position], result);
        let sleepers = self.settler.sleepers_after(state, &origin.waiters, step)?;
        let arrival = origin.digest + result.change + self.recogniser.identity_of(&sleepers);
        let arrival = result.is_plain().then_some(arrival);
        if let Some(node) = arrival.and_then(|it| self.recogniser.arrival(&self.settler.graph, it))
        {
            self.settler.graph.revisit(self.current, node);
            return Ok(node);
        }
        let processes = state.processes.clone();
        let mut next = State { past: state.past, store: state.store.clone(), processes, sleepers };
        self.settler.take(&mut next, position, result);
        if let Some(end) = &result.end {
            return self.end_phase(next.past, &end.0, &end.1);
        }
        let settled = self.settler.settle(next)?;
        let node = self.arrive(settled, FIRST_PATIENCE)?;
        arrival.inspect(|&arrival| self.recogniser.remember(arrival, node));
        Ok(node)
    }

    /// Ends the current move, and queues the state if it is new.
    fn arrive(
        &mut self,
        Settled { state, restless }: Settled,
        patience: u64,
    ) -> Result<Node, Stop> {
        let Settler { stepper, graph, .. } = &mut self.settler;
        stepper.budget.spend_on_parts(state.processes.len() + state.store.entries.len())?;
        let (patience, kept) = ((!restless.is_empty()).then_some(patience), stepper.evidence.kept);
        let (digest, twins) = match self.recogniser.recognise(graph, &state, patience, kept) {
            Recognised::New(digest, twins) => (digest, twins),
            Recognised::Known(node) => {
                graph.revisit(self.current, node);
                return Ok(node);
            }
        };
        self.invariants.check(&mut self.settler.stepper, &state)?;
        // What a restless state leads to may lie at any depth.
        let (depth, is_guess) = (self.depth, state.past.left_out == LeftOut::Suspects);
        let node = self.add(digest, if patience.is_some() { 0 } else { depth }, is_guess)?;
        self.drawing.iter_mut().for_each(|drawing| drawing.state(&state));
        if patience.is_some() {
            let (mut guess, mut restless) = (state.clone(), restless);
            restless.sort_unstable();
            guess.processes.retain(|process| restless.binary_search(&process.name).is_err());
            guess.past.left_out = LeftOut::Suspects;
            let parent = std::mem::replace(&mut self.current, node);
            let to = self.arrive(Settled { state: guess, restless: Vec::new() }, 0)?;
            self.drawing.iter_mut().for_each(|drawing| drawing.plain_edge(node, to));
            self.current = parent;
        }
        let lane = if patience.is_some() { RESTLESS } else { SETTLED }
            + if is_guess { GUESSED } else { 0 };
        self.lanes[lane].pending.push_back(Pending { node, depth, state, twins, patience });
        Ok(node)
    }

    fn add(&mut self, digest: Digest, rank: u32, is_guess: bool) -> Result<Node, Cut> {
        self.settler.stepper.budget.add_state()?;
        Ok(self.settler.graph.add(self.current, digest, rank, is_guess))
    }

    /// Ends the phase of a state in which every process waits.
    fn come_to_rest(&mut self, state: &State, sights: &[Rc<Sight>]) -> Result<Node, Stop> {
        let stepper = &mut self.settler.stepper;
        stepper.budget.begin_move();
        let idle = sights.iter().map(|sight| sight.wait.is_some_and(|wait| wait.idle));
        let waiting = |((name, process), idle)| Waiting { name, process, idle };
        let waiting: Vec<_> = state.named().into_iter().zip(idle).map(waiting).collect();
        let model = stepper.model;
        let conclude = |store: &_| model.conclude(state.past.phase, None, store, &waiting);
        let ((ending, lines), _) = stepper.observe(&state.store, conclude);
        self.end_phase(state.past, &ending, &lines)
    }

    fn end_phase(&mut self, past: Past, ending: &Ending, lines: &[String]) -> Result<Node, Stop> {
        let history = lines.iter().fold(past.history, |history, line| after_line(history, line));
        self.drawing.iter_mut().for_each(|drawing| drawing.phase_ends(ending, lines));
        self.begin_phase(Past {
            phase: past.phase + 1,
            history: after_ending(history, ending),
            has_failed: past.has_failed || *ending != Ending::Finished,
            left_out: LeftOut::None,
            length: past.length,
        })
    }

    fn begin_phase(&mut self, mut past: Past) -> Result<Node, Stop> {
        while let Some(start) = self.starts.get(past.phase) {
            self.settler.graph.log(Name(0), Steps::NewPhase);
            match start {
                Ok(start) => {
                    let settled = self.settler.begin(past, start)?;
                    return self.arrive(settled, FIRST_PATIENCE);
                }
                Err(failure) => {
                    let stuck = Ending::Stuck(failure.clone());
                    self.drawing.iter_mut().for_each(|drawing| drawing.phase_ends(&stuck, &[]));
                    past.history = after_ending(past.history, &stuck);
                    (past.phase, past.has_failed) = (past.phase + 1, true);
                }
            }
        }
        if let Some(end) = self.settler.graph.find(past.history) {
            self.settler.graph.revisit(self.current, end);
            return Ok(end);
        }
        let end = self.add(past.history, u32::MAX, false)?;
        self.drawing.iter_mut().for_each(Drawing::end);
        self.settler.graph.mark_end(end, past.history);
        let budget = &mut self.settler.stepper.budget;
        budget.progress.ends += 1;
        self.has_error |= past.has_failed;
        // Each end is replayed, and a program that prints for ever has ever longer ones.
        // The first is free, or a program that just fits the limit would not.
        if budget.progress.ends > 1 {
            budget.spend(past.length)?;
        }
        Ok(end)
    }
}
