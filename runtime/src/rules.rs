//! Which rules fire, for traces and coverage.

use std::borrow::Cow;
use std::cell::RefCell;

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
    static LISTENER: RefCell<Option<Listener>> = const { RefCell::new(None) };
}

/// Tells the listener, if there is one, that the rule with this index fired.
#[inline(never)]
fn fired(rule: usize) {
    LISTENER.with_borrow_mut(|listener| {
        if let Some(listener) = listener {
            listener(rule);
        }
    });
}

/// What generated code calls as a rule fires. `traced` is a constant, so this is free when false.
#[inline(always)]
pub fn fire(traced: bool, rule: usize) {
    if traced {
        fired(rule);
    }
}

/// Runs `body`, and hands `listener` the index of each rule that fires in it.
/// Generated code reports its rules only where `Filters::TRACE` is true.
pub fn listen<R>(listener: impl FnMut(usize) + 'static, body: impl FnOnce() -> R) -> R {
    struct Restore(Option<Listener>);
    impl Drop for Restore {
        fn drop(&mut self) {
            LISTENER.set(self.0.take());
        }
    }
    let _outer = Restore(LISTENER.replace(Some(Box::new(listener))));
    body()
}
