//! Recursion that grows the stack on demand instead of overflowing it.

mod address_space;

use std::cell::Cell;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use crate::local::Local;
use crate::scoped::Scoped;

/// Room for the frames between two checks; unoptimised frames of large skeletons are big.
const RED_ZONE: usize = 512 * 1024;
/// How far above the frame that measured a stack its caller's checks may lie.
const CALLERS_FRAME: usize = 64 * 1024;
const SEGMENT: usize = 32 * 1024 * 1024;
/// How much stack a recursion may take before it counts as runaway.
pub const LIMIT: usize = 2 * 1024 * 1024 * 1024;

/// The addresses at which a frame is known to have the red zone free below it.
#[derive(Clone, Copy)]
struct Room {
    floor: usize,
    size: usize,
}

/// A recursion that has outgrown its first stack.
#[derive(Clone, Copy)]
struct Growth {
    bytes: usize,
    /// The skeleton that asked for the latest segment, with its position.
    skeleton: Option<&'static str>,
}

const NO_GROWTH: Growth = Growth { bytes: 0, skeleton: None };

thread_local! {
    /// It is set only while the frame that measured it is live. Other code may switch stacks too,
    /// and the addresses of a stack that is gone may come to belong to a smaller one.
    static ROOM: Cell<Room> = const { Cell::new(Room { floor: 0, size: 0 }) };
    static GROWTH: Cell<Growth> = const { Cell::new(NO_GROWTH) };
    static LAST_RUNAWAY: Cell<Growth> = const { Cell::new(Growth { bytes: LIMIT, skeleton: None }) };
    static WATCHED: Cell<bool> = const { Cell::new(false) };
}

/// A recursion took more than [`LIMIT`] bytes of stack, or all the address space that was left.
///
/// Displayed, it names the skeleton of the latest such recursion on this thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooDeep;

impl fmt::Display for TooDeep {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Growth { bytes, skeleton } = LAST_RUNAWAY.get();
        out.write_str("a recursion ")?;
        skeleton.map_or(Ok(()), |skeleton| write!(out, "in {skeleton} "))?;
        if bytes >= LIMIT {
            write!(out, "took more than {} GiB of stack", LIMIT >> 30)?;
        } else {
            out.write_str("took all the address space that this process may use")?;
        }
        out.write_str("; it may never end")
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
    let Room { floor, size } = ROOM.load();
    stack_pointer().wrapping_sub(floor) >= size
}

/// Records the room on the current stack, and returns what was recorded before.
#[cold]
#[inline(never)]
fn measure_room() -> Room {
    let here = stack_pointer();
    let usable = stacker::remaining_stack().unwrap_or(0).saturating_sub(RED_ZONE).min(here);
    let size = if usable > RED_ZONE { usable + CALLERS_FRAME } else { 0 };
    ROOM.swap(Room { floor: here - usable, size })
}

/// Keeps a measurement of the stack; see [`measure`].
#[must_use]
pub struct Measured(Option<Room>);

/// Measures the current stack, unless that is done, so that checks are quick until the result is
/// dropped. Keep it in a local variable. The public functions of generated code call this.
#[inline(always)]
pub fn measure() -> Measured {
    Measured(is_low().then(measure_room))
}

impl Drop for Measured {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(outer) = self.0 {
            ROOM.store(outer);
        }
    }
}

/// A closure with its type erased, so that the slow paths exist once. With `dyn FnMut`, rustc would
/// compile each closure twice.
trait Job {
    fn run(&mut self);
}

struct Pending<F, R> {
    body: Option<F>,
    result: Option<R>,
}

impl<F: FnOnce() -> R, R> Job for Pending<F, R> {
    fn run(&mut self) {
        if let Some(body) = self.body.take() {
            self.result = Some(body());
        }
    }
}

/// Why a job asks for more stack.
#[derive(Clone, Copy)]
enum Need {
    /// It wants this many bytes from its start.
    Bytes(usize),
    /// It is a level of a recursion that may run away, in this skeleton if that is known.
    Recursion(Option<&'static str>),
    /// It is a level of a walk over a finite value.
    Walk,
}

#[inline(always)]
fn erased<R>(need: Need, body: impl FnOnce() -> R) -> R {
    let mut job = Pending { body: Some(body), result: None };
    provide(need, &mut job);
    job.result.expect("the body is run")
}

fn provide(need: Need, job: &mut dyn Job) {
    match need {
        Need::Bytes(bytes) => match address_space::free().map(|free| bytes.min(free / 4)) {
            Some(granted) if stacker::remaining_stack().is_some_and(|left| left >= granted) => {
                job.run();
            }
            granted => switch_stack(granted.unwrap_or(bytes), job),
        },
        Need::Recursion(skeleton) => make_room(skeleton, true, job),
        Need::Walk => make_room(None, false, job),
    }
}

fn switch_stack(bytes: usize, job: &mut dyn Job) {
    stacker::grow(bytes, || {
        let _measured = Measured(Some(measure_room()));
        job.run();
    });
}

/// Runs `job` on the current stack if a measurement finds room there, else on a new segment.
fn make_room(skeleton: Option<&'static str>, is_limited: bool, job: &mut dyn Job) {
    let _measured = Measured(Some(measure_room()));
    if ROOM.load().size > 0 {
        return job.run();
    }
    let outer = GROWTH.get();
    let is_exhausted = || address_space::free().is_some_and(|free| free < 2 * SEGMENT);
    if is_limited && (outer.bytes >= LIMIT || is_exhausted()) {
        // The skeleton that filled the last segment is to blame, not a helper that it has just called.
        run_away(Growth { skeleton: outer.skeleton.or(skeleton), ..outer });
    }
    let inner = Growth { bytes: outer.bytes + SEGMENT, skeleton: skeleton.or(outer.skeleton) };
    let _growth = Scoped::set(&GROWTH, inner);
    switch_stack(SEGMENT, job);
}

/// Runs `body` on a new stack of `bytes`, of which only what is touched takes memory.
///
/// Under a cap on address space, the stack takes at most a quarter of what is free.
pub fn with_room<R>(bytes: usize, body: impl FnOnce() -> R) -> R {
    erased(Need::Bytes(bytes), body)
}

/// Runs `body` where [`is_low`] is false.
#[cold]
#[inline(never)]
pub fn grow<R>(body: impl FnOnce() -> R) -> R {
    erased(Need::Recursion(None), body)
}

/// As [`grow`]. If the recursion runs away, the message names `skeleton`.
#[cold]
#[inline(never)]
pub fn grow_in<R>(skeleton: &'static str, body: impl FnOnce() -> R) -> R {
    erased(Need::Recursion(Some(skeleton)), body)
}

fn run_away(growth: Growth) -> ! {
    LAST_RUNAWAY.set(growth);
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
    #[inline(never)]
    fn grow_unlimited<R>(body: impl FnOnce() -> R) -> R {
        erased(Need::Walk, body)
    }
    if is_low() { grow_unlimited(body) } else { body() }
}

/// Runs `body`, and turns a runaway recursion in it into an error. Elsewhere it is a panic.
pub fn watch<R>(body: impl FnOnce() -> R) -> Result<R, TooDeep> {
    let _watched = Scoped::set(&WATCHED, true);
    let _measured = measure();
    panic::catch_unwind(AssertUnwindSafe(body)).map_err(|cause| match cause.downcast::<TooDeep>() {
        Ok(too_deep) => *too_deep,
        Err(other) => panic::resume_unwind(other),
    })
}
