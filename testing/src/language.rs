//! What a declared language gets without a line of writing: a test of soundness, and programs.

use rustc_hash::FxHashSet;
use skelgen_skel::semantics::{
    Body, Expr, ExprKind, FileId, Local, LocalId, Pattern, PatternKind, ValueDefinition, ValueId,
};
use skelgen_skel::types::Type;
use skelgen_skel::{PASS_STACK, Semantics};

use crate::code::{self, Program};
use crate::host::Host;
use crate::input::Input;
use crate::machine::Outcome;
use crate::report::Verdict;
use crate::search::{Judge, Settings, Techniques};
use crate::{properties, terms};

/// The name of the test that a language with a `check` has, unless it declares a value of this name.
pub const SOUNDNESS: &str = "soundness";

/// Lets skeletons that this thread evaluates use the module `programs`, if the semantics does.
pub fn serve_programs(semantics: &Semantics) {
    if semantics.language.is_some() {
        skelgen_runtime::stack::with_room(PASS_STACK, || Host::new(semantics.clone()));
    }
}

pub fn has_soundness(semantics: &Semantics) -> bool {
    semantics.language.as_ref().is_some_and(|language| language.check.is_some())
        && semantics.value_named(SOUNDNESS).is_none()
}

/// Adds the property that applies `helper` of `language.skel` to the declaration's `elaborate` and
/// `check`, and to a program.
pub fn add_property(semantics: &mut Semantics, helper: &str) -> Option<ValueId> {
    let language = semantics.language.clone()?;
    let span = semantics[language.running.step].span;
    let (written, program) = (language.written, language.program);
    let value = |id: ValueId, types: Vec<Type>| Expr {
        ty: semantics[id].ty.substitute(&types),
        kind: ExprKind::Global(id, types),
        span,
    };
    let passed = value(semantics.standard_value("language", "passed")?, vec![program.clone()]);
    let [elaborate, check] = [language.elaborate, language.check]
        .map(|id| id.map_or(passed.clone(), |id| value(id, Vec::new())));
    let types = [&[written.clone(), program], check.ty.parts()[1].parts()].concat();
    let function = value(semantics.standard_value("language", helper)?, types);
    let truth = Type::Named(semantics.standard_type("bool", "bool")?, [].into());
    let argument = Expr { kind: ExprKind::Local(LocalId(0)), ty: written.clone(), span };
    let kind = ExprKind::Apply(function.into(), vec![elaborate, check, argument]);
    let body = Body {
        parameters: vec![Pattern {
            kind: PatternKind::Bind(LocalId(0)),
            ty: written.clone(),
            span,
        }],
        expr: Expr { kind, ty: truth.clone(), span },
        locals: vec![Local { name: "program".into(), ty: written.clone() }],
    };
    semantics.values.push(ValueDefinition {
        name: SOUNDNESS.into(),
        doc: None,
        file: FileId(0),
        span,
        type_parameters: Vec::new(),
        ty: Type::arrow(written, truth),
        body: Some(body),
    });
    Some(ValueId(semantics.values.len() - 1))
}

/// Hands each new program to `emit`.
struct Collector<'a> {
    host: &'a Host,
    program: &'a Program,
    least_size: u32,
    missing: u64,
    seen: FxHashSet<String>,
    emit: &'a mut dyn FnMut(&str),
}

impl Judge for Collector<'_> {
    fn wants_inputs(&self) -> bool {
        true
    }

    fn judge(&mut self, input: &Input) -> (Outcome, u64) {
        let sorts = &self.program.sorts;
        let is_wanted = input.size(sorts) >= self.least_size;
        let values = is_wanted.then(|| terms::values(&self.host.evaluator, sorts, input)).flatten();
        if let Some(value) = values.iter().flatten().next() {
            let text = skelgen_runtime::library::programs::text(value).to_string();
            if !self.seen.contains(&text) {
                (self.emit)(&text);
                self.seen.insert(text);
                self.missing -= 1;
            }
        }
        (Outcome::Held, 0)
    }

    fn has_enough(&self) -> bool {
        self.missing == 0
    }

    fn confirms(&mut self, _: &Input) -> bool {
        false
    }
}

/// Hands `emit` the texts of distinct random programs that the declared language accepts, each of at
/// least `least_size`, until there are `settings.cases` or the time is up. Gives how many there were.
pub fn programs(
    semantics: &Semantics,
    settings: &Settings,
    least_size: u32,
    emit: &mut dyn FnMut(&str),
) -> Result<u64, String> {
    skelgen_runtime::stack::with_room(PASS_STACK, || {
        let mut semantics = semantics.clone();
        let id = add_property(&mut semantics, "accepted").ok_or("it declares no language")?;
        let (program, host) = (&code::translate(&semantics, id), &Host::new(semantics));
        let (missing, seen) = (settings.cases, FxHashSet::default());
        let mut collector = Collector { host, program, least_size, missing, seen, emit };
        let techniques = Techniques { exhaustive: false, ..settings.techniques };
        let unbounded = Settings { cases: u64::MAX, techniques, ..settings.clone() };
        match properties::search(host, program, &mut collector, &unbounded, &mut |_| {}).verdict {
            Verdict::Failed(why) => Err(why),
            _ => Ok(settings.cases - collector.missing),
        }
    })
}
