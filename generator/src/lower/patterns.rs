//! Lowers each pattern on its own into a row of guards. `decisions` merges the rows.

use skelgen_skel::semantics::{Expr, LocalId, Pattern, PatternKind};
use skelgen_skel::types::Type;
use skelgen_text::Span;

use super::builder::{Builder, FrameId, Operand};
use super::survey;
use crate::ir::{Block, Case, End, Exit, Retry, Statement, Term, Test, Var};

/// An arm this small is repeated for each alternative of its or-pattern.
const REPEATABLE_SIZE: usize = 12;

/// Where a pattern is matched, and what happens if it does not fit.
#[derive(Clone, Copy)]
struct Matching {
    frame: FrameId,
    /// The pattern that fails, or `None` if a later arm is tried.
    failing: Option<Span>,
    /// Whether a variable that is used once may stand for an unbuilt value.
    postpones: bool,
}

impl<'s> Builder<'s> {
    /// Matches a pattern that fails if it does not fit.
    pub fn require(
        &mut self,
        frame: FrameId,
        pattern: &'s Pattern,
        value: Operand<'s>,
        postpones: bool,
    ) {
        self.test(Matching { frame, failing: Some(pattern.span), postpones }, pattern, value);
    }

    pub fn match_arms(
        &mut self,
        frame: FrameId,
        span: Span,
        scrutinee: &'s Expr,
        arms: &'s [(Pattern, Expr)],
        is_exhaustive: bool,
    ) -> End {
        let subject = self.operand(frame, scrutinee);
        // The checker may know that a lone arm fits, although its pattern has a test.
        if let [(pattern, body)] = arms
            && !(is_exhaustive && pattern.has_test())
        {
            self.require(frame, pattern, subject, false);
            return self.end(frame, body);
        }
        let subject = self.named(subject, &self.ty(frame, &scrutinee.ty));
        let matching = Matching { frame, failing: None, postpones: false };
        let mut blocks = Vec::new();
        for (pattern, body) in arms {
            // An inlined body may hold postponed values, which must not be repeated.
            let rows = match &pattern.kind {
                PatternKind::Or(rows)
                    if self[frame].within.len() == 1 && survey::size(body) <= REPEATABLE_SIZE =>
                {
                    rows
                }
                _ => std::slice::from_ref(pattern),
            };
            for row in rows {
                blocks.push(self.block(|this| {
                    this.test(matching, row, subject.clone());
                    this.end(frame, body)
                }));
            }
        }
        let otherwise = if is_exhaustive {
            Exit::Unreachable
        } else {
            self.failure(frame, span, subject.variables())
        };
        blocks.push(Block::of(End::Exit(otherwise)));
        End::Alternatives(Retry::OnMismatch, blocks)
    }

    /// The value as variables, so that several patterns test the same ones.
    fn named(&mut self, operand: Operand<'s>, ty: &Type) -> Operand<'s> {
        match operand {
            Operand::Tuple(ty, parts) => {
                let parts = parts
                    .into_iter()
                    .zip(ty.parts())
                    .map(|(part, ty)| self.named(part, ty))
                    .collect();
                Operand::Tuple(ty, parts)
            }
            _ => Operand::Term(Term::Var(self.var(operand, ty))),
        }
    }

    fn exit(&self, matching: Matching, values: Vec<Var>) -> Exit {
        matching.failing.map_or(Exit::Mismatch, |span| self.failure(matching.frame, span, values))
    }

    fn test(&mut self, matching: Matching, pattern: &'s Pattern, value: Operand<'s>) {
        let ty = self.ty(matching.frame, &pattern.ty);
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local) => self.define(matching, *local, value, &ty),
            PatternKind::As(local, inner) => {
                let value = self.named(value, &ty);
                self.test(matching, inner, value.clone());
                self.define(matching, *local, value, &ty);
            }
            PatternKind::Product(parts) => {
                for (part, value) in parts.iter().zip(self.parts(value, &ty)) {
                    self.test(matching, part, value);
                }
            }
            PatternKind::Literal(literal) => {
                let subject = self.var(value, &ty);
                let case = Case { test: Test::Literal(literal.clone()), fields: Vec::new() };
                self.statements.push(Statement::Guard(
                    subject,
                    case,
                    self.exit(matching, vec![subject]),
                ));
            }
            PatternKind::Constructor(index, payload) => {
                let subject = self.var(value, &ty);
                let exit = self.exit(matching, vec![subject]);
                let payload_value = self.guard_constructor(subject, &ty, *index, exit);
                self.test(matching, payload, payload_value);
            }
            PatternKind::Or(alternatives) => {
                self.alternatives(matching, pattern, alternatives, value)
            }
        }
    }

    /// Goes on only if `subject` is this constructor; gives its payload.
    pub fn guard_constructor(
        &mut self,
        subject: Var,
        ty: &Type,
        index: usize,
        exit: Exit,
    ) -> Operand<'s> {
        let (fields, payload) =
            self.spread(self.declared_payload(ty, index), &self.semantics.member_type(ty, index));
        self.statements.push(Statement::Guard(
            subject,
            Case { test: Test::Constructor(index), fields },
            exit,
        ));
        payload
    }

    fn define(&mut self, matching: Matching, local: LocalId, value: Operand<'s>, ty: &Type) {
        let frame = matching.frame;
        let used_once = self.survey.local_uses[self[frame].value.0][local.0] <= 1;
        let value = if matching.postpones && used_once { value } else { self.shareable(value, ty) };
        if let Operand::Term(Term::Var(var)) = value
            && (self.variables[var.0].name.is_none() || self.library_names.contains(&var))
        {
            let is_library = self.semantics.is_standard(self[frame].value);
            self.variables[var.0].name = Some(self[frame].body.locals[local.0].name.clone());
            if is_library {
                self.library_names.insert(var)
            } else {
                self.library_names.remove(&var)
            };
        }
        self[frame].locals.insert(local, value);
    }

    /// The first alternative that fits hands on its variables as a tuple.
    fn alternatives(
        &mut self,
        matching: Matching,
        whole: &'s Pattern,
        alternatives: &'s [Pattern],
        value: Operand<'s>,
    ) {
        let frame = matching.frame;
        let subject = self.named(value, &self.ty(frame, &whole.ty));
        let locals = whole.bindings();
        let ty = Type::Tuple(
            locals
                .iter()
                .map(|local| self.ty(frame, &self[frame].body.locals[local.0].ty))
                .collect(),
        );
        let inner = Matching { frame, failing: None, postpones: false };
        let row = |alternative: &'s Pattern| {
            self.block(|this| {
                this.test(inner, alternative, subject.clone());
                let bound = locals.iter().map(|local| this[frame].locals[local].clone()).collect();
                End::Return(this.term(Operand::Tuple(ty.clone(), bound)))
            })
        };
        let mut rows: Vec<Block> = alternatives.iter().map(row).collect();
        rows.push(Block::of(End::Exit(self.exit(matching, subject.variables()))));
        let bound = self.result(End::Alternatives(Retry::OnMismatch, rows), &ty);
        for ((local, value), ty) in locals.into_iter().zip(self.parts(bound, &ty)).zip(ty.parts()) {
            self.define(inner, local, value, ty);
        }
    }
}
