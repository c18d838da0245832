//! A grammar with all that is worked out from it for parsing.

use super::analysis::Analysis;
use super::automaton::{self, MOST_STATES};
use super::grammar::{Culprit, Fault, Grammar, Role};
use super::lexer::Lexer;
use super::productions::{Productions, Terminal};
use super::table::Table;

pub struct Compiled {
    pub grammar: Grammar,
    pub productions: Productions,
    pub analysis: Analysis,
    pub lexer: Lexer,
    pub table: Table,
}

impl Compiled {
    pub fn new(grammar: Grammar) -> Result<Self, Fault> {
        let productions = Productions::new(&grammar)?;
        let lexer = Lexer::new(&grammar, &productions)?;
        let analysis = Analysis::new(&grammar, &productions);
        let states = automaton::states(&grammar, &productions, &analysis).ok_or_else(|| {
            let message =
                format!("the parser of this syntax is past the limit of {MOST_STATES} states");
            Fault::new(Culprit::Sort(0), message)
        })?;
        let table = Table::new(&productions, &analysis, states);
        Ok(Self { grammar, productions, analysis, lexer, table })
    }

    /// The message and the help of a production that is a known mistake.
    pub fn refusal(&self, production: usize) -> Option<(&str, Option<&str>)> {
        match &self.grammar[self.productions.all[production].template()?].role {
            Role::Refused(message, help) => Some((message, help.as_deref())),
            _ => None,
        }
    }

    /// What an error calls a terminal.
    pub fn describe(&self, terminal: usize) -> String {
        match &self.productions.terminals[terminal] {
            Terminal::Word(word) => format!("`{word}`"),
            Terminal::Token(token) => self.grammar.tokens[*token].description.clone(),
            Terminal::End | Terminal::Invalid => "the end of the text".into(),
        }
    }

    /// A text that is read as this terminal, if there is one.
    pub fn sample(&self, terminal: usize) -> Option<String> {
        let is_read = |text: &str| self.lexer.reads_as(text, terminal);
        match self.lexer.shapes.iter().find(|(own, _)| *own == terminal) {
            Some((_, shape)) => shape.example(shape, is_read),
            None => Some(self.productions.word(terminal).unwrap_or("\"s\"").to_string())
                .filter(|text| is_read(text)),
        }
    }
}
