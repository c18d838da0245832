//! The answers that an analysis gives.

use skelgen_text::Span;

use crate::semantics::{FileId, TypeId, ValueId};

/// Something that has a name, within one analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symbol(pub(super) Entity);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entity {
    Module(FileId),
    Type(TypeId),
    /// A constructor or a field, by its position in its type.
    Member(TypeId, usize),
    Value(ValueId),
    /// A variable, a type parameter, or a sort, level or token, by where it is declared.
    Written(Kind, FileId, Span),
}

/// What a symbol or an item of the outline is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names are those of the manual")]
pub enum Kind {
    Module,
    Type,
    TypeParameter,
    Constructor,
    Field,
    /// A skeleton or a filter.
    Function,
    Constant,
    Variable,
    /// A sort, a level or a token.
    Phrase,
    Binding,
    Language,
    Rule,
}

/// The declaration of a symbol.
pub struct About<'a> {
    /// Its name. What is derived for a type has a name such as `expr::subst`.
    pub name: &'a str,
    /// What it is.
    pub kind: Kind,
    /// The file that declares it, or from which it is derived.
    pub file: FileId,
    /// Where it is declared there.
    pub span: Span,
    /// Whether the user chose its name there, and may choose another.
    pub is_named_by_user: bool,
    /// Its doc comment.
    pub doc: Option<&'a str>,
}

/// A declaration, or a constructor, field or rule in one.
pub struct Item {
    /// Its name, or a rule's label.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// All of it.
    pub span: Span,
    /// Its name, or else its start.
    pub name_span: Span,
    /// All of it but a value's body.
    pub heading: Span,
    /// Its constructors, fields or rules.
    pub parts: Vec<Self>,
}

/// What a `match` needs to be exhaustive.
pub struct MissingArms {
    /// The whole `match`.
    pub span: Span,
    /// Its last arm.
    pub last_arm: Option<Span>,
    /// A pattern for each arm that it lacks.
    pub patterns: Vec<String>,
}
