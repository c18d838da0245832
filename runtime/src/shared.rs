//! The shared pointer behind recursive values.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use crate::node::Node;
use crate::{digest, stack};

/// A reference-counted pointer that is safe to drop, compare, hash and print at any depth.
pub struct Ref<T: 'static>(Node<T>);

impl<T> Ref<T> {
    /// Moves `value` to the heap.
    #[inline(always)]
    pub fn new(value: T) -> Self {
        Self(Node::new(value))
    }

    /// Whether another pointer holds the same value.
    #[inline]
    pub(crate) fn is_shared(this: &Self) -> bool {
        Node::strong_count(&this.0) > 1
    }

    /// Whether both point to the same allocation.
    #[inline]
    pub fn same(this: &Self, other: &Self) -> bool {
        Node::as_ptr(&this.0) == Node::as_ptr(&other.0)
    }
}

impl<T: Clone> Ref<T> {
    /// The value: moved out if this is the only pointer to it, else cloned.
    #[inline(always)]
    pub fn take(this: Self) -> T {
        Node::take(this.0)
    }

    /// The value for writing, cloned first if it is shared.
    #[inline]
    pub fn make_mut(this: &mut Self) -> &mut T {
        Node::make_mut(&mut this.0)
    }
}

impl<T> Clone for Ref<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self(self.0.clone())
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
        stack::deeper_unlimited(|| T::fmt(self, out))
    }
}
