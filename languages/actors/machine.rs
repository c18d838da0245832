//! Connects the rules of both languages to the scheduler.

use std::cell::RefCell;

use skelgen_runtime::{
    Description, Effect, Ending, Failure, List, Machine, Name, Span, Step, Waiting,
};
use skelgen_text::Source;

use super::Model;
use super::forms::Form;
use super::host::Host;
use super::resolve::Code;
use super::semantics::{self, Operator, State, Store, Value};
use super::values::Ids;

/// What becomes of the values at the end of a run.
pub enum Report {
    /// The main process's is printed.
    Main,
    /// Every process is listed, with positions in this text.
    Processes(Source),
    /// The main process's is kept here.
    Kept(RefCell<Option<(Value, Ids)>>),
}

pub struct Interpreter<const TRACE: bool> {
    host: Host<TRACE>,
    pub report: Report,
}

impl<const TRACE: bool> Interpreter<TRACE> {
    pub fn new(mut host: Host<TRACE>, report: Report) -> Self {
        host.lists_processes = matches!(report, Report::Processes(_));
        Self { host, report }
    }

    fn list(
        &self,
        source: &Source,
        ending: &Ending,
        store: &Store,
        waiting: &[Waiting<'_, State>],
    ) -> Vec<String> {
        let finished = store.results.iter();
        let mut all: Vec<_> = finished
            .map(|(name, value)| (name, self.host.printer(Ids::Names).whole(value)))
            .collect();
        all.extend(waiting.iter().map(|one| {
            let Description { span, action } = self.describe(one.process, store);
            let place = span.map(|span| source.position(span.start as usize));
            let place =
                place.map(|(line, column)| format!(" at {}:{line}:{column}", source.name()));
            (one.name, format!("waits to {action}{}", place.unwrap_or_default()))
        }));
        if let Ending::Error(name, _, message) = ending {
            all.push((*name, format!("failed: {message}")));
        }
        all.sort_unstable_by_key(|(name, _)| *name);
        let mark = |name| if name == store.main { " (main)" } else { "" };
        all.into_iter().map(|(name, state)| format!("[{name}]{}: {state}", mark(name))).collect()
    }

    fn action(&self, process: &State) -> String {
        let brief = |value| self.host.brief(value);
        match process {
            State::Done(value) => format!("finish with {}", brief(value)),
            State::Apply0(Operator::Receive, ..) => "receive a message".into(),
            State::Apply0(Operator::NewCh, ..) => "create a channel".into(),
            State::Apply0(..) => "look up its own pid".into(),
            State::Apply1(Operator::Take, _, Value::ChanIdVal(channel), _) => {
                format!("take from channel {channel}")
            }
            State::Apply2(Operator::Give, _, Value::ChanIdVal(channel), message, _) => {
                format!("give {} to channel {channel}", brief(message))
            }
            State::Apply2(Operator::Send, _, message, Value::PidVal(pid), _) => {
                format!("send {} to process {pid}", brief(message))
            }
            State::Apply2(Operator::Call, _, _, argument, _) => {
                format!("call a function with {}", brief(argument))
            }
            State::Apply1(op, _, operand, _) => {
                format!("apply `{}` to {}", Form::Unary(*op).tag(), brief(operand))
            }
            State::Apply2(op, _, first, second, _) => {
                let tag = Form::Binary(*op).tag();
                format!("apply `{tag}` to {} and {}", brief(first), brief(second))
            }
            State::Control(at, value, ..) => match self.host.form_at(*at) {
                Some(Form::Let) => format!("bind {}", brief(value)),
                Some(Form::Match) => format!("match on {}", brief(value)),
                _ => "go on with a sequence".into(),
            },
            State::Faulty(..) => "fail".into(),
            State::Starting(..) => "start a process".into(),
            State::Naming(_, number, _) => format!("look up the id [{number}]"),
        }
    }
}

impl<const TRACE: bool> Machine for Interpreter<TRACE> {
    type Process = State;
    type Store = Store;

    fn start(&self, _phase: usize) -> Result<(Store, List<Effect<State>>), Failure> {
        match self.host.model {
            Model::Actors => semantics::actors_start(&self.host, Code::ROOT),
            Model::Channels => semantics::channels_start(&self.host, Code::ROOT),
        }
    }

    #[inline(always)]
    fn step(
        &self,
        name: Name,
        process: State,
        store: Store,
    ) -> Result<Step<State, Store>, Failure> {
        match self.host.model {
            Model::Actors => semantics::actors_step(&self.host, name, process, store),
            Model::Channels => semantics::channels_step(&self.host, name, process, store),
        }
    }

    #[inline(always)]
    fn quick_step(&self, name: Name, process: State, store: Store) -> Option<Step<State, Store>> {
        match self.host.model {
            Model::Actors => semantics::quick::actors_step(&self.host, name, process, store),
            Model::Channels => semantics::quick::channels_step(&self.host, name, process, store),
        }
    }

    fn describe(&self, process: &State, _store: &Store) -> Description {
        let span = match process {
            State::Control(at, ..)
            | State::Apply0(_, at, _)
            | State::Apply1(_, at, ..)
            | State::Apply2(_, at, ..)
            | State::Starting(at, ..)
            | State::Faulty(at, _)
            | State::Naming(at, ..) => Some(self.host.code.span(*at)),
            State::Done(_) => None,
        };
        let span = span.filter(|span| *span != Span::NOWHERE);
        Description { span, action: self.action(process) }
    }

    fn conclude(
        &self,
        _phase: usize,
        ending: &Ending,
        store: &Store,
        waiting: &[Waiting<'_, State>],
    ) -> Vec<String> {
        // After an error there is no result, whether or not the main process had got to its own.
        let has_result = matches!(ending, Ending::Finished | Ending::OutOfSteps);
        let result = store.results.get(store.main).filter(|_| has_result);
        let ids = || Ids::of_result(self.host.model, store);
        match &self.report {
            Report::Main => {
                Vec::from_iter(result.map(|value| self.host.printer(ids()).whole(value)))
            }
            Report::Processes(source) => self.list(source, ending, store, waiting),
            Report::Kept(kept) => {
                kept.replace(result.map(|value| (value.clone(), ids())));
                Vec::new()
            }
        }
    }
}
