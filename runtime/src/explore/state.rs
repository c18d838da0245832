//! A whole state of a program.

use std::collections::VecDeque;
use std::hash::Hash;

use super::budget::ACTION_WORK;
use super::model::{Action, Model, Opaque, Reached, Start};
use crate::digest::{Digest, Digester};
use crate::library::process::names;
use crate::{Effect, Ending, List, Name, Status, Table};

#[derive(Clone)]
pub(super) struct Process {
    pub(super) value: Opaque,
    /// How many names it has made. States that differ only here differ only in what the names
    /// to come are called, so this is no part of a state's digest.
    pub(super) made: u32,
    /// Whether its last turn was nothing but local steps.
    pub(super) is_computing: bool,
}

/// Which processes were taken out of a state. With any taken out, it cannot come to rest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum LeftOut {
    None,
    /// Some that go round a cycle of quiet steps for ever.
    Spinning,
    /// Some that have taken quiet steps for so long that they may never stop.
    Suspects,
}

#[derive(Clone)]
pub(super) struct State {
    pub(super) phase: usize,
    /// Of the output so far and of how earlier phases ended.
    pub(super) history: Digest,
    pub(super) store: Opaque,
    pub(super) processes: Table<Process>,
    pub(super) left_out: LeftOut,
    /// What a replay up to here counts for. Local steps, which leave nothing behind, weigh little.
    pub(super) length: u64,
    // The rest only spares attempts to step. Each process is in one of the three.
    /// Those that may have a quiet step.
    pub(super) active: VecDeque<Name>,
    /// Those whose next step was seen not to be quiet.
    pub(super) poised: Vec<Name>,
    parked: Table<List<Name>>,
}

/// What a process would come to, were it to step.
pub(super) struct Attempt {
    pub(super) name: Name,
    pub(super) locals: u32,
    pub(super) reached: Reached,
    /// How many names it would have made.
    pub(super) made: u32,
}

impl Action {
    pub(super) fn is_quiet(&self) -> bool {
        self.is_private
            && matches!(self.status, Status::Continue(_) | Status::Finish)
            && !self.effects.iter().any(|effect| matches!(effect, Effect::Print(_)))
    }
}

impl State {
    pub(super) fn new(phase: usize, history: Digest, length: u64, start: &Start) -> Self {
        let mut state = Self {
            phase,
            history,
            store: start.store.clone(),
            processes: Table::new(),
            left_out: LeftOut::None,
            length,
            active: VecDeque::new(),
            poised: Vec::new(),
            parked: Table::new(),
        };
        state.carry_out(start.effects.clone());
        state
    }

    pub(super) fn digest(&self) -> Digest {
        let mut digester = Digester::default();
        (self.phase, self.history, self.store.digest(), self.left_out).hash(&mut digester);
        for (name, process) in self.processes.iter() {
            (name, process.value.digest()).hash(&mut digester);
        }
        digester.digest()
    }

    /// Tries up to `most` steps of a process, if it is there, and changes nothing.
    pub(super) fn attempt(&self, model: &dyn Model, name: Name, most: u32) -> Option<Attempt> {
        let process = self.processes.get(name)?;
        names::make_as(name, process.made);
        let (locals, reached) = model.advance(name, &process.value, &self.store, most);
        Some(Attempt { name, locals, reached, made: names::count() as u32 })
    }

    /// Makes an attempt happen. Returns the ending, if that ends the phase.
    pub(super) fn take(&mut self, attempt: Attempt) -> Option<Ending> {
        let Attempt { name, made, .. } = attempt;
        self.length += u64::from(attempt.locals / 8) + ACTION_WORK;
        let is_computing = matches!(attempt.reached, Reached::Pause(_));
        let status = match attempt.reached {
            Reached::Pause(value) => Status::Continue(value),
            Reached::Action(action) => {
                self.store = action.store;
                self.carry_out(action.effects);
                action.status
            }
            Reached::Stuck(failure) => return Some(Ending::Stuck(failure)),
            Reached::Wait { .. } => Status::Continue(self.processes.get(name)?.value.clone()),
        };
        match status {
            Status::Continue(value) => {
                self.processes.insert(name, Process { value, made, is_computing })
            }
            Status::Finish => self.processes.remove(name),
            Status::Halt => return Some(Ending::Finished),
            Status::Fail(span, message) => {
                return Some(Ending::Error(name, span, message.to_string()));
            }
        };
        None
    }

    fn carry_out(&mut self, effects: Vec<Effect<Opaque>>) {
        for effect in effects {
            match effect {
                Effect::Spawn(name, value) => {
                    self.processes.insert(name, Process { value, made: 0, is_computing: false });
                    self.active.push_back(name);
                }
                Effect::Wake(key) if self.parked.get(key).is_some() => {
                    self.active.extend(self.parked.remove(key).into_iter().flatten());
                }
                Effect::Print(line) => self.history = after_line(self.history, &line),
                _ => {}
            }
        }
    }

    pub(super) fn park(&mut self, key: Name, name: Name) {
        let others = self.parked.remove(key).unwrap_or(List::Nil);
        self.parked.insert(key, List::cons(name, others));
    }

    pub(super) fn leave_out(&mut self, names: impl IntoIterator<Item = Name>, why: LeftOut) {
        for name in names {
            self.processes.remove(name);
        }
        self.active.retain(|&name| self.processes.get(name).is_some());
        self.left_out = self.left_out.max(why);
    }
}

pub(super) fn after_line(history: Digest, line: &str) -> Digest {
    Digest::of(&(history, Some(line)))
}

/// Adds what tells an ending from others, whatever its processes are called: its kind and places.
pub(super) fn after_ending(history: Digest, ending: &Ending) -> Digest {
    let (kind, mut places, message) = match ending {
        Ending::Finished => (0, Vec::new(), ""),
        Ending::Deadlock(waiting) => {
            (1, waiting.iter().filter_map(|(_, process)| process.span).collect(), "")
        }
        Ending::Error(_, span, message) => (2, vec![*span], message.as_str()),
        Ending::Stuck(failure) => (3, Vec::new(), failure.position()),
        Ending::OutOfSteps => (4, Vec::new(), ""),
    };
    places.sort_unstable();
    places.dedup();
    Digest::of(&(history, None::<&str>, kind, places, message))
}
