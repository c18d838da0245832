//! What the limits of a command and the running rules tell each other.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

static NAMES: Mutex<Vec<String>> = Mutex::new(Vec::new());
/// An index into `NAMES`, or past its end if no skeleton is known to be running.
static CURRENT: AtomicUsize = AtomicUsize::new(usize::MAX);

/// The most calls that one step of a program may make.
static CALLS_IN_A_STEP: AtomicU64 = AtomicU64::new(u64::MAX);

/// A skeleton's name and position, for the limit on memory, which another thread enforces.
/// Publishing it takes one store.
#[derive(Debug)]
pub struct Running(usize);

impl Running {
    /// Keeps a name for the life of the process.
    pub fn new(name: String) -> Self {
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        names.push(name);
        Self(names.len() - 1)
    }

    /// Says that this skeleton is running.
    #[inline]
    pub fn publish(&self) {
        CURRENT.store(self.0, Ordering::Relaxed);
    }

    /// Says that none is.
    #[inline]
    pub fn clear() {
        CURRENT.store(usize::MAX, Ordering::Relaxed);
    }

    /// The most calls of skeletons that one step of a program may make.
    pub fn calls_in_a_step() -> u64 {
        CALLS_IN_A_STEP.load(Ordering::Relaxed)
    }

    /// Bounds the work inside each step of a run that may take `max_steps`, so that a loop in the
    /// rules cannot escape that limit. A low limit still leaves room for any ordinary step.
    #[cfg(feature = "commands")]
    pub(crate) fn limit_steps(max_steps: Option<u64>) {
        const AT_LEAST: u64 = 10_000_000;
        let calls = max_steps.map_or(u64::MAX, |steps| steps.max(AT_LEAST));
        CALLS_IN_A_STEP.store(calls, Ordering::Relaxed);
        if max_steps.is_some() {
            skelgen_runtime::calls::limit(calls, |skeleton, calls| {
                crate::console::Stop::limit(Self::endless_step(skeleton, calls)).exit()
            });
        }
    }

    /// What is said of a step that has made too many calls, the last of them in `skeleton`.
    pub fn endless_step(skeleton: &str, calls: u64) -> String {
        format!(
            "stopped in {skeleton} after {calls} calls in one step; it may never end, or else needs a higher --max-steps"
        )
    }

    /// The name that was published last.
    #[cfg(feature = "commands")]
    pub(crate) fn current() -> Option<String> {
        NAMES.lock().ok()?.get(CURRENT.load(Ordering::Relaxed)).cloned()
    }
}
