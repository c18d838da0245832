//! The parser's table, and trials of it that leave the real stack as it is.

use super::analysis::Analysis;
use super::automaton::State;
use super::productions::{Action, Nonterminal, Production, Productions, Symbol, TIGHTEST};
use super::sets::Terminals;

/// What the parser does in a state, given the next terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Fail,
    /// Takes the terminal and enters this state.
    Shift(u16),
    /// Ends this production.
    Reduce(u16),
    /// One terminal does not decide. The number is an index into `Table::conflicts`.
    Several(u32),
}

/// A state and a terminal for which there are several moves.
pub struct Conflict {
    pub state: usize,
    pub terminal: usize,
    pub moves: Vec<Move>,
}

const NO_STATE: u16 = u16::MAX;

pub struct Table {
    pub states: Vec<State>,
    pub conflicts: Vec<Conflict>,
    /// By state: the symbol that leads into it. A starting state has none.
    pub entered_by: Vec<Option<Symbol>>,
    /// By production: the terminals before which it can end.
    pub ends_before: Vec<Terminals>,
    /// By production: the terminals before which it somewhere does not end, because of `longest`.
    pub overruled: Vec<Terminals>,
    /// By production: its nonterminal and its length.
    outlines: Vec<(usize, usize)>,
    moves: Vec<Move>,
    gotos: Vec<u16>,
    terminals: usize,
    nonterminals: usize,
}

/// By sort: the terminals with which an infix or postfix form goes on after its left operand.
fn operators(productions: &Productions, analysis: &Analysis) -> Vec<Terminals> {
    let mut operators = vec![Terminals::default(); productions.whole.len()];
    for Production { left, right, .. } in &productions.all {
        if let Nonterminal::Level { sort, level: ..TIGHTEST, .. } = productions.nonterminals[*left]
        {
            operators[sort].grow(analysis.first(&right[1..]));
        }
    }
    operators
}

/// Whether two productions that end together read the same phrase for different surroundings: as
/// the end of a larger one, say, and as the left operand of what follows.
fn are_one_phrase(productions: &Productions, first: usize, second: usize) -> bool {
    let (first, second) = (&productions.all[first], &productions.all[second]);
    let is_step = |production: &Production| matches!(production.action, Action::Pass);
    productions.sort_of[first.left] == productions.sort_of[second.left]
        && (is_step(first)
            || is_step(second)
            || first.template().is_some_and(|one| Some(one) == second.template()))
}

impl Table {
    pub fn new(productions: &Productions, analysis: &Analysis, states: Vec<State>) -> Self {
        let (terminals, nonterminals) =
            (productions.terminals.len(), productions.nonterminals.len());
        let mut table = Self {
            states: Vec::new(),
            conflicts: Vec::new(),
            entered_by: vec![None; states.len()],
            ends_before: vec![Terminals::default(); productions.all.len()],
            overruled: vec![Terminals::default(); productions.all.len()],
            outlines: productions.all.iter().map(|one| (one.left, one.right.len())).collect(),
            moves: vec![Move::Fail; states.len() * terminals],
            gotos: vec![NO_STATE; states.len() * nonterminals],
            terminals,
            nonterminals,
        };
        let operators = operators(productions, analysis);
        for (number, state) in states.iter().enumerate() {
            table.fill(productions, &operators, number, state);
        }
        Self { states, ..table }
    }

    fn fill(
        &mut self,
        productions: &Productions,
        operators: &[Terminals],
        number: usize,
        state: &State,
    ) {
        let mut shifted = Terminals::default();
        for &(symbol, target) in &state.successors {
            self.entered_by[target] = Some(symbol);
            match symbol {
                Symbol::Terminal(terminal) => {
                    shifted.insert(terminal);
                    self.allow(number, terminal, Move::Shift(target as u16));
                }
                Symbol::Nonterminal(inner) => {
                    self.gotos[number * self.nonterminals + inner] = target as u16
                }
            }
        }
        for &(production, lookahead) in &state.reductions {
            let rivals = state
                .reductions
                .iter()
                .filter(|(other, _)| are_one_phrase(productions, production, *other));
            let operators = operators[productions.sort_of[productions.all[production].left]];
            let continuing = rivals.fold(shifted, |all, (_, other)| all | other.firm & operators);
            for terminal in lookahead.all.iter() {
                if continuing.contains(terminal) && !lookahead.firm.contains(terminal) {
                    self.overruled[production].insert(terminal);
                } else {
                    self.ends_before[production].insert(terminal);
                    self.allow(number, terminal, Move::Reduce(production as u16));
                }
            }
        }
    }

