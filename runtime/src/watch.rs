//! Lets the explorer see what a step does with the standard collections in its store.
//!
//! The explorer clones the store under [`stamping`], which gives each table, map and array that
//! the clone reaches a new identity, its [`Stamp`]. Collections derived from it keep the stamp,
//! and report here which keys are used. A plain run has no stamps, so it only ever tests for one.

mod binders;
mod fields;

pub use binders::Binders;
pub(crate) use fields::FIELDS;
pub use fields::{Fields, use_fields};

use std::cell::{Cell, RefCell};
use std::hash::{Hash, Hasher};
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::digest::{self, Digest, Digester};
use crate::local::Local;

/// How many threads are exploring. Hooks that have no stamp to test look here first.
static EXPLORERS: AtomicUsize = AtomicUsize::new(0);

/// A store's collections beyond this many are not watched, and are part of its frame.
const MOST_COLLECTIONS: u32 = FIELDS;
/// An entry that has more shared nodes than this around its queue does not count as a queue.
const MOST_NODES_AROUND_A_QUEUE: u32 = 8;

/// Which copy of a store a collection stems from, and which of its collections it is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Stamp(u64);

/// A key of a collection.
#[derive(Clone, Copy)]
pub(crate) struct Key {
    anchor: u64,
    exact: u64,
}

/// A place in the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Location {
    /// A name that is needed to find it, or else [`Location::NO_ANCHOR`].
    pub(crate) anchor: u64,
    pub(crate) collection: u32,
    pub(crate) key: u64,
}

impl Location {
    pub(crate) const NO_ANCHOR: u64 = u64::MAX;
}

/// A bit for the collection of each location.
pub(crate) fn collections<'a>(locations: impl IntoIterator<Item = &'a Location>) -> u64 {
    locations.into_iter().fold(0, |bits, location| bits | 1 << location.collection)
}

/// What was done with the watched collections since the store was stamped.
#[derive(Default)]
pub(crate) struct Seen {
    /// The places used, sorted.
    pub(crate) touched: Vec<Location>,
    /// A bit for each collection whose entries were counted or gone through.
    pub(crate) counted: u64,
    /// A bit for each that was gone through, or copied out of the store.
    pub(crate) listed: u64,
    /// Whether the number of a name was used.
    pub(crate) shows_name: bool,
    /// How often each [`QueueUse`] was made of any queue.
    pub(crate) queue_uses: [u32; 4],
}

impl Seen {
    /// Adds what was done with the collections afterwards.
    pub(crate) fn add(&mut self, later: Self) {
        if !later.touched.is_empty() {
            self.touched.extend(later.touched);
            self.touched.sort_unstable();
            self.touched.dedup();
        }
        self.counted |= later.counted;
        self.listed |= later.listed;
        self.shows_name |= later.shows_name;
    }
}

/// Something that is done with a queue.
#[derive(Clone, Copy)]
pub(crate) enum QueueUse {
    Push,
    Pop,
    TestEmpty,
    List,
}

/// An entry of a watched collection.
pub(crate) struct Piece {
    pub(crate) location: Location,
    pub(crate) shape: Digest,
    pub(crate) names: Vec<u64>,
    /// How many of the names, from the first, occur in its value. The others are in its key only.
    pub(crate) held: usize,
}

/// An entry that consists of one queue and a small context without names.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct QueueView {
    pub(crate) context: Digest,
    pub(crate) items: Vec<Digest>,
}

/// A store, taken apart.
#[derive(Default)]
pub(crate) struct Split {
    /// The shape and the names of the *frame*: the store without the entries of its collections,
    /// and without its watched fields.
    pub(crate) frame: (Digest, Vec<u64>),
    /// Stands for the order in which the frame holds the collections.
    pub(crate) layout: u64,
    pub(crate) pieces: Vec<Piece>,
    /// The entry that was to be viewed, if it is there: `Some(None)` if it is no queue.
    pub(crate) viewed: Option<Option<QueueView>>,
}

/// Which entries to take out of a store.
#[derive(Clone, Default)]
pub(crate) enum Wanted {
    #[default]
    All,
    /// Those at these sorted locations.
    Only(Vec<Location>),
    View(Location),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Off,
    Stamping,
    /// Uses are recorded.
    Watching,
    /// The same, but keys are only counted.
    Glancing,
    Splitting,
    Viewing,
}

