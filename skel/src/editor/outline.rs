//! Lists the declarations of a file, with their constructors, fields and rules.

use skelgen_text::Span;

use super::facts::{Item, Kind};
use crate::modules::Module;
use crate::syntax::ast::{Ident, Member, TypeBody, TypeKind};
use crate::syntax::lexemes::{Lexeme, lexemes};
use crate::syntax::recovery::DECLARERS;

fn item(name: &Ident, kind: Kind, parts: Vec<Item>) -> Item {
    let span = name.span;
    Item { name: name.text.clone(), kind, span, name_span: span, heading: span, parts }
}

/// `rules` has the file's labels with their places, in order.
pub fn outline(Module { file, syntax, .. }: &Module, rules: &[(String, Span)]) -> Vec<Item> {
    // Each item, with where its body starts if it is a value that has one.
    let mut items: Vec<(Item, Option<u32>)> = Vec::new();
    for declaration in &syntax.types {
        let all = |members: &[Member], kind| {
            members.iter().map(|member| item(&member.name, kind, Vec::new())).collect()
        };
        let parts = match &declaration.body {
            TypeBody::Variant(constructors) => all(constructors, Kind::Constructor),
            TypeBody::Record(fields) => all(fields, Kind::Field),
            TypeBody::Unspecified | TypeBody::Alias(_) => Vec::new(),
        };
        items.push((item(&declaration.name, Kind::Type, parts), None));
    }
    for value in &syntax.values {
        let is_constant =
            value.parameters.is_empty() && !matches!(value.result.kind, TypeKind::Arrow(..));
        let kind = if is_constant { Kind::Constant } else { Kind::Function };
        let body = value.body.as_ref().map(|body| body.span.start);
        items.push((item(&value.name, kind, Vec::new()), body));
    }
    let others = (syntax.sorts.iter().map(|it| (&it.name, Kind::Phrase)))
        .chain(syntax.tokens.iter().map(|it| (&it.name, Kind::Phrase)))
        .chain(syntax.bindings.iter().map(|it| (&it.ty.name, Kind::Binding)))
        .chain(syntax.contexts.iter().map(|it| (&it.name, Kind::Type)))
        .chain(syntax.languages.iter().map(|it| (&it.name, Kind::Language)));
    items.extend(others.map(|(name, kind)| (item(name, kind, Vec::new()), None)));
    items.sort_by_key(|(item, _)| item.name_span);

    let text = file.source.text();
    let is_code = |(span, lexeme): (Span, Lexeme)| (lexeme != Lexeme::Comment).then_some(span);
    let tokens: Vec<Span> = lexemes(text).into_iter().filter_map(is_code).collect();
    let word = |token: &Span| &text[token.range()];
    // The tree has no span for most declarations, so each runs from its keyword to the next one.
    let keyword = |(item, _): &(Item, _)| {
        let before = &tokens[..tokens.partition_point(|it| it.start < item.name_span.start)];
        let is_default = before.last().is_some_and(|last| word(last) == "default");
        before.len().saturating_sub(1 + usize::from(is_default))
    };
    let starts: Vec<usize> = items.iter().map(keyword).chain([tokens.len()]).collect();
    for ((item, body), bounds) in items.iter_mut().zip(starts.windows(2)) {
        let [first, rest @ ..] = &tokens[bounds[0]..bounds[1]] else { continue };
        let own = &rest[..rest.iter().take_while(|it| !DECLARERS.contains(&word(it))).count()];
        item.span = first.to(*own.last().unwrap_or(&item.name_span));
        let is =
            body.and_then(|body| own.iter().rposition(|it| it.start < body && word(it) == "="));
        item.heading = is.and_then(|is| own[..is].last()).map_or(item.span, |last| first.to(*last));
        let inside = &rules[rules.partition_point(|(_, rule)| rule.start < item.span.start)..];
        for (label, rule) in inside.iter().take_while(|(_, rule)| rule.start < item.span.end) {
            let span = Span { end: rule.end.min(item.span.end), ..*rule };
            let start = Ident { text: label.clone(), span: Span { end: span.start, ..span } };
            item.parts.push(Item { span, ..self::item(&start, Kind::Rule, Vec::new()) });
        }
    }
    items.into_iter().map(|(item, _)| item).collect()
}
