//! Runs a user's concurrent language on the scheduler, with no Rust and no compilation.

use std::collections::VecDeque;
use std::rc::Rc;

use skelgen_runtime::{
    Description, Effect, Failure, Invariant, List, Machine, Name, Program, Results, Span, Status,
    Step, Text, show,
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
    /// The skeletons that can serve as invariants.
    predicates: Vec<Predicate>,
}

/// A `bool` skeleton of a store, or of a list of processes and a store.
#[derive(Clone)]
struct Predicate {
    name: String,
    id: ValueId,
    sees_processes: bool,
    is_tupled: bool,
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
        let processes = standard("list", "list", &states[..1]);
        let predicate =
            |id: ValueId| {
                let value = &semantics[id];
                (semantics.value_named(&value.name) == Some(id)).then_some(())?;
                let (parameters, result) = signature(semantics, id)?;
                let sees_processes = parameters != states[1..];
                let is_tupled = sees_processes && matches!(parameters[..], [Type::Tuple(_)]);
                let given = if is_tupled { parameters[0].parts() } else { &parameters };
                let fits = !sees_processes || *given == [processes.clone()?, states[1].clone()];
                (fits && Some(result) == standard("bool", "bool", &[]).as_ref())
                    .then(|| Predicate { name: value.name.clone(), id, sees_processes, is_tupled })
            };
        let own = (0..semantics.values.len()).map(ValueId).filter(|&id| !semantics.is_standard(id));
        let predicates = own.filter_map(predicate).collect();
        Ok(Self { start, step, describe, is_tupled, takes_name, program_type, predicates })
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

    fn step_arguments(&self, name: Name, process: Value, store: Value) -> Vec<Value> {
        let Interface { takes_name, is_tupled, .. } = self.loaded.interface;
        let arguments =
            takes_name.then(|| Value::of(name)).into_iter().chain([process, store]).collect();
        if is_tupled { vec![Value::tuple(arguments)] } else { arguments }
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

fn stepped(step: &Value) -> Step<Value, Value> {
    match step.case() {
        (0, fields) => Step::Local(fields[0].to(), fields[1].to()),
        (1, fields) => Step::Private(status(&fields[0]), fields[1].to(), effects(&fields[2])),
        (2, fields) => Step::Shared(status(&fields[0]), fields[1].to(), effects(&fields[2])),
        (3, fields) => Step::Blocked(fields[0].to(), fields[1].to(), fields[2].to()),
        (_, fields) => Step::Idle(fields[0].to(), fields[1].to(), fields[2].to()),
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
        let arguments = self.step_arguments(name, process, store);
        self.call(self.loaded.interface.step, arguments, self.is_traced).map(|step| stepped(&step))
    }

    fn results(
        &self,
        name: Name,
        process: &Value,
        store: &Value,
    ) -> Option<Results<'_, Value, Value>> {
        let Loaded { evaluator, interface, on_stop, .. } = &*self.loaded;
        let arguments = self.step_arguments(name, process.clone(), store.clone());
        let mut search = evaluator.search(interface.step, arguments, Interpretation::All);
        search.is_traced = self.is_traced;
        Some(Box::new(std::iter::from_fn(move || {
            Some(stepped(&search.next_result().unwrap_or_else(|stopped| on_stop(stopped))?))
        })))
    }

    fn invariant(&self, name: &str) -> Result<Invariant<'_, Value, Value>, String> {
        let predicates = &self.loaded.interface.predicates;
        let Some(predicate) = predicates.iter().find(|predicate| predicate.name == name) else {
            let names: Vec<_> = predicates.iter().map(|it| format!("`{}`", it.name)).collect();
            return Err(format!(
                "`{name}` is no invariant: that is a skeleton of the type `store -> bool` or \
                 `list<process> -> store -> bool`, and the semantics has {}",
                if names.is_empty() { "none".into() } else { names.join(", ") }
            ));
        };
        // An invariant without a result does not hold.
        let holds = |arguments| self.call(predicate.id, arguments, false).is_ok_and(|it| it.to());
        if !predicate.sees_processes {
            return Ok(Invariant::OfStore(Box::new(move |store| holds(vec![store.clone()]))));
        }
        Ok(Invariant::OfState(Box::new(move |processes, store| {
            let processes = Value::list(processes.iter().map(|&(_, it)| it.clone()).collect());
            let arguments = vec![processes, store.clone()];
            holds(if predicate.is_tupled { vec![Value::tuple(arguments)] } else { arguments })
        })))
    }

    fn show_state(&self, processes: &[(Name, &Value)], store: &Value) -> String {
        const SHOWN_BYTES: usize = 2000;
        let shown = |value| show::abbreviated(value, SHOWN_BYTES);
        let lines = processes.iter().map(|(name, it)| format!("process {name}: {}\n", shown(*it)));
        format!("{}store: {}", lines.collect::<String>(), shown(store))
    }

    fn copy_store(&self, store: &Value) -> Value {
        store.with_collections_cloned()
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
