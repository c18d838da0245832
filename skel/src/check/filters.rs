//! Lists the filters, and makes a default body behave as a filter does.

use super::Report;
use super::declarations::numbered;
use super::written_types::Place;
use crate::modules::Module;
use crate::semantics::{Choice, Expr, ExprKind, Filter, Semantics, ValueId};
use crate::syntax::ast::{self, PatternKind, TypeKind};
use crate::types::Type;

/// Fills in `semantics.filters`, once the bodies are checked.
pub fn collect(modules: &[Module], semantics: &mut Semantics) {
    for (id, (file, declaration)) in numbered(modules, |file| &file.values).enumerate() {
        if semantics[file].is_standard || (declaration.body.is_some() && !declaration.is_default) {
            continue;
        }
        let place = Place { semantics, file, parameters: &semantics.values[id].type_parameters };
        let written = signature_as_written(place, declaration);
        let default = declaration.is_default.then_some(ValueId(id));
        semantics.filters.push(Filter { id: ValueId(id), written, default });

        // A method of a Rust trait has one result at most, under every interpretation.
        if let Some(body) =
            semantics.values[id].body.as_mut().filter(|it| !it.parameters.is_empty())
        {
            let kind = std::mem::replace(&mut body.expr.kind, ExprKind::Tuple(Vec::new()));
            let inner = Expr { kind, ty: body.expr.ty.clone(), span: body.expr.span };
            body.expr.kind = ExprKind::Branch(vec![inner], Choice::Once);
        }
    }
}

/// The type of a value with the user's aliases left in.
pub fn signature_as_written(place: Place<'_>, declaration: &ast::ValueDeclaration) -> Type {
    let domains = declaration.parameters.iter().map(|it| parameter_as_written(place, it));
    domains.rfold(as_written(place, &declaration.result), |to, from| Type::arrow(from, to))
}

fn parameter_as_written(place: Place<'_>, parameter: &ast::Pattern) -> Type {
    match &parameter.kind {
        PatternKind::Typed(_, written) => as_written(place, written),
        PatternKind::Tuple(parts) => {
            Type::Tuple(parts.iter().map(|part| parameter_as_written(place, part)).collect())
        }
        _ => unreachable!("a checked parameter has its type"),
    }
}

/// The type with the user's aliases left in.
pub fn as_written(place: Place<'_>, written: &ast::Type) -> Type {
    let all = |parts: &[ast::Type]| parts.iter().map(|part| as_written(place, part)).collect();
    match &written.kind {
        TypeKind::Tuple(parts) => Type::Tuple(all(parts)),
        TypeKind::Arrow(from, to) => Type::arrow(as_written(place, from), as_written(place, to)),
        TypeKind::Named(path, arguments) => match place.declared(path) {
            Some(id) if !place.is_standard_alias(id) => Type::Named(id, all(arguments)),
            _ => place.resolve(written, &mut Report::default()),
        },
    }
}
