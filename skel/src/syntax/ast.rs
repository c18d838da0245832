//! Skel as it is written, with all its notation; the checker removes that. Terms and skeletons are
//! one kind of tree, since calls may nest. Parentheses show only in the spans.

mod derived;

use skelgen_text::Span;

use crate::semantics::{Literal, RuleId};
pub use derived::{Binding, BindingCase, BoundName, Clause, Context, Frame, FrameKind};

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

#[derive(Clone, Debug, Default)]
pub struct File {
    pub imports: Vec<Import>,
    pub types: Vec<TypeDeclaration>,
    pub values: Vec<ValueDeclaration>,
    pub binders: Vec<(Ident, Path)>,
    pub languages: Vec<LanguageDeclaration>,
    pub sorts: Vec<SyntaxDeclaration>,
    pub tokens: Vec<TokenDeclaration>,
    pub bindings: Vec<Binding>,
    pub contexts: Vec<Context>,
}

impl File {
    /// Whether it has a declaration from which skeletons are derived.
    pub fn derives(&self) -> bool {
        !self.contexts.is_empty() || !self.all_bindings().is_empty()
    }

    /// Its `binding` declarations, and one for each `syntax` whose templates have such clauses.
    pub fn all_bindings(&self) -> Vec<Binding> {
        let of_sort = |sort: &SyntaxDeclaration| {
            let marked = sort.templates.iter().filter(|template| !template.clauses.is_empty());
            let case = |template: &Template| BindingCase {
                pattern: template.term.clone(),
                clauses: template.clauses.clone(),
            };
            let cases: Vec<BindingCase> = marked.map(case).collect();
            let ty = match &sort.ty {
                Some(Type { kind: TypeKind::Named(path, _), .. }) => path.clone(),
                _ => Path { module: None, name: sort.name.clone() },
            };
            (!cases.is_empty()).then_some(Binding { ty, cases })
        };
        self.bindings.iter().cloned().chain(self.sorts.iter().filter_map(of_sort)).collect()
    }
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

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub doc: Option<String>,
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub body: TypeBody,
}

#[derive(Clone, Debug)]
pub enum TypeBody {
    Unspecified,
    Variant(Vec<Member>),
    Record(Vec<Member>),
    Alias(Type),
}

