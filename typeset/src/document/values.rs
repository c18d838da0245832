//! Reads a value of a derivation back as a term, from the text in which it shows itself.

use std::fmt::Debug;

use skelgen_runtime::pieces::Style;
use skelgen_runtime::show;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Shape, TypeId};
use skelgen_skel::types::Type;
use skelgen_text::Span;

use crate::library::is_type;
use crate::term::{Op, Term};

/// What comes after this many bytes of a value is left out.
const MOST_BYTES: usize = 1_000;

const UNKNOWN: Type = Type::Hole(0);

/// The brackets of the collections, as they are spelt and as they are shown.
const BRACKETS: [[&str; 4]; 5] = [
    ["[|", "|]", "[", "]"],
    ["{|", "|}", "{", "}"],
    ["[", "]", "[", "]"],
    ["{", "}", "{", "}"],
    ["<", ">", "⟨", "⟩"],
];

/// A value, whose type is `ty` as far as that has no parameters.
pub fn read(semantics: &Semantics, value: &dyn Debug, ty: &Type) -> Term {
    let text = Style::Constructors.during(|| show::abbreviated(value, MOST_BYTES));
    // A word that was cut in two is not read.
    let whole = if text.len() > MOST_BYTES - 4 && text.ends_with("...") {
        text.rfind([' ', '(', '[', '{']).map_or("", |end| &text[..=end])
    } else {
        &text
    };
    Reader { semantics, rest: whole }.value(ty)
}

struct Reader<'a> {
    semantics: &'a Semantics,
    rest: &'a str,
}

fn omitted(ty: &Type) -> Term {
    Term::leaf(Op::Repeated, ty)
}

impl<'a> Reader<'a> {
    fn take(&mut self, sign: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(sign);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn word(&mut self) -> &'a str {
        let end =
            self.rest.find(|next: char| " ,()[]{}|>".contains(next)).unwrap_or(self.rest.len());
        let (word, rest) =
            self.rest.split_at(end.max(self.rest.chars().next().map_or(0, char::len_utf8)));
        self.rest = rest;
        word
    }

    /// The type that has a constructor or a field of this name, and its index there.
    fn member(&self, name: &str, expected: &Type, is_field: bool) -> Option<(Type, usize)> {
        let index_in = |id: TypeId| {
            let ty = &self.semantics[id];
            let index = ty.members().iter().position(|member| member.name == name);
            index.filter(|_| matches!(ty.shape, Shape::Record(_)) == is_field)
        };
        if let Type::Named(id, _) = expected {
            return Some((expected.clone(), index_in(*id)?));
        }
        (0..self.semantics.types.len()).map(TypeId).find_map(|id| {
            Some((
                Type::Named(id, vec![UNKNOWN; self.semantics[id].parameters.len()].into()),
                index_in(id)?,
            ))
        })
    }

    /// Items up to `close`, each read with its position. Where the text ends, so do they.
    fn items(&mut self, close: &str, mut item: impl FnMut(&mut Self, usize) -> Term) -> Vec<Term> {
        let mut items: Vec<Term> = Vec::new();
        while !self.take(close) {
            if self.rest.trim_start().is_empty() {
                let is_marked =
                    items.last().is_some_and(|last| last.any(&|it| it.op == Op::Repeated));
                items.extend((!is_marked).then(|| omitted(&UNKNOWN)));
                break;
            }
            items.push(item(self, items.len()));
            self.take(",");
        }
        items
    }

    fn value(&mut self, ty: &Type) -> Term {
        self.rest = self.rest.trim_start();
        if self.take("<function>") {
            return Term::leaf(Op::Spelled("⟨function⟩".into()), ty);
        }
        if let Some(brackets) = BRACKETS.iter().find(|brackets| self.take(brackets[0])) {
            return self.collection(brackets, ty);
        }
        match self.rest.chars().next() {
            None => omitted(ty),
            Some('"') => self.text(ty),
            Some('(') => self.parenthesised(ty),
            Some(_) => {
                let word = self.word();
                let Some((ty, index)) = self.member(word, ty, false) else {
                    return Term::leaf(
                        word.parse().map_or_else(|_| Op::Spelled(word.into()), Op::Int),
                        ty,
                    );
                };
                let payload = match self.semantics.member_type(&ty, index) {
                    payload if payload == Type::unit() => Term::unit(),
                    _ if !self.rest.starts_with(' ') || self.rest.starts_with(" ->") => {
                        Term::unit()
                    }
                    payload => self.value(&payload),
                };
                Term::construct(index, payload, &ty)
            }
        }
    }

    fn collection(&mut self, [open, close, shown @ ..]: &[&'static str; 4], ty: &Type) -> Term {
        let part = |at: usize| {
            ty.parts().get(at).filter(|_| matches!(ty, Type::Named(..))).unwrap_or(&UNKNOWN)
        };
        let items = self.items(close, |this, _| {
            let first =
                this.value(if is_type(this.semantics, ty, "table") { &UNKNOWN } else { part(0) });
            match this.take("->") {
                true => Term::new(
                    Op::Entry,
                    vec![first, this.value(part(ty.parts().len().saturating_sub(1)))],
                    ty,
                ),
                false => first,
            }
        });
        match self.semantics.standard_type("list", "list").filter(|_| *open == "[") {
            Some(list) => Term::list(items, &Type::Named(list, [part(0).clone()].into())),
            None => Term::new(Op::Enclosed(shown[0], shown[1]), items, ty),
        }
    }

    fn text(&mut self, ty: &Type) -> Term {
        let mut is_escaped = false;
        let closes = |(_, next): &(usize, char)| {
            let closes = *next == '"' && !is_escaped;
            is_escaped = *next == '\\' && !is_escaped;
            closes
        };
        let end =
            self.rest.char_indices().skip(1).find(closes).map_or(self.rest.len(), |(at, _)| at + 1);
        let (quoted, rest) = self.rest.split_at(end);
        self.rest = rest;
        let is_closed = quoted.len() > 1 && quoted.ends_with('"');
        let text =
            is_closed.then(|| skelgen_text::unquote(quoted, Span::new(0, end)).ok()).flatten();
        Term::leaf(
            text.map_or_else(|| Op::Spelled(format!("{quoted}…")), |text| Op::Text(text.into())),
            ty,
        )
    }

    /// A tuple, a record, or a constructor with its payload.
    fn parenthesised(&mut self, ty: &Type) -> Term {
        self.take("(");
        let first_field = self.rest.split_once(" = ").map(|(name, _)| name);
        let record = first_field.and_then(|name| self.member(name, ty, true)).map(|(ty, _)| ty);
        let whole = record.as_ref().or(Some(ty).filter(|ty| matches!(ty, Type::Tuple(_))));
        let count = whole.map_or(0, |ty| self.semantics.member_count(ty));
        let mut parts = self.items(")", |this, index| {
            if record.is_some() {
                this.rest = this.rest.split_once(" = ").map_or("", |(_, rest)| rest);
            }
            let part =
                whole.filter(|_| index < count).map(|ty| this.semantics.member_type(ty, index));
            this.value(&part.unwrap_or_else(|| ty.clone()))
        });
        match whole {
            Some(ty) => {
                parts.resize(count, omitted(&UNKNOWN));
                Term::new(Op::Product, parts, ty)
            }
            None if parts.len() == 1 => parts.remove(0),
            None => Term::tuple(parts),
        }
    }
}
