//! A machine in which every kind of step is one instruction.

use skelgen_runtime::library::process::fresh;
use skelgen_runtime::{
    Description, Effect, Failure, List, Machine, Name, Program, Span, Status, Step, program,
};

#[derive(Clone, Copy, Debug)]
pub enum Op {
    Say(u8),
    /// Prints the register.
    Show,
    /// Reads the shared variable into the register.
    Load,
    /// Writes the register plus one, modulo 4.
    Bump,
    Lock(usize),
    Unlock(usize),
    /// Starts the routine with this index.
    Spawn(usize),
    /// Makes a name and forgets it, in a local step.
    Fresh,
    /// This many local steps.
    Compute(u64),
    /// A private step that does nothing.
    Tick,
    Jump(usize),
    JumpIfZero(usize),
    Halt,
    Fail,
    /// No rule applies.
    Jam,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Process {
    routine: usize,
    next: usize,
    register: u8,
    computed: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Store {
    variable: u8,
    locked: [bool; 2],
}

/// Each phase starts with the routine of its index.
#[derive(Clone, Debug)]
pub struct Toy {
    pub routines: Vec<Vec<Op>>,
    pub phases: usize,
}

impl Toy {
    pub fn new(routines: &[&[Op]]) -> Self {
        Self { routines: routines.iter().map(|ops| ops.to_vec()).collect(), phases: 1 }
    }

    pub fn program(&self) -> Box<dyn Program> {
        program(self.clone(), self.clone())
    }
}

pub fn toy(routines: &[&[Op]]) -> Box<dyn Program> {
    Toy::new(routines).program()
}

fn spawn(routine: usize) -> Effect<Process> {
    Effect::Spawn(fresh(), Process { routine, ..Process::default() })
}

fn place(process: &Process) -> Span {
    let offset = process.routine * 100 + process.next;
    Span::new(offset, offset + 1)
}

impl Machine for Toy {
    type Process = Process;
    type Store = Store;

    fn phases(&self) -> usize {
        self.phases
    }

    fn start(&self, phase: usize) -> Result<(Store, List<Effect<Process>>), Failure> {
        Ok((Store::default(), [spawn(phase)].into()))
    }

    fn step(
        &self,
        _: Name,
        now: Process,
        mut store: Store,
    ) -> Result<Step<Process, Store>, Failure> {
        let Some(&op) = self.routines[now.routine].get(now.next) else {
            return Ok(Step::Private(Status::Finish, store, List::Nil));
        };
        let mut next = Process { next: now.next + 1, computed: 0, ..now };
        let key = |lock: usize| Name(1 << 40 | lock as u64);
        let private = |next, store, effects| Step::Private(Status::Continue(next), store, effects);
        let shared = |next, store, effects| Step::Shared(Status::Continue(next), store, effects);
        let print = |number: u8| [Effect::Print(number.to_string().into())].into();
        Ok(match op {
            Op::Say(number) => private(next, store, print(number)),
            Op::Show => private(next, store, print(now.register)),
            Op::Load => {
                next.register = store.variable;
                shared(next, store, List::Nil)
            }
            Op::Bump => {
                store.variable = (now.register + 1) % 4;
                shared(next, store, List::Nil)
            }
            Op::Lock(lock) if store.locked[lock] => Step::Blocked(key(lock), now, store),
            Op::Lock(lock) => {
                store.locked[lock] = true;
                shared(next, store, List::Nil)
            }
            Op::Unlock(lock) => {
                store.locked[lock] = false;
                shared(next, store, [Effect::WakeFirst(key(lock))].into())
            }
            Op::Spawn(routine) => private(next, store, [spawn(routine)].into()),
            Op::Fresh => {
                fresh();
                Step::Local(next, store)
            }
            Op::Compute(steps) if now.computed + 1 < steps => {
                Step::Local(Process { computed: now.computed + 1, ..now }, store)
            }
            Op::Tick => private(next, store, List::Nil),
            Op::Jump(target) => Step::Local(Process { next: target, ..next }, store),
            Op::JumpIfZero(target) if now.register == 0 => {
                Step::Local(Process { next: target, ..next }, store)
            }
            Op::Compute(_) | Op::JumpIfZero(_) => Step::Local(next, store),
            Op::Halt => Step::Private(Status::Halt, store, List::Nil),
            Op::Fail => Step::Private(Status::Fail(place(&now), "failed".into()), store, List::Nil),
            Op::Jam => return Err(Failure::new("step", "toy:1", &[])),
        })
    }

    fn describe(&self, process: &Process, _: &Store) -> Description {
        let op = self.routines[process.routine].get(process.next);
        Description { span: Some(place(process)), action: format!("{op:?}") }
    }
}