    fn allow(&mut self, state: usize, terminal: usize, added: Move) {
        let cell = &mut self.moves[state * self.terminals + terminal];
        match *cell {
            Move::Fail => *cell = added,
            Move::Several(index) => self.conflicts[index as usize].moves.push(added),
            first => {
                *cell = Move::Several(self.conflicts.len() as u32);
                self.conflicts.push(Conflict { state, terminal, moves: vec![first, added] });
            }
        }
    }

    #[inline]
    pub fn next_move(&self, state: u16, terminal: usize) -> Move {
        self.moves[usize::from(state) * self.terminals + terminal]
    }

    /// Every shift and reduction that is allowed.
    pub fn choices(&self, state: u16, terminal: usize) -> &[Move] {
        match &self.moves[usize::from(state) * self.terminals + terminal] {
            Move::Fail => &[],
            Move::Several(index) => &self.conflicts[*index as usize].moves,
            only => std::slice::from_ref(only),
        }
    }

    /// The state after a nonterminal, if it can stand here.
    #[inline]
    pub fn goto(&self, state: u16, nonterminal: usize) -> Option<u16> {
        Some(self.gotos[usize::from(state) * self.nonterminals + nonterminal])
            .filter(|next| *next != NO_STATE)
    }
}

/// A stack of states that shares its lower part with a real one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Trial {
    shared: usize,
    own: Vec<u16>,
}

/// Runs trials on top of one real stack.
pub struct Trials<'a> {
    table: &'a Table,
    base: &'a [u16],
    /// How many more moves may be tried. A grammar with conflicts can reduce without end.
    pub fuel: usize,
    /// Whether a reduction reached below the base, which is then only the top of a stack.
    pub ran_below: bool,
}

impl<'a> Trials<'a> {
    pub fn new(table: &'a Table, base: &'a [u16], fuel: usize) -> Self {
        Self { table, base, fuel, ran_below: false }
    }

    /// The real stack as a trial.
    pub fn start(&self) -> Trial {
        Trial { shared: self.base.len(), own: Vec::new() }
    }

    pub fn top(&self, trial: &Trial) -> u16 {
        trial.own.last().copied().unwrap_or_else(|| self.base[trial.shared - 1])
    }

    /// The state under the top one.
    pub fn under_top(&self, trial: &Trial) -> u16 {
        let mut states = self.base[..trial.shared].iter().chain(&trial.own);
        states.nth_back(1).copied().unwrap_or_default()
    }

    pub fn states(&self, trial: &Trial) -> Vec<u16> {
        [&self.base[..trial.shared], &trial.own].concat()
    }

    /// Ends a production.
    pub fn reduce(&mut self, mut trial: Trial, production: u16) -> Option<Trial> {
        let (left, length) = self.table.outlines[usize::from(production)];
        if length >= trial.shared + trial.own.len() {
            self.ran_below = true;
            return None;
        }
        trial.shared -= length.saturating_sub(trial.own.len());
        trial.own.truncate(trial.own.len().saturating_sub(length));
        trial.own.push(self.table.goto(self.top(&trial), left)?);
        Some(trial)
    }

    /// Every stack that makes `first` and then goes on until it has taken `terminal`.
    pub fn after_move(&mut self, trial: Trial, first: Move, terminal: usize) -> Vec<Trial> {
        let (mut pending, mut shifted) =
            (std::collections::VecDeque::from([(trial, first)]), Vec::new());
        while let Some((mut trial, next)) = pending.pop_front().filter(|_| self.fuel > 0) {
            self.fuel -= 1;
            match next {
                Move::Shift(state) => {
                    trial.own.push(state);
                    shifted.push(trial);
                }
                Move::Reduce(production) => {
                    let Some(reduced) = self.reduce(trial, production) else { continue };
                    let next = self.table.next_move(self.top(&reduced), terminal);
                    pending.push_back((reduced, next));
                }
                Move::Several(index) => {
                    self.fuel = self.fuel.saturating_sub(trial.own.len() / 16);
                    let moves = &self.table.conflicts[index as usize].moves;
                    pending.extend(moves.iter().map(|&one| (trial.clone(), one)));
                }
                Move::Fail => {}
            }
        }
        shifted
    }

    /// Every stack that one of `trials` has after it has taken `terminal`.
    pub fn after(&mut self, trials: Vec<Trial>, terminal: usize) -> Vec<Trial> {
        let mut all = Vec::new();
        for trial in trials {
            let first = self.table.next_move(self.top(&trial), terminal);
            all.extend(self.after_move(trial, first, terminal));
        }
        all.sort_unstable();
        all.dedup();
        all
    }
}
