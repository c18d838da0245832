//! Uses a matched node itself where a rule builds it again unchanged, which saves an allocation.

use skelgen_skel::types::Type;

use super::simplify::Simplifier;
use crate::ir::{Term, Test, Var};

/// A term is compared with this many of the latest tests, which keeps the pass linear.
const RECENT: usize = 16;

impl Simplifier<'_> {
    /// Replaces each part of `term` that equals a matched node by that node.
    pub fn reuse_matched(&self, term: &mut Term) {
        if let Term::Construct(Type::Named(id, _), index, _) = *term
            && self.layout.is_boxed(id, index)
            && let Some(node) = self.latest_tested().take(RECENT).find(|&it| self.is_same(term, it))
        {
            *term = Term::Var(node);
        } else if let Term::Construct(_, _, parts) | Term::Product(_, parts) | Term::List(parts) =
            term
        {
            parts.iter_mut().for_each(|part| self.reuse_matched(part));
        }
    }

    /// Whether the tests so far show that `term` builds the value of `var`.
    fn is_same(&self, term: &Term, var: Var) -> bool {
        let all_same = |fields: &[Var]| {
            term.parts().iter().zip(fields).all(|(part, &field)| self.is_same(part, field))
        };
        match (term, self.knowledge(var)) {
            (Term::Var(own), _) => *own == self.var(var),
            (Term::Literal(own), Some((Some(Test::Literal(tested)), _))) => own == tested,
            (Term::Product(..), Some((None, parts))) => all_same(parts),
            // A parsed node has its place in the text, and one that a rule builds has none.
            (Term::Construct(ty @ Type::Named(id, _), index, _), Some((Some(test), fields))) => {
                *test == Test::Constructor(*index)
                    && ty == self.type_of(var)
                    && !self.semantics.is_placed(*id)
                    && all_same(fields)
            }
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::{Pass, after};

    fn result(text: &str) -> String {
        after(Pass::Simplification, text).lines().last().unwrap().trim().into()
    }

    #[test]
    fn a_node_that_is_built_again_is_the_matched_one() {
        let with =
            |term| result(&format!("val f (n: nat): (nat, nat) = let S (S m) = n in {term}"));
        assert_eq!(with("(S (S m), S (S (S m)))"), "(n.0, S(n.0))");
        assert_eq!(with("(S m, S Z)"), "(%1, S(Z))");
    }

    #[test]
    fn a_node_of_another_type_is_built() {
        let text = "type t<a> = | End | More (int, t<a>)
            val f (x: t<int>): t<nat> = let More (n, End) = x in More (n, End)";
        assert_eq!(result(text), "More(n.1, End)");
    }
}
