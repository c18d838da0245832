//! Runs a semantics without a `language` declaration on the scheduler, through its skeletons
//! `start` and `step`.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::rc::Rc;

use skelgen_driver::declared;
use skelgen_runtime::explore::{Binders, Fields};
use skelgen_runtime::{
    Description, Effect, Failure, Invariant, List, Machine, Name, Program, Results, Span, Step,
    Text, show,
};
use skelgen_skel::semantics::{Semantics, ValueId};
use skelgen_skel::types::Type;
use skelgen_text::{Diagnostic, Diagnostics, Source};

use crate::exploring;
use crate::processes::{Rules, read_term, signature};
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
    canonical: Option<ValueId>,
    /// Whether `step` takes its arguments as one tuple.
    is_tupled: bool,
    takes_name: bool,
    program_type: Type,
    /// The types of a process and of the store.
    states: [Type; 2],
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
        let canonical = semantics.canonical_form(&states[0]);
        Ok(Self {
            canonical,
            start,
            step,
            describe,
            is_tupled,
            takes_name,
            program_type,
            states: [states[0].clone(), states[1].clone()],
        })
    }
}

struct Interpreted {
    rules: Rules,
    interface: Interface,
    program: Value,
    reported_fields: OnceCell<u64>,
}

/// The program in `source`, a Skel term of the type that the semantics' `start` takes.
pub fn concurrent_program(
    semantics: &Rc<Semantics>,
    source: &Source,
) -> Result<Box<dyn Program>, Diagnostics> {
    let interface = Interface::of(semantics)?;
    let (evaluator, program) = read_term(semantics, source, &interface.program_type)?;
    let evaluator = Rc::new(evaluator);
    let [fast, traced] = [false, true].map(|is_traced| Interpreted {
        rules: Rules {
            evaluator: Rc::clone(&evaluator),
            semantics: Rc::clone(semantics),
            is_traced,
        },
        interface: interface.clone(),
        program: program.clone(),
        reported_fields: OnceCell::new(),
    });
    Ok(skelgen_runtime::program(fast, traced))
}

impl Interpreted {
    fn step_arguments(&self, name: Name, process: Value, store: Value) -> Vec<Value> {
        let Interface { takes_name, is_tupled, .. } = self.interface;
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

impl Machine for Interpreted {
    type Process = Value;
    type Store = Value;

    fn start(&self, _phase: usize) -> Result<(Value, List<Effect<Value>>), Failure> {
        self.rules.start(self.interface.start, &self.program)
    }

    fn step(
        &self,
        name: Name,
        process: Value,
        store: Value,
    ) -> Result<Step<Value, Value>, Failure> {
        self.rules.step(self.interface.step, self.step_arguments(name, process, store))
    }

    fn results(
        &self,
        name: Name,
        process: &Value,
        store: &Value,
    ) -> Option<Results<'_, Value, Value>> {
        let arguments = self.step_arguments(name, process.clone(), store.clone());
        Some(self.rules.steps(self.interface.step, arguments))
    }

    fn invariant(&self, name: &str) -> Result<Invariant<'_, Value, Value>, String> {
        let [process, store] = &self.interface.states;
        declared::invariant_named(name, self.rules.invariants(process, store))
    }

    fn binders(&self) -> Binders {
        self.rules.binders(&self.interface.states[0], &self.interface.states[1])
    }

    fn fields(&self, store: &Value, fields: &mut Fields<'_>) {
        let reported = || self.rules.semantics.reported_fields(self.interface.step);
        exploring::hand_over(store, *self.reported_fields.get_or_init(reported), fields);
    }

    fn show_state(&self, processes: &[(Name, &Value)], store: &Value) -> String {
        const SHOWN_BYTES: usize = 2000;
        let shown = |value| show::abbreviated(value, SHOWN_BYTES);
        let lines = processes.iter().map(|(name, it)| format!("process {name}: {}\n", shown(*it)));
        format!("{}store: {}", lines.collect::<String>(), shown(store))
    }

    fn canonical(&self, process: &Value) -> Option<Value> {
        self.rules.ask(self.interface.canonical?, vec![process.clone()]).ok()
    }

    fn copy_store(&self, store: &Value) -> Value {
        store.with_collections_cloned()
    }

    fn describe(&self, process: &Value, _store: &Value) -> Description {
        const SHOWN_BYTES: usize = 80;
        let worded = self
            .interface
            .describe
            .and_then(|describe| self.rules.ask(describe, vec![process.clone()]).ok());
        let action = worded.map_or_else(
            || format!("run `{}`", show::abbreviated(process, SHOWN_BYTES)),
            |text| text.to::<Text>().to_string(),
        );
        Description { span: self.origin(process), action }
    }
}
