//! Type equivalence, as bisimilarity of simple grammars.
//!
//! [`grammar`] turns types into words, [`basis`] decides whether two words are bisimilar, and
//! [`difference`] finds a shortest trace that tells two apart. All that is learnt about the
//! types of a program is kept from one question to the next.

mod basis;
mod difference;
mod grammar;
mod norm;
mod words;

pub use difference::Difference;
pub use grammar::Action;

use super::semantics::Ty;
use super::types::Types;
use basis::Basis;
use words::{Word, Words};

/// Types may double in length with each abbreviation, so longer runs are not spelt out.
const LONGEST_RUN: usize = 1 << 20;

#[derive(Default)]
pub struct Bisimilarity {
    words: Words,
    basis: Basis,
}

impl Bisimilarity {
    pub fn equivalent(&mut self, types: &Types, left: Ty, right: Ty) -> bool {
        left == right || {
            let pair = self.pair(types, left, right);
            self.basis.bisimilar(&mut self.words, pair)
        }
    }

    /// How two types that are not equivalent differ, unless that is too costly to find.
    pub fn difference(&mut self, types: &Types, left: Ty, right: Ty) -> Option<Difference> {
        let pair = self.pair(types, left, right);
        difference::shortest(&mut self.words, &mut self.basis, pair)
    }

    /// A shortest sequence of actions that takes a session to its end.
    pub fn shortest_run(&mut self, types: &Types, ty: Ty) -> Option<Vec<Action>> {
        let Some(symbol) = self.words.grammar.translate(types, ty) else { return Some(Vec::new()) };
        self.words.grammar.norm(symbol)?;
        let run: Vec<_> = self.words.grammar.shortest_run(symbol).take(LONGEST_RUN + 1).collect();
        (run.len() <= LONGEST_RUN).then_some(run)
    }

    fn pair(&mut self, types: &Types, left: Ty, right: Ty) -> (Word, Word) {
        let mut word = |ty| {
            let symbol = self.words.grammar.translate(types, ty);
            self.words.prepend_any(symbol, Word::EMPTY)
        };
        (word(left), word(right))
    }
}
