//! Finds the skeletons that need an all-results function of their own.

use skelgen_skel::semantics::{Choice, ValueId};
use skelgen_text::graph;

use crate::ir::{Call, Callee, End, Function, Retry, Term};

/// Function values count, since they have all results only if they are made and called here.
fn is_choice(end: &End) -> bool {
    matches!(
        end,
        End::Alternatives(Retry::OnFailure(_, Choice::Every), _)
            | End::Call(Call { callee: Callee::Value(_), .. })
    ) || end.terms().iter().any(Term::has_closure)
}

/// For each skeleton, whether it may reach a choice or has no function in `first`. For any other,
/// that first-result function serves.
pub fn searching(first: &[Option<Function>], functions: &[Option<Function>]) -> Vec<bool> {
    let mut searches = vec![false; functions.len()];
    let mut edges = vec![Vec::new(); functions.len()];
    for Function { id, body, .. } in functions.iter().flatten() {
        searches[id.0] = first[id.0].is_none();
        body.visit_ends(false, &mut |end| searches[id.0] |= is_choice(end));
        edges[id.0] = body.callees(false);
    }
    graph::spread_backwards(&edges, &mut searches);
    searches
}

/// Drops the all-results functions that no search from one of `roots` calls.
pub fn keep_searches_of(
    roots: &[ValueId],
    first: &[Option<Function>],
    functions: &mut [Option<Function>],
) {
    let searches = searching(first, functions);
    let mut pending: Vec<usize> = roots.iter().map(|id| id.0).collect();
    let mut is_needed = vec![false; functions.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_needed[id], true) {
            let callees = functions[id].iter().flat_map(|function| function.body.callees(true));
            pending.extend(callees.filter(|callee| searches[*callee]));
        }
    }
    for (function, is_needed) in functions.iter_mut().zip(is_needed) {
        function.take_if(|_| !is_needed);
    }
}
