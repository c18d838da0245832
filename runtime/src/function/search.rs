//! The all-results interpretation: a lazy, depth-first search.
//!
//! Generated skeletons hand each result to a continuation, and return to a loop between calls,
//! so a search of any depth takes constant stack.

use std::cell::Cell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::call::Call;
use crate::{Data, Ref, rules, why};

type Task = Box<dyn FnOnce() -> Next>;
type Control = Box<dyn FnOnce(&mut Vec<Next>) -> Next>;
/// An arm of an ordered choice, waiting for its continuation.
type Arm<T> = Box<dyn FnOnce(Then<T>) -> Next>;

/// What a search does next.
pub enum Next {
    /// Goes back to the latest choice.
    Back,
    /// Goes on.
    Later(Task),
    /// Tries each in turn.
    Choice(Vec<Next>),
    /// Goes on, after a change to the choices that are still open.
    Control(Control),
}

impl Next {
    /// Goes on with `task`, once the search comes to it.
    pub fn later(task: impl FnOnce() -> Self + 'static) -> Self {
        Self::Later(Box::new(task))
    }

    /// As [`later`](Self::later), for an arm that the search backtracks to. The rules that fire
    /// in between are then no part of the result.
    fn instead(task: impl FnOnce() -> Self + 'static) -> Self {
        let mark = rules::mark();
        Self::later(move || {
            rules::rewind(mark);
            task()
        })
    }

    /// An arm for [`Next::ordered`].
    pub fn arm<T>(arm: impl FnOnce(Then<T>) -> Self + 'static) -> Arm<T> {
        Box::new(arm)
    }

    /// Gives `rest` the results of the first arm that has any, or only the first of them if `once`.
    pub fn ordered<T>(once: bool, rest: Then<T>, mut arms: VecDeque<Arm<T>>) -> Self {
        let Some(arm) = arms.pop_front() else { return Self::Back };
        if arms.is_empty() && !once {
            return arm(rest);
        }
        Self::Control(Box::new(move |pending| {
            let (index, later_rest) = (pending.len(), rest.clone());
            pending.push(Self::instead(move || Self::ordered(once, later_rest, arms)));
            arm(Then::new(move |result| {
                let next = rest.give(result);
                Self::Control(Box::new(move |pending| {
                    // The entries above `index` are the arm's own choices, which must keep their places.
                    if once || pending.len() == index + 1 {
                        pending.truncate(index);
                    } else {
                        pending[index] = Self::Back;
                    }
                    next
                }))
            }))
        }))
    }
}

/// What becomes of each result of a skeleton.
pub struct Then<T: 'static>(Ref<Box<dyn Call<T, Next>>>);

impl<T> Then<T> {
    /// Hands each result to `rest`.
    pub fn new(rest: impl Fn(T) -> Next + 'static) -> Self {
        Self::of(Box::new(rest))
    }

    #[inline(never)]
    fn of(rest: Box<dyn Call<T, Next>>) -> Self {
        Self(Ref::new(rest))
    }

    /// Goes on with one result.
    #[inline(never)]
    pub fn give(&self, result: T) -> Next {
        let this = self.clone();
        Next::later(move || this.0.with(result))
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
    /// Reports each result, or that there is none, to the recorder.
    recorded: Option<Recorded<T>>,
}

type Recorded<T> = Rc<dyn Fn(&mut Search<T>) -> Option<T>>;

impl<T: 'static> Search<T> {
    #[doc(hidden)]
    pub fn new(start: impl FnOnce(Then<T>) -> Next) -> Self {
        let found = Rc::new(Cell::new(None));
        let slot = Rc::clone(&found);
        let first = start(Then::new(move |result| {
            slot.set(Some(result));
            Next::Back
        }));
        Self { pending: vec![first], found, recorded: None }
    }

    /// A search in the recording copy of the rules, whose sites these are. Generated code uses it.
    pub fn recorded(
        sites: &'static [why::Site],
        start: impl FnOnce(Then<T>) -> Next + 'static,
    ) -> Self
    where
        T: Data,
    {
        let call = why::Call::new(sites);
        let recorded = Rc::new(move |search: &mut Self| call.result(|| search.resume()));
        Self { recorded: Some(recorded), ..Self::new(|then| Next::later(|| start(then))) }
    }
}

/// Runs the `pending` tasks until one goes back, which it may do with a result. `None` if no task is left.
fn advance(pending: &mut Vec<Next>) -> Option<()> {
    let mut next = pending.pop()?;
    loop {
        next = match next {
            Next::Later(task) => task(),
            Next::Choice(arms) if rules::Hold::is_on() => {
                pending.extend(arms.into_iter().rev().map(|arm| Next::instead(|| arm)));
                pending.pop()?
            }
            Next::Choice(arms) => {
                pending.extend(arms.into_iter().rev());
                pending.pop()?
            }
            Next::Control(change) => change(pending),
            Next::Back => return Some(()),
        };
    }
}

impl<T> Search<T> {
    fn resume(&mut self) -> Option<T> {
        loop {
            advance(&mut self.pending)?;
            if let Some(result) = self.found.take() {
                return Some(result);
            }
        }
    }
}

impl<T> Iterator for Search<T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        // No failure here needs a report.
        crate::attempt().of(match self.recorded.clone() {
            Some(recorded) => recorded(self),
            None => self.resume(),
        })
    }
}
