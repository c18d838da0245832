//! Writes judgments, and whatever else a hint gives a form.

use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::names::Name;
use super::printer::{Level, Printed, Printer};
use super::terms::components;
use crate::catalog::Kind;
use crate::hints::{Hint, Item, Slot};
use crate::library::{self, is_type};
use crate::page::formula::{
    Atom, Font, Formula, Link, Space, atom, commas, gap, group, linked, related, space, symbol,
};
use crate::term::{ERR, OK, Op, TRUE, Term};

const OPENERS: &str = "([{⟨⟦⌊⌈";
const CLOSERS: &str = ")]}⟩⟧⌋⌉";

fn is_symbol(item: Option<&Item>, among: &str) -> bool {
    matches!(item, Some(Item::Symbol(sign)) if among.contains(sign.as_str()))
}

/// For each item, how many brackets are open around it.
fn depths(items: &[Item]) -> Vec<usize> {
    let step = |depth: &mut usize, item: &Item| {
        *depth = depth.saturating_sub(usize::from(is_symbol(Some(item), CLOSERS)));
        let around = *depth;
        *depth += usize::from(is_symbol(Some(item), OPENERS));
        Some(around)
    };
    items.iter().scan(0, step).collect()
}

fn filling(slot: Slot, arguments: &[Term], results: &[Term]) -> Term {
    match slot {
        Slot::Argument(index) => arguments[index].clone(),
        Slot::Component(index, part) => components(&arguments[index]).swap_remove(part),
        Slot::Result(index) => results[index].clone(),
    }
}

/// A form with what `fill` gives for each name. A statement takes any term at its ends.
fn filled(
    hint: &Hint,
    link: Option<Link>,
    is_statement: bool,
    mut fill: impl FnMut(&str) -> Printed,
) -> Printed {
    let items = &hint.items;
    if let [Item::Name(only)] = &items[..] {
        return fill(only);
    }
    let part = |(index, item): (usize, &Item)| {
        let (before, after) = (items.get(index.wrapping_sub(1)), items.get(index + 1));
        let touches = |item: Option<&Item>, harmless: &str| {
            item.is_some_and(|item| *item != Item::Space)
                && !is_symbol(item, harmless)
                && !is_symbol(item, ",;")
        };
        match item {
            Item::Word(word) => linked(Font::Constructor, word, link),
            Item::Symbol(sign) => linked(Font::Symbol, sign, link),
            Item::Above(above) => {
                Atom { above: above.clone(), link, ..Atom::new(Font::Symbol, "") }.into()
            }
            Item::Below(below) => {
                Atom { below: below.clone(), link, ..Atom::new(Font::Symbol, "") }.into()
            }
            Item::Space if is_symbol(before, ",;") => gap(Space::Medium),
            Item::Space if matches!(after, Some(Item::Symbol(_))) && !is_symbol(after, OPENERS) => {
                gap(Space::Thick)
            }
            Item::Space
                if matches!(before, Some(Item::Symbol(_) | Item::Above(_) | Item::Below(_))) =>
            {
                space(Space::Thick)
            }
            Item::Space => gap(Space::Word),
            Item::Name(name) if touches(before, OPENERS) || touches(after, CLOSERS) => {
                fill(name).at(Level::Closed)
            }
            Item::Name(name) if !is_statement && (before.is_none() || after.is_none()) => {
                fill(name).at(Level::Applied)
            }
            Item::Name(name) => match fill(name) {
                listed if listed.has_comma && items.contains(&Item::Symbol(",".into())) => {
                    listed.item()
                }
                other => other.at(Level::Collection),
            },
        }
    };
    let formula = group(items.iter().enumerate().map(part));
    let is_open =
        items.iter().zip(depths(items)).any(|(item, depth)| *item == Item::Space && depth == 0);
    let level = match (is_open, &items[..]) {
        (true, _) if is_statement => Level::Relation,
        (true, _) => Level::Collection,
        (false, [_, .., Item::Name(_)]) => Level::Prefix,
        (false, _) => Level::Closed,
    };
    Printed::new(formula, level)
}

