//! Programs that loop or take long, and the limit on states.

use std::ops::ControlFlow;

use skelgen_runtime::explore::{Cut, Search};
use skelgen_runtime::scheduler::Settings;

use crate::toy::Op::{self, *};
use crate::toy::toy;
use crate::{assert_outcomes, explore, run};

const RACE_THEN_HALT: &[Op] = &[Spawn(1), Spawn(2), Load, Show, Halt];
const RACE: [&str; 2] = ["finished: 0", "finished: 1"];

#[test]
fn a_cycle_of_quiet_steps_is_recognised() {
    for cycle in
        [&[Jump(0)][..], &[Compute(36), Fresh, Jump(0)], &[Tick, Jump(0)], &[Spawn(3), Jump(0)]]
    {
        let found = explore(&*toy(&[RACE_THEN_HALT, cycle, &[Bump], &[]]), 1000, true);
        assert_outcomes(&found, &RACE);
        if let [Spawn(_), ..] = cycle {
            // Its children have ever new names, so it may never repeat a state.
            continue;
        }
        assert_eq!((found.cut, found.endless.map(|endless| endless.trapped)), (None, Some(0)));
    }
}

#[test]
fn a_process_that_never_repeats_itself_hides_no_outcome() {
    for runaway in [&[Compute(u64::MAX)][..], &[Spawn(3), Jump(0)], &[Spawn(1), Spawn(1)]] {
        let found =
            explore(&*toy(&[RACE_THEN_HALT, runaway, &[Bump], &[Compute(u64::MAX)]]), 200, true);
        assert_eq!(found.cut, Some(Cut::MaxStates));
        assert_outcomes(&found, &RACE);
    }
}

#[test]
fn a_runaway_process_hides_nothing_behind_a_long_computation() {
    let main = [Spawn(1), Spawn(2), Compute(300_000), Load, Show, Halt];
    assert_outcomes(&explore(&*toy(&[&main, &[Compute(u64::MAX)], &[Bump]]), 200, true), &RACE);
}

#[test]
fn a_long_computation_is_done_once_and_not_in_every_state() {
    let main = [Spawn(1), Spawn(1), Spawn(1), Load, Compute(400_000), Show];
    let found = explore(&*toy(&[&main, &[Load, Bump]]), 2000, true);
    assert_eq!(found.cut, None);
    assert!(found.endless.is_none());
    assert_outcomes(&found, &["finished: 0", "finished: 1", "finished: 2", "finished: 3"]);
}

#[test]
fn a_trap_comes_with_a_script_that_leads_into_it() {
    let program = toy(&[&[Spawn(1), Load, JumpIfZero(4), Jump(3)], &[Bump]]);
    let found = explore(&*program, 1000, true);
    assert_outcomes(&found, &["finished:"]);
    let mut settings = Settings::default();
    settings.max_steps = Some(10_000);
    assert_eq!(run(&*program, &settings), "finished:");
    settings.script = found.endless.unwrap().script.unwrap();
    assert_eq!(run(&*program, &settings), "cut:");
}

#[test]
fn endless_output_is_cut_short_with_the_outcomes_so_far() {
    let found = explore(&*toy(&[&[Spawn(1), Halt], &[Say(1), Jump(0)]]), 20, true);
    assert_eq!((found.cut, found.progress.states), (Some(Cut::MaxStates), 20));
    assert!(found.outcomes.len() >= 5 && found.endless.is_none());
}

#[test]
fn the_limit_bounds_the_output_that_is_kept() {
    let found = explore(&*toy(&[&[Spawn(1), Halt], &[Say(1), Jump(0)]]), 10_000, true);
    assert_eq!(found.cut, Some(Cut::MaxStates));
    assert!(found.outcomes.iter().map(|one| one.output.len()).sum::<usize>() < 500_000);
}

#[test]
fn a_search_too_wide_to_finish_still_reaches_an_end() {
    let found = explore(&*toy(&[&[Spawn(1); 12], &[Load, Bump, Load, Bump]]), 2000, true);
    assert_eq!(found.cut, Some(Cut::MaxStates));
    assert_outcomes(&found, &["finished:"]);
}

#[test]
fn the_limit_is_exact() {
    let program = toy(&[&[Spawn(1), Say(1)], &[Say(2)]]);
    let states = explore(&*program, 1000, true).progress.states as u32;
    assert_eq!(explore(&*program, states, true).cut, None);
    assert_eq!(explore(&*program, states - 1, true).cut, Some(Cut::MaxStates));
}

#[test]
fn the_watcher_can_stop_a_local_loop() {
    let found =
        toy(&[&[Compute(u64::MAX)]]).explore(&Search::default(), &mut |_| ControlFlow::Break(()));
    assert_eq!(found.unwrap().cut, Some(Cut::Stopped));
}
