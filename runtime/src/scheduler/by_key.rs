//! A map from the keys on which processes wait.
//!
//! Most waits are short, and keys that are in use together are recent names. So an entry lies in
//! the slot for its key's low bits if that is free, and only otherwise in a hash map.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

const SLOTS: usize = 64;

pub(super) struct ByKey<T> {
    slots: [Option<(u64, T)>; SLOTS],
    others: HashMap<u64, T, BuildHasherDefault<NameHasher>>,
}

/// Names are made by a counter and not by an adversary, so one multiplication spreads them.
#[derive(Default)]
struct NameHasher(u64);

impl Hasher for NameHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    #[inline]
    fn write_u64(&mut self, name: u64) {
        self.0 = (self.0 ^ name).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }
}

impl<T> Default for ByKey<T> {
    fn default() -> Self {
        Self { slots: [const { None }; SLOTS], others: HashMap::default() }
    }
}

/// Keeps a use of the hash map out of the scheduler's loop, into which the rest is inlined.
#[inline(never)]
fn aside<R>(body: impl FnOnce() -> R) -> R {
    body()
}

impl<T> ByKey<T> {
    #[inline(always)]
    pub fn get_mut(&mut self, key: u64) -> Option<&mut T> {
        match &mut self.slots[key as usize % SLOTS] {
            Some((own, value)) if *own == key => Some(value),
            _ if self.others.is_empty() => None,
            _ => aside(|| self.others.get_mut(&key)),
        }
    }

    /// Adds an entry under a key that has none.
    #[inline(always)]
    pub fn add(&mut self, key: u64, value: T) {
        match &mut self.slots[key as usize % SLOTS] {
            slot @ None => *slot = Some((key, value)),
            Some(_) => aside(|| drop(self.others.insert(key, value))),
        }
    }

    #[inline(always)]
    pub fn remove(&mut self, key: u64) -> Option<T> {
        match self.slots[key as usize % SLOTS].take_if(|(own, _)| *own == key) {
            Some((_, value)) => Some(value),
            None if self.others.is_empty() => None,
            None => aside(|| self.others.remove(&key)),
        }
    }

    /// The values, in no particular order.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.slots.iter().flatten().map(|(_, value)| value).chain(self.others.values())
    }

    pub fn into_entries(self) -> impl Iterator<Item = (u64, T)> {
        self.slots.into_iter().flatten().chain(self.others)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_that_share_a_slot_stay_apart() {
        let (mut map, far) = (ByKey::default(), 1 + SLOTS as u64);
        map.add(1, 'a');
        map.add(far, 'b');
        assert_eq!((map.remove(1), map.remove(1)), (Some('a'), None));
        assert_eq!((map.get_mut(far).copied(), map.values().count()), (Some('b'), 1));
        assert_eq!(map.remove(far), Some('b'));
    }
}
