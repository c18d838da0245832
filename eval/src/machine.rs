//! The register machine.
//!
//! Its frames are on the heap, so recursion takes no stack. Under the first interpretation a failure
//! goes to a handler that the compiler has chosen, and there are no choices. Under all results it works
//! like Warren's machine for Prolog: a choice protects the frames that exist when it is made, and
//! later frames go above them. A register is written once on each path, so going back to a choice has
//! nothing to undo.

use std::fmt::Debug;

use skelgen_driver::Running;
use skelgen_runtime::{Failure, Span, rules};
use skelgen_skel::semantics::ValueId;

use crate::code::{Arithmetic, Callee, Code, Label, Op, Operand, Register};
use crate::program::Program;
use crate::value::{Repr, Value};

/// More calls than this under way at once count as a runaway recursion.
const MAX_DEPTH: usize = 10_000_000;
/// Recorded calls take more memory, and some tail calls are none there.
const MAX_RECORDED_DEPTH: usize = 1_000_000;
/// The limits are checked at least once in this many steps.
const STEPS_BETWEEN_CHECKS: u64 = 4_096;

/// Why a search ended before it was through. Each variant names a skeleton, with its position.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Stopped {
    /// A filter that only Rust can provide was reached.
    #[error(
        "{0} is left to Rust, so it cannot be evaluated here; define it in Skel, or use `skelgen build`"
    )]
    Unspecified(String),
    /// A recursion ran away, to this depth.
    #[error("a recursion went more than {0} calls deep in {1}; it may never end")]
    TooDeep(usize, String),
    /// The limit on steps was reached.
    #[error("stopped in {1} after {0} steps, the limit set by --max-steps")]
    OutOfSteps(u64, String),
    /// A command that has a limit on a program's steps has made this many calls for one of them.
    #[error(
        "stopped in {1} after {0} calls in one step; it may never end, or else needs a higher --max-steps"
    )]
    EndlessStep(u64, String),
}

/// A point in a frame's code.
#[derive(Clone, Copy)]
struct Position<'p> {
    code: &'p Code,
    next: usize,
    /// Where the frame starts among the registers.
    base: usize,
    /// One more than the index of the [`Caller`] to return to; zero if there is none.
    caller: usize,
}

/// A call under way, as the frame that made it sees it.
#[derive(Clone, Copy)]
struct Caller<'p> {
    position: Position<'p>,
    result: Register,
    handler: Option<Label>,
}

/// How many registers and callers a choice keeps from being used again.
#[derive(Clone, Copy, Default)]
struct Protected {
    registers: usize,
    callers: usize,
}

struct Choice<'p> {
    /// `None` once an ordered choice has been settled.
    position: Option<Position<'p>>,
    protected: Protected,
    /// The tracer's mark, for forgetting the rules that fire after it.
    rules: usize,
}

pub struct Machine<'p> {
    program: &'p Program,
    registers: Vec<Value>,
    callers: Vec<Caller<'p>>,
    choices: Vec<Choice<'p>>,
    /// The arguments of a filter.
    arguments: Vec<Value>,
    /// Where to start; afterwards the machine goes on from its latest choice.
    start: Option<Position<'p>>,
    /// The steps that may be taken before the limits are checked, and those granted so far.
    fuel: u64,
    granted: u64,
    pub max_steps: u64,
    /// The failure after which nothing was left to try.
    pub failure: Option<Failure>,
}

#[inline(always)]
fn set(slot: &mut Value, value: Value) {
    let old = std::mem::replace(slot, value);
    if old.is_plain() {
        std::mem::forget(old);
    }
}

#[inline(always)]
fn peek<'v>(frame: &'v [Value], code: &'v Code, operand: Operand) -> &'v Value {
    match operand {
        Operand::Shared(register) | Operand::Last(register) => &frame[register as usize],
        Operand::Constant(index) => &code.constants[index as usize],
    }
}

#[inline(always)]
fn take(frame: &mut [Value], code: &Code, operand: Operand) -> Value {
    match operand {
        Operand::Last(register) => std::mem::take(&mut frame[register as usize]),
        _ => peek(frame, code, operand).clone(),
    }
}

#[inline(always)]
fn empty(frame: &mut [Value], dead: &[Register]) {
    dead.iter().for_each(|&register| set(&mut frame[register as usize], Value::default()));
}

#[inline(always)]
fn unpack(frame: &mut [Value], subject: Register, fields: &[(u32, Register)]) {
    if fields.is_empty() {
        return;
    }
    // The subject leaves the frame for a moment, so that the frame can be written.
    let whole = std::mem::take(&mut frame[subject as usize]);
    let parts = whole.parts();
    for &(index, to) in fields {
        set(&mut frame[to as usize], parts[index as usize].clone());
    }
    std::mem::forget(std::mem::replace(&mut frame[subject as usize], whole));
}

