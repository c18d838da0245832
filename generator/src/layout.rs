//! How Skel types are laid out in Rust.
//!
//! A constructor on a recursive cycle keeps its whole payload behind one `Ref`. A value of a
//! recursive type is thus two words, constructors without payload never allocate, and a node
//! is one allocation. Everything else is inline.

use skelgen_runtime::library::catalog::Mark;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Shape, TypeId};
use skelgen_skel::types::Type;
use skelgen_text::graph;

#[derive(Clone, Default)]
struct Facts {
    /// For each parameter, whether a value can hold one. Rust refuses the others.
    used: Vec<bool>,
    /// For each parameter, whether a value holds one outside any `Ref`.
    inline: Vec<bool>,
    boxed: Vec<bool>,
    needs_filters: bool,
    is_copy: bool,
    holds_collection: bool,
}

pub struct Layout<'s> {
    semantics: &'s Semantics,
    facts: Vec<Facts>,
    /// By type, whether it or any type that it is made of holds a collection.
    reaches_collection: Vec<bool>,
    /// The types that each one's members name.
    pub mentions: Vec<Vec<usize>>,
}

/// The fields of a constructor or the parameters of a function that stand for one declared type.
pub fn flattened(declared: &Type) -> &[Type] {
    match declared {
        Type::Tuple(parts) => parts,
        _ => std::slice::from_ref(declared),
    }
}

pub fn named_in(ty: &Type, found: &mut Vec<usize>) {
    if let Type::Named(id, _) = ty {
        found.push(id.0);
    }
    ty.parts().iter().for_each(|part| named_in(part, found));
}

impl<'s> Layout<'s> {
    pub fn of(semantics: &'s Semantics) -> Self {
        let mut layout = Self {
            semantics,
            facts: Vec::new(),
            reaches_collection: Vec::new(),
            mentions: Vec::new(),
        };
        for (id, definition) in semantics.types.iter().enumerate() {
            let mut found = Vec::new();
            layout.contents(TypeId(id)).for_each(|ty| named_in(ty, &mut found));
            found.sort_unstable();
            found.dedup();
            layout.mentions.push(found);
            let opaque = matches!(definition.shape, Shape::Unspecified);
            let is_standard = semantics[definition.file].is_standard;
            layout.facts.push(Facts {
                used: vec![opaque; definition.parameters.len()],
                inline: vec![opaque; definition.parameters.len()],
                boxed: Vec::new(),
                needs_filters: opaque && !is_standard,
                is_copy: semantics.type_is(TypeId(id), Mark::Copy),
                holds_collection: opaque && (!is_standard || !definition.parameters.is_empty()),
            });
        }
        layout.reaches_collection = layout.facts.iter().map(|it| it.holds_collection).collect();
        graph::spread_backwards(&layout.mentions, &mut layout.reaches_collection);
        let components = graph::components(&layout.mentions);
        let component_of = graph::membership(&components);
        for component in &components {
            layout.settle(component, &component_of);
        }
        layout
    }

    fn contents(&self, id: TypeId) -> impl Iterator<Item = &'s Type> + use<'s> {
        let definition = &self.semantics[id];
        let aliased = if let Shape::Alias(ty) = &definition.shape { Some(ty) } else { None };
        definition.members().iter().map(|member| &member.ty).chain(aliased)
    }

    /// Whether `test` holds of `ty` or of a part that `through` says its values hold.
    fn holds(
        &self,
        ty: &Type,
        through: fn(&Facts) -> &[bool],
        arrows: bool,
        test: &impl Fn(&Type) -> bool,
    ) -> bool {
        let counts = |index: usize| match ty {
            Type::Named(id, _) => through(&self.facts[id.0])[index],
            Type::Arrow(_) => arrows,
            _ => true,
        };
        test(ty)
            || ty
                .parts()
                .iter()
                .enumerate()
                .any(|(index, part)| counts(index) && self.holds(part, through, arrows, test))
    }

    /// Whether `test` holds of some part of the Rust type.
    pub fn shows(&self, ty: &Type, test: &impl Fn(&Type) -> bool) -> bool {
        self.holds(ty, |facts| &facts.used, true, test)
    }

    fn holds_inline(&self, ty: &Type, test: &impl Fn(&Type) -> bool) -> bool {
        self.holds(ty, |facts| &facts.inline, false, test)
    }

