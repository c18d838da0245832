//! Rewrites of the checked form that more than one back end uses.
//!
//! Each keeps the meaning of the semantics and the ids of its declarations, and adds calls of the
//! filters in `std/rewriting.skel`. A back end needs to know nothing of them, and back ends that run
//! the same rewrite cannot differ in what it adds. Their order is that of the functions here.

pub(crate) mod build;
mod closures;
mod comparisons;
mod contexts;
mod fields;
mod marks;
mod openings;
mod outlining;
mod premises;
mod recording;
mod sharing;
mod sites;
mod symbols;
mod trials;

pub use closures::{Closure, forget_identities, identify_functions};
pub use comparisons::compares_functions;
pub use contexts::specialise_contexts;
pub use fields::report_fields;
pub use marks::{Kept, delay_marks};
pub use openings::{Opening, openings};
pub use outlining::outline;
pub use recording::record;
pub use sharing::share_premises;
pub use trials::{Trial, add_trials, last_comparison};

use crate::semantics::{Expr, ExprKind, Semantics, ValueId};
use crate::types::Type;

impl Semantics {
    /// The types of the curried parameters that a value waits for before it runs. A filter waits
    /// for all that its type has.
    pub fn parameter_types(&self, id: ValueId) -> impl Iterator<Item = &Type> {
        let count = self[id].body.as_ref().map_or(usize::MAX, |body| body.parameters.len());
        let mut rest = &self[id].ty;
        let next = move || {
            let Type::Arrow(parts) = rest else { return None };
            rest = &parts[1];
            Some(&parts[0])
        };
        std::iter::from_fn(next).take(count)
    }

    /// The callee and the arguments, if `expr` gives a top-level value exactly those it waits for.
    pub fn direct_call<'e>(&self, expr: &'e Expr) -> Option<(ValueId, &'e [Expr])> {
        let ExprKind::Apply(function, arguments) = &expr.kind else { return None };
        let ExprKind::Global(id, _) = function.kind else { return None };
        (self.parameter_types(id).count() == arguments.len()).then_some((id, arguments))
    }
}
