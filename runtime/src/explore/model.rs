//! A machine with its types erased, so that the search is compiled once for all languages.

use std::any::{Any, TypeId};
use std::cell::OnceCell;
use std::hash::Hash;
use std::rc::Rc;

use crate::digest::{Digest, Digester};
use crate::library::process::names;
use crate::watch::{self, Binders, Fields, Split, Wanted};
use crate::{
    Data, Description, Effect, Ending, Failure, Invariant, List, Machine, Name, Status, Step,
    Waiting,
};

/// A step with this many results is taken for a choice, even if they are all the same.
const MOST_RESULTS_COMPARED: usize = 64;

/// A process or a store.
#[derive(Clone)]
pub(super) struct Opaque(Rc<Digested<dyn Value>>);

struct Digested<T: ?Sized> {
    digest: OnceCell<Digest>,
    value: T,
}

trait Value: Any {
    fn hash_into(&self, digester: &mut Digester);
}

impl<T: Data> Value for T {
    fn hash_into(&self, digester: &mut Digester) {
        self.hash(digester);
    }
}

impl Opaque {
    fn new<T: Data>(value: T) -> Self {
        Self(Rc::new(Digested { digest: OnceCell::new(), value }))
    }

    fn get<T: Data>(&self) -> &T {
        let value: &dyn Any = &self.0.value;
        value.downcast_ref().expect("a machine is handed only its own values")
    }

    pub(super) fn hash_into(&self, digester: &mut Digester) {
        self.0.value.hash_into(digester);
    }

    pub(super) fn digest(&self) -> Digest {
        *self.0.digest.get_or_init(|| {
            let mut digester = Digester::default();
            self.hash_into(&mut digester);
            digester.digest()
        })
    }
}

/// The beginning of a phase.
pub(super) struct Start {
    pub(super) store: Opaque,
    pub(super) effects: Vec<Effect<Opaque>>,
    /// How many names it made. They count from 0, as in a run.
    pub(super) names: u64,
}

/// What the semantics says about the order of a step among those of other processes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    Local,
    Private,
    Shared,
}

/// A step that was possible.
pub(super) struct Action {
    pub(super) claim: Claim,
    pub(super) status: Status<Opaque>,
    pub(super) store: Opaque,
    pub(super) effects: Vec<Effect<Opaque>>,
}

impl Action {
    /// Whether it prints or ends the phase, and so shows in the outcome.
    pub(super) fn is_visible(&self) -> bool {
        matches!(self.status, Status::Halt | Status::Fail(..))
            || self.effects.iter().any(|effect| matches!(effect, Effect::Print(_)))
    }

    /// Hashes all that it does besides changing the store. `process` hashes a process.
    pub(super) fn hash_reply(
        &self,
        digester: &mut Digester,
        process: impl Fn(&Opaque, &mut Digester),
    ) {
        (self.claim as u8, std::mem::discriminant(&self.status)).hash(digester);
        match &self.status {
            Status::Continue(next) => process(next, digester),
            Status::Fail(span, message) => (span, message).hash(digester),
            Status::Finish | Status::Halt => {}
        }
        for effect in &self.effects {
            std::mem::discriminant(effect).hash(digester);
            match effect {
                Effect::Spawn(name, spawned) => {
                    name.hash(digester);
                    process(spawned, digester);
                }
                Effect::Wake(key) | Effect::WakeFirst(key) => key.hash(digester),
                Effect::Print(line) => line.hash(digester),
                Effect::Sent(..) | Effect::Received(_) => {}
            }
        }
    }

    /// How the phase ends if this step, of the process `name`, ends it.
    pub(super) fn ending(&self, name: Name) -> Option<Ending> {
        match &self.status {
            Status::Continue(_) | Status::Finish => None,
            Status::Halt => Some(Ending::Finished),
            Status::Fail(span, message) => Some(Ending::Error(name, *span, message.to_string())),
        }
    }
}

/// Why a process cannot step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Wait {
    pub(super) key: Name,
    pub(super) idle: bool,
}

/// One result of trying a step.
pub(super) enum Stepped {
    Action(Action),
    /// With the process and the store, which ought to be as they were.
    Wait(Wait, Opaque, Opaque),
    Stuck(Failure),
}

/// What a process came to after some local steps.
pub(super) enum Reached {
    /// It took as many as were allowed.
    Pause(Opaque),
    /// Its next step has several results.
    Choice,
    Step(Stepped),
}

