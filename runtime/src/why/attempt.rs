//! What is kept of a call that had no result: its attempts, and which of them got furthest.

use super::derivation::Step;
use super::site::{Noted, Role, Site, call_text, shown};
use crate::{List, Ref, Text};

/// A call keeps this many attempts, besides the one that got furthest.
const MOST_ATTEMPTS: usize = 1_000;

/// How far an attempt got. The fields count in their order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Progress {
    /// Whether it ended in words that the semantics wrote for the occasion.
    pub has_message: bool,
    /// How many premises it reached that call something.
    pub premises: u64,
    /// How many premises and constructor tests it passed.
    pub passed: u64,
}

/// One way through a skeleton, as far as it went.
#[derive(Clone, Default)]
pub(super) struct Attempt {
    /// The premise under way.
    pub premise: Option<&'static Site>,
    /// The variables of that premise and the results of its calls, newest first.
    pub values: List<Noted>,
    /// What it has derived, newest first. Empty unless derivations are recorded.
    pub steps: List<Step>,
    /// Its progress, without that of `cause`.
    pub progress: Progress,
    pub message: Option<Text>,
    /// The call in the premise that had no result.
    pub cause: Option<Ref<Failed>>,
    /// How many failures had been set aside when the premise started.
    pub set_aside_before: usize,
    /// Whether the premise failed only because of failures that were set aside in it.
    pub is_accounted_for: bool,
    /// When it ended, by the recorder's clock.
    pub ended: u64,
}

impl Attempt {
    /// Its progress, with that of its cause.
    fn reach(&self) -> Progress {
        let below = self.cause.as_ref().map_or_else(Progress::default, |cause| cause.reach);
        Progress {
            has_message: self.message.is_some() || below.has_message,
            premises: self.progress.premises.saturating_add(below.premises),
            passed: self.progress.passed.saturating_add(below.passed),
        }
    }

    /// The values that are shown, each with the Skel text that stands for it.
    pub fn variables(&self) -> Vec<(&'static str, String)> {
        let mut variables: Vec<_> = (self.values.iter())
            .filter(|noted| noted.site.role != Role::Piece)
            .map(|noted| (noted.site.text, shown(&noted.value)))
            .collect();
        variables.reverse();
        variables
    }
}

/// The attempts of one call that have failed, oldest first.
#[derive(Default)]
pub(super) struct Attempts(Vec<Attempt>);

impl Attempts {
    pub fn add(&mut self, attempt: Attempt) {
        if self.0.len() > MOST_ATTEMPTS {
            let (best, last) = (self.furthest(), self.0.len() - 1);
            self.0.remove(if best == Some(last) { last - 1 } else { last });
        }
        self.0.push(attempt);
    }

    /// Those that ended after `time`.
    pub fn since(&mut self, time: u64) -> &mut [Attempt] {
        let start = self.0.partition_point(|attempt| attempt.ended <= time);
        &mut self.0[start..]
    }

    /// Removes and returns those that ended after `time`.
    pub fn take_since(&mut self, time: u64) -> Self {
        let count = self.since(time).len();
        Self(self.0.split_off(self.0.len() - count))
    }

    /// The earliest of those that got furthest.
    fn furthest(&self) -> Option<usize> {
        (0..self.0.len()).rev().max_by_key(|&index| self.0[index].reach())
    }
}

/// A call that had no result.
pub(super) struct Failed {
    /// `None` for the caller in Rust.
    pub skeleton: Option<&'static Site>,
    pub arguments: Vec<Noted>,
    /// How many turns of a loop were left out between its caller and it.
    pub skipped: u64,
    pub attempts: Vec<Attempt>,
    furthest: usize,
    reach: Progress,
    /// Whether no attempt stands out, because none got past the tests that select a rule.
    pub has_no_rule: bool,
}

impl Failed {
    /// `None` if there is no attempt. Unless it `keeps_every_cause`, only the furthest attempt
    /// keeps the failure below it, so that memory follows the depth of the search.
    pub fn new(
        skeleton: Option<&'static Site>,
        arguments: Vec<Noted>,
        skipped: u64,
        attempts: Attempts,
        keeps_every_cause: bool,
    ) -> Option<Ref<Self>> {
        let (furthest, mut attempts) = (attempts.furthest()?, attempts.0);
        let (best, reach) = (&attempts[furthest], attempts[furthest].reach());
        let is_unmatched = best.premise.is_none_or(|premise| premise.role == Role::Match);
        let equals = attempts.iter().filter(|attempt| attempt.reach() == reach).count();
        let has_no_rule = skeleton.is_some()
            && !reach.has_message
            && ((is_unmatched && best.cause.is_none()) || (reach.premises == 0 && equals > 1));
        for (index, attempt) in attempts.iter_mut().enumerate() {
            if index != furthest && !keeps_every_cause {
                attempt.cause = None;
            }
        }
        Some(Ref::new(Self {
            skeleton,
            arguments,
            skipped,
            attempts,
            furthest,
            reach,
            has_no_rule,
        }))
    }

    /// The attempt that got furthest.
    pub fn furthest(&self) -> &Attempt {
        &self.attempts[self.furthest]
    }

    /// This call, then each call in which the one before it failed.
    pub fn path(this: &Ref<Self>) -> impl Iterator<Item = &Ref<Self>> {
        std::iter::successors(Some(this), |call| {
            call.furthest().cause.as_ref().filter(|_| !call.has_no_rule)
        })
    }

    /// The skeleton with its arguments.
    pub fn judgment(&self) -> Option<String> {
        self.skeleton.map(|skeleton| call_text(skeleton, &self.arguments))
    }
}
