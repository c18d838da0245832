//! Gives each test a skeleton that draws its input and calls it, so that compiled rules can be tested.

use skelgen_text::Span;

use super::build::{self, Library, Variable};
use crate::inputs::{self, Kind, Sort, SortId, Sorts};
use crate::semantics::{
    Body, Expr, ExprKind, Literal, Pattern, PatternKind, Semantics, ValueDefinition, ValueId,
};
use crate::types::Type;

/// The numbers that are drawn besides those in the rules, and the most of those.
const NUMBERS: [i64; 10] = [0, 1, 2, -1, 3, 4, 7, 100, i64::MAX, i64::MIN];
const MOST_LITERALS: usize = 8;
/// How many names of a sort are drawn. With few, they often coincide.
const NAMES: usize = 3;

/// A test, ready to be compiled.
pub struct Trial {
    /// The test.
    pub test: ValueId,
    /// The skeleton from `()` to `bool` that runs it, or else why it cannot run.
    pub skeleton: Result<ValueId, String>,
    /// Whether it has an input to draw.
    pub is_property: bool,
}

/// The sides of the `==` in which a test's body ends, if it ends so.
pub fn last_comparison<'e>(semantics: &Semantics, expr: &'e mut Expr) -> Option<&'e mut [Expr; 2]> {
    match &mut expr.kind {
        ExprKind::Let(_, _, body) | ExprKind::Fire(_, body) => last_comparison(semantics, body),
        ExprKind::Apply(function, sides) => {
            let ExprKind::Global(id, _) = function.kind else { return None };
            let is_equality =
                semantics.is_standard(id) && matches!(&*semantics[id].name, "eq" | "equal");
            sides.as_mut_slice().try_into().ok().filter(|_| is_equality)
        }
        _ => None,
    }
}

/// Adds a trial for each test.
pub fn add_trials(semantics: &mut Semantics) -> Vec<Trial> {
    let library = Library::of(semantics);
    semantics.tests.clone().into_iter().map(|test| trial(semantics, &library, test)).collect()
}

fn trial(semantics: &mut Semantics, library: &Library, test: ValueId) -> Trial {
    let mut sorts = Sorts::new(semantics, test);
    let root = sorts.add(semantics, &inputs::input_type(semantics, test));
    sorts.measure();
    let is_property = semantics.parameter_types(test).any(|ty| *ty != Type::unit());
    if let Some(why) = sorts.why_empty(semantics, root) {
        return Trial { test, skeleton: Err(why), is_property };
    }
    let first = semantics.values.len();
    let writer =
        Writer { semantics, library, sorts: &sorts, test, first, span: semantics[test].span };
    let mut added: Vec<ValueDefinition> =
        sorts.all.iter().enumerate().map(|(at, sort)| writer.drawer(at, sort)).collect();
    added.push(writer.runner(root));
    semantics.values.extend(added);
    Trial { test, skeleton: Ok(ValueId(semantics.values.len() - 1)), is_property }
}

struct Writer<'a> {
    semantics: &'a Semantics,
    library: &'a Library,
    sorts: &'a Sorts,
    test: ValueId,
    /// The id of the skeleton that draws the first sort. The others follow.
    first: usize,
    span: Span,
}