/// Local steps, and what follows them.
pub(super) struct Advance {
    pub(super) locals: u32,
    /// A bit for each collection of the store that they were seen to use after all.
    pub(super) used: u64,
    pub(super) reached: Reached,
}

/// The processes of a state, with their names.
pub(super) type Named<'a> = [(Name, &'a Opaque)];

/// An invariant, for any machine.
pub(super) struct Check<'a> {
    pub(super) sees_processes: bool,
    pub(super) holds: Box<Predicate<'a>>,
}

type Predicate<'a> = dyn Fn(&Named<'_>, &Opaque) -> bool + 'a;

pub(super) trait Model {
    /// The types of processes and of stores. Models that agree on them can share values.
    fn types(&self) -> [TypeId; 2];

    fn phases(&self) -> usize;

    fn start(&self, phase: usize) -> Result<Start, Failure>;

    fn copy_store(&self, store: &Opaque) -> Opaque;

    /// Takes a stamped store apart.
    fn split(&self, store: &Opaque, wanted: Wanted) -> Split;

    fn canonical(&self, process: &Opaque) -> Option<Opaque>;

    fn binders(&self) -> &Binders;

    /// The result that a plain run takes.
    fn step(&self, name: Name, process: &Opaque, store: &Opaque) -> Stepped;

    /// Every result, unless only that of `step` counts.
    fn results(
        &self,
        name: Name,
        process: &Opaque,
        store: &Opaque,
    ) -> Option<Box<dyn Iterator<Item = Stepped> + '_>>;

    /// Takes up to `most` steps, as long as they are local and no choice.
    fn advance(&self, name: Name, process: &Opaque, store: &Opaque, most: u32) -> Advance;

    /// How a phase ends and what it then prints. Without `ending`, only `waiting` are left.
    fn conclude(
        &self,
        phase: usize,
        ending: Option<Ending>,
        store: &Opaque,
        waiting: &[Waiting<'_, Opaque>],
    ) -> (Ending, Vec<String>);

    fn describe(&self, process: &Opaque, store: &Opaque) -> Description;

    fn show_state(&self, processes: &Named<'_>, store: &Opaque) -> String;

    fn standing_invariants(&self) -> Vec<String>;

    fn invariant(&self, name: &str) -> Result<Check<'_>, String>;
}

/// The model of a machine.
pub(super) struct Erased<'a, M> {
    machine: &'a M,
    /// Whether to ignore all results of a step but the first.
    first_result: bool,
    binders: Binders,
}

fn erase_effects<P: Data>(effects: List<Effect<P>>) -> Vec<Effect<Opaque>> {
    let erase = |effect| match effect {
        Effect::Spawn(name, process) => Some(Effect::Spawn(name, Opaque::new(process))),
        Effect::Wake(key) => Some(Effect::Wake(key)),
        Effect::WakeFirst(key) => Some(Effect::WakeFirst(key)),
        Effect::Print(line) => Some(Effect::Print(line)),
        Effect::Sent(..) | Effect::Received(_) => None,
    };
    effects.into_iter().filter_map(erase).collect()
}

fn erase<P: Data, S: Data>(step: Step<P, S>) -> Stepped {
    let idle = matches!(step, Step::Idle(..));
    let (claim, status, store, effects) = match step {
        Step::Local(process, store) => (Claim::Local, Status::Continue(process), store, List::Nil),
        Step::Private(status, store, effects) => (Claim::Private, status, store, effects),
        Step::Shared(status, store, effects) => (Claim::Shared, status, store, effects),
        Step::Blocked(key, process, store) | Step::Idle(key, process, store) => {
            return Stepped::Wait(Wait { key, idle }, Opaque::new(process), Opaque::new(store));
        }
    };
    let status = match status {
        Status::Continue(process) => Status::Continue(Opaque::new(process)),
        Status::Finish => Status::Finish,
        Status::Halt => Status::Halt,
        Status::Fail(span, message) => Status::Fail(span, message),
    };
    let (store, effects) = (Opaque::new(store), erase_effects(effects));
    Stepped::Action(Action { claim, status, store, effects })
}

fn typed<'a, P: Data>(processes: &Named<'a>) -> Vec<(Name, &'a P)> {
    processes.iter().map(|&(name, process)| (name, process.get())).collect()
}

type Tried<M> = Result<Step<<M as Machine>::Process, <M as Machine>::Store>, Failure>;

impl<'a, M: Machine> Erased<'a, M> {
    pub(super) fn new(machine: &'a M, first_result: bool) -> Self {
        Self { machine, first_result, binders: machine.binders() }
    }

