//! The sorted entries behind maps: a persistent B-tree, whose root is one short vector while they
//! are few.
//!
//! It is compiled anew for each type of map, so it is kept small: a library's tree was a tenth of
//! a language's code. A removal drops nodes that are empty and merges none, so the height is
//! logarithmic in the number of insertions.

use std::rc::Rc;

use crate::why::reports::copied;

/// What a profile says was copied, if an update finds the entries shared.
pub(super) type Copied = &'static str;

/// The most entries or children in a node.
const WIDEST: usize = 16;
/// Up to this many entries, a scan is quicker than a binary search.
const FEW: usize = 8;

/// One pointer wide, since stores are moved in and out of most calls. An empty one allocates nothing.
pub(super) struct Sorted<K, V>(Option<Rc<Node<K, V>>>);

/// No node but a root is empty.
#[derive(Clone)]
enum Node<K, V> {
    Leaf(Vec<(K, V)>),
    /// The number of entries below it, and its children.
    Branch(usize, Vec<Child<K, V>>),
}

/// A node, after a key that is at most its keys and greater than all before. The key of a first
/// child means nothing.
type Child<K, V> = (K, Rc<Node<K, V>>);

/// The position of the child in which `key` belongs.
fn child_for<K: Ord, V>(children: &[Child<K, V>], key: &K) -> usize {
    children[1..].partition_point(|(least, _)| least <= key)
}

#[inline(never)]
fn position<K: Ord, V>(entries: &[(K, V)], key: &K) -> Result<usize, usize> {
    entries.binary_search_by(|entry| entry.0.cmp(key))
}

impl<K: Ord + Clone, V: Clone> Node<K, V> {
    #[inline]
    fn len(&self) -> usize {
        match self {
            Self::Leaf(entries) => entries.len(),
            Self::Branch(count, _) => *count,
        }
    }

    #[inline(never)]
    fn get(mut self: &Self, key: &K) -> Option<&V> {
        loop {
            match self {
                Self::Leaf(entries) => return Some(&entries[position(entries, key).ok()?].1),
                Self::Branch(_, children) => self = &children[child_for(children, key)].1,
            }
        }
    }

    /// The node for writing. A copy of a leaf has room for one more entry.
    #[inline(never)]
    fn unshared(this: &mut Rc<Self>) -> &mut Self {
        if let (Self::Leaf(entries), 2..) = (&**this, Rc::strong_count(this)) {
            let mut copy = Vec::with_capacity(entries.len() + 1);
            copy.extend_from_slice(entries);
            *this = Rc::new(Self::Leaf(copy));
        }
        Rc::make_mut(this)
    }

    /// Afterwards the node may be too wide.
    fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self {
            Self::Leaf(entries) => match position(entries, &key) {
                Ok(index) => Some(std::mem::replace(&mut entries[index], (key, value)).1),
                Err(index) => {
                    entries.insert(index, (key, value));
                    None
                }
            },
            Self::Branch(count, children) => {
                let index = child_for(children, &key);
                let child = Self::unshared(&mut children[index].1);
                let old = child.insert(key, value);
                *count += usize::from(old.is_none());
                if let Some(half) = child.split() {
                    children.insert(index + 1, half);
                }
                old
            }
        }
    }

    /// Takes the second half off a node that is too wide.
    #[inline(never)]
    fn split(&mut self) -> Option<Child<K, V>> {
        let (least, half) = match self {
            Self::Leaf(entries) if entries.len() > WIDEST => {
                let half = entries.split_off(WIDEST / 2);
                entries.shrink_to_fit();
                (half[0].0.clone(), Self::Leaf(half))
            }
            Self::Branch(count, children) if children.len() > WIDEST => {
                let half = children.split_off(WIDEST / 2);
                let moved = half.iter().map(|(_, child)| child.len()).sum();
                *count -= moved;
                (half[0].0.clone(), Self::Branch(moved, half))
            }
            _ => return None,
        };
        Some((least, Rc::new(half)))
    }

    fn remove(&mut self, key: &K) -> Option<V> {
        match self {
            Self::Leaf(entries) => Some(entries.remove(position(entries, key).ok()?).1),
            Self::Branch(count, children) => {
                let index = child_for(children, key);
                let child = Self::unshared(&mut children[index].1);
                let value = child.remove(key)?;
                *count -= 1;
                if child.len() == 0 {
                    children.remove(index);
                }
                Some(value)
            }
        }
    }

    /// The entries of the leaf that has the entry of this rank, from that one on.
    #[inline(never)]
    fn run_from(mut self: &Self, mut rank: usize) -> &[(K, V)] {
        loop {
            let children = match self {
                Self::Leaf(entries) => return entries.get(rank..).unwrap_or_default(),
                Self::Branch(_, children) => children,
            };
            let has_it = |(_, child): &&Child<K, V>| {
                rank.checked_sub(child.len()).map(|later| rank = later).is_none()
            };
            let Some((_, child)) = children.iter().find(has_it) else { return &[] };
            self = child;
        }
    }
}

