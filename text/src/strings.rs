//! String literals, as Skel and declared syntaxes write them.

use crate::{Diagnostic, Span};

/// The value of the literal `text`, which starts with a double quote and stands at `span`.
pub fn unquote(text: &str, span: Span) -> Result<String, Diagnostic> {
    match unescaped(&mut text[1..].chars(), span, &[])? {
        (value, true) => Ok(value),
        (_, false) => Err(Diagnostic::error(span, "this string is not closed on its line")),
    }
}

/// The text of the string at `span`, from after its opening quote, and whether a quote closed it.
/// Each of `doubled` is written twice.
pub fn unescaped(
    characters: &mut std::str::Chars<'_>,
    span: Span,
    doubled: &[char],
) -> Result<(String, bool), Diagnostic> {
    let mut value = String::new();
    loop {
        value.push(match characters.next() {
            None => return Ok((value, false)),
            Some('"') => return Ok((value, true)),
            Some('\\') => escape(characters).ok_or_else(|| {
                Diagnostic::error(span, "this string has an unknown escape")
                    .help(r#"the escapes are \n, \r, \t, \0, \", \\ and \u{HEX}"#)
            })?,
            Some(first) if doubled.contains(&first) => characters.next().unwrap_or(first),
            Some(character) => character,
        });
    }
}

fn escape(characters: &mut std::str::Chars<'_>) -> Option<char> {
    Some(match characters.next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        'u' => {
            let (digits, rest) = characters.as_str().strip_prefix('{')?.split_once('}')?;
            *characters = rest.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
        }
        same @ ('"' | '\\' | '\'') => same,
        _ => return None,
    })
}
