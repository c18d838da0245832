//! Prints values in Skel syntax, for the `Debug` implementations of generated types.

use std::any::TypeId;
use std::cell::Cell;
use std::fmt::{self, Debug, Formatter, Write};

use crate::stack;

thread_local! {
    /// The type of the lone payload about to be printed. `Debug` takes no precedence, so
    /// this is how `S (S Z)` gets its parentheses and `S (S Z, Z)` no more than it needs.
    static PAYLOAD: Cell<Option<TypeId>> = const { Cell::new(None) };
}

/// A printable value that knows its type.
pub trait Payload: Debug {
    /// The type of the value.
    fn payload_type(&self) -> TypeId;
}

impl<T: Debug + 'static> Payload for T {
    fn payload_type(&self) -> TypeId {
        TypeId::of::<T>()
    }
}

/// Prints `inner`, which stands in for a transparent wrapper of type `W`.
pub(crate) fn through<W: 'static, T: Debug + 'static>(
    out: &mut Formatter<'_>,
    inner: &T,
) -> fmt::Result {
    if PAYLOAD.get() == Some(TypeId::of::<W>()) {
        PAYLOAD.set(Some(TypeId::of::<T>()));
    }
    stack::deeper_unlimited(|| inner.fmt(out))
}

/// Prints a constructor of type `T` with its fields.
pub fn constructor<T: 'static>(
    out: &mut Formatter<'_>,
    name: &str,
    fields: &[&dyn Payload],
) -> fmt::Result {
    let is_payload = PAYLOAD.take() == Some(TypeId::of::<T>());
    match fields {
        [] => return out.write_str(name),
        [only] if (**only).payload_type() == TypeId::of::<()>() => return out.write_str(name),
        _ => {}
    }
    write!(out, "{}{name} ", if is_payload { "(" } else { "" })?;
    if let [only] = fields {
        PAYLOAD.set(Some((**only).payload_type()));
        let printed = only.fmt(out);
        PAYLOAD.set(None);
        printed?;
    } else {
        sequence(out, "(", fields, ")")?;
    }
    out.write_str(if is_payload { ")" } else { "" })
}

/// Prints a record.
pub fn record(out: &mut Formatter<'_>, fields: &[(&str, &dyn Debug)]) -> fmt::Result {
    let fields = fields
        .iter()
        .map(|(name, value)| fmt::from_fn(move |out| write!(out, "{name} = {value:?}")));
    sequence(out, "(", fields, ")")
}

/// Prints items between brackets, with commas.
pub fn sequence(
    out: &mut Formatter<'_>,
    open: &str,
    items: impl IntoIterator<Item = impl Debug>,
    close: &str,
) -> fmt::Result {
    out.write_str(open)?;
    for (index, item) in items.into_iter().enumerate() {
        write!(out, "{}{item:?}", if index == 0 { "" } else { ", " })?;
    }
    out.write_str(close)
}

/// Prints the entries of a map.
pub(crate) fn entries(
    out: &mut Formatter<'_>,
    entries: impl Iterator<Item = (impl Debug, impl Debug)>,
) -> fmt::Result {
    let entries =
        entries.map(|(key, value)| fmt::from_fn(move |out| write!(out, "{key:?} -> {value:?}")));
    sequence(out, "{", entries, "}")
}

/// The first `limit` bytes or so of a value's printed form, however large the value.
pub fn abbreviated(value: &dyn Debug, limit: usize) -> String {
    struct Bounded(String, usize);
    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let room = text.floor_char_boundary(self.1 - self.0.len());
            self.0.push_str(&text[..room]);
            if room < text.len() { Err(fmt::Error) } else { Ok(()) }
        }
    }
    let mut out = Bounded(String::new(), limit);
    if write!(out, "{value:?}").is_err() {
        out.0.push_str("...");
    }
    out.0
}
