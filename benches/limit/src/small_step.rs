//! The small-step imperative language of `workloads/smallstep/imp.skel`, summing numbers.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::mem::take;
use std::rc::Rc;

mod rules {
    include!(concat!(env!("OUT_DIR"), "/small_step.rs"));
}

pub fn generated(n: i64) -> Option<Vec<i64>> {
    let (store, steps) = rules::main(&(), n).ok()?;
    Some(vec![*store.get(&"sum".into())?, steps])
}

#[derive(Clone)]
enum Arithmetic {
    Num(i64),
    Var(Rc<str>),
    Add(Box<Arithmetic>, Box<Arithmetic>),
}

#[derive(Clone)]
enum Test {
    Bool(bool),
    Le(Arithmetic, Arithmetic),
    Not(Box<Test>),
}

#[derive(Clone, Default)]
enum Command {
    #[default]
    Skip,
    Set(Rc<str>, Arithmetic),
    Seq(Box<Command>, Box<Command>),
    If(Test, Box<Command>, Box<Command>),
    While(Test, Box<Command>),
}

use {Arithmetic::*, Command::*, Test::*};

type Store = BTreeMap<Rc<str>, i64>;

fn step_arithmetic(term: &mut Arithmetic, store: &Store) -> Option<()> {
    *term = match term {
        Num(_) => return None,
        Var(name) => Num(*store.get(name)?),
        Add(left, right) => match (&mut **left, &mut **right) {
            (Num(m), Num(n)) => Num(m.wrapping_add(*n)),
            (Num(_), next) | (next, _) => return step_arithmetic(next, store),
        },
    };
    Some(())
}

fn step_test(test: &mut Test, store: &Store) -> Option<()> {
    *test = match test {
        Bool(_) => return None,
        Le(Num(m), Num(n)) => Bool(m <= n),
        Le(Num(_), next) | Le(next, _) => return step_arithmetic(next, store),
        Not(inner) => match &mut **inner {
            Bool(holds) => Bool(!*holds),
            next => return step_test(next, store),
        },
    };
    Some(())
}

fn step(command: &mut Command, store: &mut Store) -> Option<()> {
    *command = match command {
        Skip => return None,
        Set(name, Num(number)) => {
            store.insert(name.clone(), *number);
            Skip
        }
        Set(_, term) => return step_arithmetic(term, store),
        Seq(first, second) if matches!(**first, Skip) => take(second),
        Seq(first, _) => return step(first, store),
        If(Bool(holds), yes, no) => take(if *holds { yes } else { no }),
        If(test, ..) => return step_test(test, store),
        While(test, body) => {
            let (test, body) = (test.clone(), body.clone());
            If(test, Seq(body, take(command).into()).into(), Skip.into())
        }
    };
    Some(())
}

pub fn ordinary(n: i64) -> Option<Vec<i64>> {
    let var = |name: &str| Var(name.into());
    let add_to =
        |name: &str, more| Box::new(Set(name.into(), Add(var(name).into(), Box::new(more))));
    let body = Seq(add_to("sum", var("i")), add_to("i", Num(-1)));
    let mut command = black_box(While(Not(Le(var("i"), Num(0)).into()), body.into()));
    let (mut store, mut steps) = (Store::from([("i".into(), n), ("sum".into(), 0)]), 0);
    while !matches!(command, Skip) {
        step(&mut command, &mut store)?;
        steps += 1;
    }
    Some(vec![*store.get("sum")?, steps])
}
