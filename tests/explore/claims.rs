//! Steps with several results, and semantics that say of their steps what is not so.

use serde_json::{Value, json};

use crate::common::{Finished, skelgen_on};
use crate::{THREADS, assert_outcomes, defined, explore, loaded, threads};

/// Runs the tool on a semantics that is given as text, and on a program from standard input.
fn with_semantics(semantics: &str, program: &str, arguments: &[&str]) -> Finished {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("rules.skel");
    std::fs::write(&file, semantics).unwrap();
    skelgen_on(&[arguments, &["--semantics", file.to_str().unwrap(), "-"]].concat(), program)
}

pub fn on_threads(program: &str, arguments: &[&str]) -> Finished {
    skelgen_on(&[arguments, &["--semantics", THREADS, "-"]].concat(), program)
}

pub fn parsed(finished: &Finished, code: i32) -> Value {
    serde_json::from_str(finished.exits(code)).unwrap()
}

/// The output of each outcome, on one line.
fn outputs(report: &Value) -> Vec<String> {
    let line = |outcome: &Value| {
        let lines = outcome["output"].as_array().unwrap().iter();
        lines.map(|line| line.as_str().unwrap()).collect::<Vec<_>>().join(" ")
    };
    report["outcomes"].as_array().unwrap().iter().map(line).collect()
}

/// Checks that `run --replay` prints each outcome's output, and returns the outputs.
fn replayed(semantics: &str, program: &str, options: &[&str]) -> Vec<String> {
    let report =
        parsed(&with_semantics(semantics, program, &[&["explore", "--json"], options].concat()), 0);
    for (outcome, output) in report["outcomes"].as_array().unwrap().iter().zip(outputs(&report)) {
        let replay = ["run", "--replay", outcome["schedule"].as_str().unwrap()];
        assert_eq!(
            with_semantics(semantics, program, &replay).exits(0).trim().replace('\n', " "),
            output
        );
    }
    outputs(&report)
}

const TOSSES: &str = "(False, [(0, 0, [Toss, Show, Toss, Show])])";

#[test]
fn every_result_of_a_step_is_followed_unless_only_the_first_is_wanted() {
    let all = parsed(&on_threads(TOSSES, &["explore", "--json"]), 0);
    assert_eq!(
        (outputs(&all), &all["results"]),
        (["0 0", "0 1", "1 0", "1 1"].map(String::from).into(), &json!("all"))
    );
    let first = parsed(&on_threads(TOSSES, &["explore", "--json", "--first"]), 0);
    assert_eq!((outputs(&first), &first["results"]), (vec!["0 0".into()], &json!("first")));
    let text = on_threads(TOSSES, &["explore", "--first"]);
    assert!(
        text.exits(0).contains("scope: every schedule, the first result of each step (--first)")
    );
    for seed in ["1", "2", "3"] {
        assert_eq!(on_threads(TOSSES, &["run", "--seed", seed]).exits(0), "0\n0\n");
    }
}

#[test]
fn a_trace_shows_the_rules_of_the_result_that_its_schedule_chooses() {
    let report = parsed(&on_threads(TOSSES, &["explore", "--json"]), 0);
    let schedule = report["outcomes"][2]["schedule"].as_str().unwrap();
    assert!(schedule.ends_with("+1:1"), "{schedule}");
    let trace = on_threads(TOSSES, &["trace", "--format", "json", "--replay", schedule]);
    let events = trace.exits(0).lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let rules = events.flat_map(|event| event["rules"].as_array().cloned().unwrap_or_default());
    let names: Vec<Value> = rules.map(|rule| rule["name"].clone()).collect();
    assert_eq!(names, ["Tails", "Show", "Heads", "Show"]);

    for (choices, reason) in
        [("+1:2", "does not fit"), ("+9:1", "does not fit"), ("+1", "a choice such as")]
    {
        let refused = on_threads(TOSSES, &["run", "--replay", &schedule.replace("+1:1", choices)]);
        refused.says(2, &[reason]);
        assert_eq!(refused.stdout, "");
    }
}

#[test]
fn a_result_that_only_backtracking_finds_is_replayed() {
    let semantics = r#"open std
        val start (n: int): ((), list<effect<int>>) = ((), [Spawn (process::fresh (), n)])
        val step (n: int) (s: ()): step<int, ()> =
          let half = branch 1 or 2 or 3 end in
          half + half == n;
          Private (Finish, s, [Print (int::to_string half)])"#;
    assert_eq!(replayed(semantics, "4", &[]), ["2"]);
    with_semantics(semantics, "4", &["explore", "--first"]).exits(3);
}

#[test]
fn a_step_with_endless_results_cuts_the_search_short() {
    let semantics = r#"open std
        val from (n: int): int = branch n or from (n + 1) end
        val start (n: int): ((), list<effect<int>>) = ((), [Spawn (process::fresh (), n)])
        val step (n: int) (s: ()): step<int, ()> = Shared (Finish, s, [Print (int::to_string (from n % 2))])"#;
    let report =
        parsed(&with_semantics(semantics, "0", &["explore", "--json", "--max-states", "50"]), 4);
    assert_eq!(outputs(&report), ["0", "1"]);
}

