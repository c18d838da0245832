//! A document together with its analysis, and the protocol's forms of places in it.

use std::path::PathBuf;
use std::rc::Rc;

use lsp_types::{Position, Range, TextEdit, Uri, WorkspaceEdit};
use skelgen_driver::editor::{Document, Editor, uri_of};
use skelgen_skel::editor::{Analysis, Symbol};
use skelgen_skel::semantics::{File, FileId};
use skelgen_text::Span;

use crate::standard;

pub struct View<'a> {
    pub editor: &'a Editor,
    pub document: &'a Document,
    pub analysis: Rc<Analysis>,
    /// The document's file in the analysis.
    pub file: FileId,
}

impl View<'_> {
    pub fn text(&self) -> &str {
        self.document.source().text()
    }

    pub fn offset(&self, position: Position) -> u32 {
        self.document.offset((position.line, position.character))
    }

    /// The name under the cursor, or else the one that ends there.
    pub fn mention(&self, position: Position) -> Option<(Span, Symbol)> {
        let (offset, mentions) = (self.offset(position), self.analysis.mentions(self.file));
        let started = &mentions[..mentions.partition_point(|(span, _)| span.start <= offset)];
        started.last().copied().filter(|(span, _)| offset <= span.end)
    }
}

/// Where an editor can open a file of an analysis.
pub fn path_of(file: &File) -> Option<PathBuf> {
    if file.is_standard {
        standard::copy_of(&file.module)
    } else {
        file.source.path().map(Into::into)
    }
}

pub fn range(document: &Document, span: Span) -> Range {
    let [start, end] = document.range(span).map(|(line, column)| Position::new(line, column));
    Range { start, end }
}

/// A document's URI. One with characters that should have been escaped is made anew.
pub fn uri(document: &Document) -> Option<Uri> {
    document.uri().parse().or_else(|_| uri_of(document.path()).parse()).ok()
}

pub fn workspace_edit(changes: impl IntoIterator<Item = (Uri, Vec<TextEdit>)>) -> WorkspaceEdit {
    WorkspaceEdit::new(changes.into_iter().collect())
}
