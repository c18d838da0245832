//! Compiles applications: calls, filters, constants, and the inlining of small skeletons.

use skelgen_runtime::library::catalog::{Entry, Mark};
use skelgen_runtime::{Span, stack};
use skelgen_skel::rewrite::Closure;
use skelgen_skel::semantics::{Body, Expr, ExprKind, ValueId};
use skelgen_skel::types::Type;

use super::writer::{ScopeId, Shape, Want, Writer};
use crate::code::{Arithmetic, Callee, Op};
use crate::filters;
use crate::value::Value;

/// Skeletons of up to this many expressions are inlined, unless they are recursive.
const SMALL: usize = 40;
/// The same for a rule in the skeleton of a context, which tries it at every hole and mostly in vain.
const SMALL_RULE: usize = 400;
const MAX_INLINE_DEPTH: usize = 5;

/// The instructions that do the work of a filter without a call.
enum Intrinsic {
    Arithmetic(Arithmetic),
    Equal(bool),
}

/// Only speed depends on this list: a filter that is not on it is called through its table entry.
fn intrinsic(entry: &Entry) -> Option<Intrinsic> {
    Some(Intrinsic::Arithmetic(match (entry.module, entry.name) {
        ("int", "add") => Arithmetic::Add,
        ("int", "sub") => Arithmetic::Sub,
        ("int", "mul") => Arithmetic::Mul,
        ("int", "lt") => Arithmetic::Less,
        ("int", "le") => Arithmetic::LessOrEqual,
        ("int", "gt") => Arithmetic::Greater,
        ("int", "ge") => Arithmetic::GreaterOrEqual,
        ("int" | "string", "eq") | ("value", "equal") => return Some(Intrinsic::Equal(true)),
        ("int", "ne") => return Some(Intrinsic::Equal(false)),
        _ => return None,
    }))
}