/// A constructor with its payload, or a field.
#[derive(Clone, Debug)]
pub struct Member {
    pub doc: Option<String>,
    pub name: Ident,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct ValueDeclaration {
    pub doc: Option<String>,
    pub span: Span,
    pub name: Ident,
    pub type_parameters: Vec<Ident>,
    pub parameters: Vec<Pattern>,
    pub result: Type,
    /// Whether it is a filter whose body Rust may replace.
    pub is_default: bool,
    pub role: Option<Role>,
    pub body: Option<Expr>,
}

/// What a value is to `skelgen test`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Its result is a `bool`, whether or not `result` was written.
    Test {
        has_type: bool,
    },
    Generator,
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Named(Path, Vec<Type>),
    Tuple(Vec<Type>),
    Arrow(Box<Type>, Box<Type>),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Variable(String),
    Literal(Literal),
    Constructor(Path, Option<Box<Pattern>>),
    Tuple(Vec<Pattern>),
    Record(Vec<(Ident, Pattern)>),
    List(Vec<Pattern>),
    /// `p :: q`.
    Cons(Box<Pattern>, Box<Pattern>),
    Or(Vec<Pattern>),
    /// `p as x`.
    As(Box<Pattern>, Ident),
    Typed(Box<Pattern>, Type),
    Quote(Box<Quote<Pattern>>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Variable(Path, Option<Vec<Type>>),
    Construct(Path, Option<Vec<Type>>, Option<Box<Expr>>),
    Literal(Literal),
    /// A number with a point or an exponent.
    Decimal(f64),
    /// The sign and digits of an integer that does not fit in 64 bits.
    LongInteger(String),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Record(Vec<(Ident, Expr)>),
    Update(Box<Expr>, Vec<(Ident, Expr)>),
    Field(Box<Expr>, Ident),
    /// `t.1`, as written: counted from 1.
    Component(Box<Expr>, usize),
    /// At least one parameter.
    Lambda(Vec<Pattern>, Box<Expr>),
    Apply(Box<Expr>, Vec<Expr>),
    Let(Box<Let>),
    Branch(Vec<Arm>),
    Match(Box<Expr>, Vec<(Pattern, Arm)>, Coverage),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// The operator comes with its own span.
    Binary(Box<Expr>, Operator, Span, Box<Expr>),
    /// `-x`.
    Negative(Box<Expr>),
    /// `¬c`. The spelling `not c` is an `Apply`, since a file may declare `not`.
    Not(Box<Expr>),
    /// `when c`.
    When(Box<Expr>),
    /// A premise, and the message after its `else`.
    Else(Box<Expr>, Box<Expr>),
    /// `$"..."`.
    Interpolated(Vec<Piece>),
    Quote(Box<Quote<Expr>>),
    Typed(Box<Expr>, Type),
    /// Not written: the place where a rule counts as fired.
    Fire(RuleId, Box<Expr>),
}

impl Expr {
    /// The expressions directly inside this one, as written from left to right.
    pub fn parts_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.kind {
            ExprKind::Variable(..)
            | ExprKind::Literal(_)
            | ExprKind::Decimal(_)
            | ExprKind::LongInteger(_)
            | ExprKind::Construct(_, _, None) => Vec::new(),
            ExprKind::Construct(_, _, Some(inner))
            | ExprKind::Field(inner, _)
            | ExprKind::Component(inner, _)
            | ExprKind::Lambda(_, inner)
            | ExprKind::Typed(inner, _)
            | ExprKind::Negative(inner)
            | ExprKind::Not(inner)
            | ExprKind::When(inner)
            | ExprKind::Fire(_, inner) => vec![inner],
            ExprKind::Binary(left, _, _, right) | ExprKind::Else(left, right) => vec![left, right],
            ExprKind::If(condition, yes, no) => vec![condition, yes, no],
            ExprKind::Tuple(items) | ExprKind::List(items) => items.iter_mut().collect(),
            ExprKind::Record(fields) => fields.iter_mut().map(|(_, value)| value).collect(),
            ExprKind::Update(first, fields) => [&mut **first]
                .into_iter()
                .chain(fields.iter_mut().map(|(_, value)| value))
                .collect(),
            ExprKind::Apply(first, arguments) => {
                [&mut **first].into_iter().chain(arguments).collect()
            }
            ExprKind::Let(binding) => vec![&mut binding.value, &mut binding.body],
            ExprKind::Branch(arms) => arms.iter_mut().map(|arm| &mut arm.body).collect(),
            ExprKind::Match(first, arms, _) => {
                let arms = arms
                    .iter_mut()
                    .flat_map(|(_, arm)| arm.guard.iter_mut().chain([&mut arm.body]));
                [&mut **first].into_iter().chain(arms).collect()
            }
            ExprKind::Quote(quote) => quote.holes.iter_mut().map(|(hole, _)| hole).collect(),
            ExprKind::Interpolated(pieces) => {
                let spliced = pieces.iter_mut().filter_map(|piece| match piece {
                    Piece::Text(_) => None,
                    Piece::Splice(expr, _) => Some(expr),
                });
                spliced.collect()
            }
        }
    }
}

/// Whether a `match` is meant to have an arm for every value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    Total,
    /// Written `match?`.
    Partial,
}

/// An infix operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Cons,
    /// `++`.
    Join,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Operator {
    /// An operator with a higher number binds more tightly.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Or => 0,
            Self::And => 1,
            Self::Equal
            | Self::Unequal
            | Self::Less
            | Self::AtMost
            | Self::Greater
            | Self::AtLeast => 2,
            Self::Cons | Self::Join => 3,
            Self::Add | Self::Subtract => 4,
            Self::Multiply | Self::Divide | Self::Remainder => 5,
        }
    }

    pub fn compares(self) -> bool {
        self.precedence() == Self::Equal.precedence()
    }

    /// Whether a row of such operators nests to the right. Comparisons form no rows.
    pub fn groups_right(self) -> bool {
        matches!(self, Self::Or | Self::And | Self::Cons | Self::Join)
    }
}

