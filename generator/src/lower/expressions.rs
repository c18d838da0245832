//! Lowers terms and skeletons.

use skelgen_skel::semantics::{Expr, ExprKind};
use skelgen_skel::types::Type;

use super::builder::{Builder, FrameId, Operand};
use crate::ir::{Closure, End, Exit, Retry, Statement, Term};

impl<'s> Builder<'s> {
    /// Lowers an expression whose value is the result of the block being built.
    pub fn end(&mut self, frame: FrameId, expr: &'s Expr) -> End {
        match &expr.kind {
            ExprKind::Let(pattern, value, body) => {
                let value = self.operand(frame, value);
                self.require(frame, pattern, value, false);
                self.end(frame, body)
            }
            ExprKind::Fire(rule, body) => {
                self.statements.push(Statement::Fire(*rule));
                self.end(frame, body)
            }
            ExprKind::Branch(arms, choice) => {
                let site = self.site(frame, expr.span);
                let arm = |arm: &'s Expr| {
                    self.block(|this| {
                        this.in_arm = true;
                        this.end(frame, arm)
                    })
                };
                match &arms[..] {
                    [] => End::Exit(Exit::Fail(site, Vec::new())),
                    _ => End::Alternatives(
                        Retry::OnFailure(site, *choice),
                        arms.iter().map(arm).collect(),
                    ),
                }
            }
            ExprKind::Match(scrutinee, arms, is_exhaustive) => {
                self.match_arms(frame, expr.span, scrutinee, arms, *is_exhaustive)
            }
            ExprKind::Apply(function, arguments) => self.apply(frame, function, arguments),
            ExprKind::Global(..) => self.apply(frame, expr, &[]),
            _ => {
                let operand = self.operand(frame, expr);
                End::Return(self.term(operand))
            }
        }
    }

    /// Lowers an expression whose value is used further on.
    pub fn operand(&mut self, frame: FrameId, expr: &'s Expr) -> Operand<'s> {
        let ty = self.ty(frame, &expr.ty);
        Operand::Term(match &expr.kind {
            ExprKind::Local(local) => return self[frame].locals[local].clone(),
            ExprKind::Lambda(..) => return Operand::Lambda(frame, expr),
            ExprKind::Tuple(items) => {
                return Operand::Tuple(
                    ty,
                    items.iter().map(|item| self.operand(frame, item)).collect(),
                );
            }
            ExprKind::Literal(literal) => Term::Literal(literal.clone()),
            ExprKind::List(items) => {
                Term::List(items.iter().map(|item| self.built(frame, item)).collect())
            }
            ExprKind::Construct(index, payload) => {
                let operand = self.operand(frame, payload);
                let fields = self.gather(
                    self.declared_payload(&ty, *index),
                    &self.ty(frame, &payload.ty),
                    operand,
                );
                Term::Construct(ty, *index, fields)
            }
            ExprKind::Record(fields) => {
                let mut fields: Vec<(usize, Term)> = fields
                    .iter()
                    .map(|(index, value)| (*index, self.built(frame, value)))
                    .collect();
                fields.sort_by_key(|(index, _)| *index);
                Term::Product(ty, fields.into_iter().map(|(_, term)| term).collect())
            }
            ExprKind::Update(record, changes) => {
                let record = self.operand(frame, record);
                let mut fields = self.parts(record, &ty);
                for (index, value) in changes {
                    fields[*index] = self.operand(frame, value);
                }
                Term::Product(ty, fields.into_iter().map(|field| self.term(field)).collect())
            }
            ExprKind::Field(whole, index) => {
                let operand = self.operand(frame, whole);
                return self.parts(operand, &self.ty(frame, &whole.ty)).swap_remove(*index);
            }
            _ => {
                let end = self.end(frame, expr);
                return self.result(end, &ty);
            }
        })
    }

    fn built(&mut self, frame: FrameId, expr: &'s Expr) -> Term {
        let operand = self.operand(frame, expr);
        self.term(operand)
    }

    pub fn declared_payload(&self, variant: &Type, index: usize) -> &'s Type {
        let Type::Named(id, _) = variant else { unreachable!("a constructor has a declared type") };
        &self.semantics[*id].members()[index].ty
    }

    /// A closure of the function type `ty`.
    pub fn closure(&mut self, ty: &Type, body: impl FnOnce(&mut Self, Operand<'s>) -> End) -> Term {
        let parameter = self.fresh(ty.parts()[0].clone());
        let body = self.block(|this| body(this, Operand::Term(Term::Var(parameter))));
        Term::Closure(Box::new(Closure {
            parameter,
            result: ty.parts()[1].clone(),
            body,
            captures: Vec::new(),
        }))
    }

    pub fn apply_lambda(&mut self, frame: FrameId, lambda: &'s Expr, argument: Operand<'s>) -> End {
        let ExprKind::Lambda(parameter, body) = &lambda.kind else {
            unreachable!("only lambdas are postponed")
        };
        self.require(frame, parameter, argument, false);
        self.end(frame, body)
    }
}
