//! An editor for tests, with a project in a folder of its own.

use std::collections::{BTreeMap, VecDeque};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use serde_json::{Value, json};
use skelgen_driver::editor::uri_of;

use crate::common::skelgen_command;

/// A server that is silent for so long hangs.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    pub server: Child,
    /// The result of `initialize`.
    pub greeting: Value,
    folder: tempfile::TempDir,
    messages: Receiver<Value>,
    /// The diagnostics that have arrived and were not yet looked at.
    published: VecDeque<Value>,
    /// By name, the text of each open document.
    open: BTreeMap<String, String>,
    /// The last `id` or version that was given out.
    count: u64,
}

pub fn framed(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

fn read_message(input: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    input.read_line(&mut header).ok().filter(|count| *count > 0)?;
    input.read_line(&mut header).unwrap();
    let length = header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap();
    Some(serde_json::from_reader(input.take(length)).unwrap())
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("no list: {list}"))
}

/// The offset of a position in UTF-16.
fn offset(text: &str, position: &Value) -> usize {
    let [line, column] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let units: Vec<u16> = text[start..].encode_utf16().take(column).collect();
    start + String::from_utf16(&units).unwrap().len()
}

fn span(text: &str, range: &Value) -> std::ops::Range<usize> {
    offset(text, &range["start"])..offset(text, &range["end"])
}

impl Client {
    /// Starts `skelgen lsp` in a project of these files, and initializes it.
    pub fn new(options: &[&str], files: &[(&str, &str)]) -> Self {
        Self::start(skelgen_command(), options, files).initialized(json!({}))
    }

