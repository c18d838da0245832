//! The one scheduler loop of all concurrent languages.

mod by_key;
mod choice;
mod processes;
mod ready;
mod schedule;
mod settings;

pub use schedule::{BadSchedule, Schedule};
pub use settings::{Choice, Misfit, Outcome, Settings, Turn};

use std::mem;

use crate::library::process::{names, turn};
use crate::why::recorder;
use crate::{Effect, Ending, Failure, List, Machine, Name, Span, Status, Step, Text, Waiting};
use processes::Processes;
use ready::Ready;

/// Watches a run. The unit observer does nothing and costs nothing.
pub(crate) trait Observer<M: Machine> {
    /// Whether every step must come back to the scheduler to be seen.
    const SEES_STEPS: bool = true;

    /// A phase begins with these effects.
    fn started(&mut self, _effects: &List<Effect<M::Process>>, _store: &M::Store) {}
    /// A process is about to try a step.
    fn before_step(&mut self, _name: Name, _process: &M::Process, _store: &M::Store) {}
    /// It did; the step's effects are yet to be carried out.
    fn after_step(&mut self, _name: Name, _step: &Step<M::Process, M::Store>) {}
    /// The phase is over, and these lines conclude it.
    fn ended(&mut self, _ending: &Ending, _lines: &[String]) {}
}

impl<M: Machine> Observer<M> for () {
    const SEES_STEPS: bool = false;
}

/// Runs a program to its end, handing each line of output to `print`.
pub fn run<M: Machine>(
    machine: &M,
    settings: &Settings,
    print: &mut dyn FnMut(&str),
) -> Result<Outcome, Misfit> {
    observe(machine, settings, print, &mut ())
}

/// As [`run`], under the eyes of `observer`.
pub(crate) fn observe<M: Machine>(
    machine: &M,
    settings: &Settings,
    print: &mut dyn FnMut(&str),
    observer: &mut impl Observer<M>,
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

struct Run<'a, M: Machine, O> {
    machine: &'a M,
    settings: &'a Settings,
    print: &'a mut dyn FnMut(&str),
    observer: &'a mut O,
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
type Stepped<M> = Result<Step<<M as Machine>::Process, <M as Machine>::Store>, Failure>;
type Effects<M> = List<Effect<<M as Machine>::Process>>;

/// When a turn ends, and who goes next.
#[derive(Clone, Copy)]
struct Pace {
    /// The most steps in a turn.
    quantum: u64,
    /// Whether a step that is not local ends the turn.
    is_brief: bool,
    /// Whether a script names the next process.
    is_scripted: bool,
}

/// What is left to do for a step after which its process lives on.
enum Sequel<P: 'static> {
    Nothing,
    /// The key, and whether the process is idle.
    Wait(Name, bool),
    Effects(List<Effect<P>>),
}

#[cold]
fn out_of_steps<S>(store: S) -> Interrupted<S> {
    Box::new((Ending::OutOfSteps, Some(store)))
}

