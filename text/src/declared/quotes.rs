//! Parses a quote: a text with holes, each of which stands for a phrase or a token.

use super::compiled::Compiled;
use super::errors::unexpected;
use super::grammar::Phrase;
use super::lexer::Lexeme;
use super::parser::{Parser, Stop};
use super::productions::{END, Symbol, Terminal};
use super::shape::HOLE;
use super::tree::Tree;
use crate::{Diagnostic, Span};

/// How many readings of holes are tried in one quote.
const MOST_TRIES: usize = 20_000;

/// What a hole of a quote may stand for.
#[derive(Clone, Debug)]
pub struct Hole {
    /// The sorts and tokens of its type.
    pub phrases: Vec<Phrase>,
    /// Whether it stands for any number of them, as the rest of a list.
    pub is_splice: bool,
}

struct Search<'a> {
    compiled: &'a Compiled,
    holes: &'a [Hole],
    tries: usize,
    /// The error of the first reading that got furthest, with how far it got.
    furthest: Option<(u32, Diagnostic)>,
}

/// Of the readings of the holes, takes that in which each in turn is as large a phrase as it can be.
pub fn parse<'t>(
    compiled: &Compiled,
    sort: usize,
    text: &'t str,
    holes: &[Hole],
) -> Result<Tree<'t>, Diagnostic> {
    let seen: Vec<Span> = compiled.lexer.tokens(text, 0).map(|lexeme| lexeme.span).collect();
    let mut written = text.match_indices(HOLE).map(|(at, hole)| Span::new(at, at + hole.len()));
    if let Some(hidden) = written.find(|hole| seen.binary_search(hole).is_err()) {
        let error = Diagnostic::error(hidden, "a hole cannot stand inside a string or a comment");
        return Err(error.help("for the character `$`, write `$$`"));
    }
    let mut search = Search { compiled, holes, tries: 0, furthest: None };
    search.read_on(Parser::new(compiled, sort, text), 0, 0).ok_or_else(|| match search.furthest {
        Some((_, error)) if search.tries < MOST_TRIES => error,
        _ => Diagnostic::error(
            Span::new(0, text.len()),
            "there are too many ways to read these holes",
        )
        .help("give their types, as in `${x: expr}`"),
    })
}

impl Search<'_> {
    fn fail(&mut self, reached: u32, error: impl FnOnce() -> Diagnostic) {
        if self.furthest.as_ref().is_none_or(|(before, _)| reached > *before) {
            self.furthest = Some((reached, error()));
        }
    }

    /// The symbols that a hole may be. A sort comes before those that it can start with.
    fn symbols(&self, hole: &Hole) -> Vec<Symbol> {
        let Compiled { productions, table, .. } = self.compiled;
        let symbol = |phrase: &Phrase| match *phrase {
            Phrase::Level(..) => None,
            Phrase::Sort(sort) => Some((
                table.states[sort].successors.len(),
                Symbol::Nonterminal(productions.closed[sort]),
            )),
            Phrase::Token(token) => {
                let terminal =
                    productions.terminals.iter().position(|one| *one == Terminal::Token(token))?;
                Some((0, Symbol::Terminal(terminal)))
            }
        };
        let mut symbols: Vec<(usize, Symbol)> = hole.phrases.iter().filter_map(symbol).collect();
        symbols.sort_by_key(|(size, _)| std::cmp::Reverse(*size));
        symbols.into_iter().map(|(_, symbol)| symbol).collect()
    }

    fn read_on<'t>(
        &mut self,
        mut parser: Parser<'_, 't>,
        offset: usize,
        number: usize,
    ) -> Option<Tree<'t>> {
        let text = parser.tree.text;
        let is_hole = |lexeme: Lexeme| {
            number < self.holes.len() && text[lexeme.span.range()].starts_with(HOLE)
        };
        let mut before = parser.clone();
        let span = match parser.run(offset, is_hole) {
            Ok(lexeme) if lexeme.terminal == END => return Some(parser.tree),
            Ok(lexeme) => lexeme.span,
            Err(Stop::Error(error)) => {
                self.fail(error.span.end, || *error);
                return None;
            }
            Err(Stop::Unexpected(found)) => {
                drop(before.run(offset, |lexeme| lexeme.span == found.span));
                self.fail(found.span.start, || unexpected(&before, found));
                return None;
            }
        };
        let hole = &self.holes[number];
        for symbol in self.symbols(hole) {
            // Any token that starts the phrase would do, but a template may claim some of them.
            let starters = self.compiled.analysis.first(&[symbol]).iter();
            let fits =
                |terminal: &usize| !self.compiled.table.choices(parser.top(), *terminal).is_empty();
            let taken = starters.filter(fits).find_map(|terminal| {
                let mut taken = parser.clone();
                taken
                    .take_hole(symbol, Lexeme { terminal, span }, number, hole.is_splice)
                    .ok()
                    .map(|()| taken)
            });
            let Some(taken) = taken.filter(|_| self.tries < MOST_TRIES) else { continue };
            self.tries += 1;
            let rest = || self.read_on(taken, span.end as usize, number + 1);
            if let Some(tree) = skelgen_runtime::stack::deeper(rest) {
                return Some(tree);
            }
        }
        self.fail(span.start, || {
            Diagnostic::error(span, "nothing of this hole's type can stand here")
        });
        None
    }
}
