//! The files as an editor sees them: with its own text where it has them open, and else as saved.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use skelgen_text::{Encoding, MAX_SOURCE_BYTES, Source};

use super::document::{Document, Unit, with_plain_line_ends};
use super::uri::{path_of, uri_of};

/// One path for all that lead to the same file, which need not exist yet.
pub fn identity(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.into())
}

/// The editor at the other end of the protocol.
#[derive(Default)]
pub struct Editor {
    pub(crate) unit: Unit,
    pub(crate) folders: Vec<PathBuf>,
    /// By URI, each open document with the identity of its file.
    open: BTreeMap<String, (PathBuf, Rc<Document>)>,
}

impl Editor {
    /// The folders of its project.
    pub fn folders(&self) -> &[PathBuf] {
        &self.folders
    }

    /// The documents that it has open.
    pub fn documents(&self) -> impl Iterator<Item = &Rc<Document>> {
        self.open.values().map(|(_, document)| document)
    }

    pub(crate) fn document(&self, uri: &str) -> Option<&Rc<Document>> {
        self.open.get(uri).map(|(_, document)| document)
    }

    /// Whether `document` is the latest version of an open file.
    pub(crate) fn is_current(&self, document: &Rc<Document>) -> bool {
        self.document(document.uri()).is_some_and(|latest| Rc::ptr_eq(latest, document))
    }

    pub(crate) fn set(&mut self, uri: &str, text: String, language: &str, version: Option<i64>) {
        let mut document = Document::new(uri.into(), path_of(uri), text, self.unit);
        (document.language, document.version) = (language.into(), version);
        self.open.insert(uri.into(), (identity(document.path()), Rc::new(document)));
    }

    pub(crate) fn close(&mut self, uri: &str) {
        self.open.remove(uri);
    }

    fn open_at(&self, path: &Path) -> Option<&Rc<Document>> {
        // Finding an identity is slow, and only that of a link has another name.
        let name = |path: &Path| path.file_name().map(OsStr::to_ascii_lowercase);
        let is_named = |(own, _): &(PathBuf, _)| name(own) == name(path);
        if !self.open.values().any(is_named) && !path.is_symlink() {
            return None;
        }
        let wanted = identity(path);
        self.open.values().find(|(own, _)| *own == wanted).map(|(_, document)| document)
    }

    /// The text of a file, if there is one that can be read.
    pub fn source(&self, path: &Path) -> Option<Source> {
        match self.open_at(path) {
            Some(open) if open.path() == path => Some(open.source().clone()),
            Some(open) => Some(Source::unsaved(path, open.source().text())),
            None => Some(Source::unsaved(path, &with_plain_line_ends(&saved(path)?))),
        }
    }

    /// As [`source`](Self::source), with the URI and the positions that the editor has for it.
    pub fn file(&self, path: &Path) -> Option<Rc<Document>> {
        let closed = || Some(Document::new(uri_of(path), path.into(), saved(path)?, self.unit));
        self.open_at(path).cloned().or_else(|| closed().map(Rc::new))
    }
}

/// The text that an editor would show for a file, which has no byte-order mark.
fn saved(path: &Path) -> Option<String> {
    // Reading a pipe or a device may never end.
    path.metadata().ok().filter(|it| it.is_file() && it.len() <= MAX_SOURCE_BYTES as u64)?;
    let bytes = std::fs::read(path).ok()?;
    let text = Encoding::of(&bytes).decode(&bytes);
    Some(text.strip_prefix('\u{feff}').map(String::from).unwrap_or(text))
}
