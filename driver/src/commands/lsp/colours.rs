//! Colours a program by its declared syntax, and encodes colours as semantic tokens.

use std::collections::HashSet;

use skelgen_text::Span;
use skelgen_text::declared::{Grammar, Item, Syntax, Token, TokenKind};

use crate::editor::{Colour, Document};

/// Symbols that only group or separate, and are left plain.
const PUNCTUATION: [&str; 8] = ["(", ")", "[", "]", "{", "}", ",", ";"];

fn add_words<'a>(items: &'a [Item], words: &mut HashSet<&'a str>) {
    for item in items {
        match item {
            Item::Word(spellings) => {
                words.extend(spellings.iter().flat_map(|it| it.split_whitespace()));
            }
            Item::List(_, list) => add_words(&list.separator, words),
            Item::Optional(inner) => add_words(inner, words),
            Item::Glue | Item::Part(..) => {}
        }
    }
}

/// The keywords and symbols of a grammar.
fn words(grammar: &Grammar) -> HashSet<&str> {
    let mut words = grammar.reserved.iter().map(String::as_str).collect();
    let templates = grammar.sorts.iter().flat_map(|sort| &sort.templates);
    templates.for_each(|template| add_words(&template.items, &mut words));
    words
}

fn of_token(token: &Token, text: &str) -> Colour {
    match (&token.kind, token.name.as_str()) {
        (TokenKind::Number(_), _) => Colour::Number,
        (TokenKind::Quoted, _) => Colour::Text,
        (_, "identifier" | "lower") => Colour::Variable,
        (_, "upper") => Colour::Type,
        _ if text.starts_with('"') => Colour::Text,
        _ if text.starts_with(|first: char| first.is_ascii_digit()) => Colour::Number,
        _ => Colour::Constructor,
    }
}

/// The colours of any text, whether or not it parses.
pub fn of_program(syntax: &Syntax, text: &str) -> Vec<(Span, Colour)> {
    let (grammar, words) = (syntax.grammar(), words(syntax.grammar()));
    let (mut colours, mut last_end) = (Vec::new(), 0);
    for (span, token) in syntax.tokens(text) {
        colours.push((Span { start: last_end, end: span.start }, Colour::Comment));
        last_end = span.end;
        let written = &text[span.range()];
        let colour = match token {
            Some(token) => of_token(&grammar.tokens[token], written),
            None if PUNCTUATION.contains(&written) => continue,
            None if words.contains(written) && written.contains(char::is_alphabetic) => {
                Colour::Keyword
            }
            None if words.contains(written) => Colour::Operator,
            // A comment that is never closed is one invalid token.
            None if grammar.comments.iter().any(|it| written.starts_with(&it.opener)) => {
                Colour::Comment
            }
            None => continue,
        };
        colours.push((span, colour));
    }
    colours.push((Span::new(last_end as usize, text.len()), Colour::Comment));
    colours
}

/// The protocol's five numbers for each token. A span is cut into its lines, without the white space
/// around them, since not every editor takes a token of several.
pub fn encoded(document: &Document, colours: &[(Span, Colour)]) -> Vec<u32> {
    let (mut numbers, mut last) = (Vec::new(), (0, 0));
    for (span, colour) in colours {
        let mut at = span.start as usize;
        for piece in document.source().text()[span.range()].split_inclusive('\n') {
            let start = at + piece.len() - piece.trim_start().len();
            at += piece.len();
            if piece.trim().is_empty() {
                continue;
            }
            let [(line, column), (_, end)] =
                document.range(Span::new(start, start + piece.trim().len()));
            let step = if line == last.0 { column - last.1 } else { column };
            numbers.extend([line - last.0, step, end - column, *colour as u32, 0]);
            last = (line, column);
        }
    }
    numbers
}