impl<M: Machine, O: Observer<M>> Run<'_, M, O> {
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
        self.observer.ended(&ending, &lines);
        lines.iter().for_each(|line| (self.print)(line));
        Ok(ending)
    }

    /// Takes the scripted turns, then turns of its own choice until nothing is runnable.
    fn drive(&mut self, phase: usize) -> Result<Driven<M::Store>, Misfit> {
        let (mut store, effects) = match self.machine.start(phase) {
            Ok(start) => start,
            Err(failure) => return Ok(Err(self.stuck(None, failure))),
        };
        self.observer.started(&effects, &store);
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
        let pace = Pace { quantum, is_brief: is_random, is_scripted: false };
        let picks_results = is_random && self.machine.seed_picks_results();
        let take = if picks_results { Self::turns::<true> } else { Self::turns::<false> };
        Ok(match self.ready.next() {
            Some(first) => take(self, first, pace, store),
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
            let take =
                if self.choices.is_empty() { Self::turns::<false> } else { Self::turns::<true> };
            let pace = Pace { quantum: u64::MAX, is_brief: true, is_scripted: true };
            store = match take(self, turn.process, pace, store) {
                Ok(store) if self.ready.is_parked(turn.process) == (turn.steps == 0) => store,
                Ok(_) => return Err(Misfit(turn)),
                Err(end) if end.0 == Ending::OutOfSteps => return Ok(Err(end)),
                Err(_) if !self.choices.is_empty() => return Err(Misfit(turn)),
                Err(end) => return steps.next().map_or(Ok(Err(end)), |turn| Err(Misfit(turn))),
            };
        }
        if self.choices.is_empty() { Ok(Ok(store)) } else { Err(Misfit(last)) }
    }

    /// The result that the script or the seed chooses for a step; `is_scripted` says which.
    /// A choice that cannot be made stays in `choices`, and the step is stuck.
    #[inline(never)]
    fn choose(
        &mut self,
        name: Name,
        process: M::Process,
        store: M::Store,
        is_scripted: &mut bool,
    ) -> Stepped<M> {
        let number = self.outcome.steps - self.earlier_steps + 1;
        let results = || self.machine.results(name, &process, &store);
        let chosen = match self.choices {
            [Choice { step, result }, later @ ..] if *step == number => {
                let chosen = results().and_then(|mut results| results.nth(*result as usize));
                if chosen.is_none() && *result > 0 {
                    return Err(Failure::new("the schedule", "no such result", &[]));
                }
                (self.choices, *is_scripted) = (later, true);
                chosen
            }
            [] => {
                let below = |count| self.ready.random_below(count);
                results().and_then(|results| choice::at_random(results, below))
            }
            _ => None,
        };
        chosen.map_or_else(|| self.machine.step(name, process, store), Ok)
    }

    /// Gives the process `first` a turn, and after it, unless the pace is scripted, every other
    /// until none is runnable. Unless it `CHOOSES`, each step takes its first result.
    #[inline(never)]
    fn turns<const CHOOSES: bool>(
        &mut self,
        first: Name,
        pace: Pace,
        mut store: M::Store,
    ) -> Driven<M::Store> {
        let mut next = Some(first);
        while let Some(name) = next {
            store = self.turn::<CHOOSES>(name, pace, store)?;
            next = if pace.is_scripted { None } else { self.ready.next() };
        }
        Ok(store)
    }

    #[inline(always)]
    fn turn<const CHOOSES: bool>(
        &mut self,
        name: Name,
        pace: Pace,
        mut store: M::Store,
    ) -> Driven<M::Store> {
        let Some(slot) = self.processes.slot(name) else { return Ok(store) };
        self.outcome.turns += 1;
        if self.outcome.turns == self.settings.explained_turn {
            recorder::set_paused(false);
        }
        // One step past the limit is tried, since a run whose next step blocks is within it.
        let last = self.outcome.steps.saturating_add(pace.quantum);
        let last = last.min(self.max_steps.saturating_add(1));
        let Some(mut process) = self.processes.take(slot) else { return Ok(store) };
        loop {
            self.observer.before_step(name, &process, &store);
            let room = if O::SEES_STEPS || CHOOSES { 0 } else { last - self.outcome.steps - 1 };
            turn::allow(room);
            let mut is_over = false;
            let stepped = match CHOOSES {
                true => self.choose(name, process, store, &mut is_over),
                false => self.machine.step(name, process, store),
            };
            self.outcome.steps += room - turn::unused();
            if let Ok(step) = &stepped {
                self.observer.after_step(name, step);
            }
            // The step is taken apart before any call, so that the compiler need not copy it whole.
            let sequel;
            (process, store, sequel) = match stepped {
                Ok(Step::Local(process, store)) => (process, store, Sequel::Nothing),
                Ok(Step::Blocked(key, process, store)) => {
                    (process, store, Sequel::Wait(key, false))
                }
                Ok(Step::Idle(key, process, store)) => (process, store, Sequel::Wait(key, true)),
                Ok(
                    Step::Private(status, store, effects) | Step::Shared(status, store, effects),
                ) => match status {
                    Status::Continue(process) => (process, store, Sequel::Effects(effects)),
                    Status::Finish => return self.finish(name, slot, store, effects),
                    Status::Halt => return Err(self.halt(name, None, store, effects)),
                    Status::Fail(span, message) => {
                        return Err(self.halt(name, Some((span, message)), store, effects));
                    }
                },
                Err(failure) => return Err(self.stuck(Some(name), failure)),
            };
            match sequel {
                Sequel::Nothing => self.outcome.steps += 1,
                Sequel::Wait(key, idle) => {
                    self.processes.put_back(slot, process);
                    self.ready.park(key, name, idle);
                    return Ok(store);
                }
                Sequel::Effects(effects) => {
                    is_over = pace.is_brief;
                    if !self.count_step(effects) {
                        self.processes.put_back(slot, process);
                        return Err(out_of_steps(store));
                    }
                    // A process that was spawned under the same name replaces this one.
                    if let Some(replacement) = self.processes.take(slot) {
                        process = replacement;
                    }
                }
            }
            if is_over || self.outcome.steps >= last {
                break;
            }
        }
        self.processes.put_back(slot, process);
        if self.outcome.steps > self.max_steps {
            self.outcome.steps = self.max_steps;
            return Err(out_of_steps(store));
        }
        self.ready.push(name);
        Ok(store)
    }

    /// Completes the last step of a process.
    #[inline(always)]
    fn finish(
        &mut self,
        name: Name,
        slot: usize,
        store: M::Store,
        effects: Effects<M>,
    ) -> Driven<M::Store> {
        if !self.count_step(effects) {
            return Err(out_of_steps(store));
        }
        self.processes.remove(name, slot);
        Ok(store)
    }

    /// Completes a step that ends the phase, with this error if there is one.
    #[cold]
    fn halt(
        &mut self,
        name: Name,
        error: Option<(Span, Text)>,
        store: M::Store,
        effects: Effects<M>,
    ) -> Interrupted<M::Store> {
        if !self.count_step(effects) {
            return out_of_steps(store);
        }
        let ending = error.map(|(span, message)| Ending::Error(name, span, message.to_string()));
        Box::new((ending.unwrap_or(Ending::Finished), Some(store)))
    }

    /// Ends the phase, because no rule applies to a process or, without one, to the program.
    #[cold]
    fn stuck(&mut self, process: Option<Name>, failure: Failure) -> Interrupted<M::Store> {
        self.outcome.stuck_process = process;
        self.outcome.stuck_turn = process.map_or(0, |_| self.outcome.turns);
        Box::new((Ending::Stuck(failure), None))
    }

    /// Counts a step that is not local and carries out its effects, unless it is past the limit.
    #[inline(always)]
    fn count_step(&mut self, mut effects: Effects<M>) -> bool {
        if self.outcome.steps == self.max_steps {
            return false;
        }
        self.outcome.steps += 1;
        match &effects {
            List::Nil => {}
            // A single wake is the commonest case. It holds nothing that needs to be dropped.
            List::Cons(cell) if let (Effect::Wake(key), List::Nil) = **cell => {
                mem::forget((effects.pop(), effects));
                self.ready.wake_all(key);
            }
            List::Cons(_) => self.carry_out(effects),
        }
        true
    }

    #[inline(never)]
    fn carry_out(&mut self, effects: Effects<M>) {
        for effect in effects {
            match effect {
                Effect::Spawn(name, process) => {
                    let slot = self.processes.admit(name);
                    self.processes.put_back(slot, process);
                    self.ready.push(name);
                    self.outcome.processes += 1;
                    self.outcome.most_alive =
                        self.outcome.most_alive.max(self.processes.len() as u64);
                }
                Effect::Wake(key) => self.ready.wake_all(key),
                Effect::WakeFirst(key) => self.ready.wake_first(key),
                Effect::Print(line) => (self.print)(&line),
                Effect::Sent(..) | Effect::Received(_) => {}
            }
        }
    }
}
