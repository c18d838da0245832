//! Facts about each top-level value that decide what is inlined and what is shared.

use skelgen_runtime::library::catalog::Mark;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::{Expr, ExprKind, ValueDefinition, ValueId};
use skelgen_text::graph;

pub struct Survey {
    /// How many expressions the body has.
    pub size: Vec<usize>,
    /// How often the value is named.
    pub references: Vec<usize>,
    pub is_recursive: Vec<bool>,
    /// Whether a call may reach a hand-written filter or the scheduler, so that it must be made
    /// as often as the rules say.
    pub has_effects: Vec<bool>,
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
            .try_fold(ty, |ty, _| {
                ty.parts().get(1).filter(|_| matches!(ty, skelgen_skel::types::Type::Arrow(_)))
            })
            .is_none(),
    }
}

impl Survey {
    pub fn of(semantics: &Semantics) -> Self {
        let count = semantics.values.len();
        let mut survey = Self {
            size: vec![0; count],
            references: vec![0; count],
            is_recursive: vec![false; count],
            has_effects: vec![false; count],
            local_uses: vec![Vec::new(); count],
        };
        let mut edges = vec![Vec::new(); count];
        for (id, value) in semantics.values.iter().enumerate() {
            let Some(body) = &value.body else {
                survey.has_effects[id] = semantics
                    .standard_filter(ValueId(id))
                    .is_none_or(|entry| entry.is(Mark::Effect));
                continue;
            };
            survey.local_uses[id] = vec![0; body.locals.len()];
            body.expr.walk(&mut |expr| {
                survey.size[id] += 1;
                survey.has_effects[id] |= calls_function_value(semantics, expr);
                match expr.kind {
                    ExprKind::Local(local) => survey.local_uses[id][local.0] += 1,
                    ExprKind::Global(other, _) => {
                        survey.references[other.0] += 1;
                        edges[id].push(other.0);
                    }
                    _ => {}
                }
            });
        }
        graph::spread_backwards(&edges, &mut survey.has_effects);
        for component in
            graph::components(&edges).iter().filter(|component| graph::is_cyclic(component, &edges))
        {
            component.iter().for_each(|&id| survey.is_recursive[id] = true);
        }
        survey
    }
}