impl<'r> Writer<'r> {
    pub fn apply(
        &mut self,
        scope: ScopeId,
        whole: &'r Expr,
        function: &'r Expr,
        arguments: &'r [Expr],
        want: Want,
    ) -> Shape<'r> {
        if Closure::of(&self.rules.semantics, whole).is_some() {
            return Shape::Lambda(scope, whole);
        }
        let (mut function, extra) = match function.kind {
            ExprKind::Global(id, _) => {
                let mut given = self.values(scope, arguments);
                let extra = given.split_off(self.rules.semantics.parameter_types(id).count());
                let own_want = if extra.is_empty() { want } else { Want::Value };
                (self.call(scope, id, given, function.span, own_want), extra)
            }
            _ => (self.value(scope, function), self.values(scope, arguments)),
        };
        let count = extra.len();
        for (index, argument) in extra.into_iter().enumerate() {
            let want = if index + 1 == count { want } else { Want::Value };
            function = match function {
                Shape::Lambda(home, lambda) => {
                    let closure = Closure::of(&self.rules.semantics, lambda).expect("it was one");
                    self.require(home, closure.parameter, argument);
                    self.compile(home, closure.body, want)
                }
                _ => self.jump_or_call(Callee::Function, vec![argument, function], want),
            };
        }
        function
    }

    /// A top-level value on all the arguments that it waits for, one for each curried parameter.
    pub fn call(
        &mut self,
        scope: ScopeId,
        id: ValueId,
        arguments: Vec<Shape<'r>>,
        span: Span,
        want: Want,
    ) -> Shape<'r> {
        let semantics = &self.rules.semantics;
        match (&semantics[id].body, semantics.standard_filter(id)) {
            (Some(body), _) if arguments.is_empty() => match self.constant(id, body) {
                Ok(value) => Shape::Constant(value),
                Err(unspecified) => self.unspecified(unspecified),
            },
            (Some(_), _) if self.may_inline(scope, id) => {
                let inner = self.scope(id, Some(scope));
                if semantics.is_standard(id) {
                    let own = (self.scopes[scope].owner, span, arguments.clone());
                    self.scopes[inner].called_at =
                        self.scopes[scope].called_at.clone().or(Some(own));
                }
                self.enter(inner, arguments, want)
            }
            (Some(_), _) => {
                let arguments = self.spread(id, arguments);
                self.jump_or_call(Callee::Skeleton(id.0 as u32), arguments, want)
            }
            (None, Some(entry)) => {
                let arguments = self.spread(id, arguments);
                self.filter(scope, entry, arguments, span, want)
            }
            (None, None) => self.unspecified(id),
        }
    }

    fn unspecified(&mut self, id: ValueId) -> Shape<'r> {
        self.emit(Op::Unspecified(id));
        Shape::Gone
    }

    /// The value of a constant, which is built once. A constant is a term, so compiling it leaves
    /// no instruction unless it names a constant that only Rust can provide.
    fn constant(&self, id: ValueId, body: &'r Body) -> Result<Value, ValueId> {
        let evaluate = || {
            let mut writer = Self::new(self.original, self.rules);
            writer.is_constant = true;
            let scope = writer.scope(id, None);
            let shape = writer.value(scope, &body.expr);
            let (built, (ops, ..)) = (writer.built(shape), writer.into_parts());
            match (built, ops.first()) {
                (_, Some(Op::Unspecified(unspecified))) => Err(*unspecified),
                (Shape::Constant(value), _) => Ok(value),
                _ => unreachable!("a constant computes nothing"),
            }
        };
        self.rules.constants[id.0].get_or_init(|| stack::deeper(evaluate)).clone()
    }

    fn may_inline(&mut self, scope: ScopeId, id: ValueId) -> bool {
        let is_standard = |id| self.rules.semantics.is_standard(id);
        let is_rule = is_standard(self.scopes[scope].owner) && !is_standard(id);
        let most = if is_rule { SMALL_RULE } else { SMALL }.min(self.allowance);
        let fits = |size: &usize| *size <= most;
        let size = self.rules.sizes[id.0]
            .filter(fits)
            .filter(|_| self.scopes[scope].depth < MAX_INLINE_DEPTH);
        self.allowance -= size.unwrap_or(0);
        size.is_some()
    }

    /// Matches the arguments against the parameters of the scope's skeleton, then compiles its body.
    pub fn enter(&mut self, scope: ScopeId, arguments: Vec<Shape<'r>>, want: Want) -> Shape<'r> {
        let body =
            self.rules.semantics[self.scopes[scope].owner].body.as_ref().expect("it is a skeleton");
        for (pattern, argument) in body.parameters.iter().zip(arguments) {
            self.require(scope, pattern, argument);
        }
        self.compile(scope, &body.expr, want)
    }

    /// The arguments with one for each part of a parameter that is declared as a tuple.
    fn spread(&mut self, id: ValueId, arguments: Vec<Shape<'r>>) -> Vec<Shape<'r>> {
        let rules = self.rules;
        let spread = |(ty, argument): (&Type, Shape<'r>)| match ty {
            Type::Tuple(parts) => self.parts(argument, parts.len(), |_, _| None),
            _ => vec![argument],
        };
        rules.semantics.parameter_types(id).zip(arguments).flat_map(spread).collect()
    }

    fn jump_or_call(&mut self, callee: Callee, arguments: Vec<Shape<'r>>, want: Want) -> Shape<'r> {
        let (arguments, dead, handler) = (self.operands(arguments), [].into(), self.handler);
        if want == Want::Result && handler.is_none() {
            self.emit(Op::TailCall { callee, arguments, dead });
            return Shape::Gone;
        }
        let to = self.target(want);
        self.emit(Op::Call { to, callee, arguments, dead, handler });
        Shape::In(to)
    }

    fn filter(
        &mut self,
        scope: ScopeId,
        entry: &Entry,
        arguments: Vec<Shape<'r>>,
        span: Span,
        want: Want,
    ) -> Shape<'r> {
        // `process::tracing` is the only native filter.
        let Some(filter) = filters::find(entry) else {
            return Shape::Constant(Value::truth(self.rules.mode.is_traced));
        };
        // In a constant, a filter stands for a literal that needs converting.
        let is_folded = (arguments.is_empty() || self.is_constant) && !entry.is(Mark::Effect);
        if let Some(mut values) = Shape::constants(&arguments).filter(|_| is_folded)
            && let Some(value) = filter(&mut values)
        {
            return Shape::Constant(value);
        }
        let handler = entry.is(Mark::Fails).then(|| self.failure(scope, span, &[]));
        let (arguments, to) = (self.operands(arguments), self.target(want));
        self.emit(match (intrinsic(entry), &arguments[..]) {
            (Some(Intrinsic::Arithmetic(operation)), &[left, right]) => {
                Op::Arithmetic { to, operation, left, right }
            }
            (Some(Intrinsic::Equal(expected)), &[left, right]) => {
                Op::Equal { to, expected, left, right }
            }
            _ => Op::Filter { to, filter, arguments, dead: [].into(), handler },
        });
        Shape::In(to)
    }
}
