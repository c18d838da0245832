//! Builds the code of one process.

use skelgen_runtime::stack;
use skelgen_text::{Children, Diagnostic, Span, plural, span_of};

use super::channels::{Channels, Written};
use super::grammar::{Built, Node, Rule};
use super::semantics::{Arm, Axiom, Mention, Point, Receiver, Term, Ty, Variable};
use super::types::Types;
use crate::common::Declarations;

/// What a call must know of the definitions.
pub(super) struct Signatures {
    pub(super) names: Declarations,
    /// For each, the number of its parameters and its result.
    pub(super) shapes: Vec<(usize, Ty)>,
}

impl Signatures {
    pub(super) fn check_arity(&self, called: usize, given: usize, at: Span) -> Built<()> {
        let (name, arity) = (self.names.name(called), self.shapes[called].0);
        if given == arity {
            return Ok(());
        }
        let message = format!("`{name}` takes {}, but is given {given}", plural(arity, "channel"));
        Err(Diagnostic::error(at, message).note(self.names.span(called), "defined here"))
    }
}

/// The channel that a process receives on.
#[derive(Clone, Copy)]
enum Subject {
    Provided(Mention),
    Used(Variable),
}

impl Subject {
    fn receives(self, receiver: Receiver) -> Term {
        match self {
            Self::Provided(mention) => Term::Right(mention, receiver),
            Self::Used(variable) => Term::Left(variable, receiver),
        }
    }
}

pub(super) struct Builder<'a, 'p> {
    pub(super) code: &'p mut Vec<(Span, Term)>,
    pub(super) types: &'p mut Types,
    pub(super) signatures: &'p Signatures,
    pub(super) channels: Channels<'a, 'p>,
}

