//! The value that stands in a parameter's place while its own is moved out.

use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Literal, Shape};
use skelgen_skel::types::Type;

use crate::ir::Term;
use crate::layout::{Layout, flattened};

/// How many constructors deep a filler may be.
const DEPTH: usize = 2;

/// The small value of a type that takes the fewest allocations, if it has one.
pub fn cheapest(semantics: &Semantics, layout: &Layout<'_>, ty: &Type) -> Option<Term> {
    search(semantics, layout, ty, DEPTH).map(|(_, term)| term)
}

fn search(
    semantics: &Semantics,
    layout: &Layout<'_>,
    ty: &Type,
    depth: usize,
) -> Option<(usize, Term)> {
    let Type::Named(id, arguments) = ty else { return None };
    let is_standard = |name: &str| semantics.standard_type(name, name) == Some(*id);
    let Shape::Variant(constructors) = &semantics[*id].shape else {
        let number = is_standard("int").then_some((0, Literal::Int(0)));
        let text = || is_standard("string").then(|| (1, Literal::Text("".into())));
        return number.or_else(text).map(|(cost, literal)| (cost, Term::Literal(literal)));
    };
    let depth = depth.checked_sub(1)?;
    let built = constructors.iter().enumerate().filter_map(|(index, constructor)| {
        let field = |ty: &Type| search(semantics, layout, &ty.substitute(arguments), depth);
        let (costs, fields): (Vec<usize>, Vec<Term>) =
            flattened(&constructor.ty).iter().map(field).collect::<Option<_>>()?;
        let cost = costs.iter().sum::<usize>() + usize::from(layout.is_boxed(*id, index));
        Some((cost, Term::Construct(ty.clone(), index, fields)))
    });
    built.min_by_key(|(cost, term)| (*cost, term.parts().len()))
}
