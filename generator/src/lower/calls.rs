//! Lowers applications: direct calls, partial applications, and inlining.

use skelgen_runtime::library::catalog::Mark;
use skelgen_skel::semantics::{Body, Expr, ExprKind, Pattern, PatternKind, ValueId};
use skelgen_skel::types::Type;

use super::builder::{Builder, FrameId, GROWTH, Operand};
use crate::defaults;
use crate::ir::{Call, Callee, End, Exit, Site, Statement};

/// Skeletons up to this size are inlined anywhere.
const TINY: usize = 12;
/// Up to this size, where that saves a closure or lets arms share a `match`.
const SMALL: usize = 60;
const MAX_INLINE_DEPTH: usize = 5;
const MAX_INLINED_TYPE: usize = 64;

/// A top-level value at some type arguments.
#[derive(Clone)]
struct Target {
    id: ValueId,
    types: Vec<Type>,
    site: Site,
}

fn has_lambda(operand: &Operand<'_>) -> bool {
    match operand {
        Operand::Lambda(..) => true,
        Operand::Tuple(_, parts) => parts.iter().any(has_lambda),
        Operand::Term(_) => false,
    }
}

/// The body's expression once past the marks of rules.
fn opening(mut expr: &Expr) -> &Expr {
    while let ExprKind::Fire(_, inner) = &expr.kind {
        expr = inner;
    }
    expr
}

/// What a skeleton does first.
#[derive(PartialEq)]
enum Opening {
    /// It tests its arguments.
    Test,
    /// It calls or branches, which the arms of a caller might have in common.
    Premise,
    Other,
}

fn how_it_opens(body: &Body) -> Opening {
    if body.parameters.iter().any(Pattern::has_test) {
        return Opening::Test;
    }
    let is_at_hand = |value: &Expr| {
        let mut plain = true;
        value.walk(&mut |part| {
            plain &=
                matches!(part.kind, ExprKind::Local(_) | ExprKind::Tuple(_) | ExprKind::Field(..))
        });
        plain
    };
    let mut expr = opening(&body.expr);
    loop {
        return match &expr.kind {
            ExprKind::Let(_, value, _) if !is_at_hand(value) => Opening::Premise,
            ExprKind::Let(pattern, ..) if pattern.has_test() => Opening::Test,
            ExprKind::Let(_, _, rest) => {
                expr = opening(rest);
                continue;
            }
            ExprKind::Match(_, arms, _) if arms.len() == 1 => Opening::Test,
            ExprKind::Branch(..) => Opening::Premise,
            _ => Opening::Other,
        };
    }
}

impl<'s> Builder<'s> {
    pub fn apply(&mut self, frame: FrameId, function: &'s Expr, arguments: &'s [Expr]) -> End {
        let site = self.site(frame, function.span);
        let mut ty = self.ty(frame, &function.ty);
        let ExprKind::Global(id, types) = &function.kind else {
            let function = self.operand(frame, function);
            let arguments =
                arguments.iter().map(|argument| self.operand(frame, argument)).collect();
            return self.apply_value(function, ty, arguments, site);
        };
        // A default runs only if Rust has not replaced it, so it can call itself directly.
        let caller = self[frame].value;
        let is_own_default = defaults::pairs(self.semantics).any(|pair| pair == (*id, caller));
        let target = self.unaliased(Target {
            id: if is_own_default && !self[frame].body.parameters.is_empty() {
                caller
            } else {
                *id
            },
            types: types.iter().map(|ty| self.ty(frame, ty)).collect(),
            site,
        });
        let mut arguments: Vec<Operand<'s>> =
            arguments.iter().map(|argument| self.operand(frame, argument)).collect();
        let arity = self.signatures[target.id].declared.len();
        let extra = arguments.split_off(arity.min(arguments.len()));
        let mut given = Vec::new();
        let is_partial = arguments.len() < arity;
        for argument in arguments {
            given.push(if is_partial {
                self.shareable(argument, &ty.parts()[0])
            } else {
                argument
            });
            ty = ty.parts()[1].clone();
        }
        if is_partial {
            return self.partial(&target, given, 0, &ty);
        }
        let end = self.call_or_inline(frame, target, given);
        if extra.is_empty() {
            return end;
        }
        let function = self.result(end, &ty);
        self.apply_value(function, ty, extra, site)
    }

    /// Sees through constants that are another name for a value.
    fn unaliased(&self, mut target: Target) -> Target {
        while let Some(body) =
            self.semantics[target.id].body.as_ref().filter(|body| body.parameters.is_empty())
            && let ExprKind::Global(id, types) = &body.expr.kind
        {
            target = Target {
                id: *id,
                types: types.iter().map(|ty| ty.substitute(&target.types)).collect(),
                site: target.site,
            };
        }
        target
    }

    fn apply_value(
        &mut self,
        mut function: Operand<'s>,
        mut ty: Type,
        arguments: Vec<Operand<'s>>,
        site: Site,
    ) -> End {
        let mut arguments = arguments.into_iter().peekable();
        while let Some(argument) = arguments.next() {
            let end = match function {
                Operand::Lambda(frame, lambda) => self.apply_lambda(frame, lambda, argument),
                _ => {
                    let callee = Callee::Value(self.var(function, &ty));
                    End::Call(Call::new(callee, vec![self.term(argument)], site))
                }
            };
            if arguments.peek().is_none() {
                return end;
            }
            ty = ty.parts()[1].clone();
            function = self.result(end, &ty);
        }
        End::Return(self.term(function))
    }

