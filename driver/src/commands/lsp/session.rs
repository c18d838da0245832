//! Follows an editor's documents, has them checked, and answers requests about them.

use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Instant;

use lsp_server::{Message, Request};
use serde_json::{Value, json};
use skelgen_text::{Diagnostics, Span};

use super::checker::{Checked, Checker, News};
use super::colours;
use super::languages::{Languages, extension};
use super::reports::Reports;
use crate::commands::input::SKEL_EXTENSIONS;
use crate::commands::tool::{SKEL, Tool};
use crate::editor::{Colour, Document, Editor, Position, Refusal, Service, Unit, path_of};

pub struct Session<'a> {
    /// What is to be sent to the editor.
    pub outbox: Vec<Message>,
    name: &'static str,
    editor: Editor,
    /// The editor's `ClientCapabilities`.
    abilities: Value,
    skel: Option<Box<dyn Service>>,
    languages: Languages<'a>,
    checker: Checker,
    reports: Reports,
    /// The URIs of the documents that are to be checked, the most urgent first.
    unchecked: VecDeque<String>,
    /// How many requests were sent to the editor.
    requests: i32,
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn position(position: &Value) -> Option<Position> {
    let number = |key| Some(u32::try_from(position[key].as_u64()?).unwrap_or(u32::MAX));
    number("line").zip(number("character"))
}

fn range(range: &Value) -> Option<(Position, Position)> {
    position(&range["start"]).zip(position(&range["end"]))
}

fn folders(list: &Value) -> impl Iterator<Item = std::path::PathBuf> {
    items(list).iter().filter_map(|folder| folder["uri"].as_str()).map(path_of)
}

impl<'a> Session<'a> {
    pub fn new(tool: &Tool, languages: Languages<'a>, checker: Checker) -> Self {
        Self {
            outbox: Vec::new(),
            name: tool.name,
            editor: Editor::default(),
            abilities: Value::Null,
            skel: tool.interpreter.and_then(|interpreter| interpreter.service()),
            languages,
            checker,
            reports: Reports::default(),
            unchecked: VecDeque::new(),
            requests: 0,
        }
    }

    /// Takes `InitializeParams`, and gives the `InitializeResult`.
    pub fn initialize(&mut self, parameters: &Value) -> Value {
        self.abilities = parameters["capabilities"].clone();
        let offered = items(&self.abilities["general"]["positionEncodings"]);
        self.editor.unit =
            offered.iter().find_map(|it| Unit::named(it.as_str()?)).unwrap_or_default();
        self.editor.folders = folders(&parameters["workspaceFolders"]).collect();
        if self.editor.folders.is_empty() {
            self.editor.folders.extend(parameters["rootUri"].as_str().map(path_of));
        }
        let mut capabilities = self.skel.as_ref().map_or(json!({}), |skel| skel.capabilities());
        capabilities["positionEncoding"] = self.editor.unit.name().into();
        // Each change brings the whole text, so a message that is lost does no lasting harm.
        capabilities["textDocumentSync"] = json!({ "openClose": true, "change": 1, "save": true });
        capabilities["codeActionProvider"] = json!({ "codeActionKinds": ["quickfix"] });
        let legend = json!({ "tokenTypes": Colour::LEGEND, "tokenModifiers": [] });
        capabilities["semanticTokensProvider"] = json!({ "legend": legend, "full": true });
        let folders = json!({ "supported": true, "changeNotifications": true });
        capabilities["workspace"] = json!({ "workspaceFolders": folders });
        json!({ "capabilities": capabilities, "serverInfo": { "name": self.name } })
    }

    /// Sends a request, if the editor has this `ability` of the protocol's `workspace`.
    fn ask(&mut self, [feature, ability]: [&str; 2], method: &str, parameters: Value) {
        if self.abilities["workspace"][feature][ability] == true {
            self.requests += 1;
            self.outbox.push(Request::new(self.requests.into(), method.into(), parameters).into());
        }
    }

