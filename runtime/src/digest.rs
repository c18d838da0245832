//! 128-bit digests of values, by which the explorer recognises states.
//!
//! Every shared node is digested by itself, so that the digest of a large one, such as the
//! program text inside a closure, can be remembered.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};

use crate::node::{Node, Weak};
use crate::stack;

/// A node with several owners is remembered if it took this many words to digest.
const WORTH_REMEMBERING: u64 = 24;
/// So is any node that took this many: the rest of a long list may get more owners later.
const ALWAYS_REMEMBERED: u64 = 256;

/// Stands for a value. Not proof against values that are made to collide.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Digest([u64; 2]);

impl Digest {
    pub(crate) fn of<T: Hash + ?Sized>(value: &T) -> Self {
        let mut digester = Digester::default();
        value.hash(&mut digester);
        digester.digest()
    }
}

/// A quick hash map for keys that no user chooses.
pub(crate) type QuickMap<K, V> = HashMap<K, V, BuildHasherDefault<Digester>>;

/// Each word goes through a bijection of the whole state, so nothing that was written is lost.
pub(crate) struct Digester {
    state: u128,
    words: u64,
}

impl Default for Digester {
    #[inline]
    fn default() -> Self {
        Self { state: 0x243f_6a88_85a3_08d3_1319_8a2e_0370_7344, words: 0 }
    }
}

#[inline(always)]
fn mix(state: u128) -> u128 {
    let product = state.wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
    product ^ (product >> 64)
}

impl Digester {
    #[inline]
    pub(crate) fn digest(self) -> Digest {
        WORDS.set(WORDS.get() + self.words);
        let state = mix(self.state ^ u128::from(self.words));
        Digest([state as u64, (state >> 64) as u64])
    }
}

macro_rules! write_as_word {
    ($($method:ident $type:ty),*) => {$(
        #[inline]
        fn $method(&mut self, value: $type) {
            self.write_u64(value as u64);
        }
    )*};
}

impl Hasher for Digester {
    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.state = mix(self.state ^ u128::from(word));
        self.words += 1;
    }

    write_as_word!(write_u8 u8, write_u16 u16, write_u32 u32, write_usize usize);

    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks();
        words.iter().for_each(|&word| self.write_u64(u64::from_le_bytes(word)));
        // The leading 1 keeps zero bytes from going unnoticed.
        self.write_u64(rest.iter().fold(1, |word, &byte| word << 8 | u64::from(byte)));
    }

    #[inline]
    fn finish(&self) -> u64 {
        mix(self.state) as u64
    }
}

/// Digests by address. The weak pointer keeps the address from being used again, and makes
/// `Node::make_mut` move a node that it changes, yet it lets the node's contents be freed.
#[derive(Default)]
struct Memory {
    digests: QuickMap<usize, (Digest, Weak)>,
    /// The size at which dead nodes are next forgotten.
    sweep_at: usize,
}

thread_local! {
    static MEMORY: RefCell<Option<Memory>> = const { RefCell::new(None) };
    static WORDS: Cell<u64> = const { Cell::new(0) };
    /// How many of `WORDS` lay in nodes that are now remembered.
    static SPARED: Cell<u64> = const { Cell::new(0) };
}

/// How many words this thread has digested: a measure of time that is the same on every run.
pub(crate) fn words() -> u64 {
    WORDS.get()
}

/// Runs `body`, remembering the digests of large nodes meanwhile.
pub(crate) fn remembering<R>(body: impl FnOnce() -> R) -> R {
    struct Restore(Option<Memory>);
    impl Drop for Restore {
        fn drop(&mut self) {
            MEMORY.set(self.0.take());
        }
    }
    let _outer = Restore(MEMORY.replace(Some(Memory::default())));
    body()
}

#[inline(never)]
fn recall(address: usize) -> Option<Digest> {
    MEMORY.with_borrow(|memory| Some(memory.as_ref()?.digests.get(&address)?.0))
}

#[inline(never)]
fn remember(node: Weak, digest: Digest, words: u64) {
    MEMORY.with_borrow_mut(|memory| {
        let Some(Memory { digests, sweep_at }) = memory else { return };
        if digests.len() >= *sweep_at {
            digests.retain(|_, (_, node)| node.strong_count() > 0);
            *sweep_at = (2 * digests.len()).max(digests.capacity() / 2).max(1024);
        }
        digests.insert(node.as_ptr().addr(), (digest, node));
        SPARED.set(SPARED.get() + words);
    });
}

fn digest_shared<T: Hash + 'static>(pointer: &Node<T>) -> Digest {
    if Node::weak_count(pointer) > 0
        && let Some(digest) = recall(Node::as_ptr(pointer).addr())
    {
        return digest;
    }
    let before = WORDS.get() - SPARED.get();
    let digest = stack::deeper_unlimited(|| Digest::of::<T>(pointer));
    let words = WORDS.get() - SPARED.get() - before;
    if words >= if Node::strong_count(pointer) > 1 { WORTH_REMEMBERING } else { ALWAYS_REMEMBERED }
    {
        remember(Node::downgrade(pointer), digest, words);
    }
    digest
}

/// Hashes what a `Ref` points to.
#[inline]
pub(crate) fn hash_shared<T: Hash + 'static, H: Hasher>(pointer: &Node<T>, state: &mut H) {
    let Digest([low, high]) = digest_shared(pointer);
    state.write_u64(low);
    state.write_u64(high);
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::{List, Ref};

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
}
