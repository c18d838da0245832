//! Shows the type or the declaration of a name, with its doc comment.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};
use skelgen_skel::editor::{About, Analysis, Kind, Symbol};

use crate::view::{View, range};

/// A longer declaration is cut off.
const MOST_LINES: usize = 30;

pub fn at(view: &View<'_>, position: Position) -> Option<Hover> {
    let (span, symbol) = view.mention(position)?;
    let about = view.analysis.about(symbol);
    let code = signature(&view.analysis, symbol, &about);
    // The fence is longer than any row of backquotes in the code.
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(3.max(longest + 1));
    let mut value = format!("{fence}skel\n{code}\n{fence}");
    value.extend(about.doc.map(|doc| format!("\n\n{doc}")));
    let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
    Some(Hover { contents, range: Some(range(view.document, span)) })
}

/// A declaration as it is written, which keeps its aliases and its parameters' names, or else the
/// name with its type.
fn signature(analysis: &Analysis, symbol: Symbol, about: &About<'_>) -> String {
    let file = analysis.file(about.file);
    let is_declaration = !matches!(about.kind, Kind::Constructor | Kind::Module | Kind::Variable)
        && !about.name.contains("::");
    let mut outline = is_declaration.then(|| analysis.outline(about.file)).into_iter().flatten();
    if let Some(item) = outline.find(|item| item.name_span == about.span) {
        let mut lines = file.source.text()[item.heading.range()].lines();
        let mut shown: Vec<&str> = lines.by_ref().take(MOST_LINES).collect();
        shown.extend(lines.next().map(|_| "..."));
        return shown.join("\n");
    }
    match analysis.type_of(symbol) {
        Some(ty) => format!("{}: {ty}", about.name),
        None if about.kind == Kind::Module => file.relative_path.clone(),
        None => about.name.into(),
    }
}
