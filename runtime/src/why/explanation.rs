//! Words why a call had no result.

use std::collections::HashSet;
use std::fmt;

use super::attempt::{Attempt, Failed};
use super::blame::blame;
use super::derivation::{Derivation, by, in_order};
use super::site::{Role, Site, indentation, shown};
use crate::{Ref, Span};

/// A long path shows this many of its innermost calls, and this many of its outermost.
const INNERMOST: usize = 7;
const OUTERMOST: usize = 3;

/// Why a call had no result: the attempt that got furthest, and the premise at which it ended.
///
/// `Display` gives the [`headline`](Self::headline), with the [`notes`](Self::notes) below it.
#[derive(Clone)]
pub struct Explanation {
    /// From the outermost call to the innermost.
    path: Vec<Ref<Failed>>,
    blamed: usize,
    span: Option<Span>,
}

/// What went wrong in an attempt, without its values.
fn fault(attempt: &Attempt) -> String {
    let Some(premise) = attempt.premise else { return "there is no result".into() };
    let (text, owner, position) = (premise.text, premise.owner_phrase(), premise.position());
    match premise.role {
        Role::Test | Role::Premise => format!("the premise `{text}` of {owner} ({position}) fails"),
        _ => format!("`{text}` has no result in {owner} ({position})"),
    }
}

/// What went wrong in a call.
fn sentence(call: &Failed) -> String {
    let Some(skeleton) = call.skeleton.filter(|_| call.has_no_rule) else {
        return fault(call.furthest());
    };
    let values: Vec<String> = call.arguments.iter().map(|noted| shown(&noted.value)).collect();
    let subject = match &values[..] {
        [] => String::new(),
        [only] if only.starts_with('`') => format!(" to {only}"),
        [only] => format!(" to `{only}`"),
        _ => format!(" to `({})`", values.join(", ")),
    };
    let lone_match = call.furthest().premise.filter(|_| call.attempts.len() == 1);
    let position = lone_match.unwrap_or(skeleton).position();
    format!("no rule of `{}` ({position}) applies{subject}", skeleton.text)
}

/// The rules that had fired in a call, and the derivations that it had made.
fn derived_so_far(call: &Failed) -> (Vec<&'static Site>, Vec<Derivation>) {
    if call.has_no_rule { Default::default() } else { in_order(&call.furthest().steps) }
}

fn bindings(attempt: &Attempt) -> impl Iterator<Item = String> {
    attempt.variables().into_iter().map(|(name, value)| format!("{name} = {value}"))
}

impl Explanation {
    pub(super) fn new(outermost: Ref<Failed>) -> Self {
        let path: Vec<Ref<Failed>> = Failed::path(&outermost).cloned().collect();
        let (blamed, span) = blame(&path);
        Self { path, blamed, span }
    }

    /// The attempt that is reported, unless no rule got past its first tests.
    fn attempt(&self) -> Option<&Attempt> {
        let call = &self.path[self.blamed];
        (!call.has_no_rule).then(|| call.furthest())
    }

    /// The premise's own words, if it has some.
    pub fn message(&self) -> Option<&str> {
        self.attempt()?.message.as_deref()
    }

