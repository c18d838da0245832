//! The imperative language: with `match`, rule by rule, and by hand.

mod generated {
    include!(concat!(env!("OUT_DIR"), "/imp_by_rules.rs"));
}

use generated::{Expr, Stmt, Store, Value};

fn eval(store: &Store, expr: &Expr) -> Option<Value> {
    let number =
        |expr: &Expr| if let Value::Int(number) = eval(store, expr)? { Some(number) } else { None };
    Some(match expr {
        Expr::Number(number) => Value::Int(*number),
        Expr::Read(variable) => *store.get(variable)?,
        Expr::Plus(operands) => Value::Int(number(&operands.0)?.wrapping_add(number(&operands.1)?)),
        Expr::Less(operands) => Value::Bool(number(&operands.0)? < number(&operands.1)?),
    })
}

fn holds(store: &Store, test: &Expr) -> Option<bool> {
    if let Value::Bool(holds) = eval(store, test)? { Some(holds) } else { None }
}

fn exec(store: &mut Store, stmt: &Stmt) -> Option<()> {
    match stmt {
        Stmt::Skip => {}
        Stmt::Assign(variable, expr) => drop(store.insert(*variable, eval(store, expr)?)),
        Stmt::Seq(parts) => {
            exec(store, &parts.0)?;
            exec(store, &parts.1)?;
        }
        Stmt::If(parts) => exec(store, if holds(store, &parts.0)? { &parts.1 } else { &parts.2 })?,
        Stmt::While(parts) => {
            while holds(store, &parts.0)? {
                exec(store, &parts.1)?;
            }
        }
    }
    Some(())
}

/// The store after `rounds` of the summing loop.
pub fn run(variant: &str, rounds: i64) -> String {
    let program = std::hint::black_box(generated::summing(&(), rounds).expect("it is a term"));
    let mut store = Store::new();
    let store = match variant {
        "generated" => generated::imp_exec(&(), store, &program).ok(),
        "by-rules" => generated::exec(&(), store, &program).ok(),
        _ => exec(&mut store, &program).map(|()| store),
    };
    format!("{:?}", store.expect("the program is well typed"))
}
