//! How much address space is left under a cap such as `ulimit -v`.
//!
//! A stack is reserved whole, and a reservation that fails is a panic. Linux, which enforces the
//! cap, reports it in `/proc`.

use std::sync::LazyLock;

/// The soft limit in bytes, if there is one.
static CAP: LazyLock<Option<usize>> =
    LazyLock::new(|| number_after("Max address space", "/proc/self/limits"));

fn number_after(label: &str, file: &str) -> Option<usize> {
    let text = std::fs::read_to_string(file).ok()?;
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

/// The bytes that may still be reserved, or `None` if there is no cap.
pub fn free() -> Option<usize> {
    let cap = (*CAP)?;
    Some(cap.saturating_sub(number_after("VmSize:", "/proc/self/status")? << 10))
}
