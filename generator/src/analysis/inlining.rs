//! Chooses the functions that rustc must inline into the step of a process.
//!
//! A step hands wide values from one skeleton to the next. Across a call they go through memory,
//! and copying a value that was just written stalls the processor. rustc does not weigh that.

use skelgen_runtime::tool::Shape;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::ValueId;
use skelgen_text::graph;

use super::Program;
use crate::ir::{Call, Callee, End, Function};
use crate::signatures::Signatures;

/// A function is inlined everywhere if it has at most this many statements, with those of the
/// functions inlined into it.
const SMALL: usize = 60;
/// A larger one is inlined if its further copies add at most this many.
const GROWTH: usize = 150;

/// By value, whether its function is to be inlined.
pub fn choose(semantics: &Semantics, signatures: &Signatures, program: &Program) -> Vec<bool> {
    let statements = Vec::from_iter(program.functions.iter().map(statements));
    let callees: Vec<Vec<usize>> =
        Vec::from_iter(statements.iter().map(|all| all.iter().flatten().copied().collect()));
    // A reduction or a big step is one long call, for which none of this matters.
    let runnings = semantics.language.iter().flat_map(|language| language.runnings());
    let (declared, lone): (Vec<_>, Vec<_>) = runnings.partition(|it| it.shape == Shape::Processes);
    let is_step =
        |id: ValueId| signatures[id].gives_step(semantics) && lone.iter().all(|it| it.step != id);
    let mut is_in_step = Vec::from_iter((0..callees.len()).map(ValueId).map(is_step));
    graph::spread_backwards(&super::callers(&program.functions), &mut is_in_step);
    let mut callees_first = graph::components(&callees).concat();
    callees_first.retain(|&id| is_in_step[id] && program.functions[id].is_some());
    let may_be_inlined = |id: usize| {
        let cycle = &program.loops[id];
        let runs_shared_loop =
            cycle.members.len() > 1 && (cycle.members[0] == id || !cycle.has_header);
        !program.checks_stack[id] && !runs_shared_loop
    };

    let is_small = |id: usize, size: usize| size <= SMALL && may_be_inlined(id);
    let mut sizes = vec![0; callees.len()];
    for &id in &callees_first {
        let small = callees[id].iter().filter(|&&callee| is_small(callee, sizes[callee]));
        sizes[id] = statements[id].len() + small.map(|&callee| sizes[callee]).sum::<usize>();
    }
    let (mut is_inlined, mut copies) = (vec![false; callees.len()], vec![0_usize; callees.len()]);
    declared.iter().for_each(|running| copies[running.step.0] = 1);
    for &id in callees_first.iter().rev() {
        let added = copies[id].checked_sub(1).map(|further| further.saturating_mul(sizes[id]));
        is_inlined[id] =
            is_small(id, sizes[id]) || may_be_inlined(id) && added.is_some_and(|it| it <= GROWTH);
        let own = if is_inlined[id] { copies[id].max(1) } else { 1 };
        callees[id].iter().for_each(|&callee| copies[callee] = copies[callee].saturating_add(own));
    }
    is_inlined
}

/// The statements of a function that compute or end something, each with the other value that it calls.
fn statements(function: &Option<Function>) -> Vec<Option<usize>> {
    let mut all = Vec::new();
    if let Some(Function { id: own, body, .. }) = function {
        body.visit_ends(false, &mut |end| {
            all.push(match end {
                End::Call(Call { callee: Callee::Global(id, _), .. }) if id != own => Some(id.0),
                _ => None,
            });
        });
    }
    all
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::checked;
    use crate::{Options, generate};

    #[test]
    fn only_what_a_step_calls_is_inlined_unless_it_is_recursive() {
        let semantics = checked(
            "val previous (n: nat): nat = match n with | Z -> Z | S Z -> Z | S (S m) -> S m end
            val double (n: nat): nat = match n with | Z -> Z | S m -> S (S (double m)) end
            val apart (n: nat): nat = match n with | Z -> Z | S Z -> n | S (S m) -> previous m end
            val go (n: nat) (s: nat): step<nat, nat> = Local (previous n, double s)",
        );
        let code = generate(&semantics, &Options::default()).unwrap().code;
        let is_inlined =
            |name| code.contains(&format!("#[inline(always)]\n        pub fn {name}<"));
        assert_eq!(["previous", "double", "apart"].map(is_inlined), [true, false, false]);
    }
}
