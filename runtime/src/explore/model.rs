//! A machine with its types erased, so that the search is compiled once for all languages.

use std::any::Any;
use std::cell::OnceCell;
use std::rc::Rc;

use crate::digest::Digest;
use crate::library::process::names;
use crate::scheduler::{self, Misfit, Outcome, Settings};
use crate::{Data, Effect, Ending, Failure, List, Machine, Name, Status, Step, Waiting};

/// A process or a store.
#[derive(Clone)]
pub(super) struct Opaque(Rc<Digested<dyn Value>>);

struct Digested<T: ?Sized> {
    digest: OnceCell<Digest>,
    value: T,
}

trait Value: Any {
    fn digest(&self) -> Digest;
}

impl<T: Data> Value for T {
    fn digest(&self) -> Digest {
        Digest::of(self)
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

    pub(super) fn digest(&self) -> Digest {
        *self.0.digest.get_or_init(|| self.0.value.digest())
    }
}

/// The beginning of a phase.
pub(super) struct Start {
    pub(super) store: Opaque,
    pub(super) effects: Vec<Effect<Opaque>>,
    /// How many names it made. They count from 0, as in a run.
    pub(super) names: u64,
}

/// A step that is not local.
pub(super) struct Action {
    pub(super) is_private: bool,
    pub(super) status: Status<Opaque>,
    pub(super) store: Opaque,
    pub(super) effects: Vec<Effect<Opaque>>,
}

/// What a process came to after some local steps.
pub(super) enum Reached {
    /// It took as many as were allowed.
    Pause(Opaque),
    Action(Action),
    Wait {
        key: Name,
        idle: bool,
    },
    Stuck(Failure),
}

pub(super) trait Model {
    fn phases(&self) -> usize;

    fn start(&self, phase: usize) -> Result<Start, Failure>;

    /// Takes up to `most` steps, as long as they are local. Returns how many were.
    fn advance(&self, name: Name, process: &Opaque, store: &Opaque, most: u32) -> (u32, Reached);

    /// How a phase ends and what it then prints. Without `ending`, only `waiting` are left.
    fn conclude(
        &self,
        phase: usize,
        ending: Option<Ending>,
        store: &Opaque,
        waiting: &[Waiting<'_, Opaque>],
    ) -> (Ending, Vec<String>);

    fn run(&self, settings: &Settings, print: &mut dyn FnMut(&str)) -> Result<Outcome, Misfit>;
}

fn erase<P: Data>(effects: List<Effect<P>>) -> Vec<Effect<Opaque>> {
    let mut erased = Vec::new();
    for effect in effects {
        erased.push(match effect {
            Effect::Spawn(name, process) => Effect::Spawn(name, Opaque::new(process)),
            // Who has waited longest depends on the schedule, so any waiter may be the first.
            Effect::Wake(key) | Effect::WakeFirst(key) => Effect::Wake(key),
            Effect::Print(line) => Effect::Print(line),
            Effect::Sent(..) | Effect::Received(_) => continue,
        });
    }
    erased
}

impl<M: Machine> Model for M {
    fn phases(&self) -> usize {
        Machine::phases(self)
    }

    fn start(&self, phase: usize) -> Result<Start, Failure> {
        names::count_from_zero();
        let (store, effects) = Machine::start(self, phase)?;
        Ok(Start { store: Opaque::new(store), effects: erase(effects), names: names::count() })
    }

    fn advance(&self, name: Name, process: &Opaque, store: &Opaque, most: u32) -> (u32, Reached) {
        let mut process = process.get::<M::Process>().clone();
        let mut store = store.get::<M::Store>().clone();
        for locals in 0..most {
            let step = match self.step(name, process, store) {
                Ok(step) => step,
                Err(failure) => return (locals, Reached::Stuck(failure)),
            };
            let (is_private, idle) =
                (matches!(step, Step::Private(..)), matches!(step, Step::Idle(..)));
            match step {
                Step::Local(next, same) => (process, store) = (next, same),
                Step::Blocked(key, ..) | Step::Idle(key, ..) => {
                    return (locals, Reached::Wait { key, idle });
                }
                Step::Private(status, store, effects) | Step::Shared(status, store, effects) => {
                    let status = match status {
                        Status::Continue(process) => Status::Continue(Opaque::new(process)),
                        Status::Finish => Status::Finish,
                        Status::Halt => Status::Halt,
                        Status::Fail(span, message) => Status::Fail(span, message),
                    };
                    let (store, effects) = (Opaque::new(store), erase(effects));
                    return (
                        locals,
                        Reached::Action(Action { is_private, status, store, effects }),
                    );
                }
            }
        }
        (most, Reached::Pause(Opaque::new(process)))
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
        let ending = ending.unwrap_or_else(|| Ending::at_rest(self, store.get(), &waiting));
        let lines = Machine::conclude(self, phase, &ending, store.get(), &waiting);
        (ending, lines)
    }

    fn run(&self, settings: &Settings, print: &mut dyn FnMut(&str)) -> Result<Outcome, Misfit> {
        scheduler::run(self, settings, print)
    }
}
