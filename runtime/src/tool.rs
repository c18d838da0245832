//! What the rules of a declared language share with the tool that runs them.

use std::cell::RefCell;
use std::fmt::Debug;
use std::rc::Rc;

use crate::{List, Span, Text, impl_show};

/// The three ways to say how a program runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A program gives a result. It is one process, which takes one step.
    BigStep,
    /// A term gives any number of next ones. It is one process, whose steps may be choices.
    Reduction,
    /// Processes on the scheduler.
    Processes,
}

/// An error in a program: Skel's `tool::problem`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Problem {
    /// The place meant.
    pub at: Span,
    /// What is wrong.
    pub message: Text,
    /// Other places that bear on it, each with a sentence.
    pub notes: List<(Span, Text)>,
    /// What to do about it.
    pub help: Option<Text>,
}

impl_show!([] struct Problem { at = "at", message = "message", notes = "notes", help = "help" });

/// How a run has ended: Skel's `tool::run_end`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum RunEnd {
    /// Nothing can step and that is no deadlock, or a step has halted the run.
    Completed,
    /// Some processes wait for ever.
    Deadlocked,
    /// A step has failed with this message, or no rule applied.
    Failed(Text),
    /// The limit on steps was reached.
    Stopped,
}

impl_show!([] enum RunEnd {
    Completed = "Completed", Deadlocked = "Deadlocked", Failed(message) = "Failed", Stopped = "Stopped"
});

/// The program and the command line, as the filters of Skel's module `tool` see them.
pub trait Context {
    /// The program's text.
    fn text(&self) -> &str;

    /// A piece of that text as a message quotes it.
    fn excerpt(&self, text: &str) -> String;

    /// The line and the column of an offset in it, both counted from 1.
    fn position(&self, offset: usize) -> (usize, usize);

    /// Whether the command line has this option.
    fn has_option(&self, name: &str) -> bool;

    /// A value as the tool prints it.
    fn print(&self, value: &dyn Debug) -> String;
}

thread_local! {
    static CONTEXT: RefCell<Option<Rc<dyn Context>>> = const { RefCell::new(None) };
    pub(crate) static WARNINGS: RefCell<Vec<(Span, Text)>> = const { RefCell::new(Vec::new()) };
}

/// Makes `context` the one that rules see on this thread, until another is entered.
pub fn enter(context: Rc<dyn Context>) {
    CONTEXT.set(Some(context));
    WARNINGS.take();
}

/// The warnings that rules have given since the context was entered, in the order of their places.
pub fn take_warnings() -> Vec<(Span, Text)> {
    let mut warnings = WARNINGS.take();
    warnings.sort();
    warnings.dedup();
    warnings
}

/// Asks the current context, if there is one.
pub(crate) fn ask<R>(question: impl FnOnce(&dyn Context) -> R) -> Option<R> {
    CONTEXT.with_borrow(|context| context.as_deref().map(question))
}
