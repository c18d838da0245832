//! Calls the skeletons of a semantics on values.

use std::cell::OnceCell;
use std::rc::Rc;

use skelgen_runtime::{Failure, stack, why};
use skelgen_skel::semantics::{
    Body, File, FileId, Pattern, PatternKind, Shape, TypeId, ValueDefinition, ValueId,
};
use skelgen_skel::types::Type;
use skelgen_skel::{Diagnostics, PASS_STACK, Semantics, Source};

use crate::machine::{Machine, Stopped};
use crate::program::Program;
use crate::reader::Reader;
use crate::rules::{Mode, Original};
use crate::value::Value;

/// What a `branch` means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpretation {
    /// Commit to the first arm that returns.
    First,
    /// Every result, depth first.
    All,
}

/// A semantics that is ready to run. Each skeleton is compiled when it is first called.
///
/// A function value belongs to the evaluator that made it. Other values can go to any evaluator of
/// the same semantics on the same thread.
pub struct Evaluator {
    original: Rc<Original>,
    /// One for each [`Mode`].
    programs: [OnceCell<Program>; 8],
}

impl Evaluator {
    /// Prepares to call the skeletons of `semantics`.
    pub fn new(semantics: &Semantics) -> Self {
        Self::of(Original::new(stack::with_room(PASS_STACK, || semantics.clone()), None, false))
    }

    /// Prepares to evaluate [a goal](Self::goal) as well, which `Semantics::skeleton` has made of
    /// `source`.
    pub fn with_goal(semantics: &Semantics, source: &Source, goal: Body) -> Self {
        Self::with(semantics, source, goal, false)
    }

    /// As [`with_goal`](Self::with_goal), where the goal is a program: each constructor that it
    /// builds gets its [place](Value::place) in `source`.
    pub fn with_program(semantics: &Semantics, source: &Source, program: Body) -> Self {
        Self::with(semantics, source, program, true)
    }

    fn with(semantics: &Semantics, source: &Source, mut goal: Body, is_program: bool) -> Self {
        let mut semantics = stack::with_room(PASS_STACK, || semantics.clone());
        let (file, id) = (FileId(semantics.files.len()), ValueId(semantics.values.len()));
        let (relative_path, span) = (source.name().into(), goal.expr.span);
        let root = semantics.files[0].clone();
        semantics.files.push(File { source: source.clone(), relative_path, ..root });
        goal.parameters.push(Pattern { kind: PatternKind::Wildcard, ty: Type::unit(), span });
        semantics.values.push(ValueDefinition {
            name: "the given skeleton".into(),
            doc: None,
            file,
            span,
            type_parameters: Vec::new(),
            ty: Type::arrow(Type::unit(), goal.expr.ty.clone()),
            body: Some(goal),
        });
        Self::of(Original::new(semantics, Some(id), is_program))
    }

    fn of(original: Original) -> Self {
        Self { original: Rc::new(original), programs: Default::default() }
    }

    fn program(&self, mode: Mode) -> &Program {
        let flags = [mode.is_exhaustive, mode.is_traced, mode.is_recorded];
        let index = flags.into_iter().fold(0, |index, flag| 2 * index + usize::from(flag));
        self.programs[index].get_or_init(|| Program::new(Rc::clone(&self.original), mode))
    }

