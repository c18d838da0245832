//! Where each name occurs in a state, leaving out the entries that nothing can reach.

use super::parts::{Atom, Entry};
use super::state::State;
use crate::watch::Location;

/// A part of a state.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Process(usize),
    Frame,
    Entry(usize),
}

impl Part {
    pub(super) fn atom(self, state: &State) -> &Atom {
        match self {
            Self::Process(position) => &state.processes[position].atom,
            Self::Frame => &state.store.frame,
            Self::Entry(position) => &state.store.entries[position].atom,
        }
    }
}

/// An occurrence of a name: the number of its part, and its position among that part's names.
pub(super) type Occurrence = (u32, u32);

/// The parts of one state and their names, both numbered from 0. It is filled again for each
/// state, so as not to allocate.
#[derive(Default)]
pub(super) struct Index {
    /// The processes come first, in their order.
    pub(super) parts: Vec<Part>,
    /// The names of all parts, one part after another, and where those of each part end.
    slots: Vec<u32>,
    ends: Vec<u32>,
    names: Vec<u64>,
    /// For each name, the number of parts that have it.
    pub(super) counts: Vec<u32>,
    /// The number of each name. It is valid only where `names` agrees.
    numbers: Vec<u32>,
    occurrences: Vec<Occurrence>,
    first_occurrences: Vec<u32>,
}

impl Index {
    pub(super) fn number(&self, name: u64) -> Option<u32> {
        let number = *self.numbers.get(name as usize)?;
        (self.names.get(number as usize) == Some(&name)).then_some(number)
    }

    fn add(&mut self, part: Part, atom: &Atom) {
        for &name in &atom.names {
            let number = self.number(name).unwrap_or_else(|| {
                if self.numbers.len() <= name as usize {
                    self.numbers.resize(name as usize + 1, 0);
                }
                self.numbers[name as usize] = self.names.len() as u32;
                self.names.push(name);
                self.counts.push(0);
                self.numbers[name as usize]
            });
            self.counts[number as usize] += 1;
            self.slots.push(number);
        }
        self.parts.push(part);
        self.ends.push(self.slots.len() as u32);
    }

    /// Indexes the processes, the frame, and the entries with names that they can reach. All of
    /// a collection counts as reached if it has a bit in `kept`. Returns a bit for each
    /// collection of which an entry was left out.
    pub(super) fn fill(&mut self, state: &State, kept: u64) -> u64 {
        self.parts.clear();
        self.names.clear();
        [&mut self.slots, &mut self.ends, &mut self.counts].into_iter().for_each(Vec::clear);
        for (position, process) in state.processes.iter().enumerate() {
            self.add(Part::Process(position), &process.atom);
        }
        self.add(Part::Frame, &state.store.frame);

        let entries = &state.store.entries;
        let is_root = |entry: &Entry| {
            entry.location.anchor == Location::NO_ANCHOR
                || kept >> entry.location.collection & 1 != 0
        };
        // Mostly each entry is under a name that is known by the time it is met.
        let mut unreached = Vec::new();
        for &position in &state.store.named {
            let entry = &entries[position as usize];
            match is_root(entry) || self.number(entry.location.anchor).is_some() {
                true => self.add(Part::Entry(position as usize), &entry.atom),
                false => unreached.push((entry.location.anchor, position as usize)),
            }
        }
        let (mut next, mut is_reached) = (0, vec![false; unreached.len()]);
        while let Some(&name) = self.names.get(next).filter(|_| !unreached.is_empty()) {
            let first = unreached.partition_point(|entry| entry.0 < name);
            for at in (first..unreached.len()).take_while(|&at| unreached[at].0 == name) {
                is_reached[at] = true;
                self.add(Part::Entry(unreached[at].1), &entries[unreached[at].1].atom);
            }
            next += 1;
        }
        let left_out = unreached.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached);
        left_out.fold(0, |bits, (entry, _)| bits | 1 << entries[entry.1].location.collection)
    }

    /// The numbers of a part's names.
    pub(super) fn names_of(&self, part: usize) -> &[u32] {
        let start = part.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.slots[start as usize..self.ends[part] as usize]
    }

    /// Makes [`occurrences`](Self::occurrences) available.
    pub(super) fn link(&mut self) {
        let mut end = 0;
        self.first_occurrences.clear();
        self.first_occurrences.extend(self.counts.iter().map(|count| {
            end += count;
            end
        }));
        self.occurrences.resize(self.slots.len(), (0, 0));
        let mut start = 0;
        for (part, &end) in self.ends.iter().enumerate() {
            for (position, &name) in self.slots[start..end as usize].iter().enumerate() {
                let first = &mut self.first_occurrences[name as usize];
                *first -= 1;
                self.occurrences[*first as usize] = (part as u32, position as u32);
            }
            start = end as usize;
        }
    }

    pub(super) fn occurrences(&self, name: u32) -> &[Occurrence] {
        let first = self.first_occurrences[name as usize] as usize;
        &self.occurrences[first..first + self.counts[name as usize] as usize]
    }
}
