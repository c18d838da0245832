//! The filters of `freest.skel`, and its connection to the scheduler.

use std::cell::RefCell;
use std::rc::Rc;

use skelgen_runtime::{Array, Description, Effect, Failure, List, Machine, Name, Step, Text};

use super::bisimilarity::{Action, Bisimilarity};
use super::print;
use super::resolver::{Names, Start};
use super::semantics::{
    self, Code, Filters, Instruction, Kind, Opening, Routine, Shape, Store, Term, Thread, Traits,
    Ty, Value,
};
use super::types::Types;

#[derive(Clone)]
pub struct Host<const TRACE: bool> {
    pub names: Rc<Names>,
    pub types: Rc<RefCell<Types>>,
    pub bisimilarity: Rc<RefCell<Bisimilarity>>,
}

impl<const TRACE: bool> Host<TRACE> {
    pub fn new(names: &Rc<Names>) -> Self {
        Self { names: Rc::clone(names), types: Rc::default(), bisimilarity: Rc::default() }
    }
}

impl<const TRACE: bool> Filters for Host<TRACE> {
    const TRACE: bool = TRACE;

    fn intern(&self, shape: &Shape<Ty>, kind: Kind, opening: Opening) -> Option<Ty> {
        Some(self.types.borrow_mut().intern(shape, (kind, opening)))
    }

    fn shape_of(&self, ty: Ty) -> Option<Shape<Ty>> {
        Some(self.types.borrow().shape(ty).clone())
    }

    fn traits_of(&self, ty: Ty) -> Option<Traits> {
        Some(self.types.borrow().traits(ty))
    }

    fn reach(&self, ty: Ty) -> Option<i64> {
        Some(self.types.borrow().reach(ty))
    }

    fn has_unknowns(&self, ty: Ty) -> Option<bool> {
        Some(self.types.borrow().has_unknowns(ty))
    }

    fn set_unfolding(&self, ty: Ty, unfolded: Ty) -> Option<()> {
        self.types.borrow_mut().set_unfolding(ty, unfolded);
        Some(())
    }

    fn unfolding(&self, ty: Ty) -> Option<Option<Ty>> {
        Some(self.types.borrow().unfolding(ty))
    }

    fn equivalent(&self, left: Ty, right: Ty) -> Option<bool> {
        Some(self.bisimilarity.borrow_mut().equivalent(&self.types.borrow(), left, right))
    }

    fn shortest_run(&self, ty: Ty) -> Option<Option<List<Option<i64>>>> {
        let run = self.bisimilarity.borrow_mut().shortest_run(&self.types.borrow(), ty);
        let label = |action| if let Action::Choice(_, label) = action { Some(label) } else { None };
        Some(run.map(|actions| actions.into_iter().map(label).collect()))
    }

    fn show_value(&self, value: &Value) -> Option<Text> {
        Some(print::value(&self.names, value).into())
    }
}

/// A program as the scheduler sees it.
pub struct Threads<const TRACE: bool> {
    pub host: Host<TRACE>,
    pub routines: Array<Routine>,
    pub start: Start,
}

impl<const TRACE: bool> Machine for Threads<TRACE> {
    type Process = Thread;
    type Store = Store;

    fn start(&self, _phase: usize) -> Result<(Store, List<Effect<Thread>>), Failure> {
        let Start { number, arity, at } = self.start;
        semantics::begin(&self.host, number as i64, arity as i64, at)
    }

    #[inline(always)]
    fn step(&self, _: Name, thread: Thread, store: Store) -> Result<Step<Thread, Store>, Failure> {
        let (code, frame, stack) = thread;
        semantics::step(&self.host, self.routines.clone(), code, frame, stack, store)
    }

    #[inline(always)]
    fn quick_step(&self, _: Name, thread: Thread, store: Store) -> Option<Step<Thread, Store>> {
        let (code, frame, stack) = thread;
        semantics::quick::step(&self.host, self.routines.clone(), code, frame, stack, store)
    }

    fn describe(&self, (code, frame, _): &Thread, _: &Store) -> Description {
        let names = &self.host.names;
        // What is computed for a description must not count as rules of the run.
        let silent = Host::<false>::new(names);
        let show = |term: &Term| match semantics::compute(&silent, frame, term) {
            Ok(Ok(Value::Endpoint(channel, _))) => format!("channel {channel}"),
            Ok(Ok(value)) => format!("`{}`", print::abridged_value(names, &value)),
            _ => "a value".into(),
        };
        let doing = |instruction: &Instruction| match instruction {
            Instruction::Assign(_) | Instruction::Split(_) => "bind a variable".into(),
            Instruction::Call(function, _) => {
                format!("call `{}`", names.functions.name(*function as usize))
            }
            Instruction::Invoke(..) => "apply a function".into(),
            Instruction::Nest(_) => "choose a branch".into(),
            Instruction::Open => "create a channel".into(),
            Instruction::Put(_, label @ Term::Constant(Value::Tag(_)), channel) => {
                format!("select {} on {}", show(label), show(channel))
            }
            Instruction::Put(_, message, channel) => {
                format!("send {} on {}", show(message), show(channel))
            }
            Instruction::Get(_, channel) => format!("receive a value on {}", show(channel)),
            Instruction::Launch(_) => "fork a thread".into(),
        };
        let (span, action) = match code {
            Code::Then(then) => (then.0, doing(&then.2)),
            Code::Last(last) if matches!(last.1, Instruction::Assign(_)) => {
                (last.0, "return a value".into())
            }
            Code::Last(last) => (last.0, doing(&last.1)),
            Code::Test(test) => (test.0, "test a condition".into()),
            Code::Inspect(inspect) => (inspect.0, "inspect a value".into()),
            Code::Offer(offer) => (offer.0, format!("receive a label on {}", show(&offer.2))),
        };
        Description { span: Some(span), action }
    }
}
