//! Arranges a semantics, or its derivations, as a document.

mod contexts;
mod definitions;
mod grammar;
mod proofs;
mod types;
mod unspecified;
mod values;

use skelgen_skel::semantics::FileId;

use crate::catalog::Catalog;
use crate::comments;
use crate::page::{Document, Section};
use grammar::Grammar;
pub use proofs::of_derivations;

const NOTATION: &str = include_str!("notation.txt");

/// The name of the declared language, or else of the root file.
fn name(catalog: &Catalog<'_>) -> String {
    let semantics = catalog.semantics;
    semantics
        .language
        .as_ref()
        .map_or(&semantics.files[0].module, |language| &language.name)
        .clone()
}

pub fn of_semantics(catalog: &Catalog<'_>, width: f32) -> Document {
    let (semantics, grammar) = (catalog.semantics, Grammar::new(catalog));
    let introduction = |file: FileId| comments::introduction(semantics[file].source.text());
    let section = |title: &str, key, figures| Section {
        title: title.into(),
        key,
        figures,
        introduction: None,
    };
    let mut sections = vec![
        section("Syntax", Some("syntax"), grammar.figures(width)),
        section("Unspecified", Some("unspecified"), unspecified::figures(catalog)),
    ];
    let mut figures = definitions::figures(catalog, width);
    // After the root come the files that have the language's rules, and then those of their helpers.
    let labelled: Vec<FileId> = catalog
        .defined
        .iter()
        .filter(|id| catalog.has_label[id.0])
        .map(|id| semantics[*id].file)
        .collect();
    figures.sort_by_cached_key(|(file, _)| (*file != FileId(0), !labelled.contains(file), *file));
    let is_one_file = figures.iter().all(|(file, _)| *file == FileId(0));
    let mut current = None;
    for (file, figure) in figures {
        if current.replace(file) != Some(file) {
            let title = if is_one_file { "Rules" } else { semantics.file_name(file) };
            let introduction = introduction(file).filter(|_| file != FileId(0));
            sections.push(Section { introduction, ..section(title, None, Vec::new()) });
        }
        if let Some(section) = sections.last_mut() {
            section.figures.push(figure);
        }
    }
    sections.retain(|section| !section.figures.is_empty());
    sections.push(Section {
        introduction: Some(NOTATION.into()),
        ..section("Notation", None, Vec::new())
    });
    let language_doc = semantics.language.as_ref().and_then(|language| language.doc.clone());
    let texts: Vec<String> = introduction(FileId(0)).into_iter().chain(language_doc).collect();
    let introduction = (!texts.is_empty()).then(|| texts.join("\n\n"));
    Document {
        name: name(catalog),
        title: name(catalog),
        subject: None,
        introduction,
        sections,
        width,
    }
}
