//! Turns tail recursion into loops, and finds where other recursion must watch the stack.

use std::rc::Rc;

use skelgen_skel::types::Type;
use skelgen_skel::{Semantics, graph};

use crate::ir::{Block, Call, Callee, End, Function};

/// In a chain of calls without recursion, every so many functions check the stack too.
const CHECK_EVERY: usize = 32;

fn visit_tail_calls(block: &mut Block, visit: &mut impl FnMut(&mut Call)) {
    match &mut block.end {
        End::Call(call) if call.handler.is_none() => visit(call),
        end => end.blocks_mut().into_iter().for_each(|inner| visit_tail_calls(inner, visit)),
    }
}

/// Marks the tail calls that stay within a cycle as jumps, and gives each function's cycle.
pub fn make_loops(
    semantics: &Semantics,
    functions: &mut [Option<Function>],
    can_fail: &[bool],
) -> Vec<Rc<[usize]>> {
    // One loop has one signature, so a jump passes its type parameters on unchanged.
    let jump_target = |caller: usize, call: &Call| {
        let Callee::Global(callee, types) = &call.callee else { return None };
        let own = (0..semantics.values[caller].type_parameters.len()).map(Type::Parameter);
        (types.iter().cloned().eq(own) && can_fail[caller] == can_fail[callee.0])
            .then_some(callee.0)
    };
    let mut edges = vec![Vec::new(); functions.len()];
    for Function { id, body, .. } in functions.iter_mut().flatten() {
        visit_tail_calls(body, &mut |call| edges[id.0].extend(jump_target(id.0, call)));
    }
    let components = graph::components(&edges);
    let component_of = graph::membership(&components);
    for Function { id, body, .. } in functions.iter_mut().flatten() {
        visit_tail_calls(body, &mut |call| {
            call.is_jump = jump_target(id.0, call)
                .is_some_and(|callee| component_of[callee] == component_of[id.0]);
        });
    }
    let members = |component: &Vec<usize>| {
        if graph::is_cyclic(component, &edges) { component[..].into() } else { Rc::from([]) }
    };
    let loops: Vec<Rc<[usize]>> = components.iter().map(members).collect();
    component_of.iter().map(|&component| loops[component].clone()).collect()
}

/// Calls through a function value check the stack themselves.
pub fn stack_checks(functions: &[Option<Function>], loop_members: &[Rc<[usize]>]) -> Vec<bool> {
    // A loop is one Rust function, for which its first member stands.
    let leader = |id: usize| loop_members[id].first().copied().unwrap_or(id);
    let mut edges = vec![Vec::new(); functions.len()];
    for function in functions.iter().flatten() {
        function.body.visit_ends(false, &mut |end| {
            if let End::Call(Call { callee: Callee::Global(callee, _), is_jump: false, .. }) = end {
                edges[leader(function.id.0)].push(leader(callee.0));
            }
        });
    }
    let mut checks = vec![false; functions.len()];
    let mut unchecked_depth = vec![0; functions.len()];
    for component in graph::components(&edges) {
        let depth = edges[component[0]]
            .iter()
            .map(|&callee| unchecked_depth[callee] + 1)
            .max()
            .unwrap_or(0);
        if graph::is_cyclic(&component, &edges) || depth >= CHECK_EVERY {
            component.iter().for_each(|&id| checks[id] = true);
        } else {
            unchecked_depth[component[0]] = depth;
        }
    }
    (0..functions.len()).map(|id| checks[leader(id)]).collect()
}
