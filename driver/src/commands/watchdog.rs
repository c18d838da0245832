//! Ends a runaway computation before it exhausts the machine's memory.
//!
//! A recursion can run away on the heap, in a continuation or a mailbox, where no stack check
//! sees it. Looking from another thread catches every such case at no cost to the rules.

use std::time::Duration;

use crate::console::{Stop, output};
use crate::running::Running;

const INTERVAL: Duration = Duration::from_millis(40);

pub fn start(max_mebibytes: u64) {
    let watch = move || {
        loop {
            std::thread::sleep(INTERVAL);
            output::flush();
            if memory_stats::memory_stats()
                .is_some_and(|used| used.physical_mem as u64 >> 20 > max_mebibytes)
            {
                let advice = "a recursion may never end; if it needs more, raise --max-memory";
                let place =
                    Running::current().map(|name| format!(" in {name}")).unwrap_or_default();
                Stop::limit(format!(
                    "more than {max_mebibytes} MiB of memory are in use{place}: {advice}"
                ))
                .exit();
            }
        }
    };
    // Where no thread can be had, the command still works, without the limit.
    let _ = std::thread::Builder::new().spawn(watch);
}
