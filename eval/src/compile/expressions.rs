//! Compiles terms and skeletons.

use skelgen_runtime::stack;
use skelgen_skel::semantics::{Expr, ExprKind};
use skelgen_skel::types::Type;

use super::writer::{ScopeId, Shape, Want, Writer};
use crate::code::Op;
use crate::tag::Tag;
use crate::value::Value;

impl<'r> Writer<'r> {
    /// Compiles an expression and puts its value where it is wanted.
    pub fn compile_into(&mut self, scope: ScopeId, expr: &'r Expr, want: Want) {
        let shape = self.compile(scope, expr, want);
        self.deliver(shape, want);
    }

    pub fn value(&mut self, scope: ScopeId, expr: &'r Expr) -> Shape<'r> {
        self.compile(scope, expr, Want::Value)
    }

    /// Compiles an expression. The caller [delivers](Self::deliver) the shape, unless the value is
    /// used further on.
    pub fn compile(&mut self, scope: ScopeId, expr: &'r Expr, want: Want) -> Shape<'r> {
        stack::deeper(|| self.compile_here(scope, expr, want))
    }

    fn compile_here(&mut self, scope: ScopeId, expr: &'r Expr, want: Want) -> Shape<'r> {
        let count = |ty: &Type| self.rules.semantics.member_count(ty);
        match &expr.kind {
            ExprKind::Local(local) => self.scopes[scope].locals[local].clone(),
            ExprKind::Literal(literal) => Shape::Constant(self.rules.literal(literal)),
            ExprKind::Global(id, _) => self.call(scope, *id, Vec::new(), expr.span, want),
            ExprKind::Tuple(items) => Shape::Tuple(self.values(scope, items)),
            ExprKind::Construct(index, payload) => {
                self.construct(scope, expr, *index, payload, want)
            }
            ExprKind::List(items) => {
                let nil = Shape::Constant(Value::atom(Tag::NIL));
                let items = self.values(scope, items).into_iter();
                items.rfold(nil, |rest, item| self.node(Tag::CONS, vec![item, rest], Want::Value))
            }
            ExprKind::Record(fields) => {
                self.record(scope, expr, vec![Shape::Gone; fields.len()], fields, want)
            }
            ExprKind::Update(record, changes) => {
                let (count, record) = (count(&expr.ty), self.value(scope, record));
                let fields = self.parts(record, count, |_, _| None);
                self.record(scope, expr, fields, changes, want)
            }
            ExprKind::Field(whole, index) => {
                let (count, whole) = (count(&whole.ty), self.value(scope, whole));
                self.parts(whole, count, |_, _| None).swap_remove(*index)
            }
            ExprKind::Let(pattern, value, body) => {
                let value = self.value(scope, value);
                self.require(scope, pattern, value);
                self.compile(scope, body, want)
            }
            ExprKind::Fire(rule, body) => {
                if self.rules.mode.is_traced {
                    self.emit(Op::Fire(rule.0));
                }
                self.compile(scope, body, want)
            }
            ExprKind::Branch(arms, choice) => self.branch(scope, expr.span, arms, *choice, want),
            ExprKind::Match(scrutinee, arms, _) => {
                self.select(scope, expr.span, scrutinee, arms, want)
            }
            ExprKind::Apply(function, arguments) => {
                self.apply(scope, expr, function, arguments, want)
            }
            ExprKind::Lambda(..) => unreachable!("every lambda has been identified"),
        }
    }

    pub fn values(&mut self, scope: ScopeId, exprs: &'r [Expr]) -> Vec<Shape<'r>> {
        exprs.iter().map(|expr| self.value(scope, expr)).collect()
    }

    /// The number of fields of a constructor, if its payload is declared as a tuple.
    pub fn spread_payload(&self, variant: &Type, index: usize) -> Option<usize> {
        let Type::Named(id, _) = variant else { return None };
        match &self.rules.semantics[*id].members()[index].ty {
            Type::Tuple(parts) => Some(parts.len()),
            _ => None,
        }
    }

    fn construct(
        &mut self,
        scope: ScopeId,
        expr: &'r Expr,
        index: usize,
        payload: &'r Expr,
        want: Want,
    ) -> Shape<'r> {
        let payload = self.value(scope, payload);
        let fields = match self.spread_payload(&expr.ty, index) {
            Some(count) => self.parts(payload, count, |_, _| None),
            None => vec![payload],
        };
        let is_placed =
            self.original.places_goal && self.original.goal == Some(self.scopes[scope].owner);
        match self.node(self.first_tag(&expr.ty).plus(index), fields, want) {
            Shape::Constant(value) if is_placed => Shape::Constant(value.at(expr.span)),
            Shape::In(node) if is_placed => {
                self.emit(Op::Place { node, span: expr.span });
                Shape::In(node)
            }
            node => node,
        }
    }

    fn record(
        &mut self,
        scope: ScopeId,
        expr: &Expr,
        mut fields: Vec<Shape<'r>>,
        written: &'r [(usize, Expr)],
        want: Want,
    ) -> Shape<'r> {
        for (index, value) in written {
            fields[*index] = self.value(scope, value);
        }
        self.node(self.first_tag(&expr.ty), fields, want)
    }
}
