//! Puts the skeletons of a declared language on the scheduler.

use std::rc::Rc;

use skelgen_runtime::explore::{Binders, Fields};
use skelgen_runtime::pieces::{self, Style};
use skelgen_runtime::tool::{self, Shape};
use skelgen_runtime::{
    Data, Description, Effect, Ending, Failure, Invariant, List, Machine, Name, Results, RunEnd,
    Span, Status, Step, Text, Waiting, show, why,
};
use skelgen_text::{Diagnostic, Diagnostics, Source, declared};

use super::invariants::{Invariants, invariant_named};
use super::invocation::{Invocation, SharedSyntax};
use super::phases::Phases;
use crate::language::{LINE_WIDTH, LatestTerm, Loaded, Options};

/// What the explorer calls the field `invariant`.
const INVARIANT: &str = "invariant";

/// How much of a stuck term its message shows.
const STUCK_BYTES: usize = 2000;

type Start<R> = (<R as Running>::Store, List<Effect<<R as Running>::Process>>);
type Stepped<R> = Step<<R as Running>::Process, <R as Running>::Store>;

/// One way in which a declared language runs its programs.
pub trait Running: 'static {
    /// A checked program.
    type Program: Data;
    /// The state of one process. In a reduction relation it is the term.
    type Process: Data;
    /// What the processes share.
    type Store: Data;

    /// How the declaration put it.
    fn shape(&self) -> Shape;

    /// The declared syntax, if there is one.
    fn syntax(&self) -> Option<SharedSyntax> {
        None
    }

    /// The field `phases`, if the declaration has it.
    fn phases(&self, _program: &Self::Program) -> Option<Result<List<Self::Program>, Failure>> {
        None
    }

    /// The first store, and the effects that spawn the first processes.
    fn start(&self, program: &Self::Program) -> Result<Start<Self>, Failure>;

    /// One step, under the first interpretation.
    fn step(
        &self,
        program: &Self::Program,
        name: Name,
        process: Self::Process,
        store: Self::Store,
    ) -> Result<Stepped<Self>, Failure>;

    /// See [`Machine::quick_step`].
    #[inline(always)]
    fn quick_step(
        &self,
        program: &Self::Program,
        name: Name,
        process: Self::Process,
        store: Self::Store,
    ) -> Option<Stepped<Self>> {
        self.step(program, name, process, store).map_err(Failure::report).ok()
    }

    /// Every result of one step; `None` if the rules never choose.
    fn results(
        &self,
        _program: &Self::Program,
        _name: Name,
        _process: &Self::Process,
        _store: &Self::Store,
    ) -> Option<Results<'_, Self::Process, Self::Store>> {
        None
    }

    /// Where a process is, and what it does next.
    fn describe(
        &self,
        program: &Self::Program,
        process: &Self::Process,
        store: &Self::Store,
    ) -> Result<(Span, Text), Failure>;

    /// The field `deadlock`.
    fn deadlock(
        &self,
        _program: &Self::Program,
        _blocked: &List<Self::Process>,
        _store: &Self::Store,
    ) -> Result<bool, Failure> {
        Ok(true)
    }

    /// The field `show` of processes.
    fn conclude(
        &self,
        _program: &Self::Program,
        _ending: &RunEnd,
        _store: &Self::Store,
    ) -> Result<List<Text>, Failure> {
        Ok(List::Nil)
    }

    /// Whether the declaration has the field `invariant`.
    fn has_invariant(&self) -> bool {
        false
    }

    /// The field `invariant`.
    fn invariant(
        &self,
        _program: &Self::Program,
        _processes: &List<Self::Process>,
        _store: &Self::Store,
    ) -> Result<bool, Failure> {
        Ok(true)
    }

    /// The skeletons of the semantics that `--invariant` can name, with their names.
    fn invariants(&self) -> Invariants<'_, Self::Process, Self::Store> {
        Vec::new()
    }

    /// See [`Machine::binders`].
    fn binders(&self) -> Binders {
        Binders::default()
    }

    /// See [`Machine::fields`].
    fn fields(&self, store: &Self::Store, fields: &mut Fields<'_>) {
        fields.other(store);
    }

    /// See [`Machine::canonical`].
    fn canonical(
        &self,
        _program: &Self::Program,
        _process: &Self::Process,
    ) -> Option<Self::Process> {
        None
    }

    /// See [`Machine::copy_store`].
    fn copy_store(&self, store: &Self::Store) -> Self::Store {
        store.clone()
    }
}

