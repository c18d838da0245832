//! Keeps names that look alike from meaning different things.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_text::{Diagnostic, Span};
use unicode_normalization::UnicodeNormalization;

/// The one spelling of a name. Accents are composed, and variant forms of a letter (`ϕ`, the micro
/// sign, ligatures) become the letter. Subscripts and fonts, as in `τ₁` and `𝒜`, stay distinct.
pub fn normalised(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return name.into();
    }
    let mut plain = String::new();
    for character in name.chars() {
        match character {
            'µ' | '\u{370}'..='\u{3ff}' | '\u{fb00}'..='\u{ffff}' => {
                plain.extend(character.nfkc())
            }
            _ => plain.push(character),
        }
    }
    plain.nfc().collect::<String>().into()
}

/// What a name looks like, by Unicode's table of confusable characters. That table also pairs `α`
/// with `a` and `σ` with `o`, which readers of semantics tell apart, so small Greek letters other
/// than omicron count as themselves.
fn appearance(name: &str) -> String {
    let mut result = String::new();
    for character in name.chars() {
        match character {
            'α'..='ω' if character != 'ο' => result.push(character),
            _ => result.extend(unicode_security::skeleton(character.encode_utf8(&mut [0; 4]))),
        }
    }
    result
}

/// An error for each name among `words` of `code` that differs from an earlier one but looks like it.
pub fn lookalikes(code: &str, words: impl Iterator<Item = Span>) -> Vec<Diagnostic> {
    if code.is_ascii() {
        return Vec::new();
    }
    let mut seen: FxHashMap<String, Vec<(Cow<'_, str>, Span)>> = FxHashMap::default();
    let (mut spellings, mut errors) = (FxHashSet::default(), Vec::new());
    for span in words.filter(|span| spellings.insert(&code[span.range()])) {
        let name = normalised(&code[span.range()]);
        let alike = match seen.entry(appearance(&name)) {
            Entry::Occupied(alike) if alike.get().iter().any(|(other, _)| *other == name) => {
                continue;
            }
            entry => entry.or_default(),
        };
        // Two ASCII names, such as `l` and `I`, have always been allowed.
        if let Some((other, at)) =
            alike.iter().find(|(other, _)| !(other.is_ascii() && name.is_ascii()))
        {
            errors.push(
                Diagnostic::error(
                    span,
                    format!("`{name}` looks like `{other}`, but is another name"),
                )
                .note(*at, format!("this one is spelt `{}`", other.escape_default()))
                .help(format!("respell `{}`, or rename one of them", name.escape_default())),
            );
        }
        if errors.len() > 10 {
            break;
        }
        alike.push((name, span));
    }
    errors
}
