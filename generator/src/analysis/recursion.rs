//! Turns tail recursion into loops, and finds where other recursion must watch the stack.

use std::rc::Rc;

use skelgen_skel::Semantics;
use skelgen_skel::types::Type;
use skelgen_text::graph;

use crate::defaults;
use crate::ir::{Block, Call, Callee, End, Function};

/// In a chain of calls without recursion, every so many functions check the stack too.
const CHECK_EVERY: usize = 32;

/// Larger loops are not searched for a header, which takes quadratic time.
const MOST_STRUCTURED: usize = 64;

/// Functions that call each other, or one that calls itself, in tail position.
#[derive(Default)]
pub struct Loop {
    pub members: Vec<usize>,
    /// Whether every other member jumps only to itself, to a later one, or back to the first.
    pub has_header: bool,
}

impl Loop {
    fn of(component: &[usize], jumps: &[Vec<usize>]) -> Self {
        if !graph::is_cyclic(component, jumps) {
            return Self::default();
        }
        let led_by = |header: usize| {
            let onward = |member: &usize| {
                let targets =
                    jumps[*member].iter().filter_map(|target| component.binary_search(target).ok());
                targets.filter(|&target| target != header).collect()
            };
            let order = graph::components(&component.iter().map(onward).collect::<Vec<_>>());
            (order.len() == component.len())
                .then(|| order.iter().rev().map(|single| component[single[0]]).collect())
        };
        let ordered: Option<Vec<usize>> =
            (0..component.len()).filter(|_| component.len() <= MOST_STRUCTURED).find_map(led_by);
        Self { has_header: ordered.is_some(), members: ordered.unwrap_or_else(|| component.into()) }
    }
}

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
) -> Vec<Rc<Loop>> {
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
    let loops: Vec<Rc<Loop>> =
        components.iter().map(|component| Rc::new(Loop::of(component, &edges))).collect();
    component_of.iter().map(|&component| loops[component].clone()).collect()
}

/// Calls through a function value check the stack themselves.
pub fn stack_checks(
    semantics: &Semantics,
    functions: &[Option<Function>],
    loops: &[Rc<Loop>],
) -> Vec<bool> {
    // A loop counts as one function, for which its first member stands.
    let leader = |id: usize| loops[id].members.first().copied().unwrap_or(id);
    let mut edges = vec![Vec::new(); functions.len()];
    for function in functions.iter().flatten() {
        function.body.visit_ends(false, &mut |end| {
            if let End::Call(Call { callee: Callee::Global(callee, _), is_jump: false, .. }) = end {
                edges[leader(function.id.0)].push(leader(callee.0));
            }
        });
    }
    for (filter, default) in defaults::pairs(semantics) {
        edges[filter.0].push(leader(default.0));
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

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after, heading};

    #[test]
    fn a_tail_call_on_a_cycle_is_a_jump() {
        let text = "val f (n: nat): () = match n with | Z -> () | S m -> f m end";
        let expected = "\
fn f(n.0: nat)
  switch n.0
    Z:
      fire f/Z
      ()
    S(m.1):
      fire f/S
      jump f(m.1)";
        assert_eq!(after(Pass::Recursion, text), expected);
    }

    #[test]
    fn other_recursion_checks_the_stack() {
        let text = "val f (n: nat): nat = match n with | Z -> Z | S m -> S (f m) end";
        assert_eq!(heading(Pass::Recursion, text), "fn f(n.0: nat) checks stack");
    }

    #[test]
    fn a_last_call_is_no_jump_while_another_arm_waits() {
        let text = "val f (n: nat): nat = branch let S m = n in f m or let S Z = S n in n end";
        let expected = "\
fn f(n.0: nat) can fail, checks stack
  try
    until L0:
      S(m.1) = n.0 else goto L0
      fire f/1
      call f(m.1) else goto L0
    last:
      %2 = S(n.0)
      S(%3) = %2 else fail
      Z = %3 else fail
      fire f/2
      n.0";
        assert_eq!(after(Pass::Recursion, text), expected);
    }
}
