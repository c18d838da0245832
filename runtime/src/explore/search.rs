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

use super::canonical::Canonical;
use super::drawing::Drawing;
use super::findings::{Cut, Reductions, Search};
use super::graph::{Node, Steps};
use super::index::Index;
use super::invariants::Invariants;
use super::model::Start;
use super::settle::{self, FIRST_PATIENCE, Settled, Settler, Waiter};
use super::sight::Move;
use super::sleepers::Sleepers;
use super::state::{LeftOut, Past, State, after_ending, after_line};
use super::stepper::Look;
use super::stop::{Stop, Wrong};
use super::stubborn::Chooser;
use crate::digest::{Digest, QuickMap};
use crate::{Ending, Failure, Name, Waiting};

/// Beyond this many pending states the search goes depth first, which holds fewer.
const WIDEST: usize = 100_000;
const MOST_ARRIVALS: usize = 1 << 20;
/// Beyond either of these, the search takes every step after all.
const MOST_PARTIAL_STATES: usize = 200_000;
const MOST_BYTES_OF_RIGHTS: u64 = 200 << 20;
/// Where stubborn sets keep failing to halve the steps, only one state in this many looks for one.
const RETRY_INTERVAL: u32 = 32;
const MOST_CREDIT: u32 = 1024;

/// A state whose steps are not all taken.
struct Pending {
    node: Node,
    /// The number of moves by which it was reached.
    depth: u32,
    state: State,
    /// See [`Canonical::twins`].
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
    looks: &'a [Look],
    waiters: Vec<Waiter>,
}

