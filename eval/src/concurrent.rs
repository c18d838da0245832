//! Runs a user's concurrent language on the scheduler, with no Rust and no compilation.

use std::collections::VecDeque;
use std::rc::Rc;

use skelgen_runtime::{
    Description, Effect, Failure, List, Machine, Name, Program, Span, Status, Step, Text, show,
};
use skelgen_skel::semantics::{Semantics, ValueId};
use skelgen_skel::types::Type;
use skelgen_text::{Diagnostic, Diagnostics, Source};

use crate::evaluator::{Evaluator, Interpretation};
use crate::machine::Stopped;
use crate::value::Value;

const START: &str = "val start (p: program): (store, list<effect<process>>)";
const STEP: &str = "val step (me: name) (p: process) (s: store): step<process, store>";
const DESCRIBE: &str = "val describe (p: process): string";

/// The skeletons through which the runtime drives a language.
#[derive(Clone)]
struct Interface {
    start: ValueId,
    step: ValueId,
    describe: Option<ValueId>,
    /// Whether `step` takes its arguments as one tuple.
    is_tupled: bool,
    takes_name: bool,
    program_type: Type,
}

/// The parameter types and the result type of a skeleton that is not polymorphic.
fn signature(semantics: &Semantics, id: ValueId) -> Option<(Vec<Type>, &Type)> {
    let value = &semantics[id];
    let arity = value.body.as_ref().filter(|_| value.type_parameters.is_empty())?.parameters.len();
    let (mut parameters, mut result) = (Vec::new(), &value.ty);
    for _ in 0..arity {
        parameters.push(result.parts()[0].clone());
        result = &result.parts()[1];
    }
    Some((parameters, result))
}

impl Interface {
    fn of(semantics: &Semantics) -> Result<Self, Diagnostics> {
        let standard = |module: &str, name: &str, arguments: &[Type]| {
            Some(Type::Named(semantics.standard_type(module, name)?, arguments.into()))
        };
        let misfit = |name: &str, wanted: &str| {
            let found = semantics.value_named(name).map(|id| &semantics[id]);
            let message = if found.is_some() {
                format!("`{name}` does not have the type that the scheduler needs")
            } else {
                format!("a concurrent language must define `{name}`")
            };
            let error =
                Diagnostic::error(found.map_or(Span::default(), |value| value.span), message);
            Diagnostics::about(
                &semantics.files[found.map_or(0, |value| value.file.0)].source,
                [error.help(format!("after `open std`, define `{wanted}`, with your own types"))],
            )
        };
        let find_step = || {
            let id = semantics.value_named("step")?;
            let (parameters, result) = signature(semantics, id)?;
            let states = Some(result.parts())
                .filter(|states| standard("process", "step", states).as_ref() == Some(result))?;
            let given = if let [only] = &parameters[..] { only.parts() } else { &parameters };
            let takes_name =
                given.len() == 3 && Some(&given[0]) == standard("process", "name", &[]).as_ref();
            let is_tupled = matches!(parameters[..], [Type::Tuple(_)]);
            (given[usize::from(takes_name)..] == *states && (is_tupled || parameters.len() > 1))
                .then_some((id, is_tupled, takes_name, states))
        };
        let (step, is_tupled, takes_name, states) =
            find_step().ok_or_else(|| misfit("step", STEP))?;
        let find_start = || {
            let id = semantics.value_named("start")?;
            let (parameters, result) = signature(semantics, id)?;
            let effects =
                standard("list", "list", &[standard("process", "effect", &states[..1])?])?;
            (parameters.len() == 1 && *result == Type::Tuple([states[1].clone(), effects].into()))
                .then(|| (id, parameters[0].clone()))
        };
        let (start, program_type) = find_start().ok_or_else(|| misfit("start", START))?;
        let describe = semantics.value_named("describe");
        let describes = |(parameters, result): (Vec<Type>, &Type)| {
            parameters == states[..1] && Some(result) == standard("string", "string", &[]).as_ref()
        };
        if describe.is_some_and(|id| !signature(semantics, id).is_some_and(describes)) {
            return Err(misfit("describe", DESCRIBE));
        }
        Ok(Self { start, step, describe, is_tupled, takes_name, program_type })
    }
}

