//! The search for a counterexample. Its techniques take turns, by work done and not by time, so that a
//! seed always gives the same inputs in the same order.

mod at_random;
mod by_size;
mod corpus;
mod fuel;
mod mutation;
mod settings;
mod shrink;

pub use settings::{Settings, Tally, Techniques};

use std::time::{Duration, Instant};

use skelgen_skel::semantics::{RuleId, ValueId};

use crate::code::Program;
use crate::host::Host;
use crate::input::Input;
use crate::machine::{Machine, Outcome, Plan};
use at_random::AtRandom;
use by_size::BySize;
use corpus::Corpus;
use fuel::Fuel;

/// The steps of one turn, and those that small inputs have to themselves at the start.
const TURN: u64 = 50_000;
const HEAD_START: u64 = 400_000;
/// For these steps small inputs get about half of the work. Then they get an eighth, since each size
/// costs several times the last.
const EARLY_STEPS: u64 = 4_000_000;
/// Where the small inputs were all that there are, random ones are tried until this many have counted.
const ENOUGH_CASES: u64 = 10_000;
/// How long shrinking may go on after the time is up.
const GRACE: Duration = Duration::from_secs(2);

/// How a search ended.
pub enum Ending {
    Passed,
    Refuted(Input),
    /// It has reached a filter that only Rust provides: this one, or one in a program that it ran.
    Missing(Option<ValueId>),
}

/// What the caller of a search knows.
pub trait Judge {
    /// Whether an input on which the property holds must also be [`Self::judge`]d.
    fn wants_inputs(&self) -> bool {
        false
    }

    /// The outcome for a complete input on which the property holds, and the work that it took.
    fn judge(&mut self, _input: &Input) -> (Outcome, u64) {
        (Outcome::Held, 0)
    }

    /// Whether it has seen all that it wants to.
    fn has_enough(&self) -> bool {
        false
    }

    /// Whether the evaluator agrees that a complete input is a counterexample.
    fn confirms(&mut self, input: &Input) -> bool;
}

pub struct Search<'p> {
    program: &'p Program,
    host: &'p Host,
    judge: &'p mut dyn Judge,
    settings: &'p Settings,
    progress: &'p mut dyn FnMut(&Tally),
    deadline: Instant,
    /// Whether the property explores programs, which makes each case far dearer.
    runs_programs: bool,
    pub tally: Tally,
    corpus: Corpus,
    fuel: Fuel,
    /// The count of steps at which the clock is read next.
    next_look: u64,
}

impl<'p> Search<'p> {
    pub fn new(
        program: &'p Program,
        host: &'p Host,
        judge: &'p mut dyn Judge,
        settings: &'p Settings,
        progress: &'p mut dyn FnMut(&Tally),
    ) -> Self {
        let runs_programs = host.semantics.runs_programs(program.property);
        Self {
            runs_programs,
            program,
            host,
            judge,
            settings,
            progress,
            deadline: Instant::now() + settings.time.min(Duration::from_secs(u32::MAX.into())),
            tally: Tally::default(),
            corpus: Corpus::new(program),
            fuel: Fuel::new(runs_programs),
            next_look: TURN,
        }
    }

    /// Whether a rule has fired on an input that counted.
    pub fn has_fired(&self, rule: RuleId) -> bool {
        self.corpus.has_reached(rule.0)
    }

