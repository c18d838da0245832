//! The process in which programs are checked, and the messages that it exchanges with the server.
//!
//! A language's checker is its author's code. It may loop, use up the memory or end the process,
//! and generated code cannot be interrupted. So it runs in a process that the server can end.

use std::io;
use std::path::Path;
use std::sync::mpsc;

use lsp_server::{Message, Notification};
use serde_json::{Value, json};
use skelgen_text::{Diagnostic, Source, Span};

use super::languages::Languages;
use super::wire::Reader;
use crate::Options;
use crate::console::Stop;
use crate::editor::Document;

/// Asks the worker to check a document.
pub fn question(document: &Document) -> Message {
    let (path, text) = (document.path().to_string_lossy(), document.source().text());
    Notification::new("check".into(), json!([path, document.language, text])).into()
}

/// The diagnostics in the worker's answer.
pub fn verdict(answer: Message) -> Option<Vec<Diagnostic>> {
    type Sent = (bool, [u32; 2], String, Vec<([u32; 2], String)>, Option<String>);
    let Message::Notification(answer) = answer else { return None };
    let span = |[start, end]: [u32; 2]| Span { start, end };
    let diagnostic = |(is_error, place, message, notes, help): Sent| {
        let notes = notes.into_iter().map(|(place, note)| (span(place), note)).collect();
        Diagnostic { is_error, span: span(place), message, notes, help }
    };
    Some(answer.extract::<Vec<Sent>>("checked").ok()?.into_iter().map(diagnostic).collect())
}

fn sent(Diagnostic { is_error, span, message, notes, help }: &Diagnostic) -> Value {
    let notes: Vec<Value> =
        notes.iter().map(|(at, note)| json!([[at.start, at.end], note])).collect();
    json!([is_error, [span.start, span.end], message, notes, help])
}

/// Answers the server's questions until it is gone.
pub fn serve(mut languages: Languages<'_>) -> Result<(), Stop> {
    let (sender, questions) = mpsc::channel();
    // This thread notices that the server is gone even while a check loops.
    std::thread::spawn(move || {
        Reader::new(io::stdin().lock()).flatten().try_for_each(|it| sender.send(it).ok());
        std::process::exit(0)
    });
    for question in questions {
        let Message::Notification(question) = question else { continue };
        let Ok([path, name, text]) = question.extract::<[String; 3]>("check") else { continue };
        let found = check(&mut languages, Path::new(&path), &name, &text);
        let answer = Notification::new("checked".into(), Value::from_iter(found.iter().map(sent)));
        Message::from(answer).write(&mut io::stdout().lock()).map_err(Stop::usage)?;
    }
    Ok(())
}

fn check(languages: &mut Languages<'_>, path: &Path, name: &str, text: &str) -> Vec<Diagnostic> {
    let definition = match languages.of(path, name) {
        None => return Vec::new(),
        Some(Err(why)) => return vec![Diagnostic::error(Span::NOWHERE, why)],
        Some(Ok(definition)) => definition,
    };
    let source = Source::unsaved(path, text);
    let loaded = definition.load(&source, &Options::default());
    let found = loaded.map_or_else(|errors| errors, |loaded| loaded.warnings);
    let here = |(about, diagnostic): (&Source, &Diagnostic)| {
        if about.name() == source.name() {
            return diagnostic.clone();
        }
        let message = format!("{}: {}", about.name(), diagnostic.message);
        Diagnostic { span: Span::NOWHERE, message, notes: Vec::new(), ..diagnostic.clone() }
    };
    found.entries().map(here).collect()
}
