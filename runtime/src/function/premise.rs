//! The results of a premise that several arms of a `branch` have, in the all-results
//! interpretation.
//!
//! The search is depth first, so one arm has gone through all results before the next asks.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::search::{Next, Then};

/// A premise with more results than this is evaluated again, so that an endless one takes
/// bounded memory.
const MOST_RECORDED: usize = 1 << 16;

/// Records the results of one premise while its `branch` runs. Generated code uses it.
pub struct Premise<T>(Rc<RefCell<State<T>>>);

struct State<T> {
    /// All results with their serial numbers, for each combination of results of the earlier
    /// premises from which the arguments were computed.
    complete: BTreeMap<Vec<u64>, Vec<(u64, T)>>,
    /// How many results have been found, which is the serial number of the last.
    found: u64,
    /// The serial number of the result with which the search is going on.
    current: u64,
}

impl<T> Clone for Premise<T> {
    fn clone(&self) -> Self {
        Self(Rc::clone(&self.0))
    }
}

impl<T> Default for Premise<T> {
    fn default() -> Self {
        Self(Rc::new(RefCell::new(State { complete: BTreeMap::new(), found: 0, current: 0 })))
    }
}

impl<T: Clone + 'static> Premise<T> {
    /// Tells the result with which the search is going on from all the others.
    pub fn current(&self) -> u64 {
        self.0.borrow().current
    }

    /// Gives `rest` each result of `call`, which is made only if they are not recorded.
    /// `context` has the [`current`](Self::current) of each premise that the arguments come from.
    pub fn search(
        &self,
        context: Vec<u64>,
        rest: Then<T>,
        call: impl FnOnce(Then<T>) -> Next,
    ) -> Next {
        if let Some(results) = self.0.borrow().complete.get(&context) {
            let replay = |(serial, result): (u64, T)| {
                let (this, rest) = (self.clone(), rest.clone());
                Next::later(move || {
                    this.0.borrow_mut().current = serial;
                    rest.give(result)
                })
            };
            return Next::Choice(results.iter().cloned().map(replay).collect());
        }
        let recording = Rc::new(RefCell::new(Some(Vec::new())));
        let (this, results) = (self.clone(), Rc::clone(&recording));
        let search = call(Then::new(move |result: T| {
            let mut state = this.0.borrow_mut();
            state.found += 1;
            state.current = state.found;
            match &mut *results.borrow_mut() {
                Some(results) if state.found <= MOST_RECORDED as u64 => {
                    results.push((state.current, result.clone()));
                }
                given_up => *given_up = None,
            }
            rest.give(result)
        }));
        // A search that is cut short never comes back here, and leaves no record.
        let this = self.clone();
        let finish = Next::later(move || {
            let mut state = this.0.borrow_mut();
            if let Some(results) = recording.take().filter(|_| state.complete.len() < MOST_RECORDED)
            {
                state.complete.insert(context, results);
            }
            Next::Back
        });
        Next::Choice(vec![search, finish])
    }
}
