//! Runs a declared language by calling the skeletons of its declaration.

use std::cell::OnceCell;
use std::rc::Rc;

use skelgen_driver::declared::{self, Checking, SharedSyntax, Verdict};
use skelgen_driver::{Loaded, Options};
use skelgen_runtime::explore::{Binders, Fields};
use skelgen_runtime::tool::Shape;
use skelgen_runtime::{
    Effect, Failure, Invariant, List, Name, Problem, Results, RunEnd, Span, Step, Text,
};
use skelgen_skel::Semantics;
use skelgen_skel::language::{Language, Running};
use skelgen_skel::semantics::ValueId;
use skelgen_text::{Diagnostics, Source};

use crate::evaluator::Evaluator;
use crate::exploring;
use crate::processes::{self, Rules};
use crate::value::Value;

/// Parses and checks a program of the language that `semantics` declares.
pub fn load(
    semantics: &Rc<Semantics>,
    language: &Language,
    source: &Source,
    options: &Options,
) -> Result<Loaded, Diagnostics> {
    load_with(|| Rc::new(Evaluator::new(semantics)), semantics, language, source, options)
}

/// Parses and checks a program of the language that `semantics` declares, with an evaluator of that
/// semantics which many programs can share.
pub fn load_with(
    evaluator: impl FnOnce() -> Rc<Evaluator>,
    semantics: &Rc<Semantics>,
    language: &Language,
    source: &Source,
    options: &Options,
) -> Result<Loaded, Diagnostics> {
    let (evaluator, term) = match semantics.program_sort() {
        Some(_) => (evaluator(), None),
        None => {
            let (evaluator, term) = processes::read_term(semantics, source, &language.written)?;
            (Rc::new(evaluator), Some(term))
        }
    };
    let rules = Rules { evaluator, semantics: Rc::clone(semantics), is_traced: true };
    let checker = Checker { rules: &rules, language, term };
    let (program, summary) = declared::accept(&checker, source, options)
        .map_err(|errors| Diagnostics::about(source, errors))?;
    let running = language.paper.as_ref().filter(|_| options.paper).unwrap_or(&language.running);
    let may_choose = semantics.may_choose(running);
    let [fast, traced] = [false, true].map(|is_traced| Runner {
        rules: Rules { is_traced, ..rules.clone() },
        may_choose,
        running: running.clone(),
        reported_fields: OnceCell::new(),
    });
    let mut loaded = declared::run(fast, traced, program, source, options);
    loaded.summary = summary;
    Ok(loaded)
}

fn shared_syntax(semantics: &Semantics) -> Option<SharedSyntax> {
    Some(Rc::new(Rc::clone(&semantics.syntax.as_ref()?.engine)))
}

struct Checker<'a> {
    rules: &'a Rules,
    language: &'a Language,
    /// The program, if it is a Skel term.
    term: Option<Value>,
}

impl Checker<'_> {
    fn verdict(&self, skeleton: ValueId, argument: &Value) -> Verdict<Value> {
        let problem = |problem: &Value| {
            let [at, message, notes, help] = problem.parts() else {
                unreachable!("a problem has four fields")
            };
            Problem { at: at.to(), message: message.to(), notes: notes.to(), help: help.to() }
        };
        Ok(match self.rules.call(skeleton, vec![argument.clone()])?.case() {
            (0, accepted) => Ok(accepted[0].clone()),
            (_, problems) => Err(problems[0].items().map(problem).collect()),
        })
    }
}

impl Checking for Checker<'_> {
    type Written = Value;
    type Program = Value;

    fn syntax(&self) -> Option<SharedSyntax> {
        shared_syntax(&self.rules.semantics)
    }

    fn parse(&self, source: &Source) -> Result<Value, Diagnostics> {
        match self.rules.semantics.program_sort() {
            Some(sort) => self.rules.evaluator.parse(sort, source),
            None => Ok(self.term.clone().unwrap_or_default()),
        }
    }

    fn elaborate(&self, written: &Value) -> Verdict<Value> {
        self.language.elaborate.map_or(Ok(Ok(written.clone())), |id| self.verdict(id, written))
    }

    fn check(&self, program: &Value) -> Verdict<List<Text>> {
        let Some(check) = self.language.check else { return Ok(Ok(List::Nil)) };
        Ok(self.verdict(check, program)?.map(|lines| lines.to()))
    }
}

