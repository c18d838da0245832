//! Ordered maps with keys of any type.

use std::fmt;

use super::sorted::Sorted;
use crate::data::compare_by_items;
use crate::{Data, List, show};

/// A persistent ordered map: Skel's `map`.
#[derive(Clone)]
pub struct Map<K, V>(Sorted<K, V>);

impl<K: Data, V: Data> Map<K, V> {
    /// The empty map.
    pub fn new() -> Self {
        Self(Sorted::new())
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The value under `key`.
    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.get(key)
    }

    /// Puts `value` under `key`, and returns what was there.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.0.insert(key, value)
    }

    /// Removes and returns the value under `key`.
    #[inline]
    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.0.remove(key)
    }

    /// The entries, in the order of their keys.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.0.iter()
    }
}

impl<K: Data, V: Data> Default for Map<K, V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Data, V: Data> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

compare_by_items!([K: Data, V: Data] Map<K, V>);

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
    map.0.get_min().cloned()
}

pub fn to_list<K: Data, V: Data>(map: &Map<K, V>) -> List<(K, V)> {
    map.iter().map(|(key, value)| (key.clone(), value.clone())).collect()
}

pub fn last<K: Data, V: Data>(map: &Map<K, V>) -> Option<(K, V)> {
    map.0.get_max().cloned()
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

/// Adds the smaller map's entries to the larger.
pub fn union<K: Data, V: Data>(left: Map<K, V>, right: Map<K, V>) -> Map<K, V> {
    let is_right_added = right.len() <= left.len();
    let (mut large, small) = if is_right_added { (left, right) } else { (right, left) };
    for (key, value) in small.iter() {
        if is_right_added || large.get(key).is_none() {
            large.insert(key.clone(), value.clone());
        }
    }
    large
}
