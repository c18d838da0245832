//! Writes data and calls.

use skelgen_skel::semantics::{Shape, ValueId};
use skelgen_skel::types::Type;

use super::names::bound_by;
use super::printer::{Level, Printed, Printer, value_name};
use crate::catalog::Kind;
use crate::library::{self, is_type};
use crate::page::formula::{
    Font, Formula, Link, Space, atom, commas, enclosed, gap, group, linked, related, separated,
    space, symbol, words,
};
use crate::term::{CONS, Op, Term};

pub(super) fn wildcard() -> Formula {
    symbol("_")
}

/// Operands with an operator between each two, before which the line may end.
pub(super) fn chain(
    operands: impl IntoIterator<Item = Formula>,
    sign: &str,
    level: Level,
) -> Printed {
    let width = if level <= Level::Relation { Space::Thick } else { Space::Medium };
    Printed::new(separated(operands, &[gap(width), symbol(sign), space(width)]), level)
}

impl Printer<'_> {
    pub fn formula(&mut self, term: &Term) -> Formula {
        self.term(term).formula
    }

    /// A term that more words may follow.
    pub fn clause(&mut self, term: &Term) -> Formula {
        self.at(term, Level::Or)
    }

    pub(super) fn at(&mut self, term: &Term, level: Level) -> Formula {
        self.term(term).at(level)
    }

    pub(super) fn items(&mut self, terms: &[Term]) -> Formula {
        commas(terms.iter().map(|term| self.term(term).item()))
    }

    /// Two terms with a relation between them.
    pub(super) fn relation(&mut self, left: &Term, sign: &str, right: &Term) -> Printed {
        let [left, right] = [left, right].map(|side| self.at(side, Level::Collection));
        Printed::new(related(left, sign, right), Level::Relation)
    }

    pub(super) fn term(&mut self, term: &Term) -> Printed {
        let printed = self.node(term);
        self.names.release(&bound_by(term));
        printed
    }

    fn node(&mut self, term: &Term) -> Printed {
        let parts = &term.parts[..];
        if let Some(phrase) = self.in_declared_syntax(term) {
            return phrase;
        }
        Printed::closed(match &term.op {
            Op::Variable(_) => self.names.of(term).map_or_else(wildcard, |name| name.atom().into()),
            Op::Any => wildcard(),
            Op::Int(number @ ..0) => {
                return Printed::new(symbol(&format!("−{}", number.unsigned_abs())), Level::Prefix);
            }
            Op::Int(number) => symbol(&number.to_string()),
            Op::Text(text) => words(Font::Code, &format!("{text:?}")),
            Op::Spelled(text) if text.starts_with('-') => {
                return Printed::new(symbol(text), Level::Prefix);
            }
            Op::Spelled(text) => atom(Font::Prose, text),
            Op::Construct(_) | Op::List if is_type(self.semantics, &term.ty, "list") => {
                return self.list(term);
            }
            Op::Construct(index) => return self.constructed(term, *index),
            Op::Product if matches!(term.ty, Type::Named(..)) => self.record(term),
            Op::Product | Op::List => enclosed("(", self.items(parts), ")"),
            Op::Enclosed("{", _) if parts.is_empty() => symbol("∅"),
            Op::Enclosed(open, close) => enclosed(open, self.items(parts), close),
            Op::Entry => return self.relation(&parts[0], "↦", &parts[1]),
            Op::Update(fields) => {
                let record = self.at(&parts[0], Level::Closed);
                let changes = fields.iter().zip(&parts[1..]).map(|(index, value)| {
                    related(self.field(&term.ty, *index), "←", self.term(value).item())
                });
                group([record, enclosed("[", commas(changes), "]")])
            }
            Op::Field(index) => group([
                self.at(&parts[0], Level::Closed),
                symbol("."),
                self.field(&parts[0].ty, *index),
            ]),
            Op::Call(id) => return self.call(*id, parts),
            Op::Apply => group([self.at(&parts[0], Level::Closed), self.arguments(&parts[1..])]),
            Op::Plug => group([
                self.at(&parts[0], Level::Closed),
                enclosed("[", self.formula(&parts[1]), "]"),
            ]),
            Op::Beside => return self.beside(term),
            Op::Repeated if parts.is_empty() => symbol("…"),
            Op::Repeated => {
                group([self.at(&parts[0], Level::Closed), space(Space::Thin), symbol("…")])
            }
            Op::Equal => return self.relation(&parts[0], "=", &parts[1]),
            Op::Not => return self.negation(&parts[0]),
            Op::And | Op::Or => {
                let (sign, level) =
                    if term.op == Op::And { ("∧", Level::And) } else { ("∨", Level::Or) };
                let own = |part: &Term| if part.op == term.op { level } else { Level::Relation };
                return chain(parts.iter().map(|part| self.at(part, own(part))), sign, level);
            }
            Op::Is
            | Op::Bound
            | Op::Unlike
            | Op::Never(_)
            | Op::Whenever(_)
            | Op::Inapplicable(_)
            | Op::Fails => {
                return self.premise(term);
            }
            Op::Lambda
            | Op::Let
            | Op::Bind
            | Op::Match { .. }
            | Op::Arm
            | Op::If
            | Op::Branch { .. }
            | Op::Fire(_)
            | Op::Part(_)
            | Op::Either
            | Op::As => return self.control(term),
        })
    }

    fn field(&self, ty: &Type, index: usize) -> Formula {
        match ty {
            Type::Named(id, _) => linked(
                Font::Function,
                &self.semantics[*id].members()[index].name,
                Some(Link::Type(*id)),
            ),
            _ => symbol(&(index + 1).to_string()),
        }
    }

    fn record(&mut self, term: &Term) -> Formula {
        let mut fields = Vec::new();
        for (index, value) in term.parts.iter().enumerate() {
            if value.op != Op::Any && (value.variable().is_none() || self.names.of(value).is_some())
            {
                fields.push(related(self.field(&term.ty, index), "=", self.term(value).item()));
            }
        }
        fields.extend((fields.len() < term.parts.len()).then(|| symbol("…")));
        enclosed("(", commas(fields), ")")
    }

    fn list(&mut self, term: &Term) -> Printed {
        match term.spine() {
            (items, None) => Printed::closed(enclosed("[", self.items(&items), "]")),
            (items, Some(rest)) if items.is_empty() => self.constructed(&rest, CONS),
            (items, Some(rest)) => chain(
                items.iter().chain([&rest]).map(|item| self.at(item, Level::Sum)),
                "::",
                Level::Collection,
            ),
        }
    }

    fn beside(&mut self, term: &Term) -> Printed {
        let (mut bag, mut items) = (term, Vec::new());
        while bag.op == Op::Beside {
            items.splice(0..0, bag.parts[1..].iter().cloned());
            bag = &bag.parts[0];
        }
        let is_empty =
            matches!(bag.op, Op::Call(id) if library::standard(self.semantics, id).1 == "empty");
        let rest = self.at(bag, Level::Sum);
        let added = enclosed("{", self.items(&items), "}");
        if is_empty {
            Printed::closed(added)
        } else {
            chain([rest, added], "⊎", Level::Collection)
        }
    }

    pub(super) fn constructed(&mut self, term: &Term, index: usize) -> Printed {
        let (Type::Named(id, _), payload) = (&term.ty, &term.parts[0]) else {
            return self.term(&term.parts[0]);
        };
        let link = Some(Link::Type(*id));
        if let Some(hint) = self.catalog.hints.constructors.get(&(*id, index)) {
            let Shape::Variant(members) = &self.semantics[*id].shape else {
                return self.term(payload);
            };
            let parts = if matches!(members[index].ty, Type::Tuple(_)) {
                components(payload)
            } else {
                vec![payload.clone()]
            };
            return self.form(hint, link, &parts, None);
        }
        let name = &self.semantics[*id].members()[index].name;
        if is_type(self.semantics, &term.ty, "bool") {
            return Printed::closed(atom(Font::Constructor, &name.to_lowercase()));
        }
        let name = linked(Font::Constructor, name, link);
        match payload.op {
            Op::Product | Op::Variable(_) | Op::Any if payload.is_unit() => Printed::closed(name),
            Op::Variable(_) | Op::Any | Op::Int(0..) | Op::Text(_) => Printed::new(
                group([name, space(Space::Thick), self.formula(payload)]),
                Level::Applied,
            ),
            Op::Construct(_)
                if payload.parts[0].is_unit() && !self.catalog.has_notation(&payload.ty, 0) =>
            {
                Printed::new(
                    group([name, space(Space::Thick), self.at(payload, Level::Closed)]),
                    Level::Applied,
                )
            }
            _ => Printed::closed(group([name, self.arguments(std::slice::from_ref(payload))])),
        }
    }

    /// Arguments in parentheses. A lone tuple or record has those already.
    pub(super) fn arguments(&mut self, arguments: &[Term]) -> Formula {
        match arguments {
            [only] if only.op == Op::Product && !matches!(only.ty, Type::Named(..)) => {
                self.formula(only)
            }
            [only] if only.op == Op::Product && self.sort_of(&only.ty).is_none() => {
                self.formula(only)
            }
            [only] => enclosed("(", self.formula(only), ")"),
            _ => enclosed("(", self.items(arguments), ")"),
        }
    }

    /// A call as a term, which stands for its result.
    pub(super) fn call(&mut self, id: ValueId, arguments: &[Term]) -> Printed {
        let is_whole = arguments.len() == library::arity(self.semantics, id);
        let hint = self.catalog.hints.values.get(&id).filter(|hint| is_whole && hint.results == 0);
        match hint.filter(|_| !matches!(self.catalog.kind(id), Kind::Fallible(_))) {
            Some(hint) => self.form(hint, Some(Link::Value(id)), arguments, None),
            None => {
                self.standard(id, arguments, true).unwrap_or_else(|| self.plain_call(id, arguments))
            }
        }
    }

    /// `f(a, b)`, with a dot for each argument that is not given yet.
    pub(super) fn plain_call(&mut self, id: ValueId, arguments: &[Term]) -> Printed {
        let name =
            linked(Font::Function, &value_name(self.catalog, self.file, id), Some(Link::Value(id)));
        if arguments.is_empty() {
            return Printed::closed(name);
        }
        let lacking = library::arity(self.semantics, id).saturating_sub(arguments.len());
        let dots = vec![Term::leaf(Op::Spelled("·".into()), &Type::unit()); lacking];
        Printed::closed(group([name, self.arguments(&[arguments, &dots].concat())]))
    }

    fn negation(&mut self, inner: &Term) -> Printed {
        let special = match &inner.op {
            Op::Equal => Some(self.relation(&inner.parts[0], "≠", &inner.parts[1])),
            Op::Call(id) => self.standard(*id, &inner.parts, false),
            Op::Fails => Some(self.said(&inner.parts[0], "has a result")),
            _ => None,
        };
        special.unwrap_or_else(|| {
            Printed::new(group([symbol("¬"), self.at(inner, Level::Prefix)]), Level::Prefix)
        })
    }

    /// A term with some words after it.
    pub(super) fn said(&mut self, term: &Term, text: &str) -> Printed {
        let subject = self.at(term, Level::Prefix);
        Printed::new(group([subject, gap(Space::Word), words(Font::Prose, text)]), Level::Relation)
    }
}

/// The components of a term that is a tuple.
pub(super) fn components(term: &Term) -> Vec<Term> {
    let component = |(index, ty): (usize, &Type)| match term.op {
        Op::Product => term.parts[index].clone(),
        Op::Any | Op::Repeated | Op::Spelled(_) => Term::leaf(term.op.clone(), ty),
        _ => Term::new(Op::Field(index), vec![term.clone()], ty),
    };
    term.ty.parts().iter().enumerate().map(component).collect()
}
