//! The seed and the time of the commands that search for inputs.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds")
}

/// A seed that differs from run to run, and is short enough to type.
pub fn new_seed() -> u64 {
    RandomState::new().hash_one(()) % 1_000_000
}
