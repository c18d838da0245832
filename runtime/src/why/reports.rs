//! What the recording copy of the rules tells the recorder. Most of these functions are the filters
//! of `std/rewriting.skel`. All do nothing outside a recording.
//!
//! They are `extern "C"` only because such a function cannot unwind. The copy has thousands of calls
//! of them, and rustc would compile a path that cleans up after each.
#![allow(improper_ctypes_definitions)]

use std::cell::Cell;

use super::attempt::Failed;
use super::derivation::Step;
use super::recorder::{Bookmark, Keep, Point, Watcher, is_recording, with};
use super::site::Role;
use crate::{Data, List, Ref, Text};

/// Below this depth, a call that closes a loop of last calls replaces the previous turn, so that a
/// long run is explained in constant memory.
const WHOLE_DEPTH: usize = 64;

thread_local! {
    /// The time of the bookmark that the rules last went back to.
    static LAST_RETRY: Cell<u64> = const { Cell::new(0) };
}

/// Keeps the failure of the arm that the rules have just given up as an explanation of its own.
/// A checker calls this to go on to the next declaration after an error.
pub fn set_aside() {
    with(|recorder| {
        let judgment = &recorder.point.judgment;
        let attempts = judgment.failures.borrow_mut().take_since(LAST_RETRY.get());
        let failed = recorder.conclude(judgment, attempts);
        let is_new = |failed: &Ref<Failed>| {
            let last = Failed::path(failed).last().map(|call| call.furthest());
            last.is_none_or(|attempt| !attempt.is_accounted_for || attempt.message.is_some())
        };
        recorder.findings.set_aside.extend(failed.filter(is_new));
    });
}

/// Tells the profile that an update had to copy a collection, such as "an array".
#[inline]
pub(crate) fn copied(collection: &'static str) {
    if is_recording() {
        record_copy(collection);
    }
}

#[cold]
fn record_copy(collection: &'static str) {
    with(|recorder| {
        if let Some(premise) =
            recorder.point.attempt.premise.filter(|_| recorder.recording.profiles)
        {
            recorder.findings.profile.copied(premise, collection);
        }
    });
}

/// A skeleton is called.
pub extern "C" fn enter(site: i64) {
    with(|recorder| {
        recorder.charge();
        let (skeleton, point) = (recorder.site(site), &*recorder.point);
        let may_skip = point.judgment.depth > WHOLE_DEPTH && !recorder.recording.derives;
        let (caller, skipped) = match may_skip.then(|| point.previous_turn(skeleton)).flatten() {
            Some(previous) => {
                let turn = (point.judgment.depth + 1 - previous.depth) as u64;
                (previous.caller.clone(), previous.skipped + turn)
            }
            None => (Some(point.clone()), 0),
        };
        *recorder.point = Point::at_start(Some(skeleton), caller, skipped);
        recorder.point.attempt.set_aside_before = recorder.findings.set_aside.len();
        recorder.turn_to(skeleton);
    });
}

/// The call that comes next gives the result of this one, with no other arm left to try.
pub extern "C" fn last_call() {
    with(|recorder| recorder.point.is_leaving = true);
}

/// A premise starts, so the one before it has succeeded.
pub extern "C" fn premise(site: i64) {
    with(|recorder| {
        let site = recorder.site(site);
        recorder.turn_to(site);
        let attempt = &mut recorder.point.attempt;
        let passed = attempt.premise.replace(site).filter(|before| before.role != Role::Conclusion);
        attempt.progress.passed += passed.map_or(0, |before| 1 + u64::from(before.number));
        attempt.progress.premises += u64::from(site.role == Role::Premise);
        attempt.values = List::Nil;
        attempt.set_aside_before = recorder.findings.set_aside.len();
        recorder.point.watchers = List::Nil;
    });
}

/// The value of an argument or a variable.
#[inline(always)]
pub fn note<A: Data>(site: i64, value: &A) {
    note_any(site, value);
}

extern "C" fn note_any(site: i64, value: &dyn Keep) {
    with(|recorder| recorder.note(recorder.site(site), value));
}

