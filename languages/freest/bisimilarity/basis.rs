//! Decides bisimilarity of words by basis updating, the method of Poças and Vasconcelos.
//!
//! The search keeps at most one guess for each pair of head symbols `X` and `Y`, where `X` has
//! the greater norm. A guess is checked action by action when it is made, and from then on it
//! reduces any pair `(X u, Y v)` to pairs with shorter normed prefixes. So only finitely many pairs
//! are met, and the search ends with no bound on its depth.
//!
//! **Yes is right.** When no pair is left, each pair met is identical, was expanded into pairs that
//! were met, or follows from such pairs by congruence. None of them can then have the shortest
//! distinguishing trace among them.
//!
//! **No is right.** Every pair met follows from the root and from the guesses `X ~ Y w` that are
//! still being checked for words without a norm; those are the only ones that may be wrong while
//! the root is right. A failure thus refutes the innermost of them, or else the root. Then
//! `X u ~ Y v` has at most one solution `(u, v)` up to bisimilarity, so the second guess, the pair
//! itself, loses nothing.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::Symbol;
use super::words::{Pair, Word, Words};

type Heads = (Symbol, Symbol);

#[derive(Clone, Copy)]
enum Guess {
    /// `X ~ Y w`.
    Prefix(Word),
    /// `X u ~ Y v`.
    Tails(Word, Word),
}

enum Task {
    /// `assumes` says that the pair follows from the innermost open guess only with the help of
    /// other guesses, so that its failure refutes that guess only for as long as those stand.
    Compare { pair: Pair, assumes: bool },
    /// The innermost open guess has passed its check.
    Close,
}

/// A guess that may be withdrawn, and how to go on if it is.
struct OpenGuess {
    heads: Heads,
    pair: Pair,
    assumes: bool,
    tasks: usize,
    trail: usize,
}

enum Change {
    Met(Pair),
    Guessed(Heads),
    Refuted(Heads),
}

/// Between questions, all that this holds is true.
#[derive(Default)]
pub struct Basis {
    guesses: FxHashMap<Heads, Guess>,
    met: FxHashSet<Pair>,
    /// The heads for which no `X ~ Y w` holds.
    refuted: FxHashSet<Heads>,
}

impl Basis {
    pub fn bisimilar(&mut self, words: &mut Words, pair: Pair) -> bool {
        let tasks = vec![Task::Compare { pair, assumes: false }];
        Search { basis: self, words, tasks, open: Vec::new(), trail: Vec::new() }.run()
    }
}

struct Search<'a> {
    basis: &'a mut Basis,
    words: &'a mut Words,
    tasks: Vec<Task>,
    open: Vec<OpenGuess>,
    trail: Vec<Change>,
}

/// Two words differ. The field is that of [`Task::Compare`].
struct Mismatch {
    assumes: bool,
}

impl Search<'_> {
    fn run(mut self) -> bool {
        while let Some(task) = self.tasks.pop() {
            let Task::Compare { pair, assumes } = task else {
                self.open.pop();
                continue;
            };
            let Err(mismatch) = self.compare(pair, assumes) else { continue };
            let Some(guess) = self.open.pop() else {
                self.undo(0);
                return false;
            };
            self.undo(guess.trail);
            self.tasks.truncate(guess.tasks);
            self.basis.refuted.insert(guess.heads);
            if mismatch.assumes {
                self.trail.push(Change::Refuted(guess.heads));
            }
            self.push(guess.pair, guess.assumes);
        }
        true
    }

    fn undo(&mut self, length: usize) {
        for change in self.trail.drain(length..) {
            match change {
                Change::Met(pair) => self.basis.met.remove(&pair),
                Change::Guessed(heads) => self.basis.guesses.remove(&heads).is_some(),
                Change::Refuted(heads) => self.basis.refuted.remove(&heads),
            };
        }
    }

    fn push(&mut self, pair: Pair, assumes: bool) {
        if pair.0 != pair.1 {
            self.tasks.push(Task::Compare { pair, assumes });
        }
    }

    fn expand(&mut self, pair: Pair, assumes: bool) -> Result<(), Mismatch> {
        let successors = self.words.expand(pair).ok_or(Mismatch { assumes })?;
        successors.into_iter().for_each(|(_, pair)| self.push(pair, assumes));
        Ok(())
    }

    fn compare(&mut self, pair: Pair, assumes: bool) -> Result<(), Mismatch> {
        if self.words.norm(pair.0) != self.words.norm(pair.1) {
            return Err(Mismatch { assumes });
        }
        let (Some(left), Some(right)) = (self.words.split(pair.0), self.words.split(pair.1)) else {
            return Ok(());
        };
        let grammar = &self.words.grammar;
        let rank = |symbol| (grammar.norm(symbol).is_none(), grammar.norm(symbol), symbol);
        let (pair, (x, u), (y, v)) = if rank(left.0) < rank(right.0) {
            ((pair.1, pair.0), right, left)
        } else {
            (pair, left, right)
        };
        let trail = self.trail.len();
        if !self.basis.met.insert(pair) {
            return Ok(());
        }
        self.trail.push(Change::Met(pair));
        if x == y {
            self.push((u, v), assumes);
            return Ok(());
        }
        // Between words with norms, `X ~ Y w` is no guess but a consequence.
        let is_doubtful = self.words.norm(pair.0).is_none();
        let (guess, is_new) = match self.basis.guesses.entry((x, y)) {
            Entry::Occupied(known) => (*known.get(), false),
            Entry::Vacant(place) => {
                let is_refuted = is_doubtful && self.basis.refuted.contains(&(x, y));
                let prefix = if is_refuted { None } else { self.words.remainder(x, y) };
                self.trail.push(Change::Guessed((x, y)));
                (*place.insert(prefix.map_or(Guess::Tails(u, v), Guess::Prefix)), true)
            }
        };
        match guess {
            Guess::Tails(..) if is_new => self.expand(pair, assumes),
            Guess::Tails(first_u, first_v) => {
                self.push((u, first_u), true);
                self.push((v, first_v), true);
                // The guess says that no `X ~ Y w` holds, which words with norms need.
                if is_doubtful { Ok(()) } else { Err(Mismatch { assumes: true }) }
            }
            Guess::Prefix(w) => {
                let tasks = self.tasks.len();
                let wu = self.words.concatenate(w, u);
                self.push((wu, v), assumes || is_doubtful);
                if !is_new {
                    return Ok(());
                }
                if is_doubtful {
                    self.open.push(OpenGuess { heads: (x, y), pair, assumes, tasks, trail });
                    self.tasks.push(Task::Close);
                }
                let guessed = (self.words.single(x), self.words.prepend(y, w));
                self.expand(guessed, assumes && !is_doubtful)
            }
        }
    }
}
