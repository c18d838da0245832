//! Advice for the syntax errors that the layout rule, the channel operations and later versions
//! of FreeST invite.

use skelgen_runtime::Span;
use skelgen_text::{Diagnostic, stopped_at};

/// Recognises FreeST 3 by its signatures, which have one colon where this dialect's have two.
pub fn later_dialect(text: &str) -> Option<Diagnostic> {
    let (mut single, mut offset) = (None, 0);
    for line in text.split_inclusive('\n') {
        if line.starts_with(char::is_lowercase) {
            let after = line.trim_start_matches(is_name_part).trim_start();
            if after.starts_with("::") {
                return None;
            }
            let colon = offset + line.len() - after.len();
            single = single.or(after.starts_with(':').then(|| Span::new(colon, colon + 1)));
        }
        offset += line.len();
    }
    let message = "this is the syntax of FreeST 3, which is not read yet";
    let help = "in the dialect of the 2018 thesis a signature is `f :: T`, a type argument is \
                `f[T]`, arms have no braces, and a program begins at `start`";
    single.map(|at| Diagnostic::error(at, message).help(help))
}

/// Adds advice to a syntax error in `text`, if it is a known mistake.
pub fn advised(error: Diagnostic, text: &str) -> Diagnostic {
    let (before, rest) = text.split_at(stopped_at(&error));
    if let Some(advice) = unfinished_operation(before, rest) {
        return error.help(advice);
    }
    let last_word = before.split_whitespace().next_back().unwrap_or_default();
    let later = |what: &str| format!("that is the syntax of FreeST 3; in this dialect {what}");
    let is_indented = |line: &str| line.chars().next().is_none_or(char::is_whitespace);
    let advice = match (last_word, rest.chars().next()) {
        _ if error.help.is_some() => return error,
        ("of" | "with", Some('{')) => later("arms have neither braces nor commas"),
        ("let", Some('(')) => later("a pair is bound as in `let x, y = ...`"),
        (_, Some('@')) => later("a type argument is written `f[T]`"),
        (_, Some('\\')) => later("there are no lambdas"),
        (_, Some('_')) => "there are no wildcards; give the variable a name".into(),
        (_, Some(_)) if before.ends_with('\n') => {
            "a token in column 1 starts a declaration; indent the lines that continue one".into()
        }
        _ if before.trim_start().contains('\n') && before.lines().all(is_indented) => {
            "a declaration starts in column 1; an indented line continues the one before".into()
        }
        _ => return error,
    };
    error.help(advice)
}

/// What a `send`, `receive` or `select` lacks, if `before` ends in the middle of one.
fn unfinished_operation(before: &str, rest: &str) -> Option<String> {
    let (earlier, last) = last_atom(before)?;
    let (operation, missing) = match (last_atom(earlier).map(|(_, word)| word), last) {
        (_, "send") => ("send VALUE CHANNEL", "its value and its channel"),
        (_, "select") => ("select LABEL CHANNEL", "its label and its channel"),
        (_, "receive") => ("receive CHANNEL", "its channel"),
        (Some("send"), _) => ("send VALUE CHANNEL", "its channel"),
        (Some("select"), _) => ("select LABEL CHANNEL", "its channel"),
        _ => return None,
    };
    let keyword = operation.split(' ').next()?;
    if last == "send" && rest.starts_with('-') {
        return Some("a negative value needs parentheses, as in `send (-1) c`".into());
    }
    Some(format!(
        "this `{keyword}` lacks {missing}: it is no function, so it must be written whole, as in \
         `{operation}`, with parentheses around any part of several words"
    ))
}

/// Splits `text` before the word or the parenthesised group that ends it.
fn last_atom(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_end();
    let start = if text.ends_with(')') {
        let mut depth = 0;
        text.rfind(|c| {
            depth += i32::from(c == ')') - i32::from(c == '(');
            depth == 0
        })?
    } else {
        text.trim_end_matches(is_name_part).len()
    };
    (start < text.len()).then(|| text.split_at(start))
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'')
}
