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

/// What `run --coverage` says of one program of a semantics that is given as text.
fn report(semantics: &str, program: &str) -> String {
    report_with(semantics, program, &[])
}

fn report_with(semantics: &str, program: &str, options: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("s.skel");
    std::fs::write(&file, semantics).unwrap();
    let finished = common::skelgen_on(
        &[&["run", "--coverage", "--semantics", file.to_str().unwrap(), "-"], options].concat(),
        program,
    );
    finished.exits(0);
    finished.stderr
}

const GATE: &str = "open std
val start (n: int): (int, list<effect<int>>) = (n, [Spawn (process::fresh (), n)])
(** [Unused] *)
val unused (n: int): int = n
val large (n: int): bool = n > 5; True
val kind (n: int): bool = branch (** [Large] *) large n or (** [Small] *) False end
val step (me: name) (p: int) (gate: int): step<int, int> =
  match p with
  (** [Sleep] *)
  | 9 -> Idle (me, p, gate)
  (** [Enter] *)
  | _ ->
    if gate == 0 then Idle (me, p, gate)
    else if kind gate then Shared (Halt, gate, [])
    else Shared (Finish, gate, [])
  end";

#[test]
fn a_rule_that_only_waited_has_not_fired_and_one_that_cannot_fire_is_not_listed() {
    assert_eq!(
        report(GATE, "0"),
        "s.skel:6: never fired: Large\ns.skel:6: never fired: Small\ns.skel:12: never fired: Enter\n\
         coverage: 0 of 3 rules fired in 1 program, and 0 of 2 other arms\n"
    );
}

#[test]
fn a_rule_that_failed_has_not_fired_and_each_arm_counts() {
    assert_eq!(
        report(GATE, "1"),
        "s.skel:6: never fired: Large\ns.skel:14: never fired: an arm of Enter\n\
         coverage: 2 of 3 rules fired in 1 program, and 1 of 2 other arms\n"
    );
}

#[cfg(feature = "actors")]
#[test]
fn the_rules_of_other_languages_are_not_listed() {
    let listed = skelgen(&["run", "--coverage", "examples/actors/race.act"]).stderr;
    assert!(
        listed.contains("base.skel")
            && !listed.contains("translators")
            && !listed.contains("channels"),
        "{listed}"
    );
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

#[cfg(feature = "actors")]
#[test]
fn a_language_with_a_front_end_in_rust_counts_its_arms() {
    let finished = skelgen(&["run", "--coverage", "examples/actors/race.act"]);
    finished.says(0, &["never fired: an arm of ", " other arms"]);
}

#[test]
fn only_the_rules_of_the_chosen_way_to_run_are_listed() {
    let semantics = "open std
        val fast (n: int): int = branch (** [FastZero] *) n == 0; 0 or (** [Fast] *) n end
        val slow (n: int): int = branch (** [SlowZero] *) n == 0; 0 or (** [Slow] *) n end
        language two = (run = fast, paper = (run = slow))";
    assert_eq!(
        [&[][..], &["--paper"]].map(|options| report_with(semantics, "1", options)),
        ["s.skel:2: never fired: FastZero", "s.skel:3: never fired: SlowZero"]
            .map(|line| format!("{line}\ncoverage: 1 of 2 rules fired in 1 program\n"))
    );
}

#[cfg(feature = "sax")]
#[test]
fn a_shipped_language_has_the_coverage_of_its_semantics() {
    let arguments = ["run", "--coverage", "examples/sax/doubling.grits"];
    let compiled = skelgen(&arguments);
    compiled.says(0, &["never fired: an arm of "]);
    assert!(!compiled.stderr.contains("paper.skel"), "{}", compiled.stderr);
    let direct = skelgen(&[&arguments[..], &["--semantics", "languages/sax.skel"]].concat());
    assert_eq!(compiled.stderr, direct.stderr);
}

#[test]
fn an_arm_that_needs_room_in_a_turn_is_not_listed() {
    let semantics = "open std
val start (n: int): ((), list<effect<int>>) = ((), [Spawn (process::fresh (), n)])
val step (n: int) (_: ()): step<int, ()> =
  if n == 0 then Private (Finish, (), [])
  else if n > 1 && process::room_in_turn () then step (n - 1) ()
  else Local (n - 1, ())";
    assert_eq!(report(semantics, "3"), "coverage: 3 of 3 rules fired in 1 program\n");
}
