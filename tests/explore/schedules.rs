//! Schedules as strings, and what is refused.

use skelgen_runtime::Program;
use skelgen_runtime::scheduler::{BadSchedule, Schedule, Settings};

use crate::toy::Op::*;
use crate::toy::{Toy, toy};
use crate::{explore, run};

const IDENTITY: &[&str] = &["toy", "counter"];

fn counter() -> Box<dyn Program> {
    let main = [Fresh, Spawn(2), Spawn(2), Say(9), Load, Show];
    Toy { phases: 2, ..Toy::new(&[&main, &main, &[Compute(150), Load, Bump, Show]]) }.program()
}

fn settings(turns: &str) -> Settings {
    let text = format!("{}{turns}", Schedule::new(IDENTITY, &[]));
    text.parse::<Schedule>().unwrap().settings(IDENTITY).unwrap()
}

/// Users keep schedules. If this fails, the format needs a new number.
#[test]
fn stored_schedules_of_format_1_still_replay() {
    for (stored, outcome) in [
        ("v1-9ec43259", "finished finished: 9 0 0 1 9 0 0 1"),
        ("v1-9ec43259-0:2.2.3:2.2", "finished finished: 9 1 0 0 9 0 0 1"),
        ("v1-9ec43259--0:2.3:3.2:2", "finished finished: 9 0 0 1 0 9 2 1"),
    ] {
        let schedule: Schedule = stored.parse().unwrap();
        assert_eq!(schedule.to_string(), stored);
        assert_eq!(run(&*counter(), &schedule.settings(IDENTITY).unwrap()), outcome);
    }
}

#[test]
fn scripts_stop_where_the_scheduler_can_finish() {
    let found =
        explore(&*toy(&[&[Spawn(1), Say(1), Load, Load, Load], &[Say(2), Load, Load]]), 100, true);
    let mut turns: Vec<usize> =
        found.outcomes.iter().map(|one| one.script.concat().len()).collect();
    turns.sort();
    assert_eq!(turns, [0, 2]);
}

#[test]
fn what_is_no_schedule_of_this_program_is_refused() {
    let refusal =
        |text: &str| text.parse::<Schedule>().and_then(|one| one.settings(IDENTITY)).unwrap_err();
    for text in ["", "v1", "v1-", "1-00000000", "v1-0000000", "v1-0000000g", "vé-é"] {
        assert_eq!(refusal(text), BadSchedule::NoSchedule, "{text}");
    }
    for turn in [":", "1:", "1:0", "a", "1:2:3", "99999999999999999999"] {
        assert_eq!(refusal(&format!("v1-00000000-0.{turn}")), BadSchedule::Turn(turn.into()));
    }
    assert_eq!(refusal("v2-anything"), BadSchedule::Format(2));
    assert_eq!(
        refusal(&Schedule::new(&["toyc", "ounter"], &[]).to_string()),
        BadSchedule::OtherProgram
    );
}

#[test]
fn a_misfit_is_refused_before_any_output() {
    let cases = [
        (counter(), "-0:3.7"),
        (counter(), "-0:99999999999"),
        (counter(), "--0:3.1"),
        (counter(), "---0"),
        (toy(&[&[Say(1), Lock(0), Lock(0)]]), "-0:3"),
        (toy(&[&[Say(1), Halt]]), "-0:3"),
    ];
    for (program, turns) in cases {
        assert!(
            program.run(&settings(turns), &mut |line| panic!("{turns} printed {line}")).is_err()
        );
        assert!(
            program.trace(&settings(turns), &mut |event| panic!("{turns} gave {event:?}")).is_err()
        );
    }
}

#[test]
fn the_limit_on_steps_holds_within_a_script() {
    let mut settings = settings("-0:5");
    settings.max_steps = Some(2);
    assert_eq!(run(&*toy(&[&[Say(1), Jump(0)]]), &settings), "cut: 1");
}
