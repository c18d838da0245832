//! Bounds the work of programs that a test runs, which may well never end.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use crate::evaluator::Search;
use crate::machine::Stopped;
use crate::value::Value;

thread_local! {
    /// The steps that are left, inside [`limited`].
    static LEFT: Cell<Option<u64>> = const { Cell::new(None) };
}

/// Runs `body`, in which the rules of loaded programs may take `steps` steps in all. Also gives how
/// many they took.
pub fn limited<R>(steps: u64, body: impl FnOnce() -> R) -> (Result<R, Stopped>, u64) {
    let outer = LEFT.replace(Some(steps));
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    let taken = steps - LEFT.replace(outer).unwrap_or(steps);
    let stopped = |payload: Box<dyn std::any::Any + Send>| {
        *payload.downcast().unwrap_or_else(|other| panic::resume_unwind(other))
    };
    (result.map_err(stopped), taken)
}

/// Ends the body of [`limited`], or gives `stopped` back if there is none.
pub(crate) fn interrupt(stopped: Stopped) -> Stopped {
    if LEFT.get().is_some() {
        panic::resume_unwind(Box::new(stopped));
    }
    stopped
}

pub(crate) fn next_result(search: &mut Search<'_>) -> Result<Option<Value>, Stopped> {
    let Some(left) = LEFT.get() else { return search.next_result() };
    // A call that is all inlined takes no step, and an endless run may consist of such calls.
    let Some(left) = left.checked_sub(1) else {
        return Err(Stopped::OutOfSteps(0, "a program".into()));
    };
    let before = search.steps();
    search.max_steps = before + left;
    let result = search.next_result();
    LEFT.set(Some(left.saturating_sub(search.steps() - before)));
    result
}