#[derive(Default)]
struct Log {
    seen: Seen,
    omitted: Option<Location>,
    wanted: Wanted,
    split: Split,
    queues_viewed: Vec<Vec<Digest>>,
}

thread_local! {
    static MODE: Cell<Mode> = const { Cell::new(Mode::Off) };
    /// The latest copy's number times `MOST_COLLECTIONS`, and how many stamps it has.
    static COPY: Cell<(u64, u32)> = const { Cell::new((0, 0)) };
    static USED: Cell<u64> = const { Cell::new(0) };
    static FORGED_REST: Cell<Option<usize>> = const { Cell::new(None) };
    static LOG: RefCell<Log> = RefCell::default();
}

fn in_mode<R>(mode: Mode, body: impl FnOnce() -> R) -> R {
    let outer = MODE.swap(mode);
    let result = body();
    MODE.store(outer);
    result
}

fn is_recording() -> bool {
    matches!(MODE.load(), Mode::Watching | Mode::Glancing)
}

/// Runs `body` with the hooks switched on.
pub(crate) fn exploring<R>(body: impl FnOnce() -> R) -> R {
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            EXPLORERS.fetch_sub(1, Ordering::Relaxed);
            MODE.store(Mode::Off);
            FORGED_REST.set(None);
            binders::reset();
        }
    }
    EXPLORERS.fetch_add(1, Ordering::Relaxed);
    let _leave = Leave;
    body()
}

/// Whether any thread is exploring.
#[inline(always)]
pub(crate) fn is_on() -> bool {
    EXPLORERS.load(Ordering::Relaxed) != 0
}

/// Stamps the collections that `copy` clones, and leaves the `omitted` entry out of them.
/// Earlier stamps lose their meaning.
pub(crate) fn stamping<R>(omitted: Option<Location>, copy: impl FnOnce() -> R) -> R {
    COPY.set((COPY.get().0 + u64::from(MOST_COLLECTIONS), 0));
    LOG.with_borrow_mut(|log| (log.seen, log.omitted) = (Seen::default(), omitted));
    in_mode(Mode::Stamping, copy)
}

/// Records what `body` does with the stamped collections.
pub(crate) fn watching<R>(body: impl FnOnce() -> R) -> R {
    in_mode(Mode::Watching, body)
}

/// As [`watching`], without a list of the keys, for any number of steps.
pub(crate) fn glancing<R>(body: impl FnOnce() -> R) -> R {
    in_mode(Mode::Glancing, body)
}

/// Runs `body` unrecorded.
pub(crate) fn unwatched<R>(body: impl FnOnce() -> R) -> R {
    in_mode(Mode::Off, body)
}

/// Runs `body`, in which a pop leaves a queue with `length` copies of the item that it took.
pub(crate) fn forging_rest<R>(length: Option<usize>, body: impl FnOnce() -> R) -> R {
    FORGED_REST.set(length);
    let result = body();
    FORGED_REST.set(None);
    result
}

/// What has been recorded, which is then forgotten.
pub(crate) fn take_seen() -> Seen {
    let mut seen = LOG.with_borrow_mut(|log| std::mem::take(&mut log.seen));
    seen.touched.sort_unstable();
    seen.touched.dedup();
    seen
}

/// A bit for each collection that was used under watch since this was last asked.
#[inline]
pub(crate) fn take_used() -> u64 {
    USED.take()
}

/// Takes apart the stamped store that `hash` hashes.
pub(crate) fn split(wanted: Wanted, hash: impl FnOnce(&mut Digester)) -> Split {
    LOG.with_borrow_mut(|log| (log.wanted, log.split) = (wanted, Split::default()));
    let frame = in_mode(Mode::Splitting, || digest::shape(hash));
    Split { frame, ..LOG.with_borrow_mut(|log| std::mem::take(&mut log.split)) }
}

impl Key {
    pub(crate) fn name(name: u64) -> Self {
        let is_constant = name >= digest::FIRST_CONSTANT_NAME;
        Self { anchor: if is_constant { Location::NO_ANCHOR } else { name }, exact: name }
    }

