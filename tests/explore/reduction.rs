//! The search against one that shares no code with it, and branches on every step.

use std::collections::{BTreeMap, BTreeSet};

use skelgen_runtime::{Effect, List, Machine, Name, Status, Step};

use crate::common::property::{Choices, check, generated};
use crate::toy::Op::{self, *};
use crate::toy::{Process, Store, Toy, toy};
use crate::{assert_outcomes, explore, outcomes};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Running(Vec<Process>, Store, String),
    Ended(String),
}

fn after(
    mut processes: Vec<Process>,
    store: Store,
    mut output: String,
    effects: List<Effect<Process>>,
) -> State {
    for effect in effects {
        match effect {
            Effect::Spawn(_, process) => processes.push(process),
            Effect::Print(line) => output += &format!(" {line}"),
            _ => {}
        }
    }
    processes.sort();
    State::Running(processes, store, output)
}

fn successors(machine: &Toy, state: &State) -> Vec<State> {
    let State::Running(processes, store, output) = state else { return Vec::new() };
    let ended = |status: &str| State::Ended(format!("{status}:{output}"));
    let step = |index: usize| {
        let mut others = processes.clone();
        let (status, store, effects) =
            match machine.step(Name(0), others.remove(index), store.clone()) {
                Err(_) => return Some(ended("stuck")),
                Ok(Step::Blocked(..) | Step::Idle(..)) => return None,
                Ok(Step::Local(next, store)) => (Status::Continue(next), store, List::Nil),
                Ok(
                    Step::Private(status, store, effects) | Step::Shared(status, store, effects),
                ) => (status, store, effects),
            };
        match status {
            Status::Continue(next) => others.push(next),
            Status::Finish => {}
            Status::Halt => return Some(ended("finished")),
            Status::Fail(..) => return Some(ended("error")),
        }
        Some(after(others, store, output.clone(), effects))
    };
    let next: Vec<State> = (0..processes.len()).filter_map(step).collect();
    if next.is_empty() {
        vec![ended(if processes.is_empty() { "finished" } else { "deadlock" })]
    } else {
        next
    }
}

struct Truth {
    outcomes: BTreeSet<String>,
    can_loop: bool,
    can_be_trapped: bool,
}

fn plain_search(machine: &Toy) -> Truth {
    let (store, effects) = machine.start(0).unwrap();
    let mut states = vec![after(Vec::new(), store, String::new(), effects)];
    let (mut numbers, mut edges) = (BTreeMap::from([(states[0].clone(), 0)]), Vec::new());
    while edges.len() < states.len() {
        let next = successors(machine, &states[edges.len()]);
        let number = |state: State| {
            *numbers.entry(state.clone()).or_insert_with(|| {
                states.push(state);
                states.len() - 1
            })
        };
        edges.push(next.into_iter().map(number).collect::<Vec<_>>());
    }
    // Whether every state ends, along all of its edges or along any.
    let all_end = |along_all: bool| {
        let mut ends: Vec<bool> = edges.iter().map(Vec::is_empty).collect();
        loop {
            let before = ends.clone();
            for (from, next) in edges.iter().enumerate().rev() {
                let ending = next.iter().filter(|&&to| ends[to]).count();
                ends[from] |= if along_all { ending == next.len() } else { ending > 0 };
            }
            if ends == before {
                return ends.iter().all(|&ends| ends);
            }
        }
    };
    let ended = |state| if let State::Ended(outcome) = state { Some(outcome) } else { None };
    let outcomes = states.into_iter().filter_map(ended).collect();
    Truth { outcomes, can_loop: !all_end(true), can_be_trapped: !all_end(false) }
}

