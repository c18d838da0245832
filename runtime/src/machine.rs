//! What a concurrent language gives the runtime.

use crate::rules::Hold;
use crate::watch::{self, Binders, Fields};
use crate::{Data, Effect, Failure, List, Name, Span, Step, show};

/// One program of a concurrent language, ready to be stepped.
///
/// The scheduler, the explorer and the tracer know a language through this trait alone.
/// Behaviour must not depend on the order of [`Name`]s, since the explorer numbers them
/// differently from a run.
pub trait Machine {
    /// The private state of one process.
    type Process: Data;
    /// The state that processes share.
    type Store: Data;

    /// How many independent runs, one after another, the program consists of.
    fn phases(&self) -> usize {
        1
    }

    /// The first store of a phase, and the effects that spawn its first processes.
    fn start(&self, phase: usize) -> Result<Start<Self>, Failure>;

    /// One step of the process called `name`.
    fn step(
        &self,
        name: Name,
        process: Self::Process,
        store: Self::Store,
    ) -> Result<Step<Self::Process, Self::Store>, Failure>;

    /// As [`step`](Self::step), for a run that is neither traced nor explained. Rules that fail
    /// report why by themselves. To be quicker, call the skeleton's function in the generated
    /// module `quick`, whose result the scheduler need not copy.
    #[inline(always)]
    fn quick_step(
        &self,
        name: Name,
        process: Self::Process,
        store: Self::Store,
    ) -> Option<Step<Self::Process, Self::Store>> {
        self.step(name, process, store).map_err(Failure::report).ok()
    }

    /// Every result of a step that may be a choice; `None` if [`step`](Self::step) has the only one.
    ///
    /// The explorer follows each result, and a schedule says which to take. They must come one at a
    /// time and always in the same order, with that of `step`, if it has one, first. For a semantics
    /// built with `--all`, this is `Some(Box::new(all::step(..)))`.
    fn results(
        &self,
        _name: Name,
        _process: &Self::Process,
        _store: &Self::Store,
    ) -> Option<Results<'_, Self::Process, Self::Store>> {
        None
    }

    /// Whether a run with a seed picks among the [`results`](Self::results) of each step at random,
    /// as well as among the processes. Otherwise it takes the first.
    fn seed_picks_results(&self) -> bool {
        false
    }

    /// Where a process is and what it does next, for deadlock reports and traces.
    fn describe(&self, process: &Self::Process, store: &Self::Store) -> Description;

    /// Whether it is a deadlock that only these processes are left, none able to step.
    fn is_deadlock(&self, _store: &Self::Store, waiting: &[Waiting<'_, Self::Process>]) -> bool {
        waiting.iter().any(|process| !process.idle)
    }

    /// The lines to print when a phase is over. `waiting` has the processes that are left; if a step
    /// ended the phase, the explorer passes none, and reports what a run then prints.
    fn conclude(
        &self,
        _phase: usize,
        _ending: &Ending,
        _store: &Self::Store,
        _waiting: &[Waiting<'_, Self::Process>],
    ) -> Vec<String> {
        Vec::new()
    }

    /// The invariant with this name, or why there is none. The explorer checks those that it is
    /// asked to in every state.
    fn invariant(&self, name: &str) -> Result<Invariant<'_, Self::Process, Self::Store>, String> {
        Err(format!("the language has no invariant `{name}`"))
    }

    /// The names of the invariants that the explorer checks without being asked.
    fn standing_invariants(&self) -> Vec<String> {
        Vec::new()
    }

    /// A whole state as a person would read it, on one line or several.
    fn show_state(&self, processes: &[(Name, &Self::Process)], store: &Self::Store) -> String {
        const SHOWN_BYTES: usize = 2000;
        let line = |(name, process): &(Name, &Self::Process)| {
            format!("process {name}: {}\n", self.describe(process, store).action)
        };
        let store = show::abbreviated(store, SHOWN_BYTES);
        format!("{}store: {store}", processes.iter().map(line).collect::<String>())
    }

    /// The one form of all processes that differ from this one only in the names of their bound
    /// variables, if the language has binders. The explorer takes such processes for equal.
    fn canonical(&self, _process: &Self::Process) -> Option<Self::Process> {
        None
    }

    /// The types of terms with binders that the store holds, or that a process does where
    /// [`canonical`](Self::canonical) has no answer. The explorer compares those up to renaming too.
    fn binders(&self) -> Binders {
        Binders::default()
    }

    /// Hands the explorer all of a store, with the fields whose uses the rules report set apart.
    fn fields(&self, store: &Self::Store, fields: &mut Fields<'_>) {
        fields.other(store);
    }

    /// A copy of a store in which each table, map and array is cloned. The explorer watches
    /// those, and takes the rest for one piece. Only a store that keeps its collections behind
    /// a shared pointer needs more than `clone`.
    fn copy_store(&self, store: &Self::Store) -> Self::Store {
        store.clone()
    }
}

/// What must be true in every state of processes `P` and a store `S`.
pub enum Invariant<'a, P, S> {
    /// Of the store alone, which lets the explorer leave out more states.
    OfStore(Box<dyn Fn(&S) -> bool + 'a>),
    /// Of the processes, with their names, and the store.
    OfState(Box<StatePredicate<'a, P, S>>),
}

type StatePredicate<'a, P, S> = dyn Fn(&[(Name, &P)], &S) -> bool + 'a;

type Start<M> = (<M as Machine>::Store, List<Effect<<M as Machine>::Process>>);

/// The results of one step of a process `P` against a store `S`.
pub type Results<'a, P, S> = Box<dyn Iterator<Item = Step<P, S>> + 'a>;

/// A process that cannot step.
#[derive(Debug)]
pub struct Waiting<'a, P> {
    /// Its name.
    pub name: Name,
    /// Its state.
    pub process: &'a P,
    /// Whether its step said `Idle` and not `Blocked`.
    pub idle: bool,
}

/// A process as a person would describe it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    /// Its place in the program.
    pub span: Option<Span>,
    /// What it does next, worded to follow "process 3 is about to" and "process 3 waits to".
    pub action: String,
}

/// How a phase ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// A step said `Halt`, or nothing can step and that is no deadlock.
    Finished,
    /// These processes wait for ever. Idle ones come last.
    Deadlock(Vec<(Name, Description)>),
    /// A step of this process said `Fail`.
    Error(Name, Span, String),
    /// No rule of the semantics applied.
    Stuck(Failure),
    /// The limit on steps was reached.
    OutOfSteps,
}

impl Ending {
    /// The ending of a phase in which only `waiting` are left.
    pub(crate) fn at_rest<M: Machine>(
        machine: &M,
        store: &M::Store,
        waiting: &[Waiting<'_, M::Process>],
    ) -> Self {
        // What these questions evaluate is no part of the run, so its rules do not fire.
        let _hold = Hold::new();
        if !machine.is_deadlock(store, waiting) {
            return Self::Finished;
        }
        let (idle, blocked): (Vec<_>, Vec<_>) = waiting.iter().partition(|process| process.idle);
        let describe = |one: &Waiting<'_, _>| (one.name, machine.describe(one.process, store));
        // The words of a description are no part of an outcome.
        Self::Deadlock(watch::unwatched(|| blocked.into_iter().chain(idle).map(describe).collect()))
    }
}
