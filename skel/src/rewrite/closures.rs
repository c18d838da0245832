//! Gives every function value its identity: the code that it runs, and the values that it holds.
//!
//! Afterwards a top-level value is never short of arguments, and every lambda stands as the last
//! argument of `identified NUMBER CAPTURED`.

use skelgen_runtime::stack;

use super::build::{self, Library, Variable};
use crate::semantics::{
    Expr, ExprKind, Literal, Local, LocalId, Pattern, PatternKind, Semantics, ValueId,
};
use crate::types::Type;

/// The name of the variables that hold the arguments of a partial application. Skel cannot write it.
const GIVEN: &str = "given argument";

/// Rewrites every lambda and partial application, and gives for each number of a function a value
/// in whose body it stands, if there is one.
///
/// Numbers follow the declarations. Each has one for every argument that it can still wait for,
/// then one for each of its lambdas, outermost first. A number is twice that rank, and one more if
/// the values that the function holds may differ in type from one use to another.
pub fn identify_functions(semantics: &mut Semantics) -> Vec<Option<ValueId>> {
    let ids = (0..semantics.values.len()).map(ValueId);
    let (mut first_ranks, mut count) = (Vec::new(), 0);
    for id in ids.clone() {
        first_ranks.push(count);
        count += semantics.parameter_types(id).count();
        for body in semantics[id].body.iter() {
            body.expr.walk(&mut |it| count += usize::from(matches!(it.kind, ExprKind::Lambda(..))));
        }
    }
    let (library, mut homes) = (Library::of(semantics), vec![None; 2 * count]);
    for home in ids {
        build::change_body(semantics, home, |semantics, body| {
            let mut rewriter = Rewriter {
                semantics,
                library: &library,
                first_ranks: &first_ranks,
                next_lambda: first_ranks[home.0] + body.parameters.len(),
                locals: &mut body.locals,
                numbers: Vec::new(),
            };
            rewriter.expr(&mut body.expr);
            rewriter.numbers.into_iter().for_each(|number| homes[number] = Some(home));
        });
    }
    homes
}

/// Makes plain lambdas of the identified ones, once no other rewrite needs them.
pub fn forget_identities(semantics: &mut Semantics) {
    fn forget(semantics: &Semantics, expr: &mut Expr) {
        if Closure::of(semantics, expr).is_some()
            && let ExprKind::Apply(_, arguments) = &mut expr.kind
            && let Some(lambda) = arguments.pop()
        {
            *expr = lambda;
        }
        stack::deeper(|| expr.parts_mut().into_iter().for_each(|part| forget(semantics, part)));
    }
    for id in (0..semantics.values.len()).map(ValueId) {
        build::change_body(semantics, id, |semantics, body| forget(semantics, &mut body.expr));
    }
}

/// A lambda as [`identify_functions`] leaves it.
pub struct Closure<'e> {
    /// Lambdas with the same number have the same code.
    pub number: usize,
    /// Its free variables, in the order in which they are compared.
    pub captured: Vec<LocalId>,
    /// The pattern of its parameter.
    pub parameter: &'e Pattern,
    /// Its body.
    pub body: &'e Expr,
}

impl<'e> Closure<'e> {
    /// The parts of an expression, if it makes a function value.
    pub fn of(semantics: &Semantics, expr: &'e Expr) -> Option<Self> {
        let ExprKind::Apply(function, arguments) = &expr.kind else { return None };
        let (ExprKind::Global(id, _), [number, key, lambda]) = (&function.kind, &arguments[..])
        else {
            return None;
        };
        let (ExprKind::Literal(Literal::Int(number)), ExprKind::Lambda(parameter, body)) =
            (&number.kind, &lambda.kind)
        else {
            return None;
        };
        let is_identified = semantics[*id].name == "identified" && semantics.is_standard(*id);
        let number = usize::try_from(*number).ok().filter(|_| is_identified)?;
        Some(Self { number, captured: build::free_locals(key), parameter, body })
    }

    /// The top-level value whose arguments it waits for, unless it was written as a lambda. `locals`
    /// are those of the body that it stands in.
    pub fn applied(&self, locals: &[Local]) -> Option<ValueId> {
        let PatternKind::Bind(parameter) = self.parameter.kind else { return None };
        let mut last = None;
        if locals[parameter.0].name == GIVEN {
            // Only the innermost lambda calls it, with nothing but variables.
            self.body.walk(&mut |expr| {
                if let ExprKind::Apply(function, arguments) = &expr.kind
                    && let ExprKind::Global(id, _) = function.kind
                    && arguments.iter().all(|it| matches!(it.kind, ExprKind::Local(local) if locals[local.0].name == GIVEN))
                {
                    last = Some(id);
                }
            });
        }
        last
    }
}

struct Rewriter<'a> {
    semantics: &'a Semantics,
    library: &'a Library,
    first_ranks: &'a [usize],
    next_lambda: usize,
    locals: &'a mut Vec<Local>,
    /// The numbers that the body has come to use.
    numbers: Vec<usize>,
}

