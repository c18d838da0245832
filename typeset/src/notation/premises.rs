//! Writes premises and side conditions.

use super::printer::{Level, Printed, Printer};
use super::standard::quantified;
use super::terms::chain;
use crate::catalog::Kind;
use crate::library;
use crate::page::formula::{
    Atom, Font, Formula, Link, Space, commas, enclosed, gap, group, related, space, words,
};
use crate::term::{NONE, Op, SOME, Term, Var};

impl Printer<'_> {
    pub(super) fn premise(&mut self, term: &Term) -> Printed {
        match (&term.op, &term.parts[..]) {
            (Op::Is, [pattern, value]) => self.fits(pattern, value),
            (Op::Bound, [pattern, value, binder]) => self.bound(pattern, value, binder),
            (Op::Unlike, [value, pattern]) => self.relation(value, "≠", pattern),
            (Op::Unlike, [value, patterns @ ..]) => self.among(value, "∉", patterns),
            (Op::Never(variables), [only])
                if only.op == Op::Is && self.says_nothing(&only.parts[0], variables) =>
            {
                self.said(&only.parts[1], "fails")
            }
            (Op::Never(variables), all) => {
                let body = self.conjunction(all);
                match self.listed(variables) {
                    Some(variables) => {
                        Printed::new(quantified("∄", variables, body.formula), Level::Binder)
                    }
                    None => {
                        let words = words(Font::Prose, "fails");
                        Printed::new(
                            group([body.at(Level::Prefix), gap(Space::Word), words]),
                            Level::Relation,
                        )
                    }
                }
            }
            (Op::Whenever(variables), [conditions @ .., last]) => {
                let body = related(
                    self.conjunction(conditions).at(Level::And),
                    "⟹",
                    self.at(last, Level::Or),
                );
                let variables = self.listed(variables);
                Printed::new(
                    variables.map_or(body.clone(), |it| quantified("∀", it, body)),
                    Level::Binder,
                )
            }
            (Op::Inapplicable(label), _) => Printed::new(
                words(Font::Prose, &format!("{label} does not apply")),
                Level::Relation,
            ),
            (_, parts) => self.said(&parts[0], "fails"),
        }
    }

    /// Whether a pattern only stands for any result.
    fn says_nothing(&self, pattern: &Term, locals: &[Var]) -> bool {
        pattern.is_unit() || pattern.variable().is_some_and(|var| locals.contains(&var))
    }

    fn conjunction(&mut self, premises: &[Term]) -> Printed {
        match premises {
            [only] => self.term(only),
            _ => chain(
                premises.iter().map(|premise| self.at(premise, Level::Relation)),
                "∧",
                Level::And,
            ),
        }
    }

    /// Those of some variables that have been given a name, if any has.
    fn listed(&self, variables: &[Var]) -> Option<Formula> {
        let names: Vec<Formula> = variables
            .iter()
            .filter_map(|var| Some(self.names.given(*var)?.atom().into()))
            .collect();
        (!names.is_empty()).then(|| commas(names))
    }

    fn among(&mut self, value: &Term, sign: &str, patterns: &[Term]) -> Printed {
        let value = self.at(value, Level::Collection);
        Printed::new(
            related(value, sign, enclosed("{", self.items(patterns), "}")),
            Level::Relation,
        )
    }

    /// `p ← s`, with the binder's name under the arrow.
    pub(super) fn bound(&mut self, pattern: &Term, value: &Term, binder: &Term) -> Printed {
        let (below, link) = match binder.op {
            Op::Call(id) => (self.semantics[id].name.as_str(), Some(Link::Value(id))),
            _ => (self.names.written(binder).unwrap_or_default(), None),
        };
        let arrow = Atom { below: below.into(), link, ..Atom::new(Font::Symbol, "←") };
        let [pattern, value] = [pattern, value].map(|side| self.at(side, Level::Collection));
        Printed::new(
            group([pattern, space(Space::Thick), arrow.into(), gap(Space::Thick), value]),
            Level::Relation,
        )
    }

    fn fits(&mut self, pattern: &Term, value: &Term) -> Printed {
        if pattern.op == Op::Either {
            return self.among(value, "∈", &pattern.parts);
        }
        if let Op::Call(id) = value.op
            && value.parts.len() == library::arity(self.semantics, id)
        {
            match (library::standard(self.semantics, id), &value.parts[..], &pattern.op) {
                (("list" | "set" | "bag", "choose"), [items], _) => {
                    return self.relation(pattern, "∈", items);
                }
                (("process", "fresh"), _, Op::Variable(_)) => return self.said(pattern, "fresh"),
                (("map" | "table", "get"), [map, key], Op::Construct(NONE)) => {
                    return Printed::new(self.in_domain(key, false, map), Level::Relation);
                }
                (("map" | "table", "get" | "find"), [map, key], _) if pattern.ty == value.ty => {
                    let found = match library::standard(self.semantics, id).1 {
                        "find" => Some(pattern),
                        _ => pattern.parts.first().filter(|_| pattern.op == Op::Construct(SOME)),
                    };
                    if let Some(found) = found {
                        let lookup = self.indexed(map, ["(", ")"], |this| this.formula(key));
                        return Printed::new(
                            related(lookup, "=", self.at(found, Level::Collection)),
                            Level::Relation,
                        );
                    }
                }
                _ if matches!(self.catalog.kind(id), Kind::Judgment | Kind::Fallible(_)) => {
                    return Printed::new(self.judgment(id, &value.parts, pattern), Level::Relation);
                }
                _ => {}
            }
        }
        match pattern.op {
            Op::Product if pattern.is_unit() => self.term(value),
            Op::Variable(_) if self.names.of(pattern).is_none() => self.said(value, "has a result"),
            Op::Variable(_) if value.op == Op::Lambda => self.local_function(pattern, value),
            Op::Variable(_) => self.relation(pattern, "=", value),
            _ => self.relation(value, "=", pattern),
        }
    }

    /// `f(x, y) = body`.
    fn local_function(&mut self, name: &Term, function: &Term) -> Printed {
        let (mut parameters, mut body) = (Vec::new(), function);
        while let (Op::Lambda, [parameter, inner]) = (&body.op, &body.parts[..]) {
            parameters.push(parameter.clone());
            body = inner;
        }
        let head = group([self.formula(name), self.arguments(&parameters)]);
        let body = self.term(body);
        self.names.release(&Term::tuple(parameters).variables());
        let level = if body.level > Level::Relation { Level::Relation } else { Level::Binder };
        let body =
            if body.level == Level::Binder { body.formula } else { body.at(Level::Collection) };
        Printed::new(related(head, "=", body), level)
    }

    /// What has to be said of the variables that were written as phrases of another kind.
    pub fn ranges(&mut self) -> Vec<Formula> {
        let mut ranges = std::mem::take(&mut self.ranges);
        ranges.sort_by(|one, other| one.2.cmp(&other.2));
        let same_type = ranges.chunk_by(|one, other| one.2 == other.2);
        let range = |all: &[(Var, Formula, String)]| {
            let variables = commas(all.iter().map(|(_, name, _)| name.clone()));
            related(variables, "∈", words(Font::Variable, &all[0].2))
        };
        same_type.map(range).collect()
    }
}
