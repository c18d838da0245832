//! Finds how deeply a rule, and the tests in a context's frames, look into a term before they fail.
//!
//! The parts of the term are followed through a graph with a node for each variable. An edge says
//! that one value may be another, be held by it, or lie under one of its constructors. What cannot fail
//! is left out once nothing after it can, which is what keeps a rule's substitutions from counting.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_runtime::library::catalog::Mark;
use skelgen_text::graph::{components, spread_backwards};

use crate::check::derived::Stackable;
use crate::semantics::{Expr, ExprKind, Pattern, PatternKind, Semantics, TypeId, ValueId};
use crate::types::Type;

type Node = usize;
type Constructor = (TypeId, usize);

/// The term that the rule is tried on.
const WHOLE: Node = 0;
/// A part that a frame tests.
const TESTED_PART: Node = 1;
/// Any function value may be the one that is applied, so all share an argument and a result.
const ANY_ARGUMENT: Node = 2;
const ANY_RESULT: Node = 3;

/// How far above a changed part the change can make a rule or a frame apply.
pub struct Reach {
    /// The most frames that count between the two.
    pub frames: usize,
    /// For each constructor of the context after `Hole`, whether it counts. One does not if a test
    /// recurs through it, as `value` does through a pair.
    pub counts: Vec<bool>,
}

/// The reach of `rule`, whose second parameter is the term. `None` if it has no bound, or if failing
/// can have an effect. The `infallible` skeletons are taken to have a result without being read.
pub fn of(
    semantics: &Semantics,
    rule: ValueId,
    context: &Stackable,
    infallible: &[ValueId],
) -> Option<Reach> {
    let Type::Named(term, _) = context.term else { return None };
    let mut flow = Flow {
        semantics,
        holds_term: holders(semantics, term),
        may_fail: fallible(semantics, infallible),
        edges: vec![Vec::new(); ANY_RESULT + 1],
        tested: Vec::new(),
        read_whole: Vec::new(),
        has_effect: false,
        first_nodes: FxHashMap::default(),
        entered: FxHashSet::default(),
        pending: Vec::new(),
    };
    flow.call(rule, Vec::new(), vec![Vec::new(), vec![WHOLE]], Role::Last);
    for &test in &context.tests {
        flow.call(test, Vec::new(), vec![vec![TESTED_PART]], Role::Premise);
    }
    while let Some((instance, role)) = flow.pending.pop() {
        let body = &semantics[instance.id].body.as_ref()?.expr;
        match role {
            Role::Last => flow.last(&instance, body),
            Role::Premise => {
                let result = flow.premise(&instance, body);
                flow.link(&result, instance.result, None);
            }
        }
    }
    flow.reach(context)
}

/// By `TypeId`, whether a value of that type may hold a `term` other than through a type argument.
fn holders(semantics: &Semantics, term: TypeId) -> Vec<bool> {
    let mut mentions = vec![Vec::new(); semantics.types.len()];
    for (definition, found) in semantics.types.iter().zip(&mut mentions) {
        let mut pending: Vec<&Type> = definition.members().iter().map(|it| &it.ty).collect();
        while let Some(ty) = pending.pop() {
            found.extend(if let Type::Named(id, _) = ty { Some(id.0) } else { None });
            pending.extend(ty.parts());
        }
    }
    let mut holds: Vec<bool> = (0..mentions.len()).map(|id| id == term.0).collect();
    spread_backwards(&mentions, &mut holds);
    holds
}

fn is_hand_written(semantics: &Semantics, id: ValueId) -> bool {
    semantics.filters.iter().any(|filter| filter.id == id)
}

