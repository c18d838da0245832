//! The sorted entries behind maps: a vector while they are few, and a persistent B-tree after that.
//!
//! Most environments and stores are small, and a scan of a short vector is quicker than a descent.

use std::rc::Rc;

use im::{GenericOrdMap, shared_ptr::RcK};

use crate::why::reports::copied;

/// What a profile says was copied, if an update finds the entries shared.
pub(super) type Copied = &'static str;

/// The most entries that a vector holds.
const FEW: usize = 8;

/// One pointer wide, since stores are moved in and out of most calls. An empty one allocates nothing.
pub(super) struct Sorted<K, V>(Option<Rc<Entries<K, V>>>);

#[derive(Clone)]
enum Entries<K, V> {
    Few(Vec<(K, V)>),
    Many(GenericOrdMap<K, V, RcK>),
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

    /// The vector, which is empty if there is a tree, and the tree.
    #[inline(always)]
    #[expect(clippy::type_complexity)]
    fn parts(&self) -> (&[(K, V)], Option<&GenericOrdMap<K, V, RcK>>) {
        match self.0.as_deref() {
            None => (&[], None),
            Some(Entries::Few(few)) => (few, None),
            Some(Entries::Many(many)) => (&[], Some(many)),
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        let (few, many) = self.parts();
        many.map_or(few.len(), GenericOrdMap::len)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        #[inline(never)]
        fn descend<'a, K: Ord, V>(many: &'a GenericOrdMap<K, V, RcK>, key: &K) -> Option<&'a V> {
            many.get(key)
        }
        match self.0.as_deref()? {
            Entries::Few(few) => few.iter().find(|entry| entry.0 == *key).map(|entry| &entry.1),
            Entries::Many(many) => descend(many, key),
        }
    }

    #[inline]
    pub fn insert(&mut self, key: K, value: V, what: Copied) -> Option<V> {
        if let Some(Entries::Few(few)) = self.0.as_mut().and_then(Rc::get_mut)
            && let Some(entry) = few.iter_mut().find(|entry| entry.0 == key)
        {
            return Some(std::mem::replace(entry, (key, value)).1);
        }
        self.insert_slowly(key, value, what)
    }

    #[inline(never)]
    fn insert_slowly(&mut self, key: K, value: V, what: Copied) -> Option<V> {
        let shared = self.0.get_or_insert_with(|| Rc::new(Entries::Few(Vec::new())));
        if Rc::strong_count(shared) > 1 {
            copied(what);
        }
        if let (Entries::Few(few), 2..) = (&**shared, Rc::strong_count(shared)) {
            // A plain clone would have no room for the new entry.
            let mut copy = Vec::with_capacity(few.len() + 1);
            copy.extend_from_slice(few);
            *shared = Rc::new(Entries::Few(copy));
        }
        let entries = Rc::make_mut(shared);
        match entries {
            Entries::Many(many) => return many.insert(key, value),
            Entries::Few(few) => match few.binary_search_by(|entry| entry.0.cmp(&key)) {
                Ok(index) => return Some(std::mem::replace(&mut few[index], (key, value)).1),
                Err(index) if few.len() < FEW => few.insert(index, (key, value)),
                Err(_) => *entries = Entries::Many(few.drain(..).chain([(key, value)]).collect()),
            },
        }
        None
    }

    #[inline]
    pub fn remove(&mut self, key: &K, what: Copied) -> Option<V> {
        // A shared vector is not copied for a key that it lacks.
        let index = match self.parts() {
            (few, None) => few.iter().position(|entry| entry.0 == *key)?,
            (_, Some(_)) => 0,
        };
        let shared = self.0.as_mut()?;
        if Rc::strong_count(shared) > 1 {
            copied(what);
        }
        match Rc::make_mut(shared) {
            Entries::Few(few) => Some(few.remove(index).1),
            Entries::Many(many) => many.remove(key),
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&K, &V)> {
        let (few, many) = self.parts();
        few.iter().map(|(key, value)| (key, value)).chain(many.into_iter().flatten())
    }

    pub fn get_min(&self) -> Option<&(K, V)> {
        let (few, many) = self.parts();
        many.map_or(few.first(), GenericOrdMap::get_min)
    }

    pub fn get_max(&self) -> Option<&(K, V)> {
        let (few, many) = self.parts();
        many.map_or(few.last(), GenericOrdMap::get_max)
    }
}

impl<K: Ord + Clone, V: Clone> FromIterator<(K, V)> for Sorted<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut sorted = Self::new();
        // Nothing else holds it yet, so nothing is copied.
        entries.into_iter().for_each(|(key, value)| drop(sorted.insert(key, value, "")));
        sorted
    }
}
