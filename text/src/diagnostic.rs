//! Errors and warnings with their positions.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Source, Span};

/// More than these are counted and not shown.
const MOST_SHOWN: usize = 50;
/// Of a long line, this many bytes are shown on each side of the place meant.
const CONTEXT_BYTES: usize = 120;

/// One error or warning about a place in a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// False for a warning.
    pub is_error: bool,
    /// The place meant, or `Span::NOWHERE`.
    pub span: Span,
    /// What is wrong, in lower case and without a full stop.
    pub message: String,
    /// Other places that bear on it.
    pub notes: Vec<(Span, String)>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { is_error: true, span, message: message.into(), notes: Vec::new(), help: None }
    }

    /// A warning at `span`.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(span, message) }
    }

    /// Points at another place too.
    pub fn note(mut self, span: Span, message: impl Into<String>) -> Self {
        self.notes.push((span, message.into()));
        self
    }

    /// Says what to do.
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Suggests the candidate that `name` is most likely a misspelling of, if any is close.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match closest(name, candidates) {
            Some(candidate) => self.help(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }

    fn render(&self, source: &Source, renderer: &Renderer) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let title = level.primary_title(&self.message);
        let mut groups = vec![excerpt(Group::with_title(title), source, self.span)];
        for (span, message) in &self.notes {
            let title = Level::NOTE.primary_title(message);
            groups.push(excerpt(Group::with_title(title), source, *span));
        }
        groups.extend(
            self.help.iter().map(|help| Group::with_title(Level::HELP.primary_title(help))),
        );
        if self.span != Span::NOWHERE && source.may_be_misread(self.span.start as usize) {
            let note = "this file is not UTF-8, and was read as Windows-1252; if that is wrong, save it as UTF-8";
            groups.push(Group::with_title(Level::NOTE.primary_title(note)));
        }
        renderer.render(&groups)
    }
}

/// Adds `FILE:LINE:COLUMN` and the line, with a caret. Only what is shown of the line is
/// handed over, since a generated program may be one line of many megabytes.
fn excerpt<'a>(group: Group<'a>, source: &'a Source, span: Span) -> Group<'a> {
    if span == Span::NOWHERE {
        return group;
    }
    let text = source.text();
    let start = text.floor_char_boundary(span.start as usize);
    let (line, column) = source.position(start);
    let whole = source.line_range(line);
    let from = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES)).max(whole.start);
    let to = text.floor_char_boundary(start + CONTEXT_BYTES).min(whole.end);
    let end = text.floor_char_boundary(span.end as usize).clamp(start, to);
    let caret = AnnotationKind::Primary.span(start - from..end - from);
    let snippet = Snippet::source(&text[from..to]).line_start(line).annotation(caret);
    if from == whole.start {
        return group.element(snippet.path(source.name()));
    }
    group.element(Origin::path(source.name()).line(line).char_column(column)).element(snippet)
}

/// The errors and warnings about some files. `Display` shows them without colour.
#[derive(Clone, Default)]
pub struct Diagnostics(Vec<(Source, Diagnostic)>);

impl Diagnostics {
    /// Diagnostics about one file.
    pub fn about(source: &Source, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Self {
        Self(diagnostics.into_iter().map(|one| (source.clone(), one)).collect())
    }

    /// Adds one about `source`.
    pub fn push(&mut self, source: &Source, diagnostic: Diagnostic) {
        self.0.push((source.clone(), diagnostic));
    }

    /// Each of them, in order.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter().map(|(_, diagnostic)| diagnostic)
    }

    /// Each of them with the file that it is about, in order.
    pub fn entries(&self) -> impl Iterator<Item = (&Source, &Diagnostic)> {
        self.0.iter().map(|(source, diagnostic)| (source, diagnostic))
    }

    /// Whether there is neither error nor warning.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether any is an error.
    pub fn has_errors(&self) -> bool {
        self.iter().any(|diagnostic| diagnostic.is_error)
    }

    /// The text for a person: each with position, source line and caret.
    pub fn render(&self, coloured: bool) -> String {
        let renderer = if coloured { Renderer::styled() } else { Renderer::plain() };
        // Where not all can be shown, warnings give way to errors.
        let errors_only = self.0.len() > MOST_SHOWN && self.has_errors();
        let shown = self.0.iter().filter(|(_, one)| one.is_error || !errors_only).take(MOST_SHOWN);
        let mut parts: Vec<String> =
            shown.map(|(source, one)| one.render(source, &renderer)).collect();
        if parts.len() < self.0.len() {
            parts.push(format!("... and {} more", self.0.len() - parts.len()));
        }
        parts.join("\n\n")
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.render(false))
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Diagnostics {}

/// The candidate that `name` is most likely a misspelling of.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    skelgen_runtime::library::spelling::closest_of(name, candidates)
}

/// "1 argument", "2 arguments".
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_far_into_a_line_keeps_its_column() {
        let source =
            Source::new("long.txt", &format!("first\n{}x{}", "é".repeat(9000), " ".repeat(9000)));
        let at = source.text().find('x').unwrap();
        let shown = Diagnostics::about(&source, [Diagnostic::error(Span::new(at, at + 1), "no")])
            .to_string();
        assert!(shown.contains("long.txt:2:9001") && shown.len() < 1000, "{shown}");
    }

    #[test]
    fn the_end_of_an_empty_file_has_a_position() {
        let source = Source::new("empty.txt", "");
        let shown =
            Diagnostics::about(&source, [Diagnostic::error(Span::new(0, 0), "no")]).to_string();
        assert!(shown.contains("empty.txt:1:1"), "{shown}");
    }

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(closest("lenght", ["width", "length"]), Some("length"));
        assert_eq!(closest("x", ["y"]), None);
    }
}
