//! Collects every declaration and resolves the types in it, so that bodies can be checked in
//! any order.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use skelgen_text::{Diagnostic, graph};

use super::scopes::{Kind, Meaning, Scopes};
use super::written_types::{Place, UNKNOWN};
use super::{Report, testing};
use crate::modules::Module;
use crate::semantics::{FileId, Member, Rule, Semantics, Shape, TypeDefinition, ValueDefinition};
use crate::syntax::ast::{self, Ident, PatternKind, TypeBody};
use crate::types::Type;

/// The declarations of one kind in all modules, in the order of their ids.
pub fn numbered<'a, T: 'a>(
    modules: &'a [Module],
    of: fn(&ast::File) -> &Vec<T>,
) -> impl Iterator<Item = (FileId, &'a T)> {
    modules.iter().enumerate().flat_map(move |(index, module)| {
        of(&module.syntax).iter().map(move |item| (FileId(index), item))
    })
}

/// The semantics with all but the bodies of its values.
pub fn collect(modules: &[Module], rules: Vec<Rule>, report: &mut Report) -> Semantics {
    let files = modules.iter().map(|module| module.file.clone()).collect();
    let absent: BTreeSet<_> = modules.iter().flat_map(|module| &module.absent_files).collect();
    let mut semantics = Semantics {
        files,
        types: Vec::new(),
        values: Vec::new(),
        rules,
        filters: Vec::new(),
        language: None,
        absent_files: absent.into_iter().cloned().collect(),
        syntax: None,
        contexts: Vec::new(),
        tests: Vec::new(),
        generators: Vec::new(),
        scopes: Scopes::new(modules),
    };
    let contexts: Vec<(FileId, ast::TypeDeclaration)> = numbered(modules, |file| &file.contexts)
        .map(|(file, context)| (file, type_of(context)))
        .collect();
    let types: Vec<(FileId, &ast::TypeDeclaration)> = numbered(modules, |file| &file.types)
        .chain(contexts.iter().map(|(file, ty)| (*file, ty)))
        .collect();
    for &(file, declaration) in &types {
        declare_type(&mut semantics, file, declaration, report);
    }
    expand_aliases(&mut semantics, &types, report);
    for (id, &(file, declaration)) in types.iter().enumerate() {
        let place =
            Place { semantics: &semantics, file, parameters: &semantics.types[id].parameters };
        let mut resolved = |members: &[ast::Member]| {
            let resolve = |member: &ast::Member| Member {
                name: member.name.text.clone(),
                doc: member.doc.clone(),
                span: member.name.span,
                ty: place.resolve(&member.ty, report),
            };
            members.iter().map(resolve).collect()
        };
        semantics.types[id].shape = match &declaration.body {
            TypeBody::Variant(constructors) => Shape::Variant(resolved(constructors)),
            TypeBody::Record(fields) => Shape::Record(resolved(fields)),
            TypeBody::Unspecified | TypeBody::Alias(_) => continue,
        };
    }
    for (file, declaration) in numbered(modules, |file| &file.values) {
        declare_value(&mut semantics, file, declaration, report);
    }
    for (file, (symbol, target)) in numbered(modules, |file| &file.binders) {
        let scopes = &mut semantics.scopes;
        let found = scopes.find(file, Kind::Value, target, None);
        let found =
            found.map_err(|why| scopes.explain(file, Kind::Value, target, why, std::iter::empty()));
        report.check(
            file,
            found.and_then(|meaning| scopes.declare(file, Kind::Binder, symbol, meaning)),
        );
    }
    semantics
}

/// The type that a context declares. It gets its constructors once its frames are checked.
fn type_of(context: &ast::Context) -> ast::TypeDeclaration {
    let (doc, name) = (context.doc.clone(), context.name.clone());
    ast::TypeDeclaration { doc, name, parameters: Vec::new(), body: TypeBody::Unspecified }
}

fn parameter_names(file: FileId, parameters: &[Ident], report: &mut Report) -> Vec<String> {
    let mut seen = FxHashSet::default();
    for Ident { text, span } in parameters {
        if text != "_" && !seen.insert(text) {
            report.push(
                file,
                Diagnostic::error(*span, format!("the type parameter `{text}` is declared twice")),
            );
        }
    }
    parameters.iter().map(|parameter| parameter.text.clone()).collect()
}

