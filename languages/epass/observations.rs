//! Prints what the observers of an `exec` saw.

use super::labels::Labels;
use super::semantics::{Observation, Store};

/// Ends the line of a channel that is still open when no process can step.
pub(super) const WAITING: &str = "-";
/// Ends the line of a channel that is still open when the run is stopped.
pub(super) const CUT_SHORT: &str = "...";

/// A line for each observed channel. Those that were sent are numbered in the order in which the
/// lines mention them, which no schedule can change.
pub(super) fn lines(store: &Store, labels: &Labels, open_end: &str) -> Vec<String> {
    let mut observers: Vec<_> = store.external.iter().copied().collect();
    observers.reverse();
    let (mut lines, mut number) = (Vec::new(), 0);
    while let Some(&observer) = observers.get(number) {
        let seen: Vec<_> =
            store.seen.get(observer).into_iter().flat_map(|all| all.iter()).collect();
        let (mut line, mut end) = (format!("#{number} -> "), open_end);
        for observation in seen.into_iter().rev() {
            match *observation {
                Observation::SawUnit => end = "()",
                Observation::SawCancel => end = "cancelled",
                Observation::SawLabel(label) => line.extend([labels.name(label), "."]),
                Observation::SawChannel(other) => {
                    line += &format!("#{}.", observers.len());
                    observers.push(other);
                }
            }
        }
        lines.push(line + end);
        if end == WAITING {
            lines.push(String::new());
        }
        number += 1;
    }
    lines
}