/// A part of an interpolated string.
#[derive(Clone, Debug)]
pub enum Piece {
    /// Without its escapes.
    Text(String),
    /// `{term}`, with the span of the braces.
    Splice(Expr, Span),
}

/// `let` and `;`.
#[derive(Clone, Debug)]
pub struct Let {
    pub form: LetForm,
    /// A wildcard for `;`, and the name for a function.
    pub pattern: Pattern,
    pub binder: Option<Binder>,
    pub value: Expr,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum LetForm {
    /// `let p = s in k`.
    Pattern,
    /// `s; k`.
    Sequence,
    /// `let f x y = s in k`.
    Function(LocalFunction),
}

#[derive(Clone, Debug)]
pub struct LocalFunction {
    pub is_recursive: bool,
    /// Empty only after `let rec`, where the value may be a lambda.
    pub parameters: Vec<Pattern>,
    pub result: Option<Type>,
}

#[derive(Clone, Debug)]
pub enum Binder {
    Named(Path),
    Symbol(Ident),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub doc: Option<String>,
    pub span: Span,
    /// In a `branch`, whether `otherwise` and not `or` comes before it.
    pub is_fallback: bool,
    /// In a `match`, the condition after `when`.
    pub guard: Option<Expr>,
    pub body: Expr,
}

/// `syntax NAME = ...`, which declares a sort.
#[derive(Clone, Debug)]
pub struct SyntaxDeclaration {
    pub doc: Option<String>,
    pub name: Ident,
    /// Without it, the name is that of the type.
    pub ty: Option<Type>,
    pub description: Option<String>,
    pub templates: Vec<Template>,
    /// The levels that have a name, each with its number.
    pub levels: Vec<(Ident, usize)>,
}

#[derive(Clone, Debug)]
pub struct Template {
    pub span: Span,
    /// How many `>` stand before it.
    pub level: usize,
    pub term: Pattern,
    pub items: Vec<TemplateItem>,
    pub attributes: Vec<Attribute>,
    /// The marks that say what a `binding` would.
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug)]
pub enum TemplateItem {
    /// A word in each of its spellings.
    Word(Vec<String>),
    Glue,
    Variable(TemplateVariable),
    Optional(Span, Vec<TemplateItem>),
}

/// `x`, `x:sort`, and the same with `*` or `+`.
#[derive(Clone, Debug)]
pub struct TemplateVariable {
    pub name: Ident,
    pub sort: Option<Ident>,
    pub repetition: Option<Repetition>,
}

#[derive(Clone, Debug)]
pub struct Repetition {
    pub may_be_empty: bool,
    pub separator: Vec<TemplateItem>,
    pub may_trail: bool,
}

/// A word in braces, with the strings that follow it.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Ident,
    pub arguments: Vec<String>,
}

/// `token NAME = ...`.
#[derive(Clone, Debug)]
pub struct TokenDeclaration {
    pub name: Ident,
    pub description: Option<String>,
    pub forms: Vec<TokenForm>,
}

/// A shape, a reserved word, or how a comment starts and ends.
#[derive(Clone, Debug)]
pub struct TokenForm {
    pub span: Span,
    pub text: String,
    pub closer: Option<String>,
    pub attributes: Vec<Attribute>,
}

/// A term or a pattern in a declared syntax, between backquotes.
#[derive(Clone, Debug)]
pub struct Quote<T> {
    /// Its text without escapes, with `declared::HOLE` for each hole.
    pub text: String,
    /// Where each byte of `text`, and its end, stand in the file.
    pub offsets: Vec<u32>,
    /// What fills each hole, and whether it is the rest of a list.
    pub holes: Vec<(T, bool)>,
    /// How deeply the term that it stands for may nest.
    pub room: usize,
}

/// `language NAME = (FIELD = ..., ...)`.
#[derive(Clone, Debug)]
pub struct LanguageDeclaration {
    pub doc: Option<String>,
    pub name: Ident,
    pub fields: Vec<(Ident, Expr)>,
}