/// The form of a constructor, with what `part` gives for each position of its payload.
pub fn production(hint: &Hint, part: impl Fn(usize) -> Formula) -> Formula {
    let fill = |name: &str| match hint.slots[name] {
        Slot::Argument(index) | Slot::Component(index, _) | Slot::Result(index) => {
            Printed::closed(part(index))
        }
    };
    filled(hint, None, false, fill).formula
}

impl Printer<'_> {
    /// That a call of a skeleton has this result.
    pub fn judgment(&mut self, id: ValueId, arguments: &[Term], result: &Term) -> Formula {
        let call = Term::new(Op::Call(id), arguments.to_vec(), &result.ty);
        match (self.catalog.kind(id), result.constructor()) {
            (Kind::Judgment, _) => self.derives(id, arguments, result),
            (Kind::Fallible(success), Some((index, payload))) if index == success => {
                self.derives(id, arguments, &payload)
            }
            (Kind::Fallible(OK), Some((ERR, error))) => self.relation(&call, "⇑", &error).formula,
            (Kind::Predicate, Some((TRUE, _))) => self.formula(&call),
            (Kind::Predicate, Some(_)) => self.formula(&call.negated()),
            _ => self.relation(&call, "=", result).formula,
        }
    }

    /// A judgment that holds, with what it gives inside any `Ok` or `Some`.
    pub fn derives(&mut self, id: ValueId, arguments: &[Term], result: &Term) -> Formula {
        let link = Some(Link::Value(id));
        let call = match self.catalog.hints.values.get(&id) {
            Some(hint) if hint.results > 0 => {
                return self.form(hint, link, arguments, Some(result)).formula;
            }
            Some(hint) => self.form(hint, link, arguments, None),
            None => self.plain_call(id, arguments),
        };
        if result.is_unit() {
            return call.formula;
        }
        self.names.suggest(result, &self.catalog.stem(&result.ty));
        related(call.at(Level::Collection), "⇓", self.at(result, Level::Collection))
    }

    /// A step of a whole language, which has no skeleton of its own.
    pub fn step(&mut self, from: &Term, to: &Term) -> Formula {
        self.relation(from, "⟼", to).formula
    }

    pub(super) fn form(
        &mut self,
        hint: &Hint,
        link: Option<Link>,
        arguments: &[Term],
        result: Option<&Term>,
    ) -> Printed {
        let results = result.map_or(Vec::new(), |it| {
            if hint.results > 1 { components(it) } else { vec![it.clone()] }
        });
        let is_statement =
            matches!(link, Some(Link::Value(id)) if self.catalog.kind(id) != Kind::Function);
        let printed = filled(hint, link, is_statement, |name| {
            let term = filling(hint.slots[name], arguments, &results);
            self.names.suggest(&term, name);
            self.term(&term)
        });
        let changed = self.changed_implicit(hint, link, arguments);
        if changed.is_empty() {
            return printed;
        }
        let with =
            [gap(Space::Word), atom(Font::Prose, "with"), space(Space::Word), commas(changed)];
        Printed::new(group([printed.formula, symbol(",")].into_iter().chain(with)), Level::Binder)
    }

    /// The arguments that a form leaves out but that matter here. One does not if it is the variable
    /// of its parameter's name, a place, or the error to report.
    fn changed_implicit(
        &mut self,
        hint: &Hint,
        link: Option<Link>,
        arguments: &[Term],
    ) -> Vec<Formula> {
        let Some(Link::Value(id)) = link.filter(|_| !self.has_values) else { return Vec::new() };
        let result = library::result_type(self.semantics, id);
        let error: Option<&Type> =
            result.parts().get(1).filter(|_| is_type(self.semantics, result, "result"));
        let mut changed = Vec::new();
        for (name, slot) in &hint.implicit {
            let argument = filling(*slot, arguments, &[]);
            let own = Name::new(name, is_type(self.semantics, &argument.ty, "list"));
            self.names.suggest(&argument, name);
            let is_plain = self.names.of(&argument) == Some(&own)
                || is_type(self.semantics, &argument.ty, "span")
                || Some(&argument.ty) == error;
            if !is_plain {
                changed.push(related(own.atom().into(), "=", self.term(&argument).item()));
            }
        }
        changed
    }
}
