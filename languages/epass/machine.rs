//! Connects the reduction rules to the runtime. Each `exec` is a phase.

use std::rc::Rc;

use skelgen_runtime::{
    Description, Effect, Ending, Failure, List, Machine, Name, Step, Text, Waiting,
};

use super::parser::Resolved;
use super::semantics::{self, Fault, Filters, Object, Payload, Store};
use super::wording::UNCAUGHT;
use super::{deadlock, observations};

#[derive(Clone)]
pub(super) struct Host<const TRACE: bool>(pub Rc<Resolved>);

impl<const TRACE: bool> Filters for Host<TRACE> {
    const TRACE: bool = TRACE;

    fn fault_text(&self, fault: Fault) -> Option<Text> {
        Some(self.0.fault(fault).into())
    }

    fn payload_text(&self, payload: Payload) -> Option<Text> {
        Some(self.0.payload(payload).into())
    }
}

impl<const TRACE: bool> Machine for Host<TRACE> {
    type Process = Object;
    type Store = Store;

    fn phases(&self) -> usize {
        self.0.executed.len()
    }

    fn start(&self, phase: usize) -> Result<(Store, List<Effect<Object>>), Failure> {
        semantics::start(self, &self.0.program, self.0.executed[phase] as i64)
    }

    #[inline(always)]
    fn step(
        &self,
        name: Name,
        object: Object,
        store: Store,
    ) -> Result<Step<Object, Store>, Failure> {
        semantics::step(self, &self.0.program, name, object, store)
    }

    fn describe(&self, object: &Object, _store: &Store) -> Description {
        self.0.description(object)
    }

    fn is_deadlock(&self, store: &Store, waiting: &[Waiting<'_, Object>]) -> bool {
        deadlock::among(&self.0.program, &store.channels, waiting)
    }

    fn conclude(
        &self,
        phase: usize,
        ending: &Ending,
        store: &Store,
        _waiting: &[Waiting<'_, Object>],
    ) -> Vec<String> {
        let Resolved { executed, process_names, labels, .. } = &*self.0;
        let mut lines = if phase == 0 { Vec::new() } else { vec![String::new()] };
        lines.push(format!("Executing process {}:", process_names.name(executed[phase])));
        match ending {
            Ending::Error(_, _, message) if message.starts_with(UNCAUGHT) => {
                lines.push("Uncaught exception, process aborted".into());
            }
            Ending::Finished | Ending::Deadlock(_) => {
                lines.extend(observations::lines(store, labels, observations::WAITING));
            }
            _ => lines.extend(observations::lines(store, labels, observations::CUT_SHORT)),
        }
        lines
    }
}
