//! Finds the loops that end with their data, so that no limit need count their turns.

use rustc_hash::FxHashMap;

use crate::ir::{Call, Callee, End, Function, Term, Var};

/// Whether every jump of a function goes to itself with a smaller part of one same parameter.
pub fn descends(function: &Function) -> bool {
    // Each part with its whole, and whether a constructor was taken off to get it.
    let mut wholes: FxHashMap<Var, (Var, bool)> = FxHashMap::default();
    function.body.visit_openings(&mut |whole, test, parts| {
        wholes.extend(parts.iter().map(|part| (*part, (whole, test.is_some()))));
    });
    let is_smaller = |argument: &Term, parameter: Var| {
        let Term::Var(part) = argument else { return false };
        let way = std::iter::successors(wholes.get(part), |(whole, _)| wholes.get(whole));
        let mut way = way.take(wholes.len());
        way.clone().any(|(_, is_inside)| *is_inside) && way.any(|(whole, _)| *whole == parameter)
    };
    let mut shrinking = Vec::from_iter(function.parameters.iter().copied().enumerate());
    function.body.visit_ends(false, &mut |end| {
        if let End::Call(Call { is_jump: true, callee, arguments, .. }) = end {
            let is_own = matches!(callee, Callee::Global(id, _) if *id == function.id);
            shrinking.retain(|&(at, parameter)| is_own && is_smaller(&arguments[at], parameter));
        }
    });
    !shrinking.is_empty()
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::checked;
    use crate::{Options, generate};

    fn is_counted(body: &str) -> bool {
        let semantics = checked(&format!("val f (m: nat) (n: nat): nat = {body}"));
        let options = Options { commands: true, ..Options::default() };
        generate(&semantics, &options).unwrap().code.contains("calls::count")
    }

    #[test]
    fn only_a_loop_that_may_go_on_for_ever_is_counted() {
        assert!(!is_counted("match m with | Z -> n | S k -> f k (S n) end"));
        assert!(is_counted("match m with | Z -> n | S k -> f (S n) k end"));
        assert!(is_counted("match m with | Z -> f m n | S k -> f k n end"));
        assert!(is_counted(
            "match (m, n) with | (S k, _) -> f k (S n) | (_, S k) -> f n k | _ -> m end"
        ));
    }
}
