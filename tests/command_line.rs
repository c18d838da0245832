//! `eval`, `--semantics`, and what all subcommands have in common.

mod common;

use std::fs;
use std::io::Read;
use std::process::Stdio;

use common::{Finished, skelgen, skelgen_command, skelgen_on};

const NUMBERS: &str = "open std
type nat = | Z | S nat
val oracle: nat -> nat
val from (n: nat): nat = branch n or n or from (S n) end
val half (n: nat): nat = branch let Z = n in Z or let S (S m) = n in S (half m) end
val endless (n: nat): nat = S (endless n)
val depth (n: int): int = match n with | 0 -> 0 | _ -> int::add 1 (depth (int::sub n 1)) end";

fn eval(arguments: &[&str]) -> Finished {
    skelgen_on(&[&["eval", "-"], arguments].concat(), NUMBERS)
}

#[test]
fn all_results_are_distinct_and_can_be_limited() {
    assert_eq!(eval(&["from Z"]).exits(0), "Z\n");
    assert_eq!(eval(&["from Z", "--all", "--limit", "3"]).exits(0), "Z\nS Z\nS (S Z)\n");
    eval(&["half (S Z)", "--all"]).says(3, &["no rule of `half` (<stdin>:5) applies to `S Z`"]);
}

#[test]
fn a_derivation_shows_the_rules_or_the_deepest_attempt() {
    let derivation =
        "half (S (S Z)) => S Z  by half/2 (<stdin>:5)\n  half Z => Z  by half/1 (<stdin>:5)\nS Z\n";
    assert_eq!(eval(&["half (S (S Z))", "--derivation"]).exits(0), derivation);
    let attempt = eval(&["half (S (S (S Z)))", "--derivation"]);
    assert!(attempt.exits(3).ends_with("\n  half (S Z) fails\n"), "{attempt:?}");
}

#[test]
fn a_filter_is_named_only_when_it_is_reached() {
    assert_eq!(eval(&["branch Z or oracle Z end"]).exits(0), "Z\n");
    eval(&["oracle Z"]).says(3, &["`oracle` (<stdin>:3)"]);
}

#[test]
fn a_mistake_in_the_skeleton_has_its_position() {
    eval(&["hlaf Z"]).says(1, &["<skeleton>:1:1", "did you mean `half`?"]);
}

#[test]
fn deep_recursion_works_and_runaway_recursion_ends() {
    assert_eq!(eval(&["depth 100000"]).exits(0), "100000\n");
    eval(&["endless Z", "--max-memory", "100"])
        .says(4, &["100 MiB", "`endless` (<stdin>:6)", "--max-memory"]);
    eval(&["endless Z", "--max-steps", "1000"]).says(4, &["1000 steps", "`endless` (<stdin>:6)"]);
}

#[test]
fn a_closed_pipe_ends_the_tool_quietly() {
    let mut command = skelgen_command();
    command.args([
        "eval",
        "examples/skel/imp.skel",
        "let xs = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9] in list::map (\\_ -> list::choose xs) xs",
        "--all",
    ]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn wrong_usage_and_unreadable_files_exit_with_2() {
    skelgen(&["run", "absent.skel", "--quantum", "0"]).says(2, &["--quantum"]);
    skelgen(&["check", "absent.skel"]).says(2, &["cannot read `absent.skel`"]);
    skelgen(&["check", "examples"]).says(2, &["cannot read `examples`"]);
    skelgen(&["check", "Cargo.toml"]).says(2, &["--lang"]);
    skelgen(&["run", "examples/skel/imp.skel"]).says(2, &["skelgen eval"]);
}

#[test]
fn check_goes_through_every_file_and_follows_imports() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).to_str().unwrap().to_string()
    };
    write("list.sk", "type list = | Mine");
    let good = write(
        "good.skel",
        "require list val x: list::list = list::Mine val f (l: list::list): () = let Mine = l in ()",
    );
    let (ping, bad) = (write("ping.skel", "open pong"), write("bad.skel", "val x: nothing"));
    write("pong.skel", "\nopen ping");
    assert_eq!(
        skelgen(&["check", &good]),
        Finished { code: 0, stdout: String::new(), stderr: String::new() }
    );
    skelgen(&["check", &ping, &good, &bad]).says(1, &["pong.skel:2:6", "cycle", "bad.skel:1:8"]);
}

#[test]
fn a_language_of_ones_own_must_fit_the_scheduler() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("mine.skel");
    let run = |semantics: &str, program: &str| {
        fs::write(&file, format!("open std\n{semantics}")).unwrap();
        skelgen_on(&["run", "--semantics", file.to_str().unwrap(), "-"], program)
    };
    let start = "type job = | Say (string, job) | Hang | Stop
        val start (job: job): ((), list<effect<job>>) = ((), [Spawn (process::fresh (), job)])\n";
    let step = "val step ((me: name), (job: job), (s: ())): step<job, ()> = match job with
        | Say (word, rest) -> Shared (Continue rest, s, [Print word])
        | Hang -> Blocked (me, job, s) | _ -> branch end end";
    run(start, "Stop").says(1, &["must define `step`"]);
    run(&format!("{start}val step (job: job): job = job"), "Stop")
        .says(1, &["mine.skel:4:5", "scheduler"]);
    let whole = format!("{start}{step}");
    run(&whole, "Say (1, Stop)").says(1, &["<stdin>:1:6", "expected `string`"]);
    run(&whole, "Stop").says(3, &["process 0 is stuck", "`step` (mine.skel:6)", "Stop"]);
    let hung = run(&whole, "Say (\"hi\",\n  Hang)");
    hung.says(3, &["deadlock: process 0 waits to run `Hang`", "<stdin>:2:3"]);
    assert_eq!(hung.stdout, "hi\n");
    let long = format!("{}Hang{}", "Say (\"a\", ".repeat(20_000), ")".repeat(20_000));
    assert_eq!(run(&whole, &long).exits(3).lines().count(), 20_000);
}

