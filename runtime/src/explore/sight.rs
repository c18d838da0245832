//! What was seen of the next step of a process: its results, and the places that it uses.

use std::rc::Rc;

use super::access::Access;
use super::graph::Steps;
use super::model::Wait;
use super::parts::{Atom, Process, Store};
use super::rights::{Holder, Rights, Target};
use super::sleepers::Wake;
use crate::digest::{self, Digest};
use crate::library::process::names;
use crate::watch::Location;
use crate::{Ending, Text};

/// The place that every step writes to if it prints or ends the run.
pub(super) const OUTPUT: Location =
    Location { anchor: Location::NO_ANCHOR, collection: u32::MAX, key: 0 };

/// A process after a step, and after the local steps that follow.
#[derive(Clone)]
pub(super) struct Successor {
    pub(super) process: Rc<Process>,
    pub(super) locals: u32,
}

/// One result of a step.
pub(super) struct Move {
    /// How a path records it.
    pub(super) steps: Steps,
    pub(super) store: Rc<Store>,
    /// `None` if the process is done.
    pub(super) next: Option<Successor>,
    pub(super) spawned: Vec<Successor>,
    pub(super) wakes: Vec<Wake>,
    pub(super) printed: Vec<Text>,
    /// If it ends the phase: how, and with which lines.
    pub(super) end: Option<Box<(Ending, Vec<String>)>>,
    /// What it adds to the digest of a state, if it [is plain](Self::is_plain).
    pub(super) change: Digest,
}

impl Move {
    /// Whether it neither prints nor ends the phase.
    pub(super) fn is_plain(&self) -> bool {
        self.end.is_none() && self.printed.is_empty()
    }

    pub(super) fn successors(&self) -> impl Iterator<Item = &Successor> {
        self.next.iter().chain(&self.spawned)
    }
}

/// What holds of a process's next step in every store that agrees on the places that it uses.
#[derive(Default)]
pub(super) struct Sight {
    /// Present if its first result is to wait.
    pub(super) wait: Option<Wait>,
    /// Whether it has a result that is no wait.
    pub(super) can_step: bool,
    /// Whether it has just one, which may be taken at once.
    pub(super) is_quiet: bool,
    /// Whether it changes the process or the store while it claims to wait.
    pub(super) is_busy: bool,
    /// Whether it reads or changes the store as a whole, or changes its frame, or was not watched.
    pub(super) is_sweeping: bool,
    /// Whether some result ends the phase.
    pub(super) is_final: bool,
    /// If it has one result, and that is plain: its [`Move::change`] and its wakes. They show where
    /// the step leads without computing it.
    pub(super) only_change: Option<(Digest, Vec<Wake>)>,
    pub(super) uses: Vec<(Location, Access)>,
    /// The [`mark`]s of the places that it reads, and of those that it changes.
    pub(super) reads: u64,
    pub(super) writes: u64,
    /// A bit for each collection that it changes.
    pub(super) changed_collections: u64,
    /// The digests of the frame, and of the entry at each place in `uses`.
    pub(super) frame: Digest,
    pub(super) entries: Vec<Option<Digest>>,
}

/// One bit for a place, for a quick test of whether two sets of places may overlap.
pub(super) fn mark(location: Location) -> u64 {
    1 << (digest::mix(location.collection.into(), location.key) % 64)
}

impl Sight {
    /// Whether a step that is seen as `other` may change what this one reads.
    #[inline]
    pub(super) fn is_affected_by(&self, other: &Self) -> bool {
        let is_read = |location| self.uses.iter().any(|used| used.0 == location);
        let mut changes = other.uses.iter().filter(|used| used.1.meets(Access::changes()));
        self.reads & other.writes != 0
            && (self.is_sweeping || other.is_sweeping || changes.any(|used| is_read(used.0)))
    }

    /// Whether it also holds in this store.
    pub(super) fn holds_in(&self, store: &Store) -> bool {
        self.frame == store.frame.digest
            && self.uses.iter().zip(&self.entries).all(|(&(location, _), entry)| {
                store.entry(location).map(|entry| entry.atom.digest) == *entry
            })
    }
}

/// A step, for working out where its names come from and go to.
pub(super) struct Lineage<'a> {
    pub(super) process: &'a Process,
    pub(super) store: &'a Store,
    pub(super) sight: &'a Sight,
    pub(super) moves: &'a [Move],
    /// The most names that the process has made in all, after any result.
    pub(super) made: u32,
}