/// A checked program, ready to run by the same rules without and with tracing.
pub fn run<Fast: Running, Traced: Running<Program = Fast::Program>>(
    fast: Fast,
    traced: Traced,
    program: Fast::Program,
    source: &Source,
    options: &Options,
) -> Loaded {
    let invocation = Invocation::new(source, options, fast.syntax());
    let warnings =
        tool::take_warnings().into_iter().map(|(at, text)| Diagnostic::warning(at, &*text));
    let warnings = Diagnostics::about(source, warnings);
    let listed = fast.phases(&program).map(|listed| listed.map(Vec::from_iter));
    let program = Phases::new(program, listed);
    let (shape, latest_term) = (fast.shape(), LatestTerm::default());
    let fast = Declared {
        rules: fast,
        program: program.clone(),
        invocation: Rc::clone(&invocation),
        latest_term: None,
    };
    let traced =
        Declared { rules: traced, program, invocation, latest_term: Some(latest_term.clone()) };
    Loaded { warnings, shape, latest_term, ..Loaded::new(skelgen_runtime::program(fast, traced)) }
}

struct Declared<R: Running> {
    rules: R,
    program: Phases<R::Program>,
    invocation: Rc<Invocation>,
    /// Only the traced machine has one.
    latest_term: Option<LatestTerm>,
}

impl<R: Running> Declared<R> {
    fn choices(
        &self,
        name: Name,
        process: &R::Process,
        store: &R::Store,
    ) -> Option<Results<'_, R::Process, R::Store>> {
        let options = &self.invocation.options;
        (!options.first_result).then(|| self.rules.results(&self.program, name, process, store))?
    }

    /// The results of the one process of a big step or a reduction. A big step first tries without
    /// backtracking, which is much faster where rules are written as the arms of a `branch`.
    fn lone_results(
        &self,
        name: Name,
        term: &R::Process,
        store: &R::Store,
    ) -> impl Iterator<Item = Stepped<R>> + use<'_, R> {
        let choices = self.choices(name, term, store);
        let commits = choices.is_none() || self.rules.shape() == Shape::BigStep;
        let state = commits.then(|| (term.clone(), store.clone()));
        let committed = state.into_iter().filter_map(move |(term, store)| {
            self.rules.step(&self.program, name, term, store).ok()
        });
        committed.chain(choices.into_iter().flatten())
    }

    /// The first of those results.
    fn lone_step(&self, name: Name, term: R::Process, store: R::Store) -> Stepped<R> {
        let first = self.lone_results(name, &term, &store).next();
        match first {
            // A run that keeps its place has found no redex, and has put the term together again.
            Some(Step::Local(whole, store)) => self.lone_step(name, whole, store),
            Some(step) => step,
            None => self.stuck(name, &term, &store),
        }
    }

    /// The step that ends a run whose one process has none, and says why.
    #[cold]
    fn stuck(&self, name: Name, term: &R::Process, store: &R::Store) -> Stepped<R> {
        let (_, explanation) = why::explain(|| self.lone_results(name, term, store).next());
        let outermost = || pieces::places(term).first().copied();
        // A premise of the declaration itself says no more than that nothing applied.
        let explanation = explanation.filter(|it| {
            it.message().is_some() || !it.skeleton().is_some_and(|it| it.starts_with("language_"))
        });
        let span = explanation.as_ref().and_then(|it| it.span()).or_else(outermost);
        let reason = explanation.as_ref().map_or("no rule applies".into(), |it| it.headline());
        let message = if self.rules.shape() == Shape::Reduction {
            let term = Style::Plain.during(|| show::abbreviated(term, STUCK_BYTES));
            format!("stuck at `{term}`: {reason}")
        } else if explanation.is_some_and(|it| it.message().is_some()) {
            reason
        } else {
            format!("stuck: {reason}")
        };
        let failed = Status::Fail(span.unwrap_or(Span::NOWHERE), message.into());
        Step::Shared(failed, store.clone(), List::Nil)
    }
}

impl<R: Running> Machine for Declared<R> {
    type Process = R::Process;
    type Store = R::Store;

    fn phases(&self) -> usize {
        self.program.count()
    }

    fn start(&self, phase: usize) -> Result<Start<R>, Failure> {
        self.program.enter(phase)?;
        // Another program may have been loaded on this thread meanwhile.
        tool::enter(self.invocation.clone());
        self.rules.start(&self.program)
    }

    #[inline(always)]
    fn step(
        &self,
        name: Name,
        process: R::Process,
        store: R::Store,
    ) -> Result<Stepped<R>, Failure> {
        if self.rules.shape() == Shape::Processes {
            return self.rules.step(&self.program, name, process, store);
        }
        Ok(self.lone_step(name, process, store))
    }

