//! Builds the processes of a program from their parse trees, resolving every name.

use skelgen_runtime::{Array, Span, stack};
use skelgen_text::{Children, Diagnostic, plural, span_of};

use super::frames::{Frames, Layout};
use super::grammar::{Pair, Rule};
use super::labels::{Labels, Siblings};
use super::semantics::{
    Channel, Continuation, Creation, Cut, Definition, Form, Message, Part, Passing, Process, Side,
    Split,
};
use super::types::Types;
use crate::common::{Declarations, after_keyword, by_label};

type Built<T> = Result<T, Diagnostic>;

/// How many channels a process takes.
pub(super) struct Arity {
    pub provided: usize,
    pub used: usize,
}

/// What must be known of all processes before any is built.
pub(super) struct Signatures {
    pub names: Declarations,
    pub arities: Vec<Arity>,
}

impl Signatures {
    pub fn of<'a>(definitions: impl Iterator<Item = Children<'a, Rule>>) -> Built<Self> {
        let (mut names, mut arities) = (Declarations::new("process"), Vec::new());
        for mut parts in definitions {
            let name = parts.required();
            names.declare(name.as_str(), span_of(&name))?;
            let mut count = || Children::of(parts.required()).count() / 2;
            arities.push(Arity { provided: count(), used: count() });
        }
        Ok(Self { names, arities })
    }
}

/// A construct whose continuation is yet to be built.
enum Prefix {
    Send(Channel, Message),
    Cancel(Channel),
    Raise,
    Cut(Box<OpenCut>),
}

/// A spawn or `try` whose first part is built.
struct OpenCut {
    form: fn(Cut) -> Form,
    first: Process,
    created: Option<Creation>,
    /// Known already if the first part is the one to leave.
    split: Option<Split>,
}

pub(super) struct Builder<'a, 'p> {
    signatures: &'p Signatures,
    types: &'p mut Types,
    labels: &'p mut Labels,
    forms: Vec<Form>,
    places: Vec<Span>,
    /// The definition being built, and its variables.
    defining: usize,
    frames: Frames<'a>,
    layout: Layout,
}

impl<'a, 'p> Builder<'a, 'p> {
    pub fn new(
        signatures: &'p Signatures,
        types: &'p mut Types,
        labels: &'p mut Labels,
        layout: Layout,
    ) -> Self {
        let (forms, places) = Default::default();
        Self {
            signatures,
            types,
            labels,
            forms,
            places,
            defining: 0,
            frames: Frames::new(),
            layout,
        }
    }

    pub fn finish(self) -> (Array<Form>, Array<Span>) {
        (self.forms.into(), self.places.into())
    }

    pub fn definition(&mut self, index: usize, mut parts: Children<'a, Rule>) -> Built<Definition> {
        (self.defining, self.frames) = (index, Frames::new());
        parts.required();
        let mut parameters = Vec::new();
        for side in [Side::Provided, Side::Used] {
            let mut list = Children::of(parts.required());
            while let Some(name) = list.next() {
                if self.frames.is_bound(name.as_str()) {
                    let message = format!("the parameter `{}` is declared twice", name.as_str());
                    return Err(Diagnostic::error(span_of(&name), message));
                }
                let ty = self.types.read(list.required(), self.labels)?;
                parameters.push((self.frames.bind(&name), side, ty));
            }
        }
        let body = self.process(parts.required())?;
        let parameters = parameters.into_iter().collect();
        Ok(Definition { parameters, slots: self.frames.slots(), body })
    }

    fn add(&mut self, form: Form, place: Span) -> Process {
        self.forms.push(form);
        self.places.push(place);
        self.forms.len() as Process - 1
    }

    /// Builds a chain of prefixes with what ends it, or a simple process that stands alone.
    fn process(&mut self, pair: Pair<'a>) -> Built<Process> {
        stack::deeper(|| {
            if pair.as_rule() != Rule::process {
                return self.simple(pair);
            }
            let end = pair.as_span().end();
            let (mut links, mut prefixes) = (Children::of(pair), Vec::new());
            let mut link = links.required();
            for next in links {
                prefixes.push(self.prefix(std::mem::replace(&mut link, next), end)?);
            }
            let last = self.process(link)?;
            Ok(prefixes.into_iter().rfold(last, |next, (one, place)| self.close(one, place, next)))
        })
    }

    /// Reads a prefix whose continuation runs up to the offset `end`.
    fn prefix(&mut self, pair: Pair<'a>, end: usize) -> Built<(Prefix, Span)> {
        let place = span_of(&pair);
        let prefix = match pair.as_rule() {
            Rule::send => {
                let mut parts = after_keyword(pair);
                let channel = self.frames.mention(&parts.required())?;
                Prefix::Send(channel, self.message(&parts.required())?)
            }
            Rule::cancel => Prefix::Cancel(self.frames.mention(&after_keyword(pair).required())?),
            Rule::raise_word => Prefix::Raise,
            _ => return self.open_cut(pair, end),
        };
        Ok((prefix, place))
    }

    fn message(&mut self, pair: &Pair<'a>) -> Built<Message> {
        Ok(match pair.as_rule() {
            Rule::unit => Message::Unit,
            Rule::label => Message::Label(self.labels.number(pair)?, span_of(pair)),
            _ => Message::Channel(self.frames.mention(pair)?),
        })
    }

