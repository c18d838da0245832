//! An abstract machine with a stack of choices. Its continuation is on the heap, so recursion
//! takes no stack, and a choice is undone by going back to the state that it saved.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use skelgen_runtime::{Failure, List, Ref, Span};
use skelgen_skel::semantics::{self, Expr, ExprKind, Pattern, ValueId};

use crate::Evaluator;
use crate::derivation::{Derivation, Event};
use crate::filters::IntoValue;
use crate::value::{Bindings, Function, Value};

/// A continuation longer than this counts as a runaway recursion.
const MAX_DEPTH: usize = 10_000_000;

/// What a `branch` means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interpretation {
    /// Commit to the first arm that returns.
    First,
    /// Every result, depth first.
    All,
}

/// Why a search ended before it was through.
#[derive(Debug, thiserror::Error)]
pub enum Stopped {
    /// A filter that only Rust can provide was reached.
    #[error(
        "`{0}` ({1}) is left to Rust, so it cannot be evaluated here; define it in Skel, or use `skelgen build`"
    )]
    Unspecified(String, String),
    /// A recursion ran away.
    #[error("a recursion went more than {MAX_DEPTH} deep; it may never end")]
    TooDeep,
    /// The limit on steps was reached.
    #[error("stopped after {0} steps, the limit set by --max-steps")]
    OutOfSteps(u64),
}

#[derive(Clone)]
struct Scope {
    /// The skeleton being evaluated; `None` in the goal.
    owner: Option<ValueId>,
    bindings: Bindings,
}

/// What to do with the value being computed.
#[derive(Clone)]
enum Frame<'s> {
    /// It is a part of this expression, after those with these values, last first.
    Part(&'s Expr, Scope, List<Value>, usize),
    Let(&'s Pattern, &'s Expr, Scope),
    Match(&'s Expr, &'s [(Pattern, Expr)], Scope),
    /// It is a function, to be given these arguments.
    Apply(List<Value>),
    /// An arm has returned: forget all but this many choices.
    Commit(usize),
    /// An arm of an ordered choice has returned: forget the choice at this index alone.
    Settle(usize),
    /// A call that the derivation shows has returned.
    Return,
}

#[derive(Clone, Default)]
struct Continuation<'s>(Option<Rc<(Frame<'s>, Continuation<'s>)>>, usize);

impl<'s> Continuation<'s> {
    fn push(&mut self, frame: Frame<'s>) {
        let depth = self.1 + 1;
        *self = Self(Some(Rc::new((frame, std::mem::take(self)))), depth);
    }

    fn pop(&mut self) -> Option<Frame<'s>> {
        let (frame, rest) = Rc::unwrap_or_clone(self.0.take()?);
        *self = rest;
        Some(frame)
    }
}

impl Drop for Continuation<'_> {
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}

/// The arms of a `branch` that are yet to be tried.
struct Choice<'s> {
    branch: &'s Expr,
    arms: &'s [Expr],
    scope: Scope,
    continuation: Continuation<'s>,
    derivation: Option<Derivation>,
}

enum State<'s> {
    Evaluate(&'s Expr, Scope),
    Give(Value),
    Backtrack,
}

type Place = (Option<ValueId>, Span);

/// The results of a skeleton, found one at a time.
pub struct Search<'e, 's> {
    evaluator: &'e Evaluator<'s>,
    interpretation: Interpretation,
    state: State<'s>,
    continuation: Continuation<'s>,
    choices: Vec<Choice<'s>>,
    last_failure: (Place, Option<Value>),
    /// A `branch` whose last arm has passed no test yet, so that a failure is the whole branch's.
    exhausted_branch: Option<Place>,
    /// The application under way, if it is in the user's rules.
    application: Option<Place>,
    /// The user's latest call of a standard skeleton, which is blamed if that fails.
    library_call: (Place, Vec<Value>),
    derivation: Option<Derivation>,
    deepest_attempt: Derivation,
    steps: u64,
    /// Stop after this many steps.
    pub max_steps: u64,
    /// Whether rules report themselves and `process::tracing` is true.
    pub(crate) is_traced: bool,
    /// Where the goal's text has each constructor node built from it, by address.
    pub(crate) origins: Option<FxHashMap<usize, (Span, Value)>>,
}

/// The parts of an expression are those of `Expr::parts`, which allocates.
fn part(expr: &Expr, index: usize) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Tuple(items) | ExprKind::List(items) => items.get(index),
        ExprKind::Record(fields) => fields.get(index).map(|(_, value)| value),
        ExprKind::Construct(_, first)
        | ExprKind::Field(first, _)
        | ExprKind::Update(first, _)
        | ExprKind::Apply(first, _)
            if index == 0 =>
        {
            Some(first)
        }
        ExprKind::Update(_, fields) => fields.get(index - 1).map(|(_, value)| value),
        ExprKind::Apply(_, arguments) => arguments.get(index - 1),
        _ => None,
    }
}