    fn is_skel(&self, document: &Document) -> bool {
        let is_named = SKEL_EXTENSIONS.contains(&extension(document.path()).as_str());
        self.skel.is_some() && (is_named || document.language == SKEL)
    }

    /// Takes a notification. One that is malformed is ignored, since there is no way to answer it.
    pub fn notice(&mut self, method: &str, parameters: &Value) {
        let about = &parameters["textDocument"];
        let (uri, version) = (about["uri"].as_str().unwrap_or_default(), about["version"].as_i64());
        let earlier = self.editor.document(uri).cloned();
        match (method, earlier) {
            ("initialized", _) if self.skel.is_some() => {
                let watchers = json!({ "watchers": [{ "globPattern": "**/*.{skel,sk}" }] });
                let method = "workspace/didChangeWatchedFiles";
                let all = json!([{ "id": SKEL, "method": method, "registerOptions": watchers }]);
                let ability = ["didChangeWatchedFiles", "dynamicRegistration"];
                self.ask(ability, "client/registerCapability", json!({ "registrations": all }));
            }
            ("textDocument/didOpen", _) if !uri.is_empty() => {
                let Some(text) = about["text"].as_str() else { return };
                let language = about["languageId"].as_str().unwrap_or_default();
                self.edited(uri, text.into(), language, version);
            }
            ("textDocument/didChange", Some(earlier)) => {
                let changes = items(&parameters["contentChanges"]);
                let Some(text) = self.changed(earlier.text(), changes) else { return };
                self.edited(uri, text, &earlier.language, version);
            }
            ("textDocument/didClose", Some(_)) => {
                self.editor.close(uri);
                let changes = self.reports.forget(&self.editor, uri);
                self.outbox.extend(changes.into_iter().map(Message::from));
                self.check_again(false);
            }
            ("textDocument/didSave", Some(saved)) if self.is_skel(&saved) => self.saved(),
            ("workspace/didChangeWatchedFiles", _) => self.saved(),
            ("workspace/didChangeWorkspaceFolders", _) => {
                let removed: Vec<_> = folders(&parameters["event"]["removed"]).collect();
                self.editor.folders.retain(|folder| !removed.contains(folder));
                self.editor.folders.extend(folders(&parameters["event"]["added"]));
            }
            _ => {}
        }
    }

    /// The text after `changes`, each of which replaces a range or all of it.
    fn changed(&self, text: &str, changes: &[Value]) -> Option<String> {
        changes.iter().try_fold(text.to_string(), |mut text, change| {
            let mut replaced = 0..text.len();
            if !change["range"].is_null() {
                let (start, end) = range(&change["range"])?;
                let [start, end] = [start, end].map(|it| self.editor.unit.offset_in(&text, it));
                replaced = start..end.max(start);
            }
            text.replace_range(replaced, change["text"].as_str()?);
            Some(text)
        })
    }

    fn edited(&mut self, uri: &str, text: String, language: &str, version: Option<i64>) {
        self.editor.set(uri, text, language, version);
        self.reports.expect(uri);
        self.unchecked.retain(|other| other != uri);
        self.unchecked.push_front(uri.into());
        if self.editor.document(uri).is_some_and(|document| self.is_skel(document)) {
            self.check_again(false);
        }
    }

    /// A Skel file has changed on disk, so a language may have too.
    fn saved(&mut self) {
        self.check_again(self.languages.can_change());
        if self.languages.can_change() {
            let method = "workspace/semanticTokens/refresh";
            self.ask(["semanticTokens", "refreshSupport"], method, Value::Null);
        }
    }

    /// Has the open Skel files checked again, since any may import one that has changed.
    fn check_again(&mut self, programs_too: bool) {
        for document in self.editor.documents() {
            let is_due = self.unchecked.iter().any(|uri| uri == document.uri());
            if !is_due && (programs_too || self.is_skel(document)) {
                self.unchecked.push_back(document.uri().into());
            }
        }
    }

