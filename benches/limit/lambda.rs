//! The lambda-calculus machine, generated and by hand.

mod generated {
    include!(concat!(env!("OUT_DIR"), "/lambda.rs"));
}

use generated::{Env, Kont, Term, Value};
use skelgen_runtime::{List, Ref};

fn number(value: Value) -> Option<i64> {
    if let Value::Int(number) = value { Some(number) } else { None }
}

fn by_hand(mut term: Term) -> Option<Value> {
    let (mut env, mut kont): (Env, Kont) = (List::Nil, Kont::Done);
    loop {
        let mut focus = &term;
        let mut value = loop {
            (kont, focus) = match focus {
                Term::Var(index) => break env.iter().nth(usize::try_from(*index).ok()?)?.clone(),
                Term::Lam(body) => break Value::Closure(Term::clone(body), env),
                Term::Num(number) => break Value::Int(*number),
                Term::App(parts) => {
                    (Kont::Argument(Ref::new((parts.1.clone(), env.clone(), kont))), &parts.0)
                }
                Term::Add(parts) => {
                    (Kont::AddRight(Ref::new((parts.1.clone(), env.clone(), kont))), &parts.0)
                }
                Term::IfZero(parts) => (
                    Kont::Choose(Ref::new((parts.1.clone(), parts.2.clone(), env.clone(), kont))),
                    &parts.0,
                ),
            };
        };
        (term, env, kont) = loop {
            match kont {
                Kont::Done => return Some(value),
                Kont::Argument(frame) => {
                    let (argument, env, rest) = Ref::take(frame);
                    break (argument, env, Kont::Call(Ref::new((value, rest))));
                }
                Kont::Call(frame) => {
                    let (Value::Closure(body, env), rest) = Ref::take(frame) else { return None };
                    break (body, List::cons(value, env), rest);
                }
                Kont::AddRight(frame) => {
                    let (right, env, rest) = Ref::take(frame);
                    break (right, env, Kont::AddTo(Ref::new((number(value)?, rest))));
                }
                Kont::AddTo(frame) => {
                    let (left, rest) = Ref::take(frame);
                    (value, kont) = (Value::Int(left.wrapping_add(number(value)?)), rest);
                }
                Kont::Choose(frame) => {
                    let (yes, no, env, rest) = Ref::take(frame);
                    break (if number(value)? == 0 { yes } else { no }, env, rest);
                }
            }
        };
    }
}

/// The `n`th Fibonacci number.
pub fn run(variant: &str, n: i64) -> String {
    let program = std::hint::black_box(generated::fibonacci(&(), n).expect("it is a term"));
    let value =
        if variant == "generated" { generated::run(&(), program).ok() } else { by_hand(program) };
    format!("{:?}", value.expect("the program is well typed"))
}
