//! Derives skeletons from `binding` and `context` declarations.
//!
//! They are written as Skel text and checked like any other, so every back end has them. The text
//! is one more standard file: its skeletons are no rules, and only those in use are compiled.

mod bindings;
mod contexts;
mod frames;
mod graph;
mod roles;
mod spelling;
mod substitution;

use skelgen_text::Source;

use super::Report;
use super::declarations::declare_value;
use super::scopes::{Kind, Meaning};
use crate::modules::Module;
use crate::semantics::{File, FileId, Semantics, Shape, TypeId, ValueId};
use crate::syntax::{self, ast};
use spelling::{Spelling, Text, frame_name};

/// Declares the derived skeletons, and gives them for their bodies to be checked. `None` after an
/// error, when their uses would only be further errors.
pub fn declare(
    modules: &[Module],
    semantics: &mut Semantics,
    report: &mut Report,
) -> Option<Vec<(ValueId, ast::ValueDeclaration)>> {
    if !modules.iter().any(|module| module.syntax.derives()) {
        return Some(Vec::new());
    }
    // A type that had an error is unknown, and nothing can be derived for it.
    (report.errors == 0).then_some(())?;
    let contexts = contexts::read(modules, semantics, report);
    (report.errors == 0).then_some(())?;
    for context in &contexts {
        semantics.types[context.header.id.0].shape = Shape::Variant(context.constructors.clone());
        semantics.contexts.push(context.header.id);
    }
    let mut text = Text::default();
    let (graph, hosts) = bindings::read(modules, semantics, report);
    (report.errors == 0).then_some(())?;
    contexts::write(Spelling(semantics), &contexts, &mut text);
    substitution::write(Spelling(semantics), &graph, &hosts, &mut text);

    let file = add_file(semantics, &text.code);
    contexts.iter().for_each(|context| declare_frames(semantics, file, context.header.id, report));
    let parsed = syntax::parse_file(&semantics[file].source, &|_| false);
    let parsed = parsed
        .map_err(|errors| errors.into_iter().for_each(|error| report.push(file, error)))
        .ok()?;
    let mut declared = Vec::new();
    for declaration in parsed.values {
        let id = ValueId(semantics.values.len());
        declare_value(semantics, file, &declaration, report);
        declared.push((id, declaration));
    }
    for (owner, name, own_name) in &text.offered {
        let meaning = semantics.scopes.own(file, Kind::Value, own_name)?;
        attach(semantics, *owner, Kind::Value, name, meaning, report);
    }
    Some(declared)
}

/// Adds the derived file, in which every other file is a module.
fn add_file(semantics: &mut Semantics, code: &str) -> FileId {
    let all = (0..semantics.files.len()).map(FileId);
    let qualifiers = all.clone().map(|file| (Spelling(semantics).module(file), file)).collect();
    let is_opened = |file: &FileId| {
        semantics[*file].is_standard
            && ["bool", "list", "option"].contains(&semantics[*file].module.as_str())
    };
    let opened = all.filter(is_opened).collect();
    semantics.scopes.add(qualifiers, opened);
    let relative_path = "std/derived.skel".to_string();
    let source = Source::new(&relative_path, code);
    semantics.files.push(File {
        module: "derived".into(),
        relative_path,
        source,
        is_standard: true,
    });
    FileId(semantics.files.len() - 1)
}

/// Names the constructors of a context, for the user and for the derived file.
fn declare_frames(semantics: &mut Semantics, derived: FileId, id: TypeId, report: &mut Report) {
    for (member, constructor) in semantics[id].members().to_vec().into_iter().enumerate() {
        let meaning = Meaning { id: id.0, member };
        let name = ast::Ident { text: frame_name(id, member), span: constructor.span };
        report.check(derived, semantics.scopes.declare(derived, Kind::Constructor, &name, meaning));
        attach(semantics, id, Kind::Constructor, &constructor.name, meaning, report);
    }
}

/// Makes `owner::name` stand for `meaning`, wherever the type `owner` is known.
fn attach(
    semantics: &mut Semantics,
    owner: TypeId,
    kind: Kind,
    name: &str,
    meaning: Meaning,
    report: &mut Report,
) {
    let owner = &semantics.types[owner.0];
    let name = ast::Ident { text: format!("{}::{name}", owner.name), span: owner.span };
    report.check(owner.file, semantics.scopes.declare(owner.file, kind, &name, meaning));
}
