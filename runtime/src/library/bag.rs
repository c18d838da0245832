//! Multisets.

use std::borrow::Cow;
use std::{fmt, iter};

use super::sorted::Copied;
use crate::{Data, List, Map, impl_compare, show};

const COPIED: Copied = "part of a bag";

/// A persistent multiset: Skel's `bag`. Its members are kept sorted, so equality and hashing do not
/// depend on the order in which they were added.
#[derive(Clone)]
pub struct Bag<T: Data> {
    /// The number of copies of each member, which is never zero. Repeated unions can double a count
    /// in constant space, so it saturates.
    counts: Map<T, usize>,
    /// Copies that have been removed but are still in `counts`. A search picks many candidates for
    /// each that fits, and would otherwise copy a path of the shared map for every one.
    removed: List<T>,
}

/// Enough for `pick_two`.
const MOST_REMOVED: usize = 2;

impl<T: Data> Bag<T> {
    /// The empty bag.
    pub fn new() -> Self {
        Self { counts: Map::new(), removed: List::Nil }
    }

    /// The number of all copies, in time that is linear in the distinct members.
    pub fn len(&self) -> usize {
        self.entries().fold(0, |total, (_, count)| total.saturating_add(count))
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.entries().next().is_none()
    }

    /// The number of copies of `value`.
    #[inline]
    pub fn count(&self, value: &T) -> usize {
        self.counts.get(value).map_or(0, |count| self.remaining(value, *count))
    }

    /// Adds one copy of `value`.
    #[inline]
    pub fn insert(&mut self, value: T) {
        self.add(value, 1);
    }

    /// Removes one copy of `value`, and says whether there was one.
    #[inline]
    pub fn remove(&mut self, value: &T) -> bool {
        if self.count(value) == 0 {
            return false;
        }
        if self.removed.iter().count() == MOST_REMOVED {
            self.settle();
        }
        self.removed.push(value.clone());
        true
    }

    /// Every copy of every member, least first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.entries().flat_map(|(member, count)| iter::repeat_n(member, count))
    }

    /// Each member with its number of copies.
    fn entries(&self) -> impl Iterator<Item = (&T, usize)> {
        let entries =
            self.counts.iter().map(|(member, count)| (member, self.remaining(member, *count)));
        entries.filter(|(_, count)| *count > 0)
    }

    #[inline]
    fn remaining(&self, member: &T, count: usize) -> usize {
        count.saturating_sub(self.removed.iter().filter(|gone| *gone == member).count())
    }

    /// Takes the `removed` copies out of `counts`.
    fn settle(&mut self) {
        while let Some(gone) = self.removed.pop() {
            self.subtract(gone, 1);
        }
    }

    /// The counts as they are once settled, which are the same for equal bags.
    fn settled(&self) -> Cow<'_, Map<T, usize>> {
        if self.removed.is_empty() {
            return Cow::Borrowed(&self.counts);
        }
        let mut copy = self.clone();
        copy.settle();
        Cow::Owned(copy.counts)
    }

    fn add(&mut self, value: T, copies: usize) {
        self.settle();
        let count = self.count(&value).saturating_add(copies);
        self.counts.insert_in(COPIED, value, count);
    }

    fn subtract(&mut self, value: T, copies: usize) {
        if let Some(count) = self.counts.remove_from(COPIED, &value).filter(|count| *count > copies)
        {
            self.counts.insert_in(COPIED, value, count - copies);
        }
    }
}

impl_compare!(@all [T: Data] Bag<T>, (this, other, state) {
    this.entries().cmp(other.entries())
} {
    std::hash::Hash::hash(&this.settled(), state);
});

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
    let counts: Vec<_> = bag.entries().collect();
    for (member, count) in counts.into_iter().rev() {
        (0..count).for_each(|_| items.push(member.clone()));
    }
    items
}

pub fn distinct<A: Data>(bag: &Bag<A>) -> List<A> {
    bag.entries().map(|(member, _)| member.clone()).collect()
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
    small.entries().for_each(|(member, count)| large.add(member.clone(), count));
    large
}

pub fn difference<A: Data>(mut left: Bag<A>, right: &Bag<A>) -> Bag<A> {
    left.settle();
    right.entries().for_each(|(member, count)| left.subtract(member.clone(), count));
    left
}

pub fn is_subset<A: Data>(left: &Bag<A>, right: &Bag<A>) -> bool {
    left.entries().all(|(member, count)| count <= right.count(member))
}
