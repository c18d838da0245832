//! A program that is several runs, warnings, and what is shown however a run ends.

use crate::common::{Finished, skelgen_on};

const COUNTDOWN: &str = r#"open std require tool
    type count = | Count int
    syntax count = | Count n = n:integer
    syntax counts: list<count> = | all = all*

    val warn_of_zero (c: count): () = if c == Count 0 then tool::warn (source::place c) "no work" else ()

    val step ((Count n): count) (steps: int): step<count, int> =
      let status = if n < 0 then Fail (source::nowhere, "negative") else if n == 0 then Finish else Continue (Count (n - 1)) in
      Shared (status, steps + 1, [])

    language countdown = (
      check = list::each warn_of_zero,
      phases = list::map (\c -> [c]),
      start = \(all: list<count>) -> (0, [Spawn (process::fresh (), list::head all)]),
      step = step,
      show = SHOW
    )"#;

fn run(show: &str, program: &str) -> Finished {
    run_by(&COUNTDOWN.replace("SHOW", show), program)
}

fn run_by(rules: &str, program: &str) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let semantics = folder.path().join("rules.skel");
    std::fs::write(&semantics, rules).unwrap();
    skelgen_on(&["run", "--semantics", semantics.to_str().unwrap(), "-"], program)
}

#[test]
fn each_phase_runs_its_own_program() {
    let ran = run(r#"\ending steps -> [$"{program}: {ending} after {steps}"]"#, "2 -1 0");
    let lines =
        "[2]: Completed after 3\n[-1]: Failed \"negative\" after 1\n[0]: Completed after 1\n";
    assert_eq!(ran.exits(3), lines);
    assert!(ran.stderr.contains("warning: no work\n --> <stdin>:1:6"), "{}", ran.stderr);
}

#[test]
fn a_plain_show_is_for_runs_that_finish() {
    assert_eq!(run(r"\steps -> steps", "2 -1").exits(3), "3\n");
    assert_eq!(run(r"\steps -> steps", "").exits(0), "");
}

#[test]
fn a_relation_has_phases_and_errors_of_its_own() {
    let halving = r#"open std
        type count = | Count int
        syntax count = | Count n = n:integer
        syntax counts: list<count> = | all = all*
        language halving = (
          phases = list::map (\c -> [c]),
          start = \(all: list<count>) -> list::head all,
          reduce = \(Count n as c) -> n > 0 && n % 2 == 0; source::like c (Count (n / 2)),
          final = \c -> c == Count 1,
          error = \(Count n as c) -> n > 0; (source::place c, "odd")
        )"#;
    let ran = run_by(halving, "8 12 -2");
    ran.says(3, &["error: odd\n --> <stdin>:1:3", "stuck at `-2`"]);
    assert_eq!(ran.stdout, "1\n3\n");
}
