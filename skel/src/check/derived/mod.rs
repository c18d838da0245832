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
mod stacking;
mod substitution;

use rustc_hash::FxHashSet;
use skelgen_text::Source;

use super::Report;
use super::declarations::declare_value;
use super::observed::parse_derived;
use super::scopes::{Kind, Meaning};
use crate::modules::Module;
use crate::semantics::{File, FileId, Semantics, Shape, TypeId, ValueId};
use crate::syntax::ast;
use spelling::{Spelling, Text, frame_name};
pub use stacking::Stackable;

/// Which of the skeletons that `binding` declarations offer are derived.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    All,
    /// Those that a file mentions, and `canonical`, which the explorer calls.
    Mentioned,
}

/// What has been derived.
#[derive(Default)]
pub struct Derived {
    /// The skeletons, whose bodies are still to be checked.
    pub values: Vec<(ValueId, ast::ValueDeclaration)>,
    /// Those that come from `binding` declarations, in order. None of them fails.
    pub for_binders: Vec<ValueId>,
    /// The contexts that a run can keep between its steps, if a language is declared.
    pub stackable: Vec<Stackable>,
}

/// Declares the derived skeletons. `None` after an error, when their uses would only be further
/// errors.
pub fn declare(
    modules: &[Module],
    semantics: &mut Semantics,
    wanted: Wanted,
    report: &mut Report,
) -> Option<Derived> {
    if !modules.iter().any(|module| module.syntax.derives()) {
        return Some(Derived::default());
    }
    // A type that had an error is unknown, and nothing can be derived for it.
    (report.errors == 0).then_some(())?;
    let contexts = contexts::read(modules, semantics, report);
    (report.errors == 0).then_some(())?;
    for context in &contexts {
        semantics.types[context.header.id.0].shape = Shape::Variant(context.constructors.clone());
        semantics.contexts.push(context.header.id);
    }
    let [mut text, mut for_binders] = [(); 2].map(|()| Text::default());
    let (graph, hosts) = bindings::read(modules, semantics, report);
    (report.errors == 0).then_some(())?;
    contexts::write(Spelling(semantics), &contexts, &mut text);
    if !modules[0].syntax.languages.is_empty() {
        stacking::write(Spelling(semantics), &contexts, &mut text);
    }
    substitution::write(Spelling(semantics), &graph, &hosts, &mut for_binders);
    if wanted == Wanted::Mentioned {
        let mentioned = qualified_names(semantics);
        for_binders.keep(|owner, name| {
            name == "canonical" || mentioned.contains(&(&semantics[owner].name, name))
        });
    }
    let definitions = text.definitions.iter().chain(&for_binders.definitions);
    let file = add_file(semantics, &definitions.map(|(_, code)| code.as_str()).collect::<String>());
    contexts.iter().for_each(|context| declare_frames(semantics, file, context.header.id, report));
    let parsed = parse_derived(&semantics[file].source, report);
    let parsed = parsed
        .map_err(|errors| errors.into_iter().for_each(|error| report.push(file, error)))
        .ok()?;
    let mut declared = Vec::new();
    for declaration in parsed.values {
        let id = ValueId(semantics.values.len());
        declare_value(semantics, file, &declaration, report);
        declared.push((id, declaration));
    }
    for (owner, name, own_name) in text.offered.iter().chain(&for_binders.offered) {
        let meaning = semantics.scopes.own(file, Kind::Value, own_name)?;
        attach(semantics, *owner, Kind::Value, name, meaning, report);
    }
    Some(Derived {
        for_binders: declared[text.definitions.len()..].iter().map(|(id, _)| *id).collect(),
        stackable: stacking::stackable(semantics, file, &contexts),
        values: declared,
    })
}

/// The two names of each `a::b` in the user's files.
fn qualified_names(semantics: &Semantics) -> FxHashSet<(&str, &str)> {
    let is_part = |character: char| character.is_alphanumeric() || matches!(character, '_' | '\'');
    let mut found = FxHashSet::default();
    for text in semantics.files.iter().filter(|it| !it.is_standard).map(|it| it.source.text()) {
        for (at, colons) in text.match_indices("::") {
            let (before, after) = (&text[..at], &text[at + colons.len()..]);
            let owner = before.rsplit(|it| !is_part(it)).next();
            found.extend(owner.zip(after.split(|it| !is_part(it)).next()));
        }
    }
    found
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