    pub(crate) fn index(index: u64) -> Self {
        Self { anchor: Location::NO_ANCHOR, exact: index }
    }

    pub(crate) fn of<K: Hash>(key: &K) -> Self {
        let (shape, names) = binders::as_written(|| digest::shape(|digester| key.hash(digester)));
        let anchor = names.first().copied().unwrap_or(Location::NO_ANCHOR);
        Self { anchor, exact: Digest::of(&(shape, names)).short() }
    }

    /// Whether this is the key of a location whose `key` is given.
    pub(crate) fn is(self, key: u64) -> bool {
        self.exact == key
    }

    fn within(self, collection: u32) -> Location {
        Location { anchor: self.anchor, collection, key: self.exact }
    }
}

/// Reports that one key of a collection is read or written.
fn touch(collection: u32, key: &dyn Fn() -> Key) {
    if is_recording() {
        USED.set(USED.get() | 1 << collection);
    }
    if MODE.load() == Mode::Watching {
        let location = key().within(collection);
        LOG.with_borrow_mut(|log| log.seen.touched.push(location));
    }
}

impl Stamp {
    /// Whether the collection may be watched.
    #[inline(always)]
    pub(crate) fn is_set(self) -> bool {
        self.0 != 0
    }

    /// Its number among the collections of the latest copy, if it is one of them.
    fn collection(self) -> Option<u32> {
        let (first, count) = COPY.get();
        self.0.checked_sub(first).filter(|&index| index < count.into()).map(|index| index as u32)
    }

    /// While a store is being stamped: what `copy` makes of a new stamp, and of the key that it
    /// must leave out.
    #[cold]
    pub(crate) fn issue<R>(copy: impl FnOnce(Self, Option<u64>) -> R) -> Option<R> {
        let (first, count) = COPY.get();
        if MODE.load() != Mode::Stamping || count == MOST_COLLECTIONS {
            return None;
        }
        COPY.set((first, count + 1));
        let omitted = LOG.with_borrow(|log| log.omitted).filter(|at| at.collection == count);
        Some(unwatched(|| copy(Self(first + u64::from(count)), omitted.map(|at| at.key))))
    }

    /// Reports that one key of the collection is read or written.
    #[cold]
    #[inline(never)]
    pub(crate) fn touch(self, key: &dyn Fn() -> Key) {
        self.collection().into_iter().for_each(|collection| touch(collection, key));
    }

    /// As [`touch`](Self::touch), for a key that is a name.
    #[cold]
    #[inline(never)]
    pub(crate) fn touch_name(self, name: u64) {
        self.touch(&|| Key::name(name));
    }

    /// As [`touch`](Self::touch), for a key that is an index.
    #[cold]
    #[inline(never)]
    pub(crate) fn touch_index(self, index: u64) {
        self.touch(&|| Key::index(index));
    }

    /// Reports that the collection's entries are counted, and, if `is_listed`, gone through.
    #[inline(always)]
    pub(crate) fn use_whole(self, is_listed: bool) {
        #[cold]
        #[inline(never)]
        fn record(stamp: Stamp, is_listed: bool) {
            let Some(collection) = stamp.collection() else { return };
            // A remembered digest would hide the collection from a later split.
            digest::do_not_remember();
            if is_recording() {
                USED.set(USED.get() | 1 << collection);
                LOG.with_borrow_mut(|log| {
                    log.seen.counted |= 1 << collection;
                    log.seen.listed |= u64::from(is_listed) << collection;
                });
            }
        }
        if self.is_set() {
            record(self, is_listed);
        }
    }

    /// While the store is being split: hashes a placeholder for the collection, and has `offer`
    /// hand over its entries. Returns whether it did.
    #[inline]
    pub(crate) fn split_off(self, state: &mut impl Hasher, offer: impl FnOnce(&Splitter)) -> bool {
        if !self.is_set() || MODE.load() != Mode::Splitting {
            return false;
        }
        let Some(collection) = self.collection() else { return false };
        digest::do_not_remember();
        state.write_u64(u64::MAX - u64::from(collection));
        LOG.with_borrow_mut(|log| {
            log.split.layout = digest::mix(log.split.layout, collection.into());
        });
        Splitter::lend(collection, offer);
        true
    }
}

