//! The standard filters for the evaluator: the runtime's own, with values converted.

use skelgen_runtime::{
    Array, Bag, Bigint, Float, List, Map, Name, Queue, Ref, Set, Span, Table, Text,
};

use crate::value::{Tag, Value};

pub(crate) type Filter = fn(&Library, &[Value]) -> Value;

/// The constructors of the standard types that filters return.
pub(crate) struct Library {
    truth: [Value; 2],
    none: Value,
    some: Tag,
    nil: Value,
    cons: Tag,
}

impl Library {
    pub(crate) fn new() -> Self {
        let bare = |index: usize, name: &str| {
            Value::construct(&Tag::new(index, name, name == "Nil"), Value::Unit)
        };
        Self {
            truth: [bare(0, "False"), bare(1, "True")],
            none: bare(0, "None"),
            some: Tag::new(1, "Some", false),
            nil: bare(0, "Nil"),
            cons: Tag::new(1, "Cons", true),
        }
    }

    pub(crate) fn list(&self, items: Vec<Value>) -> Value {
        items.into_iter().rfold(self.nil.clone(), |rest, item| {
            Value::construct(&self.cons, Value::tuple(vec![item, rest]))
        })
    }
}

pub(crate) trait FromValue {
    fn from_value(value: &Value) -> Self;
}

pub(crate) trait IntoValue {
    fn into_value(self, library: &Library) -> Value;
}

macro_rules! primitive {
    ($($variant:ident($type:ty) $(in $wrapper:ident)?),*) => {$(
        impl FromValue for $type {
            fn from_value(value: &Value) -> Self {
                let Value::$variant(inner) = value else { unreachable!("the checker has made sure of the type") };
                Self::clone(inner)
            }
        }

        impl IntoValue for $type {
            fn into_value(self, _: &Library) -> Value {
                let inner = self;
                $(let inner = $wrapper::new(inner);)?
                Value::$variant(inner)
            }
        }
    )*};
}

primitive!(Int(i64), Text(Text), Name(Name), Span(Span), Array(Array<Value>), Table(Table<Value>));
primitive!(Queue(Queue<Value>) in Ref, Map(Map<Value, Value>) in Ref, Float(Float));
primitive!(Set(Set<Value>) in Ref, Bag(Bag<Value>) in Ref, Bigint(Bigint) in Ref);

impl FromValue for Value {
    fn from_value(value: &Value) -> Self {
        value.clone()
    }
}

impl<A: FromValue, B: FromValue> FromValue for (A, B) {
    fn from_value(value: &Value) -> Self {
        (A::from_value(&value.parts()[0]), B::from_value(&value.parts()[1]))
    }
}

impl<T: FromValue> FromValue for List<T> {
    fn from_value(value: &Value) -> Self {
        value.items().map(T::from_value).collect()
    }
}

impl IntoValue for Value {
    fn into_value(self, _: &Library) -> Value {
        self
    }
}

impl IntoValue for bool {
    fn into_value(self, library: &Library) -> Value {
        library.truth[usize::from(self)].clone()
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    fn into_value(self, library: &Library) -> Value {
        self.map_or_else(
            || library.none.clone(),
            |found| Value::construct(&library.some, found.into_value(library)),
        )
    }
}

impl<A: IntoValue, B: IntoValue> IntoValue for (A, B) {
    fn into_value(self, library: &Library) -> Value {
        Value::tuple(vec![self.0.into_value(library), self.1.into_value(library)])
    }
}

impl<T: IntoValue + Clone> IntoValue for List<T> {
    fn into_value(self, library: &Library) -> Value {
        library.list(self.into_iter().map(|item| item.into_value(library)).collect())
    }
}

macro_rules! filters {
    (@code $module:ident $name:ident $types:tt $modes:tt Native) => { None };
    (@code $module:ident $name:ident [$($parameter:ident)*] [$($mode:ident)*] $($mark:ident)*) => {
        Some(|library, _given| {
            let mut _given = _given.iter();
            skelgen_runtime::library::$module::$name::<$(filters!(@type $parameter)),*>(
                $(filters!(@$mode _given.next().expect("the arity is that of the type"))),*
            )
            .into_value(library)
        })
    };
    (@type $parameter:ident) => { Value };
    (@own $value:expr) => { FromValue::from_value($value) };
    (@ref $value:expr) => { &FromValue::from_value($value) };
    ($($module:ident {
        $($name:ident $(<$($parameter:ident),*>)? ($($mode:ident),*) $(: $($mark:ident)*)?;)*
    })*) => {
        pub(crate) fn find(module: &str, name: &str) -> Option<Filter> {
            match (module, name) {
                $($((stringify!($module), stringify!($name)) =>
                    filters!(@code $module $name [$($($parameter)*)?] [$($mode)*] $($($mark)*)?),)*)*
                _ => None,
            }
        }
    };
}

skelgen_runtime::standard_filters!(filters);
