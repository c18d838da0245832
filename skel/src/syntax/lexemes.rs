//! Cuts any text into the tokens of Skel, whether or not it parses. Editors need them for colours,
//! and for finding the declarations around a syntax error.

use skelgen_text::{Lexicon, Span};

use super::words::is_name_part;

/// The kind of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    /// A whole comment.
    Comment,
    /// A string, or the part of one between two splices.
    Text,
    /// A quote, or the part of one between two holes.
    Quote,
    /// A number, without its sign.
    Number,
    /// A name or a keyword.
    Word,
    /// An operator, a bracket or any other character.
    Symbol,
}

const LONG_SYMBOLS: [&str; 11] = ["::", "->", "<-", ":=", "==", "!=", "<=", ">=", "||", "&&", "++"];

/// Finding that a comment is never closed reads the rest of the text, so it is done only so often.
const MOST_UNCLOSED_COMMENTS: usize = 10;

/// The tokens of `text`, in order. The opener of a comment or a quote that is never closed is a
/// symbol, so that what follows it is still read.
pub fn lexemes(text: &str) -> Vec<(Span, Lexeme)> {
    let mut lexer = Lexer { text, at: 0, found: Vec::new(), literals: Vec::new(), unclosed: 0 };
    while let Some(first) = lexer.rest().chars().next() {
        lexer.code(first);
    }
    lexer.found
}

struct Lexer<'a> {
    text: &'a str,
    at: usize,
    found: Vec<(Span, Lexeme)>,
    /// The strings and quotes whose braces are open, innermost last.
    literals: Vec<Lexeme>,
    /// How many comments were never closed.
    unclosed: usize,
}

fn word_length(text: &str) -> usize {
    text.find(|character| !is_name_part(character)).unwrap_or(text.len())
}

fn comment_length(text: &str) -> Option<usize> {
    let (mut at, mut depth) = (2, 1);
    while depth > 0 {
        (at, depth) = match text.as_bytes().get(at..at + 2)? {
            b"*)" => (at + 2, depth - 1),
            b"(*" => (at + 2, depth + 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn take(&mut self, length: usize, lexeme: Lexeme) {
        let end = self.text.ceil_char_boundary(self.at + length);
        if end > self.at {
            self.found.push((Span::new(self.at, end), lexeme));
        }
        self.at = end;
    }

    /// Reads what starts with `first`, outside the text of a literal.
    fn code(&mut self, first: char) {
        let rest = self.rest();
        match first {
            _ if first.is_whitespace() => {
                self.literals.pop_if(|literal| first == '\n' && *literal == Lexeme::Text);
                self.at += first.len_utf8();
            }
            '(' if rest.starts_with("(*") => match comment_length(rest) {
                Some(length) => self.take(length, Lexeme::Comment),
                None if self.unclosed == MOST_UNCLOSED_COMMENTS => {
                    self.take(rest.len(), Lexeme::Comment);
                }
                None => {
                    self.unclosed += 1;
                    self.take(2, Lexeme::Symbol);
                }
            },
            '"' => self.take(Lexicon::quoted_string(rest).unwrap_or(1), Lexeme::Text),
            '$' if rest.starts_with("$\"") => self.interpolated(2),
            '`' if rest[1..].contains('`') => self.quote(1),
            '}' => match self.literals.pop() {
                Some(Lexeme::Text) => self.interpolated(1),
                Some(_) => self.quote(1),
                None => self.take(1, Lexeme::Symbol),
            },
            '0'..='9' => {
                let whole = word_length(rest);
                let fraction = rest[whole..].strip_prefix('.');
                let fraction = fraction.filter(|it| it.starts_with(|c: char| c.is_ascii_digit()));
                self.take(whole + fraction.map_or(0, |it| 1 + word_length(it)), Lexeme::Number);
            }
            _ if is_name_part(first) => self.take(word_length(rest), Lexeme::Word),
            _ if LONG_SYMBOLS.iter().any(|it| rest.starts_with(it)) => self.take(2, Lexeme::Symbol),
            _ => self.take(1, Lexeme::Symbol),
        }
    }

    /// Reads an interpolated string up to its end or its next splice. `length` bytes open it.
    fn interpolated(&mut self, mut length: usize) {
        let bytes = self.rest().as_bytes();
        loop {
            length += match bytes.get(length..).unwrap_or_default() {
                [] | [b'\n', ..] => return self.take(length, Lexeme::Text),
                [b'"', ..] => return self.take(length + 1, Lexeme::Text),
                [b'\\', b'u', b'{', ..] => 3,
                [b'\\', ..] | [b'{', b'{', ..] => 2,
                [b'{', ..] => {
                    self.literals.push(Lexeme::Text);
                    return self.take(length + 1, Lexeme::Text);
                }
                _ => 1,
            };
        }
    }

    /// Reads a quote up to its end or its next hole in braces. `length` bytes open it.
    fn quote(&mut self, mut length: usize) {
        loop {
            let rest = self.rest();
            match rest.as_bytes().get(length..).unwrap_or_default() {
                [] => return self.take(length, Lexeme::Quote),
                [b'`', ..] => return self.take(length + 1, Lexeme::Quote),
                [b'$', b'$' | b'`', ..] => length += 2,
                [b'$', after @ ..] => {
                    length += if after.starts_with(b"...") { 4 } else { 1 };
                    if rest[length..].starts_with('{') {
                        self.literals.push(Lexeme::Quote);
                        return self.take(length + 1, Lexeme::Quote);
                    }
                    self.take(std::mem::take(&mut length), Lexeme::Quote);
                    self.take(word_length(self.rest()), Lexeme::Word);
                }
                _ => length += 1,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut(text: &str) -> String {
        let shown = |(span, lexeme): (Span, Lexeme)| format!("{lexeme:?}‹{}›", &text[span.range()]);
        lexemes(text).into_iter().map(shown).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn code_inside_literals_is_code() {
        assert_eq!(cut("$\"{{{σ'}é\""), "Text‹$\"{{{› Word‹σ'› Text‹}é\"›");
        assert_eq!(
            cut("`$$$x ${1.5}` (* (* *) *)"),
            "Quote‹`$$$› Word‹x› Quote‹ ${› Number‹1.5› Quote‹}`› Comment‹(* (* *) *)›"
        );
    }

    #[test]
    fn what_is_never_closed_hides_nothing() {
        assert_eq!(cut("(* a::b ` c"), "Symbol‹(*› Word‹a› Symbol‹::› Word‹b› Symbol‹`› Word‹c›");
        assert_eq!(cut("$\"{a\n}"), "Text‹$\"{› Word‹a› Symbol‹}›");
    }
}
