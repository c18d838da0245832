//! First-in, first-out queues.

use std::fmt;

use crate::data::compare_by_items;
use crate::watch::{self, QueueUse};
use crate::{Data, List, Ref, show};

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
        watch::use_queue(QueueUse::TestEmpty);
        self.front.is_empty()
    }

    /// The number of items, in linear time.
    pub fn len(&self) -> usize {
        watch::use_queue(QueueUse::List);
        self.front.iter().chain(self.back.iter()).count()
    }

    /// Adds an item at the end.
    #[inline]
    pub fn push(&mut self, item: T) {
        watch::use_queue(QueueUse::Push);
        if self.front.is_empty() { self.front.push(item) } else { self.back.push(item) }
    }

    /// Removes the oldest item.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let forged_rest = watch::use_queue(QueueUse::Pop);
        let oldest = self.front.pop()?;
        if let Some(length) = forged_rest {
            self.forge(&oldest, length);
        }
        if self.front.is_empty() {
            // Whatever else holds these items has to turn them round again.
            if matches!(&self.back, List::Cons(newest) if Ref::is_shared(newest)) {
                crate::why::reports::copied("a queue");
            }
            while let Some(item) = self.back.pop() {
                self.front.push(item);
            }
        }
        Some(oldest)
    }

    /// Replaces the items, when the explorer tries what a step would do with others.
    #[cold]
    #[inline(never)]
    fn forge(&mut self, item: &T, length: usize) {
        *self =
            Self { front: std::iter::repeat_n(item, length).cloned().collect(), back: List::Nil };
    }

    /// The items, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        watch::use_queue(QueueUse::List);
        self.front.iter().chain(Backwards::of(&self.back))
    }
}

/// The items of a list from last to first, in time `n log n` and without allocating.
struct Backwards<'a, T: 'static> {
    /// How many items are still to come, which is one more than the index of the next.
    left: usize,
    /// For each `k` such that bit `k` of `left` is set, the list from the index `left` with the
    /// bits up to `k` cleared. So each entry starts a run of `2^k` items.
    runs: [&'a List<T>; usize::BITS as usize],
}

impl<'a, T> Backwards<'a, T> {
    fn of(list: &'a List<T>) -> Self {
        let mut this = Self { left: list.iter().count(), runs: [list; _] };
        this.split(list, this.left);
        this
    }

    /// Records the runs of the first `length` items of `list`, and returns the list after them.
    fn split(&mut self, mut list: &'a List<T>, mut length: usize) -> &'a List<T> {
        while let Some(bit) = length.checked_ilog2() {
            self.runs[bit as usize] = list;
            length -= 1 << bit;
            for _ in 0..1_usize << bit {
                let List::Cons(cell) = list else { break };
                list = &cell.1;
            }
        }
        list
    }
}

impl<'a, T> Iterator for Backwards<'a, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        let bit = self.left.trailing_zeros();
        let run = *self.runs.get(bit as usize)?;
        self.left -= 1;
        self.split(run, (1 << bit) - 1).iter().next()
    }
}

impl<T: Clone> Default for Queue<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// Hands the items to the explorer, if it is looking for the queue in an entry of the store.
fn view<T: Data>(queue: &Queue<T>, _: &mut impl std::hash::Hasher) -> bool {
    watch::is_viewing().then(|| watch::view_queue(queue.iter())).is_some()
}

compare_by_items!([T: Data] Queue<T>, unless view);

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