#[inline(always)]
fn number(value: &Value) -> i64 {
    if let Repr::Int(number) = value.0 { number } else { 0 }
}

#[inline(always)]
fn calculate(operation: Arithmetic, left: i64, right: i64) -> Value {
    use skelgen_runtime::library::int;
    match operation {
        Arithmetic::Add => Value(Repr::Int(int::add(left, right))),
        Arithmetic::Sub => Value(Repr::Int(int::sub(left, right))),
        Arithmetic::Mul => Value(Repr::Int(int::mul(left, right))),
        Arithmetic::Less => Value::truth(left < right),
        Arithmetic::LessOrEqual => Value::truth(left <= right),
        Arithmetic::Greater => Value::truth(left > right),
        Arithmetic::GreaterOrEqual => Value::truth(left >= right),
    }
}

impl<'p> Machine<'p> {
    /// A machine that is about to run a top-level value on its arguments, with tuples spread.
    pub fn new(program: &'p Program, id: ValueId, mut registers: Vec<Value>) -> Self {
        let code = program.skeleton(id.0);
        registers.resize(code.size + 64, Value::default());
        Self {
            program,
            registers,
            callers: Vec::new(),
            choices: Vec::new(),
            arguments: Vec::new(),
            start: Some(Position { code, next: 0, base: 0, caller: 0 }),
            fuel: 0,
            granted: 0,
            max_steps: u64::MAX,
            failure: None,
        }
    }

    /// How many calls and choices it has made.
    pub fn steps(&self) -> u64 {
        self.granted - self.fuel
    }

    /// The next result, if there is one.
    pub fn next_result(&mut self) -> Result<Option<Value>, Stopped> {
        let Some(position) = self.start.take().or_else(|| self.backtrack()) else {
            return Ok(None);
        };
        // The limit may have changed since the fuel was granted.
        (self.granted, self.fuel) = (self.steps(), 0);
        let result = match self.program.rules.mode.is_exhaustive {
            true => self.run::<true>(position),
            false => self.run::<false>(position),
        };
        Running::clear();
        result.inspect_err(|_| self.choices.clear())
    }

    #[inline(always)]
    fn protected<const CHOOSES: bool>(&self) -> Protected {
        self.choices.last().filter(|_| CHOOSES).map_or_else(Protected::default, |it| it.protected)
    }

    fn run<const CHOOSES: bool>(&mut self, mut at: Position<'p>) -> Result<Option<Value>, Stopped> {
        loop {
            let (code, frame) = (at.code, &mut self.registers[at.base..]);
            let op = Self::run_within(code, frame, &mut at.next);
            match op {
                Op::Call { to, callee, arguments, dead, handler } => {
                    empty(frame, dead);
                    self.count_step(at)?;
                    let protected = self.protected::<CHOOSES>();
                    let base = (at.base + code.size).max(protected.registers);
                    let (code, _) = self.pass(at, *callee, arguments, base);
                    self.callers.truncate(at.caller.max(protected.callers));
                    self.callers.push(Caller { position: at, result: *to, handler: *handler });
                    at = Position { code, next: 0, base, caller: self.callers.len() };
                }
                Op::TailCall { callee, arguments, dead } => {
                    empty(frame, dead);
                    self.count_step(at)?;
                    let protected = self.protected::<CHOOSES>().registers;
                    let above = (at.base + code.size).max(protected);
                    let (callee, count) = self.pass(at, *callee, arguments, above);
                    if protected <= at.base {
                        self.leave(at);
                        (0..count).for_each(|it| self.registers.swap(at.base + it, above + it));
                    } else {
                        at.base = above;
                    }
                    (at.code, at.next) = (callee, 0);
                }
                Op::Return { value, dead } => {
                    empty(frame, dead);
                    let value = take(frame, code, *value);
                    if self.protected::<CHOOSES>().registers <= at.base {
                        self.leave(at);
                    }
                    let Some(index) = at.caller.checked_sub(1) else { return Ok(Some(value)) };
                    let caller = &self.callers[index];
                    at = caller.position;
                    set(&mut self.registers[at.base + caller.result as usize], value);
                }
                Op::Filter { to, filter, arguments, dead, handler } => {
                    empty(frame, dead);
                    self.arguments.extend(arguments.iter().map(|it| take(frame, code, *it)));
                    code.name.iter().for_each(Running::publish);
                    match filter(&mut self.arguments) {
                        Some(result) => set(&mut frame[*to as usize], result),
                        None => {
                            at.next = handler.expect("only filters that fail have none") as usize
                        }
                    }
                    self.arguments.clear();
                }
                Op::Fail { skeleton, span, values } => match self.recover(at) {
                    Some(position) => at = position,
                    None => {
                        self.failure = Some(self.report(at, *skeleton, *span, values));
                        return Ok(None);
                    }
                },
                &Op::Committed { skeleton, arguments, to, handler } => {
                    let arguments = frame[..arguments].iter_mut().map(std::mem::take).collect();
                    match self.run_committed(skeleton, arguments)? {
                        Some(result) => set(&mut self.registers[at.base + to as usize], result),
                        None => at.next = handler as usize,
                    }
                }
                _ => self.choose(op, at)?,
            }
        }
    }

