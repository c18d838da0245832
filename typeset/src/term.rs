//! Terms as a reader sees them. One tree serves for patterns, skeletons and premises.

use std::ops::Deref;
use std::rc::Rc;

use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Literal, ValueId};
use skelgen_skel::types::Type;

/// The constructors of the standard `list`, `bool`, `option` and `result`.
pub const NIL: usize = 0;
pub const CONS: usize = 1;
pub const FALSE: usize = 0;
pub const TRUE: usize = 1;
pub const NONE: usize = 0;
pub const SOME: usize = 1;
pub const OK: usize = 0;
pub const ERR: usize = 1;

/// A choice before the end of a rule is split if that makes at most this many rules.
const MOST_SPLIT: usize = 6;
/// The same, where its arms have labels.
const MOST_SPLIT_LABELLED: usize = 64;
/// The same, for the alternatives of a pattern.
const MOST_ALTERNATIVES: usize = 4;

/// An index into `Variables`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub usize);

/// The written name of each variable of a figure. Wildcards and intermediate results have none.
#[derive(Default)]
pub struct Variables(Vec<Option<String>>);

impl Variables {
    pub fn add(&mut self, name: Option<&str>, ty: &Type) -> Term {
        self.0.push(name.map(String::from));
        Term::new(Op::Variable(Var(self.0.len() - 1)), Vec::new(), ty)
    }

    pub fn name(&self, var: Var) -> Option<&str> {
        self.0[var.0].as_deref()
    }
}

/// The name of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub name: Rc<str>,
    /// Whether a doc comment gives it, and not the place of the rule.
    pub is_written: bool,
}

/// What a node is. The comments list its parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Op {
    Variable(Var),
    /// `_`, in a pattern that binds nothing.
    Any,
    Int(i64),
    Text(Rc<str>),
    /// A value that is known only by its spelling, such as a float.
    Spelled(String),
    /// The payload.
    Construct(usize),
    /// A tuple, or a record with its fields in declared order.
    Product,
    /// At least one item. The empty list is a constructor.
    List,
    /// Items between these brackets.
    Enclosed(&'static str, &'static str),
    /// A key and its value.
    Entry,
    /// The record, then the new value of each of these fields.
    Update(Vec<usize>),
    Field(usize),
    /// The arguments, if any.
    Call(ValueId),
    /// A function and its arguments.
    Apply,
    /// A pattern and a body.
    Lambda,
    /// A pattern, a value and what follows.
    Let,
    /// The same, and last the binder through which the value is passed.
    Bind,
    /// The subject, then each `Arm`.
    Match {
        is_total: bool,
    },
    /// A pattern, a body and perhaps a guard.
    Arm,
    If,
    Branch {
        is_ordered: bool,
    },
    Fire(Label),
    /// The body of a skeleton that stands for rules of its caller.
    Part(ValueId),
    Fails,
    Not,
    And,
    Or,
    /// The identity of two values.
    Equal,
    /// The alternatives of a pattern.
    Either,
    /// A variable and a pattern.
    As,
    /// A context and what fills its hole.
    Plug,
    /// A bag, then items that are added to it.
    Beside,
    /// Any number of its one part, or without a part something that is left out.
    Repeated,
    /// A premise: a pattern, and a value that fits it.
    Is,
    /// A premise: a pattern, a value and a binder of the user's own.
    Bound,
    /// A premise: a value, then patterns of which it fits none.
    Unlike,
    /// A premise: no values of these variables satisfy all the parts.
    Never(Vec<Var>),
    /// A premise: all values of these variables that satisfy the other parts satisfy the last.
    Whenever(Vec<Var>),
    /// A premise: the rule with this label does not apply.
    Inapplicable(Rc<str>),
}

#[derive(Clone)]
pub struct Term(Rc<Node>);

pub struct Node {
    pub op: Op,
    pub parts: Vec<Term>,
    pub ty: Type,
    /// How many nodes it has.
    pub size: usize,
    /// At most how many rules it becomes.
    pub ways: usize,
    /// Whether it computes nothing.
    pub is_data: bool,
    has_label: bool,
}

impl Deref for Term {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size && self.op == other.op && self.parts == other.parts
    }
}

