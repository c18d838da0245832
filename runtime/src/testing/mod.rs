//! Runs a semantics' tests in a generated crate, where its hand-written filters are at hand.
//!
//! Compiled rules cannot look at an input that is only partly built. So inputs are drawn whole, and
//! larger ones that meet the premises are grown from those that did.

pub mod programs;
pub(crate) mod tape;

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use crate::{Failure, Random, why};
use tape::{Cue, Draw, Tape};

/// A search ends after this many cases, or after this time.
const CASES: u64 = 20_000;
const TIME: Duration = Duration::from_secs(3);
/// Compiled rules have no fuel. A search is given up if one input takes this long.
const PATIENCE: Duration = Duration::from_secs(5);
/// The most inputs that are kept to grow others from, and the most choices in one.
const MOST_KEPT: usize = 4_000;
const LONGEST_KEPT: usize = 120;

/// Draws a test's input, and calls the test.
type Trial<'a> = &'a dyn Fn() -> Result<bool, Failure>;

/// Runs an example.
///
/// # Panics
///
/// If it is `False` or has no result.
#[track_caller]
pub fn example(trial: impl Fn() -> Result<bool, Failure>) {
    if !matches!(trial(), Ok(true)) {
        panic!("{}", explained(&trial, &[]));
    }
}

/// Searches for a counterexample to a property, from the seed in `SKELGEN_SEED` or else from 0.
/// `prepare` gives the trial, on the thread that will run it.
///
/// # Panics
///
/// If there is a counterexample, or if no input meets the premises.
#[track_caller]
pub fn property<T: Fn() -> Result<bool, Failure>>(prepare: impl FnOnce() -> T + Send + 'static) {
    let seed = std::env::var("SKELGEN_SEED").ok().and_then(|text| text.parse().ok()).unwrap_or(0);
    let (counts, (sender, receiver)) = (Arc::new(Counts::default()), mpsc::channel());
    let shared = Arc::clone(&counts);
    std::thread::spawn(move || _ = sender.send(search(&prepare(), seed, &shared)));
    let mut runs = 0;
    let has_ended = loop {
        match receiver.recv_timeout(PATIENCE) {
            Ok(None) => break true,
            Ok(Some(why)) => panic!("a counterexample, from seed {seed}:\n{why}"),
            Err(mpsc::RecvTimeoutError::Disconnected) => panic!("the rules or a filter panicked"),
            Err(_) if std::mem::replace(&mut runs, counts.runs.load(Relaxed)) == runs => {
                break false;
            }
            Err(_) => {}
        }
    };
    let (cases, runs) = (counts.cases.load(Relaxed), counts.runs.load(Relaxed));
    assert!(
        counts.is_refuted.load(Relaxed) == 0,
        "there is a counterexample, and shrinking it did not end"
    );
    assert!(cases > 0, "nothing was tested: none of {runs} inputs met the premises");
    let ending = if has_ended { "" } else { "; then one did not end, and the search was given up" };
    println!("{cases} cases, {} discarded{ending}", runs - cases);
}

#[derive(Default)]
struct Counts {
    runs: AtomicU64,
    cases: AtomicU64,
    is_refuted: AtomicU64,
}

fn cues(draws: &[Draw]) -> impl Iterator<Item = Cue> {
    draws.iter().map(|draw| Cue::Take(draw.case))
}

/// The cues for an input with `others` in place of its value at `at`.
fn spliced(input: &[Draw], at: usize, others: impl IntoIterator<Item = Cue>) -> Vec<Cue> {
    cues(&input[..at]).chain(others).chain(cues(&input[at + input[at].length..])).collect()
}

fn run(trial: Trial<'_>, cues: Vec<Cue>, seed: u64, counts: &Counts) -> (Option<bool>, Vec<Draw>) {
    tape::with(|tape| *tape = Tape::new(cues, seed, false));
    let result = trial().ok();
    counts.runs.fetch_add(1, Relaxed);
    (result, tape::with(std::mem::take).draws)
}

/// The report on a counterexample, if one is found.
fn search(trial: Trial<'_>, seed: u64, counts: &Counts) -> Option<String> {
    let (mut random, start) = (Random::new(seed), Instant::now());
    let (mut kept, mut seen): (Vec<Vec<Draw>>, _) = (Vec::new(), HashSet::new());
    while counts.cases.load(Relaxed) < CASES && start.elapsed() < TIME {
        let fresh = Cue::Improvise(1 + random.below(4));
        let cues = if kept.is_empty() || random.below(4) == 0 {
            vec![Cue::Improvise(1 + random.below(6))]
        } else {
            let (input, donor) = (random.pick(&kept), random.pick(&kept));
            let (at, from) = (random.below(input.len()), random.below(donor.len()));
            match donor[from..].iter().position(|draw| draw.sort == input[at].sort) {
                Some(skipped) if random.below(2) == 0 => {
                    let part = &donor[from + skipped..];
                    spliced(input, at, cues(&part[..part[0].length]))
                }
                _ => spliced(input, at, [fresh]),
            }
        };
        match run(trial, cues, random.bits(), counts) {
            (None, _) => {}
            (Some(false), input) => {
                counts.is_refuted.store(1, Relaxed);
                return Some(explained(trial, &shrunk(trial, input, counts)));
            }
            (Some(true), input) => {
                counts.cases.fetch_add(1, Relaxed);
                if input.len() <= LONGEST_KEPT && seen.insert(input.clone()) {
                    if kept.len() == MOST_KEPT {
                        kept.swap_remove(random.below(MOST_KEPT));
                    }
                    kept.push(input);
                }
            }
        }
    }
    None
}

/// Replaces values by the smallest of their sort, by ones inside them, and by plainer ones.
fn shrunk(trial: Trial<'_>, mut best: Vec<Draw>, counts: &Counts) -> Vec<Draw> {
    let measure = |input: &[Draw]| (input.len(), input.iter().map(|draw| draw.case).sum::<usize>());
    let mut at = 0;
    while let Some(&Draw { sort, case, length }) = best.get(at) {
        let inner = (at + 1..at + length).filter(|inner| best[*inner].sort == sort);
        let inner =
            inner.map(|inner| spliced(&best, at, cues(&best[inner..inner + best[inner].length])));
        let plainer =
            (0..case).map(|case| spliced(&best, at, [Cue::Take(case)])).filter(|_| length == 1);
        let candidates =
            [spliced(&best, at, [Cue::Improvise(0)])].into_iter().chain(inner).chain(plainer);
        let better = candidates
            .map(|cues| run(trial, cues, 0, counts))
            .find(|(result, input)| *result == Some(false) && measure(input) < measure(&best));
        match better {
            Some((_, input)) => (best, at) = (input, 0),
            None => at += 1,
        }
    }
    best
}

/// Runs a test that went wrong once more, and says what it reports, or why it has no result.
fn explained(trial: Trial<'_>, input: &[Draw]) -> String {
    tape::with(|tape| *tape = Tape::new(cues(input).collect(), 0, true));
    let (result, explanation) = why::explain(trial);
    let report = tape::with(std::mem::take).report.unwrap_or_default();
    let mut lines: Vec<String> =
        report.iter().map(|(name, value)| format!("{name} {value}")).collect();
    match (result, explanation) {
        (Err(_), Some(why)) => lines.push(format!("it has no result: {why}")),
        (Err(failure), None) => lines.push(format!("it has no result: {failure}")),
        (Ok(_), _) if lines.is_empty() => lines.push("it is `False`".into()),
        (Ok(_), _) => {}
    }
    lines.join("\n")
}
