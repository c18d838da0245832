//! Connects the standard library's declarations to the runtime's table of their implementations.

use skelgen_runtime::library::catalog::{Entry, FILTERS, Mark, TYPES};

use crate::semantics::{Semantics, TypeId, ValueId};

impl Semantics {
    /// The table's entry for a value, if it is a standard filter.
    pub fn standard_filter(&self, id: ValueId) -> Option<&'static Entry> {
        let (value, file) = (&self[id], &self[self[id].file]);
        if !file.is_standard || value.body.is_some() {
            return None;
        }
        FILTERS.iter().find(|entry| entry.name == value.name && entry.module == file.module)
    }

    /// Whether a value is a standard filter with this mark.
    pub fn filter_is(&self, id: ValueId, mark: Mark) -> bool {
        self.standard_filter(id).is_some_and(|entry| entry.is(mark))
    }

    /// Whether a type is an unspecified type of the standard library with this mark.
    pub fn type_is(&self, id: TypeId, mark: Mark) -> bool {
        self[self[id].file].is_standard
            && TYPES.iter().any(|entry| entry.name == self[id].name && entry.is(mark))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::semantics::Shape;
    use crate::types::Type;

    fn parameter_count(ty: &Type) -> usize {
        match ty {
            Type::Arrow(parts) => {
                let spread = if let Type::Tuple(items) = &parts[0] { items.len() } else { 1 };
                spread + parameter_count(&parts[1])
            }
            _ => 0,
        }
    }

    #[test]
    fn the_table_and_the_declarations_match() {
        let (semantics, warnings) =
            crate::check(Source::new("all", "open std require language")).unwrap();
        assert!(warnings.is_empty(), "{warnings}");
        let filters =
            (0..semantics.values.len()).map(ValueId).filter(|id| semantics[*id].body.is_none());
        for id in filters.clone() {
            let name = &semantics[id].name;
            let entry = semantics.standard_filter(id).unwrap_or_else(|| panic!("no entry: {name}"));
            assert_eq!(entry.by_reference.len(), parameter_count(&semantics[id].ty), "{name}");
        }
        assert_eq!(filters.count(), FILTERS.len());
        for ty in semantics.types.iter().filter(|ty| matches!(ty.shape, Shape::Unspecified)) {
            assert!(TYPES.iter().any(|entry| entry.name == ty.name), "no entry: {}", ty.name);
        }
    }
}
