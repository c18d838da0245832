//! A grammar with all that is worked out from it for parsing.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::analysis::Analysis;
use super::automaton::{self, MOST_STATES};
use super::grammar::{Culprit, Fault, Grammar, Role};
use super::lexer::Lexer;
use super::productions::{Productions, Terminal};
use super::stored::{Stored, Writer};
use super::table::Table;

pub struct Compiled {
    pub grammar: Grammar,
    pub productions: Productions,
    pub analysis: Analysis,
    pub lexer: Lexer,
    pub table: Table,
}

/// Tells these productions from those that another version of this crate would make of a grammar.
fn fingerprint(productions: &Productions) -> usize {
    let mut hasher = FxHasher::default();
    productions.all.iter().for_each(|it| (it.left, &it.right).hash(&mut hasher));
    hasher.finish() as u32 as usize
}

impl Compiled {
    pub fn new(grammar: Grammar) -> Result<Self, Fault> {
        Self::with_states(grammar, "")
    }

    /// The text from which [`restore`](Self::restore) makes it again.
    pub fn stored(&self) -> String {
        let mut out = Writer::default();
        self.grammar.write(&mut out);
        fingerprint(&self.productions).write(&mut out);
        self.table.states.write(&mut out);
        out.text
    }

    pub fn restore(mut stored: &str) -> Option<Self> {
        Self::with_states(Grammar::read(&mut stored)?, stored).ok()
    }

    /// The states are those in `stored`, unless they were worked out for other productions.
    fn with_states(grammar: Grammar, mut stored: &str) -> Result<Self, Fault> {
        let productions = Productions::new(&grammar)?;
        let lexer = Lexer::new(&grammar, &productions)?;
        let analysis = Analysis::new(&grammar, &productions);
        let fitting = usize::read(&mut stored).filter(|it| *it == fingerprint(&productions));
        let known = fitting.and_then(|_| Vec::read(&mut stored));
        let states = known.or_else(|| automaton::states(&grammar, &productions, &analysis));
        let states = states.ok_or_else(|| {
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
