//! 128-bit digests of values, by which the explorer recognises states.
//!
//! Every shared node is digested by itself, so that the digest of a large one, such as the
//! program text inside a closure, can be remembered. The *shape* of a value is its digest with
//! the names in it numbered in the order in which they occur.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::ops::{Add, Sub};
use std::rc::Rc;

use xxhash_rust::xxh3::xxh3_128;

use crate::node::{Node, Weak};
use crate::stack;

/// A node with several owners is remembered if it took this many words to digest.
const WORTH_REMEMBERING: u64 = 24;
/// So is any node that took this many: the rest of a long list may get more owners later.
const ALWAYS_REMEMBERED: u64 = 256;
/// Names from this one up are constants, which a shape leaves as they are.
pub(crate) const FIRST_CONSTANT_NAME: u64 = 1 << 24;

/// Stands for a value. Not proof against values that are made to collide.
/// The sum of digests stands for a multiset of values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Digest(u64, u64);

impl Digest {
    pub(crate) fn of<T: Hash + ?Sized>(value: &T) -> Self {
        let mut digester = Digester::default();
        value.hash(&mut digester);
        digester.digest()
    }

    /// Half of it.
    pub(crate) fn short(self) -> u64 {
        self.0
    }
}

impl Add for Digest {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0), self.1.wrapping_add(other.1))
    }
}

impl Sub for Digest {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0), self.1.wrapping_sub(other.1))
    }
}

/// Scrambles two words into one.
#[inline]
pub(crate) fn mix(left: u64, right: u64) -> u64 {
    let product =
        u128::from(left ^ 0x243f_6a88_85a3_08d3) * u128::from(right ^ 0x9e37_79b9_7f4a_7c15);
    product as u64 ^ (product >> 64) as u64
}

/// A quick hash map for keys that no user chooses.
pub(crate) type QuickMap<K, V> = HashMap<K, V, BuildHasherDefault<QuickHasher>>;

#[derive(Default)]
pub(crate) struct QuickHasher(u64);

/// The methods of a `Hasher` that takes everything as 64-bit words.
macro_rules! write_as_words {
    ($($method:ident $type:ty),*) => {
        $(#[inline]
        fn $method(&mut self, value: $type) {
            self.write_u64(value as u64);
        })*

        #[inline]
        fn write(&mut self, bytes: &[u8]) {
            let (words, rest) = bytes.as_chunks();
            words.iter().for_each(|&word| self.write_u64(u64::from_le_bytes(word)));
            // The leading 1 keeps zero bytes from going unnoticed.
            self.write_u64(rest.iter().fold(1, |word, &byte| word << 8 | u64::from(byte)));
        }
    };
}

impl Hasher for QuickHasher {
    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.0 = mix(self.0, word);
    }

    write_as_words!(write_u32 u32, write_usize usize);

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

const BLOCK: usize = 16;

/// Gathers words for XXH3. A full block is replaced by its digest, which keeps this small enough
/// to have one on the stack for each level of a deep value.
pub(crate) struct Digester {
    block: [[u8; 8]; BLOCK],
    filled: usize,
    words: u64,
}

impl Default for Digester {
    #[inline]
    fn default() -> Self {
        Self { block: [[0; 8]; BLOCK], filled: 0, words: 0 }
    }
}

impl Digester {
    #[inline(never)]
    fn block_digest(&self) -> Digest {
        let digest = xxh3_128(self.block[..self.filled].as_flattened());
        Digest(digest as u64, (digest >> 64) as u64)
    }

    #[inline]
    pub(crate) fn digest(&mut self) -> Digest {
        WORDS.set(WORDS.get() + self.words);
        self.write_u64(self.words);
        self.block_digest()
    }
}

impl Hasher for Digester {
    #[inline]
    fn write_u64(&mut self, word: u64) {
        if self.filled >= BLOCK {
            let Digest(low, high) = self.block_digest();
            (self.block[0], self.block[1], self.filled) =
                (low.to_le_bytes(), high.to_le_bytes(), 2);
        }
        self.block[self.filled] = word.to_le_bytes();
        self.filled += 1;
        self.words += 1;
    }

