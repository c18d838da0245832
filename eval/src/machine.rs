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

use crate::code::{Callee, Code, Label, Op, Operand, Register};
use crate::frame::{self, empty, number, peek, set, take};
use crate::program::Program;
use crate::value::Value;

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
    #[error("{}", Running::endless_step(.1, *.0))]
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
    /// Whether that failure is left out.
    pub is_quiet: bool,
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
            is_quiet: false,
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

    /// The parts of the position are separate variables here, and each call that takes a whole
    /// one is rare. That lets Rust keep them in the processor's registers.
    fn run<const CHOOSES: bool>(&mut self, start: Position<'p>) -> Result<Option<Value>, Stopped> {
        let Position { mut code, mut next, mut base, mut caller } = start;
        loop {
            let frame = &mut self.registers[base..];
            let (op, after) = frame::run(code, frame, next);
            next = after;
            let at = move || Position { code, next, base, caller };
            match op {
                Op::Call { to, callee, arguments, dead, handler } => {
                    empty(frame, dead);
                    self.count_step(at)?;
                    let protected = self.protected::<CHOOSES>();
                    let above = (base + code.size).max(protected.registers);
                    self.callers.truncate(caller.max(protected.callers));
                    self.callers.push(Caller { position: at(), result: *to, handler: *handler });
                    (code, _) = self.pass(code, base, *callee, arguments, above);
                    (next, base, caller) = (0, above, self.callers.len());
                }
                Op::TailCall { callee, arguments, dead } => {
                    empty(frame, dead);
                    self.count_step(at)?;
                    let protected = self.protected::<CHOOSES>().registers;
                    let above = (base + code.size).max(protected);
                    let (callee, count) = self.pass(code, base, *callee, arguments, above);
                    if protected <= base {
                        self.leave(code, base);
                        for index in 0..count {
                            let argument = std::mem::take(&mut self.registers[above + index]);
                            set(&mut self.registers[base + index], argument);
                        }
                    } else {
                        base = above;
                    }
                    (code, next) = (callee, 0);
                }
                Op::Return { value, dead } => {
                    empty(frame, dead);
                    let value = take(frame, code, *value);
                    if self.protected::<CHOOSES>().registers <= base {
                        self.leave(code, base);
                    }
                    let Some(index) = caller.checked_sub(1) else { return Ok(Some(value)) };
                    let Caller { position, result, .. } = &self.callers[index];
                    Position { code, next, base, caller } = *position;
                    set(&mut self.registers[base + *result as usize], value);
                }
                Op::Filter { to, filter, arguments, dead, handler } => {
                    empty(frame, dead);
                    self.arguments.extend(arguments.iter().map(|it| take(frame, code, *it)));
                    code.name.iter().for_each(Running::publish);
                    match filter(&mut self.arguments) {
                        Some(result) => set(&mut frame[*to as usize], result),
                        None => next = handler.expect("only filters that fail have none") as usize,
                    }
                    self.arguments.clear();
                }
                // Most failures are of a rule that does not fit, and go on in the frame that tried it.
                Op::Fail { held, .. }
                    if code.is_tidy
                        && let Some(&Caller { position, handler: Some(handler), .. }) =
                            self.callers.get(caller.wrapping_sub(1)) =>
                {
                    empty(frame, held);
                    Position { code, next: _, base, caller } = position;
                    next = handler as usize;
                }
                Op::Fail { skeleton, span, values, .. } => match self.recover(at()) {
                    Some(position) => Position { code, next, base, caller } = position,
                    None if self.is_quiet => return Ok(None),
                    None => {
                        self.failure = Some(self.report(at(), *skeleton, *span, values));
                        return Ok(None);
                    }
                },
                &Op::Committed { skeleton, arguments, to, handler } => {
                    let arguments = frame[..arguments].iter_mut().map(std::mem::take).collect();
                    match self.run_committed(skeleton, arguments)? {
                        Some(result) => set(&mut self.registers[base + to as usize], result),
                        None => next = handler as usize,
                    }
                }
                _ => self.choose(op, at())?,
            }
        }
    }

    /// Puts the arguments of a call by the frame at `from` in the registers from `base` on. Gives the
    /// callee's code, and the number of those registers.
    #[inline(always)]
    fn pass(
        &mut self,
        caller: &Code,
        from: usize,
        callee: Callee,
        arguments: &[Operand],
        base: usize,
    ) -> (&'p Code, usize) {
        let code = match callee {
            Callee::Skeleton(id) => self.program.skeleton(id as usize),
            Callee::Function => {
                let function = peek(&self.registers[from..], caller, arguments[1]);
                self.program.function(function.tag().function().expect("it has a function type"))
            }
        };
        // A function passes through the register after its argument even if it has captured nothing.
        if self.registers.len() <= base + code.size {
            self.grow(base + code.size);
        }
        let (below, above) = self.registers.split_at_mut(base);
        let frame = &mut below[from..];
        for (slot, argument) in above.iter_mut().zip(arguments) {
            set(slot, take(frame, caller, *argument));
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
    fn leave(&mut self, code: &Code, base: usize) {
        if !code.is_tidy {
            self.clear(code, base);
        }
    }

    fn clear(&mut self, code: &Code, base: usize) {
        let frame = &mut self.registers[base..][..code.size];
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
                self.count_step(|| at)?;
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
            self.clear(frame.code, frame.base);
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
    fn count_step(&mut self, at: impl FnOnce() -> Position<'p>) -> Result<(), Stopped> {
        if self.fuel == 0 {
            self.check_limits(at())?;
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
