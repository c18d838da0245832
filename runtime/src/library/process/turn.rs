//! Lets rules take several local steps without returning to the scheduler in between.

use std::cell::Cell;

use crate::local::Local;

/// The most steps that a call can be allowed.
pub(crate) const MOST_ROOM: u64 = i64::MAX as u64;
/// Set in `ROOM` once the call under way may take no further step.
const HELD: u64 = !MOST_ROOM;

thread_local! {
    /// Zero outside a run's steps, so that the explorer and the tracer see every step.
    static ROOM: Cell<u64> = const { Cell::new(0) };
    /// Whether a step that is not local must come back to the scheduler before the next.
    static IS_STRICT: Cell<bool> = const { Cell::new(true) };
}

/// Notes that a turn begins. It is strict if a step that is not local may be its last.
#[inline(always)]
pub(crate) fn begin(is_strict: bool) {
    IS_STRICT.store(is_strict);
}

/// Allows the next call of a machine's `step` this many steps besides its last one.
#[inline(always)]
pub(crate) fn allow(steps: u64) {
    ROOM.store(steps);
    crate::calls::begin_step(steps);
}

/// How many of those are left.
pub(crate) fn room() -> u64 {
    ROOM.load() & !HELD
}

/// How many of those it did not take.
#[inline(always)]
pub(crate) fn unused() -> u64 {
    ROOM.swap(0) & !HELD
}

#[inline(always)]
pub fn room_in_turn() -> bool {
    let room = ROOM.load();
    let has_room = (1..HELD).contains(&room);
    if has_room {
        ROOM.store(room - 1);
    }
    has_room
}

#[inline(always)]
pub fn hold_turn() {
    ROOM.store(ROOM.load() | HELD);
}

#[inline(always)]
pub fn not_local() {
    if IS_STRICT.load() {
        hold_turn();
    }
}
