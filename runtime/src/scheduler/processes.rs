//! The live processes of a run.

use std::mem;

use crate::{Name, Table};

/// Each process keeps one slot of a vector for life, so a turn looks its name up once.
pub(super) struct Processes<P> {
    slot_of: Table<usize>,
    /// A process that is taking a step has left `None` in its slot.
    slots: Vec<Option<P>>,
    vacant: Vec<usize>,
}

impl<P> Processes<P> {
    pub fn new() -> Self {
        Self { slot_of: Table::new(), slots: Vec::new(), vacant: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.slot_of.len()
    }

    #[inline]
    pub fn slot(&self, name: Name) -> Option<usize> {
        self.slot_of.get(name).copied()
    }

    pub fn get(&self, name: Name) -> Option<&P> {
        self.slots[self.slot(name)?].as_ref()
    }

    #[inline(always)]
    pub fn take(&mut self, slot: usize) -> Option<P> {
        self.slots[slot].take()
    }

    /// Fills the slot from which the process was taken.
    #[inline(always)]
    pub fn put_back(&mut self, slot: usize, process: P) {
        // The slot exists and is empty. A check that could panic, or a drop, would have the compiler
        // keep one more copy of the process on the stack.
        match self.slots.get_mut(slot) {
            Some(place) => mem::forget(place.replace(process)),
            None => mem::forget(process),
        }
    }

    /// Adds a process. It replaces one of the same name.
    #[inline]
    pub fn insert(&mut self, name: Name, process: P) {
        let spare = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        let Some(own) = self.slot_of.insert(name, spare) else {
            return self.put_back(spare, process);
        };
        self.slot_of.insert(name, own);
        self.vacant.push(spare);
        self.slots[own] = Some(process);
    }

    #[inline]
    pub fn remove(&mut self, name: Name) {
        if let Some(slot) = self.slot_of.remove(name) {
            self.slots[slot] = None;
            self.vacant.push(slot);
        }
    }

    /// Every name in order, with its process unless that is taking a step.
    pub fn iter(&self) -> impl Iterator<Item = (Name, Option<&P>)> {
        self.slot_of.iter().map(|(name, &slot)| (name, self.slots[slot].as_ref()))
    }
}
