//! Proposes the names that fit at the cursor. The tokens before it decide which kind, since the text
//! seldom parses while it is being typed.

use lsp_types::{CompletionItem, CompletionItemKind, Documentation, Position, TextEdit};
use skelgen_skel::editor::{Kind, Lexeme, STANDARD, Symbol, lexemes};
use skelgen_text::Span;

use crate::project::is_skel;
use crate::view::{View, range};

/// The words that have a meaning of their own, unless they name something.
pub fn keywords() -> impl Iterator<Item = &'static str> {
    "as binder binding binds branch context declares default else end fail fails false generator hole \
     if in language left let longest lookahead match nested nonassoc not of open or otherwise \
     preferred print_only rec refused require right syntax test then token true type val variable \
     when with"
        .split(' ')
}

/// `is_automatic` says that a `:` or a `.` was typed, and that the user has not asked.
pub fn at(view: &View<'_>, position: Position, is_automatic: bool) -> Vec<CompletionItem> {
    let (offset, text) = (view.offset(position), view.text());
    let mut tokens = lexemes(text);
    tokens.truncate(tokens.partition_point(|(span, _)| span.start < offset));
    let typed = tokens.pop_if(|(span, lexeme)| *lexeme == Lexeme::Word && offset <= span.end);
    if tokens.last().is_some_and(|(span, _)| offset < span.end) {
        return Vec::new();
    }
    tokens.retain(|(_, lexeme)| *lexeme != Lexeme::Comment);
    let start = typed.map_or(offset, |(span, _)| span.start);
    let mut before = tokens.iter().rev().map(|(span, _)| *span).chain([Span::default(); 2]);
    let [last, earlier] = [(); 2].map(|()| before.next().unwrap_or_default());
    let is_attached = earlier.end == last.start && last.end == start;
    let (analysis, file) = (&view.analysis, view.file);
    let named =
        |names: Vec<(&str, Symbol)>| names.into_iter().map(|it| proposal(view, it)).collect();
    let mut items: Vec<CompletionItem> = match &text[last.range()] {
        "::" if is_attached => named(analysis.names_within(file, &text[earlier.range()])),
        "." if is_attached => {
            let holder = analysis.mentions(file).iter().find(|(span, _)| *span == earlier);
            named(analysis.fields(file, holder.map(|(_, symbol)| *symbol)))
        }
        _ if is_automatic => Vec::new(),
        "open" | "require" => modules(view),
        ":" => {
            let mut names = analysis.names_after(file, last.end);
            names.retain(|(_, it)| matches!(analysis.about(*it).kind, Kind::Type | Kind::Module));
            named(names)
        }
        _ => {
            let mut items: Vec<CompletionItem> = named(analysis.names_after(file, last.end));
            items.extend(keywords().map(|word| plain(word.into(), CompletionItemKind::KEYWORD)));
            items
        }
    };
    // Editors disagree on whether `σ'` is one word.
    let replaced = range(view.document, Span { start, end: offset });
    for item in &mut items {
        item.text_edit = Some(TextEdit::new(replaced, item.label.clone()).into());
    }
    items.sort_by(|one, other| one.sort_text.cmp(&other.sort_text));
    items
}

fn plain(label: String, kind: CompletionItemKind) -> CompletionItem {
    let sort_text = Some(format!("3{label}"));
    CompletionItem { label, kind: Some(kind), sort_text, ..CompletionItem::default() }
}

fn proposal(view: &View<'_>, (name, symbol): (&str, Symbol)) -> CompletionItem {
    let about = view.analysis.about(symbol);
    let kind = match about.kind {
        Kind::Module | Kind::Language => CompletionItemKind::MODULE,
        Kind::Type | Kind::TypeParameter | Kind::Phrase | Kind::Binding => CompletionItemKind::ENUM,
        Kind::Constructor => CompletionItemKind::ENUM_MEMBER,
        Kind::Field => CompletionItemKind::FIELD,
        Kind::Function | Kind::Rule => CompletionItemKind::FUNCTION,
        Kind::Constant => CompletionItemKind::CONSTANT,
        Kind::Variable => CompletionItemKind::VARIABLE,
    };
    // Variables come first, then the user's names, then the standard ones.
    let is_standard = view.analysis.file(about.file).is_standard;
    let rank = if about.kind == Kind::Variable { 0 } else { 1 + u8::from(is_standard) };
    CompletionItem {
        detail: view.analysis.type_of(symbol),
        documentation: about.doc.map(|doc| Documentation::String(doc.into())),
        sort_text: Some(format!("{rank}{name}")),
        ..plain(name.into(), kind)
    }
}

/// The standard modules, and the other Skel files in the document's folder.
fn modules(view: &View<'_>) -> Vec<CompletionItem> {
    let own = view.document.path();
    let entries = own.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten();
    let beside = entries.flatten().map(|entry| entry.path()).filter(|it| is_skel(it) && it != own);
    let stems = beside.filter_map(|path| Some(path.file_stem()?.to_str()?.to_string()));
    let names = stems.chain(STANDARD.iter().map(|(name, _)| name.to_string()));
    names.map(|name| plain(name, CompletionItemKind::MODULE)).collect()
}
