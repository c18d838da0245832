//! The filters with which a test reads and explores programs.

use crate::testing::programs::{Question, ask, spell};
use crate::{Data, List, Text, pieces};

pub fn text<A: Data>(program: &A) -> Text {
    spell(program).unwrap_or_else(|| pieces::plain(program)).into()
}

pub fn checked(program: &Text) -> Option<List<Text>> {
    ask(Question::Rejections, program)
}

pub fn explored(program: &Text) -> Option<List<Text>> {
    ask(Question::Outcomes, program)
}

pub fn faults(program: &Text) -> Option<List<Text>> {
    ask(Question::Errors, program)
}
