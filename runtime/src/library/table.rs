//! Maps whose keys are names.

use std::fmt;
use std::hash::Hasher;

use super::radix::Radix;
use crate::data::compare_by_items;
use crate::watch::{self, Key, Stamp};
use crate::{Data, Name, Ref, digest, show};

/// A persistent map from names, made for the dense keys that `fresh` gives: Skel's `table`.
///
/// It is one pointer wide, because a store is moved in and out of every step.
pub struct Table<V: 'static>(Ref<Contents<V>>);

struct Contents<V: 'static> {
    tree: Radix<V>,
    len: usize,
    /// A key in the one leaf that may be empty. Rules often take an entry out and put it back,
    /// which should not free and rebuild the path to it.
    emptied: u64,
    stamp: Stamp,
}

/// An update clones the contents only if they are shared, and then copies the path to its entry.
impl<V: Clone> Clone for Contents<V> {
    fn clone(&self) -> Self {
        if self.len > 0 {
            crate::why::reports::copied("part of a table");
        }
        Self { tree: self.tree.clone(), ..*self }
    }
}

impl<V: Clone> Clone for Table<V> {
    #[inline]
    fn clone(&self) -> Self {
        if watch::is_on() { self.clone_watched() } else { Self(self.0.clone()) }
    }
}

impl<V: Clone> Table<V> {
    /// The empty table.
    pub fn new() -> Self {
        Self(Ref::new(Contents { tree: Radix::new(), len: 0, emptied: 0, stamp: Stamp::default() }))
    }

    /// A clone, which gets a stamp if the explorer is copying a store.
    #[cold]
    #[inline(never)]
    fn clone_watched(&self) -> Self {
        let stamped = Stamp::issue(|stamp, omitted| {
            let mut copy = Self(Ref::new(Contents { stamp, ..Contents::clone(&self.0) }));
            omitted.and_then(|key| copy.remove(Name(key)));
            copy
        });
        stamped.unwrap_or_else(|| Self(self.0.clone()))
    }

    /// Tells the explorer, if it is watching, that the entry under `key` is used.
    #[inline(always)]
    fn touch(&self, key: Name) {
        if self.0.stamp.is_set() {
            self.0.stamp.touch_name(key.0);
        }
    }

    /// The number of entries.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.stamp.use_whole(false);
        self.0.len
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value under `key`.
    #[inline]
    pub fn get(&self, key: Name) -> Option<&V> {
        self.touch(key);
        self.0.tree.get(key.0)
    }

    /// The value under `key`, for writing.
    #[inline]
    pub fn get_mut(&mut self, key: Name) -> Option<&mut V> {
        self.touch(key);
        Ref::make_mut(&mut self.0).tree.get_mut(key.0)
    }

    /// Puts `value` under `key`, and returns what was there.
    #[inline(always)]
    pub fn insert(&mut self, key: Name, value: V) -> Option<V> {
        self.touch(key);
        let contents = Ref::make_mut(&mut self.0);
        let old = contents.tree.insert(key.0, value);
        contents.len += usize::from(old.is_none());
        old
    }

    /// Removes and returns the value under `key`.
    #[inline(always)]
    pub fn remove(&mut self, key: Name) -> Option<V> {
        self.touch(key);
        let contents = Ref::make_mut(&mut self.0);
        let (value, leaf_is_empty) = contents.tree.remove(key.0)?;
        contents.len -= 1;
        if leaf_is_empty && !Radix::<V>::are_neighbours(contents.emptied, key.0) {
            let earlier = std::mem::replace(&mut contents.emptied, key.0);
            contents.tree.prune(earlier);
        }
        Some(value)
    }

    /// The entries, in the order of their names.
    pub fn iter(&self) -> impl Iterator<Item = (Name, &V)> {
        self.0.stamp.use_whole(true);
        self.0.tree.iter().map(|(key, value)| (Name(key), value))
    }
}

impl<V: Clone> Default for Table<V> {
    fn default() -> Self {
        Self::new()
    }
}

/// Hands the entries to the explorer, if it is taking apart the store that has this table.
fn split<V: Data>(table: &Table<V>, state: &mut impl Hasher) -> bool {
    let Contents { tree, stamp, .. } = &*table.0;
    stamp.split_off(state, |splitter| {
        let offer = |(key, value)| splitter.offer(Key::name(key), &Name(key), value);
        match splitter.keys() {
            Some(keys) => {
                keys.into_iter().filter_map(|key| Some((key, tree.get(key)?))).for_each(offer)
            }
            None => tree.iter().for_each(offer),
        }
    })
}

fn hash_for_explorer<V: Data>(table: &Table<V>, state: &mut impl Hasher) -> bool {
    split(table, state) || digest::hash_as_set(|| table.iter(), state)
}

compare_by_items!([V: Data] Table<V>, unless hash_for_explorer);

impl<V: Data> fmt::Debug for Table<V> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show::entries(out, self.iter())
    }
}

pub fn empty<V: Data>() -> Table<V> {
    Table::new()
}

#[inline]
pub fn size<V: Data>(table: &Table<V>) -> i64 {
    table.len() as i64
}

#[inline]
pub fn get<V: Data>(table: &Table<V>, key: Name) -> Option<V> {
    table.get(key).cloned()
}

#[inline]
pub fn peek<V: Data>(table: &Table<V>, key: Name) -> Option<&V> {
    table.get(key)
}

#[inline]
pub fn contains<V: Data>(table: &Table<V>, key: Name) -> bool {
    table.get(key).is_some()
}

#[inline(always)]
pub fn insert<V: Data>(mut table: Table<V>, key: Name, value: V) -> Table<V> {
    table.insert(key, value);
    table
}

#[inline(always)]
pub fn take<V: Data>(mut table: Table<V>, key: Name) -> (Option<V>, Table<V>) {
    (table.remove(key), table)
}
