//! Decides which contextual words of a file are keywords, before the grammar sees it.
//!
//! `if`, `when` and the others were once ordinary names, so a file that declares, binds or opens
//! one keeps it as a name. Such occurrences are disguised for the grammar, with the same length.

use skelgen_text::{Lexicon, Span};

const CONTEXTUAL: [&str; 5] = ["if", "then", "else", "when", "otherwise"];

/// A two-byte letter, which replaces the last two letters of a disguised word.
const DISGUISE: char = 'ǂ';

/// The characters that the grammar allows in a binder's symbol, besides those of names.
const SYMBOL_PARTS: &str = "!?&*@$^+-/~⊤⊥∀∃";

pub fn is_name_part(character: char) -> bool {
    match character {
        '_' | '\'' => true,
        'λ' => false,
        _ if character.is_ascii() => character.is_ascii_alphanumeric(),
        _ => character.is_alphanumeric() || pest::unicode::XID_CONTINUE(character),
    }
}

fn length_while(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.find(|character| !test(character)).unwrap_or(text.len())
}

/// The length of the binder's symbol, if any, at the start of `text`.
fn symbol_length(text: &str) -> usize {
    if !text.starts_with(|first| SYMBOL_PARTS.contains(first)) {
        return 0;
    }
    length_while(text, |part| SYMBOL_PARTS.contains(part) || is_name_part(part))
}

/// The length of an interpolated string's text, up to and including the `{` or `"` that ends it.
fn text_length(text: &str) -> usize {
    let mut bytes = text.bytes().enumerate().peekable();
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'\\' if bytes.next().is_some_and(|(_, next)| next == b'u') => drop(bytes.next()),
            b'{' if bytes.next_if(|(_, next)| *next == b'{').is_some() => {}
            b'{' | b'"' | b'\n' => return index + 1,
            _ => {}
        }
    }
    text.len()
}

/// The names, keywords and numbers of `code`, which has no comments, outside its literals.
pub fn words<'a>(code: &'a str, lexicon: &'a Lexicon) -> impl Iterator<Item = Span> + 'a {
    let (mut at, mut open_splices) = (0, 0_usize);
    std::iter::from_fn(move || {
        loop {
            at = code.len() - code[at..].trim_ascii_start().len();
            let first = code[at..].chars().next()?;
            let (start, rest) = (at, &code[at..]);
            let resumes_text = first == '}' && open_splices > 0;
            if is_name_part(first) {
                at += rest.bytes().take_while(u8::is_ascii_alphanumeric).count();
                at += length_while(&code[at..], is_name_part);
                let word = Span::new(start, at);
                if &code[word.range()] == "binder" {
                    at += length_while(&code[at..], char::is_whitespace);
                    at += symbol_length(&code[at..]);
                }
                return Some(word);
            } else if resumes_text || rest.starts_with("$\"") {
                at += if resumes_text { 1 } else { 2 };
                at += text_length(&code[at..]);
                open_splices -= usize::from(resumes_text);
                open_splices += usize::from(code[..at].ends_with('{'));
            } else if matches!(first, '=' | ';') {
                at += 1 + symbol_length(&rest[1..]);
            } else {
                at += (lexicon.literal)(rest).unwrap_or(first.len_utf8());
            }
        }
    })
}

/// Whether the word stands where no keyword can: each of them is followed by a term.
fn is_placed_as_name(code: &str, word: Span, previous: Option<Span>) -> bool {
    let follows_declarer = previous.is_some_and(|previous| {
        matches!(&code[previous.range()], "val" | "let" | "rec")
            && code[previous.end as usize..word.start as usize].trim().is_empty()
    });
    let rest = code[word.end as usize..].trim_start();
    follows_declarer
        || rest.starts_with([':', '=', ',', ')', ']', '|', '→'])
        || rest.starts_with("->")
}

/// The occurrences of contextual words in `code` that are names. `is_opened` says whether a word
/// is declared outside the text.
pub fn used_as_names(code: &str, lexicon: &Lexicon, is_opened: &dyn Fn(&str) -> bool) -> Vec<Span> {
    if !CONTEXTUAL.iter().any(|word| code.contains(word)) {
        return Vec::new();
    }
    let mut occurrences: Vec<(Span, bool)> = Vec::new();
    let mut previous = None;
    for word in words(code, lexicon) {
        // The grammar takes any word as a field, after a module or as a binder.
        let before = &code[..word.start as usize];
        let is_qualified = || before.ends_with(['.', '%']) || before.ends_with("::");
        if is_contextual(&code[word.range()]) && !is_qualified() {
            occurrences.push((word, is_placed_as_name(code, word, previous)));
        }
        previous = Some(word);
    }
    let is_bound = |wanted: &str| {
        occurrences.iter().any(|&(word, is_name)| is_name && &code[word.range()] == wanted)
    };
    let kept: Vec<&str> =
        CONTEXTUAL.into_iter().filter(|word| is_bound(word) || is_opened(word)).collect();
    // A keyword `if` claims its `then` and `else`, even in a file that has such names.
    let (mut awaited, mut names) = (Vec::new(), Vec::new());
    for (word, is_name) in occurrences {
        let text = &code[word.range()];
        if !is_name && awaited.last() == Some(&text) {
            awaited.pop();
        } else if kept.contains(&text) {
            names.push(word);
        } else if text == "if" {
            awaited.extend(["else", "then"]);
        }
    }
    names
}

/// `text` with the contextual words at `names` disguised.
pub fn disguised(text: &str, names: &[Span]) -> String {
    let mut result = String::with_capacity(text.len());
    for name in names {
        result.push_str(&text[result.len()..name.end as usize - DISGUISE.len_utf8()]);
        result.push(DISGUISE);
    }
    result.push_str(&text[result.len()..]);
    result
}

/// A name as the user wrote it.
pub fn undisguised(name: &str) -> &str {
    let stem = name.strip_suffix(DISGUISE);
    CONTEXTUAL.into_iter().find(|word| stem == Some(&word[..word.len() - 2])).unwrap_or(name)
}

/// The contextual word that is disguised at `offset` of `code`, with its span.
pub fn disguised_at(code: &str, offset: usize) -> Option<(&str, Span)> {
    let rest = code.get(offset..)?;
    let name = &rest[..length_while(rest, is_name_part)];
    let word = undisguised(name);
    (word != name).then(|| (word, Span::new(offset, offset + name.len())))
}

/// Whether `word` is a keyword only in files that do not use it as a name.
pub fn is_contextual(word: &str) -> bool {
    CONTEXTUAL.contains(&word)
}
