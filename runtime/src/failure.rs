//! Failure: a bare `None` while a later arm may still apply, a report when none can.

use std::cell::{Cell, RefCell};
use std::fmt::{self, Debug};

use crate::local::Local;
use crate::scoped::Scoped;
use crate::show;

const SHOWN_BYTES: usize = 400;

/// A place in a semantics where evaluation can fail.
#[derive(Clone, Copy, Debug)]
pub struct Site(
    /// The skeleton.
    pub &'static str,
    /// `FILE:LINE`.
    pub &'static str,
);

/// No rule applied.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Failure(Box<Report>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Report {
    skeleton: String,
    position: String,
    value: Option<String>,
}

impl Failure {
    /// A failure of `skeleton` at `position` (`FILE:LINE`), on the given values if any are known.
    pub fn new(skeleton: &str, position: &str, values: &[&dyn Debug]) -> Self {
        let value = match values {
            [] => None,
            [only] => Some(show::abbreviated(only, SHOWN_BYTES)),
            _ => {
                let tuple = fmt::from_fn(|out| show::sequence(out, "(", values, ")"));
                Some(show::abbreviated(&tuple, SHOWN_BYTES))
            }
        };
        Self(Box::new(Report { skeleton: skeleton.into(), position: position.into(), value }))
    }

    /// Leaves it for whoever gets the `None` that stands for it.
    #[doc(hidden)]
    #[cold]
    pub fn report(self) {
        LAST.set(Some(self));
    }

    /// The skeleton or filter that had no result.
    pub fn skeleton(&self) -> &str {
        &self.0.skeleton
    }

    /// Where it failed, as `FILE:LINE`.
    pub fn position(&self) -> &str {
        &self.0.position
    }

    /// The value that did not fit, in Skel syntax, cut short if long.
    pub fn value(&self) -> Option<&str> {
        self.0.value.as_deref()
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "no rule of `{}` ({}) applies", self.skeleton(), self.position())?;
        self.value().map_or(Ok(()), |value| write!(out, " to `{value}`"))
    }
}

impl std::error::Error for Failure {}

thread_local! {
    /// Whether some caller has another arm to try, so that a failure needs no report.
    static RECOVERABLE: Cell<bool> = const { Cell::new(false) };
    static LAST: RefCell<Option<Failure>> = const { RefCell::new(None) };
}

/// A call under way whose failure leads to a later arm.
#[must_use]
pub struct Attempt {
    was_recoverable: bool,
}

/// Written `attempt().of(call)`. A closure around the call would capture its arguments all at
/// once, where the rules clone from a value and then move it.
#[inline(always)]
pub fn attempt() -> Attempt {
    Attempt { was_recoverable: RECOVERABLE.swap(true) }
}

impl Attempt {
    /// Ends the attempt with the call's result.
    #[inline(always)]
    pub fn of<T>(self, result: Option<T>) -> Option<T> {
        RECOVERABLE.store(self.was_recoverable);
        result
    }
}

/// Fails at `site`, and keeps a report only if nothing will recover.
#[inline]
pub fn no_rule<T>(site: &'static Site, values: &[&dyn Debug]) -> Option<T> {
    #[cold]
    #[inline(never)]
    fn report(site: &Site, values: &[&dyn Debug]) {
        Failure::new(site.0, site.1, values).report();
    }
    if !RECOVERABLE.load() {
        report(site, values);
    }
    None
}

/// Has failures reported until the result is dropped, even inside an attempt.
pub(crate) fn reporting() -> Scoped<bool> {
    Scoped::set(&RECOVERABLE, false)
}

/// The report that a step has left as it failed.
#[cold]
pub(crate) fn last_report() -> Failure {
    LAST.take().unwrap_or_else(|| Failure::new("step", "a function written in Rust", &[]))
}

/// Runs the skeleton defined at `site` for a caller outside the rules.
#[inline(always)]
pub fn enter<T>(site: &'static Site, call: impl FnOnce() -> Option<T>) -> Result<T, Failure> {
    Entry::begin().end(site, call())
}

/// A call from outside the rules that is under way.
///
/// Generated code writes `Entry::begin().end(site, call)`. A closure around the call would copy
/// its arguments once more.
#[must_use]
pub struct Entry {
    was_recoverable: bool,
}

impl Entry {
    /// Starts the call, whose failure then gets a report.
    #[inline(always)]
    pub fn begin() -> Self {
        Self { was_recoverable: RECOVERABLE.swap(false) }
    }

    /// Ends the call of the skeleton defined at `site` with its result.
    #[inline(always)]
    pub fn end<T>(self, site: &'static Site, result: Option<T>) -> Result<T, Failure> {
        #[cold]
        #[inline(never)]
        fn collect(site: &Site) -> Failure {
            // A function value written in Rust fails without a report.
            LAST.take().unwrap_or_else(|| Failure::new(site.0, site.1, &[]))
        }
        RECOVERABLE.store(self.was_recoverable);
        match result {
            Some(result) => Ok(result),
            None => Err(collect(site)),
        }
    }
}
