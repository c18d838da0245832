//! Connects the reduction rules to the runtime, and words what happens in a run.

use std::rc::Rc;

use skelgen_runtime::{Description, Effect, Failure, List, Machine, Name, Span, Step, Text};

use super::Parsed;
use super::semantics::{
    self, Channel, Datum, Expression, Fault, Filters, Move, Party, Sort, Store, Term, Thread,
};

#[derive(Clone)]
pub(super) struct Host<const TRACE: bool> {
    pub parsed: Rc<Parsed>,
    /// Whether the program has passed the checker.
    pub typed: bool,
}

pub(super) fn in_words(sort: Sort) -> &'static str {
    match sort {
        Sort::AnInteger => "an integer",
        Sort::ABoolean => "a boolean",
        Sort::AName => "a name",
        Sort::AnIntegerOrBoolean => "an integer or a boolean",
    }
}

fn shown(datum: Datum) -> String {
    match datum {
        Datum::Integer(number) => number.to_string(),
        Datum::Boolean(truth) => truth.to_string(),
        Datum::Port(name) | Datum::Session(name) => format!("name {name}"),
    }
}

impl<const TRACE: bool> Filters for Host<TRACE> {
    const TRACE: bool = TRACE;

    fn explain_fault(&self, fault: Fault) -> Option<(Span, Text)> {
        Some(match fault {
            Fault::DivisionByZero(span) => (span, "division by zero".into()),
            Fault::Overflow(span) => (span, "the result does not fit in 64 bits".into()),
            Fault::Wrong(span, needed, found) => {
                let needed = in_words(needed);
                let found = match found {
                    Datum::Port(_) => "a name".into(),
                    _ => format!("`{}`", shown(found)),
                };
                (span, format!("immediate error: expected {needed}, found {found}").into())
            }
        })
    }

    fn explain_clash(&self, this: &Party, other: &Party) -> Option<Text> {
        let does = |party: &Party| match &party.move_ {
            Move::Output(datum) => format!("sends `{}`", shown(*datum)),
            Move::Input => "receives".into(),
            Move::Selection(label) => format!("selects `{}`", self.parsed.text(label.written_at)),
            Move::Branching(arms) => {
                format!("offers {}", self.parsed.list_labels(arms.iter().map(|arm| arm.0)))
            }
        };
        let (line, column) = self.parsed.source.position(other.moves_at.start as usize);
        let message = format!(
            "immediate error on `{}`: process {} {} here, while process {} {} at {line}:{column}",
            self.parsed.channel(this.moves_at),
            this.who,
            does(this),
            other.who,
            does(other),
        );
        Some(message.into())
    }

    fn show_datum(&self, datum: Datum) -> Option<Text> {
        Some(shown(datum).into())
    }

    fn quote(&self, span: Span) -> Option<Text> {
        Some(self.parsed.text(span).into())
    }
}

impl<const TRACE: bool> Host<TRACE> {
    /// An action about an expression, which stands for `{}` in `words`.
    fn about(&self, expression: &Expression, words: &str) -> (Span, String) {
        let span = semantics::place(self, expression).expect("every expression has a place");
        (span, words.replacen("{}", &self.parsed.mention(span), 1))
    }

    fn on_channel(&self, channel: Channel, verb: &str) -> (Span, String) {
        let mut words = format!("{verb} on `{}`", self.parsed.channel(channel.used_at));
        if let Some(&name) = self.parsed.sessions.get(&channel.used_at) {
            words += &format!(", in a session on `{}`", self.parsed.text(name));
        }
        (channel.used_at, words)
    }

    fn next_action(&self, term: &Term) -> (Span, String) {
        let naming = |verb: &str, span: Span| format!("{verb} `{}`", self.parsed.text(span));
        match term {
            Term::Accept(node) if node.1 => {
                self.about(&node.0, "accept a session on {}, in the middle of another")
            }
            Term::Accept(node) => self.about(&node.0, "accept a session on {}"),
            Term::Request(node) => self.about(&node.0, "request a session on {}"),
            Term::Send(node) => self.on_channel(node.0, &self.about(&node.1, "send {}").1),
            Term::Receive(node) => self.on_channel(node.0, "receive"),
            Term::Select(node) => self.on_channel(node.0, &naming("select", node.1.written_at)),
            Term::Offer(node) => {
                let labels = self.parsed.list_labels(node.1.iter().map(|arm| arm.0));
                self.on_channel(node.0, &format!("offer {labels}"))
            }
            Term::Create(node) => (node.0, "create a process".into()),
            Term::Assign(node) => self.about(&node.0, "evaluate {}"),
            Term::If(node) => self.about(&node.0, "test {}"),
            Term::Write(node) => self.about(&node.0, "print {}"),
            Term::Inact(span) => (*span, "finish".into()),
            Term::Instantiate(span, ..) => (*span, naming("become", *span)),
            Term::Parallel(node) => (node.0, "split in two".into()),
            Term::NewName(node) => (node.0, naming("make the name", node.0)),
            Term::NewChannel(node) => (node.0, naming("make the channel", node.0)),
        }
    }
}

impl<const TRACE: bool> Machine for Host<TRACE> {
    type Process = Thread;
    type Store = Store;

    fn start(&self, _phase: usize) -> Result<(Store, List<Effect<Thread>>), Failure> {
        semantics::start(self, &self.parsed.program)
    }

    #[inline]
    fn step(
        &self,
        name: Name,
        thread: Thread,
        store: Store,
    ) -> Result<Step<Thread, Store>, Failure> {
        semantics::advance(self, &self.parsed.program, self.typed, name, thread, store)
    }

    fn describe(&self, thread: &Thread, _store: &Store) -> Description {
        let (Thread::Running(term, _) | Thread::Waiting(term, _)) = thread;
        let (span, action) = self.next_action(term);
        Description { span: Some(span), action }
    }
}