    write_as_words!(write_u8 u8, write_u16 u16, write_u32 u32, write_usize usize);

    fn finish(&self) -> u64 {
        self.block_digest().short()
    }
}

/// The names met so far in the value whose shape is being taken.
#[derive(Default)]
struct Numbering {
    names: Vec<u64>,
    /// The position of each name after the first `FEW_NAMES`.
    positions: QuickMap<u64, usize>,
    /// The shapes of large nodes with names in them, by address. They hold for this value alone.
    nodes: QuickMap<usize, Digest>,
    /// For [`translated`]: the word for each name, in place of its position.
    translation: Option<Translation>,
}

type Translation = Rc<dyn Fn(u64) -> u64>;

const FEW_NAMES: usize = 16;

impl Numbering {
    fn position(&mut self, name: u64) -> usize {
        let next = self.names.len();
        let position = match self.names.iter().take(FEW_NAMES).position(|&known| known == name) {
            Some(position) => position,
            None if next < FEW_NAMES => next,
            None => *self.positions.entry(name).or_insert(next),
        };
        if position == next {
            self.names.push(name);
        }
        position
    }
}

thread_local! {
    static MEMORY: RefCell<Option<Memory>> = const { RefCell::new(None) };
    /// The memory for the other way of hashing; see `switch_memory`.
    static OTHER_MEMORY: RefCell<Option<Memory>> = const { RefCell::new(None) };
    static NUMBERING: RefCell<Option<Numbering>> = const { RefCell::new(None) };
    static WORDS: Cell<u64> = const { Cell::new(0) };
    /// How many of `WORDS` lay in nodes that are now remembered.
    static SPARED: Cell<u64> = const { Cell::new(0) };
    /// Counts names, and remembered nodes that hold some.
    static NAMES_MET: Cell<u64> = const { Cell::new(0) };
    /// Counts the calls of `do_not_remember`.
    static UNFIT_MET: Cell<u64> = const { Cell::new(0) };
    /// How many more nodes `in_full` may enter, while it runs.
    static NODES_LEFT: Cell<Option<u32>> = const { Cell::new(None) };
}

/// How many words this thread has digested: a measure of time that is the same on every run.
pub(crate) fn words() -> u64 {
    WORDS.get()
}

/// The word that stands for a name: its position while a shape is being taken, else the name.
pub(crate) fn name(name: u64) -> u64 {
    if name >= FIRST_CONSTANT_NAME {
        return name;
    }
    NAMES_MET.set(NAMES_MET.get() + 1);
    NUMBERING.with_borrow_mut(|numbering| {
        let Some(numbering) = numbering else { return name };
        let position = numbering.position(name) as u64;
        numbering.translation.as_ref().map_or(position, |translate| translate(name))
    })
}

/// The shape of what `write` hashes, and its distinct names in the order in which they occur.
pub(crate) fn shape(write: impl FnOnce(&mut Digester)) -> (Digest, Vec<u64>) {
    numbered(Numbering::default(), write)
}

/// As [`shape`], with each name replaced by its translation, and so that the order of names makes
/// no difference to tables and maps.
pub(crate) fn translated(
    translation: Translation,
    write: impl FnOnce(&mut Digester),
) -> (Digest, Vec<u64>) {
    numbered(Numbering { translation: Some(translation), ..Numbering::default() }, write)
}

/// Within [`translated`]: hashes entries as a set, if they have names. Returns whether it did.
pub(crate) fn hash_as_set<T: Hash, I: Iterator<Item = T>>(
    entries: impl FnOnce() -> I,
    state: &mut impl Hasher,
) -> bool {
    if !NUMBERING
        .with_borrow(|numbering| numbering.as_ref().is_some_and(|it| it.translation.is_some()))
    {
        return false;
    }
    let names = NAMES_MET.get();
    let sum = entries().fold(Digest::default(), |sum, entry| sum + Digest::of(&entry));
    // What has no names may be remembered, and so must be hashed in the usual way.
    (NAMES_MET.get() != names).then(|| sum.hash(state)).is_some()
}

