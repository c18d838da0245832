//! Refuses what Rust cannot instantiate: recursion at ever larger types.

use skelgen_skel::Semantics;
use skelgen_skel::semantics::{ExprKind, FileId};
use skelgen_skel::types::Type;
use skelgen_text::{Diagnostic, Diagnostics, Span, graph};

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
    let mut refuse = |what: &str, declared: Vec<(&str, usize)>, uses: Vec<Use<'_>>| {
        let counts: Vec<usize> = declared.iter().map(|(_, parameters)| *parameters).collect();
        for found in growing(&counts, &uses) {
            let message = format!(
                "Rust cannot express this {what}: `{}` recurs at a larger type",
                declared[found.to].0
            );
            let help = "Rust makes a copy for each type argument, and these would never end";
            errors.push(
                &semantics[found.file].source,
                Diagnostic::error(found.span, message).help(help),
            );
        }
    };
    let types = semantics.types.iter().map(|ty| (&*ty.name, ty.parameters.len()));
    refuse("nested type", types.collect(), type_uses(semantics));
    let values = semantics.values.iter().map(|value| (&*value.name, value.type_parameters.len()));
    refuse("polymorphic recursion", values.collect(), value_uses(semantics));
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

#[cfg(test)]
mod tests {
    use super::check;
    use crate::passes::testing::checked;

    #[test]
    fn recursion_may_permute_type_arguments_but_not_wrap_them() {
        assert!(check(&checked("val f<a, b> (x: a) (y: b): () = f y x")).is_ok());
        let errors = check(&checked("val f<a> (x: a): () = f [x]")).unwrap_err();
        assert!(errors.to_string().contains("`f` recurs at a larger type"));
    }
}
