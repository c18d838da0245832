//! The parser: a loop over the table with a stack on the heap, which builds the term as it goes.

use super::compiled::Compiled;
use super::grammar::{Pattern, TokenKind};
use super::lexer::Lexeme;
use super::productions::{Action, END, Nonterminal, Productions, Symbol, Terminal};
use super::table::{Move, Trial, Trials};
use super::tree::{Entry, NOTHING, NodeId, Tree, UNIT};
use super::variants::Binding;
use crate::{Diagnostic, Lexicon, Span, unquote};

/// How deeply brackets may nest.
const MOST_BRACKETS: u32 = Lexicon::PLAIN.max_nesting as u32;
/// How deeply a term may nest, counting each operator of a chain. Later passes recurse on it.
const MOST_DEPTH: u32 = 4 * MOST_BRACKETS;
/// What the parser may try in looking ahead, for each byte of a text and besides.
const FUEL: (usize, usize) = (50, 2_000_000);

/// The span of a phrase without tokens. Joining it to another changes nothing.
const EMPTY: Span = Span { start: u32::MAX, end: 0 };
/// In place of a slot, for a list that ends in a hole.
const NO_SLOT: u32 = u32::MAX;

/// A symbol on the stack.
#[derive(Clone, Copy)]
pub struct Phrase {
    node: NodeId,
    pub span: Span,
    depth: u32,
    /// For a list, the index in `Tree::parts` of its last tail.
    last_tail: u32,
}

pub enum Stop {
    /// A token that does not fit.
    Unexpected(Lexeme),
    Error(Box<Diagnostic>),
}

impl Stop {
    fn at(span: Span, message: impl Into<String>) -> Self {
        Self::Error(Diagnostic::error(span, message).into())
    }
}

#[derive(Clone)]
pub struct Parser<'a, 't> {
    pub compiled: &'a Compiled,
    pub tree: Tree<'t>,
    pub states: Vec<u16>,
    /// What was read to enter each state but the first.
    pub phrases: Vec<Phrase>,
    /// The holes that stand for the rest of a list.
    splices: Vec<NodeId>,
    brackets: u32,
    fuel: usize,
}

impl<'a, 't> Parser<'a, 't> {
    pub fn new(compiled: &'a Compiled, sort: usize, text: &'t str) -> Self {
        Self {
            compiled,
            tree: Tree::new(text),
            states: vec![sort as u16],
            phrases: Vec::new(),
            splices: Vec::new(),
            brackets: 0,
            fuel: FUEL.0 * text.len() + FUEL.1,
        }
    }

    /// Takes the tokens from `offset` on, up to the first for which `pauses` holds or to the
    /// end of the text, and gives that one.
    pub fn run(
        &mut self,
        mut offset: usize,
        pauses: impl Fn(Lexeme) -> bool,
    ) -> Result<Lexeme, Stop> {
        loop {
            let lexeme = self.compiled.lexer.next(self.tree.text, offset);
            if pauses(lexeme) {
                return Ok(lexeme);
            }
            let state = self.reduce_before(lexeme)?;
            if lexeme.terminal == END {
                self.tree.root = self.phrases[0].node;
                return Ok(lexeme);
            }
            let node = self.value_of(lexeme)?;
            self.push(state, node, lexeme.span);
            offset = lexeme.span.end as usize;
        }
    }

    #[inline]
    pub fn top(&self) -> u16 {
        self.states[self.states.len() - 1]
    }

    #[inline]
    fn push(&mut self, state: u16, node: NodeId, span: Span) {
        self.states.push(state);
        self.phrases.push(Phrase { node, span, depth: 0, last_tail: NO_SLOT });
    }

    /// Ends every production that ends before a token, and gives the state that takes it.
    #[inline]
    fn reduce_before(&mut self, lexeme: Lexeme) -> Result<u16, Stop> {
        loop {
            let mut next = self.compiled.table.next_move(self.top(), lexeme.terminal);
            if let Move::Several(_) = next {
                next = self.look_ahead(lexeme)?;
            }
            match next {
                Move::Shift(state) => return Ok(state),
                Move::Reduce(production) => self.reduce(production.into())?,
                Move::Fail | Move::Several(_) => return Err(Stop::Unexpected(lexeme)),
            }
        }
    }

