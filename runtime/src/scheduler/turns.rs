//! The inner loop of the scheduler: turns, their steps, and what follows from each step.

use std::mem;

use super::{Choice, Driven, Interrupted, Run, choice};
use crate::library::process::turn;
use crate::why::{self, recorder};
use crate::{
    Effect, Ending, Failure, List, Machine, Name, Ref, Span, Status, Step, Text, failure, stack,
};

type Stepped<M> = Step<<M as Machine>::Process, <M as Machine>::Store>;
type Effects<M> = List<Effect<<M as Machine>::Process>>;

/// When a turn ends, and who goes next.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The most steps in a turn.
    pub quantum: u64,
    /// Whether a step that is not local ends the turn.
    pub is_brief: bool,
    /// Whether a script names the next process.
    pub is_scripted: bool,
    /// Whether a step may take another result than its first.
    pub chooses: bool,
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

/// Gives a process a turn, and after it, unless the pace is scripted, every other until none is
/// runnable.
pub(super) type Turns<'a, M> =
    fn(&mut Run<'a, M>, Name, Pace, <M as Machine>::Store) -> Driven<<M as Machine>::Store>;

impl<M: Machine> Run<'_, M> {
    /// The [`Turns`] of a run without an observer.
    pub(super) fn quick_turns(
        &mut self,
        first: Name,
        pace: Pace,
        store: M::Store,
    ) -> Driven<M::Store> {
        if pace.chooses || self.settings.explained_turn > 0 || why::needs_copy() {
            return self.careful_turns(first, pace, store);
        }
        // Done here once, these spare each quick step what a public function of the rules does.
        let (_measured, _reporting) = (stack::measure(), failure::reporting());
        self.turns::<true>(first, pace, store)
    }

    /// The [`Turns`] in which steps may be observed, recorded or chosen.
    pub(super) fn careful_turns(
        &mut self,
        first: Name,
        pace: Pace,
        store: M::Store,
    ) -> Driven<M::Store> {
        self.turns::<false>(first, pace, store)
    }

    /// It is one function, so that the process and the store stay where they are between steps.
    #[inline(never)]
    fn turns<const IS_QUICK: bool>(
        &mut self,
        mut name: Name,
        pace: Pace,
        mut store: M::Store,
    ) -> Driven<M::Store> {
        let sees_each_step = !IS_QUICK && (self.observer.is_some() || pace.chooses);
        // One step past the limit is tried, since a run whose next step blocks is within it.
        let (machine, past_limit) = (self.machine, self.max_steps.min(turn::MOST_ROOM) + 1);
        loop {
            'turn: {
                let Some(slot) = self.processes.slot(name) else { break 'turn };
                self.outcome.turns += 1;
                if !IS_QUICK && self.outcome.turns == self.settings.explained_turn {
                    recorder::set_paused(false);
                }
                let last = self.outcome.steps.saturating_add(pace.quantum).min(past_limit);
                turn::begin(pace.is_brief || last == past_limit);
                let Some(mut process) = self.processes.take(slot) else { break 'turn };
                loop {
                    let room = if sees_each_step { 0 } else { last - self.outcome.steps - 1 };
                    turn::allow(room);
                    let mut is_over = false;
                    let stepped = match IS_QUICK {
                        true => machine.quick_step(name, process, store),
                        false => self.careful_step(name, process, store, pace, &mut is_over),
                    };
                    self.outcome.steps += room - turn::unused();
                    // The step is taken apart before any call, so that it need not be copied whole.
                    let sequel;
                    (process, store, sequel) = match stepped {
                        Some(Step::Local(process, store)) => (process, store, Sequel::Nothing),
                        Some(Step::Blocked(key, process, store)) => {
                            (process, store, Sequel::Wait(key, false))
                        }
                        Some(Step::Idle(key, process, store)) => {
                            (process, store, Sequel::Wait(key, true))
                        }
                        Some(
                            Step::Private(status, next, effects)
                            | Step::Shared(status, next, effects),
                        ) => match status {
                            Status::Continue(process) => (process, next, Sequel::Effects(effects)),
                            Status::Finish => {
                                store = next;
                                if self.count_step(effects).is_none() {
                                    return Err(out_of_steps(store));
                                }
                                self.processes.remove(name, slot);
                                break 'turn;
                            }
                            Status::Halt => return Err(self.halt(name, None, next, effects)),
                            Status::Fail(span, message) => {
                                return Err(self.halt(name, Some((span, message)), next, effects));
                            }
                        },
                        None => return Err(self.stuck(Some(name), failure::last_report())),
                    };
                    match sequel {
                        Sequel::Nothing => self.outcome.steps += 1,
                        Sequel::Wait(key, idle) => {
                            self.processes.put_back(slot, process);
                            self.ready.park(key, name, idle);
                            break 'turn;
                        }
                        Sequel::Effects(effects) => {
                            is_over = pace.is_brief;
                            let Some(may_have_spawned) = self.count_step(effects) else {
                                self.processes.put_back(slot, process);
                                return Err(out_of_steps(store));
                            };
                            // A process that was spawned under the same name replaces this one.
                            if may_have_spawned && let Some(replacement) = self.processes.take(slot)
                            {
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
            }
            let next = if pace.is_scripted { None } else { self.ready.next() };
            let Some(next) = next else { return Ok(store) };
            name = next;
        }
    }

    /// A step that may be observed, recorded or chosen. `is_scripted` says whether a script chose it.
    #[inline(never)]
    fn careful_step(
        &mut self,
        name: Name,
        process: M::Process,
        store: M::Store,
        pace: Pace,
        is_scripted: &mut bool,
    ) -> Option<Stepped<M>> {
        self.observer.iter_mut().for_each(|it| it.before_step(name, &process, &store));
        let chosen = match pace.chooses {
            true => {
                self.choose(name, &process, &store, is_scripted).map_err(Failure::report).ok()?
            }
            false => None,
        };
        let step = match chosen {
            Some(step) => step,
            None => self.machine.step(name, process, store).map_err(Failure::report).ok()?,
        };
        self.observer.iter_mut().for_each(|it| it.after_step(name, &step));
        Some(step)
    }

    /// The result that the script or the seed chooses for a step, if either does.
    /// A choice that cannot be made stays in `choices`, and the step is stuck.
    fn choose(
        &mut self,
        name: Name,
        process: &M::Process,
        store: &M::Store,
        is_scripted: &mut bool,
    ) -> Result<Option<Stepped<M>>, Failure> {
        let number = self.outcome.steps - self.earlier_steps + 1;
        let results = || self.machine.results(name, process, store);
        Ok(match self.choices {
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
        })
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
        if self.count_step(effects).is_none() {
            return out_of_steps(store);
        }
        let ending = error.map(|(span, message)| Ending::Error(name, span, message.to_string()));
        Box::new((ending.unwrap_or(Ending::Finished), Some(store)))
    }

    /// Ends the phase, because no rule applies to a process or, without one, to the program.
    #[cold]
    pub(super) fn stuck(
        &mut self,
        process: Option<Name>,
        failure: Failure,
    ) -> Interrupted<M::Store> {
        self.outcome.stuck_process = process;
        self.outcome.stuck_turn = process.map_or(0, |_| self.outcome.turns);
        Box::new((Ending::Stuck(failure), None))
    }

    /// Counts a step that is not local and carries out its effects, unless it is past the limit.
    /// Says whether they may have spawned a process.
    #[inline(always)]
    fn count_step(&mut self, mut effects: Effects<M>) -> Option<bool> {
        if self.outcome.steps == self.max_steps {
            return None;
        }
        self.outcome.steps += 1;
        match &effects {
            List::Nil => {}
            // A single wake is the commonest case. It holds nothing that needs to be dropped.
            List::Cons(cell) if let (Effect::Wake(key), List::Nil) = **cell => {
                mem::forget((effects.pop(), effects));
                self.ready.wake_all(key);
            }
            List::Cons(_) => {
                self.carry_out(effects);
                return Some(true);
            }
        }
        Some(false)
    }

    #[inline(never)]
    pub(super) fn carry_out(&mut self, mut effects: Effects<M>) {
        // An iterator would copy each effect twice more.
        while let List::Cons(cell) = effects {
            let effect;
            (effect, effects) = Ref::take(cell);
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
