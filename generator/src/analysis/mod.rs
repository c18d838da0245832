//! Decides what the emitter prints: which functions can fail, which calls are jumps, where the
//! stack may need to grow, which variables are live, and which parameters are borrowed.

mod borrowing;
mod call_sites;
mod choices;
mod descent;
pub mod exits;
mod failure;
mod handlers;
mod inlining;
mod liveness;
mod lookups;
mod recursion;

pub use choices::{keep_searches_of, searching};
pub use descent::descends;
pub use failure::{analyse as can_fail, call_can_fail};
pub use inlining::choose as choose_inlined;
pub use liveness::annotate as find_live_values_in;

use skelgen_skel::Semantics;

use crate::ir::{Callee, Function, InPlace};
use crate::layout::Layout;
use crate::signatures::Signatures;

/// The functions and what the passes have found out about them. Each list is indexed by
/// `ValueId`, and is empty until its pass has run.
#[derive(Default)]
pub struct Program {
    pub functions: Vec<Option<Function>>,
    /// Whether the function is a constant whose value is kept.
    pub is_built_once: Vec<bool>,
    pub can_fail: Vec<bool>,
    /// Whether the function checks for room on the stack as it starts.
    pub checks_stack: Vec<bool>,
    /// The loop that the function is part of, which is empty if there is none.
    pub loops: Vec<std::rc::Rc<recursion::Loop>>,
    /// How the function works in place, if it does.
    pub in_place: Vec<Option<InPlace>>,
    /// Which parameters are passed by reference; for filters too.
    pub borrowed: Vec<Vec<bool>>,
    /// By variable: whether it, or a part of it, is ever needed as an owned value.
    pub consumed: Vec<Vec<bool>>,
    pub lookups: Vec<lookups::Lookups>,
    /// Whether rustc must inline the function.
    pub is_inlined: Vec<bool>,
}

impl Program {
    pub fn call_can_fail(&self, callee: &Callee) -> bool {
        failure::call_can_fail(callee, &self.can_fail)
    }

    pub fn is_borrowed(&self, callee: &Callee, position: usize) -> bool {
        matches!(callee, Callee::Global(id, _) if self.borrowed[id.0][position])
    }
}

pub fn resolve_failures(semantics: &Semantics, signatures: &Signatures, program: &mut Program) {
    program.can_fail = failure::analyse(semantics, signatures, &program.functions);
    for function in program.functions.iter_mut().flatten() {
        handlers::resolve(function, &program.can_fail);
    }
}

pub fn plan_recursion(semantics: &Semantics, program: &mut Program) {
    program.loops = recursion::make_loops(semantics, &mut program.functions, &program.can_fail);
    program.checks_stack = recursion::stack_checks(semantics, &program.functions, &program.loops);
}

pub fn find_live_values(program: &mut Program) {
    program.functions.iter_mut().flatten().for_each(liveness::annotate);
}

pub fn plan_borrowing(
    semantics: &Semantics,
    layout: &Layout<'_>,
    signatures: &Signatures,
    program: &mut Program,
) {
    let lookups_of = |function: &Option<Function>| {
        let found = function.as_ref().map(|function| lookups::find(semantics, layout, function));
        found.unwrap_or_default()
    };
    program.lookups = program.functions.iter().map(lookups_of).collect();
    (program.borrowed, program.consumed) = borrowing::infer(layout, signatures, program);
}

/// For each value, the functions that call it.
pub fn callers(functions: &[Option<Function>]) -> Vec<Vec<usize>> {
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
pub struct Worklist {
    queue: std::collections::VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl Worklist {
    /// All functions, callees first.
    pub fn new(callers: &[Vec<usize>]) -> Self {
        Self {
            queue: skelgen_text::graph::components(callers).into_iter().flatten().rev().collect(),
            is_queued: vec![true; callers.len()],
        }
    }

    pub fn extend(&mut self, functions: &[usize]) {
        self.queue.extend(
            functions.iter().filter(|&&id| !std::mem::replace(&mut self.is_queued[id], true)),
        );
    }

    pub fn pop(&mut self) -> Option<usize> {
        let id = self.queue.pop_front()?;
        self.is_queued[id] = false;
        Some(id)
    }
}
