//! The plainest evaluator of the checked form, which says what every back end must compute.
//!
//! It walks the tree, passes each result to a continuation, and uses none of the rewrites. Of the
//! direct evaluator it uses only the values and the standard filters.

use std::cell::Cell;
use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};

use skelgen_eval::{Evaluator, Interpretation, Value};
use skelgen_runtime::show::{self, Shown};
use skelgen_runtime::{List, stack};
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Choice, Expr, ExprKind, LocalId, Pattern, PatternKind, ValueId};
use skelgen_skel::types::Type;

/// Why a search ends early.
enum Stop {
    Enough,
    OutOfFuel,
}

type Flow = ControlFlow<Stop>;
type Then<'k> = &'k mut dyn FnMut(Value) -> Flow;

/// The variables in scope, innermost first, in the body of one top-level value.
#[derive(Clone)]
struct Scope(ValueId, List<(LocalId, Value)>);

/// A top-level value with some of its arguments, or the lambda at this index in its body with what
/// it has captured. The derived order is the one that the manual promises.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Function(ValueId, Code);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Code {
    Waiting(usize, Held),
    Lambda(usize, Vec<LocalId>, Held),
}

/// The values that a function holds.
#[derive(Clone)]
struct Held {
    values: Vec<Value>,
    /// Whether a type parameter stands in their types.
    is_polymorphic: bool,
}

impl Held {
    fn new<'t>(values: Vec<Value>, mut types: impl Iterator<Item = &'t Type>) -> Self {
        let is_polymorphic = types.any(|ty| ty.any(&mut |it| matches!(it, Type::Parameter(_))));
        Self { values, is_polymorphic }
    }

    fn shown(&self) -> Shown {
        match &self.values[..] {
            [only] => Shown::of(only),
            all => Shown::of(&Value::tuple(all.to_vec())),
        }
    }
}

skelgen_runtime::impl_compare!(@all [] Held, (this, other, state) {
    if this.is_polymorphic { this.shown().compare(&other.shown()) } else { this.values.cmp(&other.values) }
} {
    std::hash::Hash::hash(&this.values, state);
});

impl fmt::Debug for Function {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        show::function(out, self)
    }
}

struct Oracle<'s> {
    semantics: &'s Semantics,
    library: &'s Evaluator,
    commits: bool,
    fuel: Cell<u32>,
}

/// The first `most` results of `goal ()`, or `None` if finding them takes too long.
pub fn results(
    semantics: &Semantics,
    library: &Evaluator,
    goal: ValueId,
    interpretation: Interpretation,
    most: usize,
) -> Option<Vec<String>> {
    let commits = interpretation == Interpretation::First;
    let (oracle, mut found) =
        (Oracle { semantics, library, commits, fuel: 50_000.into() }, Vec::new());
    let flow = oracle.call(goal, vec![Value::default()], &mut |result| {
        found.push(format!("{result:?}"));
        if found.len() == most { Break(Stop::Enough) } else { Continue(()) }
    });
    (!matches!(flow, Break(Stop::OutOfFuel))).then_some(found)
}

