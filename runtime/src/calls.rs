//! Ends a loop in generated rules that keeps one step of a program from returning.
//!
//! Each turn of a loop and each recursive call is counted, but only once a limit has been set. Until
//! then, counting costs the test of a flag. The limit is one for the whole process.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::library::process::turn;

/// Ends the process, given the skeleton that was running and the limit.
pub type Stop = fn(&str, u64) -> !;

static IS_LIMITED: AtomicBool = AtomicBool::new(false);
static STOP: OnceLock<Stop> = OnceLock::new();
static MOST: AtomicU64 = AtomicU64::new(0);
static LEFT: AtomicU64 = AtomicU64::new(0);
/// The room in the turn when `LEFT` was filled. Rules that take several steps at once use it up.
static ROOM: AtomicU64 = AtomicU64::new(0);

/// From now on, calls `stop` when a step makes more than `most` calls.
pub fn limit(most: u64, stop: Stop) {
    STOP.get_or_init(|| stop);
    MOST.store(most, Relaxed);
    LEFT.fetch_max(most, Relaxed);
    IS_LIMITED.store(true, Relaxed);
}

/// Allows this many calls more before the next step, as for checking a large program.
pub fn allow_more(calls: u64) {
    LEFT.store(LEFT.load(Relaxed).max(MOST.load(Relaxed)).saturating_add(calls), Relaxed);
}

/// Notes that a step begins, with `room` for further ones.
#[inline(always)]
pub(crate) fn begin_step(room: u64) {
    if IS_LIMITED.load(Relaxed) {
        LEFT.store(MOST.load(Relaxed), Relaxed);
        ROOM.store(room, Relaxed);
    }
}

/// Counts a call of `skeleton`, which is its name and position. Generated code calls this.
#[inline(always)]
pub fn count(skeleton: &'static str) {
    /// It is `extern "C"` only so that it cannot unwind, which spares rustc a path for each call.
    #[cold]
    #[inline(never)]
    #[allow(improper_ctypes_definitions)]
    extern "C" fn spend(skeleton: &'static str) {
        match (LEFT.load(Relaxed).checked_sub(1), STOP.get()) {
            (Some(left), _) => LEFT.store(left, Relaxed),
            (None, Some(stop)) if turn::room() == ROOM.load(Relaxed) => {
                stop(skeleton, MOST.load(Relaxed))
            }
            (None, _) => begin_step(turn::room()),
        }
    }
    if IS_LIMITED.load(Relaxed) {
        spend(skeleton);
    }
}