/// Which member of the bag comes first depends on which sender made its name first.
#[test]
fn a_pick_among_names_is_replayed_whatever_their_order() {
    let semantics = r#"open std
        type process = | Sender string | Receiver int
        type store = (key: name, letters: bag<(name, string)>)
        val start (_: ()): (store, list<effect<process>>) =
          let spawn (p: process) = Spawn (process::fresh (), p) in
          ((key = process::fresh (), letters = bag::empty), list::map spawn [Sender "a", Sender "b", Receiver 0])
        val step (p: process) (s: store): step<process, store> =
          match p with
          | Sender text ->
            let letters = bag::insert s.letters (process::fresh (), text) in
            Shared (Finish, s <- (letters = letters), [Wake s.key, Print text])
          | Receiver _ when bag::size s.letters < 2 -> Blocked (s.key, p, s)
          | Receiver _ -> let ((_, text), _) = bag::pick s.letters in Shared (Finish, s, [Print text])
          end"#;
    for options in [&[][..], &["--no-reduction"]] {
        assert_eq!(replayed(semantics, "()", options), ["a b a", "a b b", "b a a", "b a b"]);
    }
}

#[test]
fn without_reduction_a_local_step_that_reads_the_store_hides_nothing() {
    let semantics = r#"open std
        type process = | Read | Write int | Report int
        val start (_: ()): (int, list<effect<process>>) =
          (0, [Spawn (process::fresh (), Write 5), Spawn (process::fresh (), Read)])
        val step (p: process) (s: int): step<process, int> =
          match p with
          | Read -> Local (Report s, s)
          | Write n -> Shared (Finish, n, [Print "written"])
          | Report n -> Shared (Finish, s, [Print (int::to_string n)])
          end"#;
    assert_eq!(
        replayed(semantics, "()", &["--no-reduction"]),
        ["0 written", "written 0", "written 5"]
    );
}

#[test]
fn without_reduction_a_wait_that_changes_something_is_a_fault() {
    let semantics = "open std
        val start (n: int): ((), list<effect<int>>) = ((), [Spawn (process::fresh (), n)])
        val step (me: name) (n: int) (s: ()): step<int, ()> = Idle (me, n + 1, s)";
    let report =
        parsed(&with_semantics(semantics, "0", &["explore", "--json", "--no-reduction"]), 3);
    assert_eq!((&report["fault"]["kind"], &report["complete"]), (&json!("wait"), &json!(false)));
}

#[test]
fn a_process_that_is_not_woken_comes_with_the_rule_the_key_and_a_deadlock() {
    let program =
        "(False, [(0, 0, [Lock 0, UnlockSilently 0]), (0, 0, [Load 1, Lock 0, Unlock 0])])";
    for options in [&[][..], &["--no-reduction"]] {
        let report = parsed(&on_threads(program, &[&["explore", "--json"], options].concat()), 3);
        let fault = &report["fault"];
        assert_eq!(
            (&fault["kind"], &fault["rules"][0]["name"]),
            (&json!("wake"), &json!("UnlockSilently"))
        );
        assert!(
            fault["message"].as_str().unwrap().contains(&format!("#{}", fault["key"])),
            "{fault}"
        );
        on_threads(program, &["run", "--replay", fault["schedule"].as_str().unwrap()])
            .says(3, &["deadlock"]);
    }
    let text = on_threads(program, &["explore"]);
    assert!(
        text.exits(3).contains("by UnlockSilently (threads.skel:")
            && !text.stdout.contains("is complete")
    );
}

#[test]
fn a_wake_that_a_private_step_forgets_is_found_though_the_step_is_taken_at_once() {
    for signaller in ["SignalSilently", "Load 1, SignalSilently"] {
        let program = format!("(False, [(0, 0, [{signaller}]), (0, 0, [Save 0, Await])])");
        let fault = &parsed(&on_threads(&program, &["explore", "--json"]), 3)["fault"];
        assert_eq!(
            (&fault["kind"], &fault["rules"][0]["name"], &fault["key"]),
            (&json!("wake"), &json!("SignalSilently"), &json!(12))
        );
        on_threads(&program, &["run", "--replay", fault["schedule"].as_str().unwrap()])
            .says(3, &["deadlock"]);
    }
}

#[test]
fn a_search_says_if_it_could_not_seek_forgotten_wakes_in_every_schedule() {
    let program = format!("(False, [(0, 0, [{}]), (0, 0, [Await])])", ["Signal"; 30].join(", "));
    let all = parsed(&on_threads(&program, &["explore", "--json"]), 0);
    let some = parsed(&on_threads(&program, &["explore", "--json", "--max-states", "20"]), 0);
    assert_eq!((&all["wakes"], &some["wakes"]), (&Value::Null, &json!("some")));
}

