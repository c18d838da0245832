//! A whole state of a program.

use std::rc::Rc;

use super::model::Opaque;
use super::parts::{Process, Store};
use super::sleepers::Sleepers;
use crate::digest::Digest;
use crate::{Ending, Name};

/// Which processes were taken out of a state. With any taken out, it cannot come to rest.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum LeftOut {
    #[default]
    None,
    /// Some that go round a cycle of quiet steps for ever.
    Spinning,
    /// Some that have taken quiet steps for so long that they may never stop.
    Suspects,
}

/// What a state keeps of the way to it.
#[derive(Clone, Copy, Default)]
pub(super) struct Past {
    pub(super) phase: usize,
    /// Stands for the output so far, and for how earlier phases ended.
    pub(super) history: Digest,
    /// Whether an earlier phase went wrong. The history covers this.
    pub(super) has_failed: bool,
    pub(super) left_out: LeftOut,
    /// What a replay up to here counts for. Local steps, which leave nothing behind, weigh little.
    pub(super) length: u64,
}

impl Past {
    pub(super) fn digest(&self) -> Digest {
        Digest::of(&(self.phase, self.history, self.left_out))
    }
}

#[derive(Clone)]
pub(super) struct State {
    pub(super) past: Past,
    pub(super) store: Rc<Store>,
    /// Sorted by name.
    pub(super) processes: Vec<Rc<Process>>,
    pub(super) sleepers: Sleepers,
}

impl State {
    /// Stands for the state with its names as they are, and without its sleepers.
    pub(super) fn digest(&self) -> Digest {
        let shared = self.past.digest() + self.store.digest;
        self.processes.iter().fold(shared, |sum, process| sum + process.atom.digest)
    }

    pub(super) fn position(&self, name: Name) -> Result<usize, usize> {
        self.processes.binary_search_by_key(&name, |process| process.name)
    }

    /// Adds a process, or replaces the one that has its name.
    pub(super) fn put(&mut self, process: &Rc<Process>) {
        match self.position(process.name) {
            Ok(position) => self.processes[position] = Rc::clone(process),
            Err(position) => self.processes.insert(position, Rc::clone(process)),
        }
    }

    pub(super) fn named(&self) -> Vec<(Name, &Opaque)> {
        self.processes.iter().map(|process| (process.name, &process.value)).collect()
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
