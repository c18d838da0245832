//! Takes quiet steps, without branching, until there is none, however many that are.
//!
//! It works on plain values and parks waiting processes as a run does, so a step costs about what
//! it does there. The steps may never end. Processes that go round a cycle are recognised and left
//! out, since no other process can tell them from absent ones. For the rest, patience is limited.

use std::collections::{BTreeSet, VecDeque};
use std::hash::Hash;
use std::rc::Rc;

use super::budget::{ACTION_WORK, WORDS_IN_A_UNIT};
use super::findings::Cut;
use super::graph::{Graph, Steps};
use super::model::{Action, Opaque, Reached, Stepped};
use super::parts::Process;
use super::state::{LeftOut, Past, after_line};
use super::stepper::{STRIDE, Stepper};
use crate::digest::{self, Digest, Digester, QuickMap};
use crate::library::process::names;
use crate::watch::{self, Wanted};
use crate::{Effect, List, Name, Status, Table};

const MOST_STRIDES_KEPT: usize = 1 << 15;
const MOST_WORDS_KEPT: u64 = 1 << 24;

/// Where a stride of local steps leads. A process does the same computation in every state of
/// the others, and this spares doing it again.
#[derive(Default)]
pub(super) struct Strides {
    /// The process after each, and how many names it had then made.
    results: QuickMap<Digest, (Opaque, u32)>,
    /// About how much they keep alive: what had to be digested anew.
    words: u64,
}

#[derive(Clone)]
pub(super) struct Running {
    pub(super) value: Opaque,
    pub(super) made: u32,
    /// The part that it is, until it takes a step.
    pub(super) part: Option<Rc<Process>>,
    /// Whether its last turn was nothing but local steps.
    is_computing: bool,
}

/// A state that is taking quiet steps.
pub(super) struct LongRun {
    pub(super) past: Past,
    pub(super) store: Opaque,
    pub(super) processes: Table<Running>,
    /// The processes that may have a quiet step. The others are parked, or at a step that is not.
    pub(super) active: VecDeque<Name>,
    pub(super) parked: Table<List<Name>>,
}

/// Brent's cycle detection, on states sampled so seldom that digests take no more time than steps.
#[derive(Default)]
struct CycleWatch {
    anchor: Option<Digest>,
    /// The processes that have stepped since the anchor.
    movers: BTreeSet<Name>,
    samples: u64,
    sample_at: u64,
}

/// What a long run works with.
pub(super) struct Tools<'t, 'a> {
    pub(super) stepper: &'t mut Stepper<'a>,
    pub(super) graph: &'t mut Graph,
    pub(super) strides: &'t mut Strides,
}

/// What a process comes to: how many local steps it takes, and how many names it has then made.
type Attempt = (u32, Reached, u32);

impl LongRun {
    pub(super) fn new(past: Past, store: Opaque) -> Self {
        Self { past, store, processes: Table::new(), active: VecDeque::new(), parked: Table::new() }
    }

    /// Adds a process, which is neither active nor parked.
    pub(super) fn add(&mut self, part: &Rc<Process>) {
        let (value, made) = (part.value.clone(), part.made);
        let process = Running { value, made, part: Some(Rc::clone(part)), is_computing: false };
        self.processes.insert(part.name, process);
    }

    pub(super) fn park(&mut self, key: Name, name: Name) {
        let others = self.parked.remove(key).unwrap_or(List::Nil);
        self.parked.insert(key, List::cons(name, others));
    }

    fn put(&mut self, name: Name, value: Opaque, made: u32, is_computing: bool) {
        self.processes.insert(name, Running { value, made, part: None, is_computing });
    }

    pub(super) fn carry_out(&mut self, effects: Vec<Effect<Opaque>>) {
        for effect in effects {
            match effect {
                Effect::Spawn(name, value) => {
                    self.put(name, value, 0, false);
                    self.active.push_back(name);
                }
                // Who has waited longest depends on the schedule, so any waiter may be the first.
                Effect::Wake(key) | Effect::WakeFirst(key) if self.parked.get(key).is_some() => {
                    self.active.extend(self.parked.remove(key).into_iter().flatten());
                }
                Effect::Print(line) => self.past.history = after_line(self.past.history, &line),
                _ => {}
            }
        }
    }

    /// The digest of the state, and the work that it took.
    fn digest(&self) -> (Digest, u64) {
        let (before, mut digester) = (digest::words(), Digester::default());
        self.store.digest().hash(&mut digester);
        for (name, process) in self.processes.iter() {
            (name, process.value.digest()).hash(&mut digester);
        }
        (digester.digest(), (digest::words() - before) / WORDS_IN_A_UNIT)
    }