/// Two tokens are put down, and each must wake a taker. The second does so only if it finds the
/// first taken. On the shortest way to each state, no taker has begun to wait.
#[test]
fn a_wake_that_is_lost_only_after_several_steps_is_a_fault() {
    let semantics = "open std
        type process = | Give int | Prepare | Take
        type store = (key: name, tokens: int)
        val start (_: ()): (store, list<effect<process>>) =
          ((key = process::fresh (), tokens = 0),
           list::map (\\p -> Spawn (process::fresh (), p)) [Give 2, Prepare, Prepare])
        val step (p: process) (s: store): step<process, store> =
          match p with
          | Give n ->
            let wakes = if s.tokens == 0 then [WakeFirst s.key] else [] in
            Shared (if n == 1 then Finish else Continue (Give 1), s <- (tokens = s.tokens + 1), wakes)
          | Prepare -> Shared (Continue Take, s, [])
          | Take when s.tokens == 0 -> Blocked (s.key, p, s)
          | Take -> Shared (Finish, s <- (tokens = s.tokens - 1), [])
          end";
    let report = parsed(&with_semantics(semantics, "()", &["explore", "--json"]), 3);
    assert_eq!(report["fault"]["kind"], "wake");
}

#[test]
fn waking_one_of_several_that_can_go_on_is_a_fault() {
    let semantics = |wake: &str| {
        format!(
            "open std
            val start (_: ()): ((name, bool), list<effect<bool>>) =
              ((process::fresh (), False), list::map (\\opens -> Spawn (process::fresh (), opens)) [True, False, False])
            val step (opens: bool) ((gate, is_open): (name, bool)): step<bool, (name, bool)> =
              if opens then Shared (Finish, (gate, True), [{wake} gate])
              else if is_open then Shared (Finish, (gate, True), [])
              else Blocked (gate, opens, (gate, False))"
        )
    };
    with_semantics(&semantics("Wake"), "()", &["explore"]).exits(0);
    let report = parsed(&with_semantics(&semantics("WakeFirst"), "()", &["explore", "--json"]), 3);
    let replay = ["run", "--replay", report["fault"]["schedule"].as_str().unwrap()];
    with_semantics(&semantics("WakeFirst"), "()", &replay).says(3, &["deadlock"]);
}

#[test]
fn a_search_that_is_cut_short_has_the_outcome_of_a_plain_run() {
    let found = explore(
        &*threads("(False, [(0, 0, [Save 0, Load 0, Show]), (0, 0, [Save 0, Show])])"),
        1,
        true,
    );
    assert!(found.cut.is_some());
    assert_outcomes(&found, &["finished: 1 0"]);
}

#[test]
fn terms_that_differ_in_bound_names_are_one_state() {
    let semantics = r#"open std
        type term = | Var string | Lam (string, term) | Stop
        binding term = | Var x variable | Lam (x, e) binds x in e
        val start (t: term): ((), list<effect<term>>) = ((), [Spawn (process::fresh (), t)])
        val step (t: term) (s: ()): step<term, ()> =
          match t with
          | Lam (x, _) -> let y = if x == "x" then "y" else "x" in Shared (Continue (Lam (y, Var y)), s, [])
          | _ -> Private (Finish, s, [])
          end"#;
    let states = |options: &[&str]| {
        let arguments = [&["explore", "--json"], options].concat();
        parsed(&with_semantics(semantics, r#"Lam ("x", Var "x")"#, &arguments), 0)["states"].clone()
    };
    assert_eq!((states(&[]), states(&["--no-reduction"])), (json!(1), json!(2)));
}

#[test]
fn terms_are_compared_up_to_renaming_wherever_they_lie() {
    let flip = r#"open std
        type term = | Var string | Lam (string, term)
        binding term = | Var x variable | Lam (x, e) binds x in e
        val flip (Lam (x, _): term): term = let y = if x == "x" then "y" else "x" in Lam (y, Var y)"#;
    let in_store = |ty: &str, first: &str, next: &str| {
        format!(
            "type store = {ty}
            val start (t: term): (store, list<effect<()>>) = let me = process::fresh () in ({first}, [Spawn (me, ())])
            val step (me: name) (p: ()) (s: store): step<(), store> = Shared (Continue p, {next}, [])"
        )
    };
    for rules in [
        in_store("term", "t", "flip s"),
        in_store("(held: term, fixed: int)", "(held = t, fixed = 0)", "s <- (held = flip s.held)"),
        in_store(
            "table<list<term>>",
            "table::insert table::empty me [t]",
            "table::insert s me (list::map flip (table::find s me))",
        ),
        in_store("bag<term>", "bag::of_list [t]", "bag::of_list (list::map flip (bag::to_list s))"),
        "language flips = (reduce = flip)".into(),
        "val next ((n, t): (int, term)): (int, term) = (n, flip t)
        language flips = (start = \\(t: term) -> (0, t), reduce = next)"
            .into(),
    ] {
        let program = loaded(&*defined(&format!("{flip}\n{rules}")), r#"Lam ("x", Var "x")"#);
        let states = [true, false].map(|reduce| explore(&*program, 10, reduce).progress.states);
        assert_eq!(states, [1, 2], "{rules}");
    }
}