    /// Works out the facts of mutually recursive types, given those of all that they mention.
    fn settle(&mut self, component: &[usize], component_of: &[usize]) {
        let is_peer = |ty: &Type| matches!(ty, Type::Named(id, _) if component_of[id.0] == component_of[component[0]]);
        for &id in component {
            let is_variant = matches!(self.semantics.types[id].shape, Shape::Variant(_));
            self.facts[id].boxed = self
                .contents(TypeId(id))
                .map(|ty| is_variant && self.holds_inline(ty, &is_peer))
                .collect();
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &id in component {
                let contents = || self.contents(TypeId(id));
                let unboxed = || {
                    contents()
                        .zip(&self.facts[id].boxed)
                        .filter(|(_, boxed)| !**boxed)
                        .map(|(ty, _)| ty)
                };
                let mut facts = self.facts[id].clone();
                for index in 0..facts.used.len() {
                    let is_it = |ty: &Type| *ty == Type::Parameter(index);
                    facts.used[index] |= contents().any(|ty| self.shows(ty, &is_it));
                    facts.inline[index] |= unboxed().any(|ty| self.holds_inline(ty, &is_it));
                }
                facts.needs_filters |= contents().any(|ty| self.needs_filters(ty));
                facts.holds_collection |= unboxed().any(|ty| self.holds_collection(ty));
                let before = std::mem::replace(&mut self.facts[id], facts);
                let now = &self.facts[id];
                changed |=
                    (&before.used, &before.inline, before.needs_filters, before.holds_collection)
                        != (&now.used, &now.inline, now.needs_filters, now.holds_collection);
            }
        }
        self.box_record_cycles(component);
        if let [id] = *component
            && !matches!(self.semantics.types[id].shape, Shape::Unspecified)
        {
            // As `derive` has it: a generic type is `Copy` where its arguments are.
            let words = vec![Type::unit(); self.facts[id].used.len()];
            self.facts[id].is_copy =
                self.contents(TypeId(id)).all(|ty| self.is_copy(&ty.substitute(&words)));
        }
    }

    /// The records of a component that contain themselves with no constructor in between, as
    /// through a map, keep the fields that do so behind a `Ref`.
    fn box_record_cycles(&mut self, component: &[usize]) {
        let is_record = |id: &usize| matches!(self.semantics.types[*id].shape, Shape::Record(_));
        let records: Vec<usize> = component.iter().copied().filter(is_record).collect();
        let held = |ty: &Type| -> Vec<usize> {
            let mut found = Vec::new();
            named_in(ty, &mut found);
            found.retain(|&other| {
                self.holds_inline(ty, &|part| matches!(part, Type::Named(id, _) if id.0 == other))
            });
            found.iter().filter_map(|other| records.binary_search(other).ok()).collect()
        };
        let by_field: Vec<Vec<Vec<usize>>> =
            records.iter().map(|&id| self.contents(TypeId(id)).map(held).collect()).collect();
        let cycle_of = graph::membership(&graph::components(
            &by_field.iter().map(|fields| fields.concat()).collect::<Vec<_>>(),
        ));
        for (index, fields) in by_field.iter().enumerate() {
            let recurs =
                |held: &Vec<usize>| held.iter().any(|&other| cycle_of[other] == cycle_of[index]);
            self.facts[records[index]].boxed = fields.iter().map(recurs).collect();
        }
    }

    pub fn is_boxed(&self, id: TypeId, member: usize) -> bool {
        self.facts[id.0].boxed[member]
    }

    /// Which of its parameters the Rust type keeps.
    pub fn used_parameters(&self, id: TypeId) -> &[bool] {
        &self.facts[id.0].used
    }

    /// Whether the Rust type has the filters as a type parameter, for its unspecified types.
    pub fn takes_filters(&self, id: TypeId) -> bool {
        self.facts[id.0].needs_filters
    }

    pub fn needs_filters(&self, ty: &Type) -> bool {
        self.shows(ty, &|part| matches!(part, Type::Named(id, _) if self.takes_filters(*id)))
    }

    pub fn derives_copy(&self, id: TypeId) -> bool {
        self.facts[id.0].is_copy
    }

    pub fn is_copy(&self, ty: &Type) -> bool {
        !self.shows(ty, &|part| match part {
            Type::Named(id, _) => !self.derives_copy(*id),
            Type::Tuple(_) => false,
            _ => true,
        })
    }

    /// Whether a value may hold a collection at any depth. A type parameter may stand for one.
    pub fn reaches_collection(&self, ty: &Type) -> bool {
        ty.any(&mut |part| match part {
            Type::Named(id, _) => self.reaches_collection[id.0],
            _ => matches!(part, Type::Parameter(_)),
        })
    }

    /// Whether a value directly holds something that is cheaper to update when not shared.
    pub fn holds_collection(&self, ty: &Type) -> bool {
        self.holds_inline(
            ty,
            &|part| matches!(part, Type::Named(id, _) if self.facts[id.0].holds_collection),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::passes::testing::checked;

    /// For each member of the type `t`, whether it lies behind a `Ref`.
    fn boxed(text: &str) -> Vec<bool> {
        let semantics = checked(text);
        let id = semantics.types.iter().position(|ty| ty.name == "t").unwrap();
        Layout::of(&semantics).facts[id].boxed.clone()
    }

    #[test]
    fn only_constructors_on_a_cycle_are_boxed() {
        assert_eq!(boxed("type t = | A nat | B (t, t) | C list<t>"), [false, true, false]);
    }

    #[test]
    fn a_record_that_holds_itself_boxes_that_field() {
        assert_eq!(boxed("type t = (size: int, children: map<int, t>)"), [false, true]);
    }
}
