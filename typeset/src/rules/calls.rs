//! Takes out of a term the calls that a paper writes as premises or as patterns: judgments, the
//! choice of a member, and the split of a term into a context and a redex.

use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use super::walking::Walker;
use super::way::Way;
use crate::catalog::Kind;
use crate::library::{self, CONTEXT};
use crate::term::{Op, Term};

impl Walker<'_> {
    /// What is left of a term. A part that may not be evaluated stays as it is.
    pub fn value(&mut self, term: &Term, way: &mut Way) -> Term {
        match term.op {
            _ if term.is_data => term.clone(),
            Op::Lambda | Op::Let | Op::Bind | Op::Match { .. } | Op::If | Op::Branch { .. } => {
                term.clone()
            }
            Op::Fire(_) | Op::Part(_) | Op::Fails | Op::And | Op::Or => term.clone(),
            Op::Construct(index) if self.catalog.has_notation(&term.ty, index) => {
                let payload = self.value(&term.parts[0], way);
                term.with_parts(vec![self.without_arithmetic(&payload, way)])
            }
            Op::Call(id) if term.parts.len() == library::arity(self.catalog.semantics, id) => {
                let call = term.map(|part| self.value(part, way));
                self.call(id, &call, way)
            }
            Op::Field(index) => match self.value(&term.parts[0], way) {
                whole if whole.op == Op::Product && whole.is_data => whole.parts[index].clone(),
                whole => term.with_parts(vec![whole]),
            },
            _ => term.map(|part| self.value(part, way)),
        }
    }

    /// A sum inside a phrase of the language would read as the language's own, so it gets a name.
    fn without_arithmetic(&mut self, payload: &Term, way: &mut Way) -> Term {
        match payload.op {
            Op::Product => payload.map(|part| self.without_arithmetic(part, way)),
            Op::Equal | Op::Not | Op::And | Op::Or | Op::If => self.as_data(payload, way),
            Op::Call(id) => match library::standard(self.catalog.semantics, id).0 {
                "int" | "float" | "bigint" | "string" | "notation" => self.as_data(payload, way),
                _ => payload.clone(),
            },
            _ => payload.clone(),
        }
    }

    fn call(&mut self, id: ValueId, call: &Term, way: &mut Way) -> Term {
        let semantics = self.catalog.semantics;
        match (library::standard(semantics, id), &call.parts[..]) {
            (("bag", "pick" | "pick_two"), [bag]) => {
                let fresh = |ty| way.fresh(&mut self.variables, ty);
                let picked: Vec<Term> = call.ty.parts().iter().map(fresh).collect();
                let mut parts = picked.clone();
                parts.rotate_right(1);
                self.take_apart(&Term::new(Op::Beside, parts, &bag.ty), bag, way);
                Term::tuple(picked)
            }
            ((CONTEXT, "split"), [whole]) => {
                Term::tuple(self.split(id, &call.ty.parts()[1], whole, way).to_vec())
            }
            ((CONTEXT, job @ ("find" | "reduce")), [rule, whole]) => {
                let [context, redex] = self.split(id, &rule.ty.parts()[0], whole, way);
                let reduct = self.value(&rule.applied(redex), way);
                let parts = vec![context, self.as_data(&reduct, way)];
                Term::new(if job == "find" { Op::Product } else { Op::Plug }, parts, &call.ty)
            }
            (("list" | "set" | "bag", "choose") | ("process", "fresh"), _) => {
                self.as_data(call, way)
            }
            _ => match self.catalog.kind(id) {
                Kind::Judgment | Kind::Fallible(_) if self.kind != Kind::Function => {
                    self.as_data(call, way)
                }
                _ => call.clone(),
            },
        }
    }

    /// A context and the part in its hole, which together are `whole`.
    fn split(&mut self, skeleton: ValueId, hole: &Type, whole: &Term, way: &mut Way) -> [Term; 2] {
        let owner = library::derived(self.catalog.semantics, skeleton);
        let context = owner.map_or(Type::unit(), |(id, _)| Type::Named(id, [].into()));
        let parts = [&context, hole].map(|ty| way.fresh(&mut self.variables, ty));
        self.take_apart(&Term::new(Op::Plug, parts.to_vec(), &whole.ty), whole, way);
        parts
    }

    fn take_apart(&mut self, shape: &Term, whole: &Term, way: &mut Way) {
        self.is_partition = false;
        way.unify(&self.variables, shape, whole);
    }
}
