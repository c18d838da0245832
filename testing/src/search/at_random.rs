//! Builds inputs at random, from nothing or from a mutant of one in the corpus.
//!
//! How large an input can be built without much backing up differs from one property to the next, so
//! several styles share the work, and those that waste less of it get more.

use super::mutation::{Slack, loosened, mutated};
use super::{Ending, Search, TURN};
use crate::input::Input;
use crate::machine::{Machine, Outcome};

/// The sizes at which the styles aim, in branching nodes.
const AIMS: [usize; 5] = [3, 6, 10, 18, 40];
/// By how much a random input may exceed the smallest one.
const BUDGET: u32 = 500;
/// How many more inputs are tried after one that counts, by changing its last choices.
const NEIGHBOURS: usize = 8;
/// After how many failures without progress the machine jumps back, and after how many in all, besides
/// a few for each choice, it starts anew.
const STALL: usize = 6;
const PATIENCE: usize = 60;
/// A mutant mostly fails in a part that is not open, and no choice helps.
const PATIENCE_WITH_MUTANTS: usize = 10;
/// A failure counts once more for each of these steps that it took.
const DEAR_FAILURE: u64 = 2_000;

/// The steps that went into an input that counted, or 0 if none did.
type Filled = Result<u64, Ending>;

struct Style {
    /// `None` for mutation.
    aim: Option<usize>,
    defers: bool,
    /// The steps that it has taken, and those that were part of an input that counted.
    spent: u64,
    useful: u64,
}

impl Style {
    /// Its work so far, against its due. Mutation is due as much as all sizes together, and putting
    /// premises off twice as much as not, since it finds more.
    fn load(&self) -> u64 {
        let percent_useful = (100 * self.useful / (self.spent + 1)).min(100);
        let share = if self.aim.is_some() { 1 } else { AIMS.len() as u64 };
        let share = if self.defers { 2 * share } else { share };
        self.spent / (share * (3 + percent_useful))
    }
}

pub(super) struct AtRandom<'p> {
    machine: Machine<'p>,
    styles: Vec<Style>,
}

impl<'p> AtRandom<'p> {
    pub(super) fn new(search: &Search<'p>) -> Self {
        let techniques = search.settings.techniques;
        let aims = AIMS.into_iter().filter(|_| techniques.random).map(Some);
        let styles = aims.chain(techniques.mutation.then_some(None)).flat_map(|aim| {
            let ways =
                [true, false].into_iter().filter(|defers| techniques.results_first || !defers);
            ways.map(move |defers| Style { aim, defers, spent: 0, useful: 0 })
        });
        let mut machine = search.machine(false);
        (machine.plan().is_random, machine.plan().budget) = (true, BUDGET);
        Self { machine, styles: styles.collect() }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.styles.is_empty()
    }

    pub(super) fn take_turn(&mut self, search: &mut Search<'p>) -> Result<(), Ending> {
        let machine = &mut self.machine;
        let Some(style) = self.styles.iter_mut().min_by_key(|style| style.load()) else {
            return Ok(());
        };
        let start = search.tally.steps;
        while search.tally.steps < start + TURN / 4 {
            let random = &mut machine.random;
            if random.below(4) == 0 {
                machine.taste.change(random);
            }
            let fuel = search.fuel.draw(random);
            (machine.plan().fuel, machine.plan().defers) = (fuel, style.defers);
            style.useful += match style.aim {
                Some(aim) => build(search, machine, aim)?,
                None => mutate(search, machine)?,
            };
        }
        style.spent += search.tally.steps - start;
        Ok(())
    }
}

/// Builds an input from nothing.
fn build<'p>(search: &mut Search<'p>, machine: &mut Machine<'p>, aim: usize) -> Filled {
    let size = aim - machine.random.below(aim / 2 + 2);
    fill(search, machine, &Input::open(search.program.root, size as i16), PATIENCE)
}

/// Builds an input from a mutant, which is loosened for as long as it fails the premises.
fn mutate<'p>(search: &mut Search<'p>, machine: &mut Machine<'p>) -> Filled {
    let (sorts, random) = (&search.program.sorts, &mut machine.random);
    let Some(parent) = search.corpus.pick(random) else { return build(search, machine, AIMS[0]) };
    let mut mutant = None;
    for _ in 0..1 + random.below(2) {
        let donor = search.corpus.pick(random).filter(|_| random.below(3) > 0);
        let input = mutant.as_ref().unwrap_or(&*parent);
        mutant = mutated(input, donor.as_deref().unwrap_or(input), sorts, random).or(mutant);
    }
    let first = usize::from(mutant.is_none()).max(*random.pick(&[0, 0, 0, 1, 1, 2]));
    for &slack in &Slack::ALL[first..] {
        let input = loosened(mutant.as_ref().unwrap_or(&parent), slack, sorts, &mut machine.random);
        let useful = fill(search, machine, &input, PATIENCE_WITH_MUTANTS)?;
        if useful > 0 {
            return Ok(useful);
        }
    }
    Ok(0)
}

/// Runs a machine until an input counts and a few of its neighbours are tried, or until it seems
/// stuck.
fn fill<'p>(
    search: &mut Search<'p>,
    machine: &mut Machine<'p>,
    input: &Input,
    patience: usize,
) -> Filled {
    machine.start(input);
    search.tally.steps += 4 * input.0.len() as u64;
    let (start, mut end) = (machine.steps(), u64::MAX);
    let (mut failures, mut stalled, mut deepest, mut useful) = (0, 0, 0, 0);
    // The last choices in a program are its names and numbers, and it is explored anew for each.
    let wants_neighbours = !search.judge.wants_inputs() && !search.runs_programs;
    let mut neighbours = if wants_neighbours { NEIGHBOURS } else { 0 };
    while machine.steps() < end {
        let before = machine.steps();
        match search.next_run(machine, |_| true)? {
            None | Some(Outcome::OutOfFuel) => break,
            Some(Outcome::Held) => {
                useful = useful.max(machine.fuel_used());
                // Neighbours are worth only the work that they share, so they get as much as the first.
                end = end.min(2 * machine.steps() - start);
                let Some(left) = neighbours.checked_sub(1) else { break };
                neighbours = left;
            }
            Some(_) if failures > patience + 4 * deepest => break,
            Some(_) => {
                let weight = 1 + ((machine.steps() - before) / DEAR_FAILURE) as usize;
                let depth = machine.depth();
                failures += weight;
                stalled = if depth > deepest { 0 } else { stalled + weight };
                deepest = deepest.max(depth);
                // The fault may lie in an early choice, which backing up one by one would not reach.
                if stalled > STALL {
                    deepest = 1 + machine.random.below(depth);
                    machine.keep_choices(deepest);
                    stalled = 0;
                }
            }
        }
    }
    Ok(useful)
}