const COUNTDOWN: &str = "open std
val start (n: int): ((), list<effect<int>>) = ((), [Spawn (process::fresh (), 9), Spawn (process::fresh (), n)])
val wait (n: int): int = wait n
val step (n: int) (s: ()): step<int, ()> = branch
  (** [Done] *) let 1 = n in Private (Finish, s, [])
or (** [Loop] *) let -1 = n in Local (wait n, s)
or (** [Down] *) n > 2; Shared (Continue (n - 2), s, [Print $\"{n}\"])
end";

fn count_down(from: &str, options: &[&str]) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("countdown.skel");
    fs::write(&file, COUNTDOWN).unwrap();
    skelgen_on(&[&["run", "-", "--semantics", file.to_str().unwrap()], options].concat(), from)
}

#[test]
fn a_stuck_process_is_named_with_the_premise_that_failed() {
    let stuck = count_down("1000", &["--why"]);
    let headline = "process 1 is stuck: the premise `n > 2` of rule Down (countdown.skel:7) fails";
    stuck.says(3, &[headline, "where n = 2", "in step 2 ()", "`let 1 = n` of rule Done"]);
    assert_eq!(stuck.stdout.lines().count(), 4 + 499, "the repeated run prints nothing");
}

#[test]
fn a_run_can_be_profiled() {
    let report = count_down("5", &["--profile"]).stderr;
    let done =
        report.lines().find(|line| line.ends_with("Done (countdown.skel:5)")).expect(&report);
    assert_eq!(done.split_whitespace().collect::<Vec<_>>()[1..3], ["8", "6"], "{report}");
}

#[test]
fn the_limit_on_steps_ends_a_loop_inside_one() {
    count_down("-1", &["--max-steps", "50"]).says(4, &["`wait` (countdown.skel:3)", "--max-steps"]);
}

#[test]
fn every_subcommand_has_an_example_and_is_completed() {
    let (help, completions) = (skelgen(&["--help"]), skelgen(&["completions", "bash"]));
    let listed = help
        .exits(0)
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| !line.is_empty());
    let names: Vec<&str> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    assert!(names.len() > 8, "{names:?}");
    for name in names.into_iter().filter(|name| *name != "help") {
        let own = skelgen(&[name, "--help"]);
        let example =
            own.exits(0).split("Example").nth(1).unwrap_or_else(|| panic!("{name} has no example"));
        assert!(
            example.contains(&format!("skelgen {name}")) && completions.exits(0).contains(name)
        );
        let mentioned = example
            .split_whitespace()
            .filter(|word| word.starts_with("examples/") && !word.contains('*'));
        mentioned.for_each(|path| assert!(common::root().join(path).exists(), "{path}"));
    }
}

#[test]
fn typesetting_follows_the_extension_and_replaces_only_its_own_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_string();
    let doc = |arguments: &[&str]| skelgen_on(&[&["doc", "-"], arguments].concat(), NUMBERS);
    assert!(doc(&[]).exits(0).starts_with("<!DOCTYPE html>"));
    for (name, sign) in
        [("a.HTML", "<h1>"), ("a.tex", r"\begin{document}"), ("a.sty", r"% \skelfigure{half}")]
    {
        for _again in 0..2 {
            assert_eq!(doc(&["--out", &path(name)]).exits(0), "");
        }
        assert!(fs::read_to_string(path(name)).unwrap().contains(sign));
    }
    fs::write(path("paper.tex"), "mine").unwrap();
    doc(&["--out", &path("paper.tex")]).says(2, &["was not typeset by skelgen"]);
    doc(&["--out", &path("a.pdf")]).says(2, &["does not tell the format"]);
    doc(&["--out", &path("none/a.tex")]).says(2, &["cannot write"]);
    assert_eq!(fs::read_to_string(path("paper.tex")).unwrap(), "mine");
    assert_eq!(folder.path().read_dir().unwrap().count(), 4);
}

#[test]
fn a_derivation_is_typeset_on_request() {
    let tree = eval(&["half (S (S Z))", "--derivation", "--format", "latex"]);
    assert!(
        tree.exits(0).ends_with("\\end{document}\n") && tree.stdout.contains(r"\skelinfer{half/2}")
    );
    assert!(eval(&["half (S Z)", "--derivation", "--format", "html"]).exits(3).contains("fails"));
    eval(&["half Z", "--format", "html"]).says(2, &["--derivation"]);
}

#[test]
fn check_warns_of_a_hint_that_doc_rejects() {
    let text = "type t (** A type. *)\n(** @form a ⊢ b *) val f (x: t): t = x";
    skelgen_on(&["check", "-", "--lang", "skel"], text)
        .says(0, &["warning: `a`, `b` are no", "<stdin>:2:5"]);
    skelgen_on(&["doc", "-"], text).says(1, &["error: `a`, `b` are no"]);
}
