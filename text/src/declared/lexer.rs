//! Cuts a text into tokens. The longest token wins, and a word wins over a name of its length.

use super::grammar::{Comment, Culprit, Fault, Grammar, TokenKind};
use super::productions::{END, INVALID, Productions, Terminal};
use super::shape::Shape;
use crate::{Lexicon, Span};

/// A terminal in a text.
#[derive(Clone, Copy)]
pub struct Lexeme {
    pub terminal: usize,
    pub span: Span,
}

/// What a text starts with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    Terminal(usize),
    /// The opener of a comment, by its index in the grammar.
    Comment(usize),
}

pub struct Lexer {
    /// By first byte: the words and the openers of comments, longest first.
    words: Vec<Vec<(String, Found)>>,
    /// Each shape with its terminal, that of `identifier` last.
    pub shapes: Vec<(usize, Shape)>,
    /// The terminal for strings in double quotes.
    quoted: Option<usize>,
    comments: Vec<Comment>,
}

fn is_word_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

impl Lexer {
    pub fn new(grammar: &Grammar, productions: &Productions) -> Result<Self, Fault> {
        let comments = grammar.comments.clone();
        let mut lexer =
            Self { words: vec![Vec::new(); 256], shapes: Vec::new(), quoted: None, comments };
        let mut add = |word: &str, found: Found| {
            if let Some(first) = word.bytes().next() {
                lexer.words[usize::from(first)].push((word.into(), found));
            }
        };
        for (index, comment) in grammar.comments.iter().enumerate() {
            add(&comment.opener, Found::Comment(index));
        }
        let mut identifier = None;
        let terminals = productions.terminals.iter().enumerate();
        for (number, terminal) in terminals.filter(|(number, _)| productions.is_read[*number]) {
            let index = match terminal {
                Terminal::Word(word) => {
                    add(word, Found::Terminal(number));
                    continue;
                }
                Terminal::Token(index) => *index,
                Terminal::End | Terminal::Invalid => continue,
            };
            let token = &grammar.tokens[index];
            let (TokenKind::Name(shapes) | TokenKind::Number(shapes)) = &token.kind else {
                lexer.quoted = Some(number);
                continue;
            };
            let shape = Shape::new(shapes).map_err(|why| {
                Fault::new(Culprit::Token(index), format!("this is no shape of a token: {why}"))
                    .help("a shape is characters and classes such as `[a-z_]`, each perhaps with `?`, `*` or `+`")
            })?;
            if token.name == "identifier" {
                identifier = Some((number, shape));
            } else {
                lexer.shapes.push((number, shape));
            }
        }
        lexer.shapes.extend(identifier);
        for words in &mut lexer.words {
            words.sort_by_key(|(word, _)| std::cmp::Reverse(word.len()));
        }
        Ok(lexer)
    }

    /// What `text` starts with, and its length. The text is not empty.
    #[inline]
    pub fn start_of(&self, text: &str) -> (Found, usize) {
        let bytes = text.as_bytes();
        let word =
            self.words[usize::from(bytes[0])].iter().find(|(word, _)| text.starts_with(word));
        let invalid = Found::Terminal(INVALID);
        let (mut found, mut length) =
            word.map_or((invalid, 0), |(word, found)| (*found, word.len()));
        for (terminal, shape) in &self.shapes {
            let fitting = shape.longest(text);
            if fitting > length {
                (found, length) = (Found::Terminal(*terminal), fitting);
            }
        }
        if let Some(terminal) = self.quoted
            && let Some(fitting) = Lexicon::quoted_string(text).filter(|fitting| *fitting > length)
        {
            return (Found::Terminal(terminal), fitting);
        }
        if length == 0 && !is_word_byte(&bytes[0]) {
            return (invalid, text.ceil_char_boundary(1));
        }
        // No token that starts like a word ends inside one: `12ab` is not `12` and `ab`.
        let ends_inside = is_word_byte(&bytes[0])
            && (length == 0 || is_word_byte(&bytes[length - 1]))
            && bytes.get(length).is_some_and(is_word_byte);
        if ends_inside {
            return (
                invalid,
                length + bytes[length..].iter().take_while(|byte| is_word_byte(byte)).count(),
            );
        }
        (found, length)
    }

    /// Whether the whole of `text` is this terminal.
    pub fn reads_as(&self, text: &str, terminal: usize) -> bool {
        !text.is_empty()
            && !text.starts_with(char::is_whitespace)
            && self.start_of(text) == (Found::Terminal(terminal), text.len())
    }

    /// The first token at or after `offset`. A comment that is never closed is invalid, and
    /// takes the rest of the text.
    #[inline]
    pub fn next(&self, text: &str, mut offset: usize) -> Lexeme {
        loop {
            let spaces =
                text.as_bytes()[offset..].iter().take_while(|byte| byte.is_ascii_whitespace());
            offset += spaces.count();
            let rest = &text[offset..];
            let lexeme =
                |terminal, length| Lexeme { terminal, span: Span::new(offset, offset + length) };
            if rest.is_empty() {
                return lexeme(END, 0);
            }
            match self.start_of(rest) {
                (Found::Terminal(terminal), length) => return lexeme(terminal, length),
                (Found::Comment(index), _) => match self.comment_length(rest, index) {
                    Some(length) => offset += length,
                    None => return lexeme(INVALID, rest.len()),
                },
            }
        }
    }

    /// The tokens from `offset` on, without the end.
    pub fn tokens(&self, text: &str, offset: usize) -> impl Iterator<Item = Lexeme> {
        let following = |last: &Lexeme| Some(self.next(text, last.span.end as usize));
        std::iter::successors(Some(self.next(text, offset)), following)
            .take_while(|lexeme| lexeme.terminal != END)
    }

    fn comment_length(&self, text: &str, index: usize) -> Option<usize> {
        let Comment { opener, closer, nests } = &self.comments[index];
        match closer {
            Some(closer) => crate::lexicon::block_length(text, opener, closer, *nests),
            None => Some(text.find('\n').unwrap_or(text.len())),
        }
    }
}
