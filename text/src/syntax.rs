//! Runs a pest grammar, and walks what it returns.

use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::{Pair, Pairs};
use pest::{Parser, RuleType};
use skelgen_runtime::stack;

use super::expected::{Attempts, Mismatch, attempts};
use super::{Diagnostic, Lexicon, Source, Span};

pub(crate) const MOST_SYNTAX_ERRORS: usize = 10;

/// A text whose comments are blanked out, so that no grammar has to describe them.
/// Offsets are those of the source.
pub struct Scanned {
    text: String,
    comments: Vec<Span>,
    lexicon: &'static Lexicon,
}

impl Scanned {
    /// Finds the comments. Fails on an unclosed one, or on brackets nested past the limit.
    pub fn new(source: &Source, lexicon: &'static Lexicon) -> Result<Self, Diagnostic> {
        let comments = lexicon.comments(source.text())?;
        let text = blanked(source.text(), &comments);
        Ok(Self { text, comments, lexicon })
    }

    /// The text without its comments.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where the comments were, in order.
    pub fn comments(&self) -> &[Span] {
        &self.comments
    }

    /// Parses the text as `rule`, which must not be silent.
    ///
    /// Where all that can start a rule in `phrases` would fit, an error says that rule's words,
    /// such as "an expression", and does not list the tokens. List wider rules first.
    pub fn parse<P: Parser<R>, R: RuleType>(
        &self,
        rule: R,
        phrases: &[(R, &str)],
    ) -> Result<Pair<'_, R>, Diagnostic> {
        // pest stops short of the end of its stack, which thus bounds chains without brackets.
        const BYTES_A_CHARACTER: usize = 16 << 10;
        let room = self.text.len().saturating_mul(BYTES_A_CHARACTER).clamp(8 << 20, stack::LIMIT);
        stack::with_room(room, || {
            let error = match P::parse(rule, &self.text) {
                Ok(pairs) => return Ok(Children(pairs).required()),
                Err(error) => error,
            };
            let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
            if let ErrorVariant::CustomError { .. } = error.variant {
                return Err(Diagnostic::error(
                    Span::new(offset, offset),
                    "nested too deeply to be read",
                ));
            }
            Err(self.mismatch(offset, rule, phrases, &attempts::<P, R>))
        })
    }

    /// Words the syntax error near `offset`, for a parser that `try_rule` stands for.
    #[doc(hidden)]
    pub fn mismatch<R: Copy>(
        &self,
        offset: usize,
        rule: R,
        phrases: &[(R, &str)],
        try_rule: &dyn Fn(R, &str) -> Option<Attempts>,
    ) -> Diagnostic {
        Mismatch::find(&self.text, offset, rule, phrases, try_rule)
            .explain(&self.text, self.lexicon)
    }

    /// The error `first` that `parse` gave, and those that follow it.
    ///
    /// After each, parsing goes on at the next line that `begins_declaration`. `reword` gets each
    /// error with the text in which it was found.
    pub fn errors_from<P: Parser<R>, R: RuleType>(
        &self,
        first: Diagnostic,
        rule: R,
        phrases: &[(R, &str)],
        begins_declaration: impl Fn(&str) -> bool,
        reword: impl Fn(Diagnostic, &str) -> Diagnostic,
    ) -> Vec<Diagnostic> {
        let next = |rest: &Self| rest.parse::<P, R>(rule, phrases).err();
        self.errors_found_by(first, &next, &begins_declaration, &reword)
    }

    /// As [`errors_from`](Self::errors_from), for a parser whose first error `next` gives.
    #[doc(hidden)]
    pub fn errors_found_by(
        &self,
        first: Diagnostic,
        next: &dyn Fn(&Self) -> Option<Diagnostic>,
        begins_declaration: &dyn Fn(&str) -> bool,
        reword: &dyn Fn(Diagnostic, &str) -> Diagnostic,
    ) -> Vec<Diagnostic> {
        let mut rest = Self { text: self.text.clone(), comments: Vec::new(), ..*self };
        let (mut errors, mut found, mut resumed) = (Vec::new(), Some(first), 0);
        while let Some(error) = found {
            let text = rest.text();
            // The declaration at which an unfinished one was noticed is checked too.
            let from = text.floor_char_boundary(stopped_at(&error).saturating_sub(1).max(resumed));
            errors.push(reword(error, text));
            let mut lines = text[from..].match_indices('\n').map(|(offset, _)| from + offset + 1);
            match lines.find(|&line| begins_declaration(&text[line..])) {
                Some(line) if errors.len() < MOST_SYNTAX_ERRORS => resumed = line,
                _ => break,
            }
            rest.text = blanked(text, &[Span::new(0, resumed)]);
            found = next(&rest);
        }
        errors
    }
}

/// Where the parser stopped with a syntax error, which may itself point at an unclosed bracket.
pub fn stopped_at(error: &Diagnostic) -> usize {
    error.notes.first().map_or(error.span, |(span, _)| *span).start as usize
}

fn blanked(text: &str, spans: &[Span]) -> String {
    let mut result = String::with_capacity(text.len());
    for span in spans {
        result.push_str(&text[result.len()..span.start as usize]);
        result
            .extend(text[span.range()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
    }
    result.push_str(&text[result.len()..]);
    result
}

/// Where a pair stands. Its end may lie past some white space.
pub fn span_of<R: RuleType>(pair: &Pair<'_, R>) -> Span {
    let span = pair.as_span();
    // Nested pairs can share their trailing space, so trimming all of it would be quadratic.
    let tail = span.as_str().bytes().rev().take(256).take_while(u8::is_ascii_whitespace).count();
    Span::new(span.start(), span.end() - tail)
}

/// The children of a pair, to be taken in order.
pub struct Children<'a, R>(Pairs<'a, R>);

impl<'a, R: RuleType> Children<'a, R> {
    /// The children of `pair`.
    pub fn of(pair: Pair<'a, R>) -> Self {
        Self(pair.into_inner())
    }

    /// The next child, which the grammar guarantees.
    pub fn required(&mut self) -> Pair<'a, R> {
        self.0.next().expect("the grammar guarantees this child")
    }

    /// The next child if it is a `rule`.
    pub fn optional(&mut self, rule: R) -> Option<Pair<'a, R>> {
        self.0.peek().filter(|pair| pair.as_rule() == rule).and_then(|_| self.0.next())
    }

    /// The next children, for as long as they are `rule`s.
    pub fn repeated(&mut self, rule: R) -> impl Iterator<Item = Pair<'a, R>> {
        std::iter::from_fn(move || self.optional(rule))
    }
}

impl<'a, R: RuleType> Iterator for Children<'a, R> {
    type Item = Pair<'a, R>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}
