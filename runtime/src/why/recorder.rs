//! Follows the recording copy of the rules as it runs.
//!
//! The rules report each call and premise before it starts, and each arm that they go back to. They
//! report no failure: going back says that the premise under way has failed. The present state is a
//! persistent value, so a [`Bookmark`] restores it under either interpretation.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt::Debug;
use std::mem::ManuallyDrop;
use std::rc::Rc;

use super::attempt::{Attempt, Attempts, Failed};
use super::derivation::{Derivation, Step, in_order};
use super::profile::Profile;
use super::site::{Noted, Role, Site};
use crate::local::Local;
use crate::{Data, List, Ref, rules};

/// The most calls in one turn of a loop of last calls.
const LONGEST_TURN: usize = 16;

/// What to record. By default, only what explains a failure.
#[derive(Clone, Copy, Debug, Default)]
pub struct Recording {
    pub(super) derives: bool,
    pub(super) keeps_every_rule: bool,
    pub(super) profiles: bool,
}

impl Recording {
    /// Records derivations too, which costs memory for every call.
    pub fn with_derivations(self) -> Self {
        Self { derives: true, ..self }
    }

    /// Keeps the whole of every attempt that failed, and not only of the furthest.
    pub fn with_every_rule(self) -> Self {
        Self { keeps_every_rule: true, ..self }
    }

    /// Records a profile alone. Holding on to values would make the rules copy them.
    pub fn profile() -> Self {
        Self { profiles: true, ..Self::default() }
    }
}

/// A value of any type that the recorder may keep, so that the recorder is compiled only once.
pub(super) trait Keep {
    fn kept(&self) -> Rc<dyn Debug>;
}

impl<A: Data> Keep for A {
    fn kept(&self) -> Rc<dyn Debug> {
        Rc::new(self.clone())
    }
}

/// A call that has started.
pub(super) struct Judgment {
    /// `None` for the caller in Rust.
    pub skeleton: Option<&'static Site>,
    pub arguments: RefCell<Vec<Noted>>,
    pub caller: Option<Point>,
    pub started: u64,
    pub depth: usize,
    pub skipped: u64,
    pub failures: RefCell<Attempts>,
    /// A call that had a result is not to blame when the search later goes back into it.
    pub has_result: Cell<bool>,
}

/// Receives the failure of a shared premise, for the arms that use it later.
pub(super) type Watcher = Rc<OnceCell<Ref<Failed>>>;

/// A state of the rules: the innermost call, and the attempt under way in it.
#[derive(Clone)]
pub(super) struct Point {
    pub judgment: Ref<Judgment>,
    pub attempt: Attempt,
    /// Whether the attempt is among the call's failures already.
    pub is_reported: bool,
    /// Whether the next call is the last thing that this one does.
    pub is_leaving: bool,
    pub watchers: List<Watcher>,
    /// The profile's row for the rule under way.
    pub row: Option<usize>,
}

impl Point {
    pub fn at_start(skeleton: Option<&'static Site>, caller: Option<Self>, skipped: u64) -> Self {
        let judgment = Judgment {
            skeleton,
            arguments: RefCell::default(),
            depth: caller.as_ref().map_or(0, |caller| caller.judgment.depth + 1),
            caller,
            started: tick(),
            skipped,
            failures: RefCell::default(),
            has_result: Cell::new(false),
        };
        let (judgment, attempt) = (Ref::new(judgment), Attempt::default());
        Self {
            judgment,
            attempt,
            is_reported: false,
            is_leaving: false,
            watchers: List::Nil,
            row: None,
        }
    }

    /// The earlier call of `skeleton` from which only last calls have led here.
    pub fn previous_turn(&self, skeleton: &Site) -> Option<&Judgment> {
        std::iter::successors(Some(self), |point| point.judgment.caller.as_ref())
            .take_while(|point| point.is_leaving)
            .take(LONGEST_TURN)
            .map(|point| &*point.judgment)
            .find(|judgment| judgment.skeleton.is_some_and(|site| std::ptr::eq(site, skeleton)))
    }
}

/// A state of the recorder to come back to. It is empty outside a recording.
#[derive(Clone, Default)]
pub struct Bookmark(pub(super) ManuallyDrop<Option<Rc<(Point, u64)>>>);

impl Drop for Bookmark {
    #[inline(always)]
    fn drop(&mut self) {
        /// Like the [reports](super::reports), it is one call that cannot unwind.
        #[inline(never)]
        extern "C" fn release(bookmark: &mut Bookmark) {
            bookmark.0.take();
        }
        release(self);
    }
}

