//! Writes the calls of the standard library, and substitution, in the signs of mathematics.

use skelgen_skel::semantics::ValueId;

use super::names::bound_by;
use super::printer::{Level, Printed, Printer};
use super::terms::chain;
use crate::library::{self, BINDING};
use crate::page::formula::{
    Atom, Font, Formula, Space, atom, enclosed, gap, group, related, space, symbol,
};
use crate::term::{Op, Term};

/// The sign of a relation and of its negation, and whether its operands change places.
fn relation(name: (&str, &str)) -> Option<(&'static str, Option<&'static str>, bool)> {
    // A float may be neither less than another nor at least as great.
    let opposite = |sign: &'static str| (name.0 != "float").then_some(sign);
    Some(match name {
        ("bigint" | "float", "eq") => ("=", Some("≠"), false),
        ("bigint" | "float", "ne") => ("≠", Some("="), false),
        (_, "lt") | ("value", "less") => ("<", opposite("≥"), false),
        (_, "le") => ("≤", opposite(">"), false),
        (_, "gt") => (">", opposite("≤"), false),
        (_, "ge") => ("≥", opposite("<"), false),
        ("list" | "set" | "bag", "contains") => ("∈", Some("∉"), true),
        ("set" | "bag", "is_subset") => ("⊆", Some("⊈"), false),
        (BINDING, "alpha_equal") => ("≡", Some("≢"), false),
        _ => return None,
    })
}

/// The sign of an operator, with its level and those of its operands.
fn operator(name: (&str, &str)) -> Option<(&'static str, [Level; 3])> {
    use Level::{Collection, Prefix, Product, Sum};
    Some(match name {
        ("int" | "bigint" | "float", "add") => ("+", [Sum, Sum, Product]),
        ("int" | "bigint" | "float", "sub") => ("−", [Sum, Sum, Product]),
        ("int" | "bigint" | "float", "mul") => ("×", [Product, Product, Prefix]),
        ("int" | "bigint" | "float", "div") => ("/", [Product, Product, Prefix]),
        ("list", "append") | ("string", "concat") => ("⧺", [Sum, Sum, Sum]),
        ("set", "union") => ("∪", [Collection, Sum, Sum]),
        ("bag", "union") => ("⊎", [Collection, Sum, Sum]),
        ("set", "intersection") => ("∩", [Collection, Sum, Sum]),
        ("set" | "bag", "difference") | ("map" | "table", "remove") => {
            ("∖", [Collection, Sum, Sum])
        }
        _ => return None,
    })
}

