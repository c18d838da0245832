//! The standard filters for the evaluator: the runtime's own, with values converted.

use std::borrow::Cow;

use skelgen_runtime::library::catalog::Entry;

use crate::conversion::Convertible;
use crate::value::Value;

/// A standard filter on its arguments, with tuples spread. It may take them; `None` is failure.
pub type Filter = fn(&mut [Value]) -> Option<Value>;

/// Dereferencing in place would need the type before the filter's signature has given it.
#[allow(clippy::ptr_arg)]
fn lent<'a, T: Clone>(value: &'a Cow<'_, T>) -> &'a T {
    value
}

fn place(arguments: &mut [Value]) -> Option<Value> {
    let placed = arguments.first().filter(|value| value.tag().is_placed());
    Some(placed.map_or(skelgen_runtime::Span::NOWHERE, Value::place).into_value())
}

fn at(arguments: &mut [Value]) -> Option<Value> {
    let [span, value] = arguments else { return None };
    let value = std::mem::take(value);
    Some(if value.tag().is_placed() { value.at(span.to()) } else { value })
}

macro_rules! filters {
    (@code $module:ident $name:ident $types:tt $modes:tt Native $($mark:ident)*) => { None };
    (@code $module:ident $name:ident [$($parameter:ident)*] [$($mode:ident)*] $($mark:ident)*) => {
        Some(|_arguments| {
            let mut _arguments = _arguments.iter_mut();
            let result = skelgen_runtime::library::$module::$name::<$(filters!(@type $parameter)),*>(
                $(filters!(@$mode _arguments.next()?)),*
            );
            filters!(@outcome result $($mark)*)
        })
    };
    (@outcome $result:ident) => { Some($result.into_value()) };
    (@outcome $result:ident Fails $($mark:ident)*) => { $result.map(Convertible::into_value) };
    (@outcome $result:ident $other:ident $($mark:ident)*) => { filters!(@outcome $result $($mark)*) };
    (@type $parameter:ident) => { Value };
    (@own $value:expr) => { Convertible::from_value(std::mem::take($value)) };
    (@ref $value:expr) => { lent(&Convertible::lent_by($value)) };
    ($($module:ident {
        $($name:ident $(<$($parameter:ident),*>)? ($($mode:ident),*) $(: $($mark:ident)*)?;)*
    })*) => {
        /// The code of a filter, unless it is native.
        pub fn find(entry: &Entry) -> Option<Filter> {
            // Only the back end knows where its values keep their places.
            #[allow(unreachable_patterns)]
            match (entry.module, entry.name) {
                ("source", "place") => Some(place),
                ("source", "at") => Some(at),
                $($((stringify!($module), stringify!($name)) =>
                    filters!(@code $module $name [$($($parameter)*)?] [$($mode)*] $($($mark)*)?),)*)*
                _ => None,
            }
        }
    };
}

skelgen_runtime::standard_filters!(filters);
