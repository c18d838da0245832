//! The checked bodies of skeletons: expressions and patterns, each with its type.

use std::rc::Rc;

use skelgen_text::Span;

use super::types::Type;
use super::{RuleId, ValueId};

/// The definition of a skeleton or constant. A constant that is a lambda counts as a skeleton.
#[derive(Clone)]
pub struct Body {
    /// Curried: each is matched as soon as its argument is given.
    pub parameters: Vec<Pattern>,
    pub expr: Expr,
    /// Every variable bound in it, by `LocalId`.
    pub locals: Vec<Local>,
}

/// An index into `Body::locals`. Each binding has its own, so nothing is shadowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalId(pub usize);

#[derive(Clone)]
pub struct Local {
    pub name: String,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Int(i64),
    Text(Rc<str>),
}

#[derive(Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

/// Parts are evaluated from left to right, as written.
#[derive(Clone)]
pub enum ExprKind {
    Local(LocalId),
    /// A top-level value with its type arguments.
    Global(ValueId, Vec<Type>),
    Literal(Literal),
    /// A constructor of the expression's type, by index, and its payload.
    Construct(usize, Box<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    /// Every field by index, in the order written.
    Record(Vec<(usize, Expr)>),
    Update(Box<Expr>, Vec<(usize, Expr)>),
    /// A field of a record or a component of a tuple, from 0.
    Field(Box<Expr>, usize),
    Lambda(Box<Pattern>, Box<Expr>),
    /// The function and all arguments are evaluated, then it is applied to each in turn.
    Apply(Box<Expr>, Vec<Expr>),
    Let(Box<Pattern>, Box<Expr>, Box<Expr>),
    /// Arms to try in order. With none, it fails.
    Branch(Vec<Expr>, Choice),
    /// The last part says whether some arm fits every value.
    Match(Box<Expr>, Vec<(Pattern, Expr)>, bool),
    /// The rule fires, then the expression is evaluated.
    Fire(RuleId, Box<Expr>),
}

/// Which results a `branch` has where all results are asked for. The first interpretation commits
/// to the first arm that returns in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Choice {
    /// Those of every arm, as with `or`.
    Every,
    /// Those of the first arm that has any, as with `otherwise`.
    Ordered,
    /// The first result alone, so that `fails` has one answer.
    Once,
}

impl Expr {
    /// The expressions directly inside this one.
    pub fn parts(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Local(_) | ExprKind::Global(..) | ExprKind::Literal(_) => Vec::new(),
            ExprKind::Construct(_, inner)
            | ExprKind::Field(inner, _)
            | ExprKind::Lambda(_, inner)
            | ExprKind::Fire(_, inner) => vec![inner],
            ExprKind::Tuple(items) | ExprKind::List(items) | ExprKind::Branch(items, _) => {
                items.iter().collect()
            }
            ExprKind::Record(fields) => fields.iter().map(|(_, value)| value).collect(),
            ExprKind::Update(first, fields) => {
                [&**first].into_iter().chain(fields.iter().map(|(_, value)| value)).collect()
            }
            ExprKind::Apply(first, arguments) => [&**first].into_iter().chain(arguments).collect(),
            ExprKind::Let(_, value, body) => vec![value, body],
            ExprKind::Match(first, arms, _) => {
                [&**first].into_iter().chain(arms.iter().map(|(_, body)| body)).collect()
            }
        }
    }

    /// The same as `parts`, for changing them.
    pub fn parts_mut(&mut self) -> Vec<&mut Self> {
        let (first, others): (Option<&mut Self>, Vec<&mut Self>) = match &mut self.kind {
            ExprKind::Local(_) | ExprKind::Global(..) | ExprKind::Literal(_) => (None, Vec::new()),
            ExprKind::Construct(_, inner)
            | ExprKind::Field(inner, _)
            | ExprKind::Lambda(_, inner)
            | ExprKind::Fire(_, inner) => (Some(inner), Vec::new()),
            ExprKind::Tuple(items) | ExprKind::List(items) | ExprKind::Branch(items, _) => {
                (None, items.iter_mut().collect())
            }
            ExprKind::Record(fields) => {
                (None, fields.iter_mut().map(|field| &mut field.1).collect())
            }
            ExprKind::Update(first, fields) => {
                (Some(first), fields.iter_mut().map(|field| &mut field.1).collect())
            }
            ExprKind::Apply(first, arguments) => (Some(first), arguments.iter_mut().collect()),
            ExprKind::Let(_, value, body) => (Some(value), vec![body]),
            ExprKind::Match(first, arms, _) => {
                (Some(first), arms.iter_mut().map(|arm| &mut arm.1).collect())
            }
        };
        first.into_iter().chain(others).collect()
    }

    /// Calls `visit` on this expression and on every one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            visit(expr);
            pending.extend(expr.parts().into_iter().rev());
        }
    }
}

#[derive(Clone)]
pub struct Pattern {
    pub kind: PatternKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone)]
pub enum PatternKind {
    Wildcard,
    Bind(LocalId),
    Literal(Literal),
    /// A constructor of the pattern's type, by index, and the pattern of its payload.
    Constructor(usize, Box<Pattern>),
    /// A tuple, or a record with every field in declared order.
    Product(Vec<Pattern>),
    /// The first alternative that fits counts. All bind the same locals.
    Or(Vec<Pattern>),
    /// Binds the whole value, which must also fit the pattern.
    As(LocalId, Box<Pattern>),
}

impl Pattern {
    /// The patterns directly inside this one.
    pub fn parts(&self) -> &[Self] {
        match &self.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Literal(_) => &[],
            PatternKind::Constructor(_, inner) | PatternKind::As(_, inner) => {
                std::slice::from_ref(inner)
            }
            PatternKind::Product(parts) | PatternKind::Or(parts) => parts,
        }
    }

    /// Whether it tests for a constructor or a literal anywhere.
    pub fn has_test(&self) -> bool {
        matches!(self.kind, PatternKind::Constructor(..) | PatternKind::Literal(_))
            || self.parts().iter().any(Self::has_test)
    }

    /// The locals that it binds.
    pub fn bindings(&self) -> Vec<LocalId> {
        match &self.kind {
            PatternKind::Bind(local) => vec![*local],
            PatternKind::As(local, inner) => [inner.bindings(), vec![*local]].concat(),
            PatternKind::Or(alternatives) => alternatives[0].bindings(),
            _ => self.parts().iter().flat_map(Self::bindings).collect(),
        }
    }
}