/// What a recording has found so far.
#[derive(Default)]
pub(super) struct Findings {
    pub set_aside: Vec<Ref<Failed>>,
    pub last_failure: Option<Ref<Failed>>,
    pub derivations: Vec<Derivation>,
    pub profile: Profile,
}

struct Session {
    recording: Recording,
    findings: Findings,
}

/// A session with the call from Rust that is under way in it.
pub(super) struct Recorder<'a> {
    pub recording: Recording,
    pub findings: &'a mut Findings,
    pub sites: &'static [Site],
    pub point: &'a mut Point,
}

thread_local! {
    static IS_RECORDING: Cell<bool> = const { Cell::new(false) };
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
    static UNDER_WAY: RefCell<Option<(&'static [Site], Point)>> = const { RefCell::new(None) };
    static CLOCK: Cell<u64> = const { Cell::new(0) };
}

fn tick() -> u64 {
    CLOCK.replace(CLOCK.get() + 1) + 1
}

/// Whether calls of skeletons are being recorded.
#[inline]
pub fn is_recording() -> bool {
    IS_RECORDING.load()
}

/// Whether generated code should use the recording copy of the rules, which also serves traces.
#[inline]
pub fn needs_copy() -> bool {
    is_recording() | rules::is_traced()
}

/// Lets calls run unrecorded for a while inside a recording, or ends that.
#[cold]
pub(crate) fn set_paused(is_paused: bool) {
    IS_RECORDING.store(!is_paused && SESSION.with_borrow(Option::is_some));
}

/// Runs a function when it is dropped, also in unwinding.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

pub(super) fn run<R>(recording: Recording, body: impl FnOnce() -> R) -> (R, Findings) {
    let mut outer = SESSION.replace(Some(Session { recording, findings: Findings::default() }));
    let (was_recording, mut outer_call) = (IS_RECORDING.swap(true), UNDER_WAY.take());
    let _restore = Finally(|| {
        IS_RECORDING.store(was_recording);
        SESSION.set(outer.take());
        UNDER_WAY.set(outer_call.take());
    });
    (body(), SESSION.take().map(|session| session.findings).unwrap_or_default())
}

/// Runs `event` if a call is being recorded.
pub(super) fn with<R: Default>(event: impl FnOnce(&mut Recorder<'_>) -> R) -> R {
    if !is_recording() {
        return R::default();
    }
    SESSION.with_borrow_mut(|session| {
        UNDER_WAY.with_borrow_mut(|under_way| {
            let (Some(session), Some((sites, point))) = (session, under_way) else {
                return R::default();
            };
            let Session { recording, findings } = session;
            event(&mut Recorder { recording: *recording, findings, sites, point })
        })
    })
}

impl Recorder<'_> {
    pub fn site(&self, index: i64) -> &'static Site {
        &self.sites[index as usize]
    }

    /// Charges the time so far to the rule under way, which is about to change.
    pub fn charge(&mut self) {
        if self.recording.profiles {
            self.findings.profile.charge(self.point.row);
        }
    }

    /// Counts an attempt of the owner of `site`, unless that is under way already.
    pub fn turn_to(&mut self, site: &'static Site) {
        if !self.recording.profiles || !(site.is_in_rule || site.role == Role::Skeleton) {
            return;
        }
        let row = self.findings.profile.index(site);
        if self.point.row != Some(row) {
            self.charge();
            self.point.row = Some(row);
            self.findings.profile.row(row).attempts += 1;
        }
    }

    pub fn note(&mut self, site: &'static Site, value: &dyn Keep) {
        if self.recording.profiles || site.role == Role::Silent {
            return;
        }
        let noted = Noted { site, value: value.kept() };
        match site.role {
            Role::Argument => self.point.judgment.arguments.borrow_mut().push(noted),
            _ => self.point.attempt.values.push(noted),
        }
    }

    /// Ends every call below `outer` with `result`.
    pub fn close(&mut self, outer: &Judgment, result: &dyn Keep) {
        let result = self.recording.derives.then(|| result.kept());
        while self.point.judgment.started > outer.started
            && let Some(caller) = self.point.judgment.caller.clone()
        {
            self.charge();
            let Point { judgment, attempt, .. } = std::mem::replace(self.point, caller);
            judgment.has_result.set(true);
            if let (Some(result), Some(skeleton)) = (&result, judgment.skeleton) {
                let arguments = judgment.arguments.borrow().clone();
                let derived = Derivation::new(skeleton, arguments, &attempt.steps, result.clone());
                self.point.attempt.steps.push(Step::Derived(derived));
            }
        }
    }

    pub fn conclude(&self, judgment: &Judgment, attempts: Attempts) -> Option<Ref<Failed>> {
        let (arguments, keeps) =
            (judgment.arguments.borrow().clone(), self.recording.keeps_every_rule);
        Failed::new(judgment.skeleton, arguments, judgment.skipped, attempts, keeps)
    }

    /// Ends the attempt under way in failure, and with it every call that started after `time`.
    pub fn fail(&mut self, time: u64) {
        self.charge();
        loop {
            let judgment = self.point.judgment.clone();
            let is_over = judgment.started > time;
            if !self.point.is_reported && !judgment.has_result.get() {
                if !self.recording.profiles {
                    let attempt = std::mem::take(&mut self.point.attempt);
                    let is_accounted_for = attempt.cause.is_none()
                        && attempt.set_aside_before < self.findings.set_aside.len();
                    judgment.failures.borrow_mut().add(Attempt {
                        ended: tick(),
                        is_accounted_for,
                        ..attempt
                    });
                }
                self.count_failure(&judgment, is_over);
            }
            let Some(caller) = judgment.caller.as_ref().filter(|_| is_over) else { return };
            *self.point = caller.clone();
            self.point.is_reported = judgment.has_result.get();
            if !self.point.is_reported
                && let Some(failed) = self.conclude(&judgment, judgment.failures.take())
            {
                caller.watchers.iter().for_each(|watcher| drop(watcher.set(failed.clone())));
                self.point.attempt.cause = Some(failed);
            }
        }
    }

    /// Counts a failure of the rule under way, and of its skeleton if the call `is_over`.
    fn count_failure(&mut self, judgment: &Judgment, is_over: bool) {
        let Some(skeleton) = judgment.skeleton.filter(|_| self.recording.profiles) else { return };
        let (profile, rule) = (&mut self.findings.profile, self.point.row);
        let whole = profile.index(skeleton);
        profile.row(whole).failures += u64::from(is_over);
        rule.filter(|rule| *rule != whole).into_iter().for_each(|it| profile.row(it).failures += 1);
    }

    pub fn bookmark(&self) -> Bookmark {
        Bookmark(ManuallyDrop::new(Some(Rc::new((self.point.clone(), tick())))))
    }
}

