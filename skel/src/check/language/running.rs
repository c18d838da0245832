//! The skeletons that run a program, for each of the three shapes.

use super::fields::{Field, Fields};
use super::refocusing::Refocusing;
use super::wrapper::{Wrapper, define, standard_type};
use super::{local_rule, reach};
use crate::check::Report;
use crate::check::building::{call, node, tuple};
use crate::check::derived::Derived;
use crate::language::{Running, Shape};
use crate::semantics::{Expr, ExprKind, Semantics, ValueId};
use crate::types::Type;

/// Defines the skeletons of one way to run.
pub struct Runner<'a> {
    pub semantics: &'a mut Semantics,
    pub report: &'a mut Report,
    pub derived: &'a Derived,
    pub fields: &'a Fields<'a>,
    /// What the skeletons' names begin with.
    pub prefix: &'a str,
    /// The type of a program, once it is known.
    pub program: Option<Type>,
}

/// The types of a process and of the store.
struct State {
    process: Type,
    store: Type,
}

impl<'a> Runner<'a> {
    pub fn running(&mut self) -> Option<Running> {
        let (start, step, state) = match self.fields.get("start") {
            Some(field) => {
                let (start, state) = self.start(Some(field))?;
                (start, self.step(Some(&state))?, state)
            }
            // The program is the first term, so the rules for a step say what its type is.
            None => {
                let step = self.step(None)?;
                let (start, state) = self.start(None)?;
                (start, step, state)
            }
        };
        // The frames of a refocused run are never explored.
        let (written_step, term_forms) = (step, self.term_forms(&state));
        let (start, step, state) = match self.refocusing(&state.process) {
            Some(refocusing) => self.refocused(&refocusing, start, step)?,
            None => (start, step, state),
        };
        Some(Running {
            shape: self.fields.shape,
            start,
            step,
            written_step,
            phases: self.optional("phases", Self::phases)?,
            describe: self.describe(&state)?,
            deadlock: self.optional("deadlock", |this, field| this.property(field, &state))?,
            invariant: self.optional("invariant", |this, field| this.property(field, &state))?,
            canonical: self.canonical(&state),
            term_forms,
            conclude: match self.fields.shape {
                Shape::Processes => {
                    self.optional("show", |this, field| this.conclude(field, &state))?
                }
                Shape::BigStep | Shape::Reduction => None,
            },
            process: state.process,
            store: state.store,
        })
    }

    /// The outer `None` is an error, and the inner one a field that is left out.
    fn optional(
        &mut self,
        name: &str,
        define: impl FnOnce(&mut Self, &Field) -> Option<ValueId>,
    ) -> Option<Option<ValueId>> {
        self.fields.get(name).map_or(Some(None), |field| define(self, field).map(Some))
    }

    /// Defines a skeleton whose first parameter is the program, at `field` or else at the main one.
    fn define(
        &mut self,
        role: &str,
        field: Option<&Field>,
        build: impl FnOnce(&mut Wrapper<'_>, Expr) -> Expr,
    ) -> Option<ValueId> {
        let (name, span) =
            (format!("{}_{role}", self.prefix), field.unwrap_or(self.fields.main).0.span);
        let id = define(self.semantics, self.report, name, span, |wrapper| {
            let program = wrapper.program(self.program.as_ref());
            build(wrapper, program)
        })?;
        self.program = Some(self.semantics[id].ty.parts()[0].clone());
        Some(id)
    }

    fn start(&mut self, field: Option<&Field>) -> Option<(ValueId, State)> {
        let shape = self.fields.shape;
        let id = self.define("start", field, |wrapper, program| {
            let first = match field {
                None => program,
                Some(field) if shape == Shape::Processes => {
                    let [store, process] = [(); 2].map(|()| wrapper.checker.holes.fresh());
                    let effect = wrapper.ty("process", "effect", &[process]);
                    let result = Type::Tuple([store, wrapper.ty("list", "list", &[effect])].into());
                    return wrapper.field(field, vec![program], Some(&result));
                }
                Some(field) => wrapper.field(field, vec![program], None),
            };
            wrapper.call("alone", &[&first.ty.clone()], vec![first])
        })?;
        Some((id, self.state_after(id)?))
    }

    fn state_after(&self, start: ValueId) -> Option<State> {
        let [store, effects] = self.semantics[start].ty.parts()[1].parts() else { return None };
        Some(State { process: effects.parts()[0].parts()[0].clone(), store: store.clone() })
    }

    /// The parts of a reduction relation on `term`, if a run of it can go on from its last hole.
    fn refocusing(&mut self, term: &Type) -> Option<Refocusing<'a>> {
        let (fields, Derived { stackable, for_binders, .. }) = (self.fields, self.derived);
        // `output` reads each reduct whole, and `reach` follows no function that comes from outside.
        if fields.shape != Shape::Reduction
            || fields.get("output").is_some()
            || !stackable.iter().any(|context| context.term == *term)
            || self.program.iter().chain([term]).any(|ty| self.semantics.holds_function(ty))
        {
            return None;
        }
        let relation = self.define("relation", None, |wrapper, _| {
            let whole = wrapper.parameter("term", Some(term));
            wrapper.field(fields.main, vec![whole], Some(term))
        })?;
        let found =
            local_rule::of(self.semantics, stackable, relation, 1).and_then(|(rule, context)| {
                let reach = reach::of(self.semantics, rule, context, for_binders)?;
                reach.counts.contains(&true).then_some(Refocusing { context, rule, reach })
            });
        if found.is_none() {
            self.semantics.values.truncate(relation.0);
        }
        found
    }

