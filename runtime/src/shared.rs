//! The shared pointer behind recursive values.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::rc::Rc;

use crate::{digest, show, stack};

/// A reference-counted pointer that is safe to drop, compare, hash and print at any depth.
// `drop` must move the `Rc` out. Holding it in an `Option` would need no `unsafe`, but it costs
// every enum its niche, and made the actor workloads 20 to 25% slower.
pub struct Ref<T: 'static>(ManuallyDrop<Rc<T>>);

impl<T> Ref<T> {
    /// Moves `value` to the heap.
    #[inline]
    pub fn new(value: T) -> Self {
        Self(ManuallyDrop::new(Rc::new(value)))
    }

    /// Whether both point to the same allocation.
    #[inline]
    pub fn same(this: &Self, other: &Self) -> bool {
        Rc::ptr_eq(&this.0, &other.0)
    }

    #[inline(always)]
    #[allow(unsafe_code)]
    fn into_rc(self) -> Rc<T> {
        let mut this = ManuallyDrop::new(self);
        // SAFETY: `this` is never dropped or used again.
        unsafe { ManuallyDrop::take(&mut this.0) }
    }
}

impl<T: Clone> Ref<T> {
    /// The value: moved out if this is the only pointer to it, else cloned.
    #[inline(always)]
    pub fn take(this: Self) -> T {
        let pointer = this.into_rc();
        if Rc::strong_count(&pointer) > 1 {
            return T::clone(&pointer);
        }
        Rc::unwrap_or_clone(pointer)
    }

    /// The value for writing, cloned first if it is shared.
    #[inline]
    pub fn make_mut(this: &mut Self) -> &mut T {
        Rc::make_mut(&mut this.0)
    }
}

/// Frees nested deeper than this wait their turn, so dropping takes constant stack.
const FREE_DEPTH: u32 = 48;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static ANY_POSTPONED: Cell<bool> = const { Cell::new(false) };
    static POSTPONED: RefCell<Vec<Rc<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

impl<T> Drop for Ref<T> {
    #[inline(always)]
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        // SAFETY: the field is taken once, as `self` dies.
        let pointer = unsafe { ManuallyDrop::take(&mut self.0) };
        if Rc::strong_count(&pointer) == 1 {
            free(pointer);
        }
    }
}

#[inline(never)]
fn free<T: 'static>(pointer: Rc<T>) {
    let depth = DEPTH.get();
    if depth == FREE_DEPTH {
        return postpone(pointer);
    }
    DEPTH.set(depth + 1);
    drop(pointer);
    if depth == 0 && ANY_POSTPONED.get() {
        free_postponed();
    }
    DEPTH.set(depth);
}

#[cold]
fn postpone(pointer: Rc<dyn Any>) {
    // While the thread is ending the list may be gone, and the pointer is dropped in place.
    let stored = POSTPONED.try_with(|list| list.borrow_mut().push(pointer));
    ANY_POSTPONED.set(stored.is_ok());
}

#[cold]
fn free_postponed() {
    while let Some(pointer) = POSTPONED.with_borrow_mut(Vec::pop) {
        drop(pointer);
    }
    ANY_POSTPONED.set(false);
}

impl<T> Clone for Ref<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self(ManuallyDrop::new(Rc::clone(&self.0)))
    }
}

impl<T> Deref for Ref<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> From<T> for Ref<T> {
    #[inline]
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Default> Default for Ref<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: PartialEq> PartialEq for Ref<T> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Self::same(self, other) || stack::deeper_unlimited(|| **self == **other)
    }
}

impl<T: Eq> Eq for Ref<T> {}

impl<T: PartialOrd> PartialOrd for Ref<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if Self::same(self, other) {
            return Some(Ordering::Equal);
        }
        stack::deeper_unlimited(|| T::partial_cmp(self, other))
    }
}

impl<T: Ord> Ord for Ref<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        if Self::same(self, other) {
            return Ordering::Equal;
        }
        stack::deeper_unlimited(|| T::cmp(self, other))
    }
}

impl<T: Hash> Hash for Ref<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        digest::hash_shared(&self.0, state);
    }
}

impl<T: fmt::Debug> fmt::Debug for Ref<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show::through::<Self, T>(out, self)
    }
}
