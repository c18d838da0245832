//! Reports all that happens in a run.

use std::collections::{HashMap, VecDeque};

use crate::rules::{self, Hold};
use crate::scheduler::{self, Misfit, Observer, Outcome, Settings};
use crate::{Description, Effect, Ending, List, Machine, Name, Status, Step, Text};

/// One thing that happened in a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// A phase began with these results. Names start again from 0.
    Start(Vec<Consequence>),
    /// A process took a step.
    Step(Record),
    /// A process found that it cannot step. It is idle if it is normal to end so.
    Wait {
        /// The process.
        process: Name,
        /// What it waits to do.
        description: Description,
        /// Whether its step said `Idle` and not `Blocked`.
        idle: bool,
    },
    /// The phase ended so, and printed these lines.
    End(Ending, Vec<String>),
}

/// A step that was taken.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// Counts from 1, through all phases.
    pub number: u64,
    /// The process.
    pub process: Name,
    /// What it was about to do.
    pub description: Description,
    /// Whether the step was `Local`.
    pub is_local: bool,
    /// The index of each rule that fired, once, in the order of firing.
    pub rules: Vec<usize>,
    /// What it did to others.
    pub consequences: Vec<Consequence>,
    /// What became of the process.
    pub fate: Fate,
}

/// What became of a process in a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It is now about to do this.
    Continues(Description),
    /// It is done.
    Finishes,
    /// It ended the phase.
    Halts,
    /// It failed, or no rule applied to it. The phase's ending says more.
    Fails,
}

/// A message. They are numbered from 1, through all phases, as they are sent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Message {
    /// Its number.
    pub number: u64,
    /// The process that sent it, unless it was there from the start.
    pub sender: Option<Name>,
    /// What it says.
    pub text: Text,
}

/// What a step did to others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Consequence {
    /// This process was started, and is about to do this.
    Spawned(Name, Description),
    /// This waiting process will try its step again.
    Woke(Name),
    /// A line of output.
    Printed(Text),
    /// The message went into this channel.
    Sent(Name, Message),
    /// A message came out of this channel: the oldest that was seen to go in, if any.
    Received(Name, Option<Message>),
}

/// Runs a program, handing all that happens, output included, to `report`.
pub fn run<M: Machine>(
    machine: &M,
    settings: &Settings,
    report: &mut dyn FnMut(Event),
) -> Result<Outcome, Misfit> {
    let recorder = Recorder {
        report,
        max_steps: settings.max_steps.unwrap_or(u64::MAX),
        steps: 0,
        messages: 0,
        stepping: None,
        channels: HashMap::new(),
        parked: HashMap::new(),
    };
    let mut watcher = RuleWatcher { hold: None, tracer: Some(Tracer { machine, recorder }) };
    rules::listen(|_| {}, || scheduler::observe(machine, settings, &mut |_| {}, &mut watcher))
}

/// As [`scheduler::run`], but the listener for rules hears only of steps that are taken: a rule
/// whose process then waits has not fired.
pub(crate) fn run_unrecorded<M: Machine>(
    machine: &M,
    settings: &Settings,
    print: &mut dyn FnMut(&str),
) -> Result<Outcome, Misfit> {
    scheduler::observe(machine, settings, print, &mut RuleWatcher::<M> { hold: None, tracer: None })
}

/// Finds out which rules each step fires. Traces and coverage share this one observer, so that the
/// scheduler is compiled once for both.
struct RuleWatcher<'a, M> {
    /// Present during a step.
    hold: Option<Hold>,
    tracer: Option<Tracer<'a, M>>,
}

impl<M> RuleWatcher<'_, M> {
    /// Ends a step that was taken, and returns its rules.
    fn release(&mut self) -> Vec<usize> {
        let Some(hold) = self.hold.take() else { return Vec::new() };
        let rules = hold.rules();
        hold.release(&rules);
        rules
    }
}

/// Turns a machine's processes into descriptions, for the recorder.
struct Tracer<'a, M> {
    machine: &'a M,
    recorder: Recorder<'a>,
}

impl<M: Machine> Tracer<'_, M> {
    fn describe(
        &self,
        effects: &List<Effect<M::Process>>,
        store: &M::Store,
    ) -> Vec<Effect<Description>> {
        let describe = |effect: &Effect<M::Process>| match *effect {
            Effect::Spawn(name, ref process) => {
                Effect::Spawn(name, self.machine.describe(process, store))
            }
            Effect::Wake(key) => Effect::Wake(key),
            Effect::WakeFirst(key) => Effect::WakeFirst(key),
            Effect::Print(ref line) => Effect::Print(line.clone()),
            Effect::Sent(channel, ref text) => Effect::Sent(channel, text.clone()),
            Effect::Received(channel) => Effect::Received(channel),
        };
        effects.iter().map(describe).collect()
    }
}

