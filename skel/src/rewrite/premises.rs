//! What an explanation needs to know of a premise, read off its expression.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::semantics::{Expr, ExprKind, LocalId, Pattern, PatternKind, Semantics};
use crate::types::Type;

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

/// For each variable that is no piece of the program itself, the variables that it comes from.
///
/// In `let t = typeof env a in t == int`, the second premise mentions only `t`, but it is about `a`.
/// After `let Var x = e`, a premise about the string `x` is about `e`.
pub struct Origins<'s> {
    semantics: &'s Semantics,
    sources: FxHashMap<LocalId, Vec<LocalId>>,
    /// The variables that a call has computed, and their parts.
    computed: FxHashSet<LocalId>,
}

/// Whether the values of a type are pieces of a program.
pub fn is_piece(semantics: &Semantics, ty: &Type) -> bool {
    matches!(ty, Type::Named(id, _) if semantics.is_placed(*id))
}

impl<'s> Origins<'s> {
    pub fn new(semantics: &'s Semantics) -> Self {
        Self { semantics, sources: FxHashMap::default(), computed: FxHashSet::default() }
    }

    /// Notes that `pattern` is matched against `value`.
    pub fn bind(&mut self, pattern: &Pattern, value: &Expr) {
        let mentioned = mentioned(value);
        let origins = self.of(&mentioned);
        if computes(value) || mentioned.iter().any(|source| self.computed.contains(source)) {
            self.computed.extend(pattern.bindings());
            self.sources.extend(pattern.bindings().into_iter().map(|it| (it, origins.clone())));
        } else {
            self.take_apart(pattern, &origins);
        }
    }

    /// Notes that `pattern` takes apart a value that comes from `whole`.
    pub fn take_apart(&mut self, pattern: &Pattern, whole: &[LocalId]) {
        match (&pattern.kind, is_piece(self.semantics, &pattern.ty)) {
            (PatternKind::As(local, inner), true) => return self.take_apart(inner, &[*local]),
            (PatternKind::As(local, _) | PatternKind::Bind(local), false) => {
                self.sources.insert(*local, whole.to_vec());
            }
            _ => {}
        }
        pattern.parts().iter().for_each(|part| self.take_apart(part, whole));
    }

    /// The parameters and their parts that these variables are or come from: first those among
    /// them, then the origins of the others, and in each group the one bound last first.
    pub fn of(&self, variables: &[LocalId]) -> Vec<LocalId> {
        const MOST: usize = 8;
        let mut ordered = variables.to_vec();
        ordered.sort_by_key(|local| (self.sources.contains_key(local), std::cmp::Reverse(*local)));
        let mut origins = Vec::new();
        for local in &ordered {
            for origin in self.sources.get(local).map_or(std::slice::from_ref(local), Vec::as_slice)
            {
                origins.extend((!origins.contains(origin)).then_some(*origin));
            }
        }
        origins.truncate(MOST);
        origins
    }
}
