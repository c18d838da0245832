//! The instructions of the register machine.
//!
//! Each call has a frame of registers, with its arguments in the first ones. All jumps go forward:
//! a loop is a tail call.

use skelgen_driver::Running;
use skelgen_runtime::Span;
use skelgen_skel::semantics::ValueId;

use crate::filters::Filter;
use crate::tag::Tag;
use crate::value::Value;

/// A slot of the current frame.
pub type Register = u32;

/// A place in the code: a number while it is being compiled, then the index of an instruction.
pub type Label = u32;

/// Where an instruction finds a value.
#[derive(Clone, Copy, Debug)]
pub enum Operand {
    /// A register whose value is needed again.
    Shared(Register),
    /// A register whose value is not, so that the instruction takes it.
    Last(Register),
    /// An index into [`Code::constants`].
    Constant(u32),
}

/// Registers whose values are no longer needed. They are emptied before a call, so that a frame
/// never keeps a collection from being updated in place.
pub type Dead = Box<[Register]>;

/// For each field that is needed, its index and the register that receives it.
pub type Fields = Box<[(u32, Register)]>;

/// The standard filters on two integers that have an instruction.
#[derive(Clone, Copy, Debug)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// What a call runs.
#[derive(Clone, Copy, Debug)]
pub enum Callee {
    /// A skeleton, by `ValueId`.
    Skeleton(u32),
    /// The last argument, which is a function. What it has captured takes its place.
    Function,
}

/// The explicit tag is quicker to dispatch on than one that Rust hides in a field.
#[derive(Debug)]
#[repr(u8)]
pub enum Op {
    /// Stands for a label until the code is finished.
    Here(Label),
    Jump(Label),
    Copy {
        to: Register,
        from: Operand,
    },
    Build {
        to: Register,
        tag: Tag,
        parts: Box<[Operand]>,
    },
    /// Gives the node in a register its place in the program.
    Place {
        node: Register,
        span: Span,
    },
    Unpack {
        subject: Register,
        fields: Fields,
    },
    /// Unpacks a constructor if it has this tag, and else jumps.
    Test {
        subject: Register,
        tag: Tag,
        fields: Fields,
        otherwise: Label,
    },
    TestLiteral {
        subject: Register,
        literal: Value,
        otherwise: Label,
    },
    /// Jumps by the index of a constructor, given the tag of the first one of its type.
    Switch {
        subject: Register,
        first: Tag,
        targets: Box<[Label]>,
    },
    Arithmetic {
        to: Register,
        operation: Arithmetic,
        left: Operand,
        right: Operand,
    },
    /// Whether two values are equal or, if not `expected`, whether they differ.
    Equal {
        to: Register,
        expected: bool,
        left: Operand,
        right: Operand,
    },
    Filter {
        to: Register,
        filter: Filter,
        arguments: Box<[Operand]>,
        dead: Dead,
        handler: Option<Label>,
    },
    /// Without a handler, the callee's failure is the caller's.
    Call {
        to: Register,
        callee: Callee,
        arguments: Box<[Operand]>,
        dead: Dead,
        handler: Option<Label>,
    },
    TailCall {
        callee: Callee,
        arguments: Box<[Operand]>,
        dead: Dead,
    },
    Return {
        value: Operand,
        dead: Dead,
    },
    /// No rule of this skeleton applies to these values at this place.
    Fail {
        skeleton: ValueId,
        span: Span,
        values: Box<[Operand]>,
        /// In tidy code, all the registers that may still hold something.
        held: Dead,
    },
    /// Ends the search at a filter that only Rust can provide.
    Unspecified(ValueId),
    /// Runs a skeleton on the frame's first registers, under the first interpretation.
    Committed {
        skeleton: ValueId,
        arguments: usize,
        to: Register,
        handler: Label,
    },
    /// Tells the tracer that the rule with this index fires.
    Fire(usize),
    /// Leaves a choice, from which a later failure goes on at the label.
    Choose(Label),
    /// Stores how many choices there are.
    CountChoices {
        to: Register,
    },
    /// Forgets all but that many choices.
    Cut {
        count: Register,
    },
    /// Forgets the choice that was made after that many, and keeps the later ones.
    Settle {
        count: Register,
    },
}

impl Op {
    /// The labels at which it may go on, other than the next instruction.
    pub fn labels(&mut self) -> &mut [Label] {
        match self {
            Self::Jump(label)
            | Self::Choose(label)
            | Self::Committed { handler: label, .. }
            | Self::Test { otherwise: label, .. }
            | Self::TestLiteral { otherwise: label, .. } => std::slice::from_mut(label),
            Self::Filter { handler, .. } | Self::Call { handler, .. } => handler.as_mut_slice(),
            Self::Switch { targets, .. } => targets,
            _ => &mut [],
        }
    }

    /// Whether it may go on with the next instruction.
    pub fn falls_through(&self) -> bool {
        !matches!(
            self,
            Self::Jump(_)
                | Self::Switch { .. }
                | Self::TailCall { .. }
                | Self::Return { .. }
                | Self::Fail { .. }
                | Self::Unspecified(_)
        )
    }
}

/// The code of a skeleton or of a lambda.
pub struct Code {
    pub ops: Box<[Op]>,
    pub constants: Box<[Value]>,
    /// How many registers its frame has.
    pub size: usize,
    /// Whether its instructions empty every register, so that leaving the frame has nothing to do.
    pub is_tidy: bool,
    /// Whether it has at most one result and leaves no choice.
    pub is_deterministic: bool,
    /// The top-level value whose text it comes from.
    pub owner: ValueId,
    /// How a limit names it; `None` in the standard library, whose caller is named instead.
    pub name: Option<Running>,
}
