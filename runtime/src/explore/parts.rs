//! The parts of states: processes, stores and their entries. Equal parts are made once and shared.

use std::cell::{Cell, OnceCell, RefCell};
use std::hash::Hash;
use std::rc::Rc;

use super::model::{Model, Opaque};
use super::sight::Sight;
use crate::Name;
use crate::digest::{self, Digest, QuickMap};
use crate::watch::{self, Location, Piece, Split, Wanted};

/// A part as the reductions see it: what it is whatever its names and its bound variables are
/// called, and those names.
pub(super) struct Atom {
    pub(super) shape: Digest,
    pub(super) names: Box<[u64]>,
    /// Stands for the part exactly as it is.
    pub(super) digest: Digest,
    /// Where the rights of its shape are kept, once they have been looked up.
    pub(super) rights: Cell<Option<u32>>,
}

impl Atom {
    fn new((shape, names): (Digest, Vec<u64>)) -> Self {
        let digest = Self::digest_of(shape, &names);
        Self { shape, names: names.into(), digest, rights: Cell::new(None) }
    }

    /// The digest of a part that has this shape with its bound variables as they are.
    pub(super) fn digest_of(shape: Digest, names: &[u64]) -> Digest {
        if names.is_empty() { shape } else { Digest::of(&(shape, names)) }
    }

    /// The same part, with the shape and the names of its canonical form.
    fn seen_as(self, canonical: Option<(Digest, Vec<u64>)>) -> Self {
        let Some((shape, names)) = canonical else { return self };
        Self { shape, names: names.into(), ..self }
    }
}

pub(super) struct Process {
    pub(super) name: Name,
    pub(super) phase: usize,
    pub(super) value: Opaque,
    /// How many names it has made. Processes that differ only here differ only in what the names
    /// to come are called, so this is no part of the atom.
    pub(super) made: u32,
    /// Covers its own name too.
    pub(super) atom: Atom,
    /// Tells it from every other part that was made.
    pub(super) serial: u64,
    /// Whether it has been seen with a step that is not quiet.
    pub(super) is_loud: Cell<bool>,
}

/// An entry of one of the store's collections.
pub(super) struct Entry {
    pub(super) location: Location,
    pub(super) atom: Atom,
    /// How many of its names, from the first, a process gets by reading it.
    pub(super) held: usize,
    /// Once it has been looked at: if it is a queue, what is around that, and its oldest item.
    pub(super) queue: OnceCell<Option<(Digest, Option<Digest>)>>,
}

pub(super) struct Store {
    pub(super) value: Opaque,
    /// All of it but the entries.
    pub(super) frame: Rc<Atom>,
    layout: u64,
    /// Sorted by location.
    pub(super) entries: Box<[Rc<Entry>]>,
    /// The positions of the entries that have names in them.
    pub(super) named: Box<[u32]>,
    /// The sum of the shapes of the others.
    pub(super) nameless: Digest,
    pub(super) digest: Digest,
    pub(super) serial: u64,
    /// The next step of each process that was looked at here, by its serial number, and the
    /// generation of the stepper's memory that those belong to.
    pub(super) sights: RefCell<(u32, QuickMap<u64, Rc<Sight>>)>,
}

impl Store {
    pub(super) fn entry(&self, location: Location) -> Option<&Rc<Entry>> {
        let position = self.entries.binary_search_by_key(&location, |entry| entry.location).ok()?;
        Some(&self.entries[position])
    }

    /// A bit for each collection with an entry that `other` does not have.
    pub(super) fn collections_unlike(&self, other: &Self) -> u64 {
        let is_shared = |entry: &Entry| {
            other.entry(entry.location).is_some_and(|it| it.atom.digest == entry.atom.digest)
        };
        watch::collections(self.entries.iter().filter(|it| !is_shared(it)).map(|it| &it.location))
    }

    /// Whether a split store has the same collections in the same order.
    pub(super) fn has_layout_of(&self, split: &Split) -> bool {
        self.layout == split.layout
    }

    /// Whether another store has the same collections in the same order.
    pub(super) fn is_laid_out_as(&self, other: &Self) -> bool {
        self.layout == other.layout
    }

    /// Whether a split store differs from this one in its entries at most.
    pub(super) fn has_frame_of(&self, split: &Split) -> bool {
        self.frame.digest == Atom::digest_of(split.frame.0, &split.frame.1)
    }
}

/// The parts that were made lately. It may be emptied at any time, since parts are compared by
/// their digests.
#[derive(Default)]
pub(super) struct Parts {
    processes: QuickMap<(Digest, u32), Rc<Process>>,
    entries: QuickMap<Digest, Rc<Entry>>,
    stores: QuickMap<Digest, Rc<Store>>,
    serial: u64,
    /// A rough measure of the memory that it holds on to.
    weight: usize,
}

/// The bytes that a part is taken to keep alive besides those that are counted.
const BYTES_OF_A_PART: usize = 400;

impl Parts {
    pub(super) fn bytes(&self) -> usize {
        self.weight
    }

    pub(super) fn clear(&mut self) {
        *self = Self { serial: self.serial, ..Self::default() };
    }

