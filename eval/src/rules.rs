//! A semantics as it is rewritten for one way of running, with what compiling needs to know of it.

use std::cell::{OnceCell, RefCell};

use rustc_hash::FxHashMap;
use skelgen_runtime::stack;
use skelgen_runtime::why::Site;
use skelgen_skel::rewrite::{self, Closure, Opening};
use skelgen_skel::semantics::{Choice, Expr, ExprKind, Literal, LocalId, TypeId, ValueId};
use skelgen_skel::{PASS_STACK, Semantics};
use skelgen_text::graph;

use crate::tag::Tag;
use crate::value::Value;

/// A way of running. Each has its own code, so that a plain run pays for none of the others.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    /// Whether all results are wanted.
    pub is_exhaustive: bool,
    /// Whether rules report themselves and `process::tracing` is true.
    pub is_traced: bool,
    /// Whether the rules report to the recorder.
    pub is_recorded: bool,
}

/// A semantics whose functions have been identified, from which each mode's rules are made.
pub struct Original {
    pub semantics: Semantics,
    /// For each number of a function, a value in whose body it stands.
    pub homes: Vec<Option<ValueId>>,
    /// The skeleton that stands for a term given from outside.
    pub goal: Option<ValueId>,
    /// Whether the constructors that the goal builds get their places in its text.
    pub places_goal: bool,
    /// By `TypeId`, the tag of a record or of the first constructor.
    pub tags: Vec<Tag>,
}

impl Original {
    pub fn new(mut semantics: Semantics, goal: Option<ValueId>, places_goal: bool) -> Self {
        rewrite::specialise_contexts(&mut semantics);
        let homes = rewrite::identify_functions(&mut semantics);
        let types = (0..semantics.types.len()).map(TypeId);
        let tags = types.map(|id| Tag::first_of(&semantics, id)).collect();
        Self { semantics, homes, goal, places_goal, tags }
    }
}

pub struct Rules {
    pub semantics: Semantics,
    pub mode: Mode,
    /// The places that the rules report. Empty unless they are recorded.
    pub sites: &'static [Site],
    /// By `ValueId`, the value of a constant, or the unspecified one that it needs.
    pub constants: Vec<OnceCell<Result<Value, ValueId>>>,
    /// By `ValueId`, how many expressions the body has; `None` if it must not be inlined.
    pub sizes: Vec<Option<usize>>,
    /// By `ValueId`, whether a call may leave a choice.
    leaves_choices: Vec<bool>,
    /// Equal literals share their value, and so compare in constant time.
    literals: RefCell<FxHashMap<Literal, Value>>,
}

/// The recorder's results name their sites, and may outlive any evaluator.
fn kept_for_ever(site: Site<String>) -> Site {
    let Site { role, text, owner, is_in_rule, is_labelled, file, line, owner_line, number } = site;
    let [text, owner, file] = [text, owner, file].map(|text| &*text.leak());
    Site { role, text, owner, is_in_rule, is_labelled, file, line, owner_line, number }
}

/// For each arm, the constructor that it needs in the variable which most arms test first.
pub fn heads(semantics: &Semantics, arms: &[Expr]) -> (Option<LocalId>, Vec<Option<usize>>) {
    let tests: Vec<Vec<Opening>> = arms.iter().map(|it| rewrite::openings(semantics, it)).collect();
    let mut counts: FxHashMap<LocalId, usize> = FxHashMap::default();
    tests.iter().flatten().for_each(|test| *counts.entry(test.0).or_default() += 1);
    let subject = counts.into_iter().max_by_key(|&(local, count)| (count, local)).map(|it| it.0);
    let head = |tests: &Vec<Opening>| tests.iter().find(|it| Some(it.0) == subject).map(|it| it.1);
    (subject, tests.iter().map(head).collect())
}

impl Rules {
    pub fn new(original: &Original, mode: Mode) -> Self {
        let mut semantics = stack::with_room(PASS_STACK, || original.semantics.clone());
        let sites = mode.is_recorded.then(|| rewrite::record(&mut semantics, original.goal));
        if !mode.is_recorded {
            rewrite::report_fields(&mut semantics);
        }
        rewrite::share_premises(&mut semantics, !mode.is_exhaustive);
        let count = semantics.values.len();
        let mut rules = Self {
            semantics,
            mode,
            sites: Vec::from_iter(sites.into_iter().flatten().map(kept_for_ever)).leak(),
            constants: vec![OnceCell::new(); count],
            sizes: vec![Some(0); count],
            leaves_choices: vec![false; count],
            literals: RefCell::default(),
        };
        let (mut calls, mut leaves_choices) = (vec![Vec::new(); count], vec![false; count]);
        for (id, value) in rules.semantics.values.iter().enumerate() {
            let Some(body) = &value.body else { continue };
            if rules.is_committed(ValueId(id)) {
                rules.sizes[id] = None;
                continue;
            }
            let mut size = 0;
            body.expr.walk(&mut |expr| {
                size += 1;
                if let ExprKind::Global(callee, _) = expr.kind {
                    calls[id].push(callee.0);
                }
            });
            rules.sizes[id] = Some(size);
            leaves_choices[id] = !rules.is_deterministic(&body.expr);
        }
        for group in graph::components(&calls).iter().filter(|it| graph::is_cyclic(it, &calls)) {
            group.iter().for_each(|&id| rules.sizes[id] = None);
        }
        graph::spread_backwards(&calls, &mut leaves_choices);
        Self { leaves_choices, ..rules }
    }

    /// Whether a value runs under the first interpretation although all results are wanted. The
    /// default body of a filter does, as a filter written in Rust would.
    pub fn is_committed(&self, id: ValueId) -> bool {
        self.mode.is_exhaustive
            && self.semantics.filters.iter().any(|filter| filter.default == Some(id))
            && self.semantics.parameter_types(id).next().is_some()
    }

    pub fn literal(&self, literal: &Literal) -> Value {
        self.literals.borrow_mut().entry(literal.clone()).or_insert_with(|| literal.into()).clone()
    }

    /// Whether an expression is sure to leave no choice behind.
    pub fn is_deterministic(&self, expr: &Expr) -> bool {
        let mut pending = Vec::from_iter(self.mode.is_exhaustive.then_some(expr));
        while let Some(expr) = pending.pop() {
            let leaves_choice = match &expr.kind {
                _ if Closure::of(&self.semantics, expr).is_some() => continue,
                ExprKind::Apply(..) => {
                    self.semantics.direct_call(expr).is_none_or(|(id, _)| self.leaves_choices[id.0])
                }
                ExprKind::Branch(arms, choice) => !self.commits(*choice) && self.overlap(arms),
                _ => false,
            };
            if leaves_choice {
                return false;
            }
            pending.extend(expr.parts());
        }
        true
    }

    /// Whether a `branch` whose arms are deterministic is done with its first result. The tracer
    /// needs a choice even then, to forget the rules of an arm that has failed.
    pub fn commits(&self, choice: Choice) -> bool {
        !self.mode.is_exhaustive || (choice != Choice::Every && !self.mode.is_traced)
    }

    /// Whether some value passes the opening tests of two arms.
    fn overlap(&self, arms: &[Expr]) -> bool {
        let (_, mut heads) = heads(&self.semantics, arms);
        heads.sort_unstable();
        heads.windows(2).any(|pair| pair[0].is_none() || pair[0] == pair[1])
    }
}
