//! Values and types as the user reads them.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;
use skelgen_runtime::stack;

use super::resolver::Names;
use super::semantics::{Basic, Kind, Label, Multiplicity, Polarity, Prekind, Shape, Ty, Value};
use super::types::Types;
use crate::common::{Clip, Clipped, fitted};

/// In messages, a type or a value is cut after this many bytes: shared parts can make it huge.
const MOST_SHOWN: usize = 240;

fn bounded(limit: usize, write: impl FnOnce(&mut Clipped) -> fmt::Result) -> String {
    fitted(limit, Clip::AfterPiece, write).unwrap_or_else(|start| start + " ...")
}

/// A value as Haskell shows it.
pub fn value(names: &Names, value: &Value) -> String {
    bounded(usize::MAX, |out| write_value(out, names, value, false))
}

pub fn abridged_value(names: &Names, value: &Value) -> String {
    bounded(MOST_SHOWN, |out| write_value(out, names, value, false))
}

fn write_value(out: &mut Clipped, names: &Names, value: &Value, is_field: bool) -> fmt::Result {
    stack::deeper(|| match value {
        Value::Number(number) if is_field && *number < 0 => write!(out, "({number})"),
        Value::Number(number) => write!(out, "{number}"),
        Value::Truth(truth) => out.write_str(if *truth { "True" } else { "False" }),
        Value::Character(code) => write_character(out, *code),
        Value::Unit => out.write_str("()"),
        Value::Tag(label) => out.write_str(names.label(*label)),
        Value::Data(data) => {
            let (label, first, others) = &**data;
            write!(out, "{}{}", if is_field { "(" } else { "" }, names.label(*label))?;
            for field in std::iter::once(first).chain(others.iter()) {
                out.write_char(' ')?;
                write_value(out, names, field, true)?;
            }
            out.write_str(if is_field { ")" } else { "" })
        }
        Value::Couple(couple) => {
            out.write_char('(')?;
            write_value(out, names, &couple.0, false)?;
            out.write_char(',')?;
            write_value(out, names, &couple.1, false)?;
            out.write_char(')')
        }
        Value::Partial(_) => out.write_str("<function>"),
        Value::Endpoint(..) => out.write_str("<channel>"),
    })
}

fn write_character(out: &mut Clipped, code: i64) -> fmt::Result {
    const CONTROL: [&str; 32] = [
        "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "a", "b", "t", "n", "v", "f", "r", "SO",
        "SI", "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC",
        "FS", "GS", "RS", "US",
    ];
    match u8::try_from(code) {
        Ok(byte @ 0..32) => write!(out, "'\\{}'", CONTROL[usize::from(byte)]),
        Ok(byte @ (b'\'' | b'\\')) => write!(out, "'\\{}'", char::from(byte)),
        Ok(byte @ 32..127) => write!(out, "'{}'", char::from(byte)),
        Ok(127) => out.write_str("'\\DEL'"),
        _ => write!(out, "'\\{code}'"),
    }
}

pub fn kind(kind: Kind) -> &'static str {
    match kind {
        (Prekind::Session, Multiplicity::Unrestricted) => "SU",
        (Prekind::Session, Multiplicity::Linear) => "SL",
        (Prekind::Functional, Multiplicity::Unrestricted) => "TU",
        (Prekind::Functional, Multiplicity::Linear) => "TL",
    }
}

pub fn basic(basic: Basic) -> &'static str {
    match basic {
        Basic::IntType => "Int",
        Basic::BoolType => "Bool",
        Basic::CharType => "Char",
        Basic::UnitType => "()",
    }
}

pub fn message_sign(polarity: Polarity) -> char {
    if polarity == Polarity::Out { '!' } else { '?' }
}

pub fn choice_sign(polarity: Polarity) -> char {
    if polarity == Polarity::Out { '+' } else { '&' }
}

pub fn arrow(multiplicity: Multiplicity) -> &'static str {
    if multiplicity == Multiplicity::Linear { "-o" } else { "->" }
}

/// A type in the syntax that reads it back.
pub fn ty(names: &Names, types: &Types, ty: Ty) -> String {
    bounded(MOST_SHOWN, |out| {
        TypeWriter { out, names, types, binders: Vec::new() }.write(ty, Tightness::Arrow)
    })
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Arrow,
    Sequence,
    Atom,
}

struct TypeWriter<'a> {
    out: &'a mut Clipped,
    names: &'a Names,
    types: &'a Types,
    /// The names printed for the variables of the enclosing `rec`s.
    binders: Vec<String>,
}

