//! The narrowing machine: it evaluates a property, under the first interpretation, on an input with
//! holes, and fills a hole only when the rules look at it.
//!
//! Each such choice saves the machine's state, so one run stands for every input that agrees with its
//! choices, and the next run shares all work up to the last choice.
//!
//! A recursive premise about a hole is put off, as a goal, and a new hole stands for its result. The
//! rule that called it thus says which result it wants before the premise is run: `App (f, a)` asks for
//! a function type, and a constructor that cannot have one is dropped before its parts are built. That
//! changes the order of premises, which is sound only where any failure discards the input.

mod choices;
mod pools;
mod steps;
mod taste;

use skelgen_runtime::Random;
use skelgen_skel::semantics::ValueId;

use crate::code::{FAIL, FINISH, Program};
use crate::host::Host;
use crate::input::Input;
use crate::store::{Blocked, Moment, Store, Taken};
use crate::word::Word;
use choices::{Choice, Pick};
use pools::Pools;
use taste::Taste;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Held,
    Refuted,
    /// The property has no result.
    Discarded,
    /// No input is left that agrees with the choices, the constraints and the budget.
    Impossible,
    OutOfFuel,
    /// It reached a filter that only Rust provides.
    Missing(ValueId),
    /// A program that it runs did.
    Unrunnable,
}

impl From<Blocked> for Outcome {
    /// The end of a run that cannot wait for a hole.
    fn from(blocked: Blocked) -> Self {
        match blocked {
            Blocked::Needs(_) => Self::Impossible,
            Blocked::OutOfFuel => Self::OutOfFuel,
            Blocked::Unrunnable => Self::Unrunnable,
        }
    }
}

/// How the machine chooses.
#[derive(Clone)]
pub struct Plan {
    /// At random, or else the smallest first.
    pub is_random: bool,
    /// By how much the choices may make the input larger than it must be.
    pub budget: u32,
    /// The steps after which an input is cut off.
    pub fuel: u64,
    /// Whether premises may be put off.
    pub defers: bool,
    /// Whether an input that passes is wanted whole, with every way to fill its last holes.
    pub wants_inputs: bool,
}

/// An active call.
#[derive(Clone, Copy, Default)]
struct Frame {
    function: u32,
    /// Where its slots start and end in the stack.
    base: u32,
    top: u32,
    /// Where in the stack its result goes, and where the caller goes on with it or without it.
    to: u32,
    resume: u32,
    otherwise: u32,
    /// Whether its failure discards the input.
    is_vital: bool,
    /// Whether it has called nothing yet, so that it can be put off and started again.
    is_fresh: bool,
    /// Whether it may guess the result of a goal among several that it could go on with. Outside
    /// goals, a wrong guess shows only once the whole input is built.
    may_guess: bool,
}

/// A call that is put off.
#[derive(Clone, Copy)]
struct Goal {
    /// A function value with all its arguments.
    call: Word,
    result: Word,
}

/// The small parts of the machine's state.
#[derive(Clone, Copy, Default)]
struct Registers {
    at: u32,
    frame: Frame,
    /// The goals from this index on were put off by the goal that runs now.
    own_goals: u32,
    /// How many results the running goal has guessed.
    guesses: u32,
    /// How much of the budget is spent.
    cost: u32,
    /// How many names of the pool are in use.
    names: u32,
    /// Once the property has returned, the number of choices that it made.
    finished_after: Option<u32>,
}

pub struct Machine<'p> {
    program: &'p Program,
    pools: Pools,
    store: Store<'p>,
    empty: Moment,
    plan: Plan,
    pub random: Random,
    pub taste: Taste,
    root: Word,
    now: Registers,
    stack: Vec<Word>,
    callers: Vec<Frame>,
    goals: Vec<Goal>,
    /// The rules and arms that this run has reached, in order.
    marks: Vec<u32>,
    /// How many of those were in the last run that was discarded, and in the last that counted.
    marks_seen: [usize; 2],
    /// The size of the smallest input that agrees with the one that it started from.
    first_size: u32,
    choices: Vec<Choice>,
    /// What each choice has yet to try, last first.
    picks: Vec<Pick>,
    /// The copies that the choices keep of `stack`, `callers` and `goals`.
    saved: (Vec<Word>, Vec<Frame>, Vec<Goal>),
    has_run: bool,
    /// Whether the budget has ruled out a choice.
    pub was_cut: bool,
    /// Whether a number or string was drawn from a pool, so that others went untried.
    pub has_sampled: bool,
}

