//! Ordered maps with keys of any type.

use std::fmt;
use std::hash::Hasher;

use super::sorted::{Copied, Sorted};
use crate::data::compare_by_items;
use crate::watch::{self, Key, Stamp};
use crate::{Data, List, digest, show};

const COPIED: Copied = "part of a map";

/// A persistent ordered map: Skel's `map`.
pub struct Map<K, V> {
    /// The explorer must hear of every use: call `touch` first, or go through `whole`.
    entries: Sorted<K, V>,
    stamp: Stamp,
}

impl<K: Data, V: Data> Clone for Map<K, V> {
    #[inline]
    fn clone(&self) -> Self {
        let stamped = if watch::is_on() { self.stamped() } else { None };
        stamped.unwrap_or_else(|| Self { entries: self.entries.clone(), stamp: self.stamp })
    }
}

impl<K: Data, V: Data> Map<K, V> {
    /// The empty map.
    pub fn new() -> Self {
        Self { entries: Sorted::new(), stamp: Stamp::default() }
    }

    /// A copy with a new stamp, if the explorer is copying a store.
    #[cold]
    #[inline(never)]
    fn stamped(&self) -> Option<Self> {
        Stamp::issue(|stamp, omitted| {
            let mut entries = self.entries.clone();
            let key = omitted.and_then(|omitted| {
                self.entries.iter().map(|(key, _)| key).find(|key| Key::of(key).is(omitted))
            });
            key.and_then(|key| entries.remove(key, COPIED));
            Self { entries, stamp }
        })
    }

    /// Tells the explorer, if it is watching, that the entry under `key` is used.
    #[inline(always)]
    fn touch(&self, key: &K) {
        if self.stamp.is_set() {
            self.stamp.touch(&|| Key::of(key));
        }
    }

    /// The entries, for a use that depends on all of them.
    fn whole(&self) -> &Sorted<K, V> {
        self.stamp.use_whole(true);
        &self.entries
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.stamp.use_whole(false);
        self.entries.len()
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.stamp.use_whole(false);
        self.entries.is_empty()
    }

    /// The value under `key`.
    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.touch(key);
        self.entries.get(key)
    }

    /// Puts `value` under `key`, and returns what was there.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.insert_in(COPIED, key, value)
    }

    /// As [`insert`](Self::insert), for a collection that is made of a map.
    #[inline]
    pub(super) fn insert_in(&mut self, what: Copied, key: K, value: V) -> Option<V> {
        self.touch(&key);
        self.entries.insert(key, value, what)
    }

    /// Removes and returns the value under `key`.
    #[inline]
    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.remove_from(COPIED, key)
    }

    /// As [`remove`](Self::remove), for a collection that is made of a map.
    #[inline]
    pub(super) fn remove_from(&mut self, what: Copied, key: &K) -> Option<V> {
        self.touch(key);
        self.entries.remove(key, what)
    }

    /// The entries, in the order of their keys.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.whole().iter()
    }
}

impl<K: Data, V: Data> Default for Map<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Data, V: Data> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self { entries: entries.into_iter().collect(), stamp: Stamp::default() }
    }
}

/// Hands the entries to the explorer, if it is taking apart the store that has this map.
fn split<K: Data, V: Data>(map: &Map<K, V>, state: &mut impl Hasher) -> bool {
    map.stamp.split_off(state, |splitter| {
        if splitter.keys().is_none_or(|keys| !keys.is_empty()) {
            map.entries.iter().for_each(|(key, value)| splitter.offer(Key::of(key), key, value));
        }
    })
}

fn hash_for_explorer<K: Data, V: Data>(map: &Map<K, V>, state: &mut impl Hasher) -> bool {
    split(map, state) || digest::hash_as_set(|| map.iter(), state)
}

compare_by_items!([K: Data, V: Data] Map<K, V>, unless hash_for_explorer);

impl<K: Data, V: Data> fmt::Debug for Map<K, V> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show::entries(out, self.iter())
    }
}

pub fn empty<K: Data, V: Data>() -> Map<K, V> {
    Map::new()
}

#[inline]
pub fn size<K: Data, V: Data>(map: &Map<K, V>) -> i64 {
    map.len() as i64
}

#[inline]
pub fn get<K: Data, V: Data>(map: &Map<K, V>, key: &K) -> Option<V> {
    map.get(key).cloned()
}

#[inline]
pub fn peek<'a, K: Data, V: Data>(map: &'a Map<K, V>, key: &K) -> Option<&'a V> {
    map.get(key)
}

#[inline]
pub fn contains<K: Data, V: Data>(map: &Map<K, V>, key: &K) -> bool {
    map.get(key).is_some()
}

#[inline]
pub fn insert<K: Data, V: Data>(mut map: Map<K, V>, key: K, value: V) -> Map<K, V> {
    map.insert(key, value);
    map
}

#[inline]
pub fn take<K: Data, V: Data>(mut map: Map<K, V>, key: K) -> (Option<V>, Map<K, V>) {
    (map.remove(&key), map)
}

pub fn first<K: Data, V: Data>(map: &Map<K, V>) -> Option<(K, V)> {
    map.whole().get_min().cloned()
}

pub fn to_list<K: Data, V: Data>(map: &Map<K, V>) -> List<(K, V)> {
    map.iter().map(|(key, value)| (key.clone(), value.clone())).collect()
}

pub fn last<K: Data, V: Data>(map: &Map<K, V>) -> Option<(K, V)> {
    map.whole().get_max().cloned()
}

pub fn keys<K: Data, V: Data>(map: &Map<K, V>) -> List<K> {
    map.iter().map(|(key, _)| key.clone()).collect()
}

pub fn values<K: Data, V: Data>(map: &Map<K, V>) -> List<V> {
    map.iter().map(|(_, value)| value.clone()).collect()
}

pub fn insert_all<K: Data, V: Data>(map: Map<K, V>, pairs: List<(K, V)>) -> Map<K, V> {
    pairs.into_iter().fold(map, |map, (key, value)| insert(map, key, value))
}

pub fn union<K: Data, V: Data>(left: Map<K, V>, right: Map<K, V>) -> Map<K, V> {
    union_of(COPIED, left, right)
}

/// Adds the smaller map's entries to the larger.
pub(super) fn union_of<K: Data, V: Data>(
    what: Copied,
    left: Map<K, V>,
    right: Map<K, V>,
) -> Map<K, V> {
    let is_right_added = right.len() <= left.len();
    let (mut large, small) = if is_right_added { (left, right) } else { (right, left) };
    for (key, value) in small.iter() {
        if is_right_added || large.get(key).is_none() {
            large.insert_in(what, key.clone(), value.clone());
        }
    }
    large
}
