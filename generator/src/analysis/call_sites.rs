//! The direct calls of a function, each with the values that the caller still needs afterwards.

use rustc_hash::FxHashMap;
use skelgen_skel::semantics::ValueId;

use crate::ir::{Call, Callee, End, Function, Statement, Term, Var};

/// A direct call, with what is live after it has succeeded and after it has failed.
pub struct CallSite<'a> {
    pub callee: ValueId,
    pub arguments: &'a [Term],
    /// The variable that gets its result, unless it ends a block.
    pub result: Option<Var>,
    live: [&'a [Var]; 2],
}

impl CallSite<'_> {
    pub fn outlived_by(&self, var: Var) -> bool {
        self.live.iter().any(|live| live.binary_search(&var).is_ok())
    }
}

/// The direct calls of a function whose live values are known.
pub fn call_sites(function: &Function) -> Vec<CallSite<'_>> {
    let mut live_at = FxHashMap::default();
    function.body.visit_ends(true, &mut |end| {
        let End::Attempts(attempts, _) = end else { return };
        for ((label, _), next) in attempts.iter().zip(end.blocks().skip(1)) {
            live_at.insert(*label, &next.points[0].live[..]);
        }
    });
    let mut sites = Vec::new();
    function.body.visit_blocks(&mut |block| {
        let bound = block.statements.iter().map(|statement| match statement {
            Statement::Let(var, end) => Some((Some(*var), end)),
            _ => None,
        });
        for (step, after) in bound.chain([Some((None, &block.end))]).zip(&block.points[1..]) {
            if let Some((result, End::Call(call))) = step
                && let Call { callee: Callee::Global(callee, _), arguments, handler, .. } = call
            {
                let live = [&after.live[..], handler.map_or(&[], |label| live_at[&label])];
                sites.push(CallSite { callee: *callee, arguments, result, live });
            }
        }
    });
    sites
}