pub(super) struct Searcher<'a> {
    pub(super) settler: Settler<'a>,
    pub(super) drawing: Option<Drawing<'a>>,
    /// The state from which the current move began.
    pub(super) current: Node,
    pub(super) reductions: Reductions,
    invariants: Invariants<'a>,
    starts: &'a [Result<Start, Failure>],
    search: &'a Search,
    lanes: [Lane; 4],
    /// The depth of what the current move leads to.
    depth: u32,
    /// Whether an outcome with a deadlock or an error has been found.
    has_error: bool,
    /// The state that a move led to, by the digest of what it made before any quiet step and any
    /// renaming.
    arrivals: QuickMap<Digest, Node>,
    canonical: Canonical,
    /// Whether names are put in a canonical order, and whether that may have merged two states.
    is_renaming: bool,
    has_merged: bool,
    /// Changes when the canonical form does, so that earlier digests match no later state.
    salt: Digest,
    partials: Vec<Partial>,
    index: Index,
    /// How many more states look for a stubborn set in vain before few do.
    credit: u32,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(
        settler: Settler<'a>,
        starts: &'a [Result<Start, Failure>],
        search: &'a Search,
        invariants: Invariants<'a>,
        drawing: Option<Drawing<'a>>,
    ) -> Self {
        let stepper = &settler.stepper;
        Self {
            is_renaming: stepper.trust.watching && !stepper.evidence.names_matter,
            settler,
            drawing,
            current: 0,
            reductions: Reductions::default(),
            invariants,
            starts,
            search,
            lanes: Default::default(),
            depth: 0,
            has_error: false,
            arrivals: QuickMap::default(),
            canonical: Canonical::default(),
            has_merged: false,
            salt: Digest::default(),
            partials: Vec::new(),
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
            self.heed_evidence()?;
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

    /// Notes which reductions have had an effect.
    pub(super) fn sum_up(&mut self) {
        self.reductions.independence |= !self.partials.is_empty();
        self.reductions.forgetting |= self.canonical.forgotten != 0;
    }

    /// Gives up the ways of merging states that the semantics has turned out to see through.
    fn heed_evidence(&mut self) -> Result<(), Stop> {
        let evidence = self.settler.stepper.evidence;
        if self.is_renaming
            && (evidence.names_matter || evidence.kept & self.canonical.forgotten != 0)
        {
            if self.has_merged {
                return Err(Stop::Restart);
            }
            (self.is_renaming, self.canonical.forgotten) = (!evidence.names_matter, 0);
            self.salt = Digest::of(&self.salt);
        }
        Ok(())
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
        let looks = self.settler.looks(state)?;
        if let Some(busy) = looks.iter().position(|look| look.sight.is_busy) {
            return Err(Stop::Wrong(Wrong::BusyWait(state.processes[busy].name)));
        }
        if state.past.left_out == LeftOut::None && looks.iter().all(|it| it.sight.wait.is_some()) {
            let to = self.come_to_rest(state, &looks)?;
            self.drawing.iter_mut().for_each(|drawing| drawing.plain_edge(*node, to));
        }
        let is_worth_trying = self.credit > 0 || node.is_multiple_of(RETRY_INTERVAL);
        self.expand(pending, &looks, None, is_worth_trying)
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
        looks: &[Look],
        deepens: Option<Vec<Option<bool>>>,
        may_choose: bool,
    ) -> Result<(), Stop> {
        let (state, knowledge) = (&pending.state, self.knowledge());
        let is_first_time = deepens.is_none();
        let mut deepens = deepens.unwrap_or_else(|| vec![None; looks.len()]);
        let able = || (0..looks.len()).filter(|&position| looks[position].sight.can_step);
        let mut set = None;
        if let Some(rights) = self.settler.stepper.rights.as_mut().filter(|_| may_choose)
            && let count @ 2.. = able().count()
        {
            let taken: Vec<bool> = deepens.iter().map(Option::is_some).collect();
            let (observed, depth) = (self.invariants.observed, pending.depth as usize);
            set = Chooser { state, looks, rights, index: &mut self.index, observed, depth }
                .choose(&taken);
            let is_halved = set.as_ref().is_some_and(|set| 2 * set.len() <= count);
            self.credit = match (is_halved, is_first_time) {
                (true, true) => MOST_CREDIT.min(self.credit + 2),
                (true, false) => self.credit,
                (false, _) => self.credit.saturating_sub(1),
            };
        }
        let waiters = settle::waiters(state, looks);
        let origin = Origin { pending: &pending, digest: state.digest(), looks, waiters };
        if let Some(set) = set {
            // A step that ends the run costs no state, and may be the error that is looked for.
            let finals = able().filter(|&position| looks[position].sight.is_final);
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
        self.reductions.independence = !partials.is_empty();
        while let Some(partial) = partials.pop() {
            if partial.knowledge == knowledge {
                self.partials.push(partial);
                continue;
            }
            is_any = true;
            self.leave(&partial.pending);
            let looks = self.settler.looks(&partial.pending.state)?;
            self.expand(partial.pending, &looks, Some(partial.deepens), true)?;
        }
        self.partials.reverse();
        self.reductions.independence = false;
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
        let twin = twins.get(position).filter(|_| self.is_renaming && state.sleepers.is_empty());
        if let Some(known) = twin.and_then(|&twin| deepens[twin as usize]) {
            (deepens[position], self.has_merged, self.reductions.symmetry) =
                (Some(known), true, true);
            return Ok(());
        }
        let (process, mut is_deeper) = (&state.processes[position], false);
        for result in
            self.settler.stepper.moves(process, &state.store, &origin.looks[position])?.iter()
        {
            let to = self.follow(origin, position, result)?;
            is_deeper |= self.settler.graph.rank(to) > *depth;
            if let Some(drawing) = &mut self.drawing {
                drawing.edge((origin.pending.node, to), process, &state.store, result);
            }
        }
        deepens[position] = Some(is_deeper);
        Ok(())
    }

    fn follow(
        &mut self,
        origin: &Origin<'_>,
        position: usize,
        result: &Move,
    ) -> Result<Node, Stop> {
        self.settler.stepper.budget.begin_move();
        let state = &origin.pending.state;
        let step = (state.processes[position].name, &*origin.looks[position].sight, result);
        let sleepers = self.settler.sleepers_after(state, &origin.waiters, step)?;
        let is_plain = result.end.is_none() && result.printed.is_empty();
        let arrival = is_plain.then(|| origin.digest + result.change + self.identity_of(&sleepers));
        let is_reducing = self.settler.stepper.trust.watching;
        let known = arrival.and_then(|digest| match is_reducing {
            true => self.arrivals.get(&digest).copied(),
            false => self.settler.graph.find(digest),
        });
        if let Some(node) = known {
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
        if let Some(digest) = arrival.filter(|_| is_reducing) {
            if self.arrivals.len() >= MOST_ARRIVALS * 7 / 8 {
                self.arrivals.clear();
            }
            self.arrivals.insert(digest, node);
        }
        Ok(node)
    }

    /// What sleepers add to the digest of a state. Only a search without reductions tells states
    /// apart by them; otherwise those of the first path to a state are followed.
    fn identity_of(&self, sleepers: &Sleepers) -> Digest {
        let is_ignored = sleepers.is_empty() || self.settler.stepper.trust.watching;
        if is_ignored { Digest::default() } else { Digest::of(sleepers) }
    }

    /// Ends the current move, and queues the state if it is new.
    fn arrive(
        &mut self,
        Settled { state, restless }: Settled,
        patience: u64,
    ) -> Result<Node, Stop> {
        let mut digest = self.salt + self.identity_of(&state.sleepers);
        digest = digest
            + match self.is_renaming {
                true => self.canonical.digest(&state, self.settler.stepper.evidence.kept),
                false => state.digest(),
            };
        self.settler
            .stepper
            .budget
            .spend_on_parts(state.processes.len() + state.store.entries.len())?;
        // A restless state that comes round again must go on, until its cycle is recognised.
        let patience = (!restless.is_empty()).then_some(patience);
        let digest = patience.map_or(digest, |patience| Digest::of(&(digest, patience)));
        if let Some(node) = self.settler.graph.find(digest) {
            self.has_merged = true;
            self.reductions.renaming |= self.is_renaming;
            self.settler.graph.revisit(self.current, node);
            return Ok(node);
        }
        self.invariants.check(&mut self.settler.stepper, &state)?;
        // What a restless state leads to may lie at any depth.
        let (depth, is_guess) = (self.depth, state.past.left_out == LeftOut::Suspects);
        let node = self.add(digest, if patience.is_some() { 0 } else { depth }, is_guess)?;
        self.drawing.iter_mut().for_each(|drawing| drawing.state(&state));
        let twins = if self.is_renaming { self.canonical.twins() } else { Box::default() };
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
    fn come_to_rest(&mut self, state: &State, looks: &[Look]) -> Result<Node, Stop> {
        let stepper = &mut self.settler.stepper;
        stepper.budget.begin_move();
        let idle = looks.iter().map(|look| look.sight.wait.is_some_and(|wait| wait.idle));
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
        self.settler.graph.mark_end(end);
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
