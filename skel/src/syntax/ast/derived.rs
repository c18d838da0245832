//! `binding` and `context` declarations as they are written.

use skelgen_text::Span;

use super::{Ident, Path, Pattern, Type};
use crate::semantics::Literal;

/// `binding t = ...`: which constructors of a type are variables, and which bind names.
#[derive(Clone, Debug)]
pub struct Binding {
    pub ty: Path,
    pub cases: Vec<BindingCase>,
}

#[derive(Clone, Debug)]
pub struct BindingCase {
    /// A constructor or a record, with names for the parts that the clauses speak of.
    pub pattern: Pattern,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug)]
pub enum Clause {
    /// `variable`.
    Variable(Span),
    /// `binds x, y in a, b`.
    Binds(Vec<BoundName>, Vec<Ident>),
    /// `declares x`: the name is bound by whatever binds the value that holds it.
    Declares(Vec<BoundName>),
}

/// `x`, or `x: t` with the type whose variables it binds.
#[derive(Clone, Debug)]
pub struct BoundName {
    pub name: Ident,
    pub sort: Option<Path>,
}

/// `context c of t = ...`.
#[derive(Clone, Debug)]
pub struct Context {
    pub doc: Option<String>,
    pub name: Ident,
    /// The type of the whole.
    pub outer: Type,
    /// The type after `with`, of what fills the hole.
    pub hole: Option<Type>,
    pub frames: Vec<Frame>,
}

/// A frame of a context, or a part of one.
#[derive(Clone, Debug)]
pub struct Frame {
    pub kind: FrameKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum FrameKind {
    /// `□`, where the same context goes on.
    Hole,
    /// `_`.
    Anything,
    /// A context that goes on here, or a skeleton that the part must pass.
    Named(Path),
    Literal(Literal),
    Constructor(Path, Option<Box<Frame>>),
    Tuple(Vec<Frame>),
    Record(Vec<(Ident, Frame)>),
    /// Each item with whether `...` follows it.
    List(Vec<(Frame, bool)>),
}
