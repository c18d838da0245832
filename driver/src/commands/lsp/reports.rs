//! Keeps the diagnostics that the editor shows, and the corrections that they suggest.
//!
//! An open document shows what its own check found. Any other file shows what the checks of the open
//! documents that import it found.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use lsp_server::Notification;
use serde_json::{Value, json};
use skelgen_text::{Diagnostic, Diagnostics, Span};

use crate::editor::{Document, Editor};

/// More of one check's diagnostics would only slow the editor down.
const MOST_SHOWN: usize = 500;

/// A diagnostic with the version of the file that it is about.
type Entry = (Rc<Document>, Diagnostic);

#[derive(Default)]
pub struct Reports {
    /// By the URI of the document that was checked.
    found: BTreeMap<String, Vec<Entry>>,
    /// By URI, the parameters that were last published.
    shown: BTreeMap<String, Value>,
}

fn range(document: &Document, span: Span) -> Value {
    let position = |(line, character)| json!({ "line": line, "character": character });
    let [start, end] = document.range(span).map(position);
    json!({ "start": start, "end": end })
}

fn shown((document, diagnostic): &Entry) -> Value {
    let (mut message, mut related) = (diagnostic.message.clone(), Vec::new());
    for (span, note) in &diagnostic.notes {
        if *span == Span::NOWHERE {
            message += &format!("\nnote: {note}");
        } else {
            let location = json!({ "uri": document.uri(), "range": range(document, *span) });
            related.push(json!({ "location": location, "message": note }));
        }
    }
    message.extend(diagnostic.help.iter().map(|help| format!("\nhelp: {help}")));
    json!({
        "range": range(document, diagnostic.span),
        "severity": if diagnostic.is_error { 1 } else { 2 },
        "source": "skelgen",
        "message": message,
        "relatedInformation": related,
    })
}

/// The quick fix for a diagnostic that is about one word, and suggests another.
fn respelling(entry @ (document, diagnostic): &Entry) -> Option<Value> {
    let meant = diagnostic.help.as_deref()?.strip_prefix("did you mean `")?.strip_suffix("`?")?;
    let written = document.source().text().get(diagnostic.span.range())?;
    if written.is_empty() || written.contains(|it: char| it.is_whitespace() || "([{<".contains(it))
    {
        return None;
    }
    let edit = json!({ "range": range(document, diagnostic.span), "newText": meant });
    Some(json!({
        "title": format!("Change to `{meant}`"),
        "kind": "quickfix",
        "diagnostics": [shown(entry)],
        "isPreferred": true,
        "edit": { "changes": { document.uri(): [edit] } },
    }))
}

impl Reports {
    /// Takes the result of checking an open document, and gives what is to be published.
    pub fn update(
        &mut self,
        editor: &Editor,
        checked: &Rc<Document>,
        found: &Diagnostics,
    ) -> Vec<Notification> {
        let mut files = BTreeMap::from([(checked.path(), Some(Rc::clone(checked)))]);
        let located = found.entries().filter_map(|(source, diagnostic)| {
            let path = source.path()?;
            let file = files.entry(path).or_insert_with(|| editor.file(path));
            Some((file.clone()?, diagnostic.clone()))
        });
        self.replace(editor, checked.uri(), located.take(MOST_SHOWN).collect())
    }

    /// Forgets a document that was closed, and gives what is to be published.
    pub fn forget(&mut self, editor: &Editor, uri: &str) -> Vec<Notification> {
        // What its importers found in it was about text that may not have been saved.
        self.found.values_mut().for_each(|found| found.retain(|(file, _)| file.uri() != uri));
        let changes = self.replace(editor, uri, Vec::new());
        self.found.remove(uri);
        changes
    }

    fn replace(&mut self, editor: &Editor, checked: &str, new: Vec<Entry>) -> Vec<Notification> {
        let old = self.found.remove(checked).unwrap_or_default();
        let others = old.iter().chain(&new).map(|(document, _)| document.uri());
        let others = others.filter(|uri| editor.document(uri).is_none());
        let affected: BTreeSet<String> = others.chain([checked]).map(String::from).collect();
        self.found.insert(checked.into(), new);
        affected.into_iter().filter_map(|uri| self.published(editor, uri)).collect()
    }

    /// The notification for a file, unless the editor has had the same.
    fn published(&mut self, editor: &Editor, uri: String) -> Option<Notification> {
        let open = editor.document(&uri);
        let checks = self.found.iter().filter(|(checked, _)| open.is_none() || **checked == uri);
        let mut entries: Vec<&Entry> = Vec::new();
        for entry in checks.flat_map(|(_, found)| found).filter(|(file, _)| file.uri() == uri) {
            if entries.iter().all(|(_, other)| *other != entry.1) {
                entries.push(entry);
            }
        }
        let diagnostics: Value = entries.into_iter().map(shown).collect();
        let mut parameters = json!({ "uri": uri, "diagnostics": diagnostics });
        if let Some(version) = open.and_then(|document| document.version) {
            parameters["version"] = version.into();
        }
        let is_new = self.shown.insert(uri, parameters.clone()).as_ref() != Some(&parameters);
        is_new.then(|| Notification::new("textDocument/publishDiagnostics".into(), parameters))
    }

    /// Makes the next result for a document be published, even if it is the same as the last.
    pub fn expect(&mut self, uri: &str) {
        self.shown.remove(uri);
    }

    /// The quick fixes for misspelt names from the line `first` of a document to the line `last`.
    pub fn respellings(&self, document: &Rc<Document>, first: u32, last: u32) -> Vec<Value> {
        let is_there = |(about, diagnostic): &&Entry| {
            Rc::ptr_eq(about, document)
                && (first..=last).contains(&about.position(diagnostic.span.start).0)
        };
        let found = self.found.get(document.uri()).into_iter().flatten();
        found.filter(is_there).filter_map(respelling).collect()
    }
}
