//! Makes a move, and then the quiet steps that follow it.
//!
//! A few quiet steps are taken one by one from the stepper's memory. More become a long run.

use std::rc::Rc;

use super::budget::ACTION_WORK;
use super::graph::{Graph, Steps};
use super::long_run::{LongRun, Running, Strides, Tools};
use super::model::Start;
use super::sight::{self, Move, Sight};
use super::sleepers::{Overslept, Sleepers, Wake};
use super::state::{Past, State, after_line};
use super::stepper::{STRIDE, Stepper};
use super::stop::Stop;
use crate::{Name, watch};

/// How much work a long run may do at first.
pub(super) const FIRST_PATIENCE: u64 = 1 << 16;
/// What the quiet steps after a move may cost before they become a long run. Each counts for its
/// local steps and for a look at every process.
const SHORT_RUN: usize = 8 * STRIDE as usize;
const COST_OF_A_QUIET_STEP: usize = 64;

/// The processes of a state that wait.
pub(super) struct Waiters<'a> {
    all: Vec<Waiter<'a>>,
    /// The marks of the places that any of them reads.
    reads: u64,
}

struct Waiter<'a> {
    name: Name,
    key: Name,
    sight: &'a Sight,
}

impl<'a> Waiters<'a> {
    pub(super) fn of(state: &State, sights: &'a [Rc<Sight>]) -> Self {
        let (mut all, mut reads) = (Vec::with_capacity(sights.len()), 0);
        for (process, sight) in state.processes.iter().zip(sights) {
            if let Some(wait) = sight.wait {
                all.push(Waiter { name: process.name, key: wait.key, sight });
                reads |= sight.reads;
            }
        }
        Self { all, reads }
    }

    fn under(&self, key: Name) -> impl Iterator<Item = &Waiter<'a>> {
        self.all.iter().filter(move |waiter| waiter.key == key)
    }

    /// Whether a step may let `waiter` go on, and is not sure to wake it.
    fn may_be_missed(&self, waiter: &Waiter<'_>, step: &Sight, wakes: &[Wake]) -> bool {
        let is_sure = |wake: &Wake| {
            wake.key == waiter.key && (!wake.only_first || self.under(wake.key).count() == 1)
        };
        waiter.sight.is_affected_by(step) && !wakes.iter().any(is_sure)
    }

    /// Whether a step is sure to wake each of them that it lets go on.
    #[inline]
    pub(super) fn are_served_by(&self, step: &Sight, wakes: &[Wake]) -> bool {
        self.reads & step.writes == 0
            || !self.all.iter().any(|waiter| self.may_be_missed(waiter, step, wakes))
    }
}

/// A state without quiet steps, unless it has `restless` processes.
pub(super) struct Settled {
    pub(super) state: State,
    /// The processes that were still taking quiet steps when patience ran out.
    pub(super) restless: Vec<Name>,
}

pub(super) struct Settler<'a> {
    pub(super) stepper: Stepper<'a>,
    pub(super) graph: Graph,
    strides: Strides,
}

impl<'a> Settler<'a> {
    pub(super) fn new(stepper: Stepper<'a>) -> Self {
        Self { stepper, graph: Graph::default(), strides: Strides::default() }
    }

    /// What the next step of each process is like.
    pub(super) fn sights(&mut self, state: &State) -> Result<Vec<Rc<Sight>>, Stop> {
        self.stepper.budget.spend(state.processes.len() as u64)?;
        let mut sights = Vec::with_capacity(state.processes.len());
        for process in &state.processes {
            sights.push(self.stepper.look(process, &state.store)?);
        }
        Ok(sights)
    }

    /// Adds a move of `mover` to the current path.
    pub(super) fn log(&mut self, mover: Name, result: &Move) {
        self.graph.log(mover, result.steps);
        for successor in result.successors() {
            self.graph.log(successor.process.name, Steps::Local(successor.locals));
        }
    }

    /// The sleepers after a move of `mover`. Fails, with the move logged, if it lets a process go
    /// on that it does not wake.
    #[inline]
    pub(super) fn sleepers_after(
        &mut self,
        state: &State,
        waiters: &Waiters<'_>,
        (mover, sight, result): (Name, &Sight, &Move),
    ) -> Result<Sleepers, Stop> {
        if result.end.is_some() {
            return Ok(Sleepers::default());
        }
        let mut sleepers = state.sleepers.clone();
        for waiter in &waiters.all {
            if sleepers.follows(waiter.key) {
                sleepers.park(waiter.key, waiter.name);
            } else if waiters.may_be_missed(waiter, sight, &result.wakes) {
                waiters.under(waiter.key).for_each(|other| sleepers.park(other.key, other.name));
            }
        }
        if sleepers.is_empty() {
            return Ok(sleepers);
        }
        sleepers.step(mover, &result.wakes);
        let checked = sleepers.check(|name| {
            let Ok(position) = state.position(name) else { return Ok(Some(name)) };
            let sight = self.stepper.look(&state.processes[position], &result.store)?;
            Ok(sight.wait.map(|wait| wait.key))
        });
        self.stepper.evidence.wakes_need_check |= !sleepers.is_empty();
        checked.map(|()| sleepers).inspect_err(|_| self.log(mover, result))
    }

