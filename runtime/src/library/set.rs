//! Ordered sets.

use std::fmt;

use super::sorted::Copied;
use crate::{Data, List, Map, show};

const COPIED: Copied = "part of a set";

/// A persistent ordered set: Skel's `set`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set<T: Data>(Map<T, ()>);

impl<T: Data> Set<T> {
    /// The empty set.
    pub fn new() -> Self {
        Self(Map::new())
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `value` is a member.
    #[inline]
    pub fn contains(&self, value: &T) -> bool {
        self.0.get(value).is_some()
    }

    /// Adds `value`, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, value: T) -> bool {
        self.0.insert_in(COPIED, value, ()).is_none()
    }

    /// Removes `value`, and says whether it was a member.
    #[inline]
    pub fn remove(&mut self, value: &T) -> bool {
        self.0.remove_from(COPIED, value).is_some()
    }

    /// The members, least first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|(member, ())| member)
    }
}

impl<T: Data> Default for Set<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Data> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        Self(members.into_iter().map(|member| (member, ())).collect())
    }
}

impl<T: Data> fmt::Debug for Set<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show::sequence(out, "{", self.iter(), "}")
    }
}

/// The members of the smaller set that the larger has too.
fn common<'s, A: Data>(left: &'s Set<A>, right: &'s Set<A>) -> impl Iterator<Item = &'s A> {
    let (small, large) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    small.iter().filter(|member| large.contains(member))
}

pub fn empty<A: Data>() -> Set<A> {
    Set::new()
}

pub fn of_list<A: Data>(members: List<A>) -> Set<A> {
    members.into_iter().collect()
}

pub fn to_list<A: Data>(set: &Set<A>) -> List<A> {
    set.iter().cloned().collect()
}

#[inline]
pub fn size<A: Data>(set: &Set<A>) -> i64 {
    set.len() as i64
}

#[inline]
pub fn contains<A: Data>(set: &Set<A>, value: &A) -> bool {
    set.contains(value)
}

pub fn first<A: Data>(set: &Set<A>) -> Option<A> {
    set.iter().next().cloned()
}

#[inline]
pub fn insert<A: Data>(mut set: Set<A>, value: A) -> Set<A> {
    set.insert(value);
    set
}

#[inline]
pub fn remove<A: Data>(mut set: Set<A>, value: &A) -> Set<A> {
    set.remove(value);
    set
}

pub fn union<A: Data>(left: Set<A>, right: Set<A>) -> Set<A> {
    Set(super::map::union_of(COPIED, left.0, right.0))
}

pub fn intersection<A: Data>(left: &Set<A>, right: &Set<A>) -> Set<A> {
    common(left, right).cloned().collect()
}

pub fn difference<A: Data>(left: Set<A>, right: &Set<A>) -> Set<A> {
    if left.len() <= right.len() {
        return left.iter().filter(|member| !right.contains(member)).cloned().collect();
    }
    right.iter().fold(left, remove)
}

pub fn is_subset<A: Data>(left: &Set<A>, right: &Set<A>) -> bool {
    left.len() <= right.len() && left.iter().all(|member| right.contains(member))
}

pub fn is_disjoint<A: Data>(left: &Set<A>, right: &Set<A>) -> bool {
    common(left, right).next().is_none()
}
