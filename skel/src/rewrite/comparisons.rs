//! Finds whether the identity of functions matters to a semantics.

use skelgen_runtime::library::catalog::Mark;
use skelgen_text::graph;

use crate::semantics::{ExprKind, Semantics, TypeDefinition, ValueId};
use crate::types::Type;

/// Whether the rules may compare two functions, alone or inside other values. Where they do not,
/// generated code need not keep what a function has captured apart from its code.
pub fn compares_functions(semantics: &Semantics) -> bool {
    let holds_function = types_that_hold_functions(semantics);
    // The graph has a node for each type parameter of each value, and an edge from each to the
    // parameters that it is passed to.
    let mut first_node = vec![0];
    for value in &semantics.values {
        first_node.push(first_node[first_node.len() - 1] + value.type_parameters.len());
    }
    let nodes = first_node[semantics.values.len()];
    let (mut edges, mut is_compared) = (vec![Vec::new(); nodes], vec![false; nodes]);
    let mut given_functions = Vec::new();
    for (from, value) in semantics.values.iter().enumerate() {
        let Some(body) = &value.body else {
            for parameter in compared_by_filter(semantics, ValueId(from)) {
                is_compared[first_node[from] + parameter] = true;
            }
            continue;
        };
        body.expr.walk(&mut |expr| {
            let ExprKind::Global(to, types) = &expr.kind else { return };
            for (node, ty) in (first_node[to.0]..).zip(types) {
                ty.any(&mut |part| {
                    match part {
                        Type::Parameter(index) => edges[first_node[from] + index].push(node),
                        Type::Arrow(_) => given_functions.push(node),
                        Type::Named(id, _) if holds_function[id.0] => given_functions.push(node),
                        _ => {}
                    }
                    false
                });
            }
        });
    }
    graph::spread_backwards(&edges, &mut is_compared);
    given_functions.into_iter().any(|node| is_compared[node])
}

/// The type parameters whose values a filter compares, itself or in a collection that it handles.
fn compared_by_filter(semantics: &Semantics, id: ValueId) -> Vec<usize> {
    let mut compared = Vec::from_iter(semantics.filter_is(id, Mark::Compares).then_some(0));
    semantics[id].ty.any(&mut |ty| {
        if let Type::Named(collection, arguments) = ty
            && let [Type::Parameter(index), ..] = arguments[..]
            && semantics.type_is(*collection, Mark::Compares)
        {
            compared.push(index);
        }
        false
    });
    compared
}

fn types_that_hold_functions(semantics: &Semantics) -> Vec<bool> {
    let survey = |definition: &TypeDefinition| {
        let (mut named, mut has_arrow) = (Vec::new(), false);
        for member in definition.members() {
            member.ty.any(&mut |ty| {
                has_arrow |= matches!(ty, Type::Arrow(_));
                named.extend(if let Type::Named(id, _) = ty { Some(id.0) } else { None });
                false
            });
        }
        (named, has_arrow)
    };
    let (edges, mut holds): (Vec<Vec<usize>>, Vec<bool>) =
        semantics.types.iter().map(survey).unzip();
    graph::spread_backwards(&edges, &mut holds);
    holds
}

#[cfg(test)]
mod tests {
    use crate::Source;

    fn compares(text: &str) -> bool {
        let text = format!("open std type v = | Closure (int -> int) | Number int {text}");
        super::compares_functions(&crate::check(Source::new("t", &text)).unwrap().0)
    }

    #[test]
    fn a_comparison_is_found_through_types_and_polymorphic_calls() {
        assert!(compares("val f (x: v): bool = list::contains [x] x"));
        assert!(compares("val f (x: v): map<v, int> = map::insert map::empty x 1"));
        assert!(!compares("val f (x: v): map<int, v> = map::insert map::empty 1 x"));
        assert!(!compares("val f (x: v): option<v> = list::lookup [(1, x)] 1"));
    }
}