/// Whether a `let` becomes a rule for each way through its value.
pub fn splits(value: &Term, body: &Term) -> bool {
    let most = if value.has_label { MOST_SPLIT_LABELLED } else { MOST_SPLIT };
    value.ways == 1 || value.ways.saturating_mul(body.ways) <= most
}

/// The patterns for which an arm becomes a rule each.
pub fn alternatives(arm: &[Term]) -> Vec<Term> {
    let (pattern, has_guard) = (&arm[0], arm.len() > 2);
    // A false guard leads to the next arm, and not to the next alternative.
    let are_apart = |all: &Vec<Term>| {
        (0..all.len()).all(|one| all[..one].iter().all(|other| other.clashes(&all[one])))
    };
    let all = pattern.expanded(MOST_ALTERNATIVES / arm[1].ways);
    all.filter(|all| !has_guard || are_apart(all)).unwrap_or_else(|| vec![pattern.clone()])
}

impl Term {
    pub fn new(op: Op, parts: Vec<Self>, ty: &Type) -> Self {
        let sum =
            |parts: &[Self]| parts.iter().map(|part| part.ways).fold(0, usize::saturating_add);
        let ways = match op {
            Op::Let if splits(&parts[1], &parts[2]) => parts[1].ways.saturating_mul(parts[2].ways),
            Op::Let | Op::Bind => parts[2].ways,
            Op::Match { .. } | Op::If => sum(&parts[1..]),
            Op::Arm => alternatives(&parts).len().saturating_mul(parts[1].ways),
            Op::Branch { .. } | Op::Fire(_) | Op::Part(_) => sum(&parts),
            _ => 1,
        };
        let builds = matches!(op, Op::Construct(_) | Op::Product | Op::List | Op::Plug)
            || matches!(op, Op::Variable(_) | Op::Any | Op::Int(_) | Op::Text(_));
        Self(Rc::new(Node {
            size: parts.iter().map(|part| part.size).fold(1, usize::saturating_add),
            ways: ways.max(1),
            is_data: builds && parts.iter().all(|part| part.is_data),
            has_label: matches!(&op, Op::Fire(label) if label.is_written)
                || parts.iter().any(|part| part.has_label),
            ty: ty.clone(),
            op,
            parts,
        }))
    }

    pub fn leaf(op: Op, ty: &Type) -> Self {
        Self::new(op, Vec::new(), ty)
    }

    pub fn literal(literal: &Literal, ty: &Type) -> Self {
        match literal {
            Literal::Int(number) => Self::leaf(Op::Int(*number), ty),
            Literal::Text(text) => Self::leaf(Op::Text(text.clone()), ty),
        }
    }

    /// A premise, which has no value.
    pub fn premise(op: Op, parts: Vec<Self>) -> Self {
        Self::new(op, parts, &Type::unit())
    }

    pub fn tuple(parts: Vec<Self>) -> Self {
        let ty = Type::Tuple(parts.iter().map(|part| part.ty.clone()).collect());
        Self::new(Op::Product, parts, &ty)
    }

    pub fn unit() -> Self {
        Self::tuple(Vec::new())
    }

    pub fn list(items: Vec<Self>, ty: &Type) -> Self {
        if items.is_empty() {
            Self::construct(NIL, Self::unit(), ty)
        } else {
            Self::new(Op::List, items, ty)
        }
    }

    pub fn construct(index: usize, payload: Self, ty: &Type) -> Self {
        Self::new(Op::Construct(index), vec![payload], ty)
    }

    pub fn negated(&self) -> Self {
        match self.op {
            Op::Not => self.parts[0].clone(),
            _ => Self::new(Op::Not, vec![self.clone()], &self.ty),
        }
    }

    /// This function applied to one more argument.
    pub fn applied(&self, argument: Self) -> Self {
        let (op, given) = match &self.op {
            Op::Call(_) | Op::Apply => (self.op.clone(), self.parts.clone()),
            _ => (Op::Apply, vec![self.clone()]),
        };
        Self::new(op, [given, vec![argument]].concat(), &self.ty.parts()[1])
    }

    pub fn with_parts(&self, parts: Vec<Self>) -> Self {
        Self::new(self.op.clone(), parts, &self.ty)
    }

    pub fn map(&self, change: impl FnMut(&Self) -> Self) -> Self {
        if self.parts.is_empty() {
            self.clone()
        } else {
            self.with_parts(self.parts.iter().map(change).collect())
        }
    }