impl<'e, 's> Search<'e, 's> {
    pub(crate) fn of_goal(evaluator: &'e Evaluator<'s>, interpretation: Interpretation) -> Self {
        Self {
            evaluator,
            interpretation,
            state: State::Evaluate(
                &evaluator.goal.expr,
                Scope { owner: None, bindings: List::Nil },
            ),
            continuation: Continuation::default(),
            choices: Vec::new(),
            last_failure: ((None, Span::default()), None),
            exhausted_branch: None,
            application: None,
            library_call: Default::default(),
            derivation: None,
            deepest_attempt: Derivation::default(),
            steps: 0,
            max_steps: u64::MAX,
            is_traced: false,
            origins: None,
        }
    }

    /// The first result of a skeleton on all its curried arguments.
    pub(crate) fn of_call(
        evaluator: &'e Evaluator<'s>,
        skeleton: ValueId,
        arguments: Vec<Value>,
    ) -> Self {
        let mut search = Self::of_goal(evaluator, Interpretation::First);
        search.continuation.push(Frame::Apply(arguments.into_iter().collect()));
        search.state =
            State::Give(Value::Function(Ref::new(Function::Partial(skeleton, Vec::new()))));
        search
    }

    /// Records derivations from now on, which costs memory for every call.
    pub fn derive(&mut self) {
        self.derivation = Some(Derivation::default());
    }

    /// The derivation of the result just found.
    pub fn derivation(&self) -> Option<&Derivation> {
        self.derivation.as_ref()
    }

    /// The failed attempt that had the most calls open.
    pub fn deepest_attempt(&self) -> &Derivation {
        &self.deepest_attempt
    }

    /// Why the last attempt failed.
    pub fn failure(&self) -> Failure {
        let ((owner, span), value) = &self.last_failure;
        let semantics = self.evaluator.semantics;
        let values = Vec::from_iter(value.iter().map(|value| value as &dyn std::fmt::Debug));
        match owner.map(|id| &semantics[id]) {
            Some(owner) => {
                Failure::new(&owner.name, &semantics.location(owner.file, *span), &values)
            }
            None => Failure::new("the given skeleton", "outside the semantics", &values),
        }
    }

    /// The next result, if there is one.
    pub fn next_result(&mut self) -> Result<Option<Value>, Stopped> {
        loop {
            if self.steps == self.max_steps {
                return Err(Stopped::OutOfSteps(self.steps));
            }
            if self.continuation.1 > MAX_DEPTH {
                return Err(Stopped::TooDeep);
            }
            self.steps += 1;
            self.state = match std::mem::replace(&mut self.state, State::Backtrack) {
                State::Evaluate(expr, scope) => self.evaluate(expr, scope)?,
                State::Give(value) => match self.continuation.pop() {
                    Some(frame) => self.resume(frame, value)?,
                    None => return Ok(Some(value)),
                },
                State::Backtrack => {
                    let Some(Choice { branch, arms, scope, continuation, derivation }) =
                        self.choices.pop()
                    else {
                        return Ok(None);
                    };
                    if arms.is_empty() {
                        continue;
                    }
                    (self.continuation, self.derivation) = (continuation, derivation);
                    self.exhausted_branch = (arms.len() == 1).then_some((scope.owner, branch.span));
                    self.choose(branch, arms, scope)
                }
            };
        }
    }

    fn is_standard(&self, owner: Option<ValueId>) -> bool {
        owner.is_some_and(|id| self.evaluator.semantics.is_standard(id))
    }

