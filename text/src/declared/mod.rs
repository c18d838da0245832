//! The parser and the printer of a declared syntax.
//!
//! A [`Grammar`] is what the `syntax` declarations of a semantics say, as plain data. A [`Syntax`]
//! is made from it and serves the direct evaluator and generated code alike: it parses a text
//! into a [`Tree`], from which each builds its own values, and prints any [`Term`].
//!
//! Templates become variants (`variants`), then productions (`productions`), then an LR(1) table
//! (`automaton`, `table`). `faults` checks the table, `parser` runs it, and `printer` follows the
//! same productions.

/// Calls a macro with the type parameters and the indices of each size of tuple.
macro_rules! for_tuples {
    ($callback:ident) => {
        $callback! {
            [A 0] [A 0 B 1] [A 0 B 1 C 2] [A 0 B 1 C 2 D 3] [A 0 B 1 C 2 D 3 E 4]
            [A 0 B 1 C 2 D 3 E 4 F 5] [A 0 B 1 C 2 D 3 E 4 F 5 G 6]
            [A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7] [A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8]
            [A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9]
            [A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10]
            [A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11]
        }
    };
}

mod analysis;
mod automaton;
mod change;
mod compiled;
mod display;
mod errors;
mod faults;
mod grammar;
mod layout;
mod lexer;
mod parser;
mod printer;
mod productions;
mod quotes;
mod routes;
mod sets;
mod shape;
mod spacing;
mod stored;
mod table;
mod term;
mod tree;
mod variants;
mod witness;

use std::fmt::{self, Formatter};

use skelgen_runtime::pieces::Style;
use skelgen_runtime::show;

use crate::{Diagnostic, Diagnostics, Source, Span};
use compiled::Compiled;
pub use display::{print, print_change};
pub use grammar::{
    Associativity, Comment, Culprit, Fault, Grammar, Item, Level, List, Pattern, Phrase, Role,
    Sort, Template, TemplateId, Token, TokenKind,
};
use printer::{Printer, Routes};
pub use quotes::Hole;
pub use shape::HOLE;
pub use term::{Part, Term, View};
pub use tree::{FromNode, Node, Tree};

/// A grammar, ready to parse and print. Sorts are given by their index in it.
pub struct Syntax {
    compiled: Compiled,
    routes: Routes,
}

impl Syntax {
    /// Prepares a grammar. It is not checked: see [`Syntax::faults`].
    pub fn new(grammar: Grammar) -> Result<Self, Fault> {
        Compiled::new(grammar).map(Self::of)
    }

    fn of(compiled: Compiled) -> Self {
        Self { routes: Routes::new(&compiled), compiled }
    }

    /// The text in which generated code carries it.
    #[doc(hidden)]
    pub fn stored(&self) -> String {
        self.compiled.stored()
    }

    /// The syntax whose [`stored`](Self::stored) text this is.
    #[doc(hidden)]
    pub fn restore(stored: &str) -> Self {
        Self::of(Compiled::restore(stored).expect("skelgen has checked and stored the grammar"))
    }

    /// What it was made from.
    pub fn grammar(&self) -> &Grammar {
        &self.compiled.grammar
    }

    /// Where the grammar is ambiguous, or has a template that no text can use.
    pub fn faults(&self) -> Vec<Fault> {
        faults::find(&self.compiled)
    }

    /// Whether one token always tells the parser how to go on, which proves that no text has two
    /// readings.
    pub fn is_deterministic(&self) -> bool {
        self.compiled.table.conflicts.is_empty()
    }

    /// Parses a whole text as a sort.
    pub fn parse<'t>(&self, sort: usize, source: &'t Source) -> Result<Tree<'t>, Diagnostics> {
        errors::parse(&self.compiled, sort, source.text())
            .map_err(|errors| Diagnostics::about(source, errors))
    }

    /// Parses a text in which each [`HOLE`] stands for one of `holes`, in order.
    pub fn parse_quote<'t>(
        &self,
        sort: usize,
        text: &'t str,
        holes: &[Hole],
    ) -> Result<Tree<'t>, Diagnostic> {
        quotes::parse(&self.compiled, sort, text, holes)
    }

    /// The tokens of a text, for colours: each with its index in `Grammar::tokens`, if it has a
    /// value. What lies between two is white space and comments.
    pub fn tokens(&self, text: &str) -> impl Iterator<Item = (Span, Option<usize>)> {
        self.compiled.lexer.tokens(text, 0).map(|lexeme| {
            match self.compiled.productions.terminals[lexeme.terminal] {
                productions::Terminal::Token(token) => (lexeme.span, Some(token)),
                _ => (lexeme.span, None),
            }
        })
    }

    /// A term as a text of a sort, in lines of `width` characters.
    pub fn print(&self, sort: usize, term: &dyn Term, width: usize) -> String {
        let shown = fmt::from_fn(|out| self.show(sort, term, out).unwrap_or_else(|| term.fmt(out)));
        print(&shown, width)
    }

    /// For the `Debug` of a term: writes it in the current [`Style`], unless that asks for
    /// constructors or no template fits.
    pub fn show(
        &self,
        sort: usize,
        term: &dyn Term,
        out: &mut Formatter<'_>,
    ) -> Option<fmt::Result> {
        let (style, part) = (Style::current(), Part::Term(term));
        let printer = Printer::new(&self.compiled, &self.routes, style == Style::Quoted);
        if style == Style::Constructors || !printer.can_print(sort, &part) {
            return None;
        }
        let is_compound = style == Style::Plain && !printer.is_closed(sort, &part);
        Some(show::verbatim(out, is_compound, |out| display::write(printer, sort, part, out)))
    }
}
