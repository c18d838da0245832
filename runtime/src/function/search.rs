//! The all-results interpretation: a lazy, depth-first search.
//!
//! Generated skeletons hand each result to a continuation, and return to a loop between calls,
//! so a search of any depth takes constant stack.

use std::cell::Cell;
use std::rc::Rc;

use crate::Ref;

type Task = Box<dyn FnOnce() -> Next>;

/// What a search does next.
pub enum Next {
    /// Goes back to the latest choice.
    Back,
    /// Goes on.
    Later(Task),
    /// Tries each in turn.
    Choice(Vec<Next>),
}

impl Next {
    /// Goes on with `task`, once the search comes to it.
    pub fn later(task: impl FnOnce() -> Self + 'static) -> Self {
        Self::Later(Box::new(task))
    }
}

/// What becomes of each result of a skeleton.
pub struct Then<T: 'static>(Ref<Box<dyn Fn(T) -> Next>>);

impl<T> Then<T> {
    /// Hands each result to `rest`.
    pub fn new(rest: impl Fn(T) -> Next + 'static) -> Self {
        Self(Ref::new(Box::new(rest)))
    }

    /// Goes on with one result.
    pub fn give(&self, result: T) -> Next {
        let this = self.clone();
        Next::later(move || (this.0)(result))
    }
}

impl<T> Clone for Then<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// Every result of a skeleton, each computed when it is asked for. A result that has several
/// derivations comes several times.
pub struct Search<T> {
    pending: Vec<Next>,
    found: Rc<Cell<Option<T>>>,
}

impl<T: 'static> Search<T> {
    #[doc(hidden)]
    pub fn new(start: impl FnOnce(Then<T>) -> Next) -> Self {
        let found = Rc::new(Cell::new(None));
        let slot = Rc::clone(&found);
        let first = start(Then::new(move |result| {
            slot.set(Some(result));
            Next::Back
        }));
        Self { pending: vec![first], found }
    }
}

impl<T> Search<T> {
    fn resume(&mut self) -> Option<T> {
        loop {
            match self.pending.pop()? {
                Next::Later(task) => self.pending.push(task()),
                Next::Choice(arms) => self.pending.extend(arms.into_iter().rev()),
                Next::Back => {
                    if let Some(result) = self.found.take() {
                        return Some(result);
                    }
                }
            }
        }
    }
}

impl<T> Iterator for Search<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        // No failure here needs a report.
        crate::attempt().of(self.resume())
    }
}