/// A rule fires.
pub extern "C" fn fired(site: i64) {
    with(|recorder| {
        let rule = recorder.site(site);
        recorder.turn_to(rule);
        if recorder.recording.derives {
            recorder.point.attempt.steps.push(Step::Fired(rule));
        }
    });
}

/// The present state.
pub extern "C" fn bookmark() -> Bookmark {
    with(|recorder| recorder.bookmark())
}

/// What started at the bookmark has this result.
#[inline(always)]
pub fn returned<A: Data>(bookmark: &Bookmark, site: i64, result: &A) {
    returned_any(bookmark, site, result);
}

extern "C" fn returned_any(bookmark: &Bookmark, site: i64, result: &dyn Keep) {
    let Some((before, _)) = bookmark.0.as_deref() else { return };
    with(|recorder| {
        recorder.close(&before.judgment, result);
        recorder.charge();
        let point = &mut *recorder.point;
        point.attempt.premise = before.attempt.premise;
        point.attempt.values = before.attempt.values.clone();
        point.attempt.set_aside_before = before.attempt.set_aside_before;
        (point.row, point.watchers) = (before.row, before.watchers.clone());
        recorder.note(recorder.site(site), result);
    });
}

/// What started at the bookmark has failed, and the next arm is tried.
pub extern "C" fn retry(bookmark: &Bookmark) {
    let Some((before, time)) = bookmark.0.as_deref() else { return };
    with(|recorder| {
        recorder.fail(*time);
        *recorder.point = before.clone();
        LAST_RETRY.set(*time);
    });
}

/// The failures since the bookmark have this message, unless they have their own.
pub extern "C" fn refused(bookmark: &Bookmark, message: Text) {
    let Some((before, time)) = bookmark.0.as_deref() else { return };
    with(|recorder| {
        let noted = std::mem::replace(recorder.point, before.clone()).attempt.values;
        let pieces = || noted.iter().filter(|noted| noted.site.role == Role::Piece);
        let mut failures = before.judgment.failures.borrow_mut();
        let covered = failures.since(*time);
        recorder.point.is_reported = !covered.is_empty();
        for attempt in covered.iter_mut().chain([&mut recorder.point.attempt]) {
            attempt.message.get_or_insert_with(|| message.clone());
            // A premise that mentions no piece of the program is about those in its message.
            if attempt.values.iter().all(|noted| noted.site.role != Role::Piece) {
                let own = std::mem::take(&mut attempt.values);
                attempt.values = own.into_iter().chain(pieces().cloned()).collect();
            }
        }
    });
}

/// What the recorder keeps of a premise that several arms share, to report it for each of them.
#[derive(Default)]
pub(crate) struct SharedPremise {
    start: Bookmark,
    failure: Watcher,
    /// For each result, the derivation of the call.
    derivations: Vec<Option<Step>>,
}

impl SharedPremise {
    /// The premise is about to be evaluated.
    pub fn begin() -> Option<Self> {
        with(|recorder| {
            let failure = Watcher::default();
            recorder.point.watchers.push(failure.clone());
            Some(Self { start: recorder.bookmark(), failure, derivations: Vec::new() })
        })
    }

    /// It has given one more result.
    pub fn gave<A: Data>(&mut self, result: &A) {
        self.gave_any(result);
    }

    fn gave_any(&mut self, result: &dyn Keep) {
        let Some((before, _)) = self.start.0.as_deref() else { return };
        self.derivations.push(with(|recorder| {
            recorder.close(&before.judgment, result);
            recorder.point.attempt.steps.iter().next().cloned()
        }));
    }

    /// Reports the result at `index` once more or, if there is none, the failure.
    pub fn repeat(&self, index: usize) {
        with(|recorder| match self.derivations.get(index) {
            Some(step) => step.iter().for_each(|it| recorder.point.attempt.steps.push(it.clone())),
            None => {
                let failed = self.failure.get();
                for (watcher, failed) in recorder.point.watchers.iter().zip(failed.iter().cycle()) {
                    drop(watcher.set(Ref::clone(failed)));
                }
                recorder.point.attempt.cause = failed.cloned();
            }
        });
    }
}