    /// The term with each variable for which `replacement` has a term replaced by that.
    pub fn replaced(&self, replacement: &mut impl FnMut(Var, &Type) -> Option<Self>) -> Self {
        match self.op {
            Op::Variable(var) => replacement(var, &self.ty).unwrap_or_else(|| self.clone()),
            _ => self.map(|part| part.replaced(replacement)),
        }
    }

    pub fn variable(&self) -> Option<Var> {
        if let Op::Variable(var) = self.op { Some(var) } else { None }
    }

    pub fn is_unit(&self) -> bool {
        self.ty == Type::unit()
    }

    /// Its constructor and payload. A list in brackets counts as its first cell.
    pub fn constructor(&self) -> Option<(usize, Self)> {
        match self.op {
            Op::Construct(index) => Some((index, self.parts[0].clone())),
            Op::List => {
                let rest = Self::list(self.parts[1..].to_vec(), &self.ty);
                Some((CONS, Self::tuple(vec![self.parts[0].clone(), rest])))
            }
            _ => None,
        }
    }

    /// The items with which a list is known to start, and the rest unless that is empty.
    pub fn spine(&self) -> (Vec<Self>, Option<Self>) {
        let (mut items, mut rest) = (Vec::new(), self);
        loop {
            match (&rest.op, &rest.parts[..]) {
                (Op::Construct(NIL), _) => return (items, None),
                (Op::List, all) => return ([&items[..], all].concat(), None),
                (Op::Construct(CONS), [cell]) if cell.op == Op::Product => {
                    items.push(cell.parts[0].clone());
                    rest = &cell.parts[1];
                }
                _ => return (items, Some(rest.clone())),
            }
        }
    }

    pub fn walk(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        self.parts.iter().for_each(|part| part.walk(visit));
    }

    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts.iter().any(|part| part.any(test))
    }

    /// Its variables from left to right, each as often as it stands.
    pub fn variables(&self) -> Vec<Var> {
        let mut found = Vec::new();
        self.walk(&mut |part| found.extend(part.variable()));
        found
    }

    /// Whether it is plain that every value fits this pattern.
    pub fn is_irrefutable(&self, semantics: &Semantics) -> bool {
        !self.any(&|part| match part.op {
            Op::Construct(_) => semantics.member_count(&part.ty) > 1,
            Op::Variable(_) | Op::Any | Op::Product | Op::As => false,
            _ => true,
        })
    }

    /// Whether it is plain that no value is an instance of both.
    pub fn clashes(&self, other: &Self) -> bool {
        match (&self.op, &other.op) {
            (Op::Either, _) => self.parts.iter().all(|part| part.clashes(other)),
            (Op::As, _) => self.parts[1].clashes(other),
            (_, Op::Either | Op::As) => other.clashes(self),
            (Op::Int(_), Op::Int(_)) | (Op::Text(_), Op::Text(_)) => self.op != other.op,
            (Op::Product, Op::Product) => {
                self.parts.iter().zip(&other.parts).any(|(left, right)| left.clashes(right))
            }
            _ => (self.constructor().zip(other.constructor()))
                .is_some_and(|(left, right)| left.0 != right.0 || left.1.clashes(&right.1)),
        }
    }

    /// A pattern as patterns without alternatives, unless those are more than `most`.
    fn expanded(&self, most: usize) -> Option<Vec<Self>> {
        if self.is_data {
            return Some(vec![self.clone()]);
        }
        let parts: Vec<Vec<Self>> =
            self.parts.iter().map(|part| part.expanded(most)).collect::<Option<_>>()?;
        if self.op == Op::Either {
            return Some(parts.concat()).filter(|all| all.len() <= most);
        }
        let mut rows = vec![Vec::new()];
        for choices in &parts {
            let longer = |row: &Vec<Self>| -> Vec<Vec<Self>> {
                choices
                    .iter()
                    .map(|choice| [&row[..], std::slice::from_ref(choice)].concat())
                    .collect()
            };
            rows = Some(rows.iter().flat_map(longer).collect::<Vec<_>>())
                .filter(|rows| rows.len() <= most.max(1))?;
        }
        Some(rows.into_iter().map(|row| self.with_parts(row)).collect())
    }
}
