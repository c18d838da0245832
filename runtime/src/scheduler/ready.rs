//! Which processes can run, and which are parked under a key.

use std::collections::VecDeque;

use super::by_key::ByKey;
use crate::{Name, Queue, Random};

/// The scheduler's own bookkeeping. It is no part of a program's state, since a woken process
/// just tries its step again, and so it need not be persistent.
pub(super) struct Ready {
    runnable: VecDeque<Name>,
    /// Under each key, the processes that wait for it, oldest first, and whether they are idle.
    parked: ByKey<Parked>,
    random: Option<Random>,
}

/// Most keys have one waiter, which then needs no allocation.
struct Parked {
    first: (Name, bool),
    others: Option<Box<Queue<(Name, bool)>>>,
}

impl Parked {
    #[inline(never)]
    fn add(&mut self, process: Name, idle: bool) {
        self.others.get_or_insert_default().push((process, idle));
    }
}

impl Ready {
    pub(super) fn new(seed: Option<u64>) -> Self {
        Self { runnable: VecDeque::new(), parked: ByKey::default(), random: seed.map(Random::new) }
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

    /// A random number below `count`, or 0 in a run without a seed.
    pub(super) fn random_below(&mut self, count: usize) -> usize {
        self.random.as_mut().map_or(0, |random| random.below(count))
    }

    /// Forgets every process.
    pub(super) fn clear(&mut self) {
        self.runnable.clear();
        self.parked = ByKey::default();
    }

    /// Makes exactly those of `processes` runnable that are not parked.
    pub(super) fn line_up(&mut self, processes: impl Iterator<Item = Name>) {
        let parked = self.parked();
        let is_free = |name: &Name| parked.binary_search_by_key(name, |(name, _)| *name).is_err();
        self.runnable = processes.filter(is_free).collect();
    }

    #[inline(always)]
    pub(super) fn park(&mut self, key: Name, process: Name, idle: bool) {
        match self.parked.get_mut(key.0) {
            None => self.parked.add(key.0, Parked { first: (process, idle), others: None }),
            Some(parked) => parked.add(process, idle),
        }
    }

    #[inline(always)]
    pub(super) fn wake_all(&mut self, key: Name) {
        if let Some(Parked { first, others }) = self.parked.remove(key.0) {
            self.push(first.0);
            if let Some(others) = others {
                self.wake_others(*others);
            }
        }
    }

    #[inline(never)]
    fn wake_others(&mut self, mut others: Queue<(Name, bool)>) {
        while let Some((process, _)) = others.pop() {
            self.push(process);
        }
    }

    pub(super) fn wake_first(&mut self, key: Name) {
        if let Some(Parked { first, mut others }) = self.parked.remove(key.0) {
            self.push(first.0);
            if let Some(first) = others.as_mut().and_then(|others| others.pop()) {
                self.parked.add(key.0, Parked { first, others });
            }
        }
    }

    /// Takes a process out of the queue in which it is parked, if it is.
    pub(super) fn unpark(&mut self, process: Name) {
        if !self.is_parked(process) {
            return;
        }
        for (key, Parked { first, others }) in std::mem::take(&mut self.parked).into_entries() {
            let all = [&first].into_iter().chain(others.iter().flat_map(|others| others.iter()));
            for &(other, idle) in all.filter(|(other, _)| *other != process) {
                self.park(Name(key), other, idle);
            }
        }
    }

    pub(super) fn is_parked(&self, process: Name) -> bool {
        self.parked().iter().any(|(other, _)| *other == process)
    }

    /// Every parked process, by name, and whether it is idle.
    pub(super) fn parked(&self) -> Vec<(Name, bool)> {
        let mut all = Vec::new();
        for parked in self.parked.values() {
            all.push(parked.first);
            all.extend(parked.others.iter().flat_map(|others| others.iter()));
        }
        all.sort_unstable();
        all
    }
}
