//! What the explorer needs to know of a language's processes and its store.

use rustc_hash::FxHashSet;

use crate::semantics::{Semantics, Shape, ValueId};
use crate::types::Type;

/// What an invariant is asked about.
#[derive(Clone, Copy)]
pub enum Subject {
    Store,
    EachProcess,
    /// A list of the processes and the store, perhaps as one tuple.
    State {
        is_tupled: bool,
    },
}

impl Semantics {
    /// The skeletons in the root file's scope that can serve as invariants, where processes and
    /// the store have these types.
    pub fn invariants(&self, process: &Type, store: &Type) -> Vec<(ValueId, Subject)> {
        let standard = |name: &str, arguments: &[Type]| {
            Some(Type::Named(self.standard_type(name, name)?, arguments.into()))
        };
        let processes = standard("list", std::slice::from_ref(process));
        let Some((processes, truth)) = processes.zip(standard("bool", &[])) else {
            return Vec::new();
        };
        let state = [&processes, store];
        let subject = |id: ValueId| {
            let value = &self[id];
            let is_plain = value.body.is_some() && value.type_parameters.is_empty();
            let is_own = !self.is_standard(id) && self.value_named(&value.name) == Some(id);
            let is_filter = || self.filters.iter().any(|filter| filter.id == id);
            (is_plain && is_own && !is_filter()).then_some(())?;
            let parameters: Vec<&Type> = self.parameter_types(id).collect();
            match parameters[..] {
                _ if *parameters.iter().fold(&value.ty, |ty, _| &ty.parts()[1]) != truth => None,
                [only] if only == store => Some(Subject::Store),
                [only] if only == process => Some(Subject::EachProcess),
                [Type::Tuple(parts)] if parts.iter().eq(state) => {
                    Some(Subject::State { is_tupled: true })
                }
                _ => (parameters == state).then_some(Subject::State { is_tupled: false }),
            }
        };
        (0..self.values.len()).map(ValueId).filter_map(|id| Some((id, subject(id)?))).collect()
    }

    /// The derived skeleton `canonical` of a type that holds declared binders.
    pub fn canonical_form(&self, ty: &Type) -> Option<ValueId> {
        let wanted = Type::arrow(ty.clone(), ty.clone());
        let mut derived = (0..self.values.len()).map(ValueId).filter(|&id| self.is_standard(id));
        derived.find(|&id| self[id].name.ends_with("_canonical") && self[id].ty == wanted)
    }

    /// The [canonical form](Self::canonical_form) of each outermost type of terms in the store, and
    /// in a process unless that has one as a whole.
    pub fn term_forms(&self, process: &Type, store: &Type) -> Vec<ValueId> {
        let process = self.canonical_form(process).is_none().then_some(process);
        let state = Type::Tuple(process.into_iter().chain([store]).cloned().collect());
        let mut forms = Vec::new();
        self.walk_type(&state, |ty| {
            let is_variant =
                matches!(ty, Type::Named(id, _) if matches!(self[*id].shape, Shape::Variant(_)));
            let form = is_variant.then(|| self.canonical_form(ty)).flatten();
            forms.extend(form.filter(|form| !forms.contains(form)));
            form.is_none()
        });
        forms
    }

    /// Whether a value of `ty` may hold one of a type that passes `test`.
    pub(crate) fn holds(&self, ty: &Type, test: impl Fn(&Type) -> bool) -> bool {
        let mut found = false;
        self.walk_type(ty, |part| {
            found |= test(part);
            !found
        });
        found
    }

    /// Calls `enter` on `ty` and, wherever that returns true, on the types within: its arguments
    /// or parts, and the members of its definition.
    pub(crate) fn walk_type(&self, ty: &Type, mut enter: impl FnMut(&Type) -> bool) {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if !enter(ty) {
                continue;
            }
            if let Type::Named(id, _) = ty
                && seen.insert(*id)
            {
                pending.extend(self[*id].members().iter().map(|member| &member.ty));
            }
            pending.extend(ty.parts());
        }
    }
}
