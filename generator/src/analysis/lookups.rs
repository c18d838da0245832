//! Finds the lookups whose result can stay in its collection.
//!
//! A standard `get` clones what it finds. Where the result is only tested and the collection is
//! borrowed, the entry is borrowed too, like any other part of it.

use rustc_hash::FxHashMap;
use skelgen_runtime::library::catalog::Mark;
use skelgen_skel::Semantics;

use crate::ir::{Callee, End, Function, Statement, Term, Var};
use crate::layout::Layout;

/// The result of each such lookup, with its collection.
pub type Lookups = FxHashMap<Var, Var>;

pub fn find(semantics: &Semantics, layout: &Layout<'_>, function: &Function) -> Lookups {
    let mut lookups = Lookups::default();
    function.body.visit_blocks(&mut |block| {
        for statement in &block.statements {
            if let Statement::Let(found, End::Call(call)) = statement
                && let (Callee::Global(id, _), [Term::Var(collection), _]) =
                    (&call.callee, &call.arguments[..])
                && semantics.filter_is(*id, Mark::Lookup)
                && !layout.is_copy(&function.variables[found.0].ty)
            {
                lookups.insert(*found, *collection);
            }
        }
    });
    let mut used_whole = Vec::new();
    function.body.visit_ends(true, &mut |end| {
        end.terms().iter().for_each(|term| term.uses(&mut used_whole))
    });
    for var in used_whole {
        lookups.remove(&var);
    }
    lookups
}
