//! The reasons for which a search ends before it has been everywhere.

use super::findings::Cut;
use super::sleepers::Overslept;
use crate::Name;

/// What is wrong at the end of the current move.
pub(super) enum Wrong {
    /// The invariant with this name does not hold.
    Invariant(String),
    /// This process could go on, and was not woken.
    NotWoken(Name),
    /// This process says that it waits, yet changes something.
    BusyWait(Name),
}

pub(super) enum Stop {
    Cut(Cut),
    Wrong(Wrong),
    /// An outcome with a deadlock or an error was found, and only the first is wanted.
    FirstError,
    /// States were merged that the semantics has turned out to tell apart.
    Restart,
}

impl From<Cut> for Stop {
    fn from(cut: Cut) -> Self {
        Self::Cut(cut)
    }
}

impl From<Overslept> for Stop {
    fn from(Overslept(process): Overslept) -> Self {
        Self::Wrong(Wrong::NotWoken(process))
    }
}
