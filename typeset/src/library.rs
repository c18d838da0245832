//! Recognises the standard library's values and types, and the derived skeletons.

use skelgen_skel::Semantics;
use skelgen_skel::semantics::{TypeId, ValueId};
use skelgen_skel::types::Type;

/// Stands for the module of a skeleton that a `context` declaration gives.
pub const CONTEXT: &str = "context of";
/// The same for a `binding` declaration.
pub const BINDING: &str = "binding of";

/// For a derived skeleton, the type that it belongs to and its name there.
pub fn derived(semantics: &Semantics, id: ValueId) -> Option<(TypeId, &str)> {
    let value = &semantics[id];
    (semantics.is_standard(id) && semantics[value.file].module == "derived").then_some(())?;
    value.name.match_indices("_type").find_map(|(at, word)| {
        let (number, name) = value.name[at + word.len()..].split_once('_')?;
        let owner: usize = number.parse().ok()?;
        (semantics.types.get(owner)?.name == value.name[..at]).then_some((TypeId(owner), name))
    })
}

/// The module and the name of a standard value. Both are empty for one of the user's.
pub fn standard(semantics: &Semantics, id: ValueId) -> (&str, &str) {
    match derived(semantics, id) {
        Some((_, name @ ("find" | "split" | "reduce" | "plug"))) => (CONTEXT, name),
        Some((_, name)) => (BINDING, name),
        None if semantics.is_standard(id) => {
            (&semantics[semantics[id].file].module, &semantics[id].name)
        }
        None => ("", ""),
    }
}

/// Whether `ty` is the standard type with this name.
pub fn is_type(semantics: &Semantics, ty: &Type, name: &str) -> bool {
    matches!(ty, Type::Named(id, _)
        if semantics[*id].name == name && semantics[semantics[*id].file].is_standard)
}

/// How many arguments a value of this type takes.
pub fn arrows(ty: &Type) -> usize {
    if let Type::Arrow(parts) = ty { 1 + arrows(&parts[1]) } else { 0 }
}

/// How many arguments a call of a value needs.
pub fn arity(semantics: &Semantics, id: ValueId) -> usize {
    semantics[id].body.as_ref().map_or(arrows(&semantics[id].ty), |body| body.parameters.len())
}

/// The type of a call that has all its arguments.
pub fn result_type(semantics: &Semantics, id: ValueId) -> &Type {
    (0..arity(semantics, id)).fold(&semantics[id].ty, |ty, _| &ty.parts()[1])
}

/// Whether a standard value ranges over a collection with a function, which is its first argument.
pub fn ranges(name: (&str, &str)) -> bool {
    matches!(
        name,
        ("list" | "set" | "bag", "all" | "any" | "map" | "filter") | ("list" | "tool", "each")
    )
}
