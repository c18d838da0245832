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

/// Hands `body` to `run` with its type erased, so that the slow paths exist once.
#[cold]
#[inline(never)]
fn erased<R>(body: impl FnOnce() -> R, run: &dyn Fn(&mut dyn FnMut())) -> R {
    let (mut body, mut result) = (Some(body), None);
    run(&mut || result = body.take().map(|body| body()));
    result.expect("the body is run")
}

fn switch_stack(bytes: usize, body: &mut dyn FnMut()) {
    let _floor = Restore(&FLOOR, FLOOR.get());
    stacker::grow(bytes, || {
        measure_floor();
        body();
    });
}

fn make_room(body: &mut dyn FnMut()) {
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
    switch_stack(SEGMENT, body);
}

fn make_unlimited_room(body: &mut dyn FnMut()) {
    let _grown = Restore(&GROWN, GROWN.replace(0));
    make_room(body);
}

/// Runs `body` on a new stack of `bytes`, of which only what is touched takes memory.
pub fn with_room<R>(bytes: usize, body: impl FnOnce() -> R) -> R {
    erased(body, &|body| switch_stack(bytes, body))
}

/// Runs `body` where [`is_low`] is false.
#[doc(hidden)]
#[inline(always)]
pub fn grow<R>(body: impl FnOnce() -> R) -> R {
    erased(body, &make_room)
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
    if is_low() { erased(body, &make_unlimited_room) } else { body() }
}

/// Runs `body`, and turns a runaway recursion in it into an error. Elsewhere it is a panic.
pub fn watch<R>(body: impl FnOnce() -> R) -> Result<R, TooDeep> {
    let _watched = Restore(&WATCHED, WATCHED.replace(true));
    panic::catch_unwind(AssertUnwindSafe(body)).map_err(|cause| match cause.downcast::<TooDeep>() {
        Ok(too_deep) => *too_deep,
        Err(other) => panic::resume_unwind(other),
    })
}
