//! Words a syntax error for the user: what was expected, and what stood there.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use pest::{Parser, RuleType};

use super::lexicon::is_word_part;
use super::{Diagnostic, Lexicon, Span};

/// Collecting expected tokens is slow, so past this offset an error says only what it found.
const MAX_DETAILED_BYTES: usize = 1 << 20;
const MOST_LISTED: usize = 10;

/// Characters that get into a file when it is pasted from a paper, and what was meant.
const LOOKALIKES: &[(&str, &str, &str)] = &[
    ("‘’‚‛′´", "a typographic single quote", "`'`"),
    ("“”„‟″«»", "a typographic double quote", "`\"`"),
    ("–", "an en dash", "`-`"),
    ("—", "an em dash", "`-` or `--`"),
    ("−", "a typographic minus sign", "`-`"),
    ("‐‑‒", "a typographic hyphen", "`-`"),
    ("…", "an ellipsis", "what it stands for"),
    ("∗×⊗", "a typographic product sign", "`*`"),
    ("⊕", "a circled plus", "`+`"),
    ("⊸", "a lollipop", "`-o`"),
    ("→", "an arrow", "`->`"),
    ("←", "an arrow", "`<-`"),
    ("⇒", "a double arrow", "`=>`"),
    ("⟨〈‹", "an angle bracket", "`<`"),
    ("⟩〉›", "an angle bracket", "`>`"),
    ("ﬀﬁﬂﬃﬄ", "a ligature", "its letters"),
    ("\u{200b}\u{200c}\u{200d}\u{2060}\u{ad}", "an invisible character", "nothing there"),
];

/// The place where parsing got no further, and what would have fitted there.
pub(super) struct Mismatch {
    offset: usize,
    expected: Vec<String>,
    /// Whether a name would have fitted, so that a word which did not must be reserved.
    admits_name: bool,
}

/// How far a rule has got in a text that it does not fit, and the tokens that it tried there, as
/// pest writes them.
pub type Attempts = (usize, BTreeSet<String>);

/// The attempts of a pest parser, unless `text` fits.
pub(super) fn attempts<P: Parser<R>, R: RuleType>(rule: R, text: &str) -> Option<Attempts> {
    static DETAIL_SWITCH: Mutex<()> = Mutex::new(());
    let _only_user = DETAIL_SWITCH.lock().unwrap_or_else(PoisonError::into_inner);
    pest::set_error_detail(true);
    let parsed = P::parse(rule, text);
    pest::set_error_detail(false);
    let attempts = parsed.err()?.parse_attempts()?;
    let tokens = attempts.expected_tokens().into_iter().map(|token| token.to_string());
    Some((attempts.max_position, tokens.collect()))
}

/// A range of white space is shown with `..` between its ends.
fn is_space(token: &str) -> bool {
    token.trim().is_empty() || token != ".." && token.trim() == ".."
}

fn in_words(token: &str) -> String {
    match token {
        "a..z" | "_" | "BUILTIN_RULE" => "a name".into(),
        "A..Z" => "a capitalised name".into(),
        "0..9" | "1..9" => "a number".into(),
        "\"" => "a string".into(),
        _ => format!("`{token}`"),
    }
}

/// The error for a character that was pasted in place of a plain one, if `found` is such.
pub(super) fn lookalike(span: Span, found: &str, expected: &[String]) -> Option<Diagnostic> {
    let character = found.chars().next()?;
    let (_, name, meant) = LOOKALIKES.iter().find(|(all, ..)| all.contains(character))?;
    let message = format!("found `{found}`, {name} (U+{:04X})", u32::from(character));
    (!matches!(character, '→' | '←') || expected.iter().any(|token| token == meant))
        .then(|| Diagnostic::error(span, message).help(format!("write {meant}")))
}

/// Says what was expected and what was found, which is empty at the end of the text.
pub(super) fn mismatch(expected: &[String], found: &str) -> String {
    let described = match found.chars().next() {
        None => "the end of the text".into(),
        Some(character) if character.is_control() => {
            format!("the control character U+{:04X}", u32::from(character))
        }
        Some(_) => format!("`{found}`"),
    };
    match expected {
        [only] => format!("expected {only}, found {described}"),
        [most @ .., last] if most.len() < MOST_LISTED => {
            format!("expected {} or {last}, found {described}", most.join(", "))
        }
        _ => format!("did not expect {described} here"),
    }
}

