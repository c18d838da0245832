//! Which rules fire, for traces and coverage.

mod marks;

pub use marks::{Counted, Mark};

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use crate::local::Local;
use crate::scoped::Scoped;

/// A rule of a semantics. Generated code lists them in `RULES`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// The label in its doc comment, or a name made from its skeleton and arm.
    pub name: Cow<'static, str>,
    /// The name of the Skel file.
    pub file: Cow<'static, str>,
    /// The line on which it starts.
    pub line: u32,
    /// Its Skel text, cut short if long.
    pub text: Cow<'static, str>,
}

impl Rule {
    /// A rule whose texts are static.
    pub const fn new(
        name: &'static str,
        file: &'static str,
        line: u32,
        text: &'static str,
    ) -> Self {
        Self {
            name: Cow::Borrowed(name),
            file: Cow::Borrowed(file),
            line,
            text: Cow::Borrowed(text),
        }
    }
}

type Listener = Box<dyn FnMut(usize)>;

thread_local! {
    static IS_TRACED: Cell<bool> = const { Cell::new(false) };
    /// Whether the listener wants to hear of marks.
    static IS_COUNTING: Cell<bool> = const { Cell::new(false) };
    static LISTENER: RefCell<Option<Listener>> = const { RefCell::new(None) };
    /// The rules of the step under way, which may yet turn out to lie on a path that is given up.
    static HELD: RefCell<Option<Vec<usize>>> = const { RefCell::new(None) };
}

/// Holds the rule with this index back, or else tells the listener, if there is one, that it fired.
#[inline(never)]
fn fired(rule: usize) {
    let is_held = HELD.with_borrow_mut(|held| {
        // A step may fire a few rules very often. Leaving out repeats keeps earlier marks valid.
        held.as_mut().map(|held| held.extend((!held.contains(&rule)).then_some(rule))).is_some()
    });
    if !is_held {
        LISTENER.with_borrow_mut(|listener| listener.iter_mut().for_each(|tell| tell(rule)));
    }
}

/// The point that the rules of the current step have reached, for a search to [`rewind`] to.
#[inline]
pub fn mark() -> usize {
    HELD.with_borrow(|held| held.as_ref().map_or(0, Vec::len))
}

/// Forgets the rules that fired since a [`mark`], because the search has given that path up.
#[inline]
pub fn rewind(mark: usize) {
    HELD.with_borrow_mut(|held| held.iter_mut().for_each(|held| held.truncate(mark)));
}

/// Holds back the rules that fire while it lives, so that the listener does not hear of them.
pub(crate) struct Hold(Option<Vec<usize>>);

impl Hold {
    pub(crate) fn new() -> Self {
        Self(HELD.replace(Some(Vec::new())))
    }

    /// Whether any rules are being held back.
    pub(crate) fn is_on() -> bool {
        HELD.with_borrow(Option::is_some)
    }

    /// The rules so far: each once, in the order of firing.
    pub(crate) fn rules(&self) -> Vec<usize> {
        HELD.with_borrow(|held| held.clone().unwrap_or_default())
    }

    /// Ends the hold, and lets these rules fire after all.
    pub(crate) fn release(self, rules: &[usize]) {
        drop(self);
        rules.iter().for_each(|&rule| fired(rule));
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        HELD.set(self.0.take());
    }
}

/// What generated code calls as a rule fires. It is free where `traced` is a constant and false.
#[inline(always)]
pub fn fire(traced: bool, rule: usize) {
    if traced {
        fired(rule);
    }
}

/// What generated code calls as it passes a [`Mark`]. It is free where `traced` is a constant and false.
#[inline(always)]
pub fn pass(traced: bool, mark: usize) {
    /// It is `extern "C"` only so that it cannot unwind, which spares rustc a path for each call.
    #[inline(never)]
    extern "C" fn passed(mark: usize) {
        // A recording repeats a failed call to explain it.
        if IS_COUNTING.get() && !crate::why::is_recording() {
            fired(mark);
        }
    }
    if traced {
        passed(mark);
    }
}

/// Whether this is inside [`traced`].
#[inline]
pub(crate) fn is_traced() -> bool {
    IS_TRACED.load()
}

/// Whether this is inside [`listen`].
pub fn is_heard() -> bool {
    LISTENER.with_borrow(Option::is_some)
}

/// Whether the recording copy reports its rules, with filters whose `TRACE` is `always`.
#[inline(never)]
pub extern "C" fn copy_reports(always: bool) -> bool {
    always || is_traced()
}

/// Runs `body` so that generated code with a [recording copy](crate::why) reports its rules from that
/// copy, whatever `Filters::TRACE` is. The rules then need not be compiled once more for tracing.
pub fn traced<R>(body: impl FnOnce() -> R) -> R {
    let _outer = Scoped::set(&IS_TRACED, true);
    body()
}

/// Runs `body`, and hands `listener` the index of each rule that fires in it.
/// Generated code reports its rules only where `Filters::TRACE` is true, or inside [`traced`].
pub fn listen<R>(listener: impl FnMut(usize) + 'static, body: impl FnOnce() -> R) -> R {
    with_listener(Box::new(listener), false, body)
}

/// As [`listen`], where `listener` also gets the index of each [`Mark`] that generated code passes.
pub fn listen_to_marks<R>(listener: impl FnMut(usize) + 'static, body: impl FnOnce() -> R) -> R {
    with_listener(Box::new(listener), true, body)
}

fn with_listener<R>(listener: Listener, is_counting: bool, body: impl FnOnce() -> R) -> R {
    struct Restore(Option<Listener>, bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            LISTENER.set(self.0.take());
            IS_COUNTING.set(self.1);
        }
    }
    let _outer = Restore(LISTENER.replace(Some(listener)), IS_COUNTING.replace(is_counting));
    body()
}