fn numbered(numbering: Numbering, write: impl FnOnce(&mut Digester)) -> (Digest, Vec<u64>) {
    let outer = NUMBERING.replace(Some(numbering));
    let mut digester = Digester::default();
    write(&mut digester);
    (digester.digest(), NUMBERING.replace(outer).unwrap_or_default().names)
}

/// How many distinct names the shape that is being taken has so far.
pub(crate) fn names_so_far() -> usize {
    NUMBERING.with_borrow(|numbering| numbering.as_ref().map_or(0, |known| known.names.len()))
}

/// Keeps the nodes around what is being hashed from being remembered.
pub(crate) fn do_not_remember() {
    UNFIT_MET.set(UNFIT_MET.get() + 1);
}

/// Runs `body` so that every part of what it hashes is visited. Gives `None` if those are more
/// than `most_nodes` shared nodes.
pub(crate) fn in_full<R>(most_nodes: u32, body: impl FnOnce() -> R) -> Option<R> {
    let outer = NODES_LEFT.replace(Some(most_nodes + 1));
    let result = body();
    (NODES_LEFT.replace(outer) != Some(0)).then_some(result)
}

/// The digest of a part of a value, whatever is being done with the value around it.
pub(crate) fn apart<T: Hash>(part: &T) -> Digest {
    let outer = (NODES_LEFT.take(), NUMBERING.take());
    let digest = Digest::of(part);
    NODES_LEFT.set(outer.0);
    NUMBERING.set(outer.1);
    digest
}

/// Runs `body`, remembering the digests of large nodes meanwhile.
pub(crate) fn remembering<R>(body: impl FnOnce() -> R) -> R {
    struct Restore([Option<Memory>; 2]);
    impl Drop for Restore {
        fn drop(&mut self) {
            MEMORY.set(self.0[0].take());
            OTHER_MEMORY.set(self.0[1].take());
            // Only a panic leaves these set.
            NUMBERING.set(None);
            NODES_LEFT.set(None);
        }
    }
    let _outer = Restore([&MEMORY, &OTHER_MEMORY].map(|it| it.replace(Some(Memory::default()))));
    body()
}

/// Changes between two memories of digests. A node has one digest with its bound variables as they
/// are, and another up to their names.
pub(crate) fn switch_memory() {
    MEMORY.set(OTHER_MEMORY.replace(MEMORY.take()));
}

/// The digest of a node from earlier. `is_marked` says whether it may be in the memory.
#[inline(never)]
fn recall(address: usize, is_marked: bool) -> Option<Digest> {
    if let Some(left) = NODES_LEFT.get() {
        NODES_LEFT.set(Some(left.saturating_sub(1)));
        return (left <= 1).then(Digest::default);
    }
    let remembered = MEMORY.with_borrow(|memory| {
        let node = memory.as_ref().filter(|_| is_marked)?.nodes.get(&address)?;
        Some((node.digest, node.has_names))
    });
    if let Some((digest, false)) = remembered {
        return Some(digest);
    }
    let digest = NUMBERING.with_borrow(|numbering| match numbering {
        Some(numbering) => numbering.nodes.get(&address).copied(),
        None => remembered.map(|(digest, _)| digest),
    })?;
    NAMES_MET.set(NAMES_MET.get() + 1);
    Some(digest)
}

/// Digests by address. The weak pointer keeps the address from being used again, and makes
/// `Node::make_mut` move a node that it changes, yet it lets the node's contents be freed.
#[derive(Default)]
struct Memory {
    nodes: QuickMap<usize, Remembered>,
    /// The size at which dead nodes are next forgotten.
    sweep_at: usize,
}

struct Remembered {
    digest: Digest,
    /// Without names, its digest is also its shape.
    has_names: bool,
    node: Weak,
}