impl Oracle<'_> {
    fn eval(&self, expr: &Expr, scope: &Scope, then: Then<'_>) -> Flow {
        let Some(fuel) = self.fuel.get().checked_sub(1) else { return Break(Stop::OutOfFuel) };
        self.fuel.set(fuel);
        stack::deeper(|| match &expr.kind {
            ExprKind::Local(local) => {
                then(scope.1.iter().find(|it| it.0 == *local).unwrap().1.clone())
            }
            ExprKind::Literal(literal) => then(literal.into()),
            ExprKind::Global(id, _) => self.call(*id, Vec::new(), then),
            ExprKind::Fire(_, body) => self.eval(body, scope, then),
            ExprKind::Lambda(..) => then(self.closure(expr, scope)),
            ExprKind::Let(pattern, value, body) => self.eval(value, scope, &mut |value| {
                self.fit(pattern, &value, scope)
                    .map_or(Continue(()), |it| self.eval(body, &it, then))
            }),
            ExprKind::Match(value, arms, _) => self.eval(value, scope, &mut |value| {
                let arm =
                    arms.iter().find_map(|arm| Some((&arm.1, self.fit(&arm.0, &value, scope)?)));
                arm.map_or(Continue(()), |(body, scope)| self.eval(body, &scope, then))
            }),
            ExprKind::Branch(arms, choice) => self.branch(arms, *choice, scope, then),
            _ => self.all(&expr.parts(), Vec::new(), scope, &mut |parts| match expr.kind {
                ExprKind::Apply(..) => self.apply(&parts[0], &parts[1..], then),
                _ => then(self.build(expr, parts)),
            }),
        })
    }

    /// Evaluates expressions from left to right.
    fn all(
        &self,
        exprs: &[&Expr],
        done: Vec<Value>,
        scope: &Scope,
        then: &mut dyn FnMut(Vec<Value>) -> Flow,
    ) -> Flow {
        let Some(next) = exprs.get(done.len()) else { return then(done) };
        self.eval(next, scope, &mut |value| {
            self.all(exprs, [&done[..], &[value]].concat(), scope, then)
        })
    }

    fn branch(&self, arms: &[Expr], choice: Choice, scope: &Scope, then: Then<'_>) -> Flow {
        let wants_one = self.commits || choice == Choice::Once;
        for arm in arms {
            let mut found = None;
            let flow = self.eval(arm, scope, &mut |value| {
                found = Some(value.clone());
                if wants_one { Break(Stop::Enough) } else { then(value) }
            });
            match found {
                Some(value) if wants_one => return then(value),
                Some(_) if choice == Choice::Ordered => return flow,
                _ => flow?,
            }
        }
        Continue(())
    }

    /// Whether the fields of this constructor are the parts of its payload.
    fn is_spread(&self, ty: &Type, index: usize) -> bool {
        matches!(ty, Type::Named(id, _) if matches!(self.semantics[*id].members()[index].ty, Type::Tuple(_)))
    }

    fn build(&self, expr: &Expr, mut parts: Vec<Value>) -> Value {
        match (&expr.kind, &expr.ty) {
            (ExprKind::Construct(index, _), Type::Named(id, _)) => {
                let fields =
                    if self.is_spread(&expr.ty, *index) { parts[0].parts() } else { &parts };
                self.library.construct(*id, *index, fields.to_vec())
            }
            (ExprKind::Record(written) | ExprKind::Update(_, written), Type::Named(id, _)) => {
                let values = parts.split_off(parts.len() - written.len());
                let mut fields = parts.first().map_or(values.clone(), |old| old.parts().to_vec());
                written.iter().zip(values).for_each(|((index, _), value)| fields[*index] = value);
                self.library.record(*id, fields)
            }
            (ExprKind::Field(_, index), _) => parts[0].parts()[*index].clone(),
            (ExprKind::List(_), _) => Value::list(parts),
            _ => Value::tuple(parts),
        }
    }

    fn fit(&self, pattern: &Pattern, value: &Value, scope: &Scope) -> Option<Scope> {
        let bound = |local| Scope(scope.0, List::cons((local, value.clone()), scope.1.clone()));
        match &pattern.kind {
            PatternKind::Wildcard => Some(scope.clone()),
            PatternKind::Bind(local) => Some(bound(*local)),
            PatternKind::As(local, inner) => self.fit(inner, value, &bound(*local)),
            PatternKind::Literal(literal) => (*value == literal.into()).then(|| scope.clone()),
            PatternKind::Or(choices) => choices.iter().find_map(|it| self.fit(it, value, scope)),
            PatternKind::Product(parts) => (parts.iter().zip(value.parts()))
                .try_fold(scope.clone(), |scope, (part, value)| self.fit(part, value, &scope)),
            PatternKind::Constructor(index, payload) => match value.case() {
                (found, _) if found != *index => None,
                (_, [only]) if !self.is_spread(&pattern.ty, *index) => {
                    self.fit(payload, only, scope)
                }
                (_, fields) => self.fit(payload, &Value::tuple(fields.to_vec()), scope),
            },
        }
    }

    fn lambdas(&self, owner: ValueId) -> Vec<&Expr> {
        let mut found = Vec::new();
        self.semantics[owner].body.as_ref().unwrap().expr.walk(&mut |expr| {
            found.extend(matches!(expr.kind, ExprKind::Lambda(..)).then_some(expr));
        });
        found
    }

    fn closure(&self, lambda: &Expr, scope: &Scope) -> Value {
        let mut captured = Vec::new();
        lambda.walk(&mut |expr| {
            if let ExprKind::Local(local) = expr.kind {
                captured.extend(scope.1.iter().find(|it| it.0 == local).cloned());
            }
        });
        captured.sort();
        captured.dedup();
        let index = self.lambdas(scope.0).iter().position(|it| std::ptr::eq(*it, lambda)).unwrap();
        let (locals, values): (Vec<LocalId>, Vec<Value>) = captured.into_iter().unzip();
        let declared = &self.semantics[scope.0].body.as_ref().unwrap().locals;
        let held = Held::new(values, locals.iter().map(|local| &declared[local.0].ty));
        Value::hosting(Function(scope.0, Code::Lambda(index, locals, held)))
    }

    fn apply(&self, function: &Value, arguments: &[Value], then: Then<'_>) -> Flow {
        let [argument, later @ ..] = arguments else { return then(function.clone()) };
        let mut rest = |result: Value| self.apply(&result, later, then);
        match function.hosted::<Function>().unwrap() {
            Function(id, Code::Waiting(_, given)) => self.call(
                *id,
                [&given.values[..], std::slice::from_ref(argument)].concat(),
                &mut rest,
            ),
            Function(owner, Code::Lambda(index, locals, held)) => {
                let ExprKind::Lambda(pattern, body) = &self.lambdas(*owner)[*index].kind else {
                    unreachable!("only lambdas are listed")
                };
                let captured = locals.iter().copied().zip(held.values.iter().cloned());
                let scope = self.fit(pattern, argument, &Scope(*owner, captured.collect()));
                scope.map_or(Continue(()), |scope| self.eval(body, &scope, &mut rest))
            }
        }
    }

    /// Runs a top-level value if it has all its arguments, and else waits for more.
    fn call(&self, id: ValueId, given: Vec<Value>, then: Then<'_>) -> Flow {
        let body = self.semantics[id].body.as_ref();
        let mut matches = body.iter().flat_map(|body| &body.parameters).zip(&given);
        let scope =
            matches.try_fold(Scope(id, List::Nil), |scope, it| self.fit(it.0, it.1, &scope));
        match (scope, body) {
            (None, _) => Continue(()),
            _ if given.len() < self.semantics.parameter_types(id).count() => {
                let held =
                    Held::new(given.clone(), self.semantics.parameter_types(id).take(given.len()));
                then(Value::hosting(Function(id, Code::Waiting(given.len(), held))))
            }
            // A default body runs under the first interpretation, as a filter in Rust would.
            _ if !self.commits
                && self.semantics.filters.iter().any(|it| it.default == Some(id)) =>
            {
                let (first, mut found) =
                    (Self { commits: true, fuel: self.fuel.clone(), ..*self }, None);
                first.call(id, given.clone(), &mut |result| {
                    found = Some(result);
                    Continue(())
                })?;
                found.map_or(Continue(()), then)
            }
            (Some(scope), Some(body)) => self.eval(&body.expr, &scope, then),
            (_, None) => self.library.first(id, given.clone()).unwrap().map_or(Continue(()), then),
        }
    }
}