    /// `start` and `step` again, with the frames around the last hole as their store.
    fn refocused(
        &mut self,
        refocusing: &Refocusing<'_>,
        start: ValueId,
        step: ValueId,
    ) -> Option<(ValueId, ValueId, State)> {
        let start = self.define("refocused_start", None, |wrapper, program| {
            refocusing.start(wrapper, program, start)
        })?;
        let step = self.define("refocused_step", None, |wrapper, program| {
            refocusing.step(wrapper, program, step)
        })?;
        Some((start, step, self.state_after(start)?))
    }

    fn step(&mut self, state: Option<&State>) -> Option<ValueId> {
        let fields = self.fields;
        self.define("step", None, |wrapper, program| {
            let (process_type, store_type) = match state {
                Some(state) => (state.process.clone(), state.store.clone()),
                None => (program.ty, Type::unit()),
            };
            let me = wrapper.parameter("me", Some(&wrapper.ty("process", "name", &[])));
            let process = wrapper.parameter("process", Some(&process_type));
            let store = wrapper.parameter("store", Some(&store_type));
            match fields.shape {
                Shape::BigStep => {
                    let result = wrapper.field(fields.main, vec![process], None);
                    wrapper.call("finish", &[&process_type], vec![wrapper.printed(result)])
                }
                Shape::Reduction => reduction(wrapper, fields, process),
                Shape::Processes => process_step(wrapper, fields.main, [me, process, store]),
            }
        })
    }

    fn describe(&mut self, state: &State) -> Option<ValueId> {
        let field = self.fields.get("describe");
        self.define("describe", field, |wrapper, _| {
            let process = wrapper.parameter("process", Some(&state.process));
            let store = wrapper.parameter("store", Some(&state.store));
            let Some(field) = field else {
                return wrapper.call("described", &[&state.process], vec![process]);
            };
            let function = wrapper.checker.infer(&field.1);
            let mut arguments = vec![process.clone(), store];
            arguments.truncate(wrapper.domains(&function.ty).len().max(1));
            let action = wrapper.applied(field, function, arguments, None);
            let string = wrapper.ty("string", "string", &[]);
            if let Type::Tuple(_) = wrapper.checker.holes.head(&action.ty) {
                let located = Type::Tuple([wrapper.ty("source", "span", &[]), string].into());
                wrapper.checker.expect(action.span, &action.ty, &located);
                return action;
            }
            wrapper.checker.expect(action.span, &action.ty, &string);
            wrapper.call("located", &[&state.process], vec![process, action])
        })
    }

    /// A question about some processes and the store.
    fn property(&mut self, field: &Field, state: &State) -> Option<ValueId> {
        let list =
            standard_type(self.semantics, "list", "list", std::slice::from_ref(&state.process));
        let (shape, truth) =
            (self.fields.shape, standard_type(self.semantics, "bool", "bool", &[]));
        self.define(&field.0.text, Some(field), |wrapper, _| {
            let processes = wrapper.parameter("processes", Some(&list));
            let store = wrapper.parameter("store", Some(&state.store));
            if shape == Shape::Processes {
                return wrapper.field(field, vec![processes, store], Some(&truth));
            }
            let holds = wrapper.lambda(&state.process, |wrapper, term| {
                wrapper.field(field, vec![term], Some(&truth))
            });
            wrapper.call("of_term", &[&state.process], vec![processes, holds])
        })
    }

    fn canonical(&mut self, state: &State) -> Option<ValueId> {
        let derived = self.semantics.canonical_form(&state.process)?;
        let ty = self.semantics[derived].ty.clone();
        self.define("canonical", None, |wrapper, _| {
            let process = wrapper.parameter("process", Some(&state.process));
            let function = node(ExprKind::Global(derived, Vec::new()), &ty, wrapper.span);
            call(function, vec![process], wrapper.span)
        })
    }

