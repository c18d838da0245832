//! What a search takes for granted, and what it has seen to the contrary.

use super::model::{Action, Claim};
use super::parts::Store;
use super::sleepers::Wake;
use crate::watch::{FIELDS, Location, QueueUse, Seen};

/// What a search believes.
#[derive(Clone, Copy)]
pub(super) struct Trust {
    /// That a `Local` step does not look at the store.
    pub(super) local: bool,
    /// That a `Private` step commutes with all steps of other processes.
    pub(super) private: bool,
    /// What it sees by watching the store's collections, and that names are only ever compared.
    pub(super) watching: bool,
    /// That it makes no difference to a state which of its waiting processes have been woken.
    pub(super) wakes: bool,
}

impl Trust {
    /// Whether a step may be taken at once, without trying other processes first.
    pub(super) fn is_quiet(self, action: &Action) -> bool {
        let is_believed = match action.claim {
            Claim::Local => self.local,
            Claim::Private => self.private,
            Claim::Shared => false,
        };
        is_believed && !action.is_visible()
    }
}

/// What the semantics was seen to do that limits the reductions.
#[derive(Clone, Copy, Default)]
pub(super) struct Evidence {
    /// A bit for each collection whose entries matter even if no process has their names.
    pub(super) kept: u64,
    /// Whether it matters what names are called.
    pub(super) names_matter: bool,
    /// A bit for each collection that a `Local` step has used, and for each that has changed.
    pub(super) used_by_locals: u64,
    pub(super) changed: u64,
    /// Whether a process may have been left waiting in an order of steps that was not tried: a
    /// `Private` step changed the store beside other processes, or `WakeFirst` left some parked,
    /// or may have.
    pub(super) wakes_need_check: bool,
    /// Whether a step pushed on a queue without waking its name.
    pub(super) pushes_silently: bool,
    /// Whether a step changed a queue and woke only the first process that waits for it.
    wakes_first: bool,
}

impl Evidence {
    /// Whether a `Local` step was seen to depend on what other steps do.
    pub(super) fn has_false_local(&self) -> bool {
        // Rules often name the store's fields before they know which step it is.
        self.used_by_locals & self.changed & !(1 << FIELDS) != 0
    }

    /// Notes a step that changes one queue, and its wake of that queue's name.
    pub(super) fn note_queue_step(&mut self, seen: &Seen, wake: Option<&Wake>) {
        self.pushes_silently |= wake.is_none() && seen.queue_uses[QueueUse::Push as usize] > 0;
        self.wakes_first |= wake.is_some_and(|wake| wake.only_first);
        self.wakes_need_check |= self.pushes_silently && self.wakes_first;
    }

    /// Notes what was done with `store`.
    pub(super) fn note(&mut self, seen: &Seen, store: &Store) {
        self.kept |= seen.counted;
        // Entries are listed in the order of their names.
        let is_listed = |at: Location| {
            at.anchor != Location::NO_ANCHOR && seen.listed >> at.collection & 1 != 0
        };
        self.names_matter |= seen.shows_name
            || seen.listed != 0 && store.entries.iter().any(|entry| is_listed(entry.location));
    }
}
