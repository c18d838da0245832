//! Edits of one document: formatting it, and adding the arms that a `match` lacks.

use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, Position, Range, TextEdit};
use skelgen_driver::editor::Document;
use skelgen_skel::editor::{MissingArms, lexemes};
use skelgen_text::Span;

use crate::view::{View, range, uri, workspace_edit};

/// There is no answer for a document that does not parse.
pub fn formatting(document: &Document) -> Option<Vec<TextEdit>> {
    let formatted = skelgen_skel::format::text(document.text()).ok()?;
    let (line, column) = document.position(u32::MAX);
    let whole = Range::new(Position::new(0, 0), Position::new(line, column));
    Some(Vec::from_iter((formatted != document.text()).then(|| TextEdit::new(whole, formatted))))
}

/// A quick fix for each `match` that lacks arms and lies on some of the lines of `asked`.
pub fn missing_arms(view: &View<'_>, asked: Range) -> Vec<CodeActionOrCommand> {
    let is_there = |missing: &&MissingArms| {
        let Range { start, end } = range(view.document, missing.span);
        start.line <= asked.end.line && asked.start.line <= end.line
    };
    let action = |missing: &MissingArms| {
        let title = match &missing.patterns[..] {
            [only] => format!("Add an arm for `{only}`"),
            all => format!("Add the {} missing arms", all.len()),
        };
        let edit = workspace_edit([(uri(view.document)?, vec![arms(view, missing)?])]);
        let kind = Some(CodeActionKind::QUICKFIX);
        Some(CodeAction { title, kind, edit: Some(edit), ..CodeAction::default() }.into())
    };
    view.analysis.missing_arms(view.file).iter().filter(is_there).filter_map(action).collect()
}

/// Puts arms that fail before the `end`, so the skeleton means what it did. They get lines of their
/// own if the `end` has one.
fn arms(view: &View<'_>, missing: &MissingArms) -> Option<TextEdit> {
    let (text, whole) = (view.text(), view.text().get(missing.span.range())?);
    let (end, _) = lexemes(whole).into_iter().rfind(|(it, _)| &whole[it.range()] == "end")?;
    let end = (missing.span.start + end.start) as usize;
    let names = view.analysis.names_after(view.file, missing.span.end);
    let failure = if names.iter().any(|(name, _)| *name == "fail") { "branch end" } else { "fail" };
    let arms = missing.patterns.iter().map(|pattern| format!("| {pattern} -> {failure}"));
    let insert = |at, new: String| TextEdit::new(range(view.document, Span::new(at, at)), new);
    let line_up_to = |offset: usize| text[..offset].rsplit('\n').next().unwrap_or_default();
    let margin = line_up_to(end);
    if !margin.trim().is_empty() {
        return Some(insert(end, arms.map(|arm| arm + " ").collect()));
    }
    let last_arm = missing.last_arm.and_then(|arm| line_up_to(arm.start as usize).split_once('|'));
    let indent = last_arm.map(|(indent, _)| indent).filter(|it| it.trim().is_empty());
    let line_end = if view.document.text().contains("\r\n") { "\r\n" } else { "\n" };
    let lines = arms.map(|arm| [indent.unwrap_or(margin), &arm, line_end].concat());
    Some(insert(end - margin.len(), lines.collect()))
}
