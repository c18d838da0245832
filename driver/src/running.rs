//! Names the skeleton that is running, for a limit that another thread enforces.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

static NAMES: Mutex<Vec<String>> = Mutex::new(Vec::new());
/// An index into `NAMES`, or past its end if no skeleton is known to be running.
static CURRENT: AtomicUsize = AtomicUsize::new(usize::MAX);

/// A skeleton's name and position. Publishing it takes one store.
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

    /// The name that was published last.
    #[cfg(feature = "commands")]
    pub(crate) fn current() -> Option<String> {
        NAMES.lock().ok()?.get(CURRENT.load(Ordering::Relaxed)).cloned()
    }
}