    /// The premise that failed, with its text and line. `None` if no rule applied at all.
    pub fn premise(&self) -> Option<&'static Site> {
        self.attempt()?.premise
    }

    /// The name of the skeleton whose call is reported.
    pub fn skeleton(&self) -> Option<&'static str> {
        self.path[self.blamed].skeleton.map(|skeleton| skeleton.text)
    }

    /// The name of the rule that the premise is part of.
    pub fn rule(&self) -> Option<&'static str> {
        self.premise().filter(|premise| premise.is_in_rule).map(|premise| premise.owner)
    }

    /// The premise's variables and the calls in it that had a result, each with its value.
    pub fn variables(&self) -> Vec<(&'static str, String)> {
        self.attempt().map(Attempt::variables).unwrap_or_default()
    }

    /// The smallest piece of the program that the premise is about.
    pub fn span(&self) -> Option<Span> {
        self.span
    }

    /// The calls from the outermost down to that of the premise, with their arguments.
    pub fn path(&self) -> impl DoubleEndedIterator<Item = String> {
        self.path[..=self.blamed].iter().filter_map(|call| call.judgment())
    }

    /// One sentence: the premise's own words, or else the rule and the premise.
    pub fn headline(&self) -> String {
        self.message().map_or_else(|| sentence(&self.path[self.blamed]), String::from)
    }

    /// The lines below the headline: the premise, its values, and the path to it, innermost first
    /// and cut to what fits a screen.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::from_iter(self.message().map(|_| sentence(&self.path[self.blamed])));
        notes.extend(self.attempt().into_iter().flat_map(bindings).map(|it| format!("where {it}")));
        if let [_, .., innermost] = &self.path[self.blamed..] {
            notes.push(format!("because {}", sentence(innermost)));
        }
        let is_new = |call: &&Ref<Failed>| call.skeleton.is_some() && !call.has_no_rule;
        let calls: Vec<_> = self.path[..=self.blamed].iter().rev().filter(is_new).collect();
        // The calls outside a loop's last turn are those of its first turns, and say little.
        let inner = calls.iter().take(INNERMOST).position(|call| call.skipped > 0);
        let inner = inner.map_or(INNERMOST, |index| index + 1);
        let is_cut = |index: usize| index >= inner && index + OUTERMOST < calls.len();
        let mut omitted = 0;
        for (index, call) in calls.iter().enumerate() {
            if is_cut(index) {
                omitted += 1;
            } else {
                notes.extend((omitted > 0).then(|| format!("in {omitted} more calls")));
                omitted = 0;
                let rule = call.furthest().premise.map(|premise| match premise.is_in_rule {
                    true => format!("  by {} ({})", premise.owner, premise.position()),
                    false => format!("  ({})", premise.position()),
                });
                let judgment = call.judgment().unwrap_or_default();
                notes.push(format!("in {judgment}{}", rule.unwrap_or_default()));
            }
            omitted += call.skipped;
        }
        notes
    }

    /// The furthest attempt as a derivation: each call that fails, with what it had derived by then.
    /// The calls that had a result are there only if derivations were recorded.
    pub fn derivation(&self, rules_only: bool) -> Vec<String> {
        let (mut lines, mut depth) = (Vec::new(), 0);
        for call in &self.path {
            let (rules, premises) = derived_so_far(call);
            if let Some(judgment) = call.judgment() {
                lines.push(format!("{}{judgment} fails{}", indentation(depth), by(&rules)));
                depth += 1;
            }
            lines.extend(premises.iter().flat_map(|premise| premise.lines_at(depth, rules_only)));
        }
        lines
    }

    /// What [`derivation`](Self::derivation) lists, as trees. A call that fails has no value, and is
    /// the last premise of its caller.
    pub fn attempt_tree(&self) -> Vec<Derivation> {
        self.path.iter().rfold(Vec::new(), |inner, call| {
            let (rules, mut premises) = derived_so_far(call);
            premises.extend(inner);
            let Some(skeleton) = call.skeleton else { return premises };
            vec![Derivation::unfinished(skeleton, call.arguments.clone(), (rules, premises))]
        })
    }

    /// Every rule that was tried and why it failed, as a tree. Below an attempt that did not get
    /// furthest, it goes on only if [every rule](super::Recording::with_every_rule) was recorded.
    pub fn every_rule(&self) -> Vec<String> {
        enum Item<'a> {
            Call(&'a Failed),
            Attempt(&'a Attempt),
        }
        let (mut lines, mut listed) = (Vec::new(), HashSet::new());
        let mut pending = vec![(0, Item::Call(&self.path[0]))];
        while let Some((depth, item)) = pending.pop() {
            let margin = indentation(depth);
            match item {
                Item::Call(call) => {
                    let is_new = listed.insert(std::ptr::from_ref(call));
                    let ending = if is_new { "" } else { ", as above" };
                    lines.extend(call.judgment().map(|it| format!("{margin}{it} fails{ending}")));
                    let below = depth + usize::from(call.skeleton.is_some());
                    let attempts = call.attempts.iter().rev().filter(|_| is_new);
                    pending.extend(attempts.map(|attempt| match (call.skeleton, &attempt.cause) {
                        // The caller's own line would only repeat the call.
                        (None, Some(cause)) => (below, Item::Call(cause)),
                        _ => (below, Item::Attempt(attempt)),
                    }));
                }
                Item::Attempt(attempt) => {
                    let mut line = margin + &fault(attempt);
                    if let Some(message) = &attempt.message {
                        line += &format!(": {message}");
                    }
                    let values: Vec<String> = bindings(attempt).collect();
                    if attempt.cause.is_none() && !values.is_empty() {
                        line += &format!(", where {}", values.join(", "));
                    }
                    lines.push(line);
                    pending
                        .extend(attempt.cause.iter().map(|cause| (depth + 1, Item::Call(cause))));
                }
            }
        }
        lines
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.headline())?;
        self.notes().iter().try_for_each(|note| write!(out, "\n  {note}"))
    }
}

impl fmt::Debug for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
