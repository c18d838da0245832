//! Words over a grammar, each held once, and cut after the first symbol that has no norm.

use rustc_hash::FxHashMap;

use super::grammar::{Action, Grammar, Rule, Symbol};
use super::norm::Norm;

/// Equal words have equal numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Word(u32);

impl Word {
    pub const EMPTY: Self = Self(u32::MAX);
}

pub type Pair = (Word, Word);

#[derive(Default)]
pub struct Words {
    pub grammar: Grammar,
    cells: Vec<(Symbol, Word, Option<Norm>)>,
    numbers: FxHashMap<(Symbol, Word), Word>,
}

impl Words {
    pub fn prepend(&mut self, head: Symbol, tail: Word) -> Word {
        let tail = if self.grammar.norm(head).is_some() { tail } else { Word::EMPTY };
        let next = Word(self.cells.len() as u32);
        let word = *self.numbers.entry((head, tail)).or_insert(next);
        if word == next {
            let norm = self.grammar.norm(head).zip(self.norm(tail)).map(|(head, tail)| head + tail);
            self.cells.push((head, tail, norm));
        }
        word
    }

    pub fn prepend_any(&mut self, head: Option<Symbol>, tail: Word) -> Word {
        head.map_or(tail, |head| self.prepend(head, tail))
    }

    pub fn single(&mut self, symbol: Symbol) -> Word {
        self.prepend(symbol, Word::EMPTY)
    }

    pub fn concatenate(&mut self, front: Word, back: Word) -> Word {
        if back == Word::EMPTY {
            return front;
        }
        let cells = std::iter::successors(self.split(front), |&(_, tail)| self.split(tail));
        let symbols: Vec<_> = cells.map(|(head, _)| head).collect();
        symbols.into_iter().rfold(back, |tail, head| self.prepend(head, tail))
    }

    /// The first symbol and the rest.
    pub fn split(&self, word: Word) -> Option<(Symbol, Word)> {
        self.cells.get(word.0 as usize).map(|&(head, tail, _)| (head, tail))
    }

    pub fn norm(&self, word: Word) -> Option<&Norm> {
        static ZERO: Norm = Norm::ZERO;
        self.cells.get(word.0 as usize).map_or(Some(&ZERO), |(.., norm)| norm.as_ref())
    }

    /// Each action of a word, in order, with the word that it leads to.
    pub fn transitions(&mut self, word: Word) -> Vec<(Action, Word)> {
        let Some((mut head, mut tail)) = self.split(word) else { return Vec::new() };
        loop {
            match self.grammar.rule(head).clone() {
                Rule::Word(first, rest) => (head, tail) = (first, self.prepend_any(rest, tail)),
                Rule::Actions(all) => {
                    let follow = |(action, rest)| (action, self.prepend_any(rest, tail));
                    return all.into_iter().map(follow).collect();
                }
            }
        }
    }

    /// Where each action leads a pair, unless the two words have different actions.
    pub fn expand(&mut self, (left, right): Pair) -> Option<Vec<(Action, Pair)>> {
        let (left, right) = (self.transitions(left), self.transitions(right));
        if left.len() != right.len() {
            return None;
        }
        let both =
            |((action, left), (same, right))| (action == same).then_some((action, (left, right)));
        left.into_iter().zip(right).map(both).collect()
    }

    /// The only word `w`, up to bisimilarity, for which `long` can be bisimilar to `short w`:
    /// what remains of `long` after as many steps of its shortest run as that of `short` has.
    /// There is none unless both have norms, and that of `long` is not the smaller.
    pub fn remainder(&mut self, long: Symbol, short: Symbol) -> Option<Word> {
        let mut steps = self.grammar.norm(short)?.clone();
        match self.grammar.norm(long)?.cmp(&steps) {
            std::cmp::Ordering::Less => return None,
            std::cmp::Ordering::Equal => return Some(Word::EMPTY),
            std::cmp::Ordering::Greater => {}
        }
        let (mut head, mut tail) = (long, Word::EMPTY);
        while steps != Norm::ZERO {
            match *self.grammar.rule(head) {
                Rule::Word(first, rest) if *self.grammar.norm(first)? > steps => {
                    (head, tail) = (first, self.prepend_any(rest, tail));
                }
                Rule::Word(first, rest) => {
                    (head, steps) = (rest?, &steps - self.grammar.norm(first)?)
                }
                Rule::Actions(ref all) => {
                    (head, steps) = (all[self.grammar.best(head)].1?, &steps - &Norm::ONE);
                }
            }
        }
        Some(self.prepend(head, tail))
    }
}
