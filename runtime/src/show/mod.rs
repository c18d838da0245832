//! Prints values in Skel syntax, for the `Debug` implementations of both back ends.

mod order;
mod spelling;

#[doc(hidden)]
pub use order::{Shown, function};

use std::fmt::{self, Debug, Formatter, Write};

use spelling::{CLOSE, END_OF_VERBATIM, OPEN, Speller, VERBATIM};

use crate::stack;

/// Runs `print` on a formatter whose text goes through a [`Speller`].
///
/// `Debug` passes nothing down but the formatter, so its fill character, which has no effect without
/// a width, marks one that is being respelled already.
fn respelled(
    out: &mut Formatter<'_>,
    print: &dyn Fn(&mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    if out.fill() == '\u{1}' {
        return stack::deeper_unlimited(|| print(out));
    }
    let mut speller = Speller::new(out);
    write!(speller, "{:\u{1}<?}", fmt::from_fn(print))?;
    speller.finish()
}

/// Any value in Skel syntax. `{:?}` alone gives Rust's for a `bool`, `Option` or `Result` that is
/// inside no type of skelgen's.
pub fn skel(value: &dyn Debug) -> impl fmt::Display {
    fmt::from_fn(move |out| respelled(out, &|out| value.fmt(out)))
}

/// Prints a value as an argument: in parentheses if it is a constructor with a payload.
pub fn argument(out: &mut Formatter<'_>, value: &dyn Debug) -> fmt::Result {
    constructor(out, "", &[value])
}

/// Prints a constructor with its fields.
pub fn constructor(out: &mut Formatter<'_>, name: &str, fields: &[&dyn Debug]) -> fmt::Result {
    if fields.is_empty() {
        return out.write_str(name);
    }
    respelled(out, &|out| {
        out.write_str(name)?;
        out.write_char(OPEN)?;
        match fields {
            [only] => only.fmt(out)?,
            _ => tuple(out, fields)?,
        }
        out.write_char(CLOSE)
    })
}

/// Runs `print`, whose text is in some other syntax and must not be taken for Skel's. If it is
/// `compound`, it gets parentheses as a payload.
pub fn verbatim(
    out: &mut Formatter<'_>,
    is_compound: bool,
    print: impl FnOnce(&mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    if out.fill() != '\u{1}' {
        return print(out);
    }
    out.write_char(VERBATIM[usize::from(is_compound)])?;
    print(out)?;
    out.write_char(END_OF_VERBATIM)
}

/// Rust's tuples have their traits up to this width. Wider ones nest in their last part.
#[doc(hidden)]
pub const WIDEST_TUPLE: usize = 12;

/// Prints a tuple. It is first nested as in Rust, so that both back ends give the speller one text.
#[doc(hidden)]
pub fn tuple(out: &mut Formatter<'_>, parts: &[&dyn Debug]) -> fmt::Result {
    if parts.len() <= WIDEST_TUPLE {
        return sequence(out, "(", parts, ")");
    }
    let (first, rest) = parts.split_at(WIDEST_TUPLE - 1);
    let rest: &dyn Debug = &fmt::from_fn(|out| tuple(out, rest));
    sequence(out, "(", first.iter().chain([&rest]), ")")
}

/// Prints a record.
pub fn record(out: &mut Formatter<'_>, fields: &[(&str, &dyn Debug)]) -> fmt::Result {
    let fields = fields.iter().map(|(name, value)| {
        fmt::from_fn(move |out| write!(out, "{name} = ").and_then(|()| value.fmt(out)))
    });
    sequence(out, "(", fields, ")")
}

/// Prints items between brackets, with commas.
pub fn sequence(
    out: &mut Formatter<'_>,
    open: &str,
    items: impl IntoIterator<Item = impl Debug>,
    close: &str,
) -> fmt::Result {
    bracketed(out, open, &mut items.into_iter(), close)
}

/// Items of any type, so that printing them is compiled once.
trait Items {
    /// Prints the next item after `separator`, if there is one.
    fn print_next(&mut self, out: &mut Formatter<'_>, separator: &str) -> Option<fmt::Result>;
}

impl<I: Iterator<Item: Debug>> Items for I {
    fn print_next(&mut self, out: &mut Formatter<'_>, separator: &str) -> Option<fmt::Result> {
        let item = self.next()?;
        Some(if out.write_str(separator).is_ok() { item.fmt(out) } else { Err(fmt::Error) })
    }
}

fn bracketed(
    out: &mut Formatter<'_>,
    open: &str,
    items: &mut dyn Items,
    close: &str,
) -> fmt::Result {
    let items = std::cell::RefCell::new(items);
    respelled(out, &|out| {
        out.write_str(open)?;
        let mut separator = "";
        while let Some(printed) = items.borrow_mut().print_next(out, separator) {
            printed?;
            separator = ", ";
        }
        out.write_str(close)
    })
}

/// Prints the entries of a map.
pub(crate) fn entries(
    out: &mut Formatter<'_>,
    entries: impl Iterator<Item = (impl Debug, impl Debug)>,
) -> fmt::Result {
    let entries = entries.map(|(key, value)| {
        fmt::from_fn(move |out| {
            key.fmt(out)?;
            out.write_str(" -> ")?;
            value.fmt(out)
        })
    });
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
    if write!(out, "{}", skel(value)).is_err() {
        out.0.push_str("...");
    }
    out.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{List, Text};

    fn applied(name: &'static str, payload: impl Debug) -> impl Debug {
        fmt::from_fn(move |out| constructor(out, name, &[&payload]))
    }

    #[test]
    fn rusts_own_types_are_spelled_as_in_skel() {
        let shown = |value: &dyn Debug| skel(value).to_string();
        assert_eq!(shown(&(applied("P", Some(1)), true)), "(P (Some 1), True)");
        assert_eq!(shown(&Some(Ok::<_, ()>((None::<()>, false)))), "Some (Ok (None, False))");
        assert_eq!(shown(&applied("P", Some(()))), "P Some");
        assert_eq!(shown(&Err::<(), _>(applied("S", applied("Z", ())))), "Err (S Z)");
        assert_eq!(shown(&fmt::from_fn(|out| record(out, &[("true", &true)]))), "(true = True)");
    }

    #[test]
    fn a_wide_tuple_is_flat() {
        let list: List<i64> = (0..20).collect();
        let wide = (1, (2, 2), 3, 4, 5, 6, 7, 8, &list, "a, b", 11, ((12, 12), Some(13)));
        let flat =
            format!("(1, (2, 2), 3, 4, 5, 6, 7, 8, {list:?}, \"a, b\", 11, (12, 12), Some 13)");
        assert_eq!(skel(&wide).to_string(), flat);
        let pairs: List<_> = (0..14).map(|n| (n, n)).collect();
        assert!(skel(&(0, &pairs)).to_string().ends_with("(11, 11), (12, 12), (13, 13)])"));
    }

    #[test]
    fn a_string_stays_as_it_is() {
        let text = Text::from("Some(true) \" \\ \u{2}");
        assert_eq!(skel(&Some((&text, true))).to_string(), format!("Some ({text:?}, True)"));
    }

    #[test]
    fn a_long_value_is_spelled_as_its_parts_are() {
        for length in 100..140 {
            let items: List<_> = (0..length).map(|n| Some(Some((n, n % 2 == 0)))).collect();
            let parts: Vec<String> = items.iter().map(|item| skel(item).to_string()).collect();
            assert_eq!(format!("{items:?}"), format!("[{}]", parts.join(", ")));
        }
    }
}
