//! The machine's memory: values, holes, and what is known of the holes.
//!
//! Everything is appended or logged, so going back to a [`Moment`] undoes all that came after it.

mod constraints;
pub mod filters;
mod inputs;
mod natives;

pub use inputs::Taken;
pub use natives::Native;

use skelgen_eval::Value;

use crate::host::Host;
use crate::sorts::{Kind, SortId, Sorts};
use crate::word::{HOLE, NATIVE, SMALL, Tag, Word};

/// Why an operation could not finish. It has changed nothing that matters, and may be repeated.
#[derive(Clone, Copy, Debug)]
pub enum Blocked {
    /// The hole with this index must be filled first.
    Needs(usize),
    OutOfFuel,
    /// A program that the property runs has reached a filter that only Rust provides.
    Unrunnable,
}

/// An unknown value.
#[derive(Clone, Copy)]
pub struct Hole {
    /// The hole's own word until it is filled.
    pub value: Word,
    pub sort: SortId,
    /// The size at which a random choice aims.
    pub size: i16,
    /// Whether it stands for the result of a call that is put off, or for a part of one.
    pub is_result: bool,
    /// Whether filling it may break a disequality.
    pub is_watched: bool,
    /// The generator that fills it: the index of the case as a tag, with the arguments as fields.
    pub recipe: Option<Word>,
    /// The bounds of an integer, both included.
    pub low: i64,
    pub high: i64,
}

pub struct Store<'p> {
    pub sorts: &'p Sorts,
    host: &'p Host,
    pub cells: Vec<Word>,
    pub holes: Vec<Hole>,
    natives: Vec<Native>,
    /// By the index of its first field, a node's tag and its [frozen](Self::freeze) copy.
    frozen: Vec<Option<(Tag, Value)>>,
    /// The indices of those, in the order in which they were made.
    frozen_log: Vec<usize>,
    /// What each changed hole was before.
    trail: Vec<(usize, Hole)>,
    /// Pairs of values that must not become equal.
    differences: Vec<(Word, Word)>,
    /// Integers `(a, gap, b)` with `a + gap <= b`.
    orders: Vec<(Word, i64, Word)>,
    /// The rules that have fired in the programs that the last filter ran.
    pub fired: Vec<u32>,
    /// All work so far, which going back does not undo.
    pub steps: u64,
    /// The count of steps at which the present input is cut off.
    pub last_step: u64,
}

/// A state of the store to go back to.
#[derive(Clone, Copy)]
pub struct Moment {
    cells: u32,
    holes: u32,
    natives: u32,
    frozen: u32,
    trail: u32,
    differences: u32,
    orders: u32,
}

impl<'p> Store<'p> {
    /// A store whose first native values are `constants`.
    pub fn new(sorts: &'p Sorts, host: &'p Host, constants: &[Native]) -> Self {
        Self {
            sorts,
            host,
            fired: Vec::new(),
            cells: Vec::new(),
            holes: Vec::new(),
            natives: constants.to_vec(),
            frozen: Vec::new(),
            frozen_log: Vec::new(),
            trail: Vec::new(),
            differences: Vec::new(),
            orders: Vec::new(),
            steps: 0,
            last_step: 0,
        }
    }

    pub fn moment(&self) -> Moment {
        Moment {
            cells: self.cells.len() as u32,
            holes: self.holes.len() as u32,
            natives: self.natives.len() as u32,
            frozen: self.frozen_log.len() as u32,
            trail: self.trail.len() as u32,
            differences: self.differences.len() as u32,
            orders: self.orders.len() as u32,
        }
    }

    pub fn go_back(&mut self, moment: Moment) {
        for (index, hole) in self.trail.drain(moment.trail as usize..).rev() {
            self.holes[index] = hole;
        }
        for index in self.frozen_log.drain(moment.frozen as usize..) {
            self.frozen[index] = None;
        }
        self.cells.truncate(moment.cells as usize);
        self.holes.truncate(moment.holes as usize);
        self.natives.truncate(moment.natives as usize);
        self.differences.truncate(moment.differences as usize);
        self.orders.truncate(moment.orders as usize);
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Blocked> {
        self.steps += steps as u64;
        if self.steps > self.last_step { Err(Blocked::OutOfFuel) } else { Ok(()) }
    }

    /// A hole, to be changed in a way that going back undoes.
    pub fn change(&mut self, index: usize) -> &mut Hole {
        self.trail.push((index, self.holes[index]));
        &mut self.holes[index]
    }

    /// What a word stands for: itself, unless it is a hole that is filled.
    #[inline]
    pub fn resolve(&self, mut word: Word) -> Word {
        while word.tag == HOLE {
            let value = self.holes[word.index()].value;
            if value == word {
                break;
            }
            word = value;
        }
        word
    }

    /// What a word stands for, if that is no hole.
    #[inline]
    pub fn known(&self, word: Word) -> Result<Word, Blocked> {
        let word = self.resolve(word);
        if word.tag == HOLE { Err(Blocked::Needs(word.index())) } else { Ok(word) }
    }

    #[inline]
    pub fn node(&mut self, tag: Tag, fields: impl IntoIterator<Item = Word>) -> Word {
        let at = self.cells.len();
        self.cells.extend(fields);
        match self.cells.len() - at {
            0 => Word::bare(tag),
            arity => Word { tag, arity: arity as u16, at: at as u32 },
        }
    }

    /// A node whose fields are made, by index, in this store.
    pub fn build(
        &mut self,
        tag: Tag,
        arity: usize,
        mut field: impl FnMut(&mut Self, usize) -> Word,
    ) -> Word {
        let node = self.node(tag, std::iter::repeat_n(Word::UNIT, arity));
        for (index, cell) in node.fields().enumerate() {
            self.cells[cell] = field(self, index);
        }
        node
    }

    pub fn native(&mut self, native: Native) -> Word {
        self.natives.push(native);
        Word::indexed(NATIVE, self.natives.len() - 1)
    }

    pub fn int(&mut self, number: i64) -> Word {
        i32::try_from(number).map_or_else(|_| self.native(Native::Int(number)), Word::small)
    }

    /// The integer that a resolved word is, if it is one.
    #[inline]
    pub fn as_int(&self, word: Word) -> Option<i64> {
        match word.tag {
            SMALL => Some(i64::from(word.at as i32)),
            NATIVE => match self.natives[word.index()] {
                Native::Int(number) => Some(number),
                _ => None,
            },
            _ => None,
        }
    }

    /// An unknown value of a sort. A tuple or record is built at once, with holes for its fields.
    pub fn unknown(&mut self, id: SortId, size: i16, is_result: bool) -> Word {
        let sort = &self.sorts[id];
        if sort.kind == Kind::Product && sort.has_values() {
            let case = &sort.cases[0];
            let share = size / case.recursions.max(1) as i16;
            return self.build(self.sorts.tag(id, 0), case.fields.len(), |store, index| {
                store.unknown(case.fields[index], share, is_result)
            });
        }
        let value = Word::indexed(HOLE, self.holes.len());
        self.holes.push(Hole {
            value,
            sort: id,
            size,
            is_result,
            is_watched: false,
            recipe: None,
            low: if sort.is_natural { 0 } else { i64::MIN },
            high: i64::MAX,
        });
        value
    }
}
