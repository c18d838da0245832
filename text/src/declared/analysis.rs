//! What each nonterminal can start with, and a shortest text of it.

use super::grammar::{Grammar, Role};
use super::productions::{Production, Productions, Symbol};
use super::sets::Terminals;

/// The length of a nonterminal that has no text.
const ENDLESS: usize = usize::MAX;
/// Examples are kept to this many tokens.
const LONGEST_EXAMPLE: usize = 2_000;

pub struct Analysis {
    /// By production: whether the parser has it, and some text fits it.
    pub is_usable: Vec<bool>,
    first: Vec<Terminals>,
    /// By nonterminal: the length of its shortest text, and the production that gives it.
    shortest: Vec<(usize, usize)>,
}

impl Analysis {
    pub fn new(grammar: &Grammar, productions: &Productions) -> Self {
        let count = productions.nonterminals.len();
        let mut analysis = Self {
            is_usable: vec![false; productions.all.len()],
            first: vec![Terminals::default(); count],
            shortest: vec![(ENDLESS, 0); count],
        };
        let is_parsed = |(_, production): &(usize, &Production)| {
            production.template().is_none_or(|id| grammar[id].role != Role::PrintOnly)
        };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, production) in productions.all.iter().enumerate().rev().filter(is_parsed) {
                let Production { left, right, .. } = production;
                let length = analysis.length(right);
                if length == ENDLESS {
                    continue;
                }
                analysis.is_usable[index] = true;
                if length < analysis.shortest[*left].0 {
                    (analysis.shortest[*left], changed) = ((length, index), true);
                }
                let first = analysis.first(right);
                changed |= analysis.first[*left].grow(first);
            }
        }
        analysis
    }

    /// The number of tokens in the shortest text of some symbols.
    pub fn length(&self, symbols: &[Symbol]) -> usize {
        let add = |sum: usize, symbol: &Symbol| match *symbol {
            Symbol::Terminal(_) => Some((sum + 1).min(LONGEST_EXAMPLE)),
            Symbol::Nonterminal(inner) if self.shortest[inner].0 == ENDLESS => None,
            Symbol::Nonterminal(inner) => Some((sum + self.shortest[inner].0).min(LONGEST_EXAMPLE)),
        };
        symbols.iter().try_fold(0, add).unwrap_or(ENDLESS)
    }

    pub fn has_text(&self, symbol: Symbol) -> bool {
        self.length(&[symbol]) != ENDLESS
    }

    pub fn may_be_empty(&self, symbols: &[Symbol]) -> bool {
        self.length(symbols) == 0
    }

    /// The terminals that a text of some symbols can start with.
    pub fn first(&self, symbols: &[Symbol]) -> Terminals {
        let mut first = Terminals::default();
        for &symbol in symbols {
            match symbol {
                Symbol::Terminal(terminal) => first.insert(terminal),
                Symbol::Nonterminal(inner) => first = first | self.first[inner],
            }
            if !self.may_be_empty(&[symbol]) {
                break;
            }
        }
        first
    }

    /// The terminals of a shortest text of some symbols, all of which have one.
    pub fn example(&self, productions: &Productions, symbols: &[Symbol]) -> Vec<usize> {
        let mut terminals = Vec::new();
        let mut pending: Vec<Symbol> = symbols.iter().rev().copied().collect();
        while let Some(symbol) = pending.pop().filter(|_| terminals.len() < LONGEST_EXAMPLE) {
            match symbol {
                Symbol::Terminal(terminal) => terminals.push(terminal),
                _ if self.may_be_empty(&[symbol]) => {}
                Symbol::Nonterminal(inner) => {
                    pending.extend(productions.all[self.shortest[inner].1].right.iter().rev());
                }
            }
        }
        terminals
    }
}