    /// A closure of type `ty` for the remaining arguments. Those from `checked` on are matched
    /// now, because a parameter's pattern fails as soon as its argument is given.
    fn partial(
        &mut self,
        target: &Target,
        mut given: Vec<Operand<'s>>,
        checked: usize,
        ty: &Type,
    ) -> End {
        if given.len() == self.signatures[target.id].declared.len() {
            return self.call(target.clone(), given);
        }
        if let Some(body) = &self.semantics[target.id].body {
            let frame = self.frame(target.id, body, target.types.clone(), &[]);
            for (pattern, argument) in body.parameters.iter().zip(&given).skip(checked) {
                self.require(frame, pattern, argument.clone(), false);
            }
        }
        End::Return(self.closure(ty, |this, argument| {
            let checked = given.len();
            given.push(argument);
            this.partial(target, given, checked, &ty.parts()[1])
        }))
    }

    fn call(&mut self, target: Target, given: Vec<Operand<'s>>) -> End {
        let mut arguments = Vec::new();
        for (declared, argument) in self.signatures[target.id].declared.iter().zip(given) {
            arguments.extend(self.gather(declared, &declared.substitute(&target.types), argument));
        }
        End::Call(Call::new(Callee::Global(target.id, target.types), arguments, target.site))
    }

    fn call_or_inline(
        &mut self,
        caller: FrameId,
        target: Target,
        mut given: Vec<Operand<'s>>,
    ) -> End {
        let Some(body) = &self.semantics[target.id].body else { return self.call(target, given) };
        let within = self[caller].within.clone();
        let id = target.id.0;
        let (size, is_recursive) = (self.survey.size[id], self.survey.is_recursive[id]);
        let is_preamble = |statement: &Statement| {
            matches!(statement, Statement::Unpack(..) | Statement::Fire(_) | Statement::Guard(..))
        };
        let opens_arm = self.in_arm && self.statements.iter().all(is_preamble);
        let opening = if opens_arm { how_it_opens(body) } else { Opening::Other };
        // A premise that several arms have is left a call, for them to share.
        let is_only_use =
            opening != Opening::Other && self.survey.is_only_use(self[caller].value, target.id);
        let is_worthwhile = match opening {
            Opening::Test => size <= SMALL,
            _ if is_recursive => false,
            _ if given.iter().any(has_lambda) => size <= SMALL,
            _ => size <= TINY && self.shows_something(target.id, body),
        };
        let may_inline = within.len() <= MAX_INLINE_DEPTH
            && !within.contains(&target.id)
            && !self.semantics[target.id].is_outlined()
            && !target.types.iter().any(|ty| ty.is_larger_than(MAX_INLINED_TYPE));
        if may_inline && (is_only_use || (is_worthwhile && size <= self.allowance)) {
            self.allowance =
                if is_only_use { self.allowance + GROWTH * size } else { self.allowance - size };
            let frame = self.frame(target.id, body, target.types, &within);
            if self.semantics.is_standard(target.id) {
                let arguments = given.iter().flat_map(Operand::variables).collect();
                self[frame].called_at =
                    self[caller].called_at.clone().or(Some((target.site, arguments)));
            }
            return self.enter(frame, given);
        }
        if opening == Opening::Test {
            self.copy_opening_test(&target, body, &mut given);
        }
        self.call(target, given)
    }

    /// Whether inlining shows the caller a test, or a standard filter such as a lookup that it can
    /// then borrow from. The Rust compiler inlines other small skeletons, and the code keeps its calls.
    fn shows_something(&self, id: ValueId, body: &Body) -> bool {
        self.looks_up(body)
            || self.semantics.is_standard(id)
            || body.parameters.iter().any(Pattern::has_test)
            || matches!(&opening(&body.expr).kind, ExprKind::Let(pattern, ..) if pattern.has_test())
    }

    /// Whether a body names a standard lookup, or a standard skeleton that wraps one.
    fn looks_up(&self, body: &Body) -> bool {
        let names = |body: &Body, is_wanted: &dyn Fn(ValueId) -> bool| {
            let mut found = false;
            body.expr.walk(&mut |expr| {
                found |= matches!(expr.kind, ExprKind::Global(id, _) if is_wanted(id));
            });
            found
        };
        let is_lookup = |id: ValueId| self.semantics.filter_is(id, Mark::Lookup);
        names(body, &|id| match &self.semantics[id].body {
            Some(wrapper) => self.semantics.is_standard(id) && names(wrapper, &is_lookup),
            None => is_lookup(id),
        })
    }

    /// Matches the arguments against the frame's parameters, then lowers its body.
    pub fn enter(&mut self, frame: FrameId, arguments: Vec<Operand<'s>>) -> End {
        let body = self[frame].body;
        let is_inlined = self[frame].within.len() > 1;
        for (pattern, argument) in body.parameters.iter().zip(arguments) {
            self.require(frame, pattern, argument, is_inlined);
        }
        self.end(frame, &body.expr)
    }

    /// Makes the constructor test with which a skeleton opens before calling it, so that an arm
    /// joins the decision tree even where the skeleton is too large to repeat.
    fn copy_opening_test(&mut self, target: &Target, body: &'s Body, given: &mut [Operand<'s>]) {
        let frame = self.frame(target.id, body, target.types.clone(), &[]);
        for (pattern, argument) in body.parameters.iter().zip(given) {
            *argument = self.shareable(argument.clone(), &pattern.ty.substitute(&target.types));
            self.require(frame, pattern, argument.clone(), false);
        }
        if let ExprKind::Let(pattern, value, _) = &opening(&body.expr).kind
            && let (PatternKind::Constructor(index, _), ExprKind::Local(_)) =
                (&pattern.kind, &value.kind)
        {
            let (operand, ty) = (self.operand(frame, value), self.ty(frame, &value.ty));
            let subject = self.var(operand, &ty);
            self.guard_constructor(
                subject,
                &ty,
                *index,
                Exit::Fail(self.site(frame, pattern.span), vec![subject]),
            );
        }
    }
}
