//! Checked semantics to the lowered form, with small skeletons inlined and arms merged into
//! decision trees.

mod builder;
mod calls;
mod decisions;
mod expressions;
mod patterns;
mod simplify;
mod survey;

use skelgen_skel::Semantics;
use skelgen_skel::semantics::ValueId;

use crate::ir::Function;
use crate::signatures::Signatures;
use builder::Builder;
use survey::Survey;

/// By `ValueId`, the function for each of the user's skeletons and constants, and for each of
/// the standard library's that they call.
///
/// Arms may share a call only if they `commit`: otherwise it would reorder their results.
pub fn functions(
    semantics: &Semantics,
    signatures: &Signatures,
    commit: bool,
) -> Vec<Option<Function>> {
    let mut survey = Survey::of(semantics);
    if !commit {
        survey.has_effects.fill(true);
    }
    let mut functions: Vec<Option<Function>> = semantics.values.iter().map(|_| None).collect();
    let is_users = |id: &usize| !semantics.is_standard(ValueId(*id));
    let mut pending: Vec<usize> = (0..functions.len()).filter(is_users).collect();
    while let Some(id) = pending.pop() {
        let Some(body) = semantics.values[id].body.as_ref().filter(|_| functions[id].is_none())
        else {
            continue;
        };
        let mut function = Builder::function(semantics, signatures, &survey, ValueId(id), body);
        simplify::simplify(semantics, &survey, &mut function);
        pending.extend(function.body.callees(true));
        functions[id] = Some(function);
    }
    functions
}
