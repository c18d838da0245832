//! The instructions of the narrowing machine.

use skelgen_runtime::Text;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::ValueId;

use crate::sorts::{SortId, Sorts};
use crate::store::Native;
use crate::store::filters::Filter;
use crate::word::{Tag, Word};

/// A place for a value in the frame of a call. The arguments come first.
pub type Slot = u32;

/// In place of the slot for a call's result: the call takes over the caller's frame.
pub const TAIL: Slot = Slot::MAX;

/// The addresses of the instructions with which every program starts.
pub const FAIL: u32 = 0;
pub const NEXT_GOAL: u32 = 1;
pub const SETTLE: u32 = 2;
pub const FINISH: u32 = 3;

/// A range of `Program::operands`.
#[derive(Clone, Copy)]
pub struct Operands {
    pub start: u32,
    pub count: u32,
}

/// An instruction. `otherwise` is where to go on if a test or a call fails.
#[derive(Clone, Copy)]
pub enum Op {
    Constant {
        to: Slot,
        word: Word,
    },
    Move {
        to: Slot,
        from: Slot,
    },
    Make {
        to: Slot,
        tag: Tag,
        fields: Operands,
    },
    /// Views a spread payload as a tuple, or a tuple as a constructor's fields.
    Retag {
        to: Slot,
        from: Slot,
        tag: Tag,
    },
    /// Copies the fields of a tuple or record to consecutive slots.
    Unpack {
        to: Slot,
        from: Slot,
    },
    /// Tests for a constructor, and copies its fields to consecutive slots.
    Test {
        to: Slot,
        from: Slot,
        tag: Tag,
        otherwise: u32,
    },
    Equal {
        a: Slot,
        b: Slot,
        otherwise: u32,
    },
    Less {
        a: Slot,
        b: Slot,
        otherwise: u32,
    },
    Call {
        to: Slot,
        function: u32,
        arguments: Operands,
        otherwise: u32,
    },
    Apply {
        to: Slot,
        closure: Slot,
        argument: Slot,
        otherwise: u32,
    },
    /// Calls one of `Program::filters`.
    Filter {
        to: Slot,
        filter: u32,
        arguments: Operands,
        otherwise: u32,
    },
    /// Reaches a filter that only Rust provides.
    Missing(u32),
    /// Notes for coverage that a rule has fired, or above the rules' numbers that an arm is taken.
    Mark(u32),
    Jump(u32),
    Return(Slot),
    Fail,
    /// Starts the next call that was put off.
    NextGoal,
    /// Makes the result of such a call equal to the hole that stood for it.
    Settle,
    /// The property has returned.
    Finish,
}

impl Op {
    pub(super) fn target_mut(&mut self) -> Option<&mut u32> {
        match self {
            Self::Test { otherwise, .. }
            | Self::Equal { otherwise, .. }
            | Self::Less { otherwise, .. }
            | Self::Call { otherwise, .. }
            | Self::Apply { otherwise, .. }
            | Self::Filter { otherwise, .. }
            | Self::Jump(otherwise) => Some(otherwise),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Function {
    pub entry: u32,
    pub arity: u32,
    pub slots: u32,
    pub is_recursive: bool,
    /// The sort of its result, if a call of it may be put off.
    pub result: Option<SortId>,
}

/// A property, ready to be searched.
pub struct Program {
    pub property: ValueId,
    pub ops: Vec<Op>,
    pub operands: Vec<Slot>,
    /// The values by `ValueId`, then the lambdas.
    pub functions: Vec<Function>,
    pub filters: Vec<Filter>,
    pub constants: Vec<Native>,
    pub sorts: Sorts,
    /// The tuple of the property's parameters.
    pub root: SortId,
    /// The literals in the user's rules.
    pub numbers: Vec<i64>,
    pub texts: Vec<Text>,
    /// Whether the rules look inside strings.
    pub reads_texts: bool,
    pub mark_count: u32,
}

impl Program {
    pub(super) fn new(
        semantics: &Semantics,
        property: ValueId,
        sorts: Sorts,
        root: SortId,
    ) -> Self {
        Self {
            property,
            ops: vec![Op::Fail, Op::NextGoal, Op::Settle, Op::Finish],
            operands: Vec::new(),
            functions: vec![Function::default(); semantics.values.len()],
            filters: Vec::new(),
            constants: Vec::new(),
            sorts,
            root,
            numbers: Vec::new(),
            texts: Vec::new(),
            reads_texts: false,
            mark_count: semantics.rules.len() as u32,
        }
    }

    #[inline]
    pub fn slots(&self, operands: Operands) -> &[Slot] {
        &self.operands[operands.start as usize..][..operands.count as usize]
    }
}
