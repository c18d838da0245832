//! The scheduler, explorer and tracer of `skelgen_runtime`, on a machine written by hand.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::num::NonZeroU64;
use std::ops::ControlFlow;

use skelgen_runtime::explore::{self, Cut, Endless, Exploration, Found, Progress, Search, Watcher};
use skelgen_runtime::scheduler::{self, BadSchedule, Misfit, Outcome, Schedule, Settings, Turn};
use skelgen_runtime::trace::{self, Consequence, Event, Fate, Message, Record};
use skelgen_runtime::{
    Data, Description, Effect, Ending, Failure, List, Machine, Name, Program, Span, Status, Step,
    Text, Waiting, program,
};

implements!(Step<u8, u8>, Status<u8>, Effect<u8>: Data);
implements!(Search, Progress, Endless, Settings, Outcome: Clone + Debug + Default + Send);
implements!(Found, Exploration: Clone + Debug + Send);
implements!(Progress, Cut, Turn, Misfit: Copy + Debug);
implements!(Cut, Turn, Misfit, Schedule, BadSchedule, Description, Ending: Clone + Debug + Eq + Send);
implements!(Event, Record, Fate, Message, Consequence: Clone + Debug + Eq);
implements!(Misfit, BadSchedule: Error + Send + Sync);
implements!(Schedule: Display);
implements!(Waiting<'static, u8>: Debug);

/// Two processes race to print their letter, and the first sends the second a message.
/// It has only the methods that a machine must have.
struct Race;

const BOX: Name = Name(9);

impl Machine for Race {
    type Process = char;
    type Store = u8;

    fn start(&self, _phase: usize) -> Result<(u8, List<Effect<char>>), Failure> {
        let fresh = skelgen_runtime::library::process::fresh;
        let spawn = |process| Effect::Spawn(fresh(), process);
        Ok((0, [spawn('a'), spawn('b')].into()))
    }

    fn step(&self, _: Name, process: char, count: u8) -> Result<Step<char, u8>, Failure> {
        let mail = if count == 0 { Effect::Sent(BOX, "hi".into()) } else { Effect::Received(BOX) };
        let effects = [mail, Effect::Print(process.to_string().into())];
        Ok(Step::Shared(Status::Finish, count + 1, effects.into()))
    }

    fn describe(&self, process: &char, _: &u8) -> Description {
        Description { span: None::<Span>, action: format!("print {process}") }
    }
}

/// Users implement `Program` too, so it may gain no method without a default.
struct Wrapped(Box<dyn Program>);

type Ran = Result<Outcome, Misfit>;

impl Program for Wrapped {
    fn run(&self, settings: &Settings, print: &mut dyn FnMut(&str)) -> Ran {
        self.0.run(settings, print)
    }

    fn run_traced(&self, settings: &Settings, print: &mut dyn FnMut(&str)) -> Ran {
        self.0.run_traced(settings, print)
    }

    fn trace(&self, settings: &Settings, report: &mut dyn FnMut(Event)) -> Ran {
        self.0.trace(settings, report)
    }

    fn explore(&self, search: &Search, watcher: Watcher<'_>) -> Result<Exploration, Misfit> {
        self.0.explore(search, watcher)
    }
}

/// Names the type of each field, so that a change of one does not compile.
macro_rules! typed {
    ($($value:ident: $type:ty),*) => {{ $(let _: $type = $value;)* }};
}

const _: fn(Step<u8, bool>) = |step| match step {
    Step::Local(p, s) => typed!(p: u8, s: bool),
    Step::Private(status, s, effects) | Step::Shared(status, s, effects) => {
        typed!(status: Status<u8>, s: bool, effects: List<Effect<u8>>)
    }
    Step::Blocked(key, p, s) | Step::Idle(key, p, s) => typed!(key: Name, p: u8, s: bool),
};

const _: fn(Status<u8>) = |status| match status {
    Status::Continue(p) => typed!(p: u8),
    Status::Finish | Status::Halt => {}
    Status::Fail(span, message) => typed!(span: Span, message: Text),
};

const _: fn(Effect<u8>) = |effect| match effect {
    Effect::Spawn(name, p) => typed!(name: Name, p: u8),
    Effect::Wake(key) | Effect::WakeFirst(key) | Effect::Received(key) => typed!(key: Name),
    Effect::Print(line) => typed!(line: Text),
    Effect::Sent(channel, text) => typed!(channel: Name, text: Text),
};

const _: fn(Ending) = |ending| match ending {
    Ending::Finished | Ending::OutOfSteps => {}
    Ending::Deadlock(waiting) => typed!(waiting: Vec<(Name, Description)>),
    Ending::Error(name, span, message) => typed!(name: Name, span: Span, message: String),
    Ending::Stuck(failure) => typed!(failure: Failure),
    _ => {}
};

const _: fn(Event) = |event| match event {
    Event::Start(consequences) => typed!(consequences: Vec<Consequence>),
    Event::Step(Record {
        number,
        process,
        description,
        is_local,
        rules,
        consequences,
        fate,
        ..
    }) => {
        typed!(number: u64, process: Name, description: Description, is_local: bool);
        typed!(rules: Vec<usize>, consequences: Vec<Consequence>);
        match fate {
            Fate::Continues(next) => typed!(next: Description),
            Fate::Finishes | Fate::Halts | Fate::Fails => {}
        }
    }
    Event::Wait { process, description, idle } => {
        typed!(process: Name, description: Description, idle: bool)
    }
    Event::End(ending, lines) => typed!(ending: Ending, lines: Vec<String>),
};

const _: fn(Consequence) = |consequence| match consequence {
    Consequence::Spawned(name, next) => typed!(name: Name, next: Description),
    Consequence::Woke(name) => typed!(name: Name),
    Consequence::Printed(line) => typed!(line: Text),
    Consequence::Sent(channel, Message { number, sender, text, .. }) => {
        typed!(channel: Name, number: u64, sender: Option<Name>, text: Text)
    }
    Consequence::Received(channel, message) => typed!(channel: Name, message: Option<Message>),
};

const _: fn(Cut) = |(Cut::MaxStates | Cut::Stopped)| {};

const _: fn(Endless) = |Endless { trapped, script, .. }| {
    typed!(trapped: u64, script: Option<Vec<Vec<Turn>>>);
};

#[test]
fn a_machine_has_default_methods() {
    let waiting = [Waiting { name: BOX, process: &'a', idle: false }];
    assert_eq!((Race.phases(), Race.is_deadlock(&0, &waiting)), (1_usize, true));
    assert_eq!(Race.conclude(0, &Ending::Finished, &0, &waiting), Vec::<String>::new());
}

#[test]
fn a_machine_runs_and_is_traced() {
    let mut settings = Settings::default();
    (settings.quantum, settings.seed) = (NonZeroU64::MIN, None::<u64>);
    settings.script = vec![vec![Turn { process: Name(1), steps: 1_u64 }]];
    settings.max_steps = Some(10_u64);
    let mut printed = String::new();
    let outcome = scheduler::run(&Race, &settings, &mut |line: &str| printed += line).unwrap();
    let Outcome { endings, steps, turns, processes, most_alive, .. } = outcome;
    assert_eq!((printed.as_str(), endings), ("ba", vec![Ending::Finished]));
    assert_eq!([steps, turns, processes, most_alive], [2_u64; 4]);

    let mut events: Vec<Event> = Vec::new();
    trace::run(&Race, &settings, &mut |event| events.push(event)).unwrap();
    assert!(matches!(
        events[..],
        [Event::Start(_), Event::Step(_), Event::Step(_), Event::End(..)]
    ));

    let absent = Turn { process: BOX, steps: 1 };
    settings.script = vec![vec![absent]];
    let refused = Wrapped(program(Race, Race)).run(&settings, &mut |_| {});
    assert_eq!(refused.unwrap_err(), Misfit(absent));
}

#[test]
fn a_machine_is_explored() {
    let mut search = Search::default();
    (search.max_states, search.reduce) = (100_u32, true);
    let watcher: Watcher<'_> = &mut |_: &Progress| ControlFlow::Continue(());
    let Exploration { outcomes, cut, endless, progress, bytes, .. } =
        explore::explore(&Race, &search, watcher).unwrap();
    let Progress { states, counted, transitions, pending, ends, .. } = progress;
    typed!(bytes: u64, states: u64, counted: u64, transitions: u64, pending: u64, ends: u64);
    assert!(cut.is_none() && endless.is_none());
    let mut outputs: Vec<Vec<String>> = Vec::new();
    for Found { output, endings, script, .. } in outcomes {
        typed!(endings: Vec<Ending>, script: Vec<Vec<Turn>>);
        outputs.push(output);
    }
    outputs.sort();
    assert_eq!(outputs, [["a", "b"], ["b", "a"]]);
}

#[test]
fn a_schedule_is_written_and_read() {
    let script = [vec![Turn { process: Name(2), steps: 3 }]];
    let schedule = Schedule::new(&["text"], &[]).with_script(&script);
    assert_eq!(schedule.to_string(), "v1-b28df9d3-2:3");
    assert_eq!("v1-b28df9d3-2:3".parse(), Ok(schedule.clone()));
    assert_eq!(schedule.clone().settings(&["text"]).unwrap().script, script);
    assert_eq!(schedule.settings(&["other"]).unwrap_err(), BadSchedule::OtherProgram);
    for (text, why) in [
        ("hello", BadSchedule::NoSchedule),
        ("v99-00000000", BadSchedule::Format(99_u32)),
        ("v1-00000000-x", BadSchedule::Turn(String::from("x"))),
    ] {
        assert_eq!(text.parse::<Schedule>(), Err(why));
    }
}
