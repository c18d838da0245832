//! `skelgen run --coverage`.

mod common;

use common::{Finished, skelgen};

fn coverage(programs: &[&str]) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let write = |(index, program): (usize, &&str)| {
        let file = folder.path().join(format!("{index}.txt"));
        std::fs::write(&file, program).unwrap();
        file.to_str().unwrap().to_string()
    };
    let files: Vec<String> = programs.iter().enumerate().map(write).collect();
    let mut arguments = vec!["run", "--coverage", "--semantics", "tests/common/mailbox.skel"];
    arguments.extend(files.iter().map(String::as_str));
    skelgen(&arguments)
}

fn unfired(finished: &Finished) -> Vec<&str> {
    finished.stderr.lines().filter_map(|line| Some(line.split_once(": never fired: ")?.1)).collect()
}

#[test]
fn a_rule_counts_as_fired_if_any_program_fires_it() {
    let finished = coverage(&[r#"Say ("hello", Stop)"#, r#"Fork (Post ("a", Stop), Echo Stop)"#]);
    assert_eq!(finished.exits(0), "hello\na\n");
    assert_eq!(unfired(&finished), ["Again", "Repeat", "Spin", "Crash"]);
    finished.says(0, &["mailbox.skel:", "coverage: 5 of 9 rules fired in 2 programs"]);
}

#[test]
fn a_bad_program_does_not_stop_the_others() {
    let finished = coverage(&["Say (", "Crash", r#"Say ("last", Stop)"#]);
    finished.says(3, &["0.txt:1:", "crashed", "3 of 9 rules fired in 2 programs"]);
    assert_eq!(finished.stdout, "last\n");
}

#[test]
fn several_programs_need_the_option() {
    skelgen(&["run", "a.act", "b.act"]).says(2, &["--coverage"]);
}

#[cfg(feature = "sax")]
#[test]
fn typing_rules_count_too() {
    let program = "examples/sax/bank.grits";
    let [checked, both, run] = [&["--noexecute"][..], &[], &["--notypecheck"]].map(|options| {
        unfired(&skelgen(&[&["run", "--coverage", program], options].concat())).len()
    });
    assert!(both < checked && both < run, "{checked} {both} {run}");
}

#[cfg(feature = "actors")]
#[test]
fn a_rule_of_two_languages_is_listed_once() {
    let finished = skelgen(&[
        "run",
        "--coverage",
        "examples/actors/race.act",
        "examples/actors/philosophers.chan",
    ]);
    let lines: Vec<&str> = finished.stderr.lines().collect();
    assert!(lines.len() > 2 && lines.windows(2).all(|pair| pair[0] != pair[1]), "{lines:#?}");
    // Only the first program subtracts, and only the second adds.
    assert!(!unfired(&finished).iter().any(|name| ["Sub", "Add"].contains(name)), "{lines:#?}");
}
