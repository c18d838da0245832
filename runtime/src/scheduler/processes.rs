//! The live processes of a run.

use std::mem;

use crate::{Name, Table};

/// How many slots are found by the low bits of a name.
const DIRECT: usize = 128;

/// Each process keeps one slot of a vector for life, so a turn looks its name up once.
///
/// Most runs have few processes at a time. So a process takes the slot for the low bits of its name
/// if that is free, and only otherwise one that a table finds.
pub(super) struct Processes<P> {
    /// Who has each of the first slots.
    direct: [Option<Name>; DIRECT],
    slot_of: Table<usize>,
    /// No name in `slot_of` is greater, which spares a fresh name the lookup.
    greatest: Name,
    /// A process that is taking its turn has left `None` in its slot.
    slots: Vec<Option<P>>,
    /// The free slots among the later ones.
    vacant: Vec<usize>,
    len: usize,
}

#[inline(always)]
fn direct_slot(name: Name) -> usize {
    name.0 as usize % DIRECT
}

impl<P> Processes<P> {
    pub fn new() -> Self {
        Self {
            direct: [None; DIRECT],
            slot_of: Table::new(),
            greatest: Name(0),
            slots: std::iter::repeat_with(|| None).take(DIRECT).collect(),
            vacant: Vec::new(),
            len: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn slot(&self, name: Name) -> Option<usize> {
        if self.direct[direct_slot(name)] == Some(name) {
            return Some(direct_slot(name));
        }
        if name > self.greatest { None } else { later_slot(&self.slot_of, name) }
    }

    pub fn get(&self, name: Name) -> Option<&P> {
        self.slots[self.slot(name)?].as_ref()
    }

    #[inline(always)]
    pub fn take(&mut self, slot: usize) -> Option<P> {
        self.slots.get_mut(slot)?.take()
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

    /// The empty slot for a new process. One of the same name is dropped.
    #[inline]
    pub fn admit(&mut self, name: Name) -> usize {
        if let Some(slot) = self.slot(name) {
            self.slots[slot] = None;
            return slot;
        }
        self.len += 1;
        if let owner @ None = &mut self.direct[direct_slot(name)] {
            *owner = Some(name);
            return direct_slot(name);
        }
        let slot = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        self.slot_of.insert(name, slot);
        self.greatest = self.greatest.max(name);
        slot
    }

    /// Removes the process that has this name and this slot.
    #[inline(always)]
    pub fn remove(&mut self, name: Name, slot: usize) {
        // The slot is empty unless a last step has spawned a process of the same name.
        if self.slots[slot].is_some() {
            self.slots[slot] = None;
        }
        self.len -= 1;
        if let Some(owner) = self.direct.get_mut(slot) {
            *owner = None;
        } else {
            self.slot_of.remove(name);
            self.vacant.push(slot);
        }
    }

    /// Every name in order, with its process unless that is taking its turn.
    pub fn iter(&self) -> impl Iterator<Item = (Name, Option<&P>)> {
        let slots = in_order(&self.direct, &self.slot_of);
        slots.into_iter().map(|(name, slot)| (name, self.slots[slot].as_ref()))
    }
}

#[inline(never)]
fn later_slot(slot_of: &Table<usize>, name: Name) -> Option<usize> {
    slot_of.get(name).copied()
}

fn in_order(direct: &[Option<Name>], slot_of: &Table<usize>) -> Vec<(Name, usize)> {
    let direct = direct.iter().enumerate().filter_map(|(slot, owner)| Some(((*owner)?, slot)));
    let mut all = Vec::from_iter(slot_of.iter().map(|(name, &slot)| (name, slot)).chain(direct));
    all.sort();
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_with_the_same_low_bits_stay_apart() {
        let (mut processes, [near, far]) = (Processes::new(), [1, 1 + DIRECT as u64].map(Name));
        let spawn = |processes: &mut Processes<char>, name, process| {
            let slot = processes.admit(name);
            processes.put_back(slot, process);
            slot
        };
        let slot = spawn(&mut processes, far, 'a');
        spawn(&mut processes, near, 'b');
        assert!(processes.iter().eq([(near, Some(&'b')), (far, Some(&'a'))]));
        processes.remove(far, slot);
        spawn(&mut processes, near, 'c');
        assert!(processes.iter().eq([(near, Some(&'c'))]));
        assert_eq!((processes.len(), processes.get(far)), (1, None));
    }
}
