//! A naive interpreter that stays close to the thesis, for the machine to be compared with:
//! a multiset of objects, handlers as objects of their own, a cancelled set that only grows,
//! one reduction for each rendezvous, and forwarding by substitution.

use std::collections::{BTreeMap, BTreeSet};

use crate::syntax::{LABELS, Message, Process, Program, Variable};

type Channel = usize;

struct Object<'a> {
    process: &'a Process,
    channels: BTreeMap<Variable, Channel>,
    /// The exception channel in Ω.
    omega: Option<Channel>,
    /// The exception channel on which it waits, if it is a handler.
    guard: Option<Channel>,
}

struct Uncaught;

enum Seen {
    Text(&'static str),
    Line(usize),
}

#[derive(Default)]
struct State<'a> {
    objects: Vec<Object<'a>>,
    cancelled: BTreeSet<Channel>,
    /// The line of each external channel.
    external: BTreeMap<Channel, usize>,
    lines: Vec<Vec<Seen>>,
    fresh: Channel,
}

/// The lines of the program's block, after its header.
pub fn observations(program: &Program) -> Vec<String> {
    let main = program.0.last().unwrap();
    let mut state = State::default();
    let channels = main.parameters.iter().map(|one| (one.variable, state.fresh())).collect();
    state.objects.push(Object { process: &main.body, channels, omega: None, guard: None });
    for channel in 1..=main.parameters.len() {
        state.expose(channel);
    }
    let (mut index, mut stuck) = (0, 0);
    while stuck < state.objects.len() {
        index = (index + 1) % state.objects.len();
        match state.reduce(program, index) {
            Ok(true) => stuck = 0,
            Ok(false) => stuck += 1,
            Err(Uncaught) => return vec!["Uncaught exception, process aborted".into()],
        }
    }
    state.report(main.parameters.len())
}

fn mentions(process: &Process, x: Variable) -> bool {
    // Variables are unique, so nothing is shadowed.
    process.to_string().split(' ').any(|token| token == format!("x{x}"))
}

impl<'a> State<'a> {
    fn fresh(&mut self) -> Channel {
        self.fresh += 1;
        self.fresh
    }

    fn expose(&mut self, channel: Channel) -> usize {
        self.external.insert(channel, self.lines.len());
        self.lines.push(Vec::new());
        self.lines.len() - 1
    }

    /// Tries to reduce the object at `index`, and says whether it did.
    fn reduce(&mut self, program: &'a Program, index: usize) -> Result<bool, Uncaught> {
        let (fresh, exception) = (self.fresh(), self.fresh());
        let object = &mut self.objects[index];
        match object.process {
            _ if object.guard.is_some() => return Ok(false),
            Process::Send(x, ..) | Process::Recv(x, _) | Process::Fwd(x, _)
                if self.cancelled.contains(&object.channels[x]) =>
            {
                self.cancel_all(index);
            }
            Process::Send(x, message, next) => return self.send(index, *x, *message, next),
            Process::Recv(..) => return Ok(false),
            Process::Fwd(x, y) => {
                let (provided, used) = (object.channels[x], object.channels[y]);
                (object.process, object.channels) = (&Process::End, BTreeMap::new());
                let all = self.objects.iter_mut().flat_map(|one| one.channels.values_mut());
                all.filter(|channel| **channel == used).for_each(|channel| *channel = provided);
                if self.cancelled.contains(&used) {
                    self.cancelled.insert(provided);
                }
            }
            Process::Cancel(x, next) => {
                self.cancelled.insert(object.channels.remove(x).unwrap());
                object.process = next;
            }
            Process::Spawn(x, _, child, next) => {
                self.cut(index, Some((*x, fresh)), child, next, None);
            }
            Process::Try(created, body, handler) => {
                let created = created.as_ref().map(|(x, _)| (*x, fresh));
                self.cut(index, created, body, handler, Some(exception));
            }
            Process::Raise(next) => {
                object.process = next;
                self.activate(index)?;
            }
            Process::Call(callee, provided, used) => {
                let callee = &program.0[*callee];
                let arguments = provided.iter().chain(used).map(|x| object.channels[x]);
                let parameters = callee.parameters.iter().map(|one| one.variable);
                object.channels = parameters.zip(arguments).collect();
                object.process = &callee.body;
            }
            Process::End => {
                let ended = self.objects.swap_remove(index);
                assert!(ended.channels.is_empty());
                if let Some(exception) = ended.omega {
                    let handler = self.release(exception);
                    self.cancel_all(handler);
                }
            }
        }
        Ok(true)
    }

