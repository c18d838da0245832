//! Names and integers, as OCaml's S-expression library spells them.

use std::fmt::{self, Write};
use std::num::IntErrorKind;

/// The length of the quoted atom that starts `text`, if it is closed.
pub fn quoted_length(text: &str) -> Option<usize> {
    let mut rest = text.strip_prefix('"')?.bytes().enumerate();
    while let Some((index, byte)) = rest.next() {
        match byte {
            b'"' => return Some(index + 2),
            b'\\' => drop(rest.next()),
            _ => {}
        }
    }
    None
}

/// The name that stands between two quotes.
pub fn unescape(text: &str) -> String {
    let (mut name, mut rest) = (Vec::new(), text);
    while let Some((before, after)) = rest.split_once('\\') {
        name.extend(before.bytes());
        let code = |digits: Option<&str>, radix| {
            let digits = digits.filter(|digits| !digits.starts_with('+'))?;
            Some((Some(u8::from_str_radix(digits, radix).ok()?), 3))
        };
        let escape = match after.bytes().next() {
            Some(byte @ (b'\\' | b'"' | b'\'')) => Some((Some(byte), 1)),
            Some(b'n') => Some((Some(b'\n'), 1)),
            Some(b't') => Some((Some(b'\t'), 1)),
            Some(b'r') => Some((Some(b'\r'), 1)),
            Some(b'b') => Some((Some(8), 1)),
            Some(b'x') => code(after.get(1..3), 16),
            Some(b'\n') => {
                Some((None, after.len() - after[1..].trim_start_matches([' ', '\t']).len()))
            }
            _ => code(after.get(..3), 10),
        };
        let (byte, length) = escape.unwrap_or((Some(b'\\'), 0));
        name.extend(byte);
        rest = &after[length..];
    }
    name.extend(rest.bytes());
    String::from_utf8(name)
        .unwrap_or_else(|latin| latin.into_bytes().into_iter().map(char::from).collect())
}

/// Writes a name, in quotes where it needs them.
pub fn write_name(out: &mut dyn Write, name: &str) -> fmt::Result {
    let is_visible = |c: char| c.is_ascii_graphic() || c.is_alphanumeric();
    let is_plain = |c: char| is_visible(c) && !"()\";\\#".contains(c);
    if !name.is_empty() && name.chars().all(is_plain) {
        return out.write_str(name);
    }
    out.write_char('"')?;
    for character in name.chars() {
        match character {
            '"' | '\\' => write!(out, "\\{character}")?,
            _ if character == ' ' || is_visible(character) => out.write_char(character)?,
            _ => {
                for byte in character.encode_utf8(&mut [0; 4]).bytes() {
                    write!(out, "\\{byte:03}")?;
                }
            }
        }
    }
    out.write_char('"')
}

pub enum BadInteger {
    Malformed,
    TooLarge,
}

/// An integer with an optional sign, a prefix such as `0x`, and `_` after any digit.
pub fn integer(text: &str) -> Result<i64, BadInteger> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (radix, digits) = match unsigned.get(..2) {
        Some("0x" | "0X") => (16, &unsigned[2..]),
        Some("0o" | "0O") => (8, &unsigned[2..]),
        Some("0b" | "0B") => (2, &unsigned[2..]),
        Some("0u" | "0U") => (10, &unsigned[2..]),
        _ => (10, unsigned),
    };
    if !digits.starts_with(|first: char| first.is_digit(radix)) {
        return Err(BadInteger::Malformed);
    }
    let sign = if text.starts_with('-') { "-" } else { "" };
    let plain = format!("{sign}{}", digits.replace('_', ""));
    i64::from_str_radix(&plain, radix).map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => BadInteger::TooLarge,
        _ => BadInteger::Malformed,
    })
}
