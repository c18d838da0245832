//! Multisets.

use std::{fmt, iter};

use crate::{Data, List, Map, show};

/// A persistent multiset: Skel's `bag`. Its members are kept sorted, so equality and hashing do not
/// depend on the order in which they were added.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bag<T: Data> {
    /// The number of copies of each member, which is never zero. Repeated unions can double a count
    /// in constant space, so it saturates.
    counts: Map<T, usize>,
}

impl<T: Data> Bag<T> {
    /// The empty bag.
    pub fn new() -> Self {
        Self { counts: Map::new() }
    }

    /// The number of all copies, in time that is linear in the distinct members.
    pub fn len(&self) -> usize {
        self.counts.iter().fold(0, |total, (_, count)| total.saturating_add(*count))
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.counts.is_empty()
    }

    /// The number of copies of `value`.
    #[inline]
    pub fn count(&self, value: &T) -> usize {
        self.counts.get(value).copied().unwrap_or(0)
    }

    /// Adds one copy of `value`.
    #[inline]
    pub fn insert(&mut self, value: T) {
        self.add(value, 1);
    }

    /// Removes one copy of `value`, and says whether there was one.
    #[inline]
    pub fn remove(&mut self, value: &T) -> bool {
        self.subtract(value, 1)
    }

    /// Every copy of every member, least first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.counts.iter().flat_map(|(member, count)| iter::repeat_n(member, *count))
    }

    fn add(&mut self, value: T, copies: usize) {
        let count = self.count(&value).saturating_add(copies);
        self.counts.insert(value, count);
    }

    fn subtract(&mut self, value: &T, copies: usize) -> bool {
        let Some(count) = self.counts.remove(value) else { return false };
        if count > copies {
            self.counts.insert(value.clone(), count - copies);
        }
        true
    }
}

impl<T: Data> Default for Bag<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Data> FromIterator<T> for Bag<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        members.into_iter().fold(Self::new(), insert)
    }
}

impl<T: Data> fmt::Debug for Bag<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show::sequence(out, "{|", self.iter(), "|}")
    }
}

fn as_int(count: usize) -> i64 {
    i64::try_from(count).unwrap_or(i64::MAX)
}

pub fn empty<A: Data>() -> Bag<A> {
    Bag::new()
}

pub fn of_list<A: Data>(members: List<A>) -> Bag<A> {
    members.into_iter().collect()
}

pub fn to_list<A: Data>(bag: &Bag<A>) -> List<A> {
    // A node at a time, so that an enormous count meets the limit on memory and not one allocation.
    let mut items = List::Nil;
    let counts: Vec<_> = bag.counts.iter().collect();
    for (member, count) in counts.into_iter().rev() {
        (0..*count).for_each(|_| items.push(member.clone()));
    }
    items
}

pub fn distinct<A: Data>(bag: &Bag<A>) -> List<A> {
    super::map::keys(&bag.counts)
}

pub fn size<A: Data>(bag: &Bag<A>) -> i64 {
    as_int(bag.len())
}

#[inline]
pub fn is_empty<A: Data>(bag: &Bag<A>) -> bool {
    bag.is_empty()
}

#[inline]
pub fn count<A: Data>(bag: &Bag<A>, value: &A) -> i64 {
    as_int(bag.count(value))
}

#[inline]
pub fn insert<A: Data>(mut bag: Bag<A>, value: A) -> Bag<A> {
    bag.insert(value);
    bag
}

pub fn insert_all<A: Data>(bag: Bag<A>, values: List<A>) -> Bag<A> {
    values.into_iter().fold(bag, insert)
}

#[inline]
pub fn remove<A: Data>(mut bag: Bag<A>, value: &A) -> Bag<A> {
    bag.remove(value);
    bag
}

pub fn union<A: Data>(left: Bag<A>, right: Bag<A>) -> Bag<A> {
    let (mut large, small) =
        if left.counts.len() >= right.counts.len() { (left, right) } else { (right, left) };
    small.counts.iter().for_each(|(member, count)| large.add(member.clone(), *count));
    large
}

pub fn difference<A: Data>(mut left: Bag<A>, right: &Bag<A>) -> Bag<A> {
    for (member, count) in right.counts.iter() {
        left.subtract(member, *count);
    }
    left
}

pub fn is_subset<A: Data>(left: &Bag<A>, right: &Bag<A>) -> bool {
    left.counts.iter().all(|(member, count)| *count <= right.count(member))
}
