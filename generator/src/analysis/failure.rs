//! Which functions can fail. One that cannot returns a plain value, and ends its `branch`.

use skelgen_runtime::library::catalog::Mark;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::ValueId;

use super::{Worklist, callers};
use crate::ir::{Block, Callee, End, Exit, Function, Retry, Statement};
use crate::signatures::Signatures;

pub fn analyse(
    semantics: &Semantics,
    signatures: &Signatures,
    functions: &[Option<Function>],
) -> Vec<bool> {
    // Any hand-written filter may fail, but no unspecified constant.
    let is_failing_filter = |id: ValueId| match semantics.standard_filter(id) {
        Some(entry) => entry.is(Mark::Fails),
        None => semantics[id].body.is_none() && !signatures[id].declared.is_empty(),
    };
    let mut can_fail: Vec<bool> =
        (0..functions.len()).map(ValueId).map(is_failing_filter).collect();
    let callers = callers(functions);
    let mut worklist = Worklist::new(&callers);
    while let Some(id) = worklist.pop() {
        if !can_fail[id]
            && functions[id]
                .as_ref()
                .is_some_and(|function| block_can_fail(&function.body, &can_fail))
        {
            can_fail[id] = true;
            worklist.extend(&callers[id]);
        }
    }
    can_fail
}

pub fn call_can_fail(callee: &Callee, can_fail: &[bool]) -> bool {
    match callee {
        Callee::Global(id, _) => can_fail[id.0],
        Callee::Value(_) => true,
    }
}

fn block_can_fail(block: &Block, can_fail: &[bool]) -> bool {
    let fails = |statement: &Statement| match statement {
        Statement::Let(_, end) => end_can_fail(end, can_fail),
        Statement::Guard(_, _, exit) => matches!(exit, Exit::Fail(..)),
        _ => false,
    };
    block.statements.iter().any(fails) || end_can_fail(&block.end, can_fail)
}

fn end_can_fail(end: &End, can_fail: &[bool]) -> bool {
    match end {
        End::Call(call) => call_can_fail(&call.callee, can_fail),
        End::Exit(exit) => matches!(exit, Exit::Fail(..)),
        End::Alternatives(Retry::OnFailure(..), arms) => {
            arms.iter().all(|arm| block_can_fail(arm, can_fail))
        }
        _ => end.blocks().any(|block| block_can_fail(block, can_fail)),
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, heading};

    #[test]
    fn a_branch_with_an_arm_that_always_succeeds_cannot_fail() {
        let text = "val f (n: nat): nat = branch let S m = n in f m or Z end";
        assert_eq!(heading(Pass::Failure, text), "fn f(n.0: nat)");
    }

    #[test]
    fn failure_spreads_from_a_filter_to_its_callers() {
        let text = "val h: nat -> nat  val g (n: nat): nat = h n  val f (n: nat): nat = g n";
        assert_eq!(heading(Pass::Failure, text), "fn f(n.0: nat) can fail");
    }
}
