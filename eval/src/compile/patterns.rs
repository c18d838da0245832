//! Compiles one pattern into a row of tests.

use skelgen_runtime::Span;
use skelgen_skel::semantics::{ExprKind, LocalId, Pattern, PatternKind};

use super::writer::{Fact, ScopeId, Shape, Want, Writer};
use crate::code::{Label, Op, Register};
use crate::tag::Tag;

/// What happens if a pattern does not fit.
#[derive(Clone, Copy)]
pub enum Miss {
    /// The next row is tried.
    Goto(Label),
    /// The pattern at this place fails.
    Fail(Span),
}

impl<'r> Writer<'r> {
    /// Matches a pattern that fails if it does not fit.
    pub fn require(&mut self, scope: ScopeId, pattern: &'r Pattern, value: Shape<'r>) {
        self.test(scope, pattern, value, Miss::Fail(pattern.span));
    }

    fn on_miss(&mut self, scope: ScopeId, miss: Miss, value: &Shape<'r>) -> Label {
        match miss {
            Miss::Goto(label) => label,
            Miss::Fail(span) => self.failure(scope, span, std::slice::from_ref(value)),
        }
    }

    pub fn test(&mut self, scope: ScopeId, pattern: &'r Pattern, value: Shape<'r>, miss: Miss) {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local) => self.bind(scope, *local, value),
            PatternKind::As(local, inner) => {
                let value = self.built(value);
                self.bind(scope, *local, value.clone());
                self.test(scope, inner, value, miss);
            }
            PatternKind::Literal(literal) => {
                let (subject, literal) = (self.register(value), self.rules.literal(literal));
                let otherwise = self.on_miss(scope, miss, &Shape::In(subject));
                self.emit(Op::TestLiteral { subject, literal, otherwise });
            }
            PatternKind::Product(parts) => {
                let values =
                    self.parts(value, parts.len(), |this, at| this.reserved(scope, &parts[at]));
                parts
                    .iter()
                    .zip(values)
                    .for_each(|(part, value)| self.test(scope, part, value, miss));
            }
            PatternKind::Constructor(index, payload) => {
                let whole =
                    self.with_tag(scope, value, self.first_tag(&pattern.ty).plus(*index), miss);
                let fields = match (self.spread_payload(&pattern.ty, *index), &payload.kind) {
                    (Some(_), PatternKind::Product(_)) => whole,
                    (Some(count), _) => Shape::Tuple(self.parts(whole, count, |_, _| None)),
                    (None, _) => {
                        self.parts(whole, 1, |this, _| this.reserved(scope, payload)).remove(0)
                    }
                };
                self.test(scope, payload, fields, miss);
            }
            PatternKind::Or(alternatives) => {
                self.reserve(scope, pattern);
                let (value, fits, known) = (self.built(value), self.label(), self.known.len());
                for alternative in alternatives {
                    let next = self.label();
                    self.test(scope, alternative, value.clone(), Miss::Goto(next));
                    self.known.truncate(known);
                    self.emit(Op::Jump(fits));
                    self.place(next);
                }
                let otherwise = self.on_miss(scope, miss, &value);
                self.emit(Op::Jump(otherwise));
                self.place(fits);
            }
        }
    }

    /// Goes on only if the value has this tag, and gives it in a form that can be taken apart.
    fn with_tag(&mut self, scope: ScopeId, value: Shape<'r>, tag: Tag, miss: Miss) -> Shape<'r> {
        if matches!(&value, Shape::Constant(constant) if constant.tag() == tag) {
            return value;
        }
        let subject = self.register(value);
        if !self.facts(subject).any(|fact| matches!(fact, Fact::Tag(known) if *known == tag)) {
            let otherwise = self.on_miss(scope, miss, &Shape::In(subject));
            self.emit(Op::Test { subject, tag, fields: [].into(), otherwise });
            self.known.push((subject, Fact::Tag(tag)));
        }
        Shape::In(subject)
    }

    /// Gives each variable of an or-pattern the register in which all alternatives put it.
    pub fn reserve(&mut self, scope: ScopeId, pattern: &Pattern) {
        for local in pattern.bindings() {
            if !self.scopes[scope].reserved.contains_key(&local) {
                let register = self.fresh();
                self.scopes[scope].reserved.insert(local, register);
                self.scopes[scope].locals.insert(local, Shape::In(register));
            }
        }
    }

    fn reserved(&self, scope: ScopeId, pattern: &Pattern) -> Option<Register> {
        let PatternKind::Bind(local) = pattern.kind else { return None };
        self.scopes[scope].reserved.get(&local).copied()
    }

    fn bind(&mut self, scope: ScopeId, local: LocalId, value: Shape<'r>) {
        if let Some(&register) = self.scopes[scope].reserved.get(&local) {
            return self.deliver(value, Want::In(register));
        }
        let value = self.repeatable(value, &|this| this.is_used_once(scope, local));
        self.scopes[scope].locals.insert(local, value);
    }

    /// The same value in a form that is cheap to use again: a closure is built unless it has one use,
    /// and so is a tuple inside a tuple, which could otherwise double in size with each `let`.
    fn repeatable(&mut self, value: Shape<'r>, is_used_once: &dyn Fn(&Self) -> bool) -> Shape<'r> {
        match value {
            Shape::Lambda(..) if !is_used_once(self) => self.built(value),
            Shape::Tuple(parts) => {
                Shape::Tuple(parts.into_iter().map(|it| self.built(it)).collect())
            }
            _ => value,
        }
    }

    /// Says so only in an inlined body, which is small enough to be searched.
    fn is_used_once(&self, scope: ScopeId, local: LocalId) -> bool {
        let (body, mut uses) = (self.rules.semantics[self.scopes[scope].owner].body.as_ref(), 0);
        let Some(body) = body.filter(|_| self.scopes[scope].depth > 0) else { return false };
        body.expr.walk(&mut |it| {
            uses += usize::from(matches!(it.kind, ExprKind::Local(used) if used == local))
        });
        uses == 1
    }
}
