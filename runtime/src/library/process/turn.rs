//! Lets rules take several local steps without returning to the scheduler in between.

use std::cell::Cell;

thread_local! {
    /// Zero outside a run's steps, so that the explorer and the tracer see every step.
    static ROOM: Cell<u64> = const { Cell::new(0) };
}

/// Allows the next call of a machine's `step` this many steps besides its last one.
#[inline(always)]
pub(crate) fn allow(steps: u64) {
    ROOM.set(steps);
    crate::calls::begin_step(steps);
}

/// How many of those are left.
pub(crate) fn room() -> u64 {
    ROOM.get()
}

/// How many of those it did not take.
#[inline(always)]
pub(crate) fn unused() -> u64 {
    ROOM.replace(0)
}

#[inline(always)]
pub fn room_in_turn() -> bool {
    ROOM.get().checked_sub(1).map(|room| ROOM.set(room)).is_some()
}
