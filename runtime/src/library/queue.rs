//! First-in, first-out queues.

use std::fmt;

use crate::data::compare_by_items;
use crate::{Data, List, show};

/// A persistent queue with amortised constant-time operations: Skel's `queue`.
#[derive(Clone)]
pub struct Queue<T: 'static> {
    /// Oldest first. Empty only if the queue is.
    front: List<T>,
    /// Newest first.
    back: List<T>,
}

impl<T: Clone> Queue<T> {
    /// The empty queue.
    #[inline]
    pub fn new() -> Self {
        Self { front: List::Nil, back: List::Nil }
    }

    /// Whether there is no item.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.front.is_empty()
    }

    /// The number of items, in linear time.
    pub fn len(&self) -> usize {
        self.front.iter().chain(self.back.iter()).count()
    }

    /// Adds an item at the end.
    #[inline]
    pub fn push(&mut self, item: T) {
        if self.is_empty() { self.front.push(item) } else { self.back.push(item) }
    }

    /// Removes the oldest item.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let oldest = self.front.pop()?;
        if self.front.is_empty() {
            while let Some(item) = self.back.pop() {
                self.front.push(item);
            }
        }
        Some(oldest)
    }

    /// The items, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let back: Vec<&T> = self.back.iter().collect();
        self.front.iter().chain(back.into_iter().rev())
    }
}

impl<T: Clone> Default for Queue<T> {
    fn default() -> Self {
        Self::new()
    }
}

compare_by_items!([T: Data] Queue<T>);

impl<T: Data> fmt::Debug for Queue<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show::sequence(out, "<", self.iter(), ">")
    }
}

#[inline]
pub fn empty<A: Data>() -> Queue<A> {
    Queue::new()
}

#[inline]
pub fn is_empty<A: Data>(queue: &Queue<A>) -> bool {
    queue.is_empty()
}

#[inline]
pub fn push<A: Data>(mut queue: Queue<A>, item: A) -> Queue<A> {
    queue.push(item);
    queue
}

#[inline]
pub fn pop<A: Data>(mut queue: Queue<A>) -> Option<(A, Queue<A>)> {
    queue.pop().map(|item| (item, queue))
}

pub fn to_list<A: Data>(queue: &Queue<A>) -> List<A> {
    queue.iter().cloned().collect()
}
