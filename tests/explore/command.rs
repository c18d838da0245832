//! `skelgen explore` and `--replay`.

use serde_json::{Value, json};

use crate::mailbox::mailbox;

const RACE: &str = r#"Fork (Post ("a", Stop), Fork (Post ("b", Stop), Echo Stop))"#;
/// If the child takes the one letter, it gives it back; if its parent does, the child starves.
const STARVING: &str = "Post (\"a\", Fork (\n  Echo (Post (\"b\", Stop)),\n  Echo Stop))";

fn report(program: &str, options: &[&str], code: i32) -> Value {
    serde_json::from_str(mailbox("explore", program, &[&["--json"], options].concat()).exits(code))
        .unwrap()
}

fn schedule(report: &Value, outcome: usize) -> &str {
    report["outcomes"][outcome]["schedule"].as_str().unwrap()
}

#[test]
fn each_outcome_is_replayed_by_run_and_trace() {
    let report = report(RACE, &[], 0);
    assert_eq!(
        (&report["complete"], report["outcomes"].as_array().unwrap().len()),
        (&json!(true), 2)
    );
    for (index, letter) in ["a", "b"].into_iter().enumerate() {
        let replay = schedule(&report, index);
        assert_eq!(
            report["outcomes"][index],
            json!({ "status": "finished", "output": [letter], "schedule": replay })
        );
        assert_eq!(
            mailbox("run", RACE, &["--replay", replay, "--quantum", "1"]).exits(0),
            format!("{letter}\n")
        );
        assert!(
            mailbox("trace", RACE, &["--replay", replay])
                .exits(0)
                .contains(&format!("prints {letter}"))
        );
    }
}

#[test]
fn a_deadlock_exits_3_and_says_who_waits_where() {
    let explored = mailbox("explore", STARVING, &[]);
    let text = explored.exits(3);
    assert!(text.contains("outcome 1: finished\n  | a\n  | b\n  --replay v1-"), "{text}");
    assert!(
        text.contains(
            "outcome 2: deadlock\n  | a\n  <stdin>:2:3: process 2 waits to echo a letter\n"
        ),
        "{text}"
    );
    assert!(
        text.contains("2 outcomes (1 finished, 1 deadlock) in ") && text.ends_with("is complete\n")
    );
    assert_eq!(explored.stderr, "");

    let report = report(STARVING, &[], 3);
    assert_eq!(report["outcomes"][1]["problems"][0]["line"], 2);
    mailbox("run", STARVING, &["--replay", schedule(&report, 1)]).says(3, &["deadlock"]);
}

#[test]
fn a_search_that_is_cut_short_exits_4_whatever_it_found() {
    let program = r#"Fork (Crash, Repeat (Say ("again", Stop)))"#;
    mailbox("explore", program, &["--max-states", "9"]).says(4, &["cut short by --max-states 9"]);
    let report = report(program, &["--max-states", "9"], 4);
    assert_eq!((&report["complete"], &report["states"]), (&json!(false), &json!(9)));
    assert_eq!(report["outcomes"][0]["status"], "error");
    mailbox("explore", program, &["--max-states", "0"]).exits(2);
}

#[test]
fn executions_that_never_end_are_reported() {
    assert!(mailbox("explore", "Spin", &[]).exits(0).starts_with("no execution ends"));
    let report = report(r#"Post ("a", Fork (Echo Spin, Echo Stop))"#, &[], 3);
    let trap = report["endless"]["schedule"].as_str().unwrap();
    assert!(report["endless"]["trapped"] == 1 && trap.ends_with(".2"), "{report}");
}

#[test]
fn statistics_go_to_standard_error() {
    mailbox("explore", RACE, &["--stats"])
        .says(0, &["states: ", "states a second: ", "bytes a state: "]);
    let states = |options| report(RACE, options, 0)["states"].as_u64().unwrap();
    assert!(states(&["--no-reduction"]) > states(&[]));
}

#[test]
fn a_schedule_may_be_in_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a schedule.txt");
    std::fs::write(&file, format!("\u{feff}{}\r\n", schedule(&report(RACE, &[], 0), 1))).unwrap();
    assert_eq!(mailbox("run", RACE, &["--replay", file.to_str().unwrap()]).exits(0), "b\n");
    std::fs::write(&file, "something else").unwrap();
    mailbox("run", RACE, &["--replay", file.to_str().unwrap()]).says(2, &["a schedule.txt"]);
}

#[test]
fn a_schedule_that_does_not_fit_exits_2_without_output() {
    let report = report(STARVING, &[], 3);
    let fingerprint = &schedule(&report, 0)[..11];
    for subcommand in ["run", "trace"] {
        for (program, replay, reason) in [
            (RACE, fingerprint, "another program"),
            (STARVING, &format!("{fingerprint}-0:3.2"), "process 2 cannot"),
            (STARVING, &fingerprint.replace("v1", "v7"), "format 7"),
            (STARVING, "missing.txt", "neither a schedule nor a file"),
        ] {
            let refused = mailbox(subcommand, program, &["--replay", replay]);
            refused.says(2, &[reason]);
            assert_eq!(refused.stdout, "");
        }
        mailbox(subcommand, STARVING, &["--replay", fingerprint, "--seed", "1"]).exits(2);
    }
}
