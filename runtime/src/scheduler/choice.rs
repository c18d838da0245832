//! Picks one of a step's results at random.

use crate::rules::Hold;
use crate::{Results, Step};

/// A step may have endlessly many results, so only this many are considered.
const MOST_RESULTS: usize = 10_000;

/// One of the results that is no wait, if there is one. Only its rules fire.
/// `below` gives a random number below its argument.
pub(super) fn at_random<P, S>(
    results: Results<'_, P, S>,
    mut below: impl FnMut(usize) -> usize,
) -> Option<Step<P, S>> {
    let hold = Hold::new();
    let (mut picked, mut rules) = (None, Vec::new());
    for (earlier, result) in results.take(MOST_RESULTS).filter(|step| !step.is_wait()).enumerate() {
        if earlier == 0 || below(earlier + 1) == 0 {
            (picked, rules) = (Some(result), hold.rules());
        }
    }
    hold.release(&rules);
    picked
}