/// Whether evaluating `expr` may fail, given which of the skeletons that it calls may.
fn may_fail(semantics: &Semantics, expr: &Expr, mut callee: impl FnMut(ValueId) -> bool) -> bool {
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        let fails_here = match &expr.kind {
            ExprKind::Lambda(..) => continue,
            ExprKind::Let(pattern, ..) => pattern.has_test(),
            ExprKind::Match(_, _, is_exhaustive) => !is_exhaustive,
            ExprKind::Branch(arms, _) => arms.is_empty(),
            ExprKind::Apply(..) => semantics.direct_call(expr).is_none_or(|(id, _)| callee(id)),
            _ => false,
        };
        if fails_here {
            return true;
        }
        pending.extend(expr.parts());
    }
    false
}

/// By `ValueId`, whether a call may fail.
fn fallible(semantics: &Semantics, infallible: &[ValueId]) -> Vec<bool> {
    let mut calls = vec![Vec::new(); semantics.values.len()];
    let fails_itself = |(index, calls): (usize, &mut Vec<usize>)| {
        let id = ValueId(index);
        let note = |callee: ValueId| {
            calls.push(callee.0);
            false
        };
        match &semantics[id].body {
            _ if is_hand_written(semantics, id) => true,
            _ if infallible.binary_search(&id).is_ok() => false,
            None => semantics.filter_is(id, Mark::Fails),
            Some(body) => {
                body.parameters.iter().any(Pattern::has_test)
                    || may_fail(semantics, &body.expr, note)
            }
        }
    };
    let mut fails: Vec<bool> = calls.iter_mut().enumerate().map(fails_itself).collect();
    spread_backwards(&calls, &mut fails);
    fails
}

/// Why an expression is followed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    /// Nothing fails after it, so all that matters is whether it has a result.
    Last,
    /// Its result matters too.
    Premise,
}

/// A skeleton at type arguments of which it is known which may hold a term.
#[derive(Clone)]
struct Instance {
    id: ValueId,
    holds: Vec<bool>,
    /// The node of its first local. Those of the others follow.
    first: Node,
    result: Node,
}

struct Flow<'s> {
    semantics: &'s Semantics,
    holds_term: Vec<bool>,
    may_fail: Vec<bool>,
    edges: Vec<Vec<(Node, Option<Constructor>)>>,
    /// The values whose constructor is tested.
    tested: Vec<Node>,
    /// The values that a standard filter gets, and may read to any depth.
    read_whole: Vec<Node>,
    has_effect: bool,
    first_nodes: FxHashMap<(ValueId, Vec<bool>), Node>,
    entered: FxHashSet<(Node, Role)>,
    pending: Vec<(Instance, Role)>,
}