    /// A machine that tries the smallest choices first.
    fn machine(&self, defers: bool) -> Machine<'p> {
        let (fuel, wants_inputs) = (self.fuel.usual, self.judge.wants_inputs());
        let plan = Plan { is_random: false, budget: 0, fuel, defers, wants_inputs };
        Machine::new(self.program, self.host, plan, self.settings.seed)
    }

    pub fn run(&mut self) -> Ending {
        self.take_turns().err().unwrap_or(Ending::Passed)
    }

    fn take_turns(&mut self) -> Result<(), Ending> {
        let (mut by_size, mut at_random) = (BySize::new(self), AtRandom::new(self));
        let is_finite = self.program.sorts[self.program.root].is_finite;
        let mut steps_by_size = 0;
        loop {
            let before = self.tally.steps;
            let due = HEAD_START + before.min(EARLY_STEPS) / 3 + before / 8;
            if by_size.is_going() && (steps_by_size <= due || at_random.is_idle()) {
                by_size.take_turn(self)?;
                steps_by_size += self.tally.steps - before;
            } else if at_random.is_idle() {
                return Ok(());
            } else {
                at_random.take_turn(self)?;
            }
            if self.tally.is_complete
                && (is_finite || !(1..ENOUGH_CASES).contains(&self.tally.cases))
            {
                return Ok(());
            }
        }
    }

    /// Makes a machine's next run, and ends the search if the time is up or the run has settled it.
    /// The outcome is counted only if `counts` says so.
    fn next_run(
        &mut self,
        machine: &mut Machine<'p>,
        counts: impl FnOnce(&Machine) -> bool,
    ) -> Result<Option<Outcome>, Ending> {
        let before = machine.steps();
        let mut outcome = machine.next_run();
        self.fuel.observe(outcome, machine, &self.tally);
        let is_counted = counts(machine);
        if is_counted {
            outcome = outcome.map(|outcome| self.judged(machine, outcome));
        }
        match outcome.filter(|_| is_counted) {
            Some(Outcome::Discarded) => self.corpus.add_discard(machine),
            Some(Outcome::Held) => self.corpus.add_case(machine),
            _ => {}
        }
        self.tally.steps += 1 + machine.steps() - before;
        match outcome {
            Some(Outcome::Missing(filter)) => return Err(Ending::Missing(Some(filter))),
            Some(Outcome::Unrunnable) => return Err(Ending::Missing(None)),
            Some(Outcome::Refuted) => {
                if let Some(found) = self.counterexample(machine) {
                    self.tally.cases += 1;
                    return Err(Ending::Refuted(found));
                }
                self.tally.unconfirmed += 1;
            }
            _ if !is_counted => {}
            Some(Outcome::Discarded) => self.tally.discarded += 1,
            Some(Outcome::OutOfFuel) => self.tally.cut_off += 1,
            Some(Outcome::Held) => self.tally.cases += 1,
            Some(Outcome::Impossible) | None => {}
        }
        if self.tally.steps >= self.next_look {
            self.next_look = self.tally.steps + TURN;
            (self.progress)(&self.tally);
            if self.tally.steps >= self.settings.steps || Instant::now() >= self.deadline {
                return Err(Ending::Passed);
            }
        }
        if self.tally.cases >= self.settings.cases || self.judge.has_enough() {
            Err(Ending::Passed)
        } else {
            Ok(outcome)
        }
    }

    /// The outcome of a run, with what the judge has to say.
    fn judged(&mut self, machine: &mut Machine, outcome: Outcome) -> Outcome {
        if outcome != Outcome::Held || !self.judge.wants_inputs() {
            return outcome;
        }
        let Some(input) = machine.input().filter(Input::is_complete) else {
            return Outcome::Impossible;
        };
        let (outcome, steps) = self.judge.judge(&input);
        machine.charge(steps);
        outcome
    }

    /// The shrunk input of a run that has refuted the property, if the evaluator confirms it.
    fn counterexample(&mut self, finder: &mut Machine) -> Option<Input> {
        let mut machine = self.machine(finder.plan().defers);
        machine.plan().fuel = 4 * finder.fuel_used() + 5_000;
        let input = finder.input()?;
        let found = if input.is_complete() { input } else { self.completed(&mut machine, &input)? };
        if !self.judge.confirms(&found) {
            return None;
        }
        if !self.settings.techniques.shrinking {
            return Some(found);
        }
        let shrunk = self.shrunk(&mut machine, found.clone(), self.deadline + GRACE);
        Some(if self.judge.confirms(&shrunk) { shrunk } else { found })
    }
}
