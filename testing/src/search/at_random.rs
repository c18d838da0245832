//! Builds inputs at random, from nothing or from a mutant of one that has reached something new.
//!
//! How large an input can be built without much backing up differs from one property to the next, so
//! several styles share the work, and those that waste less of it get more.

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

struct Style {
    /// `None` for mutation.
    aim: Option<usize>,
    defers: bool,
    /// The steps that it has taken, and those that were part of an input that counted.
    spent: u64,
    useful: u64,
}

impl Style {
    /// Its work so far, against its due.
    fn load(&self) -> u64 {
        let percent_useful = (100 * self.useful / (self.spent + 1)).min(100);
        let share = if self.aim.is_some() { 1 } else { AIMS.len() as u64 };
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
            // Each input favours a few constructors, so that those meet more often.
            if random.below(4) == 0 {
                let weights = *random.pick::<&[u8]>(&[&[4], &[1, 4, 16], &[1, 1, 40]]);
                machine.weights.fill_with(|| *random.pick(weights));
            }
            let mutant = style
                .aim
                .map_or_else(|| search.corpus.mutant(&search.program.sorts, random), |_| None);
            let aim = style.aim.unwrap_or(AIMS[0]);
            let size = aim - random.below(aim / 2 + 2);
            let input = mutant.unwrap_or_else(|| Input::open(search.program.root, size as i16));
            let fuel = search.fuel.draw(random);
            (machine.plan().fuel, machine.plan().defers) = (fuel, style.defers);
            machine.start(&input);
            search.tally.steps += 4 * input.0.len() as u64;
            style.useful += fill(search, machine)?;
        }
        style.spent += search.tally.steps - start;
        Ok(())
    }
}

/// Runs a machine until an input counts and a few of its neighbours are tried, or until it seems
/// stuck. Gives the steps that went into that input.
fn fill<'p>(search: &mut Search<'p>, machine: &mut Machine<'p>) -> Result<u64, Ending> {
    let (mut failures, mut stalled, mut deepest) = (0, 0, 0);
    let (mut useful, mut neighbours) =
        (0, if search.judge.wants_inputs() { 0 } else { NEIGHBOURS });
    while let Some(outcome) = search.next_run(machine, |_| true)? {
        if outcome == Outcome::Held {
            useful = useful.max(machine.fuel_used());
        }
        match outcome {
            Outcome::Held if neighbours > 0 => neighbours -= 1,
            Outcome::Held | Outcome::OutOfFuel => break,
            _ if failures > PATIENCE + 4 * deepest => break,
            _ => {
                let depth = machine.depth();
                (failures, stalled) = (failures + 1, if depth > deepest { 0 } else { stalled + 1 });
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
