//! Syntax trees to a checked semantics: names, types and lints.

mod body;
mod building;
mod choices;
mod declarations;
mod derived;
mod expressions;
mod filters;
mod finish;
mod guards;
mod habits;
mod language;
mod lints;
mod numbers;
pub mod observed;
mod operators;
mod overloads;
mod patterns;
mod premises;
mod quotes;
mod rereading;
mod scopes;
mod sorts;
mod templates;
mod testing;
mod tokens;
mod unify;
mod written_types;

use skelgen_text::{Diagnostic, Diagnostics, Source, graph};

use crate::modules::Module;
use crate::semantics::{Body, ExprKind, FileId, Rule, Semantics};
use crate::syntax;
use crate::types::Type;
use body::Checker;
pub use derived::Wanted;
use written_types::Place;

/// The errors and warnings found so far.
#[derive(Default)]
pub struct Report {
    found: Vec<(FileId, Diagnostic)>,
    errors: usize,
    /// What an editor wants to know besides, if one is asking.
    observed: Option<observed::Observed>,
}

impl Report {
    fn push(&mut self, file: FileId, diagnostic: Diagnostic) {
        self.errors += usize::from(diagnostic.is_error);
        self.found.push((file, diagnostic));
    }

    fn check(&mut self, file: FileId, result: Result<(), Diagnostic>) {
        if let Err(error) = result {
            self.push(file, error);
        }
    }

    /// Whether further errors are not worth the time that it takes to word them.
    fn is_full(&self) -> bool {
        self.errors > 200
    }

    fn into_diagnostics<'a>(mut self, source: impl Fn(FileId) -> &'a Source) -> Diagnostics {
        // A parameter's type is resolved twice, once for the signature and once for the body.
        self.found.sort_by_key(|(file, diagnostic)| (*file, diagnostic.span));
        self.found.dedup();
        let mut diagnostics = Diagnostics::default();
        self.found
            .into_iter()
            .for_each(|(file, diagnostic)| diagnostics.push(source(file), diagnostic));
        diagnostics
    }
}

pub fn semantics(
    modules: &[Module],
    rules: Vec<Rule>,
    wanted: Wanted,
) -> Result<(Semantics, Diagnostics), Diagnostics> {
    let mut report = Report::default();
    let semantics = checked(modules, rules, wanted, &mut report);
    let diagnostics = report.into_diagnostics(|file| &semantics[file].source);
    if diagnostics.has_errors() { Err(diagnostics) } else { Ok((semantics, diagnostics)) }
}

/// The semantics, which is whole only if no error is reported.
fn checked(modules: &[Module], rules: Vec<Rule>, wanted: Wanted, report: &mut Report) -> Semantics {
    let mut semantics = declarations::collect(modules, rules, report);
    semantics.syntax = sorts::collect(modules, &semantics, report);
    let Some(derived) = derived::declare(modules, &mut semantics, wanted, report) else {
        return semantics;
    };
    let written = declarations::numbered(modules, |file| &file.values).map(|(_, value)| value);
    for (id, declaration) in
        written.enumerate().chain(derived.values.iter().map(|(id, value)| (id.0, value)))
    {
        let Some(written) = &declaration.body else { continue };
        let value = &semantics.values[id];
        let place =
            Place { semantics: &semantics, file: value.file, parameters: &value.type_parameters };
        let body = Checker::new(place, report).body(&declaration.parameters, written, &value.ty);
        semantics.values[id].body = Some(as_skeleton(body));
    }
    check_constants(&semantics, report);
    // Derived code is not written to please the lints.
    let derived_file = derived.values.first().map(|(id, _)| semantics[*id].file);
    report.found.retain(|(file, found)| found.is_error || Some(*file) != derived_file);
    if report.errors == 0 {
        filters::collect(modules, &mut semantics);
        semantics.language =
            language::check(&modules[0].syntax.languages, &derived, &mut semantics, report);
    }
    semantics
}

impl Semantics {
    /// Checks a text that is one skeleton, in the scope of the root file. Recursion follows the
    /// nesting of the text, so call this, and drop the result, on a large stack.
    pub fn skeleton(&self, source: &Source, expected: Option<&Type>) -> Result<Body, Diagnostics> {
        lone_skeleton(self, source, expected)
    }
}

fn lone_skeleton(
    semantics: &Semantics,
    source: &Source,
    expected: Option<&Type>,
) -> Result<Body, Diagnostics> {
    let written = syntax::parse_skeleton(source, &|word| semantics.value_named(word).is_some())
        .map_err(|errors| Diagnostics::about(source, errors))?;
    let mut report = Report::default();
    let mut checker =
        Checker::new(Place { semantics, file: FileId(0), parameters: &[] }, &mut report);
    let expected = expected.cloned().unwrap_or_else(|| checker.holes.fresh());
    let body = checker.body(&[], &written, &expected);
    if report.errors > 0 { Err(report.into_diagnostics(|_| source)) } else { Ok(body) }
}

/// Turns a constant that is a lambda into a skeleton with a parameter.
fn as_skeleton(mut body: Body) -> Body {
    if body.parameters.is_empty()
        && let ExprKind::Lambda(parameter, inner) = body.expr.kind
    {
        body.parameters.push(*parameter);
        body.expr = *inner;
    }
    body
}

/// A constant is a term, so that it cannot fail, and does not contain itself.
fn check_constants(semantics: &Semantics, report: &mut Report) {
    let mut edges = vec![Vec::new(); semantics.values.len()];
    for (id, value) in semantics.values.iter().enumerate() {
        let constant = value.body.as_ref().filter(|body| body.parameters.is_empty());
        let mut pending = Vec::from_iter(constant.map(|body| &body.expr));
        while let Some(expr) = pending.pop() {
            match &expr.kind {
                ExprKind::Global(other, _) => edges[id].push(other.0),
                ExprKind::Lambda(..) => {}
                _ if numbers::is_literal(expr) => {}
                ExprKind::Apply(..)
                | ExprKind::Let(..)
                | ExprKind::Branch(..)
                | ExprKind::Match(..) => {
                    let name = &value.name;
                    let error = Diagnostic::error(
                        expr.span,
                        format!(
                            "`{name}` has no parameter, so it must be a term, which computes nothing"
                        ),
                    );
                    report.push(
                        value.file,
                        error.help(format!("give it one: `val {name} (_: ()): ...`")),
                    );
                }
                _ => pending.extend(expr.parts()),
            }
        }
    }
    for group in graph::components(&edges).iter().filter(|group| graph::is_cyclic(group, &edges)) {
        let value = &semantics.values[group[0]];
        report.push(
            value.file,
            Diagnostic::error(
                value.span,
                format!("the constant `{}` is defined in terms of itself", value.name),
            ),
        );
    }
}
