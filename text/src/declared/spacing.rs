//! Decides where the printer puts spaces, and where it may break a line.

use super::grammar::Phrase;
use super::variants::{Piece, Spacing, Variant};

/// When a gap becomes a line end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Break {
    #[default]
    Never,
    /// If what follows, up to the next gap of the phrase, does not fit on the line.
    AsNeeded,
    /// If the whole phrase does not fit on the line.
    WithPhrase,
    Always,
}

/// What stands between two symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gap {
    pub has_space: bool,
    pub breaks: Break,
    pub indent: Indent,
}

/// Where a new line starts, given the line on which its phrase does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Indent {
    /// At the same margin.
    Same,
    /// At the same margin if the phrase starts its line, and otherwise further in.
    #[default]
    Aligned,
    /// Further in.
    Deeper,
}

impl Gap {
    const NONE: Self = Self { has_space: false, breaks: Break::Never, indent: Indent::Aligned };
    const SPACE: Self = Self { has_space: true, ..Self::NONE };
    const ALIGNED: Self = Self { breaks: Break::WithPhrase, ..Self::SPACE };
    const HANGING: Self = Self { has_space: true, breaks: Break::AsNeeded, indent: Indent::Deeper };

    fn as_asked(self, spacing: Spacing) -> Self {
        match spacing {
            Spacing::Usual => self,
            Spacing::Glued => Self::NONE,
            Spacing::Space => Self { has_space: true, ..self },
            Spacing::NewLine => Self { has_space: true, breaks: Break::Always, ..self },
        }
    }
}

const OPENERS: [&str; 5] = ["(", "[", "{", "⟨", "⟦"];
const CLOSERS: [&str; 5] = [")", "]", "}", "⟩", "⟧"];

fn is_keyword(word: &str) -> bool {
    word.ends_with(|last: char| last.is_ascii_alphanumeric())
}

/// The gap before each piece of a variant of a template of `sort`.
pub fn of_template(variant: &Variant<'_>, sort: usize, groups_left: bool) -> Vec<Gap> {
    let pieces: Vec<Piece<'_>> = variant.pieces.iter().map(|(_, piece)| *piece).collect();
    let word = |index: usize| match pieces.get(index) {
        Some(Piece::Word(word)) => *word,
        _ => "",
    };
    let is_own =
        |index: usize| matches!(pieces[index], Piece::Phrase(Phrase::Sort(own)) if own == sort);
    let is_token = |index: usize| matches!(pieces[index], Piece::Phrase(Phrase::Token(_)));
    let is_list = |index: usize| matches!(pieces[index], Piece::List(_));
    // Angle brackets are brackets where a template has both.
    let has = |wanted: &str| (0..pieces.len()).any(|index| word(index) == wanted);
    let has_angles = has("<") && has(">");
    let opens = |word: &str| OPENERS.contains(&word) || has_angles && word == "<";
    let closes = |word: &str| CLOSERS.contains(&word) || has_angles && word == ">";
    let usual = |index: usize| {
        let (before, after) = (word(index - 1), word(index));
        let is_last = index + 1 == pieces.len();
        let bracketed = |has_space: bool, is_block: bool, indent: Indent| Gap {
            has_space,
            breaks: if has_space || is_block { Break::WithPhrase } else { Break::Never },
            indent,
        };
        match (before, after) {
            _ if opens(before) && closes(after) => Gap::NONE,
            _ if opens(before) => bracketed(before == "{", is_list(index), Indent::Deeper),
            _ if closes(after) => bracketed(after == "}", is_list(index - 1), Indent::Same),
            (_, "," | ";" | ".") => Gap::NONE,
            ("", _) if opens(after) && after != "{" => Gap::NONE,
            (".", "") if is_token(index) || word(0).is_empty() => Gap::NONE,
            (_, "") if index == 1 && !before.is_empty() && !is_keyword(before) => Gap::NONE,
            (";" | "in", "") if is_last => Gap::ALIGNED,
            (_, "") if is_last && is_own(0) && is_own(index) && !groups_left => {
                Gap { indent: Indent::Aligned, ..Gap::HANGING }
            }
            (_, "") if !is_token(index) => Gap::HANGING,
            ("", _) if is_keyword(after) && after != "in" && index > 1 && !is_token(index - 1) => {
                Gap::ALIGNED
            }
            _ => Gap::SPACE,
        }
    };
    let gap = |(index, (asked, _)): (usize, &(Spacing, _))| match index {
        0 => Gap::NONE,
        _ => usual(index).as_asked(*asked),
    };
    variant.pieces.iter().enumerate().map(gap).collect()
}

/// The gap before each word of a separator, and before the element that follows it.
pub fn of_separator(separator: &Variant<'_>) -> Vec<Gap> {
    let ends_line = matches!(separator.pieces[..], [] | [(_, Piece::Word("," | ";"))]);
    let (first, last) =
        if ends_line { (Gap::NONE, Gap::ALIGNED) } else { (Gap::ALIGNED, Gap::SPACE) };
    let before_words = separator.pieces.iter().enumerate();
    before_words
        .map(|(index, (asked, _))| if index == 0 { first } else { Gap::SPACE }.as_asked(*asked))
        .chain([last.as_asked(separator.after)])
        .collect()
}
