//! The small-step lambda calculus of `workloads/smallstep/lambda.skel`, computing a Fibonacci number.

use std::hint::black_box;
use std::mem::replace;
use std::rc::Rc;

mod rules {
    include!(concat!(env!("OUT_DIR"), "/substitution.rs"));
}

pub fn generated(n: i64) -> Option<Vec<i64>> {
    let (rules::Expr::Num(result), steps) = rules::main(&(), n).ok()? else { return None };
    Some(vec![result, steps])
}

#[derive(Clone, Copy)]
enum Operator {
    Plus,
    Minus,
}

#[derive(Clone)]
enum Expr {
    Var(Rc<str>),
    Num(i64),
    Lam(Rc<str>, Box<Expr>),
    App(Box<Expr>, Box<Expr>),
    Op(Operator, Box<Expr>, Box<Expr>),
    If0(Box<Expr>, Box<Expr>, Box<Expr>),
    Fix(Box<Expr>),
}

use {Expr::*, Operator::*};

fn is_value(expr: &Expr) -> bool {
    matches!(expr, Num(_) | Lam(..))
}

fn is_free(name: &str, expr: &Expr) -> bool {
    match expr {
        Var(other) => **other == *name,
        Num(_) => false,
        Lam(bound, body) => **bound != *name && is_free(name, body),
        App(a, b) | Op(_, a, b) => is_free(name, a) || is_free(name, b),
        If0(test, a, b) => is_free(name, test) || is_free(name, a) || is_free(name, b),
        Fix(inner) => is_free(name, inner),
    }
}

fn substitute(expr: &mut Expr, name: &str, value: &Expr) {
    match expr {
        Var(other) if **other == *name => *expr = value.clone(),
        Lam(bound, body) if **bound != *name => {
            if is_free(bound, value) {
                let mut fresh = bound.to_string();
                while fresh == name || is_free(&fresh, value) || is_free(&fresh, body) {
                    fresh.push('\'');
                }
                let old = replace(bound, fresh.into());
                substitute(body, &old, &Var(bound.clone()));
            }
            substitute(body, name, value);
        }
        Var(_) | Num(_) | Lam(..) => {}
        App(a, b) | Op(_, a, b) => [a, b].into_iter().for_each(|it| substitute(it, name, value)),
        If0(test, a, b) => [test, a, b].into_iter().for_each(|it| substitute(it, name, value)),
        Fix(inner) => substitute(inner, name, value),
    }
}

/// The body of `function` with `argument` for its parameter.
fn apply(function: Expr, argument: &Expr) -> Option<Expr> {
    let Lam(name, mut body) = function else { return None };
    substitute(&mut body, &name, argument);
    Some(*body)
}

fn step(expr: &mut Expr) -> Option<()> {
    match expr {
        App(next, _) | Op(_, next, _) | If0(next, ..) | Fix(next) if !is_value(next) => {
            return step(next);
        }
        App(_, next) | Op(_, _, next) if !is_value(next) => return step(next),
        _ => {}
    }
    *expr = match replace(expr, Num(0)) {
        App(function, argument) => apply(*function, &argument)?,
        Fix(function) => apply(Expr::clone(&function), &Fix(function))?,
        Op(operator, a, b) => match (operator, *a, *b) {
            (Plus, Num(m), Num(n)) => Num(m.wrapping_add(n)),
            (Minus, Num(m), Num(n)) => Num(m.wrapping_sub(n)),
            _ => return None,
        },
        If0(test, yes, no) => match *test {
            Num(0) => *yes,
            Num(_) => *no,
            _ => return None,
        },
        Var(_) | Num(_) | Lam(..) => return None,
    };
    Some(())
}

pub fn ordinary(n: i64) -> Option<Vec<i64>> {
    let var = |name: &str| Box::new(Var(name.into()));
    let less = |by| Box::new(Op(Minus, var("k"), Num(by).into()));
    let both = Op(Plus, App(var("f"), less(1)).into(), App(var("f"), less(2)).into());
    let body = If0(var("k"), Num(0).into(), If0(less(1), Num(1).into(), both.into()).into());
    let fib = Fix(Lam("f".into(), Lam("k".into(), body.into()).into()).into());
    let (mut expr, mut steps) = (black_box(App(fib.into(), Num(n).into())), 0);
    while !is_value(&expr) {
        step(&mut expr)?;
        steps += 1;
    }
    let Num(result) = expr else { return None };
    Some(vec![result, steps])
}
