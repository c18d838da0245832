//! What an explanation needs to know of a premise, read off its expression.

use rustc_hash::FxHashMap;

use crate::semantics::{Expr, ExprKind, LocalId, Pattern, PatternKind};

/// Whether evaluating an expression calls something or makes a test, and so may fail.
pub fn computes(expr: &Expr) -> bool {
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        match expr.kind {
            ExprKind::Apply(..)
            | ExprKind::Let(..)
            | ExprKind::Branch(..)
            | ExprKind::Match(..) => {
                return true;
            }
            _ => pending.extend(expr.parts()),
        }
    }
    false
}

/// How many constructors and literals a pattern tests.
pub fn tests(pattern: &Pattern) -> u32 {
    let inner = pattern.parts().iter().map(tests);
    match pattern.kind {
        PatternKind::Or(_) => inner.min().unwrap_or(0),
        PatternKind::Constructor(..) | PatternKind::Literal(_) => 1 + inner.sum::<u32>(),
        _ => inner.sum(),
    }
}

/// The variables that an expression mentions, in their order, leaving out what it evaluates in a
/// later premise or passes on as a function.
pub fn mentioned(expr: &Expr) -> Vec<LocalId> {
    const MOST_VISITED: usize = 200;
    let (mut found, mut pending) = (Vec::new(), vec![expr]);
    for _ in 0..MOST_VISITED {
        let Some(expr) = pending.pop() else { break };
        match &expr.kind {
            ExprKind::Local(local) if !found.contains(local) => found.push(*local),
            ExprKind::Apply(_, parts)
                if parts.iter().any(|it| matches!(it.kind, ExprKind::Lambda(..))) => {}
            ExprKind::Let(_, first, _) | ExprKind::Match(first, ..) => pending.push(first),
            ExprKind::Branch(arms, _) => pending.extend(arms.first()),
            _ => pending.extend(expr.parts().into_iter().rev()),
        }
    }
    found
}

/// For each variable that a call has computed, the variables that it was computed from.
///
/// In `let t = typeof env a in t == int`, the second premise mentions only `t`, but it is about `a`.
#[derive(Default)]
pub struct Origins(FxHashMap<LocalId, Vec<LocalId>>);

impl Origins {
    /// Notes that `pattern` is matched against `value`.
    pub fn bind(&mut self, pattern: &Pattern, value: &Expr) {
        let sources = mentioned(value);
        if computes(value) || sources.iter().any(|source| self.0.contains_key(source)) {
            let origins = self.of(&sources);
            self.0.extend(pattern.bindings().into_iter().map(|local| (local, origins.clone())));
        }
    }

    /// The parameters and their parts that these variables are or come from: first those among
    /// them, then the origins of the others, and in each group the one bound last first.
    pub fn of(&self, variables: &[LocalId]) -> Vec<LocalId> {
        const MOST: usize = 8;
        let mut ordered = variables.to_vec();
        ordered.sort_by_key(|local| (self.0.contains_key(local), std::cmp::Reverse(*local)));
        let mut origins = Vec::new();
        for local in &ordered {
            for origin in self.0.get(local).map_or(std::slice::from_ref(local), Vec::as_slice) {
                origins.extend((!origins.contains(origin)).then_some(*origin));
            }
        }
        origins.truncate(MOST);
        origins
    }
}
