//! Questions about the declared syntax of a semantics.

use skelgen_runtime::show::WIDEST_TUPLE;
use skelgen_text::declared::Grammar;

use crate::semantics::{DeclaredSyntax, Semantics, Shape, TypeId};
use crate::types::Type;

impl DeclaredSyntax {
    /// The templates and tokens, as plain data.
    pub fn grammar(&self) -> &Grammar {
        self.engine.grammar()
    }

    /// The sort that values of a type are read and printed as.
    pub fn sort_of(&self, ty: &Type) -> Option<usize> {
        self.sorts.iter().position(|sort| sort.is_default && sort.ty == *ty)
    }

    /// The sort with this name.
    pub fn sort_named(&self, name: &str) -> Option<usize> {
        self.grammar().sorts.iter().position(|sort| sort.name == name)
    }
}

impl Semantics {
    /// The sort in which every value of a declared type is shown.
    pub fn shown_as(&self, id: TypeId) -> Option<usize> {
        let sort = self.syntax.as_ref()?.sort_of(&Type::Named(id, [].into()));
        sort.filter(|_| !self[self[id].file].is_standard)
    }

    /// Whether each value of a type knows where it was written. A context's frames keep the places of
    /// the terms that they were split from.
    pub fn is_placed(&self, id: TypeId) -> bool {
        let is_context = self.syntax.is_some() && self.contexts.contains(&id);
        is_context || (matches!(self[id].shape, Shape::Variant(_)) && self.shown_as(id).is_some())
    }

    /// Whether templates can build the values of a type and take them apart. A constructor or a
    /// field of it may still hold something that they cannot, such as a map or a function.
    pub fn is_spellable(&self, ty: &Type) -> bool {
        const STANDARD: [&str; 6] = ["int", "string", "bool", "list", "option", "result"];
        !ty.any(&mut |part| match part {
            Type::Named(id, _) if self[self[*id].file].is_standard => {
                !STANDARD.contains(&self[*id].name.as_str())
            }
            Type::Named(id, _) => matches!(self[*id].shape, Shape::Unspecified),
            Type::Tuple(parts) => parts.len() > WIDEST_TUPLE,
            Type::Arrow(_) => true,
            Type::Parameter(_) | Type::Hole(_) => false,
        })
    }
}