    /// The results of a top-level value. It needs one argument for each of its curried parameters,
    /// of the right type, and may panic on others.
    pub fn search(
        &self,
        skeleton: ValueId,
        arguments: Vec<Value>,
        interpretation: Interpretation,
    ) -> Search<'_> {
        let types = || self.original.semantics.parameter_types(skeleton);
        assert_eq!(types().count(), arguments.len(), "a skeleton needs all its arguments");
        let mut spread = Vec::new();
        for (ty, argument) in types().zip(arguments) {
            match ty {
                Type::Tuple(_) => spread.extend_from_slice(argument.parts()),
                _ => spread.push(argument),
            }
        }
        Search {
            evaluator: self,
            skeleton,
            arguments: spread,
            interpretation,
            started: None,
            max_steps: u64::MAX,
            is_traced: false,
            is_quiet: false,
        }
    }

    /// The result of a top-level value under the first interpretation.
    pub fn first(
        &self,
        skeleton: ValueId,
        arguments: Vec<Value>,
    ) -> Result<Result<Value, Failure>, Stopped> {
        self.search(skeleton, arguments, Interpretation::First).first()
    }

    /// The results of the goal. Panics if the evaluator was made without one.
    pub fn goal(&self, interpretation: Interpretation) -> Search<'_> {
        let goal = self.original.goal.expect("the evaluator has a goal");
        self.search(goal, vec![Value::default()], interpretation)
    }

    /// Parses a whole text as a sort of the declared syntax. Panics if there is no such sort.
    pub fn parse(&self, sort: usize, source: &Source) -> Result<Value, Diagnostics> {
        let (semantics, tags) = (&self.original.semantics, &self.original.tags);
        let syntax = semantics.syntax.as_ref().expect("the semantics declares a syntax");
        let is_placed = (0..tags.len()).map(|id| semantics.is_placed(TypeId(id))).collect();
        let tree = syntax.engine.parse(sort, source)?;
        Ok(Reader { semantics, tags, is_placed }.value(tree.root(), &syntax.sorts[sort].ty))
    }

    /// The constructor with this index in a variant type, with its [fields](Value::parts).
    pub fn construct(&self, ty: TypeId, index: usize, fields: Vec<Value>) -> Value {
        Value::node(self.original.tags[ty.0].plus(index), fields.into_iter())
    }

    /// A record, with its fields in the declared order.
    pub fn record(&self, ty: TypeId, fields: Vec<Value>) -> Value {
        debug_assert!(matches!(self.original.semantics[ty].shape, Shape::Record(_)));
        self.construct(ty, 0, fields)
    }
}

/// The results of a call, found one at a time.
///
/// A search whose first result is asked for inside [`why::record`] reports to the recorder.
pub struct Search<'e> {
    evaluator: &'e Evaluator,
    skeleton: ValueId,
    arguments: Vec<Value>,
    interpretation: Interpretation,
    started: Option<(Machine<'e>, Option<why::Call>)>,
    /// Stop after this many steps. A step is a call that was not inlined, or a choice.
    pub max_steps: u64,
    /// Whether rules report themselves and `process::tracing` is true. Set it before the first result.
    pub is_traced: bool,
    /// Whether nobody will ask for the failure.
    pub(crate) is_quiet: bool,
}

impl Search<'_> {
    /// The next result, if there is one.
    pub fn next_result(&mut self) -> Result<Option<Value>, Stopped> {
        let (machine, call) = self.started.get_or_insert_with(|| {
            let is_exhaustive = self.interpretation == Interpretation::All;
            let (is_traced, is_recorded) = (self.is_traced, why::is_recording());
            let program = self.evaluator.program(Mode { is_exhaustive, is_traced, is_recorded });
            let machine = Machine::new(program, self.skeleton, std::mem::take(&mut self.arguments));
            (machine, is_recorded.then(|| why::Call::new(program.rules.sites)))
        });
        (machine.max_steps, machine.is_quiet) = (self.max_steps, self.is_quiet);
        match call {
            Some(call) => call.run(|| machine.next_result()),
            None => machine.next_result(),
        }
    }

    /// The first result, or the failure if there is none.
    pub fn first(mut self) -> Result<Result<Value, Failure>, Stopped> {
        Ok(self.next_result()?.ok_or_else(|| self.failure()))
    }

    /// How many steps it has taken.
    pub fn steps(&self) -> u64 {
        self.started.as_ref().map_or(0, |(machine, _)| machine.steps())
    }

    /// The last failure, after which nothing was left to try. [`why::explain`] says more.
    pub fn failure(&self) -> Failure {
        let reported = self.started.as_ref().and_then(|(machine, _)| machine.failure.clone());
        let (semantics, id) = (&self.evaluator.original.semantics, self.skeleton);
        let position = || semantics.location(semantics[id].file, semantics[id].span);
        reported.unwrap_or_else(|| Failure::new(&semantics[id].name, &position(), &[]))
    }
}
