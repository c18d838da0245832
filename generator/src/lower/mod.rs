//! Checked semantics to the lowered form, with small skeletons inlined and arms merged into
//! decision trees.

mod builder;
mod calls;
mod decisions;
mod expressions;
mod patterns;
mod rebuilding;
mod simplify;
mod survey;

pub use survey::Survey;

use skelgen_skel::Semantics;
use skelgen_skel::semantics::ValueId;

use crate::ir::Function;
use crate::layout::Layout;
use crate::signatures::Signatures;
use builder::Builder;

/// Which results of a `branch` count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interpretation {
    First,
    All,
}

/// By `ValueId`, the function for each of the user's skeletons and constants, and for each of
/// the standard library's that they call.
pub fn functions(
    semantics: &Semantics,
    signatures: &Signatures,
    survey: &Survey,
) -> Vec<Option<Function>> {
    reachable(semantics, |id| {
        let body = semantics[id].body.as_ref()?;
        Some(Builder::function(semantics, signatures, survey, id, body))
    })
}

/// Simplifies every function, and drops the standard ones that are no longer called.
pub fn simplify(
    semantics: &Semantics,
    layout: &Layout<'_>,
    survey: &Survey,
    interpretation: Interpretation,
    functions: &mut Vec<Option<Function>>,
) {
    *functions = reachable(semantics, |id| {
        let mut function = functions[id.0].take()?;
        simplify::simplify(semantics, layout, survey, interpretation, &mut function);
        Some(function)
    });
}

/// The functions that `make` gives for the user's values, and for all that those call.
fn reachable(
    semantics: &Semantics,
    mut make: impl FnMut(ValueId) -> Option<Function>,
) -> Vec<Option<Function>> {
    let mut functions: Vec<Option<Function>> = semantics.values.iter().map(|_| None).collect();
    let is_users = |id: &usize| !semantics.is_standard(ValueId(*id));
    let mut pending: Vec<usize> = (0..functions.len()).filter(is_users).collect();
    while let Some(id) = pending.pop() {
        if functions[id].is_none() {
            functions[id] = make(ValueId(id));
            pending.extend(functions[id].iter().flat_map(|function| function.body.callees(true)));
        }
    }
    functions
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after};

    #[test]
    fn nested_patterns_and_calls_become_flat() {
        let text = "val g: nat -> nat  val f (n: nat): nat = let S (S m) = n in g (g m)";
        let expected = "\
fn f(n.0: nat)
  S(%1) = n.0 else fail
  S(m.2) = %1 else fail
  fire f
  %3 = call g(m.2)
  call g(%3)";
        assert_eq!(after(Pass::Lowering, text), expected);
    }

    #[test]
    fn a_binder_is_inlined_and_makes_no_closure() {
        let text = "val f (o: option<nat>): option<nat> = let n =?? o in Some (S n)";
        let expected = "\
fn f(o.0: option<nat>)
  match
    arm:
      Some(n.1) = o.0 else mismatch
      fire f
      Some(S(n.1))
    arm:
      None = o.0 else mismatch
      None
    arm:
      unreachable";
        assert_eq!(after(Pass::Lowering, text), expected);
    }

    #[test]
    fn a_partial_application_becomes_a_closure() {
        let text = "val f (n: int): int -> int = int::add n";
        let expected = "\
fn f(n.0: int)
  fire f
  closure %1 {
    call int::add(n.0, %1)
  }";
        assert_eq!(after(Pass::Lowering, text), expected);
    }

    #[test]
    fn an_update_rebuilds_the_record() {
        let text = "type p = (x: int, y: int)  val f (p: p): p = p <- (y = 0)";
        let expected = "\
fn f(p.0: p)
  fire f
  (%1, %2) = p.0
  (%1, 0)";
        assert_eq!(after(Pass::Lowering, text), expected);
    }
}