impl<M: Machine> Observer<M> for RuleWatcher<'_, M> {
    fn started(&mut self, effects: &List<Effect<M::Process>>, store: &M::Store) {
        let Some(tracer) = &mut self.tracer else { return };
        let consequences = tracer.recorder.consequences(None, tracer.describe(effects, store));
        (tracer.recorder.report)(Event::Start(consequences));
    }

    fn before_step(&mut self, name: Name, process: &M::Process, store: &M::Store) {
        if let Some(Tracer { machine, recorder }) = &mut self.tracer {
            recorder.stepping = Some((name, machine.describe(process, store)));
        }
        self.hold = Some(Hold::new());
    }

    fn after_step(&mut self, _name: Name, step: &Step<M::Process, M::Store>) {
        if step.is_wait() {
            self.hold = None;
        }
        let rules = self.release();
        let Some(tracer) = &mut self.tracer else { return };
        let continues = |process, store| Fate::Continues(tracer.machine.describe(process, store));
        let (fate, effects) = match step {
            Step::Blocked(key, ..) => return tracer.recorder.wait(*key, false),
            Step::Idle(key, ..) => return tracer.recorder.wait(*key, true),
            Step::Local(process, store) => (continues(process, store), None),
            Step::Private(status, store, effects) | Step::Shared(status, store, effects) => {
                let fate = match status {
                    Status::Continue(process) => continues(process, store),
                    Status::Finish => Fate::Finishes,
                    Status::Halt => Fate::Halts,
                    Status::Fail(..) => Fate::Fails,
                };
                (fate, Some(tracer.describe(effects, store)))
            }
        };
        tracer.recorder.step(rules, fate, effects);
    }

    fn ended(&mut self, ending: &Ending, lines: &[String]) {
        // A step that is still open got stuck.
        let rules = self.release();
        if let Some(tracer) = &mut self.tracer {
            tracer.recorder.end(rules, ending, lines);
        }
    }
}

struct Recorder<'a> {
    report: &'a mut dyn FnMut(Event),
    max_steps: u64,
    steps: u64,
    messages: u64,
    /// The process that is trying a step.
    stepping: Option<(Name, Description)>,
    /// The messages under way, oldest first.
    channels: HashMap<Name, VecDeque<Message>>,
    /// The processes that wait under each key, oldest first.
    parked: HashMap<Name, VecDeque<Name>>,
}

fn pop_oldest<T>(queues: &mut HashMap<Name, VecDeque<T>>, key: Name) -> Option<T> {
    let queue = queues.get_mut(&key)?;
    let oldest = queue.pop_front();
    if queue.is_empty() {
        queues.remove(&key);
    }
    oldest
}

impl Recorder<'_> {
    fn wait(&mut self, key: Name, idle: bool) {
        let Some((process, description)) = self.stepping.take() else { return };
        self.parked.entry(key).or_default().push_back(process);
        (self.report)(Event::Wait { process, description, idle });
    }

    /// A local step has no `effects`.
    fn step(&mut self, rules: Vec<usize>, fate: Fate, effects: Option<Vec<Effect<Description>>>) {
        let Some((process, description)) = self.stepping.take() else { return };
        // The scheduler tries one step past its limit, and drops it unless it is stuck.
        if self.steps >= self.max_steps {
            return;
        }
        self.steps += 1;
        let (number, is_local) = (self.steps, effects.is_none());
        let consequences = self.consequences(Some(process), effects.unwrap_or_default());
        let record = Record { number, process, description, is_local, rules, consequences, fate };
        (self.report)(Event::Step(record));
    }

    /// Reports the step that got stuck after firing `rules`, if one did, and then the ending.
    fn end(&mut self, rules: Vec<usize>, ending: &Ending, lines: &[String]) {
        self.step(rules, Fate::Fails, Some(Vec::new()));
        self.channels.clear();
        self.parked.clear();
        (self.report)(Event::End(ending.clone(), lines.to_vec()));
    }

    fn consequences(
        &mut self,
        sender: Option<Name>,
        effects: Vec<Effect<Description>>,
    ) -> Vec<Consequence> {
        let (mut all, mut early) = (Vec::new(), Vec::new());
        for effect in effects {
            match effect {
                Effect::Spawn(name, process) => all.push(Consequence::Spawned(name, process)),
                Effect::Wake(key) => {
                    all.extend(
                        self.parked.remove(&key).into_iter().flatten().map(Consequence::Woke),
                    );
                }
                Effect::WakeFirst(key) => {
                    all.extend(pop_oldest(&mut self.parked, key).map(Consequence::Woke));
                }
                Effect::Print(line) => all.push(Consequence::Printed(line)),
                Effect::Sent(channel, text) => {
                    self.messages += 1;
                    let message = Message { number: self.messages, sender, text };
                    self.channels.entry(channel).or_default().push_back(message.clone());
                    all.push(Consequence::Sent(channel, message));
                }
                Effect::Received(channel) => match pop_oldest(&mut self.channels, channel) {
                    None => early.push(channel),
                    message => all.push(Consequence::Received(channel, message)),
                },
            }
        }
        // A step that is both ends of an exchange may list them in either order.
        for channel in early {
            all.push(Consequence::Received(channel, pop_oldest(&mut self.channels, channel)));
        }
        all
    }
}
