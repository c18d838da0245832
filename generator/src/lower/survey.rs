//! Facts about each top-level value that decide what is inlined and what is shared.

use rustc_hash::FxHashMap;
use skelgen_runtime::library::catalog::Mark;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Expr, ExprKind, ValueDefinition, ValueId};
use skelgen_skel::types::Type;
use skelgen_text::graph;

use crate::layout::named_in;

pub struct Survey {
    /// How many expressions the body has.
    pub size: Vec<usize>,
    /// How often the value is named.
    references: Vec<usize>,
    /// The one value that names it from within its own recursion, if there is just one and it does so once.
    recursive_user: Vec<Option<usize>>,
    pub is_recursive: Vec<bool>,
    /// Whether a call may reach a hand-written filter, the scheduler or a function value that it
    /// is passed, so that it must be made as often as the rules say.
    pub has_effects: Vec<bool>,
    /// Whether the body names a value that has a body too.
    pub calls_skeleton: Vec<bool>,
    /// How often each local of the body is used.
    pub local_uses: Vec<Vec<usize>>,
}

pub fn size(expr: &Expr) -> usize {
    let mut size = 0;
    expr.walk(&mut |_| size += 1);
    size
}

fn calls_function_value(semantics: &Semantics, expr: &Expr) -> bool {
    let ExprKind::Apply(function, arguments) = &expr.kind else { return false };
    let ExprKind::Global(id, _) = function.kind else { return true };
    match &semantics[id] {
        ValueDefinition { body: Some(body), .. } => arguments.len() > body.parameters.len(),
        // A filter's result can be a function only through a type parameter.
        ValueDefinition { ty, .. } => (0..arguments.len())
            .try_fold(ty, |ty, _| ty.parts().get(1).filter(|_| matches!(ty, Type::Arrow(_))))
            .is_none(),
    }
}

/// By `TypeId`, whether the definition has a function type in it, directly or through others.
fn types_that_hold_functions(semantics: &Semantics) -> Vec<bool> {
    let mut holds = vec![false; semantics.types.len()];
    let mut edges = vec![Vec::new(); holds.len()];
    for (id, definition) in semantics.types.iter().enumerate() {
        for member in definition.members() {
            holds[id] |= member.ty.any(&mut |part| matches!(part, Type::Arrow(_)));
            named_in(&member.ty, &mut edges[id]);
        }
    }
    graph::spread_backwards(&edges, &mut holds);
    holds
}

impl Survey {
    pub fn of(semantics: &Semantics) -> Self {
        let count = semantics.values.len();
        let mut survey = Self {
            size: vec![0; count],
            references: vec![0; count],
            recursive_user: vec![None; count],
            is_recursive: vec![false; count],
            has_effects: vec![false; count],
            calls_skeleton: vec![false; count],
            local_uses: vec![Vec::new(); count],
        };
        let mut edges = vec![Vec::new(); count];
        let mut calls_values = vec![false; count];
        for (id, value) in semantics.values.iter().enumerate() {
            let Some(body) = &value.body else {
                // A field that a step has reported once need not be reported again.
                survey.has_effects[id] = semantics
                    .standard_filter(ValueId(id))
                    .is_none_or(|entry| entry.is(Mark::Effect) && entry.name != "use_fields");
                continue;
            };
            survey.local_uses[id] = vec![0; body.locals.len()];
            body.expr.walk(&mut |expr| {
                // Coverage must not change what is inlined.
                let is_mark =
                    matches!(expr.kind, ExprKind::Fire(rule, _) if semantics[rule].mark.is_some());
                survey.size[id] += usize::from(!is_mark);
                calls_values[id] |= calls_function_value(semantics, expr);
                match expr.kind {
                    ExprKind::Local(local) => survey.local_uses[id][local.0] += 1,
                    ExprKind::Global(other, _) => {
                        survey.references[other.0] += 1;
                        survey.calls_skeleton[id] |= semantics[other].body.is_some();
                        edges[id].push(other.0);
                    }
                    _ => {}
                }
            });
        }
        graph::spread_backwards(&edges, &mut survey.has_effects);
        graph::spread_backwards(&edges, &mut calls_values);
        // A skeleton that is passed no function makes all those that it calls, and their bodies
        // are counted above.
        let holds_function = types_that_hold_functions(semantics);
        let mut is_function = |ty: &Type| match ty {
            Type::Named(id, _) => holds_function[id.0],
            _ => matches!(ty, Type::Arrow(_)),
        };
        for (id, value) in semantics.values.iter().enumerate().filter(|(id, _)| calls_values[*id]) {
            let mut parameters = value.body.iter().flat_map(|body| &body.parameters);
            survey.has_effects[id] |= parameters.any(|pattern| pattern.ty.any(&mut is_function));
        }
        for component in
            graph::components(&edges).iter().filter(|component| graph::is_cyclic(component, &edges))
        {
            let mut users: FxHashMap<usize, Vec<usize>> =
                component.iter().map(|&id| (id, Vec::new())).collect();
            for &user in component {
                for used in &edges[user] {
                    users.entry(*used).and_modify(|users| users.push(user));
                }
            }
            for (id, users) in users {
                survey.is_recursive[id] = true;
                survey.recursive_user[id] = <[_; 1]>::try_from(users).ok().map(|[only]| only);
            }
        }
        survey
    }

    /// Whether `user` alone names `value`, apart from tests and other values outside their common
    /// recursion. Those cannot make the time of overlapping rules exponential.
    pub fn is_only_use(&self, user: ValueId, value: ValueId) -> bool {
        self.references[value.0] == 1 || self.recursive_user[value.0] == Some(user.0)
    }
}
