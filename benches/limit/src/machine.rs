//! The CEK machine of `examples/skel/lambda.skel`, computing a Fibonacci number.

use std::hint::black_box;
use std::rc::Rc;

mod rules {
    include!(concat!(env!("OUT_DIR"), "/machine.rs"));
}

pub fn generated(n: i64) -> Option<Vec<i64>> {
    let program = black_box(rules::fibonacci(&(), n).ok()?);
    let rules::Value::Int(result) = rules::run(&(), program).ok()? else { return None };
    Some(vec![result])
}

enum Term {
    Var(usize),
    Lam(Box<Term>),
    App(Box<Term>, Box<Term>),
    Num(i64),
    Add(Box<Term>, Box<Term>),
    IfZero(Box<Term>, Box<Term>, Box<Term>),
}

#[derive(Clone)]
enum Value<'a> {
    Int(i64),
    Closure(&'a Term, Env<'a>),
}

type Env<'a> = Option<Rc<Binding<'a>>>;

struct Binding<'a> {
    value: Value<'a>,
    outer: Env<'a>,
}

enum Frame<'a> {
    Argument(&'a Term, Env<'a>),
    Call(Value<'a>),
    AddRight(&'a Term, Env<'a>),
    AddTo(i64),
    Choose(&'a Term, &'a Term, Env<'a>),
}

fn number(value: Value<'_>) -> Option<i64> {
    if let Value::Int(number) = value { Some(number) } else { None }
}

fn run(mut term: &Term) -> Option<Value<'_>> {
    let (mut env, mut stack): (Env<'_>, Vec<Frame<'_>>) = (None, Vec::new());
    loop {
        let mut value = loop {
            let (frame, next) = match term {
                Term::Var(index) => {
                    let found = (0..*index).try_fold(env.as_ref()?, |at, _| at.outer.as_ref())?;
                    break found.value.clone();
                }
                Term::Lam(body) => break Value::Closure(body, env),
                Term::Num(number) => break Value::Int(*number),
                Term::App(function, argument) => (Frame::Argument(argument, env.clone()), function),
                Term::Add(left, right) => (Frame::AddRight(right, env.clone()), left),
                Term::IfZero(test, yes, no) => (Frame::Choose(yes, no, env.clone()), test),
            };
            stack.push(frame);
            term = next;
        };
        (term, env) = loop {
            match stack.pop() {
                None => return Some(value),
                Some(Frame::Argument(argument, env)) => {
                    stack.push(Frame::Call(value));
                    break (argument, env);
                }
                Some(Frame::Call(function)) => {
                    let Value::Closure(body, outer) = function else { return None };
                    break (body, Some(Rc::new(Binding { value, outer })));
                }
                Some(Frame::AddRight(right, env)) => {
                    stack.push(Frame::AddTo(number(value)?));
                    break (right, env);
                }
                Some(Frame::AddTo(left)) => value = Value::Int(left.wrapping_add(number(value)?)),
                Some(Frame::Choose(yes, no, env)) => {
                    break (if number(value)? == 0 { yes } else { no }, env);
                }
            }
        };
    }
}

pub fn ordinary(n: i64) -> Option<Vec<i64>> {
    use Term::*;
    let app = |function, argument| App(Box::new(function), Box::new(argument));
    let less = |by: i64| Add(Var(0).into(), Num(-by).into());
    let of_less = |by| Box::new(app(app(Var(1), Var(1)), less(by)));
    let fib = || {
        let above_zero = IfZero(less(1).into(), Num(1).into(), Add(of_less(1), of_less(2)).into());
        Lam(Lam(IfZero(Var(0).into(), Num(0).into(), above_zero.into()).into()).into())
    };
    let program = black_box(app(app(fib(), fib()), Num(n)));
    Some(vec![number(run(&program)?)?])
}
