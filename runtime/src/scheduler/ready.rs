//! Which processes can run, and which are parked under a key.

use std::collections::VecDeque;

use crate::{Name, Queue, Random, Table};

/// The scheduler's own bookkeeping. It is no part of a program's state: a woken process
/// just tries its step again.
pub(super) struct Ready {
    runnable: VecDeque<Name>,
    /// Under each key, the processes that wait for it, oldest first, and whether they are idle.
    parked: Table<Parked>,
    random: Option<Random>,
}

/// Most keys have one waiter, which then needs no allocation.
#[derive(Clone)]
struct Parked {
    first: (Name, bool),
    others: Queue<(Name, bool)>,
}

impl Ready {
    pub(super) fn new(seed: Option<u64>) -> Self {
        Self { runnable: VecDeque::new(), parked: Table::new(), random: seed.map(Random::new) }
    }

    #[inline]
    pub(super) fn push(&mut self, process: Name) {
        self.runnable.push_back(process);
    }

    #[inline]
    pub(super) fn next(&mut self) -> Option<Name> {
        match &mut self.random {
            None => self.runnable.pop_front(),
            Some(random) => self.runnable.swap_remove_back(random.below(self.runnable.len())),
        }
    }

    /// Forgets all that is known, and lets exactly these processes try a step.
    pub(super) fn reset(&mut self, processes: impl Iterator<Item = Name>) {
        self.runnable = processes.collect();
        self.parked = Table::new();
    }

    pub(super) fn park(&mut self, key: Name, process: Name, idle: bool) {
        let alone = Parked { first: (process, idle), others: Queue::new() };
        if let Some(mut earlier) = self.parked.insert(key, alone) {
            earlier.others.push((process, idle));
            self.parked.insert(key, earlier);
        }
    }

    pub(super) fn wake_all(&mut self, key: Name) {
        if let Some(mut parked) = self.parked.remove(key) {
            self.push(parked.first.0);
            while let Some((process, _)) = parked.others.pop() {
                self.push(process);
            }
        }
    }

    pub(super) fn wake_first(&mut self, key: Name) {
        if let Some(Parked { first, mut others }) = self.parked.remove(key) {
            self.push(first.0);
            if let Some(first) = others.pop() {
                self.parked.insert(key, Parked { first, others });
            }
        }
    }

    pub(super) fn any_parked(&self) -> bool {
        !self.parked.is_empty()
    }

    /// Every parked process, by name, and whether it is idle.
    pub(super) fn parked(&self) -> Vec<(Name, bool)> {
        let mut all = Vec::new();
        for (_, parked) in self.parked.iter() {
            all.push(parked.first);
            all.extend(parked.others.iter());
        }
        all.sort_unstable();
        all
    }
}