/// A pattern that fits the same values and binds nothing, for use at `place`.
fn test_of(pattern: &Pattern, types: &[Type], place: &Expr) -> Pattern {
    let inner = |part: &Pattern| test_of(part, types, place);
    let kind = match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind(_) => PatternKind::Wildcard,
        PatternKind::As(_, whole) => return inner(whole),
        PatternKind::Literal(literal) => PatternKind::Literal(literal.clone()),
        PatternKind::Constructor(index, it) => PatternKind::Constructor(*index, inner(it).into()),
        PatternKind::Product(parts) => PatternKind::Product(parts.iter().map(inner).collect()),
        PatternKind::Or(parts) => PatternKind::Or(parts.iter().map(inner).collect()),
    };
    Pattern { kind, ty: pattern.ty.substitute(types), span: place.span }
}

fn is_open(ty: &Type) -> bool {
    ty.any(&mut |part| matches!(part, Type::Parameter(_)))
}

/// The values as a balanced tree of pairs, since Rust compares only short tuples.
fn paired(mut values: Vec<Expr>, span: skelgen_text::Span) -> Expr {
    match values.len() {
        0 => build::unit(span),
        1 => values.remove(0),
        count => {
            let back = paired(values.split_off(count / 2), span);
            build::tuple(vec![paired(values, span), back], span)
        }
    }
}

impl Rewriter<'_> {
    fn expr(&mut self, expr: &mut Expr) {
        stack::deeper(|| match &mut expr.kind {
            ExprKind::Lambda(_, body) => {
                let rank = self.next_lambda;
                self.next_lambda += 1;
                self.expr(body);
                let mut held = build::free_locals(expr).into_iter();
                let is_polymorphic = held.any(|local| is_open(&self.locals[local.0].ty));
                build::replace(expr, |lambda| self.identified(rank, is_polymorphic, lambda));
            }
            ExprKind::Global(id, _) if self.semantics.parameter_types(*id).next().is_some() => {
                build::replace(expr, |function| self.waiting(&function, Vec::new()));
            }
            ExprKind::Apply(function, arguments) => {
                let ExprKind::Global(id, _) = function.kind else {
                    return expr.parts_mut().into_iter().for_each(|part| self.expr(part));
                };
                arguments.iter_mut().for_each(|argument| self.expr(argument));
                if arguments.len() < self.semantics.parameter_types(id).count() {
                    *expr = self.partial(function, std::mem::take(arguments));
                }
            }
            _ => expr.parts_mut().into_iter().for_each(|part| self.expr(part)),
        });
    }

    fn identified(&mut self, rank: usize, is_polymorphic: bool, lambda: Expr) -> Expr {
        let number = 2 * rank + usize::from(is_polymorphic);
        self.numbers.push(number);
        let span = lambda.span;
        let value = |local: LocalId| Variable::existing(self.locals, local, span).expr();
        let key = paired(build::free_locals(&lambda).into_iter().map(value).collect(), span);
        let types = [key.ty.clone(), lambda.ty.clone()];
        self.library.call(
            "identified",
            &types,
            vec![self.library.number(number, span), key, lambda],
        )
    }

    fn partial(&mut self, function: &Expr, arguments: Vec<Expr>) -> Expr {
        let fresh = |it: &Expr| Variable::fresh(self.locals, GIVEN, &it.ty, it.span);
        let given: Vec<Variable> = arguments.iter().map(fresh).collect();
        let closure = self.waiting(function, given.clone());
        let tested = (0..given.len())
            .rfold(closure, |rest, index| self.tested(function, index, &given[index], rest));
        given.iter().zip(arguments).rfold(tested, |rest, (name, value)| name.bound(value, rest))
    }

    /// `rest`, after the test of a parameter's pattern, which fails as soon as it has its argument.
    fn tested(&self, function: &Expr, index: usize, argument: &Variable, rest: Expr) -> Expr {
        let ExprKind::Global(id, types) = &function.kind else { return rest };
        match self.semantics[*id].body.as_ref().map(|body| &body.parameters[index]) {
            Some(pattern) if pattern.has_test() => {
                build::matched(test_of(pattern, types, function), argument.expr(), rest)
            }
            _ => rest,
        }
    }

    /// The function that waits for the arguments after those `given`.
    fn waiting(&mut self, function: &Expr, mut given: Vec<Variable>) -> Expr {
        let ExprKind::Global(id, _) = function.kind else { return function.clone() };
        let (index, span) = (given.len(), function.span);
        let ty = given.iter().fold(&function.ty, |ty, _| &ty.parts()[1]).clone();
        let next = Variable::fresh(self.locals, GIVEN, &ty.parts()[0], span);
        given.push(next.clone());
        let body = if given.len() == self.semantics.parameter_types(id).count() {
            let arguments = given.iter().map(Variable::expr).collect();
            let kind = ExprKind::Apply(function.clone().into(), arguments);
            Expr { kind, ty: ty.parts()[1].clone(), span }
        } else {
            let rest = self.waiting(function, given);
            self.tested(function, index, &next, rest)
        };
        let lambda = Expr { kind: ExprKind::Lambda(next.pattern().into(), body.into()), ty, span };
        let is_polymorphic = self.semantics.parameter_types(id).take(index).any(is_open);
        self.identified(self.first_ranks[id.0] + index, is_polymorphic, lambda)
    }
}