impl TypeWriter<'_> {
    /// The written name of a `rec` variable, with primes if it would capture a name in `body`.
    /// That happens when a type argument is put under a `rec`.
    fn binder_name(&self, written: &str, body: Ty) -> String {
        let free = self.types.contents(body).filter_map(|part| match self.types.shape(part) {
            Shape::Variable(_, name, _) => Some(&**name),
            Shape::Named(number) => Some(self.names.types.name(*number as usize)),
            _ => None,
        });
        let outer_used = (self.types.reach(body) - 1).max(0) as usize;
        let outer = self.binders.iter().rev().take(outer_used).map(String::as_str);
        let taken: FxHashSet<&str> = free.chain(outer).collect();
        let mut name = written.to_string();
        while taken.contains(name.as_str()) {
            name.push('\'');
        }
        name
    }

    fn write(&mut self, ty: Ty, needed: Tightness) -> fmt::Result {
        let shape = self.types.shape(ty);
        let own = match shape {
            Shape::Arrow(..) | Shape::Rec(..) => Tightness::Arrow,
            Shape::Sequence(..) => Tightness::Sequence,
            _ => Tightness::Atom,
        };
        let (open, close) = if own < needed { ("(", ")") } else { ("", "") };
        self.out.write_str(open)?;
        stack::deeper(|| self.shape(shape))?;
        self.out.write_str(close)
    }

    fn shape(&mut self, shape: &Shape<Ty>) -> fmt::Result {
        match *shape {
            Shape::Basic(which) => self.out.write_str(basic(which)),
            Shape::Arrow(multiplicity, parameter, result) => {
                self.write(parameter, Tightness::Sequence)?;
                write!(self.out, " {} ", arrow(multiplicity))?;
                self.write(result, Tightness::Arrow)
            }
            Shape::Pair(first, second) => {
                self.out.write_char('(')?;
                self.write(first, Tightness::Arrow)?;
                self.out.write_str(", ")?;
                self.write(second, Tightness::Arrow)?;
                self.out.write_char(')')
            }
            Shape::Variant(ref constructors) => {
                let entries = constructors.iter().map(|(label, fields)| (*label, fields.iter()));
                self.labelled("[", entries, ']')
            }
            Shape::Skip => self.out.write_str("Skip"),
            Shape::Sequence(first, second) => {
                self.write(first, Tightness::Sequence)?;
                self.out.write_char(';')?;
                self.write(second, Tightness::Sequence)
            }
            Shape::Message(polarity, payload) => {
                write!(self.out, "{}{}", message_sign(polarity), basic(payload))
            }
            Shape::SharedMessage(polarity, payload) => {
                write!(self.out, "*{}{}", message_sign(polarity), basic(payload))
            }
            Shape::Choice(polarity, ref branches) => {
                let entries = branches.iter().map(|(label, rest)| (*label, [rest]));
                self.labelled(&format!("{}{{", choice_sign(polarity)), entries, '}')
            }
            Shape::SharedChoice(polarity, ref labels) => {
                let entries = labels.iter().map(|label| (*label, []));
                self.labelled(&format!("*{}{{", choice_sign(polarity)), entries, '}')
            }
            Shape::Dual(original) => {
                self.out.write_str("dualof ")?;
                self.write(original, Tightness::Atom)
            }
            Shape::Rec(ref name, binder, body) => {
                let name = self.binder_name(name, body);
                match kind(binder) {
                    "SL" => write!(self.out, "rec {name} . ")?,
                    other => write!(self.out, "rec {name} :: {other} . ")?,
                }
                self.binders.push(name);
                let written = self.write(body, Tightness::Arrow);
                self.binders.pop();
                written
            }
            Shape::Bound(index, ref name, _) => {
                let printed = self.binders.iter().nth_back(index as usize);
                self.out.write_str(printed.map_or(name, String::as_str))
            }
            Shape::Variable(_, ref name, _) => self.out.write_str(name),
            Shape::Named(number) => self.out.write_str(self.names.types.name(number as usize)),
            Shape::Unknown(..) => self.out.write_char('_'),
        }
    }

    fn labelled<'t>(
        &mut self,
        open: &str,
        entries: impl Iterator<Item = (Label, impl IntoIterator<Item = &'t Ty>)>,
        close: char,
    ) -> fmt::Result {
        for (index, (label, parts)) in entries.enumerate() {
            write!(
                self.out,
                "{}{}",
                if index == 0 { open } else { ", " },
                self.names.label(label)
            )?;
            for (index, part) in parts.into_iter().enumerate() {
                self.out.write_str(if index == 0 { ": " } else { " " })?;
                self.write(*part, Tightness::Arrow)?;
            }
        }
        self.out.write_char(close)
    }
}