/// The children of a process form, without its keyword.
fn operands(node: Node<'_>) -> impl Iterator<Item = Written<'_>> {
    node.into_inner()
        .filter(|part| matches!(part.as_rule(), Rule::channel | Rule::name))
        .map(Written::of)
}

fn exactly<const N: usize>(node: Node<'_>) -> [Written<'_>; N] {
    let mut operands = operands(node);
    std::array::from_fn(|_| operands.next().expect("the grammar guarantees this operand"))
}

impl<'a> Builder<'a, '_> {
    /// Appends the code of a process, and returns where it starts.
    pub(super) fn process(&mut self, node: Node<'a>) -> Built<Point> {
        let entry = self.code.len() as Point;
        for part in node.into_inner() {
            match part.as_rule() {
                Rule::group => drop(stack::deeper(|| self.process(Children::of(part).required()))?),
                Rule::case => stack::deeper(|| self.case(part))?,
                Rule::cut => self.cut(part)?,
                _ => {
                    let (span, term) = (span_of(&part), self.simple(part)?);
                    self.code.push((span, term));
                }
            }
        }
        Ok(entry)
    }

    /// A form that is one node, with its continuation right after it.
    fn simple(&mut self, node: Node<'a>) -> Built<Term> {
        let next = self.code.len() as Point + 1;
        Ok(match node.as_rule() {
            Rule::print => Term::Say(exactly::<1>(node)[0].name.into(), next),
            Rule::drop => Term::Drop(self.channels.used(exactly::<1>(node)[0])?, next),
            Rule::wait => {
                Term::Left(self.channels.used(exactly::<1>(node)[0])?, Receiver::Wait(next))
            }
            Rule::split => {
                let [x, y, u] = exactly(node);
                let u = self.channels.used(u)?;
                Term::Split(self.channels.bind(x)?, self.channels.bind(y)?, u, next)
            }
            Rule::recv => {
                let [x, y, u] = exactly(node);
                let subject = self.subject(u)?;
                subject.receives(Receiver::Recv(
                    self.channels.bind(x)?,
                    self.rest(subject, y)?,
                    next,
                ))
            }
            Rule::shift => {
                let [y, u] = exactly(node);
                let subject = self.subject(u)?;
                subject.receives(Receiver::Shift(self.rest(subject, y)?, next))
            }
            _ => Term::Axiom(self.axiom(node)?),
        })
    }

    fn subject(&mut self, channel: Written<'a>) -> Built<Subject> {
        if self.channels.is_self(channel.name) {
            self.channels.retire_continuation();
            return Ok(Subject::Provided(channel.mention));
        }
        self.channels.used(channel).map(Subject::Used)
    }

    /// Binds the name of what remains of `subject` after a receipt.
    fn rest(&mut self, subject: Subject, channel: Written<'a>) -> Built<Variable> {
        match subject {
            Subject::Provided(_) => Ok(self.channels.bind_continuation(channel)),
            Subject::Used(_) => self.channels.bind(channel),
        }
    }

    fn case(&mut self, node: Node<'a>) -> Built<()> {
        let mut parts = Children::of(node);
        let (keyword, channel) = (span_of(&parts.required()), Written::of(parts.required()));
        let subject = self.subject(channel)?;
        let (at, before) = (self.code.len(), self.channels.checkpoint());
        // This holds the place until the arms are known.
        self.code.push((keyword.to(channel.mention.place), subject.receives(Receiver::Wait(0))));
        let mut arms = Vec::new();
        for arm in parts {
            let mut parts = Children::of(arm);
            let name = parts.required();
            let (label, label_at) = (self.types.label(&name), span_of(&name));
            let bound = self.rest(subject, Written::of(parts.required()))?;
            let next = self.process(parts.required())?;
            arms.push((label, label_at, Arm { label_at, bound, next }));
            self.channels.restore(before);
        }
        self.code[at].1 = subject.receives(Receiver::Case(self.types.by_label(arms)?));
        Ok(())
    }

    fn cut(&mut self, node: Node<'a>) -> Built<()> {
        let span = span_of(&node);
        let mut parts = Children::of(node);
        let x = Written::of(parts.required());
        let written = parts.optional(Rule::ty).map(|ty| self.types.written(ty)).transpose()?;
        parts.required();
        let spawned = unbracketed(parts.required())?;
        let spawned_span = span_of(&spawned);
        self.channels.set_spawning(Some(x.name));
        let axiom = self.axiom(spawned)?;
        self.channels.set_spawning(None);
        let ty = match (written, &axiom) {
            (Some(ty), _) => ty,
            (None, Axiom::Call(called, ..)) => self.signatures.shapes[*called as usize].1,
            (None, _) => {
                let help =
                    format!("write `{} : TYPE <- new ...`; only a call can do without", x.name);
                return Err(x.error(format!("the channel `{}` needs a type", x.name)).help(help));
            }
        };
        let at = self.code.len() as Point;
        self.code.push((span, Term::Cut(self.channels.bind(x)?, ty, at + 1, at + 2)));
        self.code.push((spawned_span, Term::Axiom(axiom)));
        Ok(())
    }

    fn axiom(&mut self, node: Node<'a>) -> Built<Axiom> {
        let channels = &mut self.channels;
        Ok(match node.as_rule() {
            Rule::close => {
                let rule = "a process closes the channel that it provides, and waits for those that it uses";
                Axiom::Close(channels.provided(exactly::<1>(node)[0], rule)?)
            }
            Rule::fwd => {
                let [w, u] = exactly(node);
                let w =
                    channels.provided(w, "the provided channel comes first, as in `fwd self x`")?;
                Axiom::Fwd(w, channels.used(u)?)
            }
            Rule::send => match exactly(node) {
                [w, u, v] if channels.provides(w.name) => {
                    Axiom::SendPair(w.mention, channels.used(u)?, channels.used(v)?)
                }
                [u, v, w] => {
                    let (u, v) = (channels.used(u)?, channels.used(v)?);
                    let rule = "a send is `send self<x, y>` or `send f<x, self>`";
                    Axiom::SendArgument(u, v, channels.provided(w, rule)?)
                }
            },
            Rule::cast => match exactly(node) {
                [w, u] if channels.provides(w.name) => {
                    Axiom::CastDown(w.mention, channels.used(u)?)
                }
                [u, w] => {
                    let rule = "a cast is `cast self<x>` or `cast x<self>`";
                    Axiom::CastUp(channels.used(u)?, channels.provided(w, rule)?)
                }
            },
            Rule::select => {
                let [on, label, with] = exactly(node);
                let at = label.mention.place;
                let label = (self.types.labels.intern(label.name, at) as i64, at);
                if channels.provides(on.name) {
                    Axiom::Select(on.mention, label, channels.used(with)?)
                } else {
                    let rule = "a selection is `self.label<x>` or `x.label<self>`";
                    Axiom::Choose(channels.used(on)?, label, channels.provided(with, rule)?)
                }
            }
            _ => self.call(node)?,
        })
    }

    fn call(&mut self, node: Node<'a>) -> Built<Axiom> {
        let place = span_of(&node);
        let operands: Vec<_> = operands(node).collect();
        let (name, mut arguments) = (operands[0], &operands[1..]);
        let called = self.signatures.names.resolve(name.name, name.mention.place)?;
        let mut provided = Mention { place, mark: None };
        if let [first, rest @ ..] = arguments
            && (self.channels.is_self(first.name)
                || rest.len() == self.signatures.shapes[called].0
                    && self.channels.can_provide(first.name))
        {
            (provided, arguments) = (first.mention, rest);
        }
        self.signatures.check_arity(called, arguments.len(), place)?;
        let arguments = arguments.iter().map(|argument| self.channels.used(*argument));
        Ok(Axiom::Call(called as i64, provided, arguments.collect::<Built<_>>()?))
    }
}

/// The process that a cut spawns, which must be an axiom.
fn unbracketed(mut node: Node<'_>) -> Built<Node<'_>> {
    while node.as_rule() == Rule::group {
        node = Children::of(Children::of(node).required()).required();
    }
    match node.as_rule() {
        Rule::send | Rule::select | Rule::cast | Rule::close | Rule::fwd | Rule::call => Ok(node),
        _ => {
            Err(Diagnostic::error(span_of(&node), "`new` spawns only a message, a `fwd` or a call")
                .help("move this process into a `let`, and spawn a call to it"))
        }
    }
}
