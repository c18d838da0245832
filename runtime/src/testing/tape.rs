//! The choices from which generated code builds the input of a property.

use std::cell::RefCell;
use std::fmt::Debug;

use crate::Random;

/// One choice of an input, in preorder.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Draw {
    pub sort: usize,
    /// Case 0 is the smallest.
    pub case: usize,
    /// How many choices make up the value, this one included.
    pub length: usize,
}

/// What to do for the next value.
#[derive(Clone, Copy)]
pub(super) enum Cue {
    Take(usize),
    /// Choose all of it at random, down to this depth; below that, take the smallest cases.
    Improvise(usize),
}

#[derive(Default)]
pub(crate) struct Tape {
    /// The next comes last. Without one, the smallest case is taken.
    pub(super) cues: Vec<Cue>,
    pub(super) random: Option<Random>,
    pub(super) draws: Vec<Draw>,
    /// The values that are not complete, and how many levels of random choice each has below it.
    open: Vec<(usize, Option<usize>)>,
    /// What the test has named, if that is wanted.
    pub(super) report: Option<Vec<(String, String)>>,
}

thread_local! {
    static TAPE: RefCell<Tape> = RefCell::default();
}

pub(crate) fn with<R>(body: impl FnOnce(&mut Tape) -> R) -> R {
    TAPE.with_borrow_mut(body)
}

impl Tape {
    pub(super) fn new(mut cues: Vec<Cue>, seed: u64, is_reported: bool) -> Self {
        cues.reverse();
        Self {
            cues,
            random: Some(Random::new(seed)),
            report: is_reported.then(Vec::new),
            ..Self::default()
        }
    }

    pub(crate) fn draw(&mut self, sort: usize, cases: usize) -> usize {
        let inherited = self.open.last().and_then(|(_, depth)| *depth).map(Cue::Improvise);
        let (case, below) = match inherited.or_else(|| self.cues.pop()).unwrap_or(Cue::Improvise(0))
        {
            Cue::Take(case) => (case.min(cases - 1), None),
            Cue::Improvise(0) => (0, Some(0)),
            // A tuple or record is no level of its own.
            Cue::Improvise(depth) if cases == 1 => (0, Some(depth)),
            Cue::Improvise(depth) => {
                (self.random.as_mut().map_or(0, |random| random.below(cases)), Some(depth - 1))
            }
        };
        self.open.push((self.draws.len(), below));
        self.draws.push(Draw { sort, case, length: 1 });
        case
    }

    pub(crate) fn close(&mut self) {
        if let Some((start, _)) = self.open.pop() {
            self.draws[start].length = self.draws.len() - start;
        }
    }

    pub(crate) fn report(&mut self, name: &str, value: &dyn Debug) {
        if let Some(report) = &mut self.report {
            report.push((name.into(), format!("{value:?}")));
        }
    }
}
