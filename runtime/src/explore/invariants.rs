//! Checks the invariants of a semantics in each state.

use super::budget::ACTION_WORK;
use super::model::{Check, Model};
use super::state::State;
use super::stepper::Stepper;
use super::stop::{Stop, Wrong};
use crate::digest::{Digest, QuickMap};
use crate::watch;

const MOST_STORES_KEPT: usize = 1 << 18;

/// The invariants to check, with their names.
#[derive(Default)]
pub(super) struct Invariants<'a>(Vec<(String, Check<'a>)>);

impl<'a> Invariants<'a> {
    /// The invariants that always apply, and those with these names. Fails, with the reason, if
    /// a name is none.
    pub(super) fn new(model: &'a dyn Model, names: &[String]) -> Result<Self, String> {
        let mut checks: Vec<(String, Check<'a>)> = Vec::new();
        for name in model.standing_invariants().into_iter().chain(names.iter().cloned()) {
            if checks.iter().all(|(known, _)| *known != name) {
                checks.push((name.clone(), model.invariant(&name)?));
            }
        }
        Ok(Self(checks))
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.0.iter().map(|(name, _)| name.clone()).collect()
    }

    pub(super) fn see_processes(&self) -> bool {
        self.0.iter().any(|(_, check)| check.sees_processes)
    }
}

/// Checks invariants during one search.
pub(super) struct Inspector<'a> {
    checks: &'a [(String, Check<'a>)],
    /// Stores in which those hold that see no processes.
    good_stores: QuickMap<Digest, ()>,
    /// A bit for each collection that one of them has read. A step that changes such a collection
    /// is tried in every order.
    pub(super) observed: u64,
}

impl<'a> Inspector<'a> {
    pub(super) fn new(invariants: &'a Invariants<'a>) -> Self {
        Self { checks: &invariants.0, good_stores: QuickMap::default(), observed: 0 }
    }

    pub(super) fn check(&mut self, stepper: &mut Stepper<'_>, state: &State) -> Result<(), Stop> {
        if self.checks.is_empty() {
            return Ok(());
        }
        if self.good_stores.len() == MOST_STORES_KEPT {
            self.good_stores.clear();
        }
        let is_new_store = self.good_stores.insert(state.store.digest, ()).is_none();
        let processes = state.named();
        for (name, check) in self.checks.iter().filter(|it| is_new_store || it.1.sees_processes) {
            let (holds, seen) =
                stepper.observe(&state.store, |store| (check.holds)(&processes, store));
            if !holds {
                return Err(Stop::Wrong(Wrong::Invariant(name.clone())));
            }
            self.observed |= watch::collections(&seen.touched) | seen.counted;
            stepper.budget.spend(ACTION_WORK)?;
        }
        Ok(())
    }
}