impl Printer<'_> {
    /// A call in signs if it has some, or without `truth` its negation.
    pub(super) fn standard(
        &mut self,
        id: ValueId,
        arguments: &[Term],
        truth: bool,
    ) -> Option<Printed> {
        let name = library::standard(self.semantics, id);
        (arguments.len() == library::arity(self.semantics, id)).then_some(())?;
        let signed = |yes: &'static str, no: &'static str| if truth { yes } else { no };
        if let (Some((sign, negated, is_swapped)), [left, right]) = (relation(name), arguments) {
            let (left, right) = if is_swapped { (right, left) } else { (left, right) };
            return Some(self.relation(left, if truth { sign } else { negated? }, right));
        }
        let (job, sort) = name.1.split_once('_').unwrap_or((name.1, ""));
        let formula = match (name, arguments) {
            (("map" | "table", "contains"), [map, key]) => self.in_domain(key, truth, map),
            (("list", "is_empty"), [items]) => {
                related(self.at(items, Level::Collection), signed("=", "≠"), symbol("[]"))
            }
            (("set" | "bag" | "map", "is_empty"), [items]) => {
                related(self.at(items, Level::Collection), signed("=", "≠"), symbol("∅"))
            }
            ((BINDING, _), [term, variable]) if job == "occurs" => related(
                self.at(variable, Level::Collection),
                signed("∈", "∉"),
                self.free(sort, term),
            ),
            _ if truth => return self.operation(name, arguments),
            _ => return None,
        };
        Some(Printed::new(formula, Level::Relation))
    }

    pub(super) fn in_domain(&mut self, key: &Term, truth: bool, map: &Term) -> Formula {
        let key = self.at(key, Level::Collection);
        let domain = group([atom(Font::Function, "dom"), enclosed("(", self.formula(map), ")")]);
        related(key, if truth { "∈" } else { "∉" }, domain)
    }

    fn free(&mut self, sort: &str, term: &Term) -> Formula {
        let name = Atom { below: sort.into(), ..Atom::new(Font::Function, "fv") };
        group([name.into(), enclosed("(", self.formula(term), ")")])
    }

    /// A term with something in brackets after it.
    pub(super) fn indexed(
        &mut self,
        term: &Term,
        [open, close]: [&str; 2],
        inside: impl FnOnce(&mut Self) -> Formula,
    ) -> Formula {
        group([self.at(term, Level::Closed), enclosed(open, inside(self), close)])
    }

    fn maplet(&mut self, key: &Term, value: &Term) -> Formula {
        self.relation(key, "↦", value).formula
    }

    fn operation(&mut self, name: (&str, &str), arguments: &[Term]) -> Option<Printed> {
        const SQUARE: [&str; 2] = ["[", "]"];
        if let (Some((sign, [own, left, right])), [one, other]) = (operator(name), arguments) {
            return Some(chain([self.at(one, left), self.at(other, right)], sign, own));
        }
        let (job, sort) = name.1.split_once('_').unwrap_or((name.1, ""));
        Some(Printed::closed(match (name, arguments) {
            (("map" | "set" | "bag" | "table", "empty"), []) => symbol("∅"),
            (("map" | "table", "find"), [map, key]) => {
                self.indexed(map, ["(", ")"], |this| this.formula(key))
            }
            (("map" | "table", "insert"), [map, key, value]) => {
                self.indexed(map, SQUARE, |this| this.maplet(key, value))
            }
            (("map", "singleton"), [key, value]) => enclosed("{", self.maplet(key, value), "}"),
            (("set" | "bag", "singleton"), [_]) => enclosed("{", self.items(arguments), "}"),
            (("set", "insert") | ("set" | "bag", "remove"), [set, _]) => {
                let operands =
                    [self.at(set, Level::Sum), enclosed("{", self.items(&arguments[1..]), "}")];
                return Some(chain(
                    operands,
                    if job == "insert" { "∪" } else { "∖" },
                    Level::Collection,
                ));
            }
            (("bag", "insert_all"), [bag, items]) => {
                return Some(chain(
                    [bag, items].map(|it| self.at(it, Level::Sum)),
                    "⊎",
                    Level::Collection,
                ));
            }
            (("list" | "array", "nth"), [items, index]) => {
                self.indexed(items, SQUARE, |this| this.formula(index))
            }
            (("list" | "array" | "string" | "queue", "length") | (_, "size"), [items]) => {
                enclosed("|", self.formula(items), "|")
            }
            (("notation" | "int" | "bigint" | "float", "neg"), [number]) => {
                return Some(Printed::new(
                    group([symbol("−"), self.at(number, Level::Applied)]),
                    Level::Prefix,
                ));
            }
            ((BINDING, _), [term]) if job == "free" => self.free(sort, term),
            ((BINDING, _), [term, variable, value]) if job == "subst" => {
                self.indexed(term, SQUARE, |this| {
                    this.replacing(std::slice::from_ref(value), std::slice::from_ref(variable))
                })
            }
            ((BINDING, _), [term, pairs]) if job == "subst" => {
                self.indexed(term, SQUARE, |this| this.substitution(pairs))
            }
            (_, [each, items])
                if library::ranges(name)
                    && each.op == Op::Lambda
                    && each.parts[0].is_irrefutable(self.semantics) =>
            {
                return Some(self.ranging(name, each, items));
            }
            _ => return None,
        }))
    }

    /// `v, w/x, y`.
    fn replacing(&mut self, values: &[Term], variables: &[Term]) -> Formula {
        let mut side = |terms: &[Term]| {
            let shown = terms.iter().map(|term| self.at(term, Level::Applied));
            crate::page::formula::commas(shown)
        };
        group([side(values), symbol("/"), side(variables)])
    }

    fn substitution(&mut self, pairs: &Term) -> Formula {
        match (&pairs.op, &pairs.parts[..]) {
            (Op::List, all) if all.iter().all(|pair| pair.op == Op::Product) => {
                let side =
                    |at: usize| all.iter().map(|pair| pair.parts[at].clone()).collect::<Vec<_>>();
                self.replacing(&side(1), &side(0))
            }
            (Op::Call(id), [variables, values])
                if library::standard(self.semantics, *id) == ("list", "zip") =>
            {
                self.replacing(std::slice::from_ref(values), std::slice::from_ref(variables))
            }
            _ => self.formula(pairs),
        }
    }

    /// A quantifier or a comprehension.
    fn ranging(&mut self, (module, job): (&str, &str), each: &Term, items: &Term) -> Printed {
        let range = self.relation(&each.parts[0], "∈", items).formula;
        let body = self.formula(&each.parts[1]);
        self.names.release(&bound_by(each));
        let (open, close) = if module == "list" { ("[", "]") } else { ("{", "}") };
        match job {
            "map" => Printed::closed(enclosed(open, related(body, "|", range), close)),
            "filter" => Printed::closed(enclosed(open, related(range, "|", body), close)),
            _ => Printed::new(
                quantified(if job == "any" { "∃" } else { "∀" }, range, body),
                Level::Binder,
            ),
        }
    }
}

pub(super) fn quantified(sign: &str, variables: Formula, body: Formula) -> Formula {
    group([symbol(sign), space(Space::Thin), variables, symbol("."), gap(Space::Word), body])
}
