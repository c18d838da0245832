//! The one scheduler loop of all concurrent languages.

mod by_key;
mod choice;
mod processes;
mod ready;
mod schedule;
mod settings;
mod turns;

pub use schedule::{BadSchedule, Schedule};
pub use settings::{Choice, Misfit, Outcome, Settings, Turn};

use crate::library::process::names;
use crate::why::recorder;
use crate::{Effect, Ending, List, Machine, Name, Step, Waiting};
use processes::Processes;
use ready::Ready;
use turns::{Pace, Turns};

/// Watches a run, and sees each of its steps.
pub(crate) trait Observer<M: Machine> {
    /// A phase begins with these effects.
    fn started(&mut self, _effects: &List<Effect<M::Process>>, _store: &M::Store) {}
    /// A process is about to try a step.
    fn before_step(&mut self, _name: Name, _process: &M::Process, _store: &M::Store) {}
    /// It did; the step's effects are yet to be carried out.
    fn after_step(&mut self, _name: Name, _step: &Step<M::Process, M::Store>) {}
    /// The phase is over, and these lines conclude it.
    fn ended(&mut self, _ending: &Ending, _lines: &[String]) {}
}

/// Runs a program to its end, handing each line of output to `print`.
pub fn run<M: Machine>(
    machine: &M,
    settings: &Settings,
    print: &mut dyn FnMut(&str),
) -> Result<Outcome, Misfit> {
    run_by(machine, settings, print, None, Run::quick_turns)
}

/// As [`run`], under the eyes of `observer`.
pub(crate) fn observe<M: Machine>(
    machine: &M,
    settings: &Settings,
    print: &mut dyn FnMut(&str),
    observer: &mut dyn Observer<M>,
) -> Result<Outcome, Misfit> {
    run_by(machine, settings, print, Some(observer), Run::careful_turns)
}

/// `turns` is a pointer, so that a machine which is only ever observed has no quick loop to compile.
fn run_by<'a, M: Machine>(
    machine: &'a M,
    settings: &'a Settings,
    print: &'a mut dyn FnMut(&str),
    observer: Option<&'a mut dyn Observer<M>>,
    turns: Turns<'a, M>,
) -> Result<Outcome, Misfit> {
    if let Some(&turn) = settings.script.iter().skip(machine.phases()).flatten().next() {
        return Err(Misfit(turn));
    }
    if settings.explained_turn > 0 {
        recorder::set_paused(true);
    }
    let mut run = Run {
        machine,
        settings,
        print,
        observer,
        turns,
        processes: Processes::new(),
        ready: Ready::new(settings.seed),
        choices: &[],
        earlier_steps: 0,
        outcome: Outcome::default(),
        max_steps: settings.max_steps.unwrap_or(u64::MAX),
    };
    for phase in 0..machine.phases() {
        let ending = run.phase(phase)?;
        let out_of_steps = ending == Ending::OutOfSteps;
        run.outcome.endings.push(ending);
        if out_of_steps {
            break;
        }
    }
    Ok(run.outcome)
}

struct Run<'a, M: Machine> {
    machine: &'a M,
    settings: &'a Settings,
    print: &'a mut dyn FnMut(&str),
    observer: Option<&'a mut dyn Observer<M>>,
    turns: Turns<'a, M>,
    processes: Processes<M::Process>,
    ready: Ready,
    /// Those of this phase that are yet to be made.
    choices: &'a [Choice],
    /// The steps of the phases before this one.
    earlier_steps: u64,
    outcome: Outcome,
    max_steps: u64,
}

/// The end of a phase before all processes came to rest. A stuck step has consumed the store.
type Interrupted<S> = Box<(Ending, Option<S>)>;
/// The store after some turns, unless they ended the phase.
type Driven<S> = Result<S, Interrupted<S>>;

impl<M: Machine> Run<'_, M> {
    fn phase(&mut self, phase: usize) -> Result<Ending, Misfit> {
        names::count_from_zero();
        self.processes = Processes::new();
        self.ready.clear();
        self.choices = self.settings.choices.get(phase).map_or(&[], Vec::as_slice);
        self.earlier_steps = self.outcome.steps;
        let mut waiting = Vec::new();
        let (ending, store) = match self.drive(phase)? {
            Err(interrupted) => {
                waiting.extend(self.processes.iter().filter_map(|(name, process)| {
                    Some(Waiting { name, process: process?, idle: false })
                }));
                *interrupted
            }
            Ok(store) => {
                waiting.extend(self.ready.parked().into_iter().filter_map(|(name, idle)| {
                    Some(Waiting { name, process: self.processes.get(name)?, idle })
                }));
                (Ending::at_rest(self.machine, &store, &waiting), Some(store))
            }
        };
        let conclude = |store| self.machine.conclude(phase, &ending, &store, &waiting);
        let lines = store.map(conclude).unwrap_or_default();
        self.observer.iter_mut().for_each(|it| it.ended(&ending, &lines));
        lines.iter().for_each(|line| (self.print)(line));
        Ok(ending)
    }

    /// Takes the scripted turns, then turns of its own choice until nothing is runnable.
    fn drive(&mut self, phase: usize) -> Result<Driven<M::Store>, Misfit> {
        let (mut store, effects) = match self.machine.start(phase) {
            Ok(start) => start,
            Err(failure) => return Ok(Err(self.stuck(None, failure))),
        };
        self.observer.iter_mut().for_each(|it| it.started(&effects, &store));
        self.carry_out(effects);
        let script = self.settings.script.get(phase).map_or(&[][..], Vec::as_slice);
        store = match self.follow(script, store)? {
            Ok(store) => store,
            interrupted => return Ok(interrupted),
        };
        if self.settings.is_rehearsal && phase + 1 >= self.settings.script.len() {
            return Ok(Err(Box::new((Ending::OutOfSteps, None))));
        }
        self.ready.line_up(self.processes.iter().map(|(name, _)| name));
        let (quantum, is_random) = (self.settings.quantum.get(), self.settings.seed.is_some());
        let chooses = is_random && self.machine.seed_picks_results();
        let pace = Pace { quantum, is_brief: is_random, is_scripted: false, chooses };
        Ok(match self.ready.next() {
            Some(first) => (self.turns)(self, first, pace, store),
            None => Ok(store),
        })
    }

    /// Takes the turns of a script, and makes its choices.
    fn follow(&mut self, script: &[Turn], mut store: M::Store) -> Result<Driven<M::Store>, Misfit> {
        let mut steps = script.iter().flat_map(|&turn| (0..turn.steps.max(1)).map(move |_| turn));
        let mut last = Turn { process: Name(0), steps: 1 };
        while let Some(turn) = steps.next() {
            last = turn;
            if self.processes.slot(turn.process).is_none() {
                return Err(Misfit(turn));
            }
            self.ready.unpark(turn.process);
            let chooses = !self.choices.is_empty();
            let pace = Pace { quantum: u64::MAX, is_brief: true, is_scripted: true, chooses };
            store = match (self.turns)(self, turn.process, pace, store) {
                Ok(store) if self.ready.is_parked(turn.process) == (turn.steps == 0) => store,
                Ok(_) => return Err(Misfit(turn)),
                Err(end) if end.0 == Ending::OutOfSteps => return Ok(Err(end)),
                Err(_) if !self.choices.is_empty() => return Err(Misfit(turn)),
                Err(end) => return steps.next().map_or(Ok(Err(end)), |turn| Err(Misfit(turn))),
            };
        }
        if self.choices.is_empty() { Ok(Ok(store)) } else { Err(Misfit(last)) }
    }
}
