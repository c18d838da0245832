//! The productions of an evaluation context.

use rustc_hash::FxHashMap;
use skelgen_skel::semantics::TypeId;
use skelgen_skel::semantics::written::{Frame, FrameKind};
use skelgen_skel::types::Type;

use crate::catalog::Catalog;
use crate::library::is_type;
use crate::notation::Printer;
use crate::page::formula::{Font, Formula, Space, atom, commas, group, space, symbol};
use crate::term::{Op, Term, Variables};

/// Each form of a context with its condition. The `letters` stand for types.
pub fn frames(
    catalog: &Catalog<'_>,
    letters: &FxHashMap<TypeId, String>,
    id: TypeId,
) -> Vec<(Formula, Formula)> {
    let context = &catalog.semantics[id];
    let may_be_empty = context.members().first().is_some_and(|first| first.name == "Hole");
    let production = |frame: &Frame| {
        let mut reader =
            Reader { catalog, letters, variables: Variables::default(), tests: Vec::new() };
        let term = reader.term(frame);
        let terms = [&term].into_iter().chain(&reader.tests);
        let mut printer = Printer::new(catalog, context.file, &reader.variables, terms);
        let form = printer.formula(&term);
        let mut tests: Vec<Formula> =
            reader.tests.iter().map(|test| printer.formula(test)).collect();
        tests.extend(printer.ranges());
        let condition = (!tests.is_empty())
            .then(|| group([atom(Font::Prose, "if"), space(Space::Word), commas(tests)]));
        (form, condition.unwrap_or_default())
    };
    let hole = may_be_empty.then(|| (symbol("□"), Formula::default()));
    hole.into_iter()
        .chain(catalog.written.contexts.get(&id).into_iter().flatten().map(production))
        .collect()
}

/// Reads one frame as a term.
struct Reader<'a> {
    catalog: &'a Catalog<'a>,
    letters: &'a FxHashMap<TypeId, String>,
    variables: Variables,
    /// What its variables have to pass.
    tests: Vec<Term>,
}

impl Reader<'_> {
    fn term(&mut self, Frame { kind, ty }: &Frame) -> Term {
        let semantics = self.catalog.semantics;
        let letter = |id: &TypeId| self.letters.get(id).map(String::as_str);
        match kind {
            FrameKind::Literal(literal) => Term::literal(literal, ty),
            FrameKind::Context(inner) => self.variables.add(letter(inner), ty),
            FrameKind::Anything => match ty {
                Type::Named(id, _) => self.variables.add(letter(id), ty),
                _ if *ty == Type::unit() => Term::unit(),
                _ => self.variables.add(None, ty),
            },
            FrameKind::Constructor(index, payload) => {
                Term::construct(*index, self.term(payload), ty)
            }
            FrameKind::Product(parts) => {
                Term::new(Op::Product, parts.iter().map(|part| self.term(part)).collect(), ty)
            }
            FrameKind::Items(items) => {
                let item = |(item, repeats): &(Frame, bool)| match self.term(item) {
                    term if *repeats => Term::new(Op::Repeated, vec![term], &item.ty),
                    term => term,
                };
                let items = items.iter().map(item).collect();
                if is_type(semantics, ty, "list") {
                    Term::list(items, ty)
                } else {
                    Term::new(Op::Enclosed("{", "}"), items, ty)
                }
            }
            FrameKind::Passing(test) => {
                let name = if semantics[*test].name.contains("val") {
                    "v".into()
                } else {
                    self.catalog.stem(ty)
                };
                let part = self.variables.add(Some(&name), ty);
                let call =
                    Term::new(Op::Call(*test), vec![part.clone()], &semantics[*test].ty.parts()[1]);
                let is_plain = call.is_unit() || is_type(semantics, &call.ty, "bool");
                self.tests.push(if is_plain {
                    call
                } else {
                    Term::premise(Op::Fails, vec![call]).negated()
                });
                part
            }
        }
    }
}
