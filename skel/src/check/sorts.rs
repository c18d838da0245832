//! Gathers the `syntax` and `token` declarations of all files into one grammar, and checks it.

use rustc_hash::FxHashMap;
use skelgen_text::declared::{Culprit, Fault, Grammar, Level, Phrase, Sort};
use skelgen_text::{Diagnostic, Span};

use super::body::Checker;
use super::declarations::numbered;
use super::observed::prepare_syntax;
use super::templates::Vocabulary;
use super::written_types::Place;
use super::{Report, tokens};
use crate::modules::Module;
use crate::semantics::{DeclaredSyntax, FileId, Semantics, SortDefinition};
use crate::syntax::ast::{self, Ident, Path, SyntaxDeclaration};

/// The sorts and tokens that are declared, each with where.
#[derive(Default)]
struct Names(FxHashMap<String, (Phrase, FileId, Span)>);

impl Names {
    fn declare(&mut self, file: FileId, name: &Ident, phrase: Phrase) -> Result<(), Diagnostic> {
        let Some((_, first_file, first)) =
            self.0.insert(name.text.clone(), (phrase, file, name.span))
        else {
            return Ok(());
        };
        let error = Diagnostic::error(
            name.span,
            format!("the sort, level or token `{}` is declared twice", name.text),
        );
        Err(if first_file == file {
            error.note(first, "first declared here")
        } else {
            error.help("all files of a semantics share one syntax")
        })
    }
}

/// The declared syntax, unless there is none or it has an error.
pub fn collect(
    modules: &[Module],
    semantics: &Semantics,
    report: &mut Report,
) -> Option<DeclaredSyntax> {
    let errors_before = report.errors;
    let mut grammar = Grammar { tokens: tokens::built_in(), ..Grammar::default() };
    let mut names = Names::default();
    for (file, declaration) in numbered(modules, |file| &file.tokens) {
        let declared = tokens::declare(&mut grammar, declaration).and_then(|token| {
            token.map_or(Ok(()), |token| {
                names.declare(file, &declaration.name, Phrase::Token(token))
            })
        });
        report.check(file, declared);
    }
    let declarations: Vec<_> = numbered(modules, |file| &file.sorts).collect();
    let mut sorts = Vec::new();
    for &(file, declaration) in &declarations {
        report.check(file, names.declare(file, &declaration.name, Phrase::Sort(sorts.len())));
        let mut levels = Vec::new();
        for (name, number) in &declaration.levels {
            report.check(file, names.declare(file, name, Phrase::Level(sorts.len(), *number)));
            levels.push(Level { name: name.text.clone(), number: *number });
        }
        sorts.push(definition(Place { semantics, file, parameters: &[] }, declaration, report));
        let SyntaxDeclaration { name: Ident { text: name, .. }, description, .. } = declaration;
        let description = description.clone().unwrap_or_else(|| tokens::described(name));
        grammar.sorts.push(Sort { name: name.clone(), description, templates: Vec::new(), levels });
    }
    // Of the sorts of one type, the first that is named after a type is the default, or else the first.
    let mut order: Vec<usize> = (0..sorts.len()).collect();
    order.sort_by_key(|sort| declarations[*sort].1.ty.is_some());
    for sort in order {
        sorts[sort].is_default =
            !sorts.iter().any(|other| other.is_default && other.ty == sorts[sort].ty);
    }
    // Templates cannot be checked against types that have errors.
    if sorts.is_empty() || report.errors > 0 {
        return None;
    }
    for (sort, &(file, declaration)) in declarations.iter().enumerate() {
        for written in &declaration.templates {
            let mut checker = Checker::new(Place { semantics, file, parameters: &[] }, report);
            let checked =
                checker.template(written, sort, &Vocabulary { grammar: &grammar, sorts: &sorts });
            let Some((template, definition)) = checked else { continue };
            grammar.sorts[sort].templates.push(template);
            sorts[sort].templates.push(definition);
        }
    }
    if report.errors > errors_before {
        return None;
    }
    let engine = prepare_syntax(grammar, report);
    for fault in engine.as_ref().err().into_iter().flatten() {
        let (file, error) = located(fault, &sorts, &names);
        report.push(file, error);
    }
    Some(DeclaredSyntax { engine: engine.ok()?, sorts })
}

fn definition(
    place: Place<'_>,
    declaration: &SyntaxDeclaration,
    report: &mut Report,
) -> SortDefinition {
    let span = declaration.name.span;
    let path = Path { module: None, name: declaration.name.clone() };
    let named = ast::Type { kind: ast::TypeKind::Named(path, Vec::new()), span };
    let written = declaration.ty.as_ref().unwrap_or(&named);
    let ty = place.resolve(written, report);
    if !place.semantics.is_spellable(&ty) {
        report.push(place.file, super::templates::unspellable(place.semantics, &ty, written.span));
    }
    SortDefinition {
        ty,
        is_default: false,
        doc: declaration.doc.clone(),
        file: place.file,
        span,
        templates: Vec::new(),
    }
}

/// The error for a fault, at the first of its culprits that is written somewhere.
fn located(fault: &Fault, sorts: &[SortDefinition], names: &Names) -> (FileId, Diagnostic) {
    const MOST_NOTES: usize = 3;
    let place = |culprit: &Culprit| match *culprit {
        Culprit::Template((sort, index)) => {
            Some((sorts[sort].file, sorts[sort].templates[index].span))
        }
        Culprit::Sort(sort) => Some((sorts[sort].file, sorts[sort].span)),
        Culprit::Token(token) => {
            let declared = names.0.values().find(|(phrase, ..)| *phrase == Phrase::Token(token));
            declared.map(|(_, file, span)| (*file, *span))
        }
    };
    let mut places = fault.culprits.iter().filter_map(place);
    let (file, span) = places.next().unwrap_or((sorts[0].file, sorts[0].span));
    let others = places.filter(|(other, _)| *other == file).take(MOST_NOTES);
    let notes = others.map(|(_, span)| (span, "this one is involved too".into())).collect();
    (
        file,
        Diagnostic { notes, help: fault.help.clone(), ..Diagnostic::error(span, &fault.message) },
    )
}