impl<'p> Machine<'p> {
    pub fn new(program: &'p Program, host: &'p Host, plan: Plan, seed: u64) -> Self {
        let store = Store::new(&program.sorts, host, &program.constants);
        Self {
            program,
            pools: Pools::new(program),
            empty: store.moment(),
            store,
            plan,
            random: Random::new(seed),
            taste: Taste::even(program.sorts.tags.origins.len()),
            root: Word::UNIT,
            now: Registers::default(),
            stack: vec![Word::UNIT; 64],
            callers: Vec::new(),
            goals: Vec::new(),
            marks: Vec::new(),
            marks_seen: [0; 2],
            first_size: 0,
            choices: Vec::new(),
            picks: Vec::new(),
            saved: Default::default(),
            has_run: false,
            was_cut: false,
            has_sampled: false,
        }
    }

    pub fn plan(&mut self) -> &mut Plan {
        &mut self.plan
    }

    /// Forgets all choices, and prepares to search the ways to fill the open parts of an input.
    pub fn start(&mut self, input: &Input) {
        self.keep_choices(0);
        self.store.go_back(self.empty);
        self.callers.clear();
        self.goals.clear();
        self.marks.clear();
        (self.has_run, self.was_cut, self.has_sampled) = (false, false, false);
        (self.marks_seen, self.first_size) = ([0; 2], input.size(&self.program.sorts));
        self.root = self.store.put(input);
        self.store.last_step = self.store.steps + self.plan.fuel;
        // A property may state its premise as a condition, `if is_typed e then ... else true`.
        let may_guess = self.plan.is_random && self.random.below(3) == 0;
        let frame = Frame { top: 1, is_vital: true, may_guess, ..Frame::default() };
        self.now = Registers {
            frame,
            names: pools::names_in(input, &self.program.sorts),
            ..Registers::default()
        };
        let arguments = self.root.fields();
        self.reserve(1 + arguments.len());
        self.stack[1..][..arguments.len()].copy_from_slice(&self.store.cells[arguments]);
        self.now.at = FINISH;
        self.call(self.program.property.0 as u32, 0, FAIL);
    }

    /// Makes the next run, which differs from the one before in its last choice.
    pub fn next_run(&mut self) -> Option<Outcome> {
        if !std::mem::replace(&mut self.has_run, true) {
            return Some(self.run());
        }
        Some(self.back_up()?.err().unwrap_or_else(|| self.run()))
    }

    /// How many choices of this run have something left to try.
    pub fn depth(&self) -> usize {
        self.choices.len()
    }

    /// The input of the run that has just ended, unless it is too large to copy.
    pub fn input(&mut self) -> Option<Input> {
        Some(Input(self.taken().ok()?.parts))
    }

    /// Copies the input so far. That has fuel of its own, and takes none from the run.
    fn taken(&mut self) -> Result<Taken, Blocked> {
        let (mut taken, store) = (Taken::default(), &mut self.store);
        let left = store.last_step.saturating_sub(store.steps);
        store.last_step = store.steps + self.plan.fuel;
        let result = store.take(self.root, self.program.root, &mut taken);
        store.last_step = store.steps + left;
        result.map(|()| taken)
    }

    /// How much of the budget the run has spent.
    pub fn cost(&self) -> u32 {
        self.now.cost
    }

    /// How much fuel the run has used.
    pub fn fuel_used(&self) -> u64 {
        (self.store.steps + self.plan.fuel).saturating_sub(self.store.last_step)
    }

    /// All work so far. Unlike time, it is the same in every run with one seed.
    pub fn steps(&self) -> u64 {
        self.store.steps
    }

    /// Counts work that was done for this machine elsewhere.
    pub fn charge(&mut self, steps: u64) {
        self.store.steps += steps;
        self.store.last_step += steps;
    }

    /// The rules and arms that the run has reached.
    pub fn marks(&self) -> &[u32] {
        &self.marks
    }

    /// The index of the first mark that was not in the last run with the same outcome.
    pub fn first_new_mark(&mut self, has_counted: bool) -> usize {
        std::mem::replace(&mut self.marks_seen[usize::from(has_counted)], self.marks.len())
    }

    /// About how large the input of the run is.
    pub fn size(&self) -> u32 {
        self.first_size.saturating_add(self.now.cost)
    }

    /// How many calls the run has begun or put off, and not finished.
    pub fn unfinished_calls(&self) -> usize {
        self.callers.len() + self.goals.len()
    }
}
