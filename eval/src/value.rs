//! Values of any Skel type.

use std::fmt::{self, Debug, Formatter};
use std::rc::Rc;

use skelgen_runtime::{
    Array, Bag, Bigint, Float, List, Map, Name, Queue, Ref, Set, Span, Table, Text, show, stack,
};
use skelgen_skel::semantics::{Literal, LocalId, Pattern, PatternKind, ValueId};

/// A constructor or a field. Tags of one type are ordered as declared.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag {
    pub(crate) index: usize,
    name: Text,
    /// Whether it is a constructor of the standard list, which prints in brackets.
    is_list: bool,
}

impl Tag {
    pub(crate) fn new(index: usize, name: &str, is_list: bool) -> Self {
        Self { index, name: name.into(), is_list }
    }
}

type Fields = Rc<[Tag]>;

/// The variables in scope, innermost first.
pub(crate) type Bindings = List<(LocalId, Value)>;

/// A function value.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Function {
    /// A lambda, by number, with what it captured.
    Closure(usize, Bindings),
    /// A top-level value with the arguments that it has so far.
    Partial(ValueId, Vec<Value>),
}

/// A Skel value. `Debug` prints it in Skel syntax, on one line.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Value {
    Unit,
    Int(i64),
    Text(Text),
    Name(Name),
    Span(Span),
    Constructor(Ref<(Tag, Value)>),
    /// The parts of a tuple, or of a record with its fields.
    Product(Ref<(Vec<Value>, Option<Fields>)>),
    Function(Ref<Function>),
    Array(Array<Value>),
    Queue(Ref<Queue<Value>>),
    Map(Ref<Map<Value, Value>>),
    Table(Table<Value>),
    Set(Ref<Set<Value>>),
    Bag(Ref<Bag<Value>>),
    Float(Float),
    Bigint(Ref<Bigint>),
}

impl From<&Literal> for Value {
    fn from(literal: &Literal) -> Self {
        match literal {
            Literal::Int(number) => Self::Int(*number),
            Literal::Text(text) => Self::Text((&**text).into()),
        }
    }
}

impl Value {
    pub(crate) fn tuple(parts: Vec<Self>) -> Self {
        if parts.is_empty() { Self::Unit } else { Self::Product(Ref::new((parts, None))) }
    }

    pub(crate) fn construct(tag: &Tag, payload: Self) -> Self {
        Self::Constructor(Ref::new((tag.clone(), payload)))
    }

    /// The parts of a tuple or record.
    pub(crate) fn parts(&self) -> &[Self] {
        if let Self::Product(product) = self { &product.0 } else { &[] }
    }

    /// The index and payload of a constructor.
    pub(crate) fn case(&self) -> (usize, &Self) {
        let Self::Constructor(node) = self else {
            unreachable!("the checker has made sure of a variant")
        };
        (node.0.index, &node.1)
    }

    /// The items of a standard list.
    pub(crate) fn items(&self) -> impl Iterator<Item = &Self> {
        let mut rest = self;
        std::iter::from_fn(move || {
            let [item, tail] = rest.case().1.parts() else { return None };
            rest = tail;
            Some(item)
        })
    }

    /// Matches a pattern, adding its variables to `bindings`.
    pub(crate) fn fits(&self, pattern: &Pattern, bindings: &mut Bindings) -> bool {
        match &pattern.kind {
            PatternKind::Wildcard => true,
            PatternKind::Bind(local) => {
                bindings.push((*local, self.clone()));
                true
            }
            PatternKind::As(local, inner) => {
                bindings.push((*local, self.clone()));
                self.fits(inner, bindings)
            }
            PatternKind::Literal(literal) => *self == Self::from(literal),
            PatternKind::Constructor(index, payload) => {
                self.case().0 == *index && self.case().1.fits(payload, bindings)
            }
            PatternKind::Product(parts) => {
                parts.iter().zip(self.parts()).all(|(part, value)| value.fits(part, bindings))
            }
            // The alternative that fits binds every variable anew, hiding what earlier ones left.
            PatternKind::Or(alternatives) => {
                alternatives.iter().any(|alternative| self.fits(alternative, bindings))
            }
        }
    }

    /// The value as an argument: in parentheses if it is a constructor with a payload.
    pub(crate) fn as_argument(&self) -> impl Debug {
        let is_applied = matches!(self, Self::Constructor(node) if !node.0.is_list && !matches!(node.1, Self::Unit));
        fmt::from_fn(move |out| if is_applied { write!(out, "({self:?})") } else { self.fmt(out) })
    }

    fn show(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit => out.write_str("()"),
            Self::Constructor(node) => match &**node {
                (Tag { is_list: true, .. }, _) => show::sequence(out, "[", self.items(), "]"),
                (tag, Self::Unit) => out.write_str(&tag.name),
                (tag, payload) => write!(out, "{} {:?}", tag.name, payload.as_argument()),
            },
            Self::Product(product) => match &**product {
                (parts, None) => show::sequence(out, "(", parts, ")"),
                (parts, Some(fields)) => {
                    let named = fields
                        .iter()
                        .zip(parts)
                        .map(|(field, part)| (&*field.name, part as &dyn Debug));
                    show::record(out, &named.collect::<Vec<_>>())
                }
            },
            Self::Function(_) => out.write_str("<function>"),
            Self::Int(number) => number.fmt(out),
            Self::Text(text) => Debug::fmt(text, out),
            Self::Name(name) => Debug::fmt(name, out),
            Self::Span(span) => span.fmt(out),
            Self::Array(array) => array.fmt(out),
            Self::Queue(queue) => queue.fmt(out),
            Self::Map(map) => map.fmt(out),
            Self::Table(table) => table.fmt(out),
            Self::Set(set) => set.fmt(out),
            Self::Bag(bag) => bag.fmt(out),
            Self::Float(number) => number.fmt(out),
            Self::Bigint(number) => number.fmt(out),
        }
    }
}

impl Debug for Value {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        stack::deeper(|| self.show(out))
    }
}