/// Keeps the digest of a node, or its shape until the value around it is done.
#[inline(never)]
fn remember(remembered: Remembered, words: u64) {
    let address = remembered.node.as_ptr().addr();
    let is_shape = NUMBERING.with_borrow_mut(|numbering| {
        let numbering = numbering.as_mut().filter(|_| remembered.has_names);
        numbering.map(|numbering| numbering.nodes.insert(address, remembered.digest)).is_some()
    });
    MEMORY.with_borrow_mut(|memory| {
        let Some(Memory { nodes, sweep_at }) = memory else { return };
        SPARED.set(SPARED.get() + words);
        if is_shape {
            return;
        }
        if nodes.len() >= *sweep_at {
            nodes.retain(|_, remembered| remembered.node.strong_count() > 0);
            *sweep_at = (2 * nodes.len()).max(nodes.capacity() / 2).max(1024);
        }
        nodes.insert(address, remembered);
    });
}

fn digest_shared<T: Hash + 'static>(pointer: &Node<T>) -> Digest {
    if let Some(digest) = recall(Node::as_ptr(pointer).addr(), Node::weak_count(pointer) > 0) {
        return digest;
    }
    let (before, names, unfit) = (WORDS.get() - SPARED.get(), NAMES_MET.get(), UNFIT_MET.get());
    let digest = stack::deeper_unlimited(|| Digest::of::<T>(pointer));
    let words = WORDS.get() - SPARED.get() - before;
    let enough =
        if Node::strong_count(pointer) > 1 { WORTH_REMEMBERING } else { ALWAYS_REMEMBERED };
    if words >= enough && UNFIT_MET.get() == unfit && NODES_LEFT.get().is_none() {
        let (has_names, node) = (NAMES_MET.get() != names, Node::downgrade(pointer));
        remember(Remembered { digest, has_names, node }, words);
    }
    digest
}

/// Hashes what a `Ref` points to.
#[inline]
pub(crate) fn hash_shared<T: Hash + 'static, H: Hasher>(pointer: &Node<T>, state: &mut H) {
    digest_shared(pointer).hash(state);
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::{List, Name, Ref};

    #[test]
    fn near_values_have_different_digests() {
        let mut seen = HashSet::new();
        for left in 0..64 {
            for right in 0..64 {
                assert!(seen.insert(Digest::of(&(1u64 << left, 1u64 << right))));
            }
        }
        for length in 0..40 {
            assert!(seen.insert(Digest::of(&"\0".repeat(length))));
        }
    }

    #[test]
    fn a_remembered_node_is_digested_once_and_alike() {
        let long: List<i64> = (0..100_000).collect();
        let plain = Digest::of(&long);
        remembering(|| {
            assert_eq!(Digest::of(&long), plain);
            let before = words();
            assert_eq!(Digest::of(&long), plain);
            assert!(words() - before < 2 * ALWAYS_REMEMBERED);
        });
    }

    #[test]
    fn a_node_changed_in_place_gets_a_new_digest() {
        remembering(|| {
            let mut node = Ref::new(vec![(0u8, 0u8); 1000]);
            let before = Digest::of(&node);
            Ref::make_mut(&mut node)[500].0 = 1;
            assert_ne!(Digest::of(&node), before);
        });
    }

    #[test]
    fn sharing_does_not_take_exponential_time() {
        #[derive(Hash)]
        struct Tree(Option<(Ref<Tree>, Ref<Tree>)>);
        let tower = |height| {
            let twice = |tree: Ref<Tree>, _| Ref::new(Tree(Some((tree.clone(), tree))));
            (0..height).fold(Ref::new(Tree(None)), twice)
        };
        remembering(|| assert_ne!(Digest::of(&tower(200)), Digest::of(&tower(201))));
    }

    #[test]
    fn a_shape_tells_which_names_are_equal_and_no_more() {
        let of = |names: [u64; 3]| {
            let list: List<Name> = names.repeat(200).into_iter().map(Name).collect();
            // This remembers nodes with their names in them, which the shape must not use.
            Digest::of(&list);
            shape(|digester| list.hash(digester))
        };
        remembering(|| {
            assert_eq!(of([7, 3, 7]).1, [7, 3]);
            assert_eq!(of([7, 3, 7]).0, of([1, 2, 1]).0);
            assert_ne!(of([7, 3, 7]).0, of([7, 3, 3]).0);
        });
    }
}
