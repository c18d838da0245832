//! SAX text to pest's pairs.

use pest::iterators::Pair;
use skelgen_text::{Diagnostic, Lexicon, Scanned, Source, Span, stopped_at};

pub(super) use derived::Rule;

mod derived {
    #[derive(pest_derive::Parser)]
    #[grammar = "sax/sax.pest"]
    pub struct Grammar;
}

pub(super) type Node<'a> = Pair<'a, Rule>;
pub(super) type Built<T> = Result<T, Diagnostic>;

const LEXICON: Lexicon = Lexicon {
    line_comment: Some("//"),
    block_comment: Some(("/*", "*/")),
    // The slash of a downshift starts no comment.
    literal: |text| text.starts_with("\\/").then_some(2),
    ..Lexicon::PLAIN
};

const PHRASES: &[(Rule, &str)] = &[
    (Rule::process, "a process"),
    (Rule::last, "a message, `fwd` or call"),
    (Rule::ty, "a type"),
    (Rule::file, "a statement (`type`, `let`, `prc`, `assuming` or `exec`)"),
    (Rule::channel, "a channel"),
    (Rule::name, "a name"),
];

pub(super) fn scan(source: &Source) -> Built<Scanned> {
    Scanned::new(source, &LEXICON)
}

pub(super) fn parse(scanned: &Scanned) -> Built<Node<'_>> {
    scanned.parse::<derived::Grammar, _>(Rule::file, PHRASES).map_err(|error| {
        let (text, at) = (scanned.text(), stopped_at(&error));
        glued_polarity(text, at).unwrap_or_else(|| advised(error, text, at))
    })
}

/// Adds advice on a mode within a type.
fn advised(error: Diagnostic, text: &str, at: usize) -> Diagnostic {
    // Not their initials, which are common names.
    const MODES: &str = "lin linear aff affine mul multicast rep replicable";
    let is_name_part = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '\'');
    let (before, rest) = text.split_at(at);
    let last_word = before.trim_end().rsplit(|c| !is_name_part(c)).next();
    if MODES.split(' ').any(|mode| Some(mode) == last_word)
        && rest.starts_with(|c| is_name_part(c) || "+&(".contains(c))
    {
        return error.help("a mode may stand only at the very start of a type, or in a shift");
    }
    error
}

/// The error for a `-` that was meant as a polarity, but forms one token with its neighbour.
fn glued_polarity(text: &str, at: usize) -> Option<Diagnostic> {
    let rest = text.get(at..)?;
    let is_name = |text: &str| text.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let (token, help) = match rest.split_at_checked(2)? {
        ("<-", after) if is_name(after) => ("<-", "for a polarity, write `< -`"),
        ("-o", _) => ("-o", "for a polarity, write `- o`"),
        _ => return None,
    };
    let message = format!("did not expect `{token}` here, which is one token");
    Some(Diagnostic::error(Span::new(at, at + 2), message).help(help))
}
