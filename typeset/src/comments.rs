//! The parts of a doc comment: the label of a rule, a hint, and prose with code in backquotes.

use std::ops::Range;

const HINT_WORD: &str = "@form";

/// The text in pieces, each with whether it stands between backquotes.
pub fn spans(text: &str) -> impl Iterator<Item = (&str, bool)> {
    let closed = text.matches('`').count() / 2 * 2;
    let pieces = text.splitn(closed + 1, '`').enumerate();
    pieces.map(|(index, piece)| (piece, index % 2 == 1))
}

/// Where each hint stands, from its word to the end of its line.
pub fn hints(doc: &str) -> Vec<Range<usize>> {
    let is_hint = |start: &usize| {
        let (before, after) = (&doc[..*start], &doc[start + HINT_WORD.len()..]);
        let line = before.rsplit('\n').next().unwrap_or_default();
        line.matches('`').count() % 2 == 0
            && line.chars().next_back().is_none_or(char::is_whitespace)
            && after.chars().next().is_none_or(char::is_whitespace)
    };
    let starts = doc.match_indices(HINT_WORD).map(|(start, _)| start).filter(is_hint);
    starts
        .map(|start| start..doc[start..].find('\n').map_or(doc.len(), |end| start + end))
        .collect()
}

/// The form that a hint gives.
pub fn form(hint: &str) -> &str {
    hint[HINT_WORD.len()..].trim()
}

/// A doc comment without its hint and without `label` in front, if anything is left.
pub fn prose(doc: Option<&str>, label: Option<&str>) -> Option<String> {
    let mut text = doc?.to_string();
    if let Some(hint) = hints(&text).into_iter().next() {
        let is_whole_line = text[..hint.start].ends_with('\n');
        text.replace_range(hint.start - usize::from(is_whole_line)..hint.end, "");
    }
    let bare = label.and_then(|label| text.strip_prefix(&format!("[{label}]"))).unwrap_or(&text);
    Some(bare.trim().to_string()).filter(|prose| !prose.is_empty())
}

/// The ordinary comment with which a file opens.
pub fn introduction(source: &str) -> Option<String> {
    let text = source.trim_start().strip_prefix("(*").filter(|text| !text.starts_with('*'))?;
    let is_outermost =
        |end: &usize| text[..*end].matches("(*").count() == text[..*end].matches("*)").count();
    let end = text.match_indices("*)").map(|(end, _)| end).take(100).find(is_outermost)?;
    let lines: Vec<&str> = text[..end].trim().lines().map(str::trim).collect();
    Some(lines.join("\n")).filter(|prose| !prose.is_empty())
}

pub fn paragraphs(prose: &str) -> impl Iterator<Item = &str> {
    prose.split("\n\n").map(str::trim).filter(|paragraph| !paragraph.is_empty())
}
