//! Converts between the evaluator's values and the Rust types that generated code uses.

use std::borrow::Cow;

use skelgen_runtime::library::rewriting::Identify;
use skelgen_runtime::{Data, List, Name, Span, Text};

use crate::tag::Tag;
use crate::value::{Repr, Value};

/// A Rust type that stands for a Skel type of the standard library, or [`Value`] for any.
///
/// Converting from a value of another Skel type panics. The checker rules that out for filters.
pub trait Convertible: Clone + 'static {
    /// The Skel value.
    fn into_value(self) -> Value;

    /// The Rust value.
    fn from_value(value: Value) -> Self;

    /// The Rust value, borrowed where the Skel value holds one.
    fn lent_by(value: &Value) -> Cow<'_, Self> {
        Cow::Owned(Self::from_value(value.clone()))
    }
}

impl Value {
    /// The value that a Rust value stands for.
    pub fn of(value: impl Convertible) -> Self {
        value.into_value()
    }

    /// The Rust value that it stands for. Panics if that is not a `T`.
    pub fn to<T: Convertible>(&self) -> T {
        T::from_value(self.clone())
    }
}

#[cold]
fn mistyped() -> ! {
    panic!("a value is converted to a Rust type that does not stand for its Skel type")
}

impl Convertible for Value {
    fn into_value(self) -> Self {
        self
    }

    fn from_value(value: Self) -> Self {
        value
    }

    fn lent_by(value: &Self) -> Cow<'_, Self> {
        Cow::Borrowed(value)
    }
}

/// The evaluator's functions hold their number and their captured values from the start.
impl Identify for Value {
    fn identified(self, _: i64, _: impl Data) -> Self {
        self
    }
}

macro_rules! words {
    ($($variant:ident($type:ty)),*) => {$(
        impl Convertible for $type {
            fn into_value(self) -> Value {
                Value(Repr::$variant(self))
            }

            fn from_value(value: Value) -> Self {
                if let Repr::$variant(word) = value.0 { word } else { mistyped() }
            }
        }
    )*};
}

words!(Int(i64), Name(Name));

impl Convertible for Span {
    fn into_value(self) -> Value {
        Value::span(self)
    }

    fn from_value(value: Value) -> Self {
        value.as_span().unwrap_or_else(|| mistyped())
    }
}

macro_rules! hosted_types {
    (@one $rust:ident $parameters:tt Native $($mark:ident)*) => {};
    (@one $rust:ident [$($parameter:ident)*] $($mark:ident)*) => {
        impl Convertible for skelgen_runtime::$rust<$(hosted_types!(@value $parameter)),*> {
            fn into_value(self) -> Value {
                Value::hosting(self)
            }

            fn from_value(value: Value) -> Self {
                value.into_hosted().unwrap_or_else(|| mistyped())
            }

            fn lent_by(value: &Value) -> Cow<'_, Self> {
                Cow::Borrowed(value.hosted().unwrap_or_else(|| mistyped()))
            }
        }
    };
    (@value $parameter:ident) => { Value };
    ($($name:ident = $rust:ident $(<$($parameter:ident),*>)? $(: $($mark:ident)*)?;)*) => {
        $(hosted_types!(@one $rust [$($($parameter)*)?] $($($mark)*)?);)*
    };
}

skelgen_runtime::standard_types!(hosted_types);

impl Convertible for Text {
    fn into_value(self) -> Value {
        Value::text(self)
    }

    fn from_value(value: Value) -> Self {
        if let Repr::Text(text) = value.0 { text } else { mistyped() }
    }
}

impl Convertible for bool {
    fn into_value(self) -> Value {
        Value::truth(self)
    }

    fn from_value(value: Value) -> Self {
        value.tag() == Tag::TRUE
    }
}

impl Convertible for () {
    fn into_value(self) -> Value {
        Value::default()
    }

    fn from_value(_: Value) {}
}

fn applied(tag: Tag, payload: impl Convertible) -> Value {
    Value::node(tag, [payload.into_value()].into_iter())
}

impl<T: Convertible> Convertible for Option<T> {
    fn into_value(self) -> Value {
        self.map_or(Value::atom(Tag::NONE), |found| applied(Tag::SOME, found))
    }

    fn from_value(value: Value) -> Self {
        value.parts().first().map(Value::to)
    }
}

impl<T: Convertible, E: Convertible> Convertible for Result<T, E> {
    fn into_value(self) -> Value {
        self.map_or_else(|error| applied(Tag::ERR, error), |found| applied(Tag::OK, found))
    }

    fn from_value(value: Value) -> Self {
        let payload = &value.parts()[0];
        if value.tag() == Tag::OK { Ok(payload.to()) } else { Err(payload.to()) }
    }
}

impl<T: Convertible> Convertible for List<T> {
    fn into_value(self) -> Value {
        Value::list(self.into_iter().map(T::into_value).collect())
    }

    fn from_value(value: Value) -> Self {
        value.items().map(Value::to).collect()
    }
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<$($part: Convertible),*> Convertible for ($($part),*) {
            fn into_value(self) -> Value {
                Value::node(Tag::TUPLE, [$(self.$index.into_value()),*].into_iter())
            }

            fn from_value(value: Value) -> Self {
                ($(value.parts()[$index].to()),*)
            }
        }
    )*};
}

tuples!((A 0, B 1)(A 0, B 1, C 2));