    /// Makes a move of the process at `position`.
    pub(super) fn take(&mut self, state: &mut State, position: usize, result: &Move) {
        self.log(state.processes[position].name, result);
        let locals: u64 = result.successors().map(|it| u64::from(it.locals / 8)).sum();
        state.past.length += ACTION_WORK + locals;
        let printed = result.printed.iter();
        state.past.history =
            printed.fold(state.past.history, |history, line| after_line(history, line));
        state.store = Rc::clone(&result.store);
        match &result.next {
            Some(next) => state.processes[position] = Rc::clone(&next.process),
            None => drop(state.processes.remove(position)),
        }
        result.spawned.iter().for_each(|spawned| state.put(&spawned.process));
    }

    /// The position of a process that has a quiet step. One that was once seen with a step that
    /// is not quiet is passed over, which is safe, since that only makes the search branch.
    fn find_quiet(&mut self, state: &State) -> Result<Option<usize>, Stop> {
        for (position, process) in state.processes.iter().enumerate() {
            if !process.is_loud.get() {
                let sight = self.stepper.look(process, &state.store)?;
                if sight.is_quiet {
                    return Ok(Some(position));
                }
                process.is_loud.set(sight.can_step);
            }
        }
        Ok(None)
    }

    pub(super) fn settle(&mut self, mut state: State) -> Result<Settled, Stop> {
        let mut cost = 0;
        while self.stepper.trust.local
            && let Some(position) = self.find_quiet(&state)?
        {
            if cost > SHORT_RUN {
                return self.settle_at_length(state, FIRST_PATIENCE);
            }
            let (sights, process) = (self.sights(&state)?, &state.processes[position]);
            let result = &self.stepper.moves(process, &state.store)?[0];
            self.stepper.evidence.wakes_need_check |=
                sights.len() > 1 && result.store.digest != state.store.digest;
            let step = (process.name, &*sights[position], result);
            state.sleepers = self.sleepers_after(&state, &Waiters::of(&state, &sights), step)?;
            self.take(&mut state, position, result);
            let locals: usize = result.successors().map(|it| it.locals as usize).sum();
            cost += COST_OF_A_QUIET_STEP + locals + 4 * sights.len();
        }
        Ok(Settled { state, restless: Vec::new() })
    }

    pub(super) fn settle_at_length(
        &mut self,
        state: State,
        patience: u64,
    ) -> Result<Settled, Stop> {
        let sights = self.sights(&state)?;
        let mut run = LongRun::new(state.past, self.stepper.stamped(&state.store.value));
        for (process, sight) in state.processes.iter().zip(sights) {
            run.add(process);
            match sight.wait {
                Some(wait) if !sight.can_step => run.park(wait.key, process.name),
                _ if sight.is_quiet => run.active.push_back(process.name),
                _ => {}
            }
        }
        self.run(run, &state, patience)
    }

    /// The first settled state of a phase.
    pub(super) fn begin(&mut self, past: Past, start: &Start) -> Result<Settled, Stop> {
        let Stepper { parts, model, trust, .. } = &mut self.stepper;
        let store = parts.store(*model, start.store.clone(), trust.watching);
        let mut run = LongRun::new(past, self.stepper.stamped(&store.value));
        run.carry_out(start.effects.clone());
        if !self.stepper.trust.local {
            run.active.clear();
        }
        let empty = State { past, store, processes: Vec::new(), sleepers: Sleepers::default() };
        self.run(run, &empty, FIRST_PATIENCE)
    }

    /// Settles a long run that began in the state `before`, and makes a state of it.
    fn run(&mut self, mut run: LongRun, before: &State, patience: u64) -> Result<Settled, Stop> {
        let Self { stepper, graph, strides } = self;
        run.settle(&mut Tools { stepper, graph, strides }, patience)?;
        // Its steps were not watched closely enough to say which rights they need.
        if let Some(rights) = &mut stepper.rights {
            let is_unmoved = |name| run.processes.get(name).is_some_and(|it| it.part.is_some());
            let movers = before.processes.iter().filter(|process| !is_unmoved(process.name));
            movers.for_each(|process| sight::grant_everything(rights, process, true));
        }
        let old = &*before.store;
        let state = stepper.digesting(|stepper| {
            let part = |(name, Running { part, value, made, .. }): (Name, &Running)| {
                part.clone()
                    .unwrap_or_else(|| stepper.process(run.past.phase, name, value.clone(), *made))
            };
            let processes = watch::watching(|| run.processes.iter().map(part).collect());
            let (seen, store) = (watch::take_seen(), stepper.new_store(old, run.store.clone()));
            [old, &store].into_iter().for_each(|store| stepper.evidence.note(&seen, store));
            State { past: run.past, store, processes, sleepers: Sleepers::default() }
        })?;
        for (_, names) in run.parked.iter() {
            for &name in names.iter() {
                let Ok(position) = state.position(name) else { continue };
                if stepper.look(&state.processes[position], &state.store)?.wait.is_none() {
                    return Err(Overslept(name).into());
                }
            }
        }
        Ok(Settled { state, restless: run.active.into() })
    }
}