    /// A process that has `made` so many names. With a `model`, its shape is that of its canonical form.
    pub(super) fn process(
        &mut self,
        model: Option<&dyn Model>,
        phase: usize,
        name: Name,
        value: Opaque,
        made: u32,
    ) -> Rc<Process> {
        let words = digest::words();
        let shape_of = |value: &Opaque| {
            digest::shape(|digester| {
                ("process", phase, name).hash(digester);
                value.hash_into(digester);
            })
        };
        let canonical = |model: &dyn Model| match watch::unwatched(|| model.canonical(&value)) {
            Some(whole) => Some(shape_of(&whole)),
            None => model.binders().renaming(|| shape_of(&value)),
        };
        let atom = Atom::new(shape_of(&value));
        let process = self.processes.entry((atom.digest, made)).or_insert_with(|| {
            let (atom, value) = (atom.seen_as(model.and_then(canonical)), value.clone());
            self.serial += 1;
            self.weight += BYTES_OF_A_PART + 8 * (digest::words() - words) as usize;
            let (serial, is_loud) = (self.serial, Cell::new(false));
            Rc::new(Process { name, phase, value, made, atom, serial, is_loud })
        });
        Rc::clone(process)
    }

    /// The entries for some `pieces` of a stamped store.
    pub(super) fn entries(
        &mut self,
        model: &dyn Model,
        store: &Opaque,
        pieces: Vec<Piece>,
    ) -> Vec<Rc<Entry>> {
        let canonical = model.binders().renaming(|| self.split_anew(model, store, &pieces));
        let mut canonical = canonical.unwrap_or_default();
        let entry = |Piece { location, shape, names, held }: Piece| {
            let atom = Atom::new((shape, names));
            let entry = self.entries.entry(atom.digest).or_insert_with(|| {
                self.weight += BYTES_OF_A_PART / 2 + 8 * atom.names.len();
                let atom = atom.seen_as(canonical.remove(&location));
                Rc::new(Entry { location, atom, held, queue: OnceCell::new() })
            });
            Rc::clone(entry)
        };
        pieces.into_iter().map(entry).collect()
    }

    /// Takes the shapes of those `pieces` once more that are not known yet.
    fn split_anew(
        &self,
        model: &dyn Model,
        store: &Opaque,
        pieces: &[Piece],
    ) -> QuickMap<Location, (Digest, Vec<u64>)> {
        let is_new =
            |it: &&Piece| !self.entries.contains_key(&Atom::digest_of(it.shape, &it.names));
        let mut new: Vec<Location> = pieces.iter().filter(is_new).map(|it| it.location).collect();
        new.sort_unstable();
        let split = (!new.is_empty()).then(|| model.split(store, Wanted::Only(new)));
        let pieces = split.into_iter().flat_map(|split| split.pieces);
        pieces.map(|piece| (piece.location, (piece.shape, piece.names))).collect()
    }

    /// A store, looked at in full. Unless it `is_watched`, it is all frame.
    pub(super) fn store(
        &mut self,
        model: &dyn Model,
        value: Opaque,
        is_watched: bool,
    ) -> Rc<Store> {
        let copy = watch::stamping(None, || is_watched.then(|| model.copy_store(&value)));
        let Some(value) = copy else {
            let frame = Atom::new(digest::shape(|digester| value.hash_into(digester)));
            return self.intern(frame.digest, value, Rc::new(frame), 0, Vec::new);
        };
        let split = model.split(&value, Wanted::All);
        let canonical =
            model.binders().renaming(|| model.split(&value, Wanted::Only(Vec::new())).frame);
        let frame = Rc::new(Atom::new(split.frame).seen_as(canonical));
        let entries = self.entries(model, &value, split.pieces);
        let digest = entries.iter().fold(frame.digest, |sum, entry| sum + entry.atom.digest);
        self.intern(digest, value, frame, split.layout, || entries)
    }

    /// The store `value`, which differs from `old` only at the sorted locations `touched`, where
    /// it has `entries`.
    pub(super) fn changed_store(
        &mut self,
        old: &Store,
        value: Opaque,
        touched: &[Location],
        mut entries: Vec<Rc<Entry>>,
    ) -> Rc<Store> {
        let replaced = touched.iter().filter_map(|&location| old.entry(location));
        let digest = replaced.fold(old.digest, |sum, entry| sum - entry.atom.digest);
        let digest = entries.iter().fold(digest, |sum, entry| sum + entry.atom.digest);
        self.intern(digest, value, Rc::clone(&old.frame), old.layout, || {
            let is_kept = |entry: &&Rc<Entry>| touched.binary_search(&entry.location).is_err();
            entries.extend(old.entries.iter().filter(is_kept).cloned());
            entries
        })
    }

    fn intern(
        &mut self,
        digest: Digest,
        value: Opaque,
        frame: Rc<Atom>,
        layout: u64,
        entries: impl FnOnce() -> Vec<Rc<Entry>>,
    ) -> Rc<Store> {
        let store = self.stores.entry(digest).or_insert_with(|| {
            let mut entries = entries();
            entries.sort_by_key(|entry| entry.location);
            let (mut named, mut nameless) = (Vec::new(), Digest::default());
            for (position, entry) in entries.iter().enumerate() {
                match entry.atom.names.is_empty() {
                    true => nameless = nameless + entry.atom.shape,
                    false => named.push(position as u32),
                }
            }
            self.serial += 1;
            self.weight += 3 * BYTES_OF_A_PART + 24 * entries.len();
            let (entries, named, serial) = (entries.into(), named.into(), self.serial);
            let sights = RefCell::default();
            Rc::new(Store {
                value,
                frame,
                layout,
                entries,
                named,
                nameless,
                digest,
                serial,
                sights,
            })
        });
        Rc::clone(store)
    }
}
