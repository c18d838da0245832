//! The persistent radix tree behind tables.
//!
//! Names are dense and mostly recent, so a lookup is a few array accesses into nodes that are
//! still in cache, with no comparison, hashing or rebalancing.

use crate::node::Node as Shared;

const LEAF_BITS: u32 = 4;
const BRANCH_BITS: u32 = 5;
const LEAF: usize = 1 << LEAF_BITS;
const BRANCH: usize = 1 << BRANCH_BITS;

/// Slots, and a bit for each that is in use.
#[derive(Clone)]
pub(super) struct Slots<T, const N: usize> {
    used: u32,
    items: [T; N],
}

#[derive(Clone, Default)]
pub(super) enum Node<V: 'static> {
    #[default]
    Empty,
    Leaf(Shared<Slots<Option<V>, LEAF>>),
    Branch(Shared<Slots<Node<V>, BRANCH>>),
}

#[cold]
#[inline(never)]
fn vacant_leaf<V>() -> Shared<Slots<Option<V>, LEAF>> {
    Shared::new(Slots { used: 0, items: [const { None }; LEAF] })
}

#[cold]
#[inline(never)]
fn vacant_branch<V>() -> Shared<Slots<Node<V>, BRANCH>> {
    Shared::new(Slots { used: 0, items: [const { Node::Empty }; BRANCH] })
}

/// Slot positions in a node that tells keys apart by their low `bits` bits.
#[inline(always)]
fn branch_index(key: u64, bits: u32) -> usize {
    (key >> (bits - BRANCH_BITS)) as usize % BRANCH
}

#[inline(always)]
fn leaf_index(key: u64) -> usize {
    key as usize % LEAF
}

/// A tree over the keys below `1 << bits`.
#[derive(Clone)]
pub(super) struct Radix<V: 'static> {
    root: Node<V>,
    bits: u32,
}

impl<V: Clone> Radix<V> {
    pub(super) fn new() -> Self {
        Self { root: Node::Empty, bits: LEAF_BITS }
    }

    #[inline(always)]
    fn covers(&self, key: u64) -> bool {
        key.checked_shr(self.bits).unwrap_or(0) == 0
    }

    #[inline]
    pub(super) fn get(&self, key: u64) -> Option<&V> {
        if !self.covers(key) {
            return None;
        }
        let (mut node, mut bits) = (&self.root, self.bits);
        loop {
            match node {
                Node::Empty => return None,
                Node::Leaf(leaf) => return leaf.items[leaf_index(key)].as_ref(),
                Node::Branch(branch) => node = &branch.items[branch_index(key, bits)],
            }
            bits -= BRANCH_BITS;
        }
    }

    /// The leaf that holds `key`, made unique, if there is one.
    #[inline]
    fn leaf_mut(&mut self, key: u64) -> Option<&mut Slots<Option<V>, LEAF>> {
        if !self.covers(key) {
            return None;
        }
        let (mut node, mut bits) = (&mut self.root, self.bits);
        loop {
            match node {
                Node::Empty => return None,
                Node::Leaf(leaf) => return Some(Shared::make_mut(leaf)),
                Node::Branch(branch) => {
                    node = &mut Shared::make_mut(branch).items[branch_index(key, bits)]
                }
            }
            bits -= BRANCH_BITS;
        }
    }

    #[inline]
    pub(super) fn get_mut(&mut self, key: u64) -> Option<&mut V> {
        self.leaf_mut(key)?.items[leaf_index(key)].as_mut()
    }

    #[cold]
    fn widen(&mut self) {
        if !matches!(self.root, Node::Empty) {
            let mut branch = vacant_branch();
            let slots = Shared::make_mut(&mut branch);
            slots.used = 1;
            slots.items[0] = std::mem::take(&mut self.root);
            self.root = Node::Branch(branch);
        }
        self.bits += BRANCH_BITS;
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, key: u64, value: V) -> Option<V> {
        // The descent does not see the value, so the caller builds it right in its slot.
        self.slot_for(key).replace(value)
    }

    /// The slot for `key`, made unique and marked as used.
    #[inline(never)]
    fn slot_for(&mut self, key: u64) -> &mut Option<V> {
        while !self.covers(key) {
            self.widen();
        }
        let (mut node, mut bits) = (&mut self.root, self.bits);
        loop {
            match node {
                Node::Empty if bits == LEAF_BITS => *node = Node::Leaf(vacant_leaf()),
                Node::Empty => *node = Node::Branch(vacant_branch()),
                Node::Leaf(leaf) => {
                    let leaf = Shared::make_mut(leaf);
                    leaf.used |= 1 << leaf_index(key);
                    return &mut leaf.items[leaf_index(key)];
                }
                Node::Branch(branch) => {
                    let branch = Shared::make_mut(branch);
                    branch.used |= 1 << branch_index(key, bits);
                    node = &mut branch.items[branch_index(key, bits)];
                    bits -= BRANCH_BITS;
                }
            }
        }
    }

    /// Removes the value under `key`, and says whether that left its leaf empty.
    #[inline(always)]
    pub(super) fn remove(&mut self, key: u64) -> Option<(V, bool)> {
        let leaf = self.leaf_mut(key)?;
        let value = leaf.items[leaf_index(key)].take()?;
        leaf.used &= !(1 << leaf_index(key));
        Some((value, leaf.used == 0))
    }

    /// Frees the nodes on the way to `key` that hold nothing.
    #[inline(never)]
    pub(super) fn prune(&mut self, key: u64) {
        fn prune<V: Clone>(node: &mut Node<V>, key: u64, bits: u32) -> bool {
            let unused = match node {
                Node::Empty => true,
                Node::Leaf(leaf) => leaf.used == 0,
                Node::Branch(branch) => {
                    let (branch, index) = (Shared::make_mut(branch), branch_index(key, bits));
                    if prune(&mut branch.items[index], key, bits - BRANCH_BITS) {
                        branch.used &= !(1 << index);
                    }
                    branch.used == 0
                }
            };
            if unused {
                *node = Node::Empty;
            }
            unused
        }
        prune(&mut self.root, key, self.bits);
    }

    /// Whether two keys share a leaf.
    #[inline(always)]
    pub(super) fn are_neighbours(left: u64, right: u64) -> bool {
        left >> LEAF_BITS == right >> LEAF_BITS
    }

    /// The entries, in the order of their keys.
    pub(super) fn iter(&self) -> impl Iterator<Item = (u64, &V)> {
        let used = |node: &Node<V>| match node {
            Node::Empty => 0,
            Node::Leaf(leaf) => leaf.used,
            Node::Branch(branch) => branch.used,
        };
        // Each node being walked, the high bits of its keys, and its slots yet to be visited.
        let mut path = vec![(&self.root, 0, used(&self.root))];
        std::iter::from_fn(move || {
            loop {
                let (node, prefix, left) = path.last_mut()?;
                if *left == 0 {
                    path.pop();
                    continue;
                }
                let index = left.trailing_zeros() as usize;
                *left &= *left - 1;
                match *node {
                    Node::Empty => {}
                    Node::Leaf(leaf) => {
                        return Some((
                            *prefix << LEAF_BITS | index as u64,
                            leaf.items[index].as_ref()?,
                        ));
                    }
                    Node::Branch(branch) => {
                        let (child, prefix) =
                            (&branch.items[index], *prefix << BRANCH_BITS | index as u64);
                        path.push((child, prefix, used(child)));
                    }
                }
            }
        })
    }
}