impl<K, V> Clone for Sorted<K, V> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<K: Ord + Clone, V: Clone> Sorted<K, V> {
    #[inline]
    pub fn new() -> Self {
        Self(None)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.as_deref().map_or(0, Node::len)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        match self.0.as_deref()? {
            Node::Leaf(few) if few.len() <= FEW => {
                few.iter().find(|entry| entry.0 == *key).map(|entry| &entry.1)
            }
            root => root.get(key),
        }
    }

    #[inline]
    pub fn insert(&mut self, key: K, value: V, what: Copied) -> Option<V> {
        if let Some(Node::Leaf(few)) = self.0.as_mut().and_then(Rc::get_mut)
            && few.len() <= FEW
            && let Some(entry) = few.iter_mut().find(|entry| entry.0 == key)
        {
            return Some(std::mem::replace(entry, (key, value)).1);
        }
        self.insert_slowly(key, value, what)
    }

    #[inline(never)]
    fn insert_slowly(&mut self, key: K, value: V, what: Copied) -> Option<V> {
        let shared = self.0.get_or_insert_with(|| Rc::new(Node::Leaf(Vec::new())));
        if Rc::strong_count(shared) > 1 {
            copied(what);
        }
        let root = Node::unshared(shared);
        let (old, count) = (root.insert(key, value), root.len());
        if let Some(half) = root.split() {
            let first = (half.0.clone(), Rc::clone(shared));
            *shared = Rc::new(Node::Branch(count, vec![first, half]));
        }
        old
    }

    #[inline(never)]
    pub fn remove(&mut self, key: &K, what: Copied) -> Option<V> {
        let shared = self.0.as_mut()?;
        if Rc::strong_count(shared) > 1 {
            // Nothing is copied for a key that is not there.
            shared.get(key)?;
            copied(what);
        }
        let value = Node::unshared(shared).remove(key);
        while let Node::Branch(_, children) = &**shared
            && let [(_, only)] = &children[..]
        {
            *shared = Rc::clone(only);
        }
        value
    }

    fn run_from(&self, rank: usize) -> &[(K, V)] {
        self.0.as_deref().map_or(&[], |root| root.run_from(rank))
    }

    /// It finds each leaf from the root, and so allocates nothing.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        let (mut run, mut next_rank) = ([].iter(), 0);
        std::iter::from_fn(move || {
            if run.len() == 0 && next_rank < self.len() {
                run = self.run_from(next_rank).iter();
                next_rank += run.len();
            }
            run.next().map(|(key, value)| (key, value))
        })
    }

    pub fn get_min(&self) -> Option<&(K, V)> {
        self.run_from(0).first()
    }

    pub fn get_max(&self) -> Option<&(K, V)> {
        self.run_from(self.len().checked_sub(1)?).first()
    }
}

impl<K: Ord + Clone, V: Clone> FromIterator<(K, V)> for Sorted<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut sorted = Self::new();
        // Nothing else holds it yet, so nothing is copied.
        entries.into_iter().for_each(|(key, value)| drop(sorted.insert_slowly(key, value, "")));
        sorted
    }
}
