//! Calls skeletons for the scheduler, and converts what they give to the runtime's steps and effects.

use std::rc::Rc;

use skelgen_driver::console::Stop;
use skelgen_runtime::{Effect, Failure, List, Results, Status, Step};
use skelgen_skel::semantics::{Semantics, ValueId};
use skelgen_skel::types::Type;
use skelgen_text::{Diagnostic, Diagnostics, Source};

use crate::evaluator::{Evaluator, Interpretation, Search};
use crate::fuel;
use crate::machine::Stopped;
use crate::value::Value;

/// The scheduler cannot go on from a limit or from a filter that is left to Rust. So the command
/// ends, or else the body of [`fuel::limited`].
fn or_exit<T>(result: Result<T, Stopped>) -> T {
    result.unwrap_or_else(|stopped| Stop::from(fuel::interrupt(stopped)).exit())
}

fn first(mut search: Search<'_>) -> Result<Value, Failure> {
    or_exit(fuel::next_result(&mut search)).ok_or_else(|| search.failure())
}

/// The value of a program that is a Skel term of type `ty`, and the evaluator that made it.
pub fn read_term(
    semantics: &Semantics,
    source: &Source,
    ty: &Type,
) -> Result<(Evaluator, Value), Diagnostics> {
    let term = semantics.skeleton(source, Some(ty))?;
    let span = term.expr.span;
    let evaluator = Evaluator::with_program(semantics, source, term);
    let program = or_exit(evaluator.goal(Interpretation::First).first()).map_err(|failure| {
        Diagnostics::about(
            source,
            [Diagnostic::error(span, format!("this has no value: {failure}"))],
        )
    })?;
    Ok((evaluator, program))
}

/// The parameter types and the result type of a skeleton that is not polymorphic.
pub fn signature(semantics: &Semantics, id: ValueId) -> Option<(Vec<Type>, &Type)> {
    let value = &semantics[id];
    let arity = value.body.as_ref().filter(|_| value.type_parameters.is_empty())?.parameters.len();
    let (mut parameters, mut result) = (Vec::new(), &value.ty);
    for _ in 0..arity {
        parameters.push(result.parts()[0].clone());
        result = &result.parts()[1];
    }
    Some((parameters, result))
}

/// The rules of a semantics, with or without tracing.
#[derive(Clone)]
pub struct Rules {
    pub evaluator: Rc<Evaluator>,
    pub semantics: Rc<Semantics>,
    pub is_traced: bool,
}

impl Rules {
    fn search(&self, skeleton: ValueId, arguments: Vec<Value>, how: Interpretation) -> Search<'_> {
        let mut search = self.evaluator.search(skeleton, arguments, how);
        search.is_traced = self.is_traced;
        search
    }

    /// The first result of a skeleton that is part of a run.
    pub fn call(&self, skeleton: ValueId, arguments: Vec<Value>) -> Result<Value, Failure> {
        first(self.search(skeleton, arguments, Interpretation::First))
    }

    /// The first result of a skeleton that is no part of the run, and so fires no rules.
    pub fn ask(&self, skeleton: ValueId, arguments: Vec<Value>) -> Result<Value, Failure> {
        first(self.evaluator.search(skeleton, arguments, Interpretation::First))
    }

    pub fn start(
        &self,
        skeleton: ValueId,
        program: &Value,
    ) -> Result<(Value, List<Effect<Value>>), Failure> {
        let start = self.call(skeleton, vec![program.clone()])?;
        Ok((start.parts()[0].clone(), effects(&start.parts()[1])))
    }

    pub fn step(
        &self,
        skeleton: ValueId,
        arguments: Vec<Value>,
    ) -> Result<Step<Value, Value>, Failure> {
        self.call(skeleton, arguments).map(|step| stepped(&step))
    }

    /// Every result of a step.
    pub fn steps(&self, skeleton: ValueId, arguments: Vec<Value>) -> Results<'_, Value, Value> {
        let mut search = self.search(skeleton, arguments, Interpretation::All);
        // A failure prints its values, from which the explorer would conclude that names matter.
        search.is_quiet = true;
        Box::new(std::iter::from_fn(move || {
            Some(stepped(&or_exit(fuel::next_result(&mut search))?))
        }))
    }
}

// The indices below are those of the constructors in process.skel.

fn effects(list: &Value) -> List<Effect<Value>> {
    let effect = |effect: &Value| match effect.case() {
        (0, fields) => Effect::Spawn(fields[0].to(), fields[1].to()),
        (1, key) => Effect::Wake(key[0].to()),
        (2, key) => Effect::WakeFirst(key[0].to()),
        (3, line) => Effect::Print(line[0].to()),
        (4, fields) => Effect::Sent(fields[0].to(), fields[1].to()),
        (_, channel) => Effect::Received(channel[0].to()),
    };
    list.items().map(effect).collect()
}

fn status(status: &Value) -> Status<Value> {
    match status.case() {
        (0, process) => Status::Continue(process[0].clone()),
        (1, _) => Status::Finish,
        (2, _) => Status::Halt,
        (_, fields) => Status::Fail(fields[0].to(), fields[1].to()),
    }
}

fn stepped(step: &Value) -> Step<Value, Value> {
    match step.case() {
        (0, fields) => Step::Local(fields[0].to(), fields[1].to()),
        (1, fields) => Step::Private(status(&fields[0]), fields[1].to(), effects(&fields[2])),
        (2, fields) => Step::Shared(status(&fields[0]), fields[1].to(), effects(&fields[2])),
        (3, fields) => Step::Blocked(fields[0].to(), fields[1].to(), fields[2].to()),
        (_, fields) => Step::Idle(fields[0].to(), fields[1].to(), fields[2].to()),
    }
}
