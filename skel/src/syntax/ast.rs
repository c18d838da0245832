//! Skel as it is written. Terms and skeletons are one kind of tree, since calls may nest.

use skelgen_text::Span;

use crate::semantics::{Literal, RuleId};

#[derive(Clone, Debug)]
pub struct Ident {
    pub text: String,
    pub span: Span,
}

/// `name` or `module::name`.
#[derive(Clone, Debug)]
pub struct Path {
    pub module: Option<Ident>,
    pub name: Ident,
}

#[derive(Debug, Default)]
pub struct File {
    pub imports: Vec<Import>,
    pub types: Vec<TypeDeclaration>,
    pub values: Vec<ValueDeclaration>,
    pub binders: Vec<(Ident, Path)>,
}

#[derive(Clone, Debug)]
pub struct Import {
    /// The file as it is written: its folders and its name, without an extension.
    pub path: Ident,
    /// The name after `as`.
    pub alias: Option<Ident>,
    /// `open` and not `require`.
    pub opens: bool,
}

impl Import {
    /// The file's name without its folders.
    pub fn stem(&self) -> &str {
        self.path.text.rsplit('/').next().unwrap_or_default()
    }

    /// The `m` of `m::x` in the importing file.
    pub fn qualifier(&self) -> &str {
        self.alias.as_ref().map_or(self.stem(), |alias| &alias.text)
    }
}

#[derive(Debug)]
pub struct TypeDeclaration {
    pub doc: Option<String>,
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub body: TypeBody,
}

#[derive(Debug)]
pub enum TypeBody {
    Unspecified,
    Variant(Vec<Member>),
    Record(Vec<Member>),
    Alias(Type),
}

/// A constructor with its payload, or a field.
#[derive(Debug)]
pub struct Member {
    pub doc: Option<String>,
    pub name: Ident,
    pub ty: Type,
}

#[derive(Debug)]
pub struct ValueDeclaration {
    pub doc: Option<String>,
    pub span: Span,
    pub name: Ident,
    pub type_parameters: Vec<Ident>,
    pub parameters: Vec<Pattern>,
    pub result: Type,
    /// Whether it is a filter whose body Rust may replace.
    pub is_default: bool,
    pub body: Option<Expr>,
}

#[derive(Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind {
    Named(Path, Vec<Type>),
    Tuple(Vec<Type>),
    Arrow(Box<Type>, Box<Type>),
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Wildcard,
    Variable(String),
    Literal(Literal),
    Constructor(Path, Option<Box<Pattern>>),
    Tuple(Vec<Pattern>),
    Record(Vec<(Ident, Pattern)>),
    List(Vec<Pattern>),
    Or(Vec<Pattern>),
    Typed(Box<Pattern>, Type),
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Variable(Path, Option<Vec<Type>>),
    Construct(Path, Option<Vec<Type>>, Option<Box<Expr>>),
    Literal(Literal),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Record(Vec<(Ident, Expr)>),
    Update(Box<Expr>, Vec<(Ident, Expr)>),
    Field(Box<Expr>, Ident),
    /// `t.1`, as written: counted from 1.
    Component(Box<Expr>, usize),
    Lambda(Box<Pattern>, Box<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
    Let(Box<Let>),
    Branch(Vec<Arm>),
    Match(Box<Expr>, Vec<(Pattern, Arm)>),
    Typed(Box<Expr>, Type),
    /// Not written: the place where a rule counts as fired.
    Fire(RuleId, Box<Expr>),
}

/// `let` and `;`.
#[derive(Debug)]
pub struct Let {
    pub pattern: Pattern,
    pub binder: Option<Binder>,
    pub value: Expr,
    pub body: Expr,
}

#[derive(Debug)]
pub enum Binder {
    Named(Path),
    Symbol(Ident),
}

#[derive(Debug)]
pub struct Arm {
    pub doc: Option<String>,
    pub span: Span,
    pub body: Expr,
}