/// Takes the entries of one collection.
pub(crate) struct Splitter {
    collection: u32,
    wanted: Wanted,
}

impl Splitter {
    fn lend(collection: u32, offer: impl FnOnce(&Self)) {
        let wanted = LOG.with_borrow_mut(|log| std::mem::take(&mut log.wanted));
        let splitter = Self { collection, wanted };
        // A stamped collection within an entry has been copied out of its place.
        watching(|| offer(&splitter));
        LOG.with_borrow_mut(|log| log.wanted = splitter.wanted);
    }

    /// The keys that are wanted, unless all are. To offer others does no harm.
    pub(crate) fn keys(&self) -> Option<Vec<u64>> {
        let locations = match &self.wanted {
            Wanted::All => return None,
            Wanted::Only(locations) => &locations[..],
            Wanted::View(location) => std::slice::from_ref(location),
        };
        Some(
            locations
                .iter()
                .filter(|at| at.collection == self.collection)
                .map(|at| at.key)
                .collect(),
        )
    }

    pub(crate) fn offer<K: Hash, V: Hash>(&self, key: Key, typed_key: &K, value: &V) {
        let location = key.within(self.collection);
        match &self.wanted {
            Wanted::Only(locations) if locations.binary_search(&location).is_err() => {}
            Wanted::View(wanted) if *wanted != location => {}
            Wanted::View(_) => {
                let view = view(value);
                LOG.with_borrow_mut(|log| log.split.viewed = Some(view));
            }
            _ => {
                let mut held = 0;
                let (shape, names) = digest::shape(|digester| {
                    ("entry", self.collection, value).hash(digester);
                    held = digest::names_so_far();
                    typed_key.hash(digester);
                });
                let piece = Piece { location, shape, names, held };
                LOG.with_borrow_mut(|log| log.split.pieces.push(piece));
            }
        }
    }
}

fn view<V: Hash>(value: &V) -> Option<QueueView> {
    let hash = || in_mode(Mode::Viewing, || digest::shape(|digester| value.hash(digester)));
    let context = digest::in_full(MOST_NODES_AROUND_A_QUEUE, hash);
    let queues = LOG.with_borrow_mut(|log| std::mem::take(&mut log.queues_viewed));
    let ((context, names), [items]) = (context?, <[_; 1]>::try_from(queues).ok()?);
    names.is_empty().then_some(QueueView { context, items })
}

/// Whether an entry is being viewed, so that a queue in it must call [`view_queue`].
pub(crate) fn is_viewing() -> bool {
    MODE.load() == Mode::Viewing
}

/// Takes the items of a queue in the entry that is being viewed.
#[cold]
pub(crate) fn view_queue<'a, T: Hash + 'a>(items: impl Iterator<Item = &'a T>) {
    let items = unwatched(|| items.map(digest::apart).collect());
    LOG.with_borrow_mut(|log| log.queues_viewed.push(items));
}

/// Reports a use of a queue. After a pop, returns the length that the rest must be given.
#[inline(always)]
pub(crate) fn use_queue(made: QueueUse) -> Option<usize> {
    #[cold]
    #[inline(never)]
    fn record(made: QueueUse) -> Option<usize> {
        if MODE.load() != Mode::Watching {
            return None;
        }
        LOG.with_borrow_mut(|log| {
            let count = &mut log.seen.queue_uses[made as usize];
            *count = count.saturating_add(1);
        });
        FORGED_REST.get()
    }
    if is_on() { record(made) } else { None }
}

/// Reports that the number of a name may matter, as when it is turned into text.
pub(crate) fn expose_name() {
    if MODE.load() != Mode::Off {
        digest::do_not_remember();
        LOG.with_borrow_mut(|log| log.seen.shows_name = true);
    }
}

/// Reports that the rules ask which of two values comes first, which may depend on their names.
#[inline(always)]
pub(crate) fn use_order<T: Hash>(left: &T, right: &T) {
    #[cold]
    #[inline(never)]
    fn record<T: Hash>(values: [&T; 2]) {
        let has_names = |value: &&T| !digest::shape(|digester| value.hash(digester)).1.is_empty();
        if is_recording() && values.iter().all(has_names) {
            expose_name();
        }
    }
    if is_on() {
        record([left, right]);
    }
}
