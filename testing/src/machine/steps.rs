//! Executes instructions.

use skelgen_skel::semantics::ValueId;

use super::choices::Question;
use super::{Frame, Goal, Machine, Outcome};
use crate::code::{FAIL, NEXT_GOAL, Op, Operands, SETTLE, Slot, TAIL};
use crate::sorts::Kind;
use crate::store::{Blocked, Hole};
use crate::word::{CLOSURE, HOLE, TRUE, Tag, Word};

/// The most results that one goal guesses before it runs the premises that give them.
const MOST_GUESSES: u32 = 12;

/// The slots of the frame that runs goals.
const RESULT: Slot = 0;
const WANTED: Slot = 1;
const FIRST_GOAL: Slot = 2;

/// Why the machine leaves an instruction unfinished.
pub(super) enum Pause {
    Blocked(Blocked),
    Ended(Outcome),
}

impl From<Blocked> for Pause {
    fn from(blocked: Blocked) -> Self {
        Self::Blocked(blocked)
    }
}

impl From<Outcome> for Pause {
    fn from(outcome: Outcome) -> Self {
        Self::Ended(outcome)
    }
}

impl Machine<'_> {
    pub(super) fn run(&mut self) -> Outcome {
        loop {
            let at = self.now.at;
            let Err(pause) = self.step() else { continue };
            self.now.at = at;
            let resumed = match pause {
                Pause::Ended(outcome) => Err(outcome),
                Pause::Blocked(Blocked::Needs(hole)) => self.supply(hole),
                Pause::Blocked(blocked) => Err(blocked.into()),
            };
            if let Err(outcome) = resumed {
                return outcome;
            }
        }
    }

    #[inline(always)]
    fn get(&self, slot: Slot) -> Word {
        self.stack[(self.now.frame.base + slot) as usize]
    }

    #[inline(always)]
    fn set(&mut self, slot: Slot, word: Word) {
        self.stack[(self.now.frame.base + slot) as usize] = word;
    }

    #[inline(always)]
    fn unpack(&mut self, node: Word, to: u32) {
        for (cell, slot) in node.fields().zip(to as usize..) {
            self.stack[slot] = self.store.cells[cell];
        }
    }

    #[inline(always)]
    pub(super) fn reserve(&mut self, length: usize) {
        if self.stack.len() < length {
            self.stack.resize(2 * length, Word::UNIT);
        }
    }

    /// Copies arguments to where the next frame will start.
    #[inline(always)]
    fn pass(&mut self, arguments: Operands) {
        let top = self.now.frame.top as usize;
        self.reserve(top + arguments.count as usize);
        for (slot, to) in self.program.slots(arguments).iter().zip(top..) {
            self.stack[to] = self.get(*slot);
        }
    }

    #[inline(always)]
    fn step(&mut self) -> Result<(), Pause> {
        let program = self.program;
        let op = &program.ops[self.now.at as usize];
        self.now.at += 1;
        self.store.steps += 1;
        match *op {
            Op::Constant { to, word } => self.set(to, word),
            Op::Move { to, from } => self.set(to, self.get(from)),
            Op::Make { to, tag, fields } => {
                let slots = &self.stack[self.now.frame.base as usize..];
                let fields = program.slots(fields).iter().map(|slot| slots[*slot as usize]);
                let node = self.store.node(tag, fields);
                self.set(to, node);
            }
            Op::Retag { to, from, tag } => {
                self.set(to, Word { tag, ..self.store.known(self.get(from))? });
            }
            Op::Unpack { to, from } => {
                self.unpack(self.store.known(self.get(from))?, self.now.frame.base + to);
            }
            Op::Test { to, from, tag, otherwise } => {
                let word = self.store.resolve(self.get(from));
                if word.tag == tag {
                    self.unpack(word, self.now.frame.base + to);
                } else if word.tag == HOLE {
                    self.now.at -= 1;
                    self.test_hole(word.index(), tag, otherwise)?;
                } else {
                    self.now.at = otherwise;
                }
            }
            Op::Equal { a, b, otherwise } => self.equal(self.get(a), self.get(b), otherwise)?,
            Op::Less { a, b, otherwise } => self.less(self.get(a), self.get(b), otherwise)?,
            Op::Call { to, function, arguments, otherwise } => {
                self.store.spend(2)?;
                self.pass(arguments);
                self.call(function, to, otherwise);
            }
            Op::Apply { to, closure, argument, otherwise } => {
                self.apply(self.get(closure), self.get(argument), to, otherwise)?;
            }
            Op::Filter { to, filter, arguments, otherwise } => {
                self.pass(arguments);
                self.store.fired.clear();
                let given = &self.stack[self.now.frame.top as usize..][..arguments.count as usize];
                match program.filters[filter as usize](&mut self.store, given)? {
                    Some(result) => self.set(to, result),
                    None => self.now.at = otherwise,
                }
                self.marks.append(&mut self.store.fired);
            }
            Op::Missing(_) if self.has_goals() => self.run_goals_before(self.now.at - 1),
            Op::Missing(id) => return Err(Outcome::Missing(ValueId(id as usize)).into()),
            Op::Mark(mark) => self.marks.push(mark),
            Op::Jump(target) => self.now.at = target,
            Op::Return(slot) => self.give(self.get(slot)),
            Op::Fail if self.now.frame.is_vital => return Err(Outcome::Discarded.into()),
            Op::Fail => self.now.at = self.leave().otherwise,
            Op::NextGoal => self.next_goal(),
            Op::Settle => {
                let before = self.store.moment();
                let fits = self.store.unify(self.get(WANTED), self.get(RESULT));
                if !fits.inspect_err(|_| self.store.go_back(before))? {
                    return Err(Outcome::Discarded.into());
                }
                self.goals[self.now.own_goals as usize..].reverse();
                self.now.at = NEXT_GOAL;
            }
            Op::Finish => {
                self.now.at -= 1;
                self.finish()?;
            }
        }
        Ok(())
    }

    /// Enters a function whose arguments have been passed.
    #[inline(always)]
    pub(super) fn call(&mut self, number: u32, to: Slot, otherwise: u32) {
        let function = &self.program.functions[number as usize];
        let caller = self.now.frame;
        let frame = if to == TAIL {
            for index in 0..function.arity as usize {
                self.stack[caller.base as usize + index] = self.stack[caller.top as usize + index];
            }
            caller
        } else {
            self.callers.push(Frame { is_fresh: false, ..caller });
            let is_vital = caller.is_vital && otherwise == FAIL;
            let (base, to, resume) = (caller.top, caller.base + to, self.now.at);
            Frame { base, to, resume, otherwise, is_vital, ..caller }
        };
        let top = frame.base + function.slots;
        self.now.frame = Frame { function: number, top, is_fresh: true, ..frame };
        self.now.at = function.entry;
        self.reserve(top as usize);
    }

    /// Goes back to the caller's frame, and returns the one that is left.
    #[inline(always)]
    fn leave(&mut self) -> Frame {
        let caller = self.callers.pop().expect("the first frame is never left");
        std::mem::replace(&mut self.now.frame, caller)
    }

    #[inline(always)]
    fn give(&mut self, result: Word) {
        let frame = self.leave();
        self.stack[frame.to as usize] = result;
        self.now.at = frame.resume;
    }

    /// Passes the arguments that a function value has, and returns the function's number.
    fn pass_captured(&mut self, closure: Word) -> u32 {
        self.reserve(self.now.frame.top as usize + usize::from(closure.arity));
        let captured = Word { arity: closure.arity - 1, at: closure.at + 1, ..closure };
        self.unpack(captured, self.now.frame.top);
        self.store.cells[closure.index()].at
    }

    fn apply(
        &mut self,
        closure: Word,
        argument: Word,
        to: Slot,
        otherwise: u32,
    ) -> Result<(), Blocked> {
        let closure = self.store.known(closure)?;
        self.store.spend(4)?;
        let number = self.pass_captured(closure);
        let (top, count) = (self.now.frame.top as usize, usize::from(closure.arity));
        self.stack[top + count - 1] = argument;
        if count == self.program.functions[number as usize].arity as usize {
            self.call(number, to, otherwise);
            return Ok(());
        }
        let longer = self.closure(number, top..top + count);
        if to == TAIL {
            self.give(longer)
        } else {
            self.set(to, longer)
        }
        Ok(())
    }

    /// A function value whose arguments so far are a part of the stack.
    fn closure(&mut self, function: u32, arguments: std::ops::Range<usize>) -> Word {
        let number = Word::small(function as i32);
        self.store.node(CLOSURE, [number].into_iter().chain(self.stack[arguments].iter().copied()))
    }

    fn has_goals(&self) -> bool {
        self.goals.len() > self.now.own_goals as usize
    }

    /// Whether going on at an address discards the input at once.
    fn is_fatal(&self, address: u32) -> bool {
        self.now.frame.is_vital && matches!(self.program.ops[address as usize], Op::Fail)
    }

    /// Puts off the present call, if it is a premise that has only looked at its arguments.
    fn defer(&mut self) -> bool {
        let frame = self.now.frame;
        let function = &self.program.functions[frame.function as usize];
        let may_wait = frame.is_fresh && frame.is_vital && self.plan.defers;
        let Some(sort) = function.result.filter(|_| may_wait) else { return false };
        let base = frame.base as usize;
        let call = self.closure(frame.function, base..base + function.arity as usize);
        let result = self.store.unknown(sort, 1, true);
        self.goals.push(Goal { call, result });
        self.give(result);
        true
    }

    /// Runs the goals that the running goal has put off, in their order, and then goes on at `resume`.
    fn run_goals_before(&mut self, resume: u32) {
        self.goals[self.now.own_goals as usize..].reverse();
        let caller = self.now.frame;
        self.callers.push(caller);
        let (base, top) = (caller.top, caller.top + 3);
        self.now.frame =
            Frame { base, top, resume, is_vital: true, may_guess: true, ..Frame::default() };
        self.reserve(top as usize);
        self.set(FIRST_GOAL, Word::small(self.now.own_goals as i32));
        self.now.at = NEXT_GOAL;
    }

    fn next_goal(&mut self) {
        let first = self.get(FIRST_GOAL).at;
        if self.goals.len() == first as usize {
            self.now.own_goals = first;
            self.now.at = self.leave().resume;
        } else if let Some(Goal { call, result }) = self.goals.pop() {
            (self.now.own_goals, self.now.guesses) = (self.goals.len() as u32, 0);
            self.set(WANTED, result);
            let function = self.pass_captured(call);
            self.now.at = SETTLE;
            self.call(function, RESULT, FAIL);
            self.now.frame.is_fresh = false;
        }
    }

    /// Calls the generator of a hole's recipe, and fills the hole with the result.
    pub(super) fn generate(&mut self, hole: usize, recipe: Word) {
        let case = &self.program.sorts[self.store.holes[hole].sort].cases[usize::from(recipe.tag)];
        let function = case.generator.as_ref().expect("a recipe names a generator").0;
        let call =
            self.store.build(CLOSURE, 1 + usize::from(recipe.arity), |store, index| match index {
                0 => Word::small(function.0 as i32),
                _ => store.cells[recipe.index() + index - 1],
            });
        let changed = self.store.change(hole);
        (changed.recipe, changed.is_result) = (Some(recipe), true);
        self.goals.push(Goal { call, result: changed.value });
        self.run_goals_before(self.now.at);
    }

    /// Does the next thing towards a value for a hole that the present instruction needs.
    fn supply(&mut self, hole: usize) -> Result<(), Outcome> {
        if self.has_goals() {
            self.run_goals_before(self.now.at);
            return Ok(());
        }
        match self.store.holes[hole] {
            // The generator's own arguments depend on its result.
            Hole { recipe: Some(_), is_result: true, .. } => Err(Outcome::Impossible),
            Hole { recipe: Some(recipe), .. } => {
                self.generate(hole, recipe);
                Ok(())
            }
            _ => self.choose_value(hole),
        }
    }

    /// Decides what to do about a test for a constructor that meets a hole.
    fn test_hole(&mut self, hole: usize, tag: Tag, otherwise: u32) -> Result<(), Pause> {
        if self.defer() {
            return Ok(());
        }
        let Hole { sort, is_result, .. } = self.store.holes[hole];
        let frame = self.now.frame;
        let is_walk =
            frame.is_fresh && self.program.functions[frame.function as usize].is_recursive;
        let may_guess =
            is_result && self.has_goals() && !is_walk && self.now.guesses < MOST_GUESSES;
        let only = self.is_fatal(otherwise).then_some(tag);
        if self.program.sorts[sort].kind != Kind::Variant {
            Err(Blocked::Needs(hole).into())
        } else if may_guess && (only.is_some() || frame.may_guess) {
            self.now.guesses += 1;
            Ok(self.guess_constructor(hole, only)?)
        } else if self.has_goals() {
            Err(Blocked::Needs(hole).into())
        } else {
            Ok(self.choose_constructor(hole, only)?)
        }
    }

    fn equal(&mut self, a: Word, b: Word, otherwise: u32) -> Result<(), Pause> {
        match self.store.are_equal(a, b)? {
            Some(true) => {}
            Some(false) => self.now.at = otherwise,
            None => {
                self.compare(Question::Equal(a, b, otherwise), otherwise, self.now.frame.may_guess)?
            }
        }
        Ok(())
    }

    fn less(&mut self, a: Word, b: Word, otherwise: u32) -> Result<(), Pause> {
        let is_less = match (self.store.bounds(a), self.store.bounds(b)) {
            (Some(a), Some(b)) if a.1 < b.0 || a.0 >= b.1 => a.1 < b.0,
            (Some(_), Some(_)) => {
                return self.compare(Question::Less(a, b, otherwise), otherwise, false);
            }
            _ => self.store.freeze(a)? < self.store.freeze(b)?,
        };
        if !is_less {
            self.now.at = otherwise;
        }
        Ok(())
    }

    /// Chooses the answer to a comparison of holes. Unless only one answer goes on or a guess is
    /// allowed, the goals run first, since they may settle it.
    fn compare(
        &mut self,
        question: Question,
        otherwise: u32,
        may_guess: bool,
    ) -> Result<(), Pause> {
        let goes_on = [!self.is_fatal(self.now.at), !self.is_fatal(otherwise)];
        if goes_on == [true, true] && self.has_goals() && !may_guess {
            self.run_goals_before(self.now.at - 1);
            return Ok(());
        }
        Ok(self.choose_answer(question, goes_on)?)
    }

    /// Ends the run once the goals have run and there is an input that meets all constraints.
    fn finish(&mut self) -> Result<(), Pause> {
        if self.has_goals() {
            self.run_goals_before(self.now.at);
            return Ok(());
        }
        let holds = self.store.known(self.get(0))?.tag == TRUE;
        let is_enumerated = holds && self.plan.wants_inputs;
        let unfilled =
            if holds && !is_enumerated { self.doubtful_hole() } else { self.taken()?.first_hole };
        if let Some(hole) = unfilled {
            if !is_enumerated {
                self.now.finished_after.get_or_insert(self.choices.len() as u32);
            }
            return Err(Blocked::Needs(hole).into());
        }
        if let Some(count) = self.now.finished_after {
            self.keep_choices(count as usize);
        }
        Err(if holds { Outcome::Held } else { Outcome::Refuted }.into())
    }

    /// An unfilled hole for which there may be no value: one that has few, and must differ from
    /// others, or one that a generator has yet to make.
    fn doubtful_hole(&self) -> Option<usize> {
        self.store.holes.iter().enumerate().position(|(index, hole)| {
            let sort = &self.program.sorts[hole.sort];
            let is_narrow = || hole.high.abs_diff(hole.low) <= self.store.difference_count() as u64;
            (sort.is_crafted && !hole.is_result
                || hole.is_watched && (sort.is_finite || is_narrow()))
                && hole.value == Word::indexed(HOLE, index)
        })
    }
}