    fn cut(
        &mut self,
        index: usize,
        created: Option<(Variable, Channel)>,
        first: &'a Process,
        second: &'a Process,
        exception: Option<Channel>,
    ) {
        let object = &mut self.objects[index];
        let mut channels: BTreeMap<_, _> =
            object.channels.extract_if(.., |x, _| mentions(first, *x)).collect();
        channels.extend(created);
        object.channels.extend(created);
        (object.process, object.guard) = (second, exception);
        self.objects.push(Object { process: first, channels, omega: exception, guard: None });
    }

    fn cancel_all(&mut self, index: usize) {
        let object = &mut self.objects[index];
        self.cancelled.extend(std::mem::take(&mut object.channels).into_values());
        object.process = &Process::End;
    }

    fn release(&mut self, exception: Channel) -> usize {
        let handler = self.objects.iter().position(|one| one.guard == Some(exception)).unwrap();
        self.objects[handler].guard = None;
        handler
    }

    fn activate(&mut self, index: usize) -> Result<(), Uncaught> {
        let exception = self.objects[index].omega.take().ok_or(Uncaught)?;
        self.release(exception);
        Ok(())
    }

    fn send(
        &mut self,
        index: usize,
        x: Variable,
        message: Message,
        next: &'a Process,
    ) -> Result<bool, Uncaught> {
        let channel = self.objects[index].channels[&x];
        let receiver = self.objects.iter().position(|one| {
            matches!(one.process, Process::Recv(y, _) if one.channels[y] == channel)
                && one.guard.is_none()
        });
        let line = self.external.get(&channel).copied();
        if receiver.is_none() && line.is_none() {
            return Ok(false);
        }
        let sender = &mut self.objects[index];
        sender.process = next;
        let given_up = match message {
            Message::Unit => sender.channels.remove(&x),
            Message::Label(_) => None,
            Message::Channel(y) => sender.channels.remove(&y),
        };
        match (line, message) {
            (None, _) => self.deliver(receiver.unwrap(), message, given_up)?,
            (Some(line), Message::Unit) => self.lines[line].push(Seen::Text("()")),
            (Some(line), Message::Label(label)) => self.lines[line].push(Seen::Text(LABELS[label])),
            (Some(line), Message::Channel(_)) => {
                let other = self.expose(given_up.unwrap());
                self.lines[line].push(Seen::Line(other));
            }
        }
        Ok(true)
    }

    fn deliver(
        &mut self,
        index: usize,
        message: Message,
        sent: Option<Channel>,
    ) -> Result<(), Uncaught> {
        let receiver = &mut self.objects[index];
        let Process::Recv(x, arms) = receiver.process else { unreachable!() };
        for (pattern, body) in arms {
            match (*pattern, message) {
                (Message::Unit, Message::Unit) => drop(receiver.channels.remove(x)),
                (Message::Channel(y), Message::Channel(_)) => {
                    receiver.channels.insert(y, sent.unwrap());
                }
                (Message::Label(one), Message::Label(other)) if one == other => {}
                _ => continue,
            }
            receiver.process = body;
            return Ok(());
        }
        self.cancel_all(index);
        self.activate(index)
    }

    fn report(&self, provided: usize) -> Vec<String> {
        let (mut order, mut report): (Vec<_>, _) = ((0..provided).collect(), Vec::new());
        while let Some(&line) = order.get(report.len()) {
            let mut shown = Vec::new();
            for seen in &self.lines[line] {
                shown.push(match seen {
                    Seen::Text(text) => text.to_string(),
                    Seen::Line(other) => {
                        order.push(*other);
                        format!("#{}", order.len() - 1)
                    }
                });
            }
            if shown.last().is_none_or(|last| last != "()") {
                let (channel, _) = self.external.iter().find(|(_, own)| **own == line).unwrap();
                shown.push(if self.cancelled.contains(channel) { "cancelled" } else { "-" }.into());
            }
            report.push(format!("#{} -> {}", report.len(), shown.join(".")));
        }
        report
    }
}
