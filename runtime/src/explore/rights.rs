//! What each process may still do with the store, learnt from the steps that were seen.
//!
//! Rights belong to shapes, so they hold whatever the names are. A shape has rights of its own,
//! to places that need no name, and rights through each name in it. A step gives the parts that it
//! used the right to what it did, and every right of the parts that it made.

use std::collections::hash_map::Entry as MapEntry;

use super::access::Access;
use super::parts::Atom;
use crate::digest::{self, Digest, QuickMap};
use crate::watch::Location;

/// A shape, or one name of a shape.
pub(super) type Holder = u32;

/// What a right is to: through a name, a collection; otherwise a place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Target(u64);

impl Target {
    /// The frame of the store, or a collection as a whole. Every step depends on a write to it.
    pub(super) const EVERYTHING: Self = Self(0);

    pub(super) fn of(location: Location) -> Self {
        let key = if location.anchor == Location::NO_ANCHOR { location.key } else { 0 };
        // Places that share a target merely seem to depend on each other.
        Self(digest::mix(location.collection.into(), key) | 1)
    }
}

#[derive(Default)]
struct Holding {
    /// Sorted.
    rights: Vec<(Target, Access)>,
    /// The holders that have every right that this one has.
    heirs: Vec<Holder>,
}

#[derive(Default)]
pub(super) struct Rights {
    /// The holder of each shape. Those of its names follow it.
    shapes: QuickMap<Digest, Holder>,
    holdings: Vec<Holding>,
    bequests: QuickMap<(Holder, Holder), ()>,
    /// Counts the changes to any holder's rights.
    version: u64,
}

impl Rights {
    pub(super) fn version(&self) -> u64 {
        self.version
    }

    /// About how much memory it takes.
    pub(super) fn bytes(&self) -> u64 {
        100 * self.holdings.len() as u64 + 24 * self.bequests.len() as u64 + 24 * self.version
    }

    /// The holder of an atom's own rights.
    pub(super) fn holder(&mut self, atom: &Atom) -> Holder {
        let holder = atom.rights.get().unwrap_or_else(|| {
            *self.shapes.entry(atom.shape).or_insert_with(|| {
                let first = self.holdings.len();
                self.holdings.resize_with(first + 1 + atom.names.len(), Holding::default);
                first as Holder
            })
        });
        atom.rights.set(Some(holder));
        holder
    }

    /// The holder of the rights through the atom's name at `position`.
    pub(super) fn name_holder(&mut self, atom: &Atom, position: usize) -> Holder {
        self.holder(atom) + 1 + position as Holder
    }

    pub(super) fn access(&self, holder: Holder, target: Target) -> Access {
        let rights = &self.holdings[holder as usize].rights;
        rights
            .binary_search_by_key(&target, |right| right.0)
            .map_or_else(|_| Access::default(), |at| rights[at].1)
    }

    pub(super) fn grant(&mut self, holder: Holder, target: Target, access: Access) {
        let mut pending = vec![holder];
        while let Some(holder) = pending.pop() {
            let Holding { rights, heirs } = &mut self.holdings[holder as usize];
            match rights.binary_search_by_key(&target, |right| right.0) {
                Ok(at) if rights[at].1 | access == rights[at].1 => continue,
                Ok(at) => rights[at].1 = rights[at].1 | access,
                Err(at) => rights.insert(at, (target, access)),
            }
            self.version += 1;
            pending.extend_from_slice(heirs);
        }
    }

    /// Gives `heir` every right that `holder` has or will get.
    pub(super) fn bequeath(&mut self, holder: Holder, heir: Holder) {
        if let MapEntry::Vacant(entry) = self.bequests.entry((holder, heir)) {
            entry.insert(());
            self.holdings[holder as usize].heirs.push(heir);
            for (target, access) in self.holdings[holder as usize].rights.clone() {
                self.grant(heir, target, access);
            }
        }
    }
}
