//! The places in a semantics at which its recording copy reports.

use std::fmt::{self, Debug};
use std::rc::Rc;

use crate::{Span, show};

/// A value is shown up to this length, so that a line fits a screen.
const SHOWN_BYTES: usize = 120;

/// What stands at a [`Site`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// The head of a skeleton.
    Skeleton,
    /// The point at which a rule fires.
    Rule,
    /// A pattern that is matched against values at hand. It selects a rule, and computes nothing.
    Test,
    /// A `match`, which fails if no arm fits.
    Match,
    /// A premise that calls something.
    Premise,
    /// What a rule returns.
    Conclusion,
    /// A parameter of a skeleton.
    Argument,
    /// A variable that a premise mentions.
    Variable,
    /// A piece of the program that a premise is about. It is not shown.
    Piece,
    /// A call inside a premise, whose result is shown.
    Result,
    /// An expression whose result is not shown.
    Silent,
}

impl Role {
    /// Each at the index that `as` gives it.
    const ALL: [Self; 11] = {
        use Role::*;
        [
            Skeleton, Rule, Test, Match, Premise, Conclusion, Argument, Variable, Piece, Result,
            Silent,
        ]
    };
}

/// Parts the fields of a site in a table. No text has it.
const BETWEEN_FIELDS: char = '\0';

/// A skeleton, rule, premise or variable of a semantics. `T` is the type of its texts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Site<T = &'static str> {
    /// What it is.
    pub role: Role,
    /// Its Skel text on one line, or its name.
    pub text: T,
    /// The rule that it is part of or, if there is none, the skeleton.
    pub owner: T,
    /// Whether `owner` is a rule.
    pub is_in_rule: bool,
    /// Whether that rule has a label.
    pub is_labelled: bool,
    /// The name of the Skel file.
    pub file: T,
    /// Its line there.
    pub line: u32,
    /// The line on which its owner starts.
    pub owner_line: u32,
    /// For a premise, how many constructors its pattern tests. For a value, a number for its type
    /// if that is a type of program pieces, and else zero.
    pub number: u32,
}

impl Site<String> {
    /// Its part of a text from which [`Site::table`] reads it back.
    pub fn written(&self) -> String {
        let Self { role, text, owner, is_in_rule, is_labelled, file, line, owner_line, number } =
            self;
        let flags = [*role as u32, u32::from(*is_in_rule), u32::from(*is_labelled)];
        let numbers = [flags, [*line, *owner_line, *number]].concat();
        let numbers = numbers.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
        let field = |text: &String| format!("{}{BETWEEN_FIELDS}", text.replace(BETWEEN_FIELDS, ""));
        [&numbers, text, owner, file].map(field).concat()
    }
}

impl Site {
    /// The sites that are [`written`](Site::written) in a text. Generated code keeps them so, since
    /// every pointer in a static table is work for the loader at the start of each run.
    pub fn table(written: &'static str) -> Vec<Self> {
        let fields: Vec<&'static str> = written.split(BETWEEN_FIELDS).collect();
        let read = |&[numbers, text, owner, file]: &[&'static str; 4]| {
            let mut numbers = numbers.split(' ').flat_map(str::parse::<u32>);
            let [role, is_in_rule, is_labelled, line, owner_line, number] =
                std::array::from_fn(|_| numbers.next().unwrap_or(0));
            let (is_in_rule, is_labelled) = (is_in_rule == 1, is_labelled == 1);
            let role = Role::ALL[role as usize];
            Self { role, text, owner, is_in_rule, is_labelled, file, line, owner_line, number }
        };
        fields.as_chunks().0.iter().map(read).collect()
    }

    /// `FILE:LINE`.
    pub fn position(&self) -> String {
        format!("{}:{}", self.file, self.line)
    }

    /// The rule or skeleton, as a sentence names it.
    pub(super) fn owner_phrase(&self) -> String {
        if self.is_in_rule { format!("rule {}", self.owner) } else { format!("`{}`", self.owner) }
    }
}

/// A value that the rules reported, with the site that names it.
#[derive(Clone)]
pub(super) struct Noted {
    pub site: &'static Site,
    pub value: Rc<dyn Debug>,
}

impl Noted {
    /// Its place in the program, if it is a piece of one.
    pub fn place(&self) -> Option<Span> {
        let is_piece = self.site.number != 0;
        is_piece.then(|| crate::pieces::places(&self.value).first().copied()).flatten()
    }
}

/// A value in Skel syntax, cut short if long.
pub(super) fn shown(value: &dyn Debug) -> String {
    show::abbreviated(value, SHOWN_BYTES)
}

/// A call as Skel writes it. The parts of a tuple parameter have the tuple's text.
pub(super) fn call_text(skeleton: &Site, arguments: &[Noted]) -> String {
    let mut text = skeleton.text.to_string();
    for parameter in arguments.chunk_by(|left, right| left.site.text == right.site.text) {
        let parts = parameter.iter().map(|part| match parameter.len() {
            1 => shown(&fmt::from_fn(|out| show::argument(out, &part.value))),
            _ => shown(&part.value),
        });
        let parts = parts.collect::<Vec<_>>().join(", ");
        text += &if parameter.len() == 1 { format!(" {parts}") } else { format!(" ({parts})") };
    }
    text
}

/// The indentation of a line in a tree. Deep lines say their depth instead, which keeps the text
/// linear in the size of the tree.
pub(super) fn indentation(depth: usize) -> String {
    const DEEPEST: usize = 30;
    let spaces = "  ".repeat(depth.min(DEEPEST));
    if depth > DEEPEST { format!("{spaces}[depth {depth}] ") } else { spaces }
}