/// Up to three processes. A loop has no print and no spawn, so that the states are finite.
fn random_toy(random: &mut Choices) -> Toy {
    let routine = |index: usize| {
        let mut ops: Vec<Op> = Vec::new();
        for _ in 0..2 + random.below(3) {
            let (start, lock) = (ops.len(), random.below(2));
            ops.extend_from_slice(match random.below(24) {
                0..3 => &[Load, Bump],
                3..6 => &[Load, Show],
                6..8 => [&[Say(7)], &[Say(8)]][lock],
                8..10 => &[Lock(0), Lock(1), Unlock(0), Unlock(1)],
                10..12 => &[Lock(1), Lock(0), Unlock(0), Unlock(1)],
                12 => [&[Lock(0)], &[Unlock(0)]][lock],
                13..15 => &[Fresh, Compute(2)],
                15 => &[Tick],
                16 => [&[Fail], &[Jam]][lock],
                17 => &[Halt],
                _ => &[],
            });
            match random.below(24) {
                0 => ops.extend([Tick, Jump(ops.len())]),
                1 => ops.extend([JumpIfZero(ops.len())]),
                2 => ops.extend([Load, JumpIfZero(ops.len())]),
                3 if start == ops.len() => ops.push(Bump),
                _ => {}
            }
        }
        if index < 2 {
            ops.insert(0, Spawn(index + 1));
            for op in &mut ops {
                if let Jump(target) | JumpIfZero(target) = op {
                    *target += 1;
                }
            }
        }
        ops
    };
    Toy { routines: (0..3).map(routine).collect(), phases: 1 }
}

#[test]
fn random_programs_have_the_outcomes_of_a_plain_search() {
    let (mut races, mut loops, mut traps, mut deadlocks) = (0, 0, 0, 0);
    check(
        150,
        generated(|random| (random.one_in(5), random_toy(random))),
        |(is_plain_too, machine)| {
            let truth = plain_search(&machine);
            for reduce in [true, false].into_iter().take(1 + usize::from(is_plain_too)) {
                let found = explore(&*machine.program(), 1_000_000, reduce);
                let trapped = found.endless.as_ref().is_some_and(|endless| endless.trapped > 0);
                assert_eq!(
                    (found.cut, outcomes(&found), found.endless.is_some(), trapped),
                    (None, truth.outcomes.clone(), truth.can_loop, truth.can_be_trapped),
                    "reduce: {reduce}"
                );
            }
            races += usize::from(truth.outcomes.len() > 1);
            deadlocks += usize::from(truth.outcomes.iter().any(|one| one.starts_with("deadlock")));
            loops += usize::from(truth.can_loop && !truth.can_be_trapped);
            traps += usize::from(truth.can_be_trapped);
        },
    );
    assert!(
        [races, loops, traps, deadlocks].iter().all(|&count| count >= 5),
        "{races} {loops} {traps} {deadlocks}"
    );
}

#[test]
fn quiet_steps_add_no_states() {
    let states = |worker: &[Op]| {
        let program = toy(&[&[Spawn(1), Spawn(1), Spawn(1)], worker, &[Tick]]);
        explore(&*program, 1000, true).progress.states
    };
    assert_eq!(states(&[Compute(50), Load, Tick, Spawn(2), Fresh, Bump]), states(&[Load, Bump]));
}

#[test]
fn names_do_not_depend_on_who_was_first() {
    // Each of two parents has its child or not, and the end is one more state.
    let program = toy(&[
        &[Lock(0), Spawn(1), Spawn(2), Lock(0)],
        &[Bump, Spawn(3)],
        &[Bump, Spawn(4)],
        &[Lock(0)],
        &[Tick, Lock(0)],
    ]);
    assert_eq!(explore(&*program, 1000, true).progress.states, 1 + 4 + 1);
}

#[test]
fn every_outcome_of_a_phase_goes_with_every_outcome_of_the_next() {
    let routines: &[&[Op]] =
        &[&[Spawn(2), Say(1)], &[Fresh, Spawn(3), Lock(0), Say(3), Halt], &[Say(2)], &[Lock(0)]];
    let program = Toy { phases: 2, ..Toy::new(routines) }.program();
    let expected = [
        "finished finished: 1 2 3",
        "finished finished: 2 1 3",
        "finished deadlock: 1 2",
        "finished deadlock: 2 1",
    ];
    assert_outcomes(&explore(&*program, 1000, true), &expected);
}

#[test]
fn failures_at_different_places_are_different_outcomes() {
    let found = explore(&*toy(&[&[Spawn(1), Spawn(1), Fail], &[Fail]]), 1000, true);
    assert_eq!(found.outcomes.len(), 2);
    assert_outcomes(&found, &["error:"]);
}

#[test]
fn a_program_without_phases_has_one_outcome() {
    let found = explore(&*Toy { routines: Vec::new(), phases: 0 }.program(), 1, true);
    assert_eq!((found.cut, found.outcomes.len()), (None, 1));
}
