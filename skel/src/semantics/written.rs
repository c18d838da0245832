//! What the declarations say in their text and the checked form leaves out, for tools that show a
//! semantics to its reader.

use std::collections::BTreeMap;

use skelgen_text::Span;

use super::types::Type;
use super::{Literal, RuleId, TypeId, ValueId};

/// The result of [`Semantics::written`](super::Semantics::written). Its types keep the user's aliases.
#[derive(Default)]
pub struct Written {
    /// For each of the user's types, the types of its members, or what the alias stands for.
    pub types: BTreeMap<TypeId, Vec<Type>>,
    /// The type of each value that is declared with `val`.
    pub signatures: BTreeMap<ValueId, Type>,
    /// The doc comment of each arm that is a rule.
    pub rule_docs: BTreeMap<RuleId, String>,
    /// The frames of each context.
    pub contexts: BTreeMap<TypeId, Vec<Frame>>,
    /// The binders of each type: the text of a pattern, and what it binds or declares.
    pub binders: BTreeMap<TypeId, Vec<(String, String)>>,
    /// Where the `language` declaration has the value of `reduce`.
    pub reduce: Option<Span>,
}

/// A frame of a context, or a part of one.
pub struct Frame {
    pub kind: FrameKind,
    pub ty: Type,
}

pub enum FrameKind {
    /// The place where this context goes on.
    Context(TypeId),
    Anything,
    /// A part that passes this skeleton.
    Passing(ValueId),
    Literal(Literal),
    Constructor(usize, Box<Frame>),
    /// A tuple, or a record with every field in declared order.
    Product(Vec<Frame>),
    /// The items of a collection, each with whether it stands for any number of them.
    Items(Vec<(Frame, bool)>),
}