/// A call of a skeleton from Rust, as the back ends make it while [`is_recording`].
pub struct Call {
    sites: &'static [Site],
    start: Point,
}

impl Call {
    /// A call into the recording copy of the rules, whose table of sites this is.
    pub fn new(sites: &'static [Site]) -> Self {
        Self { sites, start: Point::at_start(None, None, 0) }
    }

    /// As [`run`](Self::run), for rules that nothing stops.
    pub fn result<T: Data>(&self, rules: impl FnOnce() -> Option<T>) -> Option<T> {
        let Ok(result) = self.run(|| Ok::<_, std::convert::Infallible>(rules()));
        result
    }

    /// Runs `rules`, which looks for the call's next result, and records how that ends.
    pub fn run<T: Data, E>(
        &self,
        rules: impl FnOnce() -> Result<Option<T>, E>,
    ) -> Result<Option<T>, E> {
        let mut outer = UNDER_WAY.replace(Some((self.sites, self.start.clone())));
        // A hand-written filter may call a skeleton in turn. That call is the filter's business.
        let is_outermost = outer.is_none();
        let _restore = Finally(|| UNDER_WAY.set(outer.take()));
        with(|recorder| recorder.charge());
        let result = rules()?;
        if is_outermost {
            self.end(result.as_ref().map(|value| value as &dyn Keep));
        }
        Ok(result)
    }

    fn end(&self, result: Option<&dyn Keep>) {
        let root = &self.start.judgment;
        with(|recorder| match result {
            Some(value) => {
                recorder.close(root, value);
                root.has_result.set(true);
                recorder.findings.derivations.extend(in_order(&recorder.point.attempt.steps).1);
            }
            None if root.has_result.get() => {}
            None => {
                recorder.fail(root.started);
                recorder.findings.last_failure = recorder.conclude(root, root.failures.take());
            }
        });
    }
}