    #[inline(always)]
    fn quick_step(&self, name: Name, process: R::Process, store: R::Store) -> Option<Stepped<R>> {
        if self.rules.shape() == Shape::Processes {
            return self.rules.quick_step(&self.program, name, process, store);
        }
        Some(self.lone_step(name, process, store))
    }

    fn results(
        &self,
        name: Name,
        process: &R::Process,
        store: &R::Store,
    ) -> Option<Results<'_, R::Process, R::Store>> {
        let choices = self.choices(name, process, store)?;
        if self.rules.shape() == Shape::Processes {
            return Some(choices);
        }
        let mut results = self.lone_results(name, process, store);
        let (term, store) = (process.clone(), store.clone());
        let mut is_first = true;
        Some(Box::new(std::iter::from_fn(move || {
            let is_first = std::mem::take(&mut is_first);
            results.next().or_else(|| is_first.then(|| self.stuck(name, &term, &store)))
        })))
    }

    fn seed_picks_results(&self) -> bool {
        self.rules.shape() == Shape::Reduction
    }

    fn describe(&self, process: &R::Process, store: &R::Store) -> Description {
        if let (Some(latest), Shape::Reduction) = (&self.latest_term, self.rules.shape()) {
            latest.set(Some(Box::new(process.clone())));
        }
        match self.rules.describe(&self.program, process, store) {
            Ok((span, action)) => Description {
                span: (span != Span::NOWHERE).then_some(span),
                action: action.to_string(),
            },
            Err(failure) => Description { span: None, action: format!("go on ({failure})") },
        }
    }

    fn is_deadlock(&self, store: &R::Store, waiting: &[Waiting<'_, R::Process>]) -> bool {
        let blocked = waiting.iter().filter(|waiting| !waiting.idle);
        let blocked: List<R::Process> = blocked.map(|waiting| waiting.process.clone()).collect();
        !blocked.is_empty() && self.rules.deadlock(&self.program, &blocked, store).unwrap_or(true)
    }

    fn conclude(
        &self,
        _: usize,
        ending: &Ending,
        store: &R::Store,
        _: &[Waiting<'_, R::Process>],
    ) -> Vec<String> {
        let ending = match ending {
            Ending::Finished => RunEnd::Completed,
            Ending::Deadlock(_) => RunEnd::Deadlocked,
            Ending::Error(_, _, message) => RunEnd::Failed(message.as_str().into()),
            Ending::Stuck(failure) => RunEnd::Failed(failure.to_string().into()),
            _ => RunEnd::Stopped,
        };
        match self.rules.conclude(&self.program, &ending, store) {
            Ok(lines) => lines.iter().map(Text::to_string).collect(),
            Err(failure) => vec![format!("`show` has no result: {failure}")],
        }
    }

    fn invariant(&self, name: &str) -> Result<Invariant<'_, R::Process, R::Store>, String> {
        if name != INVARIANT || !self.rules.has_invariant() {
            return invariant_named(name, self.rules.invariants());
        }
        Ok(Invariant::OfState(Box::new(|processes, store| {
            let processes = processes.iter().map(|&(_, process)| process.clone()).collect();
            self.rules.invariant(&self.program, &processes, store).unwrap_or(false)
        })))
    }

    fn standing_invariants(&self) -> Vec<String> {
        Vec::from_iter(self.rules.has_invariant().then(|| INVARIANT.into()))
    }

    fn show_state(&self, processes: &[(Name, &R::Process)], store: &R::Store) -> String {
        let print = |value: &dyn std::fmt::Debug| declared::print(value, LINE_WIDTH);
        if self.rules.shape() != Shape::Processes {
            return processes.first().map_or("the end".into(), |(_, term)| print(term));
        }
        let line = |(name, process): &(Name, &R::Process)| {
            format!("process {name}: {}\n", Machine::describe(self, process, store).action)
        };
        format!("{}store: {}", processes.iter().map(line).collect::<String>(), print(store))
    }

    fn canonical(&self, process: &R::Process) -> Option<R::Process> {
        self.rules.canonical(&self.program, process)
    }

    fn binders(&self) -> Binders {
        self.rules.binders()
    }

    fn fields(&self, store: &R::Store, fields: &mut Fields<'_>) {
        self.rules.fields(store, fields);
    }

    fn copy_store(&self, store: &R::Store) -> R::Store {
        self.rules.copy_store(store)
    }
}
