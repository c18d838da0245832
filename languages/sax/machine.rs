//! Hands the generated rules to the scheduler.

use std::rc::Rc;

use skelgen_runtime::{Description, Failure, Machine, Name, Text, Waiting};

use super::semantics::{
    self, Cell, Discipline, Effects, Fault, Filters, Process, Program, Stepped, Store,
};
use super::wording::Listing;

/// The filters, which only put things into words.
#[derive(Clone)]
pub(super) struct Host<const TRACE: bool>(pub(super) Rc<Listing>);

impl<const TRACE: bool> Filters for Host<TRACE> {
    const TRACE: bool = TRACE;

    #[cold]
    fn explain(&self, fault: &Fault) -> Option<Text> {
        Some(self.0.fault(fault).into())
    }

    fn wording(&self, cell: &Cell) -> Option<Text> {
        Some(self.0.message(cell).into())
    }
}

pub(super) struct Sax<const TRACE: bool> {
    pub(super) host: Host<TRACE>,
    pub(super) program: Program,
    pub(super) discipline: Discipline,
}

impl<const TRACE: bool> Machine for Sax<TRACE> {
    type Process = Process;
    type Store = Store;

    fn start(&self, _phase: usize) -> Result<(Store, Effects), Failure> {
        semantics::start(&self.host, &self.program)
    }

    #[inline]
    fn step(&self, _name: Name, process: Process, store: Store) -> Result<Stepped, Failure> {
        semantics::step(&self.host, &self.program, self.discipline, process, store)
    }

    fn describe(&self, process: &Process, _store: &Store) -> Description {
        self.host.0.describe(&self.program, process)
    }

    /// In a well-typed program, only an assumed channel leaves a client waiting for ever.
    fn is_deadlock(&self, _store: &Store, waiting: &[Waiting<'_, Process>]) -> bool {
        self.program.globals.iter().all(|global| global.provider.is_some())
            && waiting.iter().any(|process| !process.idle)
    }
}