    /// Takes a hole of a quote as `symbol`, ending productions as if `lexeme` came next.
    pub fn take_hole(
        &mut self,
        symbol: Symbol,
        lexeme: Lexeme,
        number: usize,
        is_splice: bool,
    ) -> Result<(), Stop> {
        let table = &self.compiled.table;
        let state = match symbol {
            Symbol::Terminal(_) => self.reduce_before(lexeme)?,
            Symbol::Nonterminal(wanted) => loop {
                match (table.goto(self.top(), wanted), table.next_move(self.top(), lexeme.terminal))
                {
                    (Some(state), _) => break state,
                    (None, Move::Reduce(production)) => self.reduce(production.into())?,
                    _ => return Err(Stop::Unexpected(lexeme)),
                }
            },
        };
        let node = self.tree.add(Entry::Hole(number as u32));
        self.splices.extend(is_splice.then_some(node));
        self.push(state, node, lexeme.span);
        Ok(())
    }

    /// Tries each allowed move on the tokens that follow, until only one can go on.
    #[cold]
    fn look_ahead(&mut self, first: Lexeme) -> Result<Move, Stop> {
        let Compiled { table, lexer, .. } = self.compiled;
        let mut trials = Trials::new(table, &self.states, self.fuel);
        let mut ways: Vec<(Move, Vec<Trial>)> = (table.choices(self.top(), first.terminal).iter())
            .map(|&choice| (choice, trials.after_move(trials.start(), choice, first.terminal)))
            .collect();
        let mut last = first;
        loop {
            self.fuel = trials.fuel;
            if self.fuel == 0 {
                return Err(Stop::at(first.span, "there are too many ways to read on from here"));
            }
            // If none can go on, one that got this far leads to the error.
            let furthest = ways[0].0;
            ways.retain(|(_, stacks)| !stacks.is_empty());
            let [(_, stacks), (_, others), ..] = &ways[..] else {
                return Ok(ways.first().map_or(furthest, |(only, _)| *only));
            };
            if last.terminal == END || ways.len() == 2 && stacks == others {
                let start =
                    self.phrases.last().map_or(first.span, |phrase| join(phrase.span, first.span));
                return Err(Stop::at(start, "the text can be read in two ways from here on"));
            }
            last = lexer.next(self.tree.text, last.span.end as usize);
            for (_, stacks) in &mut ways {
                *stacks = trials.after(std::mem::take(stacks), last.terminal);
            }
        }
    }

    #[inline]
    fn value_of(&mut self, Lexeme { terminal, span }: Lexeme) -> Result<NodeId, Stop> {
        let token = match &self.compiled.productions.terminals[terminal] {
            Terminal::Token(token) => &self.compiled.grammar.tokens[*token],
            Terminal::Word(word) => {
                match word.as_bytes() {
                    b"(" | b"[" | b"{" if self.brackets == MOST_BRACKETS => {
                        return Err(too_deep(span, MOST_BRACKETS));
                    }
                    b"(" | b"[" | b"{" => self.brackets += 1,
                    [.., b')' | b']' | b'}'] => self.brackets = self.brackets.saturating_sub(1),
                    _ => {}
                }
                return Ok(UNIT);
            }
            Terminal::End | Terminal::Invalid => return Ok(UNIT),
        };
        let text = &self.tree.text[span.range()];
        Ok(match token.kind {
            TokenKind::Name(_) => self.tree.add(Entry::Name(span)),
            TokenKind::Number(_) => {
                let number = text.parse().or_else(|_| text.replace('_', "").parse());
                let number =
                    number.map_err(|error: std::num::ParseIntError| match error.kind() {
                        std::num::IntErrorKind::InvalidDigit | std::num::IntErrorKind::Empty => {
                            Stop::at(span, "this is no decimal integer")
                        }
                        _ => Stop::at(span, "this integer does not fit in 64 bits"),
                    })?;
                self.tree.add(Entry::Int(number))
            }
            TokenKind::Quoted | TokenKind::Shown => {
                self.tree.add_text(unquote(text, span).map_err(|error| Stop::Error(error.into()))?)
            }
        })
    }

    /// The error for a production that is a known mistake, with its first `read` symbols on top.
    pub fn refused(&self, production: usize, read: usize) -> Option<Diagnostic> {
        let (message, help) = self.compiled.refusal(production)?;
        let parts = self.phrases[self.phrases.len() - read..].iter();
        let error =
            Diagnostic::error(placed(parts.map(|part| part.span).fold(EMPTY, join)), message);
        Some(Diagnostic { help: help.map(String::from), ..error })
    }

