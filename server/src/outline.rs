//! The outline of a document: its declarations, with their constructors, fields and rules.

use lsp_types::{DocumentSymbol, SymbolKind};
use skelgen_skel::editor::{Item, Kind};

use crate::view::{View, range};

pub fn of(view: &View<'_>) -> Vec<DocumentSymbol> {
    // A type, its syntax and its binding have one name, so the keyword tells them apart.
    let declaration = |item: &Item| {
        let keyword = view.text()[item.span.range()].split_whitespace().next();
        DocumentSymbol { detail: keyword.map(Into::into), ..symbol(view, item) }
    };
    view.analysis.outline(view.file).iter().map(declaration).collect()
}

#[allow(deprecated, reason = "the struct cannot be built without its field `deprecated`")]
fn symbol(view: &View<'_>, item: &Item) -> DocumentSymbol {
    let kind = match item.kind {
        Kind::Type | Kind::TypeParameter => SymbolKind::ENUM,
        Kind::Constructor => SymbolKind::ENUM_MEMBER,
        Kind::Field => SymbolKind::FIELD,
        Kind::Function => SymbolKind::FUNCTION,
        Kind::Constant | Kind::Variable => SymbolKind::CONSTANT,
        Kind::Phrase | Kind::Binding => SymbolKind::INTERFACE,
        Kind::Language | Kind::Module => SymbolKind::MODULE,
        Kind::Rule => SymbolKind::EVENT,
    };
    DocumentSymbol {
        name: item.name.clone(),
        detail: None,
        kind,
        tags: None,
        deprecated: None,
        range: range(view.document, item.span),
        selection_range: range(view.document, item.name_span),
        children: Some(item.parts.iter().map(|part| symbol(view, part)).collect()),
    }
}
