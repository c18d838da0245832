//! How Skel's module `programs` reaches the language that a test is about.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use crate::{List, Text};

/// What a test asks about a program. Skel's module `programs` has a value of each name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Question {
    /// The messages that reject it.
    Rejections,
    /// All the ways in which it can end.
    Outcomes,
    /// One way in which it can go wrong.
    Errors,
}

type Answer = Box<dyn Fn(Question, &str) -> Option<Vec<String>>>;
type Speller = Box<dyn Fn(&dyn Any) -> Option<String>>;

thread_local! {
    static LANGUAGE: RefCell<Option<Rc<(Answer, Speller)>>> = const { RefCell::new(None) };
}

/// From now on this thread's tests get their answers from `answer`, and the text of a parsed program
/// from `spell`.
pub fn serve(
    answer: impl Fn(Question, &str) -> Option<Vec<String>> + 'static,
    spell: impl Fn(&dyn Any) -> Option<String> + 'static,
) {
    LANGUAGE.set(Some(Rc::new((Box::new(answer), Box::new(spell)))));
}

pub(crate) fn ask(question: Question, program: &str) -> Option<List<Text>> {
    let lines = LANGUAGE.with_borrow(Clone::clone)?.0(question, program)?;
    Some(lines.into_iter().map(Text::from).collect())
}

pub(crate) fn spell(program: &dyn Any) -> Option<String> {
    LANGUAGE.with_borrow(Clone::clone)?.1(program)
}