/// A name, a part that has it, and its position there.
type Mention<'a> = (u64, &'a Atom, usize);

fn mentions(atom: &Atom, count: usize) -> impl Iterator<Item = Mention<'_>> {
    atom.names[..count].iter().enumerate().map(move |(position, &name)| (name, atom, position))
}

impl<'a> Lineage<'a> {
    fn entry_mentions(&self, store: &'a Store) -> impl Iterator<Item = Mention<'a>> + use<'a> {
        let entries = self.sight.uses.iter().filter_map(|&(location, _)| store.entry(location));
        entries.flat_map(|entry| mentions(&entry.atom, entry.held))
    }

    /// The names that the step can have got, sorted.
    fn sources(&self) -> Vec<Mention<'a>> {
        let (own, frame) = (&self.process.atom, &*self.store.frame);
        let mut sources: Vec<_> = mentions(own, own.names.len()).collect();
        sources.sort_unstable_by_key(|source| source.0);
        let is_own = |name| sources.binary_search_by_key(&name, |source| source.0).is_ok();
        let shared: Vec<_> =
            mentions(frame, frame.names.len()).filter(|it| !is_own(it.0)).collect();
        sources.extend(shared.into_iter().chain(self.entry_mentions(self.store)));
        sources.sort_by_key(|source| source.0);
        sources
    }

    /// The names in the parts that the step made.
    fn products(&self) -> impl Iterator<Item = Mention<'a>> {
        self.moves.iter().flat_map(|result| {
            let atoms = result.successors().map(|successor| &successor.process.atom);
            let in_processes = atoms.flat_map(|atom| mentions(atom, atom.names.len()));
            in_processes.chain(self.entry_mentions(&result.store))
        })
    }

    /// Gives the parts that the step used the rights that it shows them to have. Returns false if
    /// it has a name that it neither made nor found, which a host type must have hidden.
    pub(super) fn trace(&self, mut rights: Option<&mut Rights>) -> bool {
        let Self { process, sight, .. } = self;
        if sight.is_sweeping {
            rights.into_iter().for_each(|rights| grant_everything(rights, process, sight.is_quiet));
            return true;
        }
        let sources = self.sources();
        let mut fresh: Vec<u64> =
            (process.made..self.made).map(|made| names::derived(process.name, made).0).collect();
        fresh.sort_unstable();
        let mut is_explained = true;
        let mut holders_of = |name: u64, rights: &mut Option<&mut Rights>| -> Vec<Holder> {
            let first = sources.partition_point(|source| source.0 < name);
            let found = sources[first..].iter().take_while(|source| source.0 == name);
            is_explained &= found.clone().next().is_some() || fresh.binary_search(&name).is_ok();
            let Some(rights) = rights else { return Vec::new() };
            found.map(|&(_, atom, position)| rights.name_holder(atom, position)).collect()
        };
        for &(location, access) in &sight.uses {
            let holders = match location.anchor {
                Location::NO_ANCHOR => {
                    rights.iter_mut().map(|it| it.holder(&process.atom)).collect()
                }
                anchor => holders_of(anchor, &mut rights),
            };
            let Some(rights) = &mut rights else { continue };
            let is_hiding = sight.is_quiet && access.meets(Access::changes());
            let access = if is_hiding { access | Access::QUIETLY } else { access };
            holders
                .into_iter()
                .for_each(|holder| rights.grant(holder, Target::of(location), access));
        }
        for (name, atom, position) in self.products() {
            let heirs = holders_of(name, &mut rights);
            let Some(rights) = &mut rights else { continue };
            let holder = rights.name_holder(atom, position);
            heirs.into_iter().for_each(|heir| rights.bequeath(holder, heir));
        }
        let Some(rights) = rights else { return is_explained };
        let heir = rights.holder(&process.atom);
        for successor in self.moves.iter().flat_map(Move::successors) {
            let holder = rights.holder(&successor.process.atom);
            rights.bequeath(holder, heir);
        }
        if !is_explained {
            grant_everything(rights, process, sight.is_quiet);
        }
        is_explained
    }
}

/// Records that a process may do anything to the store, in a step that `is_quiet` or not.
pub(super) fn grant_everything(rights: &mut Rights, process: &Process, is_quiet: bool) {
    let access = if is_quiet { Access::WRITE | Access::QUIETLY } else { Access::WRITE };
    let holder = rights.holder(&process.atom);
    rights.grant(holder, Target::EVERYTHING, access);
}
