//! The big-step imperative language of `examples/skel/imp.skel`, summing numbers in a loop.

use std::collections::BTreeMap;
use std::hint::black_box;

mod rules {
    include!(concat!(env!("OUT_DIR"), "/big_step.rs"));
}

fn sum_in(store: &rules::Store) -> Option<Vec<i64>> {
    let rules::Value::Int(sum) = store.get(&1)? else { return None };
    Some(vec![*sum])
}

pub fn generated(rounds: i64) -> Option<Vec<i64>> {
    let program = black_box(rules::summing(&(), rounds).ok()?);
    sum_in(&rules::imp_exec(&(), rules::Store::new(), &program).ok()?)
}

pub fn generated_by_rules(rounds: i64) -> Option<Vec<i64>> {
    let program = black_box(rules::summing(&(), rounds).ok()?);
    sum_in(&rules::exec(&(), rules::Store::new(), &program).ok()?)
}

enum Expr {
    Number(i64),
    Read(i64),
    Plus(Box<Expr>, Box<Expr>),
    Less(Box<Expr>, Box<Expr>),
}

enum Stmt {
    Skip,
    Assign(i64, Expr),
    Seq(Box<Stmt>, Box<Stmt>),
    If(Expr, Box<Stmt>, Box<Stmt>),
    While(Expr, Box<Stmt>),
}

#[derive(Clone, Copy)]
enum Value {
    Int(i64),
    Bool(bool),
}

type Store = BTreeMap<i64, Value>;

fn number(store: &Store, expr: &Expr) -> Option<i64> {
    if let Value::Int(number) = eval(store, expr)? { Some(number) } else { None }
}

fn holds(store: &Store, test: &Expr) -> Option<bool> {
    if let Value::Bool(holds) = eval(store, test)? { Some(holds) } else { None }
}

fn eval(store: &Store, expr: &Expr) -> Option<Value> {
    Some(match expr {
        Expr::Number(number) => Value::Int(*number),
        Expr::Read(variable) => *store.get(variable)?,
        Expr::Plus(a, b) => Value::Int(number(store, a)?.wrapping_add(number(store, b)?)),
        Expr::Less(a, b) => Value::Bool(number(store, a)? < number(store, b)?),
    })
}

fn exec(store: &mut Store, stmt: &Stmt) -> Option<()> {
    match stmt {
        Stmt::Skip => {}
        Stmt::Assign(variable, expr) => drop(store.insert(*variable, eval(store, expr)?)),
        Stmt::Seq(first, second) => {
            exec(store, first)?;
            exec(store, second)?;
        }
        Stmt::If(test, yes, no) => exec(store, if holds(store, test)? { yes } else { no })?,
        Stmt::While(test, body) => {
            while holds(store, test)? {
                exec(store, body)?;
            }
        }
    }
    Some(())
}

pub fn ordinary(rounds: i64) -> Option<Vec<i64>> {
    use {Expr::*, Stmt::*};
    let seq = |first, second| Seq(Box::new(first), Box::new(second));
    let below = |limit| Less(Read(0).into(), Number(limit).into());
    let add_to = |variable, more| Assign(variable, Plus(Read(variable).into(), Box::new(more)));
    let body = seq(If(below(10), Skip.into(), add_to(1, Read(0)).into()), add_to(0, Number(1)));
    let start = seq(Assign(0, Number(0)), Assign(1, Number(0)));
    let mut store = Store::new();
    exec(&mut store, &black_box(seq(start, While(below(rounds), body.into()))))?;
    Some(vec![number(&store, &Read(1))?])
}
