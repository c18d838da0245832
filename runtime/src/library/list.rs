//! Singly linked lists.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt;

use crate::{Data, Ref, show};

/// A persistent list: Skel's `list`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum List<T: 'static> {
    /// The empty list.
    #[default]
    Nil,
    /// A first item and the rest.
    Cons(Ref<(T, List<T>)>),
}

impl<T> List<T> {
    /// The list of `head`, then `tail`.
    #[inline]
    pub fn cons(head: T, tail: Self) -> Self {
        Self::Cons(Ref::new((head, tail)))
    }

    /// The items, first to last.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let Self::Cons(cell) = rest else { return None };
            rest = &cell.1;
            Some(&cell.0)
        })
    }

    /// Whether there is no item.
    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Nil)
    }

    /// Adds an item in front.
    #[inline]
    pub fn push(&mut self, head: T) {
        *self = Self::cons(head, std::mem::take(self));
    }
}

impl<T: Clone> List<T> {
    /// Removes the first item.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        let Self::Cons(cell) = std::mem::take(self) else { return None };
        let (head, tail) = Ref::take(cell);
        *self = tail;
        Some(head)
    }
}

/// The items of a list, moved out where the list is not shared.
pub struct Items<T: 'static>(List<T>);

impl<T: Clone> Iterator for Items<T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.pop()
    }
}

impl<T: Clone> IntoIterator for List<T> {
    type Item = T;
    type IntoIter = Items<T>;

    fn into_iter(self) -> Items<T> {
        Items(self)
    }
}

impl<T> FromIterator<T> for List<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let items: Vec<T> = items.into_iter().collect();
        items.into_iter().rfold(Self::Nil, |tail, head| Self::cons(head, tail))
    }
}

impl<T, const N: usize> From<[T; N]> for List<T> {
    #[inline]
    fn from(items: [T; N]) -> Self {
        items.into_iter().rfold(Self::Nil, |tail, head| Self::cons(head, tail))
    }
}

impl<T: fmt::Debug> fmt::Debug for List<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show::sequence(out, "[", self.iter(), "]")
    }
}

/// A stable sort. It sorts positions, so that Rust's large algorithm is compiled only once.
fn sorted_by<A: Clone>(list: &List<A>, compare: impl Fn(&A, &A) -> Ordering) -> List<A> {
    fn order(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
        let mut positions = Vec::from_iter(0..count);
        positions.sort_by(|&left, &right| compare(left, right));
        positions
    }
    let items = Vec::from_iter(list.iter());
    let positions = order(items.len(), &|left, right| compare(items[left], items[right]));
    positions.into_iter().rfold(List::Nil, |rest, at| List::cons(items[at].clone(), rest))
}

pub fn sort<A: Data>(list: List<A>) -> List<A> {
    sorted_by(&list, A::cmp)
}

pub fn sort_pairs<K: Data, V: Data>(list: List<(K, V)>) -> List<(K, V)> {
    sorted_by(&list, |(left, _), (right, _)| left.cmp(right))
}

pub fn distinct<A: Data>(list: &List<A>) -> List<A> {
    let mut seen = BTreeSet::new();
    list.iter().filter(|item| seen.insert(*item)).cloned().collect()
}

pub fn duplicate<A: Data>(list: &List<A>) -> Option<A> {
    let mut seen = BTreeSet::new();
    list.iter().find(|item| !seen.insert(*item)).cloned()
}
