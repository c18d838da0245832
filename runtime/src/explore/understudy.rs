//! Finds the result of a step in a run that corresponds to one that the search took.
//!
//! Rules that pick any member of a bag or a map give their results in the order of the names in
//! it, and that order is not the same in the search as in a run. So a rehearsal takes each step
//! with the names of the search too, and matches the results by what they are.

use std::rc::Rc;

use super::model::{Model, Opaque, Stepped};
use crate::digest::{self, Digest, QuickMap};
use crate::library::process::names;
use crate::{Effect, Name, Status};

/// A result that is not among this many is taken to be at its position in the search.
const MOST_RESULTS_TRIED: usize = 100_000;
/// Stands for every name that is made in the step itself.
const NEW: u64 = u64::MAX;

/// A state of the rehearsal, with the names of the search.
pub(super) struct Understudy {
    store: Opaque,
    processes: QuickMap<Name, Opaque>,
    /// How many names the phase's start made. They are the same in a run.
    first_names: u64,
}

/// One of several results, as the search had it.
pub(super) struct Picked {
    digest: Digest,
    /// The names in it that its step made, in the order in which it did.
    pub(super) new_names: Vec<u64>,
}

/// A result's digest under a translation of its names, and the names that the translation lacks.
fn fingerprint(
    result: &Stepped,
    known: &Rc<QuickMap<u64, u64>>,
    first_names: u64,
) -> Option<(Digest, Vec<u64>)> {
    let Stepped::Action(action) = result else { return None };
    let known = Rc::clone(known);
    let translate = Rc::new(move |name| {
        *known.get(&name).unwrap_or(if name < first_names { &name } else { &NEW })
    });
    let (digest, mut names) = digest::translated(translate.clone(), |digester| {
        action.hash_reply(digester, Opaque::hash_into);
        action.store.hash_into(digester);
    });
    names.retain(|&name| translate(name) == NEW);
    Some((digest, names))
}

impl Understudy {
    pub(super) fn new(store: Opaque, effects: &[Effect<Opaque>], first_names: u64) -> Self {
        let mut this = Self { store, processes: QuickMap::default(), first_names };
        this.spawn(effects);
        this
    }

    fn spawn(&mut self, effects: &[Effect<Opaque>]) {
        for effect in effects {
            if let Effect::Spawn(name, process) = effect {
                self.processes.insert(*name, process.clone());
            }
        }
    }

    /// Takes the step as the search did, and updates how many names the process has `made`.
    /// Describes the result, in the names of the run, if the step has others.
    pub(super) fn step(
        &mut self,
        model: &dyn Model,
        (process, made): (Name, &mut u32),
        result: u32,
        in_run: &Rc<QuickMap<u64, u64>>,
    ) -> Option<Picked> {
        let (value, earlier) = (self.processes.get(&process)?, *made);
        names::make_as(process, earlier);
        let mut results = model.results(process, value, &self.store)?;
        let stepped = results.nth(result as usize)?;
        *made = names::count() as u32;
        let is_choice = result > 0 || results.next().is_some();
        let picked = is_choice.then(|| fingerprint(&stepped, in_run, self.first_names)).flatten();
        let Stepped::Action(action) = stepped else { return None };
        self.spawn(&action.effects);
        self.store = action.store;
        if let Status::Continue(next) = action.status {
            self.processes.insert(process, next);
        }
        let (digest, names) = picked?;
        let in_order = (earlier..*made).map(|made| names::derived(process, made).0);
        Some(Picked { digest, new_names: in_order.filter(|name| names.contains(name)).collect() })
    }

    /// The position among the `results` of a run of the one that was `picked`, and the names in it
    /// that are new, in order. Names from `first_new` on are made in the step.
    pub(super) fn find(
        results: impl Iterator<Item = Stepped>,
        picked: &Picked,
        first_new: u64,
    ) -> Option<(u32, Vec<u64>)> {
        let none = Rc::default();
        results.take(MOST_RESULTS_TRIED).zip(0..).find_map(|(result, position)| {
            let (_, mut names) =
                fingerprint(&result, &none, first_new).filter(|it| it.0 == picked.digest)?;
            names.sort_unstable();
            Some((position, names))
        })
    }
}