impl Flow<'_> {
    fn nodes(&mut self, count: usize) -> Node {
        self.edges.resize(self.edges.len() + count, Vec::new());
        self.edges.len() - count
    }

    fn link(&mut self, sources: &[Node], target: Node, under: Option<Constructor>) {
        sources.iter().for_each(|source| self.edges[*source].push((target, under)));
    }

    fn holds(&self, within: &Instance, ty: &Type) -> bool {
        ty.any(&mut |part| match part {
            Type::Parameter(index) => within.holds[*index],
            Type::Named(id, _) => self.holds_term[id.0],
            _ => false,
        })
    }

    /// Standard constructors, such as those of lists, are not counted anywhere.
    fn counted(&self, (id, index): Constructor) -> Option<Constructor> {
        (!self.semantics[self.semantics[id].file].is_standard).then_some((id, index))
    }

    fn bind(&mut self, within: &Instance, pattern: &Pattern, sources: &[Node]) {
        if sources.is_empty() || !self.holds(within, &pattern.ty) {
            return;
        }
        match (&pattern.kind, &pattern.ty) {
            (PatternKind::Constructor(index, payload), Type::Named(id, _)) => {
                let inside = self.nodes(1);
                self.tested.extend(sources);
                self.link(sources, inside, self.counted((*id, *index)));
                return self.bind(within, payload, &[inside]);
            }
            (PatternKind::Bind(local) | PatternKind::As(local, _), _) => {
                self.link(sources, within.first + local.0, None);
            }
            _ => {}
        }
        pattern.parts().iter().for_each(|part| self.bind(within, part, sources));
    }

    /// Follows a top-level value on some arguments, and gives where its result comes from.
    fn call(
        &mut self,
        id: ValueId,
        holds: Vec<bool>,
        given: Vec<Vec<Node>>,
        role: Role,
    ) -> Vec<Node> {
        let semantics = self.semantics;
        let is_short = given.len() < semantics.parameter_types(id).count();
        self.has_effect |= is_hand_written(semantics, id) || semantics.filter_is(id, Mark::Effect);
        let Some(body) = &semantics[id].body else {
            self.read_whole.extend(given.into_iter().flatten());
            self.read_whole.extend((is_short && holds.contains(&true)).then_some(ANY_ARGUMENT));
            return Vec::new();
        };
        let key = (id, holds.clone());
        let known = self.first_nodes.get(&key).copied();
        let first = known.unwrap_or_else(|| self.nodes(body.locals.len() + 1));
        self.first_nodes.insert(key, first);
        let callee = Instance { id, holds, first, result: first + body.locals.len() };
        let mut given = given.into_iter();
        for parameter in &body.parameters {
            self.bind(&callee, parameter, &given.next().unwrap_or(vec![ANY_ARGUMENT]));
        }
        let result = callee.result;
        if self.entered.insert((first, role)) {
            self.pending.push((callee, role));
        }
        if is_short {
            self.link(&[result], ANY_RESULT, None);
            return Vec::new();
        }
        given.fold(vec![result], |_, further| self.apply_unknown(&further))
    }

    fn apply_unknown(&mut self, argument: &[Node]) -> Vec<Node> {
        self.link(argument, ANY_ARGUMENT, None);
        vec![ANY_RESULT]
    }

    fn apply(&mut self, within: &Instance, function: &Expr, all: &[Expr], role: Role) -> Vec<Node> {
        if matches!(function.kind, ExprKind::Global(id, _) if self.semantics.is_refusal(id)) {
            return Vec::new();
        }
        let given: Vec<Vec<Node>> = all.iter().map(|it| self.premise(within, it)).collect();
        let ExprKind::Global(id, types) = &function.kind else {
            self.premise(within, function);
            return self.apply_unknown(&given.concat());
        };
        self.call(*id, types.iter().map(|ty| self.holds(within, ty)).collect(), given, role)
    }

    /// Follows all that `expr` does, and gives where its result comes from.
    fn premise(&mut self, within: &Instance, expr: &Expr) -> Vec<Node> {
        let sources = match &expr.kind {
            ExprKind::Local(local) => vec![within.first + local.0],
            ExprKind::Global(..) => self.apply(within, expr, &[], Role::Premise),
            ExprKind::Apply(function, all) => self.apply(within, function, all, Role::Premise),
            ExprKind::Lambda(parameter, body) => {
                self.bind(within, parameter, &[ANY_ARGUMENT]);
                let result = self.premise(within, body);
                self.link(&result, ANY_RESULT, None);
                Vec::new()
            }
            _ => {
                let results = self.open(within, expr).unwrap_or_else(|| expr.parts());
                results.into_iter().flat_map(|part| self.premise(within, part)).collect()
            }
        };
        if self.holds(within, &expr.ty) { sources } else { Vec::new() }
    }

    /// Follows what a `let` or a `match` takes apart, and gives what comes after that.
    fn open<'e>(&mut self, within: &Instance, expr: &'e Expr) -> Option<Vec<&'e Expr>> {
        let (subject, arms): (_, Vec<(&Pattern, &Expr)>) = match &expr.kind {
            ExprKind::Let(pattern, value, rest) => (value, vec![(pattern, rest)]),
            ExprKind::Match(value, arms, _) => (value, arms.iter().map(|(p, e)| (p, e)).collect()),
            _ => return None,
        };
        let sources = self.premise(within, subject);
        arms.iter().for_each(|(pattern, _)| self.bind(within, pattern, &sources));
        Some(arms.into_iter().map(|(_, rest)| rest).collect())
    }

    fn fails(&self, expr: &Expr) -> bool {
        may_fail(self.semantics, expr, |callee| self.may_fail[callee.0])
    }

    /// Follows what decides whether `expr` has a result.
    fn last(&mut self, within: &Instance, expr: &Expr) {
        if !self.fails(expr) {
            return;
        }
        let callee = self.semantics.direct_call(expr).map(|(id, _)| id);
        match &expr.kind {
            ExprKind::Let(pattern, value, rest) if !pattern.has_test() && !self.fails(rest) => {
                self.last(within, value);
            }
            ExprKind::Let(..) | ExprKind::Match(..) | ExprKind::Branch(..) => {
                let results = self.open(within, expr).unwrap_or_else(|| expr.parts());
                results.into_iter().for_each(|result| self.last(within, result));
            }
            ExprKind::Apply(function, all) if callee.is_none_or(|id| self.may_fail[id.0]) => {
                let role = if callee.is_some() { Role::Last } else { Role::Premise };
                self.apply(within, function, all, role);
            }
            _ => {
                let mut parts = expr.parts().split_off(usize::from(callee.is_some()));
                parts.truncate(
                    parts.iter().rposition(|part| self.fails(part)).map_or(0, |at| at + 1),
                );
                parts.pop().into_iter().for_each(|part| self.last(within, part));
                parts.into_iter().for_each(|part| drop(self.premise(within, part)));
            }
        }
    }

    /// Marks the nodes from which one of `targets` can be reached along `edges`.
    fn leading_to(edges: &[Vec<Node>], targets: &[Node]) -> Vec<bool> {
        let mut leads = vec![false; edges.len()];
        targets.iter().for_each(|target| leads[*target] = true);
        spread_backwards(edges, &mut leads);
        leads
    }

    fn reach(&self, context: &Stackable) -> Option<Reach> {
        let all = || {
            let numbered = self.edges.iter().enumerate();
            numbered
                .flat_map(|(from, edges)| edges.iter().map(move |&(to, under)| (from, to, under)))
        };
        let [mut forward, mut backward] = [(); 2].map(|()| vec![Vec::new(); self.edges.len()]);
        for (from, to, _) in all() {
            forward[from].push(to);
            backward[to].push(from);
        }
        let is_part = Self::leading_to(&backward, &[WHOLE, TESTED_PART]);
        if self.has_effect || self.read_whole.iter().any(|node| is_part[*node]) {
            return None;
        }
        let matters = Self::leading_to(&forward, &self.tested);
        let mut cycle_of = vec![0; forward.len()];
        for (number, members) in components(&forward).iter().enumerate() {
            members.iter().for_each(|member| cycle_of[*member] = number);
        }
        let recurs =
            |from: Node, to: Node| is_part[to] && matters[to] && cycle_of[from] == cycle_of[to];
        let uncounted: FxHashSet<Constructor> =
            all().filter_map(|(from, to, under)| under.filter(|_| recurs(from, to))).collect();
        let counts = |under: Option<Constructor>| under.is_some_and(|it| !uncounted.contains(&it));

        // No cycle that matters has a counted constructor, so the longest ways are finite.
        let mut depths = vec![None; forward.len()];
        let mut pending = vec![(WHOLE, 0), (TESTED_PART, context.depth)];
        while let Some((node, depth)) = pending.pop() {
            if matters[node] && depths[node] < Some(depth) {
                depths[node] = Some(depth);
                let below = self.edges[node].iter();
                pending.extend(below.map(|&(to, under)| (to, depth + usize::from(counts(under)))));
            }
        }
        let deepest = depths.into_iter().flatten().fold(context.depth, usize::max);
        let frame_counts = |way: &Vec<Constructor>| way.iter().any(|it| counts(self.counted(*it)));
        Some(Reach {
            // A frame that holds those of other contexts is put back whole or not at all.
            frames: deepest + usize::from(context.is_mixed),
            counts: context.frames.iter().map(frame_counts).collect(),
        })
    }
}
