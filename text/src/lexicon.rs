//! Comments, literals and brackets: what must be known of a language before it is parsed.

use super::{Diagnostic, Span};

/// How a language writes comments, literals and brackets.
#[derive(Clone, Copy)]
pub struct Lexicon {
    /// What starts a comment that runs to the end of the line.
    pub line_comment: Option<&'static str>,
    /// What opens and closes a block comment.
    pub block_comment: Option<(&'static str, &'static str)>,
    /// Whether block comments nest.
    pub comments_nest: bool,
    /// The length of the literal, if any, at the start of the text. It is not asked inside a
    /// word, and nothing in a literal is a comment or a bracket.
    pub literal: fn(&str) -> Option<usize>,
    /// Openers with their closers: punctuation, or words such as `match` and `end`.
    pub brackets: &'static [(&'static str, &'static str)],
    /// The deepest nesting of brackets that is read.
    pub max_nesting: usize,
}

pub(super) enum Token {
    Comment,
    UnclosedComment,
    /// An opener, by its index in `brackets`.
    Open(usize),
    Close,
}

pub(super) fn is_word_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '\'')
}

/// As `starts_with`. Most tests fail at the first byte, which is much quicker to compare alone.
#[inline]
fn begins(text: &[u8], start: &str) -> bool {
    start.bytes().next().is_none_or(|first| text.first() == Some(&first))
        && text.starts_with(start.as_bytes())
}

/// The length of the block comment at the start of `text`, if it is closed.
pub(super) fn block_length(text: &str, open: &str, close: &str, nests: bool) -> Option<usize> {
    let (mut at, mut depth) = (open.len(), 1);
    while depth > 0 {
        let rest = text.as_bytes().get(at..)?;
        if begins(rest, close) {
            (at, depth) = (at + close.len(), depth - 1);
        } else if nests && begins(rest, open) {
            (at, depth) = (at + open.len(), depth + 1);
        } else {
            at += 1;
        }
    }
    Some(at)
}

impl Lexicon {
    /// No comments and no literals; round, square and curly brackets.
    pub const PLAIN: Self = Self {
        line_comment: None,
        block_comment: None,
        comments_nest: false,
        literal: |_| None,
        brackets: &[("(", ")"), ("[", "]"), ("{", "}")],
        max_nesting: 1_000_000,
    };

    /// The length of a string in double quotes, with backslash escapes, that ends on its line.
    pub fn quoted_string(text: &str) -> Option<usize> {
        let mut rest = text.strip_prefix('"')?.bytes().enumerate();
        while let Some((index, byte)) = rest.next() {
            match byte {
                b'"' => return Some(index + 2),
                b'\n' => return Some(index + 1),
                b'\\' => drop(rest.next()),
                _ => {}
            }
        }
        Some(text.len())
    }

    /// The comments and brackets of `text`, in order.
    pub(super) fn tokens(&self, text: &str) -> impl Iterator<Item = (Token, Span)> {
        let mut at = 0;
        std::iter::from_fn(move || {
            while at < text.len() {
                let (token, length) = self.token(&text[at..]);
                at += length;
                if let Some(token) = token {
                    return Some((token, Span::new(at - length, at)));
                }
            }
            None
        })
    }

    fn token(&self, rest: &str) -> (Option<Token>, usize) {
        let bytes = rest.as_bytes();
        let spaces = bytes.iter().take_while(|byte| matches!(byte, b' ' | b'\n')).count();
        if spaces > 0 {
            return (None, spaces);
        }
        if let Some(length) = (self.literal)(rest) {
            return (None, length);
        }
        if self.line_comment.is_some_and(|opener| begins(bytes, opener)) {
            return (Some(Token::Comment), rest.find('\n').unwrap_or(rest.len()));
        }
        if let Some((open, close)) = self.block_comment.filter(|(open, _)| begins(bytes, open)) {
            return match block_length(rest, open, close, self.comments_nest) {
                Some(length) => (Some(Token::Comment), length),
                None => (Some(Token::UnclosedComment), open.len()),
            };
        }
        let word = bytes.iter().take_while(|byte| is_word_part(char::from(**byte))).count();
        let length = if word > 0 { word } else { rest.ceil_char_boundary(1) };
        let is_here = |bracket: &str| bracket.len() == length && begins(bytes, bracket);
        let opener = self.brackets.iter().position(|(open, _)| is_here(open)).map(Token::Open);
        let closer =
            || self.brackets.iter().any(|(_, close)| is_here(close)).then_some(Token::Close);
        (opener.or_else(closer), length)
    }

    /// The comments of `text`, unless one is unclosed or brackets nest past the limit.
    pub(super) fn comments(&self, text: &str) -> Result<Vec<Span>, Diagnostic> {
        let (mut comments, mut depth) = (Vec::new(), 0);
        for (token, span) in self.tokens(text) {
            match token {
                Token::Comment => comments.push(span),
                Token::UnclosedComment => {
                    return Err(Diagnostic::error(span, "this comment is never closed"));
                }
                Token::Open(_) if depth == self.max_nesting => {
                    let message = format!("nested more deeply than the limit of {depth}");
                    return Err(Diagnostic::error(span, message));
                }
                Token::Open(_) => depth += 1,
                Token::Close => depth = depth.saturating_sub(1),
            }
        }
        Ok(comments)
    }

    /// The innermost bracket open at `offset`, if its kind is short of closers in all the text.
    pub(super) fn unclosed_at(&self, text: &str, offset: usize) -> Option<(Span, &'static str)> {
        let mut open = Vec::new();
        for (token, span) in self.tokens(&text[..offset]) {
            match token {
                Token::Open(kind) => open.push((span, self.brackets[kind].1)),
                Token::Close => drop(open.pop()),
                _ => {}
            }
        }
        let (opener, closer) = open.pop()?;
        let surplus = self.tokens(text).map(|(token, span)| match token {
            Token::Open(kind) if self.brackets[kind].1 == closer => 1,
            Token::Close if &text[span.range()] == closer => -1,
            _ => 0,
        });
        (surplus.sum::<i64>() > 0).then_some((opener, closer))
    }
}