    pub fn start(mut tool: Command, options: &[&str], files: &[(&str, &str)]) -> Self {
        let folder = tempfile::Builder::new().prefix("an é project").tempdir().unwrap();
        tool.arg("lsp").args(options).current_dir(folder.path());
        tool.env("XDG_CACHE_HOME", folder.path().join(".cache"));
        let mut server = tool.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, messages) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut output)).try_for_each(|it| sender.send(it))
        });
        let (greeting, published, open, count) = Default::default();
        let client = Self { server, greeting, folder, messages, published, open, count };
        files.iter().for_each(|(name, text)| client.write(name, text));
        client
    }

    pub fn initialized(mut self, capabilities: Value) -> Self {
        let parameters = json!({ "rootUri": self.uri(""), "capabilities": capabilities });
        self.greeting = self.request("initialize", parameters)["result"].take();
        self.notify("initialized", json!({}));
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        uri_of(&self.path(name))
    }

    pub fn name(&self, uri: &str) -> String {
        uri.strip_prefix(&self.uri("")).unwrap().into()
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        self.open.get(name).cloned().unwrap_or_else(|| fs::read_to_string(self.path(name)).unwrap())
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.server.stdin.as_ref().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        let message = json!({ "jsonrpc": "2.0", "method": method, "params": parameters });
        self.send(framed(&message.to_string()));
    }

    /// The next message that passes `is_wanted`. Diagnostics before it are kept.
    pub fn wait(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut message = self.messages.recv_timeout(PATIENCE).unwrap();
            if is_wanted(&message) {
                return message;
            } else if message["method"] == "textDocument/publishDiagnostics" {
                self.published.push_back(message["params"].take());
            }
        }
    }

    /// The whole response to a request.
    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.count += 1;
        let id = json!(format!("request {}", self.count));
        let message = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": parameters });
        self.send(framed(&message.to_string()));
        self.wait(|message| message["id"] == id)
    }

    /// Opens a document with this text, or changes it to that. Earlier diagnostics are forgotten.
    pub fn edit(&mut self, name: &str, text: &str) {
        self.count += 1;
        self.published.clear();
        let mut document = json!({ "uri": self.uri(name), "version": self.count });
        if self.open.insert(name.into(), text.into()).is_some() {
            let change = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
            return self.notify("textDocument/didChange", change);
        }
        (document["text"], document["languageId"]) = (text.into(), "any".into());
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub fn open(&mut self, name: &str) {
        self.edit(name, &self.text(name));
    }

    pub fn close(&mut self, name: &str) {
        self.open.remove(name);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    /// The parameters with which diagnostics are next published for a file.
    pub fn published(&mut self, name: &str) -> Value {
        let uri = self.uri(name);
        match self.published.iter().position(|parameters| parameters["uri"] == uri) {
            Some(index) => self.published.remove(index).unwrap(),
            None => self.wait(|message| message["params"]["uri"] == uri)["params"].take(),
        }
    }

    /// The next diagnostics of a file, each as `SEVERITY ‹TEXT› MESSAGE`.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        let published = self.published(name);
        let shown = |it: &Value| {
            let severity = if it["severity"] == 1 { "error" } else { "warning" };
            let text = self.excerpt(name, &it["range"]);
            format!("{severity} ‹{text}› {}", it["message"].as_str().unwrap())
        };
        items(&published["diagnostics"]).iter().map(shown).collect()
    }

    /// Changes a document, and gives its diagnostics.
    pub fn check(&mut self, name: &str, text: &str) -> Vec<String> {
        self.edit(name, text);
        let version = self.count;
        let is_current = |message: &Value| message["params"]["version"] == version;
        let published = self.wait(is_current)["params"].take();
        self.published.push_front(published);
        self.diagnostics(name)
    }

    pub fn excerpt(&self, name: &str, range: &Value) -> String {
        let text = self.text(name);
        text[span(&text, range)].into()
    }

    /// The response to `textDocument/METHOD` at the `‸` of `place`, which is a piece of the text.
    pub fn ask_with(&mut self, method: &str, name: &str, place: &str, mut more: Value) -> Value {
        let (text, (left, right)) = (self.text(name), place.split_once('‸').unwrap());
        let found = text.find(&format!("{left}{right}")).unwrap_or_else(|| panic!("no {place}"));
        let before = &text[..found + left.len()];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        more["textDocument"] = json!({ "uri": self.uri(name) });
        more["range"] = json!({ "start": position, "end": position });
        more["position"] = position;
        self.request(&format!("textDocument/{method}"), more)
    }

    /// The result of such a request, with what each of them needs besides.
    #[track_caller]
    pub fn ask(&mut self, method: &str, name: &str, place: &str) -> Value {
        let context = json!({ "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 });
        let options = json!({ "tabSize": 8, "insertSpaces": false });
        let more = json!({ "context": context, "options": options });
        let mut response = self.ask_with(method, name, place, more);
        assert_eq!(response["error"], Value::Null);
        response["result"].take()
    }

    /// A location as `FILE:LINE TEXT`.
    pub fn location(&self, location: &Value) -> String {
        let name = self.name(location["uri"].as_str().unwrap());
        let line = location["range"]["start"]["line"].as_u64().unwrap() + 1;
        format!("{name}:{line} {}", self.excerpt(&name, &location["range"]))
    }

    /// The text of a file after some `TextEdit`s.
    pub fn applied(&self, name: &str, edits: &Value) -> String {
        let original = self.text(name);
        items(edits).iter().rev().fold(original.clone(), |mut text, edit| {
            text.replace_range(span(&original, &edit["range"]), edit["newText"].as_str().unwrap());
            text
        })
    }

    /// By name, the text of each file that a `WorkspaceEdit` changes.
    pub fn changed(&self, edit: &Value) -> BTreeMap<String, String> {
        let changes = edit["changes"].as_object().unwrap_or_else(|| panic!("no edit: {edit}"));
        let changed = |(uri, edits)| (self.name(uri), self.applied(&self.name(uri), edits));
        changes.iter().map(|(uri, edits)| changed((uri.as_str(), edits))).collect()
    }

    /// The semantic tokens of a document, each as `TYPE‹TEXT›`.
    pub fn colours(&mut self, name: &str) -> String {
        let tokens = self.ask("semanticTokens/full", name, "‸");
        let numbers: Vec<u64> = items(&tokens["data"]).iter().filter_map(Value::as_u64).collect();
        let legend = &self.greeting["capabilities"]["semanticTokensProvider"]["legend"];
        let (mut line, mut column, mut shown) = (0, 0, Vec::new());
        for &[down, right, length, kind, _] in numbers.as_chunks().0 {
            (line, column) = (line + down, right + if down == 0 { column } else { 0 });
            let [start, end] =
                [0, length].map(|it| json!({ "line": line, "character": column + it }));
            let text = self.excerpt(name, &json!({ "start": start, "end": end }));
            shown
                .push(format!("{}‹{text}›", legend["tokenTypes"][kind as usize].as_str().unwrap()));
        }
        shown.join(" ")
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

/// Checks that there is one text for each of `starts`, and that it starts so.
#[track_caller]
pub fn assert_starts(texts: &[String], starts: &[&str]) {
    let fits = texts.iter().zip(starts).all(|(text, start)| text.starts_with(start));
    assert!(fits && texts.len() == starts.len(), "{texts:#?}");
}
