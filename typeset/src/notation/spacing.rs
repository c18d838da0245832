//! Puts the spaces between the words and phrases of a template.

use skelgen_text::declared::Item;

use crate::page::formula::{Font, Formula, Link, Space, gap, group, linked, space};

pub enum Piece<T> {
    Word(String),
    Phrase(T),
    /// The template asks for a space here, or for none.
    Spaced(bool),
}

/// Adds the pieces of an item that has no variable.
pub fn push_words<T>(item: &Item, pieces: &mut Vec<Piece<T>>) {
    match item {
        Item::Glue => pieces.push(Piece::Spaced(false)),
        Item::Optional(items) => items.iter().for_each(|item| push_words(item, pieces)),
        Item::Word(spellings) => {
            for (index, word) in spellings[0].split(char::is_whitespace).enumerate() {
                pieces.extend((index > 0).then_some(Piece::Spaced(true)));
                pieces.extend((!word.is_empty()).then(|| Piece::Word(word.into())));
            }
        }
        Item::Part(..) | Item::List(..) => {}
    }
}

/// A word of a program. Its punctuation and its signs beyond ASCII are those of mathematics.
pub fn word(text: &str, link: Option<Link>) -> Formula {
    let is_sign = matches!(text, "(" | ")" | "[" | "]" | "{" | "}" | "," | "." | ":" | ";")
        || (!text.is_ascii() && text.chars().count() == 1);
    linked(if is_sign { Font::Symbol } else { Font::Code }, text, link)
}

pub fn joined(pieces: Vec<Piece<Formula>>, link: Option<Link>) -> Formula {
    let has = |wanted: &str| {
        pieces.iter().any(|piece| matches!(piece, Piece::Word(word) if word == wanted))
    };
    let has_angles = has("<") && has(">");
    let opens = |word: &str| ["(", "[", "⟨", "⟦"].contains(&word) || (has_angles && word == "<");
    let closes = |word: &str| [")", "]", "⟩", "⟧"].contains(&word) || (has_angles && word == ">");
    let is_keyword = |word: &str| word.ends_with(|last: char| last.is_ascii_alphanumeric());
    let starts_with_word = matches!(pieces.first(), Some(Piece::Word(_)));
    let (mut parts, mut asked, mut before) = (Vec::new(), None, String::new());
    for piece in pieces {
        let (text, formula) = match piece {
            Piece::Spaced(has_space) => {
                asked = asked.max(Some(has_space));
                continue;
            }
            Piece::Word(text) => (text.clone(), word(&text, link)),
            Piece::Phrase(formula) => (String::new(), formula),
        };
        let is_second = parts.len() == 2;
        parts.push(match (asked.take(), before.as_str(), text.as_str()) {
            _ if parts.is_empty() => space(Space::None),
            (Some(false), ..) => space(Space::None),
            (Some(true), ..) => gap(Space::Word),
            (_, _, "," | ";" | ".") => space(Space::None),
            (_, left, right) if opens(left) || closes(right) => space(Space::None),
            (_, "", right) if opens(right) => space(Space::None),
            (_, ".", "") if !starts_with_word => space(Space::None),
            (_, left, "") if is_second && !left.is_empty() && !is_keyword(left) && left != "{" => {
                space(Space::None)
            }
            (_, "," | "." | "{", _) | (_, _, "}") => gap(Space::Thin),
            (_, left, right) if is_keyword(left) || is_keyword(right) || left == ";" => {
                gap(Space::Word)
            }
            (_, "", "") => gap(Space::Thick),
            (_, "", _) => space(Space::Medium),
            _ => gap(Space::Medium),
        });
        parts.push(formula);
        before = text;
    }
    group(parts)
}