    fn fail(&mut self, place: Place, value: Option<Value>) -> State<'s> {
        let (place, value) = match &self.library_call {
            _ if !self.is_standard(place.0) => (place, value),
            (call, arguments) if arguments.len() == 1 => (*call, arguments.first().cloned()),
            (call, arguments) => (*call, Some(Value::tuple(arguments.clone()))),
        };
        self.last_failure = (self.exhausted_branch.take().unwrap_or(place), value);
        if let Some(attempt) = self
            .derivation
            .as_ref()
            .filter(|attempt| attempt.progress > self.deepest_attempt.progress)
        {
            self.deepest_attempt = attempt.clone();
        }
        State::Backtrack
    }

    fn fits(&mut self, value: &Value, pattern: &Pattern, scope: &mut Scope) -> bool {
        let fits = value.fits(pattern, &mut scope.bindings);
        if fits && self.exhausted_branch.is_some() && pattern.has_test() {
            self.exhausted_branch = None;
        }
        fits
    }

    fn under(
        &mut self,
        pattern: &Pattern,
        value: Value,
        body: &'s Expr,
        mut scope: Scope,
    ) -> State<'s> {
        if self.fits(&value, pattern, &mut scope) {
            State::Evaluate(body, scope)
        } else {
            self.fail((scope.owner, pattern.span), Some(value))
        }
    }

    fn choose(&mut self, branch: &'s Expr, arms: &'s [Expr], scope: Scope) -> State<'s> {
        let [first, others @ ..] = arms else { return self.fail((scope.owner, branch.span), None) };
        if !others.is_empty() {
            let (continuation, derivation) = (self.continuation.clone(), self.derivation.clone());
            match (self.interpretation, &branch.kind) {
                (Interpretation::All, ExprKind::Branch(_, semantics::Choice::Every)) => {}
                (Interpretation::All, ExprKind::Branch(_, semantics::Choice::Ordered)) => {
                    self.continuation.push(Frame::Settle(self.choices.len()));
                }
                _ => self.continuation.push(Frame::Commit(self.choices.len())),
            }
            self.choices.push(Choice {
                branch,
                arms: others,
                scope: scope.clone(),
                continuation,
                derivation,
            });
        } else if let ExprKind::Branch(_, semantics::Choice::Once) = branch.kind {
            self.continuation.push(Frame::Commit(self.choices.len()));
        }
        State::Evaluate(first, scope)
    }

    fn evaluate(&mut self, expr: &'s Expr, scope: Scope) -> Result<State<'s>, Stopped> {
        let (frame, first) = match &expr.kind {
            ExprKind::Local(local) => {
                let bound = scope.bindings.iter().find(|(bound, _)| bound == local);
                return Ok(State::Give(bound.expect("the checker has resolved it").1.clone()));
            }
            ExprKind::Literal(literal) => return Ok(State::Give(literal.into())),
            ExprKind::Global(id, _) => return self.call(*id, Vec::new()),
            ExprKind::Branch(arms, _) => return Ok(self.choose(expr, arms, scope)),
            ExprKind::Lambda(..) => {
                let number = self.evaluator.lambda_numbers[&std::ptr::from_ref(expr)];
                let is_mentioned = |(local, _): &&_| {
                    self.evaluator.lambdas[number].mentioned.binary_search(local).is_ok()
                };
                let captured = scope.bindings.iter().filter(is_mentioned).cloned().collect();
                return Ok(State::Give(Value::Function(Ref::new(Function::Closure(
                    number, captured,
                )))));
            }
            ExprKind::Fire(rule, body) => {
                skelgen_runtime::fire(self.is_traced, rule.0);
                self.derivation
                    .iter_mut()
                    .for_each(|derivation| derivation.record(Event::Fire(*rule)));
                return Ok(State::Evaluate(body, scope));
            }
            ExprKind::Let(pattern, value, body) => {
                (Frame::Let(pattern, body, scope.clone()), value)
            }
            ExprKind::Match(scrutinee, arms, _) => {
                (Frame::Match(expr, arms, scope.clone()), scrutinee)
            }
            _ => return Ok(self.gather(expr, scope, List::Nil, 0)),
        };
        self.continuation.push(frame);
        Ok(State::Evaluate(first, scope))
    }

    /// Evaluates the next part of an expression, or the whole once all parts have values.
    fn gather(
        &mut self,
        expr: &'s Expr,
        scope: Scope,
        done: List<Value>,
        count: usize,
    ) -> State<'s> {
        if let Some(next) = part(expr, count) {
            self.continuation.push(Frame::Part(expr, scope.clone(), done, count));
            return State::Evaluate(next, scope);
        }
        let mut values: Vec<Value> = done.into_iter().collect();
        values.reverse();
        let record = |mut parts: Vec<Value>, fields: &[(usize, Expr)], values: Vec<Value>| {
            fields.iter().zip(values).for_each(|((index, _), value)| parts[*index] = value);
            Value::Product(Ref::new((parts, Some(self.evaluator.tags(&expr.ty).clone()))))
        };
        let value = match &expr.kind {
            ExprKind::Construct(index, _) => {
                Value::construct(&self.evaluator.tags(&expr.ty)[*index], values.remove(0))
            }
            ExprKind::List(_) => self.evaluator.library.list(values),
            ExprKind::Record(fields) => record(vec![Value::Unit; fields.len()], fields, values),
            ExprKind::Update(_, fields) => {
                record(values.remove(0).parts().to_vec(), fields, values)
            }
            ExprKind::Field(_, index) => values[0].parts()[*index].clone(),
            ExprKind::Apply(..) => {
                self.application =
                    (!self.is_standard(scope.owner)).then_some((scope.owner, expr.span));
                self.continuation.push(Frame::Apply(values.drain(1..).collect()));
                values.remove(0)
            }
            _ => Value::tuple(values),
        };
        if let (Some(origins), None, ExprKind::Construct(..), Value::Constructor(node)) =
            (&mut self.origins, scope.owner, &expr.kind, &value)
        {
            origins.insert(std::ptr::from_ref(&**node).addr(), (expr.span, value.clone()));
        }
        State::Give(value)
    }

    fn resume(&mut self, frame: Frame<'s>, value: Value) -> Result<State<'s>, Stopped> {
        Ok(match frame {
            Frame::Part(expr, scope, done, count) => {
                self.gather(expr, scope, List::cons(value, done), count + 1)
            }
            Frame::Let(pattern, body, scope) => self.under(pattern, value, body, scope),
            Frame::Match(expr, arms, scope) => {
                let fitting = arms.iter().find_map(|(pattern, body)| {
                    let mut scope = scope.clone();
                    self.fits(&value, pattern, &mut scope).then_some(State::Evaluate(body, scope))
                });
                fitting.unwrap_or_else(|| self.fail((scope.owner, expr.span), Some(value)))
            }
            Frame::Apply(mut arguments) => {
                let (Value::Function(function), Some(argument)) = (value, arguments.pop()) else {
                    unreachable!("the checker has made sure of a function")
                };
                if !arguments.is_empty() {
                    self.continuation.push(Frame::Apply(arguments));
                }
                match Ref::take(function) {
                    Function::Partial(id, mut given) => {
                        given.push(argument);
                        self.call(id, given)?
                    }
                    Function::Closure(number, bindings) => {
                        let lambda = &self.evaluator.lambdas[number];
                        let ExprKind::Lambda(parameter, body) = &lambda.expr.kind else {
                            unreachable!("only lambdas are numbered")
                        };
                        self.under(
                            parameter,
                            argument,
                            body,
                            Scope { owner: lambda.owner, bindings },
                        )
                    }
                }
            }
            Frame::Commit(kept) => {
                self.choices.truncate(kept);
                self.exhausted_branch = None;
                State::Give(value)
            }
            Frame::Settle(index) => {
                self.choices[index].arms = &[];
                if self.choices.len() == index + 1 {
                    self.choices.pop();
                }
                self.exhausted_branch = None;
                State::Give(value)
            }
            Frame::Return => {
                self.derivation
                    .iter_mut()
                    .for_each(|derivation| derivation.record(Event::Return(value.clone())));
                State::Give(value)
            }
        })
    }

    /// Calls a top-level value if it has all its arguments, else waits for more.
    fn call(&mut self, id: ValueId, given: Vec<Value>) -> Result<State<'s>, Stopped> {
        let (semantics, (arity, filter)) = (self.evaluator.semantics, self.evaluator.globals[id.0]);
        let (value, is_complete) = (&semantics[id], given.len() == arity);
        let is_standard = self.is_standard(Some(id));
        if let Some(place) =
            self.application.filter(|_| is_standard && is_complete && value.body.is_some())
        {
            self.library_call = (place, given.clone());
        }
        if let Some(derivation) =
            self.derivation.as_mut().filter(|_| is_complete && arity > 0 && !is_standard)
        {
            derivation.record(Event::Call(id, given.clone()));
            self.continuation.push(Frame::Return);
        }
        let mut scope = Scope { owner: Some(id), bindings: List::Nil };
        for (pattern, argument) in value.body.iter().flat_map(|body| &body.parameters).zip(&given) {
            if !self.fits(argument, pattern, &mut scope) {
                return Ok(self.fail((Some(id), pattern.span), Some(argument.clone())));
            }
        }
        Ok(match (&value.body, filter) {
            _ if !is_complete => {
                State::Give(Value::Function(Ref::new(Function::Partial(id, given))))
            }
            (Some(body), _) => State::Evaluate(&body.expr, scope),
            (None, Some(filter)) => State::Give(filter(&self.evaluator.library, &given)),
            (None, None) if is_standard => {
                State::Give(self.is_traced.into_value(&self.evaluator.library))
            }
            (None, None) => {
                return Err(Stopped::Unspecified(
                    value.name.clone(),
                    semantics.location(value.file, value.span),
                ));
            }
        })
    }
}