struct Runner {
    rules: Rules,
    running: Running,
    may_choose: bool,
    reported_fields: OnceCell<u64>,
}

impl Runner {
    /// Asks the field `deadlock` or `invariant`, which holds if it is left out.
    fn holds(
        &self,
        property: Option<ValueId>,
        program: &Value,
        processes: &List<Value>,
        store: &Value,
    ) -> Result<bool, Failure> {
        let Some(property) = property else { return Ok(true) };
        let arguments = vec![program.clone(), Value::of(processes.clone()), store.clone()];
        Ok(self.rules.ask(property, arguments)?.to())
    }
}

impl declared::Running for Runner {
    type Program = Value;
    type Process = Value;
    type Store = Value;

    fn shape(&self) -> Shape {
        self.running.shape
    }

    fn syntax(&self) -> Option<SharedSyntax> {
        shared_syntax(&self.rules.semantics)
    }

    fn start(&self, program: &Value) -> Result<(Value, List<Effect<Value>>), Failure> {
        self.rules.start(self.running.start, program)
    }

    fn step(
        &self,
        program: &Value,
        name: Name,
        process: Value,
        store: Value,
    ) -> Result<Step<Value, Value>, Failure> {
        self.rules.step(self.running.step, vec![program.clone(), Value::of(name), process, store])
    }

    fn results(
        &self,
        program: &Value,
        name: Name,
        process: &Value,
        store: &Value,
    ) -> Option<Results<'_, Value, Value>> {
        let arguments = || vec![program.clone(), Value::of(name), process.clone(), store.clone()];
        self.may_choose.then(|| self.rules.steps(self.running.step, arguments()))
    }

    fn describe(
        &self,
        program: &Value,
        process: &Value,
        store: &Value,
    ) -> Result<(Span, Text), Failure> {
        let arguments = vec![program.clone(), process.clone(), store.clone()];
        Ok(self.rules.ask(self.running.describe, arguments)?.to())
    }

    fn deadlock(
        &self,
        program: &Value,
        blocked: &List<Value>,
        store: &Value,
    ) -> Result<bool, Failure> {
        self.holds(self.running.deadlock, program, blocked, store)
    }

    fn phases(&self, program: &Value) -> Option<Result<List<Value>, Failure>> {
        Some(self.rules.call(self.running.phases?, vec![program.clone()]).map(|all| all.to()))
    }

    fn conclude(
        &self,
        program: &Value,
        ending: &RunEnd,
        store: &Value,
    ) -> Result<List<Text>, Failure> {
        let run_end = self.rules.semantics.standard_type("tool", "run_end");
        let Some((conclude, run_end)) = self.running.conclude.zip(run_end) else {
            return Ok(List::Nil);
        };
        let (index, fields) = match ending {
            RunEnd::Completed => (0, Vec::new()),
            RunEnd::Deadlocked => (1, Vec::new()),
            RunEnd::Failed(message) => (2, vec![Value::of(message.clone())]),
            RunEnd::Stopped => (3, Vec::new()),
        };
        let ending = self.rules.evaluator.construct(run_end, index, fields);
        Ok(self.rules.call(conclude, vec![program.clone(), ending, store.clone()])?.to())
    }

    fn has_invariant(&self) -> bool {
        self.running.invariant.is_some()
    }

    fn invariant(
        &self,
        program: &Value,
        processes: &List<Value>,
        store: &Value,
    ) -> Result<bool, Failure> {
        self.holds(self.running.invariant, program, processes, store)
    }

    fn invariants(&self) -> Vec<(&str, Invariant<'_, Value, Value>)> {
        self.rules.invariants(&self.running.process, &self.running.store)
    }

    fn binders(&self) -> Binders {
        self.rules.binders(&self.running.process, &self.running.store)
    }

    fn fields(&self, store: &Value, fields: &mut Fields<'_>) {
        let reported = || self.rules.semantics.reported_fields(self.running.step);
        exploring::hand_over(store, *self.reported_fields.get_or_init(reported), fields);
    }

    fn canonical(&self, program: &Value, process: &Value) -> Option<Value> {
        self.rules.ask(self.running.canonical?, vec![program.clone(), process.clone()]).ok()
    }

    fn copy_store(&self, store: &Value) -> Value {
        store.with_collections_cloned()
    }
}
