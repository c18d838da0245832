//! Checks patterns.

use rustc_hash::FxHashMap;
use skelgen_text::{Diagnostic, Span};

use super::body::{Checker, PremiseVariable};
use super::building::{CONS, NIL};
use super::scopes::Kind;
use super::written_types::UNKNOWN;
use crate::semantics::{LocalId, Pattern, PatternKind};
use crate::syntax::ast::{self, PatternKind as Written};
use crate::types::Type;

#[derive(Clone, Default)]
struct Bindings {
    /// What the pattern has bound so far.
    bound: FxHashMap<String, LocalId>,
    /// What earlier alternatives of an or-pattern bound, which this one must bind again.
    shared: FxHashMap<String, LocalId>,
}

fn cons(head: Pattern, tail: Pattern, span: Span) -> PatternKind {
    let ty = Type::Tuple([head.ty.clone(), tail.ty.clone()].into());
    let cell = Pattern { kind: PatternKind::Product(vec![head, tail]), ty, span };
    PatternKind::Constructor(CONS, cell.into())
}

impl Checker<'_> {
    /// Checks a pattern for values of type `expected`. Its variables are not yet in scope.
    pub fn pattern(&mut self, written: &ast::Pattern, expected: &Type) -> Pattern {
        self.subpattern(written, expected, &mut Bindings::default())
    }

    /// As `pattern`, where it is there to test a value, so that the lints look at its variables.
    pub fn premise_pattern(&mut self, written: &ast::Pattern, expected: &Type) -> Pattern {
        let pattern = self.pattern(written, expected);
        for local in pattern.bindings() {
            let hidden = self.local_named(&self.locals[local.0].name);
            let hides = hidden.map(|hidden| (hidden, self.bound_at[&hidden]));
            self.premise_variables.push(PremiseVariable {
                local,
                span: self.bound_at[&local],
                hides,
            });
        }
        pattern
    }

    fn subpattern(
        &mut self,
        written: &ast::Pattern,
        expected: &Type,
        bindings: &mut Bindings,
    ) -> Pattern {
        let span = written.span;
        let leaf = |kind: PatternKind, ty: Type| Pattern { kind, ty, span };
        let kind = match &written.kind {
            Written::Wildcard => PatternKind::Wildcard,
            Written::Quote(quote) => {
                self.quoted_pattern(quote, span, expected, &mut |this, hole, ty| {
                    this.subpattern(hole, ty, bindings)
                })
            }
            Written::Variable(name) => PatternKind::Bind(self.bind(name, span, expected, bindings)),
            Written::As(inner, name) => {
                let inner = self.subpattern(inner, expected, bindings);
                PatternKind::As(self.bind(&name.text, name.span, expected, bindings), inner.into())
            }
            Written::Cons(head, tail) => {
                let list = self.literal_instance("list");
                self.expect(span, &list, expected);
                let head = self.subpattern(head, &list.parts()[0], bindings);
                cons(head, self.subpattern(tail, &list, bindings), span)
            }
            Written::Literal(literal) => {
                let ty = self.literal_type(literal);
                self.expect(span, &ty, expected);
                PatternKind::Literal(literal.clone())
            }
            Written::Typed(inner, ty) => {
                let ty = self.place.resolve(ty, self.report);
                self.expect(span, &ty, expected);
                return self.subpattern(inner, &ty, bindings);
            }
            Written::Tuple(parts) => {
                let types = self.components(span, parts.len(), expected);
                PatternKind::Product(
                    parts
                        .iter()
                        .zip(&types)
                        .map(|(part, ty)| self.subpattern(part, ty, bindings))
                        .collect(),
                )
            }
            Written::Constructor(path, payload) => {
                let found = self.member(Kind::Constructor, path, expected);
                let payload_type = found.map_or(UNKNOWN, |(id, index)| {
                    let ty = self.instance(id);
                    self.expect(span, &ty, expected);
                    self.place.semantics.member_type(&ty, index)
                });
                let payload = match payload {
                    Some(payload) => self.subpattern(payload, &payload_type, bindings),
                    None => {
                        self.expect_no_payload(&path.name, &payload_type);
                        leaf(PatternKind::Wildcard, payload_type)
                    }
                };
                PatternKind::Constructor(found.map_or(0, |(_, index)| index), payload.into())
            }
            Written::Record(fields) => self.record_pattern(span, fields, expected, bindings),
            Written::List(items) => {
                let list = self.literal_instance("list");
                self.expect(span, &list, expected);
                let item_type = list.parts()[0].clone();
                let items: Vec<Pattern> =
                    items.iter().map(|item| self.subpattern(item, &item_type, bindings)).collect();
                let nil =
                    PatternKind::Constructor(NIL, leaf(PatternKind::Wildcard, Type::unit()).into());
                items
                    .into_iter()
                    .rfold(nil, |rest, item| cons(item, leaf(rest, list.clone()), span))
            }
            Written::Or(alternatives) => self.alternatives(alternatives, expected, bindings),
        };
        leaf(kind, expected.clone())
    }

    fn bind(&mut self, name: &str, span: Span, ty: &Type, bindings: &mut Bindings) -> LocalId {
        let local = match bindings.shared.get(name) {
            Some(&earlier) => {
                self.expect(span, ty, &self.locals[earlier.0].ty.clone());
                earlier
            }
            None => {
                let local = self.temporary(name, ty);
                self.bound_at.insert(local, span);
                local
            }
        };
        if bindings.bound.insert(name.into(), local).is_some() && !self.may_bind_twice {
            self.error(Diagnostic::error(span, format!("`{name}` is bound twice in this pattern")));
        }
        local
    }

    fn record_pattern(
        &mut self,
        span: Span,
        fields: &[(ast::Ident, ast::Pattern)],
        expected: &Type,
        bindings: &mut Bindings,
    ) -> PatternKind {
        let mut parts = Vec::new();
        let found = self.fields(fields.iter().map(|(name, _)| name), expected);
        if let Some((id, _)) = found {
            let (ty, semantics) = (self.instance(id), self.place.semantics);
            self.expect(span, &ty, expected);
            let omitted = |index: usize| Pattern {
                kind: PatternKind::Wildcard,
                ty: semantics.member_type(&ty, index),
                span,
            };
            parts.extend((0..semantics.member_count(&ty)).map(omitted));
        }
        for (position, (_, field)) in fields.iter().enumerate() {
            match found.as_ref().and_then(|(_, indices)| indices[position]) {
                Some(index) => {
                    parts[index] = self.subpattern(field, &parts[index].ty.clone(), bindings)
                }
                // Its variables are still bound, so that their uses are no further errors.
                None => parts.push(self.subpattern(field, &UNKNOWN, bindings)),
            }
        }
        PatternKind::Product(parts)
    }

    fn alternatives(
        &mut self,
        written: &[ast::Pattern],
        expected: &Type,
        bindings: &mut Bindings,
    ) -> PatternKind {
        let before = bindings.clone();
        let mut checked = vec![self.subpattern(&written[0], expected, bindings)];
        for alternative in &written[1..] {
            let mut own = before.clone();
            own.shared.extend(bindings.bound.clone());
            checked.push(self.subpattern(alternative, expected, &mut own));
            let in_both = |name: &&String| {
                own.bound.contains_key(*name) && bindings.bound.contains_key(*name)
            };
            if let Some(name) =
                own.bound.keys().chain(bindings.bound.keys()).filter(|name| !in_both(name)).min()
            {
                self.error(Diagnostic::error(
                    alternative.span,
                    format!("`{name}` must be bound in every alternative of the pattern"),
                ));
            }
        }
        PatternKind::Or(checked)
    }
}
