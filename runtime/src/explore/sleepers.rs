//! Follows who a run may have parked, to notice a process that could go on but was not woken.

use crate::Name;

/// Processes that may be parked under one key.
#[derive(Clone, Hash)]
struct Lobby {
    key: Name,
    /// Sorted.
    members: Vec<Name>,
    /// How many of them `WakeFirst` has woken. Which ones depends on the schedule.
    woken: usize,
}

/// The lobbies that a state does not show by itself. A process that waits for a key is taken to
/// be parked under it, so this is nearly always empty.
#[derive(Clone, Default, Hash)]
pub(super) struct Sleepers(Vec<Lobby>);

/// A step's request to wake the processes that wait for a key.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Wake {
    pub(super) key: Name,
    pub(super) only_first: bool,
}

/// A process that could go on, and that a run may have left parked.
pub(super) struct Overslept(pub(super) Name);

impl Sleepers {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn follows(&self, key: Name) -> bool {
        self.0.iter().any(|lobby| lobby.key == key)
    }

    /// Notes that `process` waits for `key`.
    pub(super) fn park(&mut self, key: Name, process: Name) {
        let position = self.0.binary_search_by_key(&key, |lobby| lobby.key).unwrap_or_else(|at| {
            self.0.insert(at, Lobby { key, members: Vec::new(), woken: 0 });
            at
        });
        let members = &mut self.0[position].members;
        if let Err(at) = members.binary_search(&process) {
            members.insert(at, process);
        }
    }

    /// Notes a step of `mover`.
    pub(super) fn step(&mut self, mover: Name, wakes: &[Wake]) {
        self.0.retain_mut(|lobby| {
            if let Ok(at) = lobby.members.binary_search(&mover) {
                lobby.members.remove(at);
                lobby.woken = lobby.woken.saturating_sub(1);
            }
            for wake in wakes.iter().filter(|wake| wake.key == lobby.key) {
                lobby.woken += if wake.only_first { 1 } else { lobby.members.len() };
            }
            lobby.woken < lobby.members.len()
        });
    }

    /// Checks the lobbies after a step. `waits_for` gives the key that a process now waits for.
    pub(super) fn check<E: From<Overslept>>(
        &mut self,
        mut waits_for: impl FnMut(Name) -> Result<Option<Name>, E>,
    ) -> Result<(), E> {
        for lobby in &mut self.0 {
            let keys = lobby.members.iter().map(|&member| waits_for(member));
            let keys = keys.collect::<Result<Vec<_>, E>>()?;
            match keys.iter().rposition(Option::is_none) {
                // The wakes may all have gone to members that still cannot step.
                Some(ready) if lobby.woken <= keys.iter().flatten().count() => {
                    return Err(Overslept(lobby.members[ready]).into());
                }
                Some(_) => {}
                None => {
                    let mut keys = keys.into_iter();
                    lobby.members.retain(|_| keys.next() != Some(Some(lobby.key)));
                    lobby.woken = 0;
                }
            }
        }
        self.0.retain(|lobby| !lobby.members.is_empty());
        Ok(())
    }
}
