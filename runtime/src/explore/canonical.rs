//! A digest of a state that does not depend on what its names are called.
//!
//! Each name gets a label from the way in which it is used, and the digest is the sum over all
//! parts of their shapes with those labels. Distinct names get distinct labels, so states with
//! one digest are renamings of each other. The converse nearly always holds; where it does not,
//! the search only visits more states.

use std::hash::{Hash, Hasher};

use super::index::Index;
use super::state::State;
use crate::digest::{Digest, Digester, mix};

/// The label of every name that only one part has. The part's shape tells those apart.
const PRIVATE: u64 = 0;
/// The label of a name that looks like another, until it is numbered.
const TIED: u64 = 1;
/// Set in the label of a name that looks like no other.
const UNIQUE: u64 = 1 << 63;
/// How far the look of a name reaches, in parts.
const MOST_ROUNDS: usize = 4;

/// Room for the work on one state after another.
#[derive(Default)]
pub(super) struct Canonical {
    index: Index,
    /// For each name, a hash of its surroundings.
    looks: Vec<u64>,
    /// The same for each part.
    part_looks: Vec<u64>,
    labels: Vec<u64>,
    sorted: Vec<(u64, u32)>,
    /// The digest of each process of the latest state.
    processes: Vec<Digest>,
    /// A bit for each collection of which an entry was ever left out as unreachable.
    pub(super) forgotten: u64,
}

impl Canonical {
    /// The digest of a state without the entries that nothing can reach, except in the
    /// collections that have a bit in `kept`.
    pub(super) fn digest(&mut self, state: &State, kept: u64) -> Digest {
        self.forgotten |= self.index.fill(state, kept);
        self.labels.clear();
        self.labels.resize(self.index.counts.len(), PRIVATE);
        if self.index.counts.iter().any(|&count| count > 1) && !self.tell_apart(state) {
            self.number_ties();
        }
        let mut sum = state.past.digest() + state.store.nameless;
        self.processes.clear();
        for (number, part) in self.index.parts.iter().enumerate() {
            let labels = self.index.names_of(number).iter().map(|&name| self.labels[name as usize]);
            let mut digest = part.atom(state).shape;
            if labels.clone().any(|label| label != PRIVATE) {
                let mut digester = Digester::default();
                digest.hash(&mut digester);
                labels.for_each(|label| digester.write_u64(label));
                digest = digester.digest();
            }
            sum = sum + digest;
            self.processes.extend((number < state.processes.len()).then_some(digest));
        }
        sum
    }

    /// For each process of the latest state, the first that can change places with it. Empty if
    /// each is only like itself.
    pub(super) fn twins(&self) -> Box<[u32]> {
        let mut order: Vec<_> = self.processes.iter().zip(0..).collect();
        order.sort_unstable();
        if order.windows(2).all(|pair| pair[0].0 != pair[1].0) {
            return Box::default();
        }
        let mut twins = vec![0; order.len()];
        for class in order.chunk_by(|left, right| left.0 == right.0) {
            class.iter().for_each(|member| twins[member.1 as usize] = class[0].1);
        }
        twins.into()
    }

    /// Labels the shared names by their looks. Returns whether none is left tied.
    fn tell_apart(&mut self, state: &State) -> bool {
        let Self { index, looks, part_looks, labels, sorted, .. } = self;
        looks.clear();
        looks.resize(labels.len(), 0);
        part_looks.clear();
        part_looks.extend(index.parts.iter().map(|part| part.atom(state).shape.short()));
        let mut kinds = 0;
        for _ in 0..MOST_ROUNDS {
            for (part, &look) in part_looks.iter().enumerate() {
                for (position, &name) in index.names_of(part).iter().enumerate() {
                    let sum = &mut looks[name as usize];
                    *sum = sum.wrapping_add(mix(look, position as u64));
                }
            }
            let shared = (0..).zip(&index.counts).filter(|(_, count)| **count > 1);
            sorted.clear();
            sorted.extend(shared.map(|(name, _)| (looks[name as usize] | UNIQUE, name)));
            sorted.sort_unstable();
            let earlier = std::mem::take(&mut kinds);
            for class in sorted.chunk_by(|left, right| left.0 == right.0) {
                let label = if let [(look, _)] = class { *look } else { TIED };
                class.iter().for_each(|member| labels[member.1 as usize] = label);
                kinds += 1;
            }
            if kinds == sorted.len() {
                return true;
            }
            for (part, look) in part_looks.iter_mut().enumerate() {
                let names = index.names_of(part).iter();
                *look = names.fold(*look, |look, &name| mix(look, looks[name as usize]));
            }
            if kinds == earlier {
                break;
            }
        }
        false
    }

    /// Numbers the tied names, one group of parts that they connect after another.
    fn number_ties(&mut self) {
        let Self { index, part_looks, labels, sorted, .. } = self;
        index.link();
        sorted.clear();
        sorted.extend(part_looks.iter().copied().zip(0..));
        sorted.sort_unstable();
        let (mut last_label, mut group) = (TIED, Vec::new());
        for &(_, first) in sorted.iter() {
            group.clear();
            group.push((0, 0, first));
            let mut next = 0;
            while let Some(&(_, _, part)) = group.get(next) {
                next += 1;
                for &name in index.names_of(part as usize) {
                    if labels[name as usize] == TIED {
                        last_label += 1;
                        labels[name as usize] = last_label;
                        let start = group.len();
                        let others = index.occurrences(name).iter();
                        group.extend(
                            others.map(|&(part, at)| (part_looks[part as usize], at, part)),
                        );
                        group[start..].sort_unstable();
                    }
                }
            }
        }
    }
}