    /// Leaves processes active only if it has done `patience` work.
    pub(super) fn settle(&mut self, tools: &mut Tools<'_, '_>, patience: u64) -> Result<(), Cut> {
        let started = tools.stepper.budget.work;
        let mut watch = CycleWatch { sample_at: STRIDE.into(), ..CycleWatch::default() };
        // Counts remembered strides in full, so that sampling does not depend on what is kept.
        let mut distance = 0;
        while !self.active.is_empty() && tools.stepper.budget.work - started < patience {
            for _ in 0..self.active.len() {
                let Some(name) = self.active.pop_front() else { break };
                let gone = self.turn(tools, name)?;
                if gone > 0 && watch.anchor.is_some() {
                    watch.movers.insert(name);
                }
                distance += gone;
            }
            if distance >= watch.sample_at && !self.active.is_empty() {
                let (digest, work) = self.digest();
                tools.stepper.budget.spend(work)?;
                watch.sample_at = distance + (4 * work).next_power_of_two().max(STRIDE.into());
                watch.samples += 1;
                if watch.anchor == Some(digest) {
                    tools.graph.has_spinning = true;
                    self.past.left_out = self.past.left_out.max(LeftOut::Spinning);
                    for name in std::mem::take(&mut watch).movers {
                        self.processes.remove(name);
                    }
                    self.active.retain(|&name| self.processes.get(name).is_some());
                } else if watch.samples.is_power_of_two() {
                    watch.anchor = Some(digest);
                    watch.movers.clear();
                }
            }
        }
        Ok(())
    }

    /// Lets a process take quiet steps for about a stride. Returns how far it went.
    fn turn(&mut self, tools: &mut Tools<'_, '_>, name: Name) -> Result<u64, Cut> {
        let mut gone = 0;
        while gone < STRIDE.into() {
            let Some((locals, reached, made)) = self.stride(tools, name)? else { return Ok(gone) };
            gone += u64::from(locals);
            self.past.length += u64::from(locals / 8) + ACTION_WORK;
            tools.graph.log(name, Steps::Local(locals));
            match reached {
                Reached::Pause(value) => self.put(name, value, made, true),
                Reached::Step(Stepped::Action(action)) if tools.stepper.trust.is_quiet(&action) => {
                    tools.graph.log(name, Steps::Plain(1));
                    gone += ACTION_WORK;
                    if self.processes.len() > 1 {
                        self.note_change(tools.stepper, &action.store);
                    }
                    self.take(name, action, made);
                }
                reached => {
                    // Taking the local steps again is cheaper than a snapshot before each.
                    if locals > 0
                        && let Some((_, Reached::Pause(value), made)) =
                            self.attempt(tools, name, locals)
                    {
                        self.put(name, value, made, false);
                    }
                    if let Reached::Step(Stepped::Wait(wait, ..)) = reached {
                        self.park(wait.key, name);
                    }
                    return Ok(gone);
                }
            }
        }
        self.active.push_back(name);
        Ok(gone)
    }

    /// Notes that wakes need a check, if the step that has just made `store` may have changed it.
    fn note_change(&self, stepper: &mut Stepper<'_>, store: &Opaque) {
        let frame = |store| stepper.model.split(store, Wanted::Only(Vec::new())).frame;
        stepper.evidence.wakes_need_check = stepper.evidence.wakes_need_check
            || watch::take_used() != 0
            || frame(store) != frame(&self.store);
    }

    fn take(&mut self, name: Name, action: Action, made: u32) {
        self.store = action.store;
        self.carry_out(action.effects);
        match action.status {
            Status::Continue(value) => self.put(name, value, made, false),
            _ => drop(self.processes.remove(name)),
        }
    }

    /// Tries up to `most` steps of a process, if it is there, and changes nothing.
    fn attempt(&self, tools: &mut Tools<'_, '_>, name: Name, most: u32) -> Option<Attempt> {
        let (process, model) = (self.processes.get(name)?, tools.stepper.model);
        names::make_as(name, process.made);
        let advance = watch::glancing(|| model.advance(name, &process.value, &self.store, most));
        tools.stepper.evidence.used_by_locals |= advance.used;
        Some((advance.locals, advance.reached, names::count() as u32))
    }

    fn stride(&self, tools: &mut Tools<'_, '_>, name: Name) -> Result<Option<Attempt>, Cut> {
        let before = digest::words();
        let computing = self.processes.get(name).filter(|process| process.is_computing);
        let key = computing.map(|process| {
            Digest::of(&(self.past.phase, name, process.made, process.value.digest()))
        });
        let words = digest::words() - before;
        tools.stepper.budget.spend(ACTION_WORK)?;
        if let Some((value, made)) = key.and_then(|key| tools.strides.results.get(&key).cloned()) {
            return Ok(Some((STRIDE, Reached::Pause(value), made)));
        }
        let Some(attempt) = self.attempt(tools, name, STRIDE) else { return Ok(None) };
        tools.stepper.budget.spend(u64::from(attempt.0).max(words / WORDS_IN_A_UNIT))?;
        if let (Some(key), (_, Reached::Pause(value), made)) = (key, &attempt)
            && tools.strides.results.len() < MOST_STRIDES_KEPT
            && tools.strides.words < MOST_WORDS_KEPT
        {
            tools.strides.results.insert(key, (value.clone(), *made));
            tools.strides.words += words;
        }
        Ok(Some(attempt))
    }
}
