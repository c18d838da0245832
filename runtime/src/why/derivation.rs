//! The tree of rules behind a result.

use std::fmt::Debug;
use std::rc::Rc;

use super::site::{Noted, Site, call_text, indentation, shown};
use crate::{List, Ref, Span};

/// What a call has done so far.
#[derive(Clone)]
pub(super) enum Step {
    Fired(&'static Site),
    Derived(Derivation),
}

/// The rules and the derivations among `steps`, which are newest first, in the order of events.
pub(super) fn in_order(steps: &List<Step>) -> (Vec<&'static Site>, Vec<Derivation>) {
    let (mut rules, mut premises) = (Vec::new(), Vec::new());
    for step in steps.iter() {
        match step {
            Step::Fired(rule) => rules.push(*rule),
            Step::Derived(premise) => premises.push(premise.clone()),
        }
    }
    rules.reverse();
    premises.reverse();
    (rules, premises)
}

/// How a line names the rules that fired.
pub(super) fn by(rules: &[&'static Site]) -> String {
    let named = |rule: &&Site| format!("{} ({}:{})", rule.owner, rule.file, rule.owner_line);
    match rules {
        [] => String::new(),
        _ => format!("  by {}", rules.iter().map(named).collect::<Vec<_>>().join(", ")),
    }
}

/// A call of a skeleton with its result, and the calls that it made on the way to it.
#[derive(Clone)]
pub struct Derivation(Ref<Node>);

struct Node {
    skeleton: &'static Site,
    arguments: Vec<Noted>,
    /// `None` in the attempt of a call that failed.
    result: Option<Rc<dyn Debug>>,
    rules: Vec<&'static Site>,
    premises: Vec<Derivation>,
}

impl Derivation {
    pub(super) fn new(
        skeleton: &'static Site,
        arguments: Vec<Noted>,
        steps: &List<Step>,
        result: Rc<dyn Debug>,
    ) -> Self {
        let (rules, premises) = in_order(steps);
        Self(Ref::new(Node { skeleton, arguments, result: Some(result), rules, premises }))
    }

    /// A call that had no result, with the rules that had fired and what it had derived by then.
    pub(super) fn unfinished(
        skeleton: &'static Site,
        arguments: Vec<Noted>,
        (rules, premises): (Vec<&'static Site>, Vec<Self>),
    ) -> Self {
        Self(Ref::new(Node { skeleton, arguments, result: None, rules, premises }))
    }

    /// The head of the skeleton that was called.
    pub fn skeleton(&self) -> &'static Site {
        self.0.skeleton
    }

    /// The arguments. One that is a tuple is given as its parts.
    pub fn arguments(&self) -> impl Iterator<Item = &dyn Debug> {
        self.0.arguments.iter().map(|noted| &*noted.value)
    }

    /// The result, which a call in an [attempt](super::Explanation::attempt_tree) may lack.
    pub fn value(&self) -> Option<&dyn Debug> {
        self.0.result.as_deref()
    }

    /// The skeleton with its arguments, each cut short if long.
    pub fn judgment(&self) -> String {
        call_text(self.0.skeleton, &self.0.arguments)
    }

    /// The result, cut short if long.
    pub fn result(&self) -> String {
        self.value().map_or_else(|| "no result".into(), shown)
    }

    /// The rules that fired in this call itself. A site's `owner` is the rule's name.
    pub fn rules(&self) -> &[&'static Site] {
        &self.0.rules
    }

    /// The derivations of the calls that it made, in their order.
    pub fn premises(&self) -> &[Self] {
        &self.0.premises
    }

    /// The place of its first argument that is a piece of the program.
    pub fn span(&self) -> Option<Span> {
        self.0.arguments.iter().find_map(Noted::place)
    }

    /// Every call in the tree with its depth, each before its premises. With `rules_only`, a call in
    /// which no rule fired is left out, and its premises take its place.
    pub fn calls(&self, rules_only: bool) -> impl Iterator<Item = (usize, &Self)> {
        let mut pending = vec![(0, self)];
        std::iter::from_fn(move || {
            loop {
                let (depth, call) = pending.pop()?;
                let is_shown = !rules_only || !call.rules().is_empty();
                let below = depth + usize::from(is_shown);
                pending.extend(call.premises().iter().rev().map(|premise| (below, premise)));
                if is_shown {
                    return Some((depth, call));
                }
            }
        })
    }

    /// A line for each of [`calls`](Self::calls), with its premises indented below it.
    pub fn lines(&self, rules_only: bool) -> impl Iterator<Item = String> {
        self.lines_at(0, rules_only)
    }

    pub(super) fn lines_at(&self, top: usize, rules_only: bool) -> impl Iterator<Item = String> {
        self.calls(rules_only).map(move |(depth, call)| {
            let (margin, rules) = (indentation(top + depth), by(call.rules()));
            format!("{margin}{} => {}{rules}", call.judgment(), call.result())
        })
    }
}
