//! Words what the rules report: type errors, warnings, faults, and what a process is doing.

use skelgen_runtime::Description;
use skelgen_text::Diagnostic;

use super::parser::Resolved;
use super::semantics::{
    Channel, Continuation, Fault, Form, Label, Message, Object, Payload, Process, Shape, Side, Ty,
    TypeError, Warning,
};

/// How the message of every uncaught exception starts.
pub(super) const UNCAUGHT: &str = "uncaught exception";

fn participle(side: Side) -> &'static str {
    match side {
        Side::Provided => "provided",
        Side::Used => "used",
    }
}

/// What a type asks of the process on one side, with the verb in front.
fn obligation(side: Side, shape: &Shape) -> String {
    let (provider_sends, message) = match shape {
        Shape::One => (true, "`()`"),
        Shape::Tensor(..) => (true, "a channel"),
        Shape::Plus(_) => (true, "a label"),
        Shape::Par(..) | Shape::Lolli(..) => (false, "a channel"),
        Shape::With(_) => (false, "a label"),
    };
    let sends = provider_sends == (side == Side::Provided);
    format!("{} {message}", if sends { "send" } else { "receive" })
}

impl Resolved {
    fn form(&self, process: Process) -> &Form {
        &self.program.forms[process as usize]
    }

    fn show(&self, ty: Ty) -> String {
        self.types.show(ty, &self.labels)
    }

    fn name(&self, channel: &Channel) -> &str {
        self.text(channel.at)
    }

    /// What a process does first, worded to follow "about to".
    fn action(&self, process: Process) -> String {
        match self.form(process) {
            Form::Send(channel, message, _) => {
                let message = match message {
                    Message::Unit => "()",
                    Message::Label(_, at) | Message::Channel(Channel { at, .. }) => self.text(*at),
                };
                format!("send `{message}` on `{}`", self.name(channel))
            }
            Form::Recv(channel, continuation) => {
                let message = match continuation {
                    Continuation::OnUnit(_) => "`()`",
                    Continuation::OnLabel(_) => "a label",
                    Continuation::OnChannel(..) => "a channel",
                };
                format!("receive {message} on `{}`", self.name(channel))
            }
            Form::Fwd(provided, used) => {
                format!("forward between `{}` and `{}`", self.name(provided), self.name(used))
            }
            Form::Cancel(channel, _) => format!("cancel `{}`", self.name(channel)),
            Form::Cut(_) => format!("spawn the provider of `{}`", self.text(self.place(process))),
            Form::Try(_) => "enter a `try`".into(),
            Form::Raise(_) => "raise an exception".into(),
            Form::Call(callee, ..) => {
                format!("call `{}`", self.process_names.name(*callee as usize))
            }
            Form::End => "end".into(),
        }
    }

    pub fn description(&self, object: &Object) -> Description {
        let (span, action) = match object {
            Object::Running(process, ..) => (Some(self.place(*process)), self.action(*process)),
            Object::Sending(process, ..) => {
                (Some(self.place(*process)), self.action(*process).replacen("send", "deliver", 1))
            }
            Object::Ended(handlers) => (
                handlers.iter().next().map(|(handler, _)| self.place(*handler)),
                "cancel the channels of a handler that was not needed".into(),
            ),
            Object::Observing(_, at) => (Some(*at), format!("observe `{}`", self.text(*at))),
        };
        Description { span, action }
    }

