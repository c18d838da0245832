//! Colours each token of a document, and each name by what it means.

use skelgen_driver::editor::Colour;
use skelgen_skel::editor::{Kind, Lexeme, lexemes};
use skelgen_text::Span;

use crate::completion::keywords;
use crate::view::View;

/// Symbols that only group or separate, and are left plain.
const PUNCTUATION: [&str; 9] = ["(", ")", "[", "]", "{", "}", ",", ":", "."];

fn of_name(kind: Kind) -> Colour {
    match kind {
        Kind::Module | Kind::Language => Colour::Module,
        Kind::Type | Kind::Phrase | Kind::Binding => Colour::Type,
        Kind::TypeParameter => Colour::TypeParameter,
        Kind::Constructor => Colour::Constructor,
        Kind::Field => Colour::Field,
        Kind::Function | Kind::Rule => Colour::Function,
        Kind::Constant | Kind::Variable => Colour::Variable,
    }
}

pub fn of(view: &View<'_>) -> Vec<(Span, Colour)> {
    let mut mentions = view.analysis.mentions(view.file).iter().peekable();
    let coloured = |(span, lexeme): (Span, Lexeme)| {
        while mentions.next_if(|(mention, _)| mention.end <= span.start).is_some() {}
        let mention = mentions.peek().filter(|(mention, _)| mention.start <= span.start);
        let written = &view.text()[span.range()];
        let colour = match (lexeme, mention) {
            (Lexeme::Comment, _) => Colour::Comment,
            (_, Some((_, symbol))) => of_name(view.analysis.about(*symbol).kind),
            (Lexeme::Text | Lexeme::Quote, _) => Colour::Text,
            (Lexeme::Number, _) => Colour::Number,
            (Lexeme::Word, _) => keywords().any(|it| it == written).then_some(Colour::Keyword)?,
            (Lexeme::Symbol, _) => (!PUNCTUATION.contains(&written)).then_some(Colour::Operator)?,
        };
        Some((span, colour))
    };
    lexemes(view.text()).into_iter().filter_map(coloured).collect()
}
