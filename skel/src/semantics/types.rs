//! Checked types. Aliases are expanded.

use std::fmt;
use std::rc::Rc;

use super::{Semantics, TypeId};

/// The most nodes that a type may have once aliases are expanded. Without a bound, a few
/// lines of nested pairs would take exponential time.
pub(crate) const MAX_TYPE_SIZE: usize = 10_000;

/// A type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A type parameter of the enclosing declaration, by position.
    Parameter(usize),
    /// A variant, record or unspecified type, with its arguments.
    Named(TypeId, Rc<[Type]>),
    /// A tuple; the empty one is the unit type.
    Tuple(Rc<[Type]>),
    /// A function: its domain and its result.
    Arrow(Rc<[Type; 2]>),
    /// A type still to be inferred. None is left in a checked semantics.
    Hole(usize),
}

impl Type {
    /// `()`.
    pub fn unit() -> Self {
        Self::Tuple(Rc::new([]))
    }

    /// `from -> to`.
    pub fn arrow(from: Self, to: Self) -> Self {
        Self::Arrow(Rc::new([from, to]))
    }

    /// The types directly inside this one.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Parameter(_) | Self::Hole(_) => &[],
            Self::Named(_, parts) | Self::Tuple(parts) => parts,
            Self::Arrow(parts) => &parts[..],
        }
    }

    /// The same type with each direct part changed.
    pub fn map_parts(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self {
            _ if self.parts().is_empty() => self.clone(),
            Self::Named(id, parts) => Self::Named(*id, parts.iter().map(change).collect()),
            Self::Arrow(parts) => Self::arrow(change(&parts[0]), change(&parts[1])),
            _ => Self::Tuple(self.parts().iter().map(change).collect()),
        }
    }

    /// The type with `arguments` in place of its parameters.
    pub fn substitute(&self, arguments: &[Self]) -> Self {
        match self {
            _ if arguments.is_empty() => self.clone(),
            Self::Parameter(index) => arguments[*index].clone(),
            _ => self.map_parts(|part| part.substitute(arguments)),
        }
    }

    /// Whether `test` holds of this type or of any inside it.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.any(test))
    }

    /// Whether it has more than `limit` nodes; takes time in `limit`.
    pub fn is_larger_than(&self, limit: usize) -> bool {
        let mut size = 0;
        self.any(&mut |_| {
            size += 1;
            size > limit
        })
    }

    /// The type in Skel syntax, given the names of the type parameters in scope.
    pub fn display<'a>(
        &'a self,
        semantics: &'a Semantics,
        parameters: &'a [String],
    ) -> impl fmt::Display {
        Shown { ty: self, semantics, parameters }
    }
}

struct Shown<'a> {
    ty: &'a Type,
    semantics: &'a Semantics,
    parameters: &'a [String],
}

impl fmt::Display for Shown<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = |ty: &Type| ty.display(self.semantics, self.parameters).to_string();
        let all = |parts: &[Type]| parts.iter().map(shown).collect::<Vec<_>>().join(", ");
        match self.ty {
            Type::Parameter(index) => out.write_str(&self.parameters[*index]),
            Type::Hole(_) => out.write_str("_"),
            Type::Tuple(parts) => write!(out, "({})", all(parts)),
            Type::Arrow(parts) if matches!(parts[0], Type::Arrow(_)) => {
                write!(out, "({}) -> {}", shown(&parts[0]), shown(&parts[1]))
            }
            Type::Arrow(parts) => write!(out, "{} -> {}", shown(&parts[0]), shown(&parts[1])),
            Type::Named(id, arguments) => {
                let definition = &self.semantics[*id];
                if definition.file.0 != 0 && self.semantics.type_name_is_shared(*id) {
                    write!(out, "{}::", self.semantics[definition.file].module)?;
                }
                out.write_str(&definition.name)?;
                if arguments.is_empty() { Ok(()) } else { write!(out, "<{}>", all(arguments)) }
            }
        }
    }
}
