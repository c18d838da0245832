//! How the printer sees a value, whatever its Rust type.

use std::fmt::{self, Debug, Formatter};

use skelgen_runtime::{List, Ref, Span, Text, show};

use super::grammar::Pattern;

/// The Rust form of a Skel value that templates can take apart. Generated types implement it.
pub trait Term: Debug {
    /// Its outermost layer.
    fn view(&self) -> View<'_>;

    /// Where it was written, or `Span::NOWHERE`.
    fn place(&self) -> Span {
        Span::NOWHERE
    }
}

/// The outermost layer of a value.
pub enum View<'a> {
    /// An integer.
    Int(i64),
    /// A string.
    Text(&'a str),
    /// A constructor, by its index in its type, with its payload.
    Case(usize, Part<'a>),
    /// A tuple, or a record with its fields in declared order.
    Product(Vec<Part<'a>>),
    /// Anything else, such as a map or a function.
    Other,
}

/// A value inside another.
#[derive(Clone)]
pub enum Part<'a> {
    /// One that can be taken apart.
    Term(&'a dyn Term),
    /// One that can only be shown.
    Other(&'a dyn Debug),
    /// The fields of a constructor, which are no tuple in Rust.
    Fields(Vec<Part<'a>>),
}

impl Debug for Part<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Term(term) => term.fmt(out),
            Self::Other(other) => other.fmt(out),
            Self::Fields(fields) => show::sequence(out, "(", fields, ")"),
        }
    }
}

impl<'a> Part<'a> {
    /// The payload of a constructor that has none.
    pub const UNIT: Self = Self::Fields(Vec::new());

    pub(super) fn view(&self) -> View<'a> {
        match self {
            Self::Term(term) => term.view(),
            Self::Other(_) => View::Other,
            Self::Fields(fields) => View::Product(fields.clone()),
        }
    }

    /// The payload of `Some`, or the head and tail of a list that is not empty.
    pub(super) fn content(&self) -> Option<Self> {
        if let View::Case(1, payload) = self.view() { Some(payload) } else { None }
    }

    /// The head and the tail of a list that is not empty.
    pub(super) fn split(&self) -> Option<[Self; 2]> {
        let View::Product(cell) = self.content()?.view() else { return None };
        cell.try_into().ok()
    }

    /// Matches a pattern, and adds the values of its variables to `bound`.
    pub(super) fn fits(&self, pattern: &Pattern, bound: &mut Vec<(usize, Self)>) -> bool {
        match pattern {
            Pattern::Any => return true,
            Pattern::Variable(variable) => {
                bound.push((*variable, self.clone()));
                return true;
            }
            _ => {}
        }
        match (pattern, self.view()) {
            (Pattern::Int(wanted), View::Int(number)) => *wanted == number,
            (Pattern::Text(wanted), View::Text(text)) => wanted == text,
            (Pattern::Case(wanted, inner), View::Case(index, payload)) => {
                *wanted == index && payload.fits(inner, bound)
            }
            (Pattern::Product(patterns), View::Product(parts)) => {
                parts.iter().zip(patterns).all(|(part, pattern)| part.fits(pattern, bound))
            }
            _ => false,
        }
    }

    pub(super) fn address(&self) -> Option<Address> {
        let Self::Term(term) = *self else { return None };
        Some((std::ptr::from_ref(term).addr(), size_of_val(term)))
    }

    /// The start of its text in Skel's syntax, for telling apart values that cannot be viewed.
    pub(super) fn shown_apart(&self) -> String {
        show::abbreviated(self, 10_000)
    }
}

/// Where a value lies and its size, which tells it from its first field.
pub type Address = (usize, usize);

macro_rules! views {
    ($([$($parameter:ident)*] $type:ty = |$this:ident| $body:expr;)*) => {$(
        impl<$($parameter: Term + 'static),*> Term for $type {
            fn view(&self) -> View<'_> {
                let $this = self;
                $body
            }
        }
    )*};
}

views! {
    [] i64 = |number| View::Int(*number);
    [] Text = |text| View::Text(text);
    [] bool = |truth| View::Case(usize::from(*truth), Part::UNIT);
    [] () = |_unit| View::Product(Vec::new());
    [T] Option<T> = |option| match option {
        None => View::Case(0, Part::UNIT),
        Some(value) => View::Case(1, Part::Term(value)),
    };
    [T E] Result<T, E> = |result| match result {
        Ok(value) => View::Case(0, Part::Term(value)),
        Err(error) => View::Case(1, Part::Term(error)),
    };
    [T] List<T> = |list| match list {
        List::Nil => View::Case(0, Part::UNIT),
        List::Cons(cell) => View::Case(1, Part::Term(cell)),
    };
}

impl<T: Term> Term for Ref<T> {
    fn view(&self) -> View<'_> {
        T::view(self)
    }

    fn place(&self) -> Span {
        T::place(self)
    }
}

macro_rules! tuple_views {
    ($([$($parameter:ident $index:tt)*])*) => {$(
        views! {
            [$($parameter)*] ($($parameter,)*) = |tuple| View::Product(vec![$(Part::Term(&tuple.$index)),*]);
        }
    )*};
}

for_tuples!(tuple_views);