    /// The result of a step, unless it has several that differ. Later waits are no results.
    fn only_result(&self, name: Name, process: M::Process, store: M::Store) -> Option<Tried<M>> {
        let results =
            if self.first_result { None } else { self.machine.results(name, &process, &store) };
        let Some((Some(first), others)) = results.map(|mut results| (results.next(), results))
        else {
            return Some(self.machine.step(name, process, store));
        };
        let made = names::mark();
        let is_choice = others.enumerate().any(|(index, other)| {
            index == MOST_RESULTS_COMPARED || !other.is_wait() && other != first
        });
        names::rewind(made);
        (!is_choice).then_some(Ok(first))
    }
}

impl<M: Machine> Model for Erased<'_, M> {
    fn types(&self) -> [TypeId; 2] {
        [TypeId::of::<M::Process>(), TypeId::of::<M::Store>()]
    }

    fn phases(&self) -> usize {
        self.machine.phases()
    }

    fn start(&self, phase: usize) -> Result<Start, Failure> {
        names::count_from_zero();
        let (store, effects) = self.machine.start(phase)?;
        let (store, effects) = (Opaque::new(store), erase_effects(effects));
        Ok(Start { store, effects, names: names::count() })
    }

    fn copy_store(&self, store: &Opaque) -> Opaque {
        Opaque::new(self.machine.copy_store(store.get()))
    }

    fn split(&self, store: &Opaque, wanted: Wanted) -> Split {
        watch::split(wanted, |frame| self.machine.fields(store.get(), &mut Fields::new(frame)))
    }

    fn canonical(&self, process: &Opaque) -> Option<Opaque> {
        self.machine.canonical(process.get()).map(Opaque::new)
    }

    fn binders(&self) -> &Binders {
        &self.binders
    }

    fn step(&self, name: Name, process: &Opaque, store: &Opaque) -> Stepped {
        let (process, store) = (process.get::<M::Process>(), store.get::<M::Store>());
        self.machine.step(name, process.clone(), store.clone()).map_or_else(Stepped::Stuck, erase)
    }

    fn results(
        &self,
        name: Name,
        process: &Opaque,
        store: &Opaque,
    ) -> Option<Box<dyn Iterator<Item = Stepped> + '_>> {
        if self.first_result {
            return None;
        }
        Some(Box::new(self.machine.results(name, process.get(), store.get())?.map(erase)))
    }

    fn advance(&self, name: Name, process: &Opaque, store: &Opaque, most: u32) -> Advance {
        let mut process = process.get::<M::Process>().clone();
        let mut store = store.get::<M::Store>().clone();
        let mut used = 0;
        watch::take_used();
        for locals in 0..most {
            let reached = match self.only_result(name, process, store) {
                Some(Ok(Step::Local(next, same))) => {
                    (process, store, used) = (next, same, used | watch::take_used());
                    continue;
                }
                Some(step) => Reached::Step(step.map_or_else(Stepped::Stuck, erase)),
                None => Reached::Choice,
            };
            return Advance { locals, used, reached };
        }
        Advance { locals: most, used, reached: Reached::Pause(Opaque::new(process)) }
    }

    fn conclude(
        &self,
        phase: usize,
        ending: Option<Ending>,
        store: &Opaque,
        waiting: &[Waiting<'_, Opaque>],
    ) -> (Ending, Vec<String>) {
        let waiting: Vec<_> = waiting
            .iter()
            .map(|&Waiting { name, process, idle }| Waiting { name, process: process.get(), idle })
            .collect();
        let ending = ending.unwrap_or_else(|| Ending::at_rest(self.machine, store.get(), &waiting));
        let lines = self.machine.conclude(phase, &ending, store.get(), &waiting);
        (ending, lines)
    }

    fn describe(&self, process: &Opaque, store: &Opaque) -> Description {
        self.machine.describe(process.get(), store.get())
    }

    fn show_state(&self, processes: &Named<'_>, store: &Opaque) -> String {
        self.machine.show_state(&typed(processes), store.get())
    }

    fn standing_invariants(&self) -> Vec<String> {
        self.machine.standing_invariants()
    }

    fn invariant(&self, name: &str) -> Result<Check<'_>, String> {
        Ok(match self.machine.invariant(name)? {
            Invariant::OfStore(holds) => {
                Check { sees_processes: false, holds: Box::new(move |_, store| holds(store.get())) }
            }
            Invariant::OfState(holds) => Check {
                sees_processes: true,
                holds: Box::new(move |processes, store| holds(&typed(processes), store.get())),
            },
        })
    }
}
