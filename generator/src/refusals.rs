//! Refuses what Rust cannot instantiate: recursion at ever larger types.

use skelgen_skel::semantics::{ExprKind, FileId};
use skelgen_skel::text::{Diagnostic, Span};
use skelgen_skel::types::Type;
use skelgen_skel::{Diagnostics, Semantics, graph};

/// A place where one declaration gives type arguments to another of its kind.
struct Use<'a> {
    from: usize,
    to: usize,
    arguments: &'a [Type],
    file: FileId,
    span: Span,
}

pub fn check(semantics: &Semantics) -> Result<(), Diagnostics> {
    let mut errors = Diagnostics::default();
    let mut refuse = |found: &Use<'_>, message: String| {
        let help = "Rust makes a copy for each type argument, and these would never end";
        errors
            .push(&semantics[found.file].source, Diagnostic::error(found.span, message).help(help));
    };
    let counts: Vec<usize> = semantics.types.iter().map(|ty| ty.parameters.len()).collect();
    for found in growing(&counts, &type_uses(semantics)) {
        refuse(
            found,
            format!(
                "Rust cannot express this nested type: `{}` recurs at a larger type",
                semantics.types[found.to].name
            ),
        );
    }
    let counts: Vec<usize> =
        semantics.values.iter().map(|value| value.type_parameters.len()).collect();
    for found in growing(&counts, &value_uses(semantics)) {
        refuse(
            found,
            format!(
                "Rust cannot express this polymorphic recursion: `{}` recurs at a larger type",
                semantics.values[found.to].name
            ),
        );
    }
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

fn type_uses(semantics: &Semantics) -> Vec<Use<'_>> {
    let mut uses = Vec::new();
    for (from, definition) in semantics.types.iter().enumerate() {
        for member in definition.members() {
            let mut pending = vec![&member.ty];
            while let Some(ty) = pending.pop() {
                if let Type::Named(to, arguments) = ty {
                    uses.push(Use {
                        from,
                        to: to.0,
                        arguments,
                        file: definition.file,
                        span: member.span,
                    });
                }
                pending.extend(ty.parts());
            }
        }
    }
    uses
}

fn value_uses(semantics: &Semantics) -> Vec<Use<'_>> {
    let mut uses = Vec::new();
    for (from, value) in semantics.values.iter().enumerate() {
        let Some(body) = value.body.as_ref().filter(|_| !value.type_parameters.is_empty()) else {
            continue;
        };
        body.expr.walk(&mut |expr| {
            if let ExprKind::Global(to, arguments) = &expr.kind {
                uses.push(Use { from, to: to.0, arguments, file: value.file, span: expr.span });
            }
        });
    }
    uses
}

/// The uses that wrap a type parameter in a larger type on a cycle back to that parameter.
fn growing<'u, 'a>(parameter_counts: &[usize], uses: &'u [Use<'a>]) -> Vec<&'u Use<'a>> {
    let mut first_node = vec![0];
    for count in parameter_counts {
        first_node.push(first_node[first_node.len() - 1] + count);
    }
    let mut edges = vec![Vec::new(); first_node[parameter_counts.len()]];
    let mut wrapping = Vec::new();
    for (index, found) in uses.iter().enumerate() {
        for (position, argument) in found.arguments.iter().enumerate() {
            argument.any(&mut |part| {
                if let Type::Parameter(parameter) = part {
                    let (from, to) =
                        (first_node[found.from] + parameter, first_node[found.to] + position);
                    edges[from].push(to);
                    wrapping.extend((part != argument).then_some((from, to, index)));
                }
                false
            });
        }
    }
    let component = graph::membership(&graph::components(&edges));
    wrapping.retain(|&(from, to, _)| component[from] == component[to]);
    wrapping.dedup_by_key(|(.., index)| *index);
    wrapping.into_iter().map(|(.., index)| &uses[index]).collect()
}
