//! What a search is told, and what it counts.

use std::time::Duration;

/// Which parts of the search are used. Each can be left out, to measure what it is worth.
#[derive(Clone, Copy, Debug)]
pub struct Techniques {
    /// Go through the inputs by size.
    pub exhaustive: bool,
    /// Build inputs at random.
    pub random: bool,
    /// Mutate and splice the inputs that reached rare rules, or rare chains or pairs of them.
    pub mutation: bool,
    /// Find out which result a rule wants of a premise before building the premise's subject.
    pub results_first: bool,
    /// Shrink a counterexample.
    pub shrinking: bool,
}

impl Default for Techniques {
    fn default() -> Self {
        Self {
            exhaustive: true,
            random: true,
            mutation: true,
            results_first: true,
            shrinking: true,
        }
    }
}

/// How to search.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The same seed gives the same inputs in the same order.
    pub seed: u64,
    /// When to stop. Shrinking may take two seconds more.
    pub time: Duration,
    /// Stop earlier, once this many inputs have counted.
    pub cases: u64,
    /// Stop earlier, after about this much [work](Tally::steps).
    pub steps: u64,
    /// The parts of the search to use.
    pub techniques: Techniques,
}

impl Default for Settings {
    fn default() -> Self {
        let time = Duration::from_secs(3);
        Self { seed: 0, time, cases: u64::MAX, steps: u64::MAX, techniques: Techniques::default() }
    }
}

/// What a search has tried.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The inputs that were not discarded. Inputs that differ only where the rules did not look count
    /// as one, and a random input may repeat an earlier one.
    pub cases: u64,
    /// The inputs, most of them partly built, on which the property had no result.
    pub discarded: u64,
    /// The inputs that were cut off by fuel.
    pub cut_off: u64,
    /// The counterexamples that the evaluator did not confirm, which are not reported.
    pub unconfirmed: u64,
    /// Every input up to this size was tried.
    pub size: Option<u32>,
    /// Whether that is every input of any size.
    pub is_complete: bool,
    /// The work done, in steps of the narrowing machine.
    pub steps: u64,
}
