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
}

/// Makes `context` the one that rules see on this thread, until another is entered.
pub fn enter(context: Rc<dyn Context>) {
    CONTEXT.set(Some(context));
}

/// Asks the current context, if there is one.
pub(crate) fn ask<R>(question: impl FnOnce(&dyn Context) -> R) -> Option<R> {
    CONTEXT.with_borrow(|context| context.as_deref().map(question))
}