impl Mismatch {
    /// `rough` is about where the error is, such as the start of the last rule tried.
    pub(super) fn find<R: Copy>(
        text: &str,
        rough: usize,
        rule: R,
        phrases: &[(R, &str)],
        try_rule: &dyn Fn(R, &str) -> Option<Attempts>,
    ) -> Self {
        let attempts = |rule: R, text: &str| {
            let (reached, mut tokens) = try_rule(rule, text)?;
            tokens.retain(|token| !is_space(token));
            Some((reached, tokens))
        };
        let detailed = (rough <= MAX_DETAILED_BYTES).then(|| attempts(rule, text));
        let Some((furthest, _)) = detailed.flatten() else {
            return Self { offset: rough, expected: Vec::new(), admits_name: false };
        };
        // What fits at a place is what is tried on a character that fits nothing.
        let fitting = |offset: usize| {
            let (reached, tokens) = attempts(rule, &format!("{} \u{1}", &text[..offset]))?;
            (reached == offset + 1).then_some((offset, tokens))
        };
        // A keyword may have matched the start of a longer word, or been ruled out as a name:
        // then the whole word is to blame.
        let word_start = text[..furthest].trim_end_matches(is_word_part).len();
        let first_guess =
            if text[furthest..].starts_with(is_word_part) { word_start } else { furthest };
        let (offset, mut tokens) = fitting(first_guess)
            .or_else(|| fitting(word_start))
            .unwrap_or((first_guess, BTreeSet::new()));
        // Tried in the very place, since a layout rule may be what keeps a word out.
        let renamed =
            format!("{}name \u{1}", &text[..text.len() - text[offset..].trim_start().len()]);
        let admits_name =
            attempts(rule, &renamed).is_some_and(|(reached, _)| reached + 1 == renamed.len());
        let mut expected = Vec::new();
        for &(phrase, words) in phrases {
            let starters = attempts(phrase, "\u{1}").unwrap_or_default().1;
            if !starters.is_empty() && starters.is_subset(&tokens) {
                tokens.retain(|token| !starters.contains(token));
                expected.push(words.to_string());
            }
        }
        if tokens.contains("a..z") {
            tokens.retain(|token| token != "A..Z");
        }
        // Other spellings of an operator, such as `→`, add nothing.
        let words = tokens.iter().filter(|token| token.is_ascii()).map(|token| in_words(token));
        expected.splice(0..0, words.collect::<BTreeSet<_>>());
        Self { offset, expected, admits_name }
    }

    pub(super) fn explain(&self, text: &str, lexicon: &Lexicon) -> Diagnostic {
        let rest = text[self.offset..].trim_start();
        let start = if rest.is_empty() { text.trim_end().len() } else { text.len() - rest.len() };
        let word = rest.find(|c| !is_word_part(c)).unwrap_or(rest.len());
        let found = &rest[..if word > 0 { word.min(40) } else { rest.ceil_char_boundary(1) }];
        let span = Span::new(start, start + found.len());
        let first = found.chars().next();
        if let Some(error) = lookalike(span, found, &self.expected) {
            return error;
        }
        let message = mismatch(&self.expected, found);
        match lexicon.unclosed_at(text, start) {
            Some((opener, closer)) if self.could_close(closer, found) => {
                let unclosed =
                    format!("this `{}` has no matching `{closer}`", &text[opener.range()]);
                Diagnostic::error(opener, unclosed).note(span, message)
            }
            _ if self.admits_name && first.is_some_and(|letter| letter.is_ascii_lowercase()) => {
                Diagnostic::error(span, message)
                    .help(format!("`{found}` is a reserved word, so it cannot be a name"))
            }
            _ => Diagnostic::error(span, message),
        }
    }

    fn could_close(&self, closer: &str, found: &str) -> bool {
        found.is_empty() || self.expected.is_empty() || self.expected.contains(&in_words(closer))
    }
}