    fn term_forms(&mut self, state: &State) -> Vec<ValueId> {
        let forms = self.semantics.term_forms(&state.process, &state.store);
        let wrap = |(index, derived): (usize, ValueId)| {
            let (name, span) =
                (format!("{}_term_form{index}", self.prefix), self.fields.main.0.span);
            let ty = self.semantics[derived].ty.clone();
            define(self.semantics, self.report, name, span, |wrapper| {
                let term = wrapper.parameter("term", Some(&ty.parts()[0]));
                call(node(ExprKind::Global(derived, Vec::new()), &ty, span), vec![term], span)
            })
        };
        forms.into_iter().enumerate().filter_map(wrap).collect()
    }

    fn conclude(&mut self, field: &Field, state: &State) -> Option<ValueId> {
        self.define("show", Some(field), |wrapper, _| {
            let ending = wrapper.parameter("ending", Some(&wrapper.ty("tool", "run_end", &[])));
            let store = wrapper.parameter("store", Some(&state.store));
            let function = wrapper.checker.infer(&field.1);
            if wrapper.domains(&function.ty).len() > 1 {
                let shown = wrapper.applied(field, function, vec![ending, store], None);
                return wrapper.printed(shown);
            }
            let lines = wrapper.lambda(&state.store, |wrapper, store| {
                let shown = wrapper.applied(field, function, vec![store], None);
                wrapper.printed(shown)
            });
            wrapper.call("if_completed", &[&state.store], vec![ending, store, lines])
        })
    }

    fn phases(&mut self, field: &Field) -> Option<ValueId> {
        self.define("phases", Some(field), |wrapper, program| {
            let programs = wrapper.ty("list", "list", std::slice::from_ref(&program.ty));
            wrapper.field(field, vec![program], Some(&programs))
        })
    }
}

fn reduction(wrapper: &mut Wrapper<'_>, fields: &Fields<'_>, term: Expr) -> Expr {
    let (ty, truth) = (term.ty.clone(), wrapper.ty("bool", "bool", &[]));
    let reduce = wrapper.lambda(&ty, |wrapper, term| {
        let reduct = wrapper.field(fields.main, vec![term], Some(&ty));
        let lines = wrapper.ty("list", "list", &[wrapper.ty("string", "string", &[])]);
        let parted = Type::Tuple([ty.clone(), lines].into());
        match fields.get("output") {
            Some(field) => {
                let parted = wrapper.field(field, vec![reduct], Some(&parted));
                wrapper.call("printing", &[&ty], vec![parted])
            }
            None => wrapper.call("silent", &[&ty], vec![reduct]),
        }
    });
    let is_final = wrapper.lambda(&ty, |wrapper, term| match fields.get("final") {
        Some(field) => wrapper.field(field, vec![term], Some(&truth)),
        None => wrapper.call("always", &[&ty], vec![term]),
    });
    let show = wrapper.lambda(&ty, |wrapper, term| {
        let shown = match fields.get("show") {
            Some(field) => wrapper.field(field, vec![term], None),
            None => term,
        };
        wrapper.printed(shown)
    });
    let Some(field) = fields.get("error") else {
        return wrapper.call("reduction", &[&ty], vec![term, reduce, is_final, show]);
    };
    let located = [wrapper.ty("source", "span", &[]), wrapper.ty("string", "string", &[])];
    let located = Type::Tuple(located.into());
    let error =
        wrapper.lambda(&ty, |wrapper, term| wrapper.field(field, vec![term], Some(&located)));
    wrapper.call("reduction_or_error", &[&ty], vec![term, reduce, is_final, show, error])
}

/// The written `step` may leave out the name, and may take its arguments as one tuple.
fn process_step(wrapper: &mut Wrapper<'_>, field: &Field, given: [Expr; 3]) -> Expr {
    let result = wrapper.ty("process", "step", &[given[1].ty.clone(), given[2].ty.clone()]);
    let function = wrapper.checker.infer(&field.1);
    let domains = wrapper.domains(&function.ty);
    let (is_tupled, count) = match &domains[..] {
        [Type::Tuple(parts)] => (true, parts.len()),
        curried => (false, curried.len()),
    };
    let arguments: Vec<Expr> = given.into_iter().skip(usize::from(count == 2)).collect();
    let arguments = if is_tupled { vec![tuple(arguments, wrapper.span)] } else { arguments };
    wrapper.applied(field, function, arguments, Some(&result))
}