impl Writer<'_> {
    fn expr(&self, kind: ExprKind, ty: &Type) -> Expr {
        Expr { kind, ty: ty.clone(), span: self.span }
    }

    fn call(&self, id: ValueId, types: &[Type], arguments: Vec<Expr>, result: &Type) -> Expr {
        let ty =
            arguments.iter().rfold(result.clone(), |to, from| Type::arrow(from.ty.clone(), to));
        let function = self.expr(ExprKind::Global(id, types.into()), &ty);
        if arguments.is_empty() {
            function
        } else {
            self.expr(ExprKind::Apply(function.into(), arguments), result)
        }
    }

    fn draw(&self, sort: SortId) -> Expr {
        self.call(
            ValueId(self.first + sort.0 as usize),
            &[],
            vec![build::unit(self.span)],
            &self.sorts[sort].ty,
        )
    }

    fn reported(&self, name: &str, value: Expr) -> Expr {
        let string = self.semantics.standard_type("string", "string").expect("literals need it");
        let name = self
            .expr(ExprKind::Literal(Literal::Text(name.into())), &Type::Named(string, [].into()));
        let ty = value.ty.clone();
        self.library.call("reported", &[ty], vec![name, value])
    }

    /// A skeleton of `()`. One with a dot in its name is private.
    fn skeleton(&self, name: String, mut body: Body) -> ValueDefinition {
        body.parameters =
            vec![Pattern { kind: PatternKind::Wildcard, ty: Type::unit(), span: self.span }];
        ValueDefinition {
            name,
            doc: Some(format!(
                "Runs the test `{}` for `cargo test`.",
                self.semantics[self.test].name
            )),
            type_parameters: Vec::new(),
            ty: Type::arrow(Type::unit(), body.expr.ty.clone()),
            body: Some(body),
            ..self.semantics[self.test].clone()
        }
    }

    /// The literals in the user's rules that the test reaches.
    fn literals(&self) -> Vec<Literal> {
        let (mut found, reached) = (Vec::new(), self.semantics.reached_from([self.test]));
        let own = (0..reached.len())
            .map(ValueId)
            .filter(|id| reached[id.0] && !self.semantics.is_standard(*id));
        for body in own.filter_map(|id| self.semantics[id].body.as_ref()) {
            body.expr.walk(&mut |expr| match &expr.kind {
                ExprKind::Literal(literal) if !found.contains(literal) => {
                    found.push(literal.clone())
                }
                _ => {}
            });
        }
        found
    }

    /// The values of a sort to choose from, the smallest first.
    fn cases(&self, sort: &Sort) -> Vec<Expr> {
        let is_fit = |literal: &Literal| match literal {
            Literal::Int(number) => sort.kind == Kind::Int && (*number >= 0 || !sort.is_natural),
            Literal::Text(text) => sort.kind == Kind::Text && !text.contains(' '),
        };
        if matches!(sort.kind, Kind::Int | Kind::Text) {
            let names = sort.names.iter().take(NAMES).map(|name| Literal::Text((&**name).into()));
            let mut pool: Vec<Literal> =
                NUMBERS.map(Literal::Int).into_iter().chain(names).filter(is_fit).collect();
            let own = self.literals().into_iter().filter(|it| is_fit(it) && !pool.contains(it));
            pool.extend(own.take(MOST_LITERALS).collect::<Vec<_>>());
            return pool
                .into_iter()
                .map(|literal| self.expr(ExprKind::Literal(literal), &sort.ty))
                .collect();
        }
        let mut cases: Vec<_> =
            sort.cases.iter().enumerate().filter(|(_, case)| case.extra.is_some()).collect();
        cases.sort_by_key(|(_, case)| case.extra);
        let value = |(index, case): (usize, &inputs::Case)| {
            let mut fields: Vec<Expr> = case.fields.iter().map(|field| self.draw(*field)).collect();
            let kind = match (&case.generator, sort.kind, &sort.ty) {
                (Some((id, types)), ..) => return self.call(*id, types, fields, &sort.ty),
                (_, Kind::Product, Type::Tuple(_)) => ExprKind::Tuple(fields),
                (_, Kind::Product, _) => ExprKind::Record(fields.into_iter().enumerate().collect()),
                _ => match inputs::spread(self.semantics, &sort.ty, index) {
                    Some(_) => ExprKind::Construct(index, build::tuple(fields, self.span).into()),
                    None => ExprKind::Construct(index, fields.remove(0).into()),
                },
            };
            self.expr(kind, &sort.ty)
        };
        cases.into_iter().map(value).collect()
    }

    fn drawer(&self, index: usize, sort: &Sort) -> ValueDefinition {
        let (cases, number) = (self.cases(sort), |number| self.library.number(number, self.span));
        let count = cases.len();
        let picked = self.library.call("draw", &[], vec![number(index), number(count)]);
        let arm = |(at, value): (usize, Expr)| {
            let kind = if at + 1 == count {
                PatternKind::Wildcard
            } else {
                PatternKind::Literal(Literal::Int(at as i64))
            };
            (Pattern { kind, ty: picked.ty.clone(), span: self.span }, value)
        };
        let arms = cases.into_iter().enumerate().map(arm).collect();
        let value = self.expr(ExprKind::Match(picked.clone().into(), arms, true), &sort.ty);
        let expr = match count {
            0 => build::failure(sort.ty.clone(), self.span),
            _ => self.library.call("drawn", std::slice::from_ref(&sort.ty), vec![value]),
        };
        let name = format!("{}.draw_{index}", self.semantics[self.test].name);
        self.skeleton(name, Body { parameters: Vec::new(), expr, locals: Vec::new() })
    }

    fn runner(&self, root: SortId) -> ValueDefinition {
        let test = &self.semantics[self.test];
        let mut body = test.body.clone().expect("a test has a body");
        let name = format!("{}_trial", test.name);
        let input_type = &self.sorts[root].ty;
        if test.type_parameters.is_empty()
            && input_type.parts().iter().all(|ty| *ty == Type::unit())
        {
            let sides = last_comparison(self.semantics, &mut body.expr).into_iter().flatten();
            for (side, name) in sides.zip(["     got", "expected"]) {
                build::replace(side, |side| self.reported(name, side));
            }
            // A parameter may have a name, which the body may use.
            for parameter in std::mem::take(&mut body.parameters) {
                build::replace(&mut body.expr, |rest| {
                    build::matched(parameter, build::unit(self.span), rest)
                });
            }
            return self.skeleton(name, body);
        }
        let mut locals = Vec::new();
        let input = Variable::fresh(&mut locals, "input", input_type, self.span);
        let argument = |(index, ty): (usize, &Type)| {
            let name = format!("{} =", inputs::parameter_name(self.semantics, self.test, index));
            self.reported(&name, self.expr(ExprKind::Field(input.expr().into(), index), ty))
        };
        let arguments = input_type.parts().iter().enumerate().map(argument).collect();
        let call = self.call(
            self.test,
            &inputs::type_arguments(self.semantics, self.test),
            arguments,
            &body.expr.ty,
        );
        self.skeleton(
            name,
            Body { parameters: Vec::new(), expr: input.bound(self.draw(root), call), locals },
        )
    }
}