fn declare_type(
    semantics: &mut Semantics,
    file: FileId,
    declaration: &ast::TypeDeclaration,
    report: &mut Report,
) {
    let id = semantics.types.len();
    report.check(
        file,
        semantics.scopes.declare(file, Kind::Type, &declaration.name, Meaning { id, member: 0 }),
    );
    let (kind, members, shape) = match &declaration.body {
        TypeBody::Variant(constructors) => {
            (Kind::Constructor, &constructors[..], Shape::Unspecified)
        }
        TypeBody::Record(fields) => (Kind::Field, &fields[..], Shape::Unspecified),
        TypeBody::Unspecified => (Kind::Field, &[][..], Shape::Unspecified),
        TypeBody::Alias(_) => (Kind::Field, &[][..], Shape::Alias(UNKNOWN)),
    };
    for (member, declared) in members.iter().enumerate() {
        report.check(
            file,
            semantics.scopes.declare(file, kind, &declared.name, Meaning { id, member }),
        );
    }
    semantics.types.push(TypeDefinition {
        name: declaration.name.text.clone(),
        doc: declaration.doc.clone(),
        file,
        span: declaration.name.span,
        parameters: parameter_names(file, &declaration.parameters, report),
        shape,
    });
}

/// Resolves each alias after those that it mentions.
fn expand_aliases(
    semantics: &mut Semantics,
    types: &[(FileId, &ast::TypeDeclaration)],
    report: &mut Report,
) {
    fn place(semantics: &Semantics, id: usize) -> Place<'_> {
        Place {
            semantics,
            file: semantics.types[id].file,
            parameters: &semantics.types[id].parameters,
        }
    }
    let mentions = |id: usize| {
        let mut found = Vec::new();
        if let TypeBody::Alias(written) = &types[id].1.body {
            place(semantics, id).mentions(written, &mut found);
        }
        found.into_iter().map(|mentioned| mentioned.0).collect()
    };
    let edges: Vec<Vec<usize>> = (0..types.len()).map(mentions).collect();
    for group in graph::components(&edges) {
        let (file, ast::TypeDeclaration { name, body, .. }) = types[group[0]];
        if graph::is_cyclic(&group, &edges) {
            let error = Diagnostic::error(
                name.span,
                format!("the alias `{}` is defined in terms of itself", name.text),
            );
            report.push(file, error.help("recursion must pass through a variant or a record"));
        } else if let TypeBody::Alias(written) = body {
            semantics.types[group[0]].shape =
                Shape::Alias(place(semantics, group[0]).resolve(written, report));
        }
    }
}

pub fn declare_value(
    semantics: &mut Semantics,
    file: FileId,
    declaration: &ast::ValueDeclaration,
    report: &mut Report,
) {
    let meaning = Meaning { id: semantics.values.len(), member: 0 };
    report.check(file, semantics.scopes.declare(file, Kind::Value, &declaration.name, meaning));
    let type_parameters = parameter_names(file, &declaration.type_parameters, report);
    let place = Place { semantics, file, parameters: &type_parameters };
    let domains: Vec<Type> = declaration
        .parameters
        .iter()
        .map(|parameter| parameter_type(place, parameter, report))
        .collect();
    let result = place.resolve(&declaration.result, report);
    let result = testing::declare(semantics, file, declaration, result, report);
    semantics.values.push(ValueDefinition {
        name: declaration.name.text.clone(),
        doc: declaration.doc.clone(),
        file,
        span: declaration.name.span,
        ty: domains.into_iter().rfold(result, |to, from| Type::arrow(from, to)),
        type_parameters,
        body: None,
    });
}

fn parameter_type(place: Place<'_>, parameter: &ast::Pattern, report: &mut Report) -> Type {
    match &parameter.kind {
        PatternKind::Typed(_, written) => place.resolve(written, report),
        PatternKind::Tuple(parts) => {
            Type::Tuple(parts.iter().map(|part| parameter_type(place, part, report)).collect())
        }
        _ => {
            let error = Diagnostic::error(
                parameter.span,
                "a parameter of a top-level value needs its type",
            );
            report.push(place.file, error.help("write it as `(x: t)`"));
            UNKNOWN
        }
    }
}