    #[inline]
    fn reduce(&mut self, number: usize) -> Result<(), Stop> {
        let production = &self.compiled.productions.all[number];
        let base = self.phrases.len() - production.right.len();
        if !matches!(production.action, Action::Pass) {
            let phrase = self.build(number, base)?;
            self.phrases.truncate(base);
            self.phrases.push(phrase);
        }
        self.states.truncate(base + 1);
        let next = self.compiled.table.goto(self.top(), production.left);
        self.states.push(next.expect("a production was begun where its nonterminal can stand"));
        Ok(())
    }

    fn build(&mut self, number: usize, base: usize) -> Result<Phrase, Stop> {
        let parts = &self.phrases[base..];
        let span = parts.iter().map(|part| part.span).fold(EMPTY, join);
        let depth = parts.iter().map(|part| part.depth).max().unwrap_or(0);
        let action = &self.compiled.productions.all[number].action;
        if let Action::Build(template, bindings) = action {
            if let Some(error) = self.refused(number, parts.len()) {
                return Err(Stop::Error(error.into()));
            }
            let Productions { all, nonterminals, .. } = &self.compiled.productions;
            let is_stray = |(part, symbol): &(&Phrase, &Symbol)| {
                self.splices.contains(&part.node)
                    && !matches!(symbol, Symbol::Nonterminal(inner) if matches!(nonterminals[*inner], Nonterminal::List(..)))
            };
            if let Some((stray, _)) = parts.iter().zip(&all[number].right).find(is_stray) {
                return Err(Stop::at(
                    stray.span,
                    "the rest of a list can stand only where a list does",
                ));
            }
            if depth == MOST_DEPTH {
                return Err(too_deep(span, MOST_DEPTH));
            }
            let mut instance =
                Instance { tree: &mut self.tree, bindings, parts, place: placed(span) };
            let node = instance.of(&self.compiled.grammar[*template].term);
            return Ok(Phrase { node, span, depth: depth + 1, last_tail: NO_SLOT });
        }
        let element = parts[parts.len() - 1];
        let (mut node, mut last_tail) = (element.node, NO_SLOT);
        if !self.splices.contains(&node) {
            let first = self.tree.parts.len() as u32;
            self.tree.parts.extend([node, NOTHING]);
            let cell = self.tree.add(Entry::Product(first));
            (node, last_tail) = (self.tree.add_second_case(cell), first + 1);
        }
        if let Action::Append = action {
            let tail = self.tree.parts.get_mut(parts[0].last_tail as usize);
            *tail
                .ok_or_else(|| Stop::at(element.span, "nothing can follow the rest of a list"))? =
                node;
            node = parts[0].node;
        }
        Ok(Phrase { node, span, depth, last_tail })
    }
}

fn too_deep(span: Span, limit: u32) -> Stop {
    Stop::at(span, format!("nested more deeply than the limit of {limit}"))
}

#[inline]
fn join(first: Span, second: Span) -> Span {
    Span { start: first.start.min(second.start), end: first.end.max(second.end) }
}

fn placed(span: Span) -> Span {
    if span == EMPTY { Span::NOWHERE } else { span }
}

/// Builds the left side of a template from the phrases that were read for its right side.
struct Instance<'a, 't> {
    tree: &'a mut Tree<'t>,
    bindings: &'a [Binding],
    parts: &'a [Phrase],
    place: Span,
}

impl Instance<'_, '_> {
    fn of(&mut self, pattern: &Pattern) -> NodeId {
        match pattern {
            Pattern::Variable(variable) => match self.bindings.get(*variable) {
                Some(Binding::At(index)) => self.parts[*index].node,
                Some(Binding::SomeAt(index)) => self.tree.add_second_case(self.parts[*index].node),
                Some(Binding::Absent) | None => NOTHING,
            },
            Pattern::Any => UNIT,
            Pattern::Int(number) => self.tree.add(Entry::Int(*number)),
            Pattern::Text(text) => self.tree.add_text(text.clone()),
            Pattern::Case(index, payload) => {
                let payload = self.of(payload);
                self.tree.add(Entry::Case { index: *index as u32, payload, place: self.place })
            }
            Pattern::Product(parts) => {
                let first = self.tree.parts.len();
                self.tree.parts.resize(first + parts.len(), UNIT);
                for (index, part) in parts.iter().enumerate() {
                    self.tree.parts[first + index] = self.of(part);
                }
                self.tree.add(Entry::Product(first as u32))
            }
        }
    }
}
