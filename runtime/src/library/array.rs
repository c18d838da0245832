//! Arrays with constant-time indexing.

use std::fmt;
use std::ops::Deref;

use crate::{Data, List, Ref, show};

/// A shared array, updated in place when it has one owner and else copied: Skel's `array`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Array<T: Data>(Ref<Vec<T>>);

impl<T: Data> Array<T> {
    /// The items for writing. They are copied if they are shared, which a profile reports.
    #[inline]
    fn items_mut(&mut self) -> &mut Vec<T> {
        let before = self.0.as_ptr();
        let items = Ref::make_mut(&mut self.0);
        if items.as_ptr() != before {
            crate::why::recorder::copied("an array");
        }
        items
    }
}

impl<T: Data> Deref for Array<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Data> From<Vec<T>> for Array<T> {
    fn from(items: Vec<T>) -> Self {
        Self(Ref::new(items))
    }
}

impl<T: Data> FromIterator<T> for Array<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Vec::from_iter(items).into()
    }
}

impl<T: Data> fmt::Debug for Array<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show::sequence(out, "[|", self.iter(), "|]")
    }
}

pub fn empty<A: Data>() -> Array<A> {
    Vec::new().into()
}

#[inline]
pub fn make<A: Data>(length: i64, item: A) -> Array<A> {
    vec![item; usize::try_from(length).unwrap_or(0)].into()
}

#[inline]
pub fn length<A: Data>(array: &Array<A>) -> i64 {
    array.len() as i64
}

#[inline]
pub fn get<A: Data>(array: &Array<A>, index: i64) -> Option<A> {
    peek(array, index).cloned()
}

#[inline]
pub fn peek<A: Data>(array: &Array<A>, index: i64) -> Option<&A> {
    array.get(usize::try_from(index).ok()?)
}

#[inline]
pub fn set<A: Data>(mut array: Array<A>, index: i64, item: A) -> Array<A> {
    if let Some(slot) = usize::try_from(index).ok().and_then(|at| array.items_mut().get_mut(at)) {
        *slot = item;
    }
    array
}

#[inline]
pub fn push<A: Data>(mut array: Array<A>, item: A) -> Array<A> {
    array.items_mut().push(item);
    array
}

pub fn of_list<A: Data>(list: &List<A>) -> Array<A> {
    list.iter().cloned().collect()
}

pub fn to_list<A: Data>(array: &Array<A>) -> List<A> {
    array.iter().cloned().collect()
}