    /// Runs the instructions that need nothing but the frame, and gives the first that needs more.
    #[inline(always)]
    fn run_within(code: &'p Code, frame: &mut [Value], next: &mut usize) -> &'p Op {
        loop {
            let op = &code.ops[*next];
            *next += 1;
            match op {
                Op::Jump(label) => *next = *label as usize,
                Op::Copy { to, from } => {
                    let value = take(frame, code, *from);
                    set(&mut frame[*to as usize], value);
                }
                Op::Build { to, tag, parts } => {
                    let node = Value::node(*tag, parts.iter().map(|part| take(frame, code, *part)));
                    set(&mut frame[*to as usize], node);
                }
                Op::Unpack { subject, fields } => unpack(frame, *subject, fields),
                Op::Test { subject, tag, fields, otherwise } => {
                    if frame[*subject as usize].tag() == *tag {
                        unpack(frame, *subject, fields);
                    } else {
                        *next = *otherwise as usize;
                    }
                }
                Op::TestLiteral { subject, literal, otherwise } => {
                    if frame[*subject as usize] != *literal {
                        *next = *otherwise as usize;
                    }
                }
                Op::Switch { subject, first, targets } => {
                    let index = frame[*subject as usize].tag().0.wrapping_sub(first.0);
                    *next = targets[index as usize] as usize;
                }
                Op::Arithmetic { to, operation, left, right } => {
                    let [left, right] = [left, right].map(|it| number(peek(frame, code, *it)));
                    set(&mut frame[*to as usize], calculate(*operation, left, right));
                }
                Op::Equal { to, expected, left, right } => {
                    let are_equal = peek(frame, code, *left) == peek(frame, code, *right);
                    set(&mut frame[*to as usize], Value::truth(are_equal == *expected));
                }
                _ => return op,
            }
        }
    }

    /// Puts the arguments of a call in the registers from `base` on. Gives the callee's code, and
    /// the number of those registers.
    #[inline(always)]
    fn pass(
        &mut self,
        at: Position<'p>,
        callee: Callee,
        arguments: &[Operand],
        base: usize,
    ) -> (&'p Code, usize) {
        let code = match callee {
            Callee::Skeleton(id) => self.program.skeleton(id as usize),
            Callee::Function => {
                let function = peek(&self.registers[at.base..], at.code, arguments[1]);
                self.program.function(function.tag().function().expect("it has a function type"))
            }
        };
        // A function passes through the register after its argument even if it has captured nothing.
        if self.registers.len() <= base + code.size {
            self.grow(base + code.size);
        }
        let (below, above) = self.registers.split_at_mut(base);
        let frame = &mut below[at.base..];
        for (slot, argument) in above.iter_mut().zip(arguments) {
            set(slot, take(frame, at.code, *argument));
        }
        let Callee::Function = callee else { return (code, arguments.len()) };
        let function = std::mem::take(&mut above[1]);
        above[1..]
            .iter_mut()
            .zip(function.parts())
            .for_each(|(slot, part)| set(slot, part.clone()));
        (code, 1 + function.parts().len())
    }

    #[cold]
    fn grow(&mut self, needed: usize) {
        self.registers.resize(needed + 256, Value::default());
    }

    /// Empties a frame whose code has not done so itself.
    #[inline(always)]
    fn leave(&mut self, at: Position<'p>) {
        if !at.code.is_tidy {
            self.clear(at);
        }
    }

    fn clear(&mut self, at: Position<'p>) {
        let frame = &mut self.registers[at.base..][..at.code.size];
        frame.iter_mut().for_each(|slot| set(slot, Value::default()));
    }

    /// The result of a skeleton under the first interpretation. Its steps count as this machine's.
    #[inline(never)]
    fn run_committed(
        &mut self,
        id: ValueId,
        arguments: Vec<Value>,
    ) -> Result<Option<Value>, Stopped> {
        let mut inner = Self::new(self.program.committed(), id, arguments);
        (inner.granted, inner.max_steps) = (self.steps(), self.max_steps);
        let result = inner.next_result();
        (self.granted, self.fuel) = (inner.steps(), 0);
        result
    }

    /// Runs the rarer instructions, most of which handle choices.
    #[inline(never)]
    fn choose(&mut self, op: &Op, at: Position<'p>) -> Result<(), Stopped> {
        let frame = &mut self.registers[at.base..];
        match *op {
            Op::Choose(label) => {
                self.count_step(at)?;
                let earlier = self.protected::<true>();
                let protected = Protected {
                    registers: earlier.registers.max(at.base + at.code.size),
                    callers: earlier.callers.max(at.caller),
                };
                let rules = if self.program.rules.mode.is_traced { rules::mark() } else { 0 };
                let position = Some(Position { next: label as usize, ..at });
                self.choices.push(Choice { position, protected, rules });
            }
            Op::CountChoices { to } => frame[to as usize] = Value::of(self.choices.len() as i64),
            Op::Cut { count } => self.choices.truncate(number(&frame[count as usize]) as usize),
            Op::Settle { count } => {
                let index = number(&frame[count as usize]) as usize;
                self.choices[index].position = None;
                if self.choices.len() == index + 1 {
                    self.choices.pop();
                }
            }
            Op::Place { node, span } => {
                frame[node as usize] = std::mem::take(&mut frame[node as usize]).at(span);
            }
            Op::Fire(rule) => skelgen_runtime::fire(true, rule),
            Op::Unspecified(id) => return Err(Stopped::Unspecified(self.program.named(id))),
            _ => unreachable!("the main loop runs the other instructions"),
        }
        Ok(())
    }

    /// The frame at `at` and those of its callers, innermost first.
    fn frames(&self, at: Position<'p>) -> impl Iterator<Item = Position<'p>> {
        std::iter::successors(Some(at), |at| Some(self.callers[at.caller.checked_sub(1)?].position))
    }

    /// Where to go on after a failure at `at`: at the nearest handler, or else at the latest choice.
    fn recover(&mut self, at: Position<'p>) -> Option<Position<'p>> {
        // Only deterministic code runs under a handler, so no choice is later than one.
        let mut frames =
            self.frames(at).take_while(|frame| frame.code.is_deterministic).enumerate();
        let handled = frames.find_map(|(depth, frame)| {
            let caller = self.callers[frame.caller.checked_sub(1)?];
            Some((depth, Position { next: caller.handler? as usize, ..caller.position }))
        });
        drop(frames);
        let Some((depth, handler)) = handled else { return self.backtrack() };
        let mut frame = at;
        for _ in 0..=depth {
            self.clear(frame);
            frame = self.callers[frame.caller - 1].position;
        }
        Some(handler)
    }

    fn backtrack(&mut self) -> Option<Position<'p>> {
        loop {
            let choice = self.choices.pop()?;
            if choice.position.is_some() {
                if self.program.rules.mode.is_traced {
                    rules::rewind(choice.rules);
                }
                return choice.position;
            }
        }
    }

    #[cold]
    fn report(&self, at: Position<'p>, id: ValueId, span: Span, values: &[Operand]) -> Failure {
        let (semantics, frame) = (&self.program.rules.semantics, &self.registers[at.base..]);
        let values: Vec<_> =
            values.iter().map(|it| peek(frame, at.code, *it) as &dyn Debug).collect();
        Failure::new(&semantics[id].name, &semantics.location(semantics[id].file, span), &values)
    }

    #[inline(always)]
    fn count_step(&mut self, at: Position<'p>) -> Result<(), Stopped> {
        if self.fuel == 0 {
            self.check_limits(at)?;
        }
        self.fuel -= 1;
        Ok(())
    }

    /// Grants more steps, unless a limit is reached.
    #[cold]
    #[inline(never)]
    fn check_limits(&mut self, at: Position<'p>) -> Result<(), Stopped> {
        const MOST_SEARCHED: usize = 100;
        let is_users = |frame: &Position<'p>| frame.code.name.is_some();
        let nearby = self.frames(at).take(MOST_SEARCHED).find(is_users);
        nearby.iter().flat_map(|frame| &frame.code.name).for_each(Running::publish);
        let running =
            || self.program.named(self.frames(at).find(is_users).unwrap_or(at).code.owner);
        let is_recorded = self.program.rules.mode.is_recorded;
        let max_depth = if is_recorded { MAX_RECORDED_DEPTH } else { MAX_DEPTH };
        if at.caller > max_depth {
            return Err(Stopped::TooDeep(max_depth, running()));
        }
        if self.granted >= self.max_steps {
            return Err(Stopped::OutOfSteps(self.max_steps, running()));
        }
        // The recording copy inlines less, so it makes more calls for the same work.
        let most_calls = Running::calls_in_a_step().saturating_mul(if is_recorded { 4 } else { 1 });
        if self.granted >= most_calls {
            return Err(Stopped::EndlessStep(most_calls, running()));
        }
        self.fuel = STEPS_BETWEEN_CHECKS.min(self.max_steps - self.granted);
        self.granted += self.fuel;
        Ok(())
    }
}
