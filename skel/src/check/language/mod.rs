//! Checks the root file's `language` declaration, and adds the skeletons that it stands for.

mod fields;
mod local_rule;
mod reach;
mod refocusing;
mod running;
mod wrapper;

use skelgen_text::Diagnostic;

use super::Report;
use super::body::Checker;
use super::derived::Derived;
use super::written_types::{Place, UNKNOWN};
use crate::language::{Language, Running};
use crate::semantics::{Expr, FileId, Semantics, ValueId};
use crate::syntax::ast::{ExprKind, LanguageDeclaration};
use crate::types::Type;
use fields::{Field, Fields, GENERAL};
use running::Runner;
use wrapper::{Wrapper, define};

/// The language that `declarations` declare, unless there is none or it has an error.
pub fn check(
    declarations: &[LanguageDeclaration],
    derived: &Derived,
    semantics: &mut Semantics,
    report: &mut Report,
) -> Option<Language> {
    let (declaration, others) = declarations.split_first()?;
    for other in others {
        let error = Diagnostic::error(other.name.span, "a file declares one language at most");
        report.push(FileId(0), error.note(declaration.name.span, "the first is declared here"));
    }
    let fields =
        reported(report, Fields::read(declaration.name.span, &declaration.fields, GENERAL))?;
    let mut extensions = reported(report, fields.words("extension"))?;
    if extensions.is_empty() {
        extensions.push(declaration.name.text.to_lowercase());
    }
    let options = reported(report, fields.words("options"))?;

    let elaborate = match fields.get("elaborate") {
        Some(field) => Some(elaborate(semantics, report, field)?),
        None => None,
    };
    let program = match elaborate {
        Some(id) => Some(semantics[id].ty.parts()[1].parts()[0].clone()),
        None => fields.get("check").and_then(|field| known_domain(semantics, field)),
    };
    let mut runner =
        Runner { semantics, report, derived, fields: &fields, prefix: "language", program };
    let running = runner.running()?;
    let program = runner.program?;
    let check = match fields.get("check") {
        Some(field) => Some(checker(semantics, report, field, &program)?),
        None => None,
    };
    let paper = match fields.get("paper") {
        Some(field) => Some(paper(semantics, report, derived, field, &program)?),
        None => None,
    };
    Some(Language {
        name: declaration.name.text.clone(),
        doc: declaration.doc.clone(),
        extensions,
        options,
        written: elaborate.map_or(&program, |id| &semantics[id].ty.parts()[0]).clone(),
        program,
        elaborate,
        check,
        running,
        paper,
    })
}

fn reported<T>(report: &mut Report, result: Result<T, Diagnostic>) -> Option<T> {
    result.map_err(|error| report.push(FileId(0), error)).ok()
}

/// The type that a field takes, if the field alone settles it. Its errors are reported later.
fn known_domain(semantics: &Semantics, field: &Field) -> Option<Type> {
    let mut report = Report::default();
    let mut checker =
        Checker::new(Place { semantics, file: FileId(0), parameters: &[] }, &mut report);
    let function = checker.infer(&field.1).ty;
    let Type::Arrow(parts) = checker.holes.resolve(&function, &UNKNOWN)? else { return None };
    Some(parts[0].clone()).filter(|domain| !domain.any(&mut |part| *part == UNKNOWN))
}

fn elaborate(semantics: &mut Semantics, report: &mut Report, field: &Field) -> Option<ValueId> {
    define(semantics, report, "language_elaborate".into(), field.0.span, |wrapper| {
        let written = wrapper.parameter("written", None);
        let program = wrapper.field(field, vec![written], None);
        verdict(wrapper, program)
    })
}

fn checker(
    semantics: &mut Semantics,
    report: &mut Report,
    field: &Field,
    program: &Type,
) -> Option<ValueId> {
    define(semantics, report, "language_check".into(), field.0.span, |wrapper| {
        let program = wrapper.program(Some(program));
        let found = wrapper.field(field, vec![program], None);
        let verdict = if wrapper.parts_if(&found.ty, "bool").is_some() {
            wrapper.call("affirmed", &[], vec![found])
        } else if let Some(parts) = wrapper.parts_if(&found.ty, "option") {
            wrapper.call("present", &[&parts[0]], vec![found])
        } else {
            verdict(wrapper, found)
        };
        let accepted = verdict.ty.parts()[0].clone();
        wrapper.call("summary", &[&accepted], vec![verdict, wrapper.lines(&accepted)])
    })
}

/// What a field gave, as a `result<_, list<problem>>`.
fn verdict(wrapper: &Wrapper<'_>, found: Expr) -> Expr {
    let Some(parts) = wrapper.parts_if(&found.ty, "result") else {
        return wrapper.call("passed", &[&found.ty.clone()], vec![found]);
    };
    let (error, problem) = (&parts[1], wrapper.ty("tool", "problem", &[]));
    let word = if wrapper.is(error, &problem) {
        wrapper.helper("only", &[&problem])
    } else if wrapper.parts_if(error, "list").is_some_and(|item| wrapper.is(&item[0], &problem)) {
        wrapper.helper("unchanged", &[&problem])
    } else {
        wrapper.helper("worded", &[error])
    };
    wrapper.call("judged", &[&parts[0], error], vec![found, word])
}

fn paper(
    semantics: &mut Semantics,
    report: &mut Report,
    derived: &Derived,
    (name, value): &Field,
    program: &Type,
) -> Option<Running> {
    let fields = match &value.kind {
        ExprKind::Record(fields) => Fields::read(name.span, fields, &[]),
        _ => Err(Diagnostic::error(value.span, "`paper` takes the fields of another way to run")
            .help("as in `paper = (reduce = ..., final = ...)`")),
    };
    let (fields, program) = (&reported(report, fields)?, Some(program.clone()));
    Runner { semantics, report, derived, fields, prefix: "language_paper", program }.running()
}
