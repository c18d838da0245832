//! The ways in which a statement or an end can be left early, once handlers are resolved.

use super::failure::call_can_fail;
use crate::ir::{End, Exit, Label, Statement};

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    /// The whole function fails.
    Failure,
    Jump(Label),
}

/// The ways out of a statement, with those of the blocks inside it. `can_fail` is by `ValueId`.
pub fn of_statement(statement: &Statement, can_fail: &[bool]) -> Vec<Way> {
    match statement {
        Statement::Let(_, end) => of_end(end, can_fail),
        Statement::Guard(_, _, exit) => Vec::from_iter(of_exit(exit)),
        Statement::IfTraced(label) => vec![Way::Jump(*label)],
        _ => Vec::new(),
    }
}

/// As [`of_statement`], for an end.
pub fn of_end(end: &End, can_fail: &[bool]) -> Vec<Way> {
    match end {
        End::Call(call) if call_can_fail(&call.callee, can_fail) => {
            vec![call.handler.map_or(Way::Failure, Way::Jump)]
        }
        End::Exit(exit) => Vec::from_iter(of_exit(exit)),
        _ => {
            let mut ways = Vec::new();
            for block in end.blocks() {
                ways.extend(block.statements.iter().flat_map(|it| of_statement(it, can_fail)));
                ways.extend(of_end(&block.end, can_fail));
            }
            ways
        }
    }
}

fn of_exit(exit: &Exit) -> Option<Way> {
    match exit {
        Exit::Fail(..) => Some(Way::Failure),
        Exit::Jump(label) => Some(Way::Jump(*label)),
        Exit::Mismatch | Exit::Unreachable => None,
    }
}
