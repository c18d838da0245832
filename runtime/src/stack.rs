//! Recursion that grows the stack on demand instead of overflowing it.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

/// Room for the frames between two checks; unoptimised frames of large skeletons are big.
const RED_ZONE: usize = 512 * 1024;
const SEGMENT: usize = 32 * 1024 * 1024;
/// How much stack a recursion may take before it counts as runaway.
pub const LIMIT: usize = 2 * 1024 * 1024 * 1024;

thread_local! {
    /// The address below which the stack must grow. Unknown at first, so the first check fails.
    static FLOOR: Cell<usize> = const { Cell::new(usize::MAX) };
    static GROWN: Cell<usize> = const { Cell::new(0) };
    static WATCHED: Cell<bool> = const { Cell::new(false) };
}

/// A recursion took more than [`LIMIT`] bytes of stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooDeep;

impl std::fmt::Display for TooDeep {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "a recursion took more than {} GiB of stack; it may never end", LIMIT >> 30)
    }
}

impl std::error::Error for TooDeep {}

#[inline(always)]
fn stack_pointer() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

/// Whether the caller should continue under [`grow`].
#[doc(hidden)]
#[inline(always)]
pub fn is_low() -> bool {
    stack_pointer() < FLOOR.get()
}

fn measure_floor() {
    let remaining = stacker::remaining_stack().unwrap_or(0);
    FLOOR.set(stack_pointer() - remaining + RED_ZONE);
}

/// Puts a thread-local back as it was, also when unwinding.
struct Restore<T: Copy + 'static>(&'static std::thread::LocalKey<Cell<T>>, T);

impl<T: Copy> Drop for Restore<T> {
    fn drop(&mut self) {
        self.0.set(self.1);
    }
}

/// Runs `body` on a new stack of `bytes`, of which only what is touched takes memory.
pub fn with_room<R>(bytes: usize, body: impl FnOnce() -> R) -> R {
    let _floor = Restore(&FLOOR, FLOOR.get());
    stacker::grow(bytes, || {
        measure_floor();
        body()
    })
}

/// Runs `body` where [`is_low`] is false.
#[doc(hidden)]
#[cold]
#[inline(never)]
pub fn grow<R>(body: impl FnOnce() -> R) -> R {
    if FLOOR.get() == usize::MAX {
        measure_floor();
        if stack_pointer() > FLOOR.get() + RED_ZONE {
            return body();
        }
    }
    if GROWN.get() >= LIMIT {
        run_away();
    }
    let _grown = Restore(&GROWN, GROWN.replace(GROWN.get() + SEGMENT));
    with_room(SEGMENT, body)
}

fn run_away() -> ! {
    if WATCHED.get() {
        panic::resume_unwind(Box::new(TooDeep));
    }
    panic!("{TooDeep}");
}

/// Runs one level of a recursion, on a larger stack if this one is nearly used up.
#[inline(always)]
pub fn deeper<R>(body: impl FnOnce() -> R) -> R {
    if is_low() { grow(body) } else { body() }
}

/// As [`deeper`], for walks over a finite value, which cannot run away.
#[inline(always)]
pub(crate) fn deeper_unlimited<R>(body: impl FnOnce() -> R) -> R {
    #[cold]
    fn grow_unlimited<R>(body: impl FnOnce() -> R) -> R {
        let _grown = Restore(&GROWN, GROWN.replace(0));
        grow(body)
    }
    if is_low() { grow_unlimited(body) } else { body() }
}

/// Runs `body`, and turns a runaway recursion in it into an error. Elsewhere it is a panic.
pub fn watch<R>(body: impl FnOnce() -> R) -> Result<R, TooDeep> {
    let _watched = Restore(&WATCHED, WATCHED.replace(true));
    panic::catch_unwind(AssertUnwindSafe(body)).map_err(|cause| match cause.downcast::<TooDeep>() {
        Ok(too_deep) => *too_deep,
        Err(other) => panic::resume_unwind(other),
    })
}
