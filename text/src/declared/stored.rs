//! A grammar and its parser's states as one text, which generated code carries.
//!
//! A text costs rustc nothing, and a tool that reads it need not work the states out at each start.
//! Numbers end in a space, and a string follows its length in bytes. Line ends between values
//! only keep the lines short.

use std::fmt::Write;

use super::automaton::{Lookahead, State};
use super::grammar::{
    Associativity, Comment, Grammar, Item, Level, List, Pattern, Phrase, Role, Sort, Template,
    Token, TokenKind,
};
use super::productions::Symbol;
use super::sets::Terminals;

const LINE_WIDTH: usize = 80;

#[derive(Default)]
pub struct Writer {
    pub text: String,
    line_start: usize,
}

/// A value that can be written and read back.
pub trait Stored: Sized {
    fn write(&self, out: &mut Writer);
    /// Takes one off the front of `text`. `None` if `write` did not make the text.
    fn read(text: &mut &str) -> Option<Self>;
}

impl Stored for usize {
    fn write(&self, out: &mut Writer) {
        if out.text.len() - out.line_start > LINE_WIDTH {
            out.text.push('\n');
            out.line_start = out.text.len();
        }
        write!(out.text, "{self} ").expect("a string takes any text");
    }

    fn read(text: &mut &str) -> Option<Self> {
        let mut number: Self = 0;
        for (index, byte) in text.bytes().enumerate() {
            match byte {
                b'0'..=b'9' => number = number.wrapping_mul(10).wrapping_add((byte - b'0').into()),
                b'\n' => {}
                _ => {
                    *text = text.get(index + 1..)?;
                    return Some(number);
                }
            }
        }
        None
    }
}

impl Stored for String {
    fn write(&self, out: &mut Writer) {
        self.len().write(out);
        out.text.push_str(self);
    }

    fn read(text: &mut &str) -> Option<Self> {
        let length = usize::read(text)?;
        let (string, rest) = text.split_at_checked(length)?;
        *text = rest;
        Some(string.into())
    }
}

impl<T: Stored> Stored for Vec<T> {
    fn write(&self, out: &mut Writer) {
        self.len().write(out);
        self.iter().for_each(|item| item.write(out));
    }

    fn read(text: &mut &str) -> Option<Self> {
        let length = usize::read(text)?;
        let mut items = Self::with_capacity(length.min(text.len()));
        for _ in 0..length {
            items.push(T::read(text)?);
        }
        Some(items)
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn write(&self, out: &mut Writer) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(text: &mut &str) -> Option<Self> {
        Some((A::read(text)?, B::read(text)?))
    }
}

impl<T: Stored> Stored for Option<T> {
    fn write(&self, out: &mut Writer) {
        self.is_some().write(out);
        self.iter().for_each(|value| value.write(out));
    }

    fn read(text: &mut &str) -> Option<Self> {
        Some(if bool::read(text)? { Some(T::read(text)?) } else { None })
    }
}

/// Stores each type as another, given the way there and the way back.
macro_rules! converted {
    ($($type:ty as $other:ty: $there:expr, $back:expr;)*) => {$(
        impl Stored for $type {
            fn write(&self, out: &mut Writer) {
                let there: fn(&Self) -> $other = $there;
                there(self).write(out);
            }

            fn read(text: &mut &str) -> Option<Self> {
                <$other>::read(text).and_then($back)
            }
        }
    )*};
}

converted! {
    bool as usize: |truth| (*truth).into(), |number| Some(number != 0);
    i64 as String: i64::to_string, |digits| digits.parse().ok();
    Box<Pattern> as Pattern: |pattern| (**pattern).clone(), |pattern| Some(pattern.into());
    Terminals as Vec<usize>: |set| set.iter().collect(), |all| Some(all.into_iter().collect());
    Lookahead as (Terminals, Option<Terminals>):
        |Lookahead { all, firm }| (*all, Some(*firm).filter(|firm| firm != all)),
        |(all, firm)| Some(Lookahead { all, firm: firm.unwrap_or(all) });
}

macro_rules! structures {
    ($($type:ident { $($field:ident)* $(.. $rest:expr)? })*) => {$(
        impl Stored for $type {
            fn write(&self, out: &mut Writer) {
                $(self.$field.write(out);)*
            }

            fn read(text: &mut &str) -> Option<Self> {
                Some(Self { $($field: Stored::read(text)?,)* $(..$rest)? })
            }
        }
    )*};
}

// Crates that were generated earlier hold grammars in this form, so it must not change.
structures! {
    Grammar { sorts tokens comments reserved }
    Sort { name description templates levels }
    Level { name number }
    Token { name description kind }
    Comment { opener closer nests }
    Template { term items level associativity is_longest looks_ahead role }
    List { element may_be_empty separator may_trail }
    State { kernel successors reductions ..State::default() }
}

macro_rules! enumerations {
    ($($type:ident { $($number:literal $variant:ident $(($($field:ident)*))?),* })*) => {$(
        impl Stored for $type {
            fn write(&self, out: &mut Writer) {
                match self {$(
                    Self::$variant $(($($field),*))? => {
                        usize::write(&$number, out);
                        $($($field.write(out);)*)?
                    }
                )*}
            }

            fn read(text: &mut &str) -> Option<Self> {
                match usize::read(text)? {
                    $($number => {
                        $($(let $field = Stored::read(text)?;)*)?
                        Some(Self::$variant $(($($field),*))?)
                    })*
                    _ => None,
                }
            }
        }
    )*};
}

enumerations! {
    Associativity { 0 Left, 1 Right, 2 Neither }
    TokenKind { 0 Name(shapes), 1 Number(shapes), 2 Quoted, 3 Shown }
    Role { 0 Ordinary, 1 Preferred, 2 PrintOnly, 3 Refused(message help) }
    Pattern { 0 Variable(number), 1 Any, 2 Int(number), 3 Text(string), 4 Case(index payload), 5 Product(parts) }
    Phrase { 0 Sort(index), 1 Level(sort level), 2 Token(index) }
    Item { 0 Word(spellings), 1 Glue, 2 Part(variable phrase), 3 List(variable list), 4 Optional(items) }
    Symbol { 0 Terminal(number), 1 Nonterminal(number) }
}