    /// Checks one document, or starts to. Says whether there was one.
    pub fn work(&mut self) -> bool {
        self.unchecked.retain(|uri| self.editor.document(uri).is_some());
        let mut due = self.unchecked.iter().filter_map(|uri| self.editor.document(uri));
        let next = due.find(|document| self.checker.is_idle() || self.is_skel(document)).cloned();
        next.map(|document| self.check(document)).is_some()
    }

    fn check(&mut self, document: Rc<Document>) {
        self.unchecked.retain(|uri| uri != document.uri());
        let is_skel = self.is_skel(&document);
        if let Some(skel) = self.skel.as_mut().filter(|_| is_skel) {
            let found = skel.diagnose(&self.editor, &document);
            return self.publish(&document, &found);
        }
        let checked = self.checker.start(document);
        self.report(checked);
    }

    fn publish(&mut self, document: &Rc<Document>, found: &Diagnostics) {
        let changes = self.reports.update(&self.editor, document, found);
        self.outbox.extend(changes.into_iter().map(Message::from));
    }

    fn report(&mut self, checked: Option<Checked>) {
        if let Some((document, found)) = checked.filter(|(it, _)| self.editor.is_current(it)) {
            self.publish(&document, &Diagnostics::about(document.source(), found));
        }
    }

    /// Takes news from the process that checks programs.
    pub fn hear(&mut self, news: News) {
        let checked = self.checker.hear(news);
        self.report(checked);
    }

    /// When [`give_up`](Self::give_up) is due.
    pub fn deadline(&self) -> Option<Instant> {
        self.checker.deadline(&self.editor)
    }

    /// Ends the check of a program that takes too long.
    pub fn give_up(&mut self) {
        let checked = self.checker.give_up();
        self.report(checked);
    }

    /// The result of a request about a document. The editor need not have it open.
    pub fn answer(&mut self, method: &str, parameters: Value) -> Result<Value, Refusal> {
        if !method.starts_with("textDocument/") {
            return Err(Refusal::Unknown);
        }
        let lacks = |what: &str| Refusal::Malformed(format!("the request lacks `{what}`"));
        let uri =
            parameters["textDocument"]["uri"].as_str().ok_or_else(|| lacks("textDocument"))?;
        let known = self.editor.document(uri).cloned();
        let Some(document) = known.or_else(|| self.editor.file(&path_of(uri))) else {
            return Ok(Value::Null);
        };
        // Answering takes a check anyway, and quick fixes need its diagnostics.
        if self.is_skel(&document) && self.unchecked.iter().any(|due| due == uri) {
            self.check(Rc::clone(&document));
        }
        match method {
            "textDocument/semanticTokens/full" => {
                let colours = self.colours(&document);
                Ok(json!({ "data": colours::encoded(&document, &colours) }))
            }
            "textDocument/codeAction" => {
                let (start, end) = range(&parameters["range"]).ok_or_else(|| lacks("range"))?;
                let mut actions = self.reports.respellings(&document, start.0, end.0);
                actions.extend_from_slice(items(&self.of_skel(&document, method, parameters)?));
                Ok(actions.into())
            }
            _ => self.of_skel(&document, method, parameters),
        }
    }

    /// The answer of Skel's service. For a program there is none.
    fn of_skel(
        &mut self,
        document: &Document,
        method: &str,
        parameters: Value,
    ) -> Result<Value, Refusal> {
        let is_skel = self.is_skel(document);
        match &mut self.skel {
            Some(skel) if is_skel => skel.answer(&self.editor, document, method, parameters),
            _ => Ok(Value::Null),
        }
    }

    fn colours(&mut self, document: &Document) -> Vec<(Span, Colour)> {
        let is_skel = self.is_skel(document);
        if let Some(skel) = self.skel.as_mut().filter(|_| is_skel) {
            return skel.colours(&self.editor, document);
        }
        let language = self.languages.of(document.path(), &document.language).and_then(Result::ok);
        let Some(syntax) = language.and_then(|language| language.syntax()) else {
            return Vec::new();
        };
        colours::of_program((*syntax).borrow(), document.source().text())
    }
}
