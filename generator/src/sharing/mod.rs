//! Removes work that the rules do not ask for: a constant is built once, and a pure call that
//! several arms of a `branch` make is made once, wherever it stands in them.

mod cells;
mod numbering;

use skelgen_skel::Semantics;
use skelgen_skel::semantics::Literal;
use skelgen_skel::types::Type;

use crate::ir::{Callee, End, Function, Term};
use crate::layout::Layout;
use crate::lower::{Interpretation, Survey};

/// What the pass knows of the semantics.
pub struct Sharing<'a> {
    pub semantics: &'a Semantics,
    pub survey: &'a Survey,
    pub interpretation: Interpretation,
    /// By `ValueId`.
    pub can_fail: &'a [bool],
}

impl Sharing<'_> {
    pub fn share_premises(&self, function: &mut Function) {
        let calls = numbering::number(self, function);
        cells::introduce(self, &calls, function);
    }

    /// Whether the function is a constant that is worth keeping. One that reaches a hand-written
    /// filter is not kept, since its value depends on the filters that it is given.
    pub fn is_built_once(&self, layout: &Layout<'_>, function: &Function) -> bool {
        let body = self.semantics[function.id].body.as_ref();
        if body.is_some_and(|body| !body.parameters.is_empty())
            || self.survey.has_effects[function.id.0]
        {
            return false;
        }
        let mut is_costly = false;
        function.body.visit_ends(false, &mut |end| {
            is_costly |= end.terms().iter().any(|term| allocates(layout, term));
            if let End::Call(call) = end
                && let Callee::Global(id, _) = call.callee
            {
                is_costly |= self.semantics[id].body.is_some();
            }
        });
        is_costly
    }
}

fn allocates(layout: &Layout<'_>, term: &Term) -> bool {
    let itself = match term {
        Term::Closure(_) | Term::Literal(Literal::Text(_)) => true,
        Term::List(items) => !items.is_empty(),
        Term::Construct(Type::Named(id, _), index, _) => layout.is_boxed(*id, *index),
        Term::Product(Type::Named(id, _), fields) => {
            (0..fields.len()).any(|index| layout.is_boxed(*id, index))
        }
        _ => false,
    };
    itself || term.parts().iter().any(|part| allocates(layout, part))
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after, heading};

    #[test]
    fn arms_share_a_premise_that_they_reach_in_different_ways() {
        let text = "val f (n: nat): nat =
            branch let S a = n in let Z = f a in n or let Z = f Z in let S b = n in f b end";
        let expected = "\
fn f(n.0: nat)
  cell known_f.5
  branch
    arm:
      S(a.1) = n.0 else fail
      known_f.5 := Some(None)
      %6 = call f(a.1)
      known_f.5 := Some(Some(%6))
      %2 = %6
      Z = %2 else fail
      fire f/1
      n.0
    arm:
      %3 = call f(Z)
      Z = %3 else fail
      S(b.4) = n.0 else fail
      fire f/2
      switch known_f.5
        Some(%8):
          Some(%7) = %8 else fail
          %7
        None:
          call f(b.4)";
        assert_eq!(after(Pass::Sharing, text), expected);
    }

    #[test]
    fn a_premise_is_shared_through_binders_but_not_through_filters() {
        let rules = "val f (n: nat): option<nat> =
            branch let S a = n in let None = g a in None or let Z = h n in let S a = n in g a end
            val g (n: nat): option<nat> = let m =?? f n in Some (h m)";
        let shares = |h: &str| after(Pass::Sharing, &format!("{rules} {h}")).contains("cell");
        assert!(shares("val h (n: nat): nat = branch let S m = n in h m or Z end"));
        assert!(!shares("val h: nat -> nat"));
    }

    #[test]
    fn rules_share_a_premise_though_something_else_uses_them_too() {
        let text = "val f (n: nat): nat = branch zero n or more n end
            val zero (n: nat): nat = let S a = n in let Z = f a in n
            val more (n: nat): nat = let S a = n in let S b = f a in b
            val example (n: nat): nat = more (zero n)";
        assert_eq!(after(Pass::Sharing, text).matches("call f(").count(), 1);
    }

    #[test]
    fn a_constant_is_kept_if_it_allocates_and_needs_no_filter() {
        assert_eq!(heading(Pass::Sharing, "val f: nat = S Z"), "fn f() built once");
        assert_eq!(heading(Pass::Sharing, "val f: nat = Z"), "fn f()");
        assert_eq!(heading(Pass::Sharing, "val k: nat  val f: nat = S k"), "fn f()");
    }
}
