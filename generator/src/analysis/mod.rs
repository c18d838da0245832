//! Decides what the emitter prints: which functions can fail, which calls are jumps, where the
//! stack may need to grow, which variables are live, and which parameters are borrowed.

mod borrowing;
mod failure;
mod handlers;
mod liveness;
mod lookups;
mod recursion;

use skelgen_skel::Semantics;

use crate::ir::{Callee, Function};
use crate::layout::Layout;
use crate::signatures::Signatures;

/// Each list is indexed by `ValueId`.
pub struct Program {
    pub functions: Vec<Option<Function>>,
    pub can_fail: Vec<bool>,
    /// Whether the function checks for room on the stack as it starts.
    pub checks_stack: Vec<bool>,
    /// The loop that the function is part of, which is empty if there is none.
    pub loops: Vec<std::rc::Rc<recursion::Loop>>,
    /// Which parameters are passed by reference; for filters too.
    pub borrowed: Vec<Vec<bool>>,
    /// By variable: whether it, or a part of it, is ever needed as an owned value.
    pub consumed: Vec<Vec<bool>>,
    pub lookups: Vec<lookups::Lookups>,
}

impl Program {
    pub fn call_can_fail(&self, callee: &Callee) -> bool {
        failure::call_can_fail(callee, &self.can_fail)
    }

    pub fn is_borrowed(&self, callee: &Callee, position: usize) -> bool {
        matches!(callee, Callee::Global(id, _) if self.borrowed[id.0][position])
    }
}

pub fn analyse(
    semantics: &Semantics,
    layout: &Layout<'_>,
    signatures: &Signatures,
    mut functions: Vec<Option<Function>>,
) -> Program {
    let can_fail = failure::analyse(semantics, signatures, &functions);
    functions.iter_mut().flatten().for_each(|function| handlers::resolve(function, &can_fail));
    let loops = recursion::make_loops(semantics, &mut functions, &can_fail);
    let checks_stack = recursion::stack_checks(&functions, &loops);
    functions.iter_mut().flatten().for_each(liveness::annotate);
    let lookups_of = |function: &Option<Function>| {
        function
            .as_ref()
            .map(|function| lookups::find(semantics, layout, function))
            .unwrap_or_default()
    };
    let lookups: Vec<lookups::Lookups> = functions.iter().map(lookups_of).collect();
    let (borrowed, consumed) = borrowing::infer(layout, signatures, &functions, &lookups);
    Program { functions, can_fail, checks_stack, loops, borrowed, consumed, lookups }
}

/// For each value, the functions that call it.
fn callers(functions: &[Option<Function>]) -> Vec<Vec<usize>> {
    let mut callers = vec![Vec::new(); functions.len()];
    for function in functions.iter().flatten() {
        function
            .body
            .callees(true)
            .into_iter()
            .for_each(|callee| callers[callee].push(function.id.0));
    }
    callers
}

/// The functions still to be looked at, each at most once a round, so that a function with
/// many callees is not looked at again for each of them.
struct Worklist {
    queue: std::collections::VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl Worklist {
    /// All functions, callees first.
    fn new(callers: &[Vec<usize>]) -> Self {
        Self {
            queue: skelgen_text::graph::components(callers).into_iter().flatten().rev().collect(),
            is_queued: vec![true; callers.len()],
        }
    }

    fn extend(&mut self, functions: &[usize]) {
        self.queue.extend(
            functions.iter().filter(|&&id| !std::mem::replace(&mut self.is_queued[id], true)),
        );
    }

    fn pop(&mut self) -> Option<usize> {
        let id = self.queue.pop_front()?;
        self.is_queued[id] = false;
        Some(id)
    }
}