    /// Builds the first part of a spawn or `try`, and sets up the scope of the second.
    fn open_cut(&mut self, mut pair: Pair<'a>, end: usize) -> Built<(Prefix, Span)> {
        let mut annotated = None;
        if pair.as_rule() == Rule::cut {
            let mut parts = Children::of(pair);
            annotated = Some((parts.required(), self.types.read(parts.required(), self.labels)?));
            pair = parts.required();
        }
        let (form, place, first): (fn(Cut) -> Form, _, _) = match &annotated {
            Some((name, _)) if pair.as_rule() != Rule::attempt => (Form::Cut, span_of(name), pair),
            _ => {
                let mut parts = Children::of(pair);
                (Form::Try, span_of(&parts.required()), parts.required())
            }
        };

        let extent = span_of(&first);
        let is_shorter = extent.range().len() <= end - extent.range().end;
        let first_leaves = self.frames.leaving(self.layout, is_shorter) == Part::First;
        if first_leaves {
            self.frames.enter(Part::First, extent);
        }
        let provided = annotated.as_ref().map(|(name, _)| self.frames.bind(name));
        let first = self.process(first)?;
        provided.into_iter().for_each(|channel| self.frames.unbind(channel));
        let split = first_leaves.then(|| self.frames.leave(Part::First));
        if !first_leaves {
            self.frames.enter(Part::Second, extent);
        }
        let created = annotated.zip(provided).map(|((name, annotation), provided)| Creation {
            named_at: provided.at,
            annotation,
            first_slot: provided.slot,
            second_slot: self.frames.bind(&name).slot,
        });
        Ok((Prefix::Cut(Box::new(OpenCut { form, first, created, split })), place))
    }

    /// Completes a prefix with its continuation.
    fn close(&mut self, prefix: Prefix, place: Span, next: Process) -> Process {
        let form = match prefix {
            Prefix::Send(channel, message) => Form::Send(channel, message, next),
            Prefix::Cancel(channel) => Form::Cancel(channel, next),
            Prefix::Raise => Form::Raise(next),
            Prefix::Cut(cut) => {
                let OpenCut { form, first, created, split } = *cut;
                if let Some(Creation { second_slot, named_at, .. }) = created {
                    self.frames.unbind(Channel { slot: second_slot, at: named_at });
                }
                let split = split.unwrap_or_else(|| self.frames.leave(Part::Second));
                form(Cut { first, second: next, created, split })
            }
        };
        self.add(form, place)
    }

    fn simple(&mut self, pair: Pair<'a>) -> Built<Process> {
        let place = span_of(&pair);
        let (form, place) = match pair.as_rule() {
            Rule::recv => {
                let mut parts = after_keyword(pair);
                let channel = self.frames.mention(&parts.required())?;
                (Form::Recv(channel, self.continuation(parts)?), place.to(channel.at))
            }
            Rule::fwd => {
                let mut parts = after_keyword(pair);
                let provided = self.frames.mention(&parts.required())?;
                (Form::Fwd(provided, self.frames.mention(&parts.required())?), place)
            }
            Rule::call => (self.call(after_keyword(pair))?, place),
            _ => {
                let (prefix, _) = self.prefix(pair, place.range().end)?;
                let end = self.add(Form::End, place);
                return Ok(self.close(prefix, place, end));
            }
        };
        Ok(self.add(form, place))
    }

    fn continuation(&mut self, mut parts: Children<'a, Rule>) -> Built<Continuation> {
        if parts.optional(Rule::unit).is_some() {
            return Ok(Continuation::OnUnit(self.process(parts.required())?));
        }
        if let Some(name) = parts.optional(Rule::name) {
            let received = self.frames.bind(&name);
            let next = self.process(parts.required())?;
            self.frames.unbind(received);
            return Ok(Continuation::OnChannel(received, next));
        }
        let (mut arms, mut siblings) = (Vec::new(), Siblings::default());
        while let Some(label) = parts.next() {
            let number = self.labels.distinct(&label, &mut siblings)?;
            arms.push((number, (span_of(&label), self.process(parts.required())?)));
        }
        Ok(Continuation::OnLabel(by_label(arms)))
    }

    fn call(&mut self, mut parts: Children<'a, Rule>) -> Built<Form> {
        let (name, Signatures { names, arities }) = (parts.required(), self.signatures);
        let callee = names.resolve(name.as_str(), span_of(&name))?;
        let mut arguments = Vec::new();
        for (wanted, verb) in
            [(arities[callee].provided, "provides"), (arities[callee].used, "uses")]
        {
            let before = arguments.len();
            for argument in Children::of(parts.required()) {
                arguments.push(self.frames.mention(&argument)?);
            }
            let given = arguments.len() - before;
            if given != wanted {
                let (callee_name, wanted) = (name.as_str(), plural(wanted, "channel"));
                let message = format!("`{callee_name}` {verb} {wanted}, but is given {given}");
                return Err(Diagnostic::error(span_of(&name), message)
                    .note(names.span(callee), "it is defined here"));
            }
        }
        let in_place = callee == self.defining
            && self.frames.is_outermost()
            && arguments.iter().zip(0..).all(|(argument, slot)| argument.slot == slot);
        let passing =
            if in_place { Passing::InPlace(arguments.len() as i64) } else { Passing::NewFrame };
        Ok(Form::Call(callee as i64, arguments.into_iter().collect(), passing))
    }
}
