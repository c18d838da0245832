//! Words processes, messages and run-time faults in the terms of the program's text.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use skelgen_runtime::{Description, List, Name, Span};

use super::semantics::{
    Answer, Axiom, Body, Cell, Fault, Process, Program, Question, Receiver, Term, Ty,
};
use crate::common::{Clip, Declarations, abridged};

/// A quotation is cut after this many bytes of text.
const LONGEST_QUOTE: usize = 100;

/// What name resolution leaves behind for messages.
pub(super) struct Listing {
    /// The program without its comments.
    text: String,
    labels: Declarations,
    /// For each mention of a name that was used before, that use.
    pub(super) repeats: FxHashMap<Span, Span>,
    /// For each node that is `rep` only by default, the whole type that it is part of.
    pub(super) defaulted: FxHashMap<Ty, Span>,
}

fn channels(names: &List<Name>) -> String {
    let names: Vec<_> = names.iter().map(|name| format!("#{name}")).collect();
    names.join(", ")
}

impl Listing {
    pub(super) fn new(
        text: &str,
        labels: Declarations,
        repeats: FxHashMap<Span, Span>,
        defaulted: FxHashMap<Ty, Span>,
    ) -> Self {
        Self { text: text.into(), labels, repeats, defaulted }
    }

    /// The text at `span` on one line, cut short if long.
    pub(super) fn quote(&self, span: Span) -> String {
        let words = self.text[span.range()].split_whitespace();
        let mut pieces = words.flat_map(|word| [" ", word]).skip(1);
        abridged(LONGEST_QUOTE, Clip::AtLimit, |out| pieces.try_for_each(|it| out.write_str(it)))
    }

    pub(super) fn label(&self, label: i64) -> &str {
        self.labels.name(label as usize)
    }

    /// A message as a trace shows it, with the numbers of the channels that it carries.
    pub(super) fn message(&self, cell: &Cell) -> String {
        match *cell {
            Cell::Answered(Answer::Closed) => "close".into(),
            Cell::Answered(Answer::Pair(first, rest))
            | Cell::Asked(Question::Argument(first), rest) => {
                format!("<#{first}, #{rest}>")
            }
            Cell::Answered(Answer::Selected(label, rest))
            | Cell::Asked(Question::Chosen(label), rest) => {
                format!("{}<#{rest}>", self.label(label))
            }
            Cell::Answered(Answer::Lowered(rest)) | Cell::Asked(Question::Raised, rest) => {
                format!("cast<#{rest}>")
            }
            Cell::Forwarded(ref names) => match names.iter().take(2).count() {
                0 => "drop".into(),
                1 => format!("fwd<{}>", channels(names)),
                _ => format!("split<{}>", channels(names)),
            },
        }
    }

    pub(super) fn fault(&self, fault: &Fault) -> String {
        let (at, cell) = match fault {
            Fault::Spent(at) => return format!("channel `{}` was already used", self.quote(*at)),
            Fault::Unexpected(at, cell) => (*at, cell),
        };
        let sent = match *cell {
            Cell::Answered(Answer::Closed) => "closed the channel".into(),
            Cell::Answered(Answer::Pair(..)) | Cell::Asked(Question::Argument(_), _) => {
                "sent a channel".into()
            }
            Cell::Answered(Answer::Selected(label, _))
            | Cell::Asked(Question::Chosen(label), _) => {
                format!("sent the label `{}`", self.label(label))
            }
            Cell::Answered(Answer::Lowered(_)) | Cell::Asked(Question::Raised, _) => {
                "sent a cast".into()
            }
            Cell::Forwarded(_) => "forwarded the channel".into(),
        };
        let sender = if matches!(cell, Cell::Answered(_)) { "provider" } else { "client" };
        format!("`{}` cannot go on: the {sender} {sent}", self.quote(at))
    }

    pub(super) fn describe(&self, program: &Program, process: &Process) -> Description {
        let (span, action) = match process {
            Process::Running(_, point, _) => {
                let (span, term) = &program.code[*point as usize];
                (*span, self.action(*span, term))
            }
            Process::Known(span, names, body) => {
                let action = match (names.iter().take(2).count(), body) {
                    (0, Body::Forward(used)) => format!("drop channel #{used}"),
                    (1, Body::Forward(used)) => format!("forward channel #{used}"),
                    (_, Body::Forward(used)) => format!("split channel #{used}"),
                    (0, _) => "be collected, as it has no client".into(),
                    (1, _) => format!("pass a message on, as channel {}", channels(names)),
                    _ => format!("be copied for channels {}", channels(names)),
                };
                (*span, action)
            }
        };
        Description { span: Some(span), action }
    }

    fn action(&self, span: Span, term: &Term) -> String {
        let receive = |on: Span, receiver: &Receiver| {
            let what = match receiver {
                Receiver::Wait(_) => "the close",
                Receiver::Recv(..) => "a channel",
                Receiver::Case(_) => "a label",
                Receiver::Shift(..) => "a cast",
            };
            format!("receive {what} on `{}`", self.quote(on))
        };
        let (verb, object) = match term {
            Term::Left(used, receiver) => return receive(used.mention.place, receiver),
            Term::Right(provided, receiver) => return receive(provided.place, receiver),
            Term::Say(label, _) => return format!("print `{label}`"),
            Term::Axiom(Axiom::Call(..)) => ("call", span),
            Term::Axiom(Axiom::Fwd(_, used)) => ("forward", used.mention.place),
            Term::Axiom(Axiom::Close(provided)) => ("close", provided.place),
            Term::Axiom(_) => ("send the message", span),
            Term::Cut(bound, ..) => ("spawn the provider of", bound.mention.place),
            Term::Drop(used, _) => ("drop", used.mention.place),
            Term::Split(_, _, used, _) => ("split", used.mention.place),
        };
        format!("{verb} `{}`", self.quote(object))
    }
}
