//! Arrays with constant-time indexing.

use std::fmt;
use std::mem::ManuallyDrop;
use std::ops::Deref;

use crate::node::buffers;
use crate::watch::{self, Key, Stamp};
use crate::{Data, List, Ref, impl_compare, show};

/// A shared array, updated in place when it has one owner and else copied: Skel's `array`.
pub struct Array<T: Data>(Ref<Contents<T>>);

#[derive(Clone)]
struct Contents<T> {
    /// The explorer must hear of every use of an item: call `touch` first, or go through `whole`.
    /// It knows the length anyway.
    items: ManuallyDrop<Vec<T>>,
    stamp: Stamp,
}

impl<T> Drop for Contents<T> {
    #[inline(always)]
    fn drop(&mut self) {
        buffers::recycle(std::mem::take(&mut *self.items));
    }
}

impl_compare!([T: Data] struct Contents<T> { items });

impl<T: Data> Array<T> {
    /// A clone, which gets a stamp if the explorer is copying a store.
    #[cold]
    #[inline(never)]
    fn clone_watched(&self) -> Self {
        let stamped =
            Stamp::issue(|stamp, _| Ref::new(Contents { items: self.0.items.clone(), stamp }));
        Self(stamped.unwrap_or_else(|| self.0.clone()))
    }

    /// Tells the explorer, if it is watching, that the item at `index` is used.
    #[inline(always)]
    fn touch(&self, index: i64) {
        if self.0.stamp.is_set() {
            self.0.stamp.touch_index(index as u64);
        }
    }

    /// The contents, for a use that may depend on every item.
    #[inline(always)]
    fn whole(&self) -> &Ref<Contents<T>> {
        self.0.stamp.use_whole(true);
        &self.0
    }

    /// Hands the items to the explorer, if it is taking apart the store that has this array.
    fn split(&self, state: &mut impl std::hash::Hasher) -> bool {
        let Contents { items, stamp } = &*self.0;
        let is_split = stamp.split_off(state, |splitter| {
            for index in splitter.keys().unwrap_or_else(|| (0..items.len() as u64).collect()) {
                if let Some(item) = usize::try_from(index).ok().and_then(|at| items.get(at)) {
                    splitter.offer(Key::index(index), &index, item);
                }
            }
        });
        if is_split {
            state.write_usize(items.len());
        }
        is_split
    }
}

impl<T: Data> Clone for Array<T> {
    #[inline]
    fn clone(&self) -> Self {
        if watch::is_on() { self.clone_watched() } else { Self(self.0.clone()) }
    }
}

impl_compare!(@all [T: Data] Array<T>, (this, other, state) {
    this.whole().cmp(other.whole())
} {
    if !this.split(state) {
        this.whole().hash(state);
    }
});

impl<T: Data> Array<T> {
    /// The items for writing. They are copied if they are shared, which a profile reports.
    /// The caller must `touch` each item that it changes.
    #[inline(always)]
    fn items_mut(&mut self) -> &mut Vec<T> {
        let before = self.0.items.as_ptr();
        let items = &mut Ref::make_mut(&mut self.0).items;
        if items.as_ptr() != before {
            crate::why::reports::copied("an array");
        }
        items
    }
}

impl<T: Data> Deref for Array<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.whole().items
    }
}

impl<T: Data> From<Vec<T>> for Array<T> {
    #[inline]
    fn from(items: Vec<T>) -> Self {
        Self(Ref::new(Contents { items: ManuallyDrop::new(items), stamp: Stamp::default() }))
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

#[inline(always)]
pub fn make<A: Data>(length: i64, item: A) -> Array<A> {
    buffers::filled(usize::try_from(length).unwrap_or(0), &item).into()
}

#[inline]
pub fn length<A: Data>(array: &Array<A>) -> i64 {
    array.0.items.len() as i64
}

#[inline]
pub fn get<A: Data>(array: &Array<A>, index: i64) -> Option<A> {
    peek(array, index).cloned()
}

#[inline(always)]
pub fn peek<A: Data>(array: &Array<A>, index: i64) -> Option<&A> {
    array.touch(index);
    array.0.items.get(usize::try_from(index).ok()?)
}

#[inline(always)]
pub fn set<A: Data>(mut array: Array<A>, index: i64, item: A) -> Array<A> {
    array.touch(index);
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