    pub fn type_error(&self, error: TypeError) -> Diagnostic {
        match error {
            TypeError::Gone(at) => Diagnostic::error(at, self.fault(Fault::NotHeld(at))).help(
                "a channel is gone once it is closed, cancelled or handed over, \
                 and a spawned process or a `try` body takes every channel that it mentions",
            ),
            TypeError::LeftOver(process, at, ty) => {
                let (name, ty, place) = (self.text(at), self.show(ty), self.place(process));
                let message =
                    format!("the process ends here, but `{name}` is unfinished, at type `{ty}`");
                let mut error = Diagnostic::error(place, message);
                if !place.range().contains(&at.range().start) {
                    error = error.note(at, format!("`{name}` has that type from here on"));
                }
                error.help(format!("finish its session, or give it up with `cancel {name}`"))
            }
            TypeError::WrongSide(at, wanted) => {
                let actual = if wanted == Side::Used { Side::Provided } else { Side::Used };
                let (wanted, actual, name) =
                    (participle(wanted), participle(actual), self.text(at));
                Diagnostic::error(
                    at,
                    format!("expected a {wanted} channel, but `{name}` is {actual}"),
                )
            }
            TypeError::WrongType(at, actual, wanted) => {
                let (wanted, actual, name) = (self.show(wanted), self.show(actual), self.text(at));
                let message = format!(
                    "expected a channel of type `{wanted}`, but `{name}` has type `{actual}`"
                );
                Diagnostic::error(at, message)
            }
            TypeError::WrongAction(process, side, ty) => {
                let message = format!(
                    "cannot {}: it is {} at type `{}`, so this process must {}",
                    self.action(process),
                    participle(side),
                    self.show(ty),
                    obligation(side, self.types.shape(ty)),
                );
                Diagnostic::error(self.place(process), message)
            }
            TypeError::NoSuchLabel(at, ty) => {
                let (label, shown) = (self.text(at), self.show(ty));
                Diagnostic::error(at, format!("the type `{shown}` has no label `{label}`"))
                    .suggest(label, self.types.labels_of(ty).map(|one| self.labels.name(one)))
            }
            TypeError::AfterClose(process) => {
                Diagnostic::error(self.place(process), "nothing may follow the sending of `()`")
                    .help("sending `()` ends the process, so deal with its other channels first")
            }
        }
    }

    pub fn warning(&self, warning: &Warning) -> Diagnostic {
        match *warning {
            Warning::NoHandler(process) => Diagnostic::warning(
                self.place(process),
                "this `raise` has no handler in its own definition",
            ),
            Warning::MissingArm(process, ty) => {
                let missing = self.types.labels_of(ty).find(|&label| !self.has_arm(process, label));
                let missing = missing.map_or("", |label| self.labels.name(label));
                let message = format!(
                    "non-exhaustive match: `{missing}` has no arm, and would raise an exception"
                );
                Diagnostic::warning(self.place(process), message)
            }
        }
    }

    fn has_arm(&self, process: Process, label: Label) -> bool {
        matches!(self.form(process), Form::Recv(_, Continuation::OnLabel(arms))
            if arms.binary_search_by_key(&label, |(one, _)| *one).is_ok())
    }

    pub fn fault(&self, fault: Fault) -> String {
        match fault {
            Fault::Uncaught => UNCAUGHT.into(),
            Fault::Unmatched(label) => {
                format!("{UNCAUGHT}: received `{}`, which has no arm", self.labels.name(label))
            }
            Fault::NotHeld(at) => {
                format!("this process no longer holds the channel `{}`", self.text(at))
            }
            Fault::StillHeld => "the process ends here, but still holds a channel".into(),
            Fault::Unexpected(Payload::ChannelSent(side, _)) => {
                format!("received a {} channel, which does not fit here", participle(side))
            }
            Fault::Unexpected(payload) => {
                format!("received `{}`, which does not fit here", self.payload(payload))
            }
            Fault::BothSend => "both ends of a channel are sending".into(),
            Fault::Misdirected => "`fwd` takes a provided channel and then a used one".into(),
        }
    }

    pub fn payload(&self, payload: Payload) -> String {
        match payload {
            Payload::UnitSent => "()".into(),
            Payload::LabelSent(label) => self.labels.name(label).into(),
            Payload::ChannelSent(_, channel) => format!("channel {channel}"),
        }
    }
}