/// A program and its language.
struct Loaded {
    evaluator: Evaluator,
    interface: Interface,
    program: Value,
    on_stop: fn(Stopped) -> !,
}

struct Interpreted {
    loaded: Rc<Loaded>,
    is_traced: bool,
}

/// The program in `source`, a Skel term of the type that the semantics' `start` takes.
///
/// `on_stop` is called if a step reaches a filter or recurses without end.
pub fn concurrent_program(
    semantics: &Semantics,
    source: &Source,
    on_stop: fn(Stopped) -> !,
) -> Result<Box<dyn Program>, Diagnostics> {
    let interface = Interface::of(semantics)?;
    let term = semantics.skeleton(source, Some(&interface.program_type))?;
    let span = term.expr.span;
    let evaluator = Evaluator::with_program(semantics, source, term);
    let no_value = |failure: Failure| {
        Diagnostics::about(
            source,
            [Diagnostic::error(span, format!("this has no value: {failure}"))],
        )
    };
    let program = evaluator.goal(Interpretation::First).first();
    let program = program.unwrap_or_else(|stopped| on_stop(stopped)).map_err(no_value)?;
    let loaded = Rc::new(Loaded { evaluator, interface, program, on_stop });
    Ok(skelgen_runtime::program(
        Interpreted { loaded: loaded.clone(), is_traced: false },
        Interpreted { loaded, is_traced: true },
    ))
}

impl Interpreted {
    fn call(
        &self,
        skeleton: ValueId,
        arguments: Vec<Value>,
        is_traced: bool,
    ) -> Result<Value, Failure> {
        let mut search = self.loaded.evaluator.search(skeleton, arguments, Interpretation::First);
        search.is_traced = is_traced;
        search.first().unwrap_or_else(|stopped| (self.loaded.on_stop)(stopped))
    }

    /// The place of the part of the program that lies nearest the top of a process.
    fn origin(&self, process: &Value) -> Option<Span> {
        const MOST_VISITED: usize = 200;
        let mut pending = VecDeque::from([process]);
        for _ in 0..MOST_VISITED {
            let value = pending.pop_front()?;
            if value.place() != Span::NOWHERE {
                return Some(value.place());
            }
            pending.extend(value.parts());
        }
        None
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

impl Machine for Interpreted {
    type Process = Value;
    type Store = Value;

    fn start(&self, _phase: usize) -> Result<(Value, List<Effect<Value>>), Failure> {
        let start = self.call(
            self.loaded.interface.start,
            vec![self.loaded.program.clone()],
            self.is_traced,
        )?;
        Ok((start.parts()[0].clone(), effects(&start.parts()[1])))
    }

    fn step(
        &self,
        name: Name,
        process: Value,
        store: Value,
    ) -> Result<Step<Value, Value>, Failure> {
        let interface = &self.loaded.interface;
        let arguments: Vec<Value> = interface
            .takes_name
            .then_some(Value::of(name))
            .into_iter()
            .chain([process, store])
            .collect();
        let arguments = if interface.is_tupled { vec![Value::tuple(arguments)] } else { arguments };
        let step = self.call(interface.step, arguments, self.is_traced)?;
        Ok(match step.case() {
            (0, fields) => Step::Local(fields[0].to(), fields[1].to()),
            (1, fields) => Step::Private(status(&fields[0]), fields[1].to(), effects(&fields[2])),
            (2, fields) => Step::Shared(status(&fields[0]), fields[1].to(), effects(&fields[2])),
            (3, fields) => Step::Blocked(fields[0].to(), fields[1].to(), fields[2].to()),
            (_, fields) => Step::Idle(fields[0].to(), fields[1].to(), fields[2].to()),
        })
    }

    fn describe(&self, process: &Value, _store: &Value) -> Description {
        const SHOWN_BYTES: usize = 80;
        let worded = self
            .loaded
            .interface
            .describe
            .and_then(|describe| self.call(describe, vec![process.clone()], false).ok());
        let action = worded.map_or_else(
            || format!("run `{}`", show::abbreviated(process, SHOWN_BYTES)),
            |text| text.to::<Text>().to_string(),
        );
        Description { span: self.origin(process), action }
    }
}
