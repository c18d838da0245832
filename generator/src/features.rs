//! Finds the optional modules of the standard library that generated code needs.
//!
//! `open std` loads them all, so being imported says nothing. A module is needed if a declaration
//! of the user's reaches one of its values or types.

use skelgen_runtime::library::catalog::OPTIONAL;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{ExprKind, Shape, ValueId};

use crate::layout::named_in;

/// The runtime's cargo features, sorted.
pub fn needed(semantics: &Semantics) -> Vec<&'static str> {
    let mut types = Vec::new();
    for definition in semantics.types.iter().filter(|ty| !semantics[ty.file].is_standard) {
        definition.members().iter().for_each(|member| named_in(&member.ty, &mut types));
        if let Shape::Alias(meaning) = &definition.shape {
            named_in(meaning, &mut types);
        }
    }

    let values = (0..semantics.values.len()).map(ValueId);
    let mut is_reached: Vec<bool> = values.clone().map(|id| !semantics.is_standard(id)).collect();
    let mut pending: Vec<ValueId> = values.filter(|id| is_reached[id.0]).collect();
    let mut is_used = vec![false; semantics.files.len()];
    while let Some(id) = pending.pop() {
        is_used[semantics[id].file.0] = true;
        named_in(&semantics[id].ty, &mut types);
        let Some(body) = &semantics[id].body else { continue };
        body.expr.walk(&mut |expr| {
            named_in(&expr.ty, &mut types);
            if let ExprKind::Global(other, arguments) = &expr.kind {
                arguments.iter().for_each(|argument| named_in(argument, &mut types));
                if !std::mem::replace(&mut is_reached[other.0], true) {
                    pending.push(*other);
                }
            }
        });
    }
    types.into_iter().for_each(|id| is_used[semantics.types[id].file.0] = true);

    let used =
        || semantics.files.iter().zip(&is_used).filter(|(file, used)| file.is_standard && **used);
    OPTIONAL.iter().copied().filter(|name| used().any(|(file, _)| file.module == *name)).collect()
}

#[cfg(test)]
mod tests {
    use crate::passes::testing::checked;

    #[test]
    fn only_what_is_reached_is_needed() {
        for (text, features) in [
            ("val f (s: set<int>): bag<int> = bag::of_list (set::to_list s)", &[][..]),
            ("type float = | Exact val f (x: float): float = x", &[]),
            ("type reading = list<float>", &["float"]),
            ("val weigh: nat -> bigint", &["bigint"]),
            ("val f (n: int): int = map::size map::empty<float, int>", &["float"]),
            ("val f (n: bigint): () = bigint::to_float n; ()", &["bigint", "float"]),
            (r#"val f (a: string): int = spelling::distance a "b""#, &["spelling"]),
        ] {
            assert_eq!(super::needed(&checked(text)), features, "{text}");
        }
    }
}
