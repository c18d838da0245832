//! Work that the rules do not ask for is not done, and a limit names the skeleton that ran into it.

use skelgen_eval::Interpretation;
use skelgen_runtime::why::{self, Recording};

use crate::{BOTH, evaluator, gives, results};

const TOWER: &str = "type tower = | Ground | Floor (tower, int) | Hole
    val build (n: int) (t: tower): tower = if n == 0 then t else build (n - 1) (Floor (t, 2))\n";

#[test]
fn a_constant_is_built_once() {
    let doublings: String =
        (1..=50).map(|n| format!("val c{n}: pair = Pair (c{0}, c{0})\n", n - 1)).collect();
    let text = format!("type pair = | End | Pair (pair, pair)  val c0: pair = End\n{doublings}");
    gives(&text, "c50 == c50", "True");
    let literals = "val sizes: (float, bigint) = (1.5, 100000000000000000000)";
    gives(literals, "sizes", "(1.5, 100000000000000000000)");
}

/// Each has several arms that make the same recursive call, in another arrangement.
const OVERLAPPING: [&str; 4] = [
    "val height (t: tower): int = branch let Ground = t in 0
     or let Floor (below, kind) = t in let h = height below in kind == 1; h
     or let Hole = t in fail
     or let Floor (lower, kind) = t in kind > 0; let h = height lower in kind == 2; h + 1 end",
    "val height (t: tower): int = branch ground t or odd t or even t end
     val ground (Ground: tower): int = 0
     val odd (t: tower): int = let Floor (below, kind) = t in let h = height below in kind == 1; h
     val even (Floor (below, kind): tower): int = let h = height below in kind == 2; h + 1",
    "val height (t: tower): int = above [] t
     val above<a> (seen: list<int>) (t: tower): int = match? t with | Ground -> 0
     | Floor (below, kind) -> branch let -1 = above<a> (kind :: seen) below in 0
       otherwise 1 + above<a> (kind :: seen) below end end",
    "val height (t: tower): int = match? t with | Ground -> 0
     | Floor (below, _) -> branch let 1000 = height below in 0 or let h = height below in h + 1 end end",
];

#[test]
fn overlapping_rules_share_a_premise() {
    for rules in OVERLAPPING {
        gives(&format!("{TOWER}{rules}"), "height (build 80 Ground)", "80");
    }
}

#[test]
fn a_shared_premise_that_fails_is_explained_in_linear_time() {
    for (rules, interpretation) in OVERLAPPING.into_iter().flat_map(|it| BOTH.map(|how| (it, how)))
    {
        let evaluator = evaluator(&format!("{TOWER}{rules}"), "height (build 80 Hole)");
        let (found, explanation) = why::explain(|| results(&evaluator, interpretation));
        let explanation = explanation.unwrap();
        assert!(found.is_empty() && explanation.path().count() > 80, "{explanation}");
    }
}

#[test]
fn a_shared_premise_gives_each_arm_all_its_results_and_their_derivations() {
    let text = "val coins (n: int): int = if n == 0 then 0 else coins (n - 1) + list::choose [0, 1]
        val both (n: int): int = branch let k = coins n in k + 10 or let k = coins n in k + 20 end";
    let evaluator = evaluator(text, "both 1");
    let (found, derivations) = why::derive(|| results(&evaluator, Interpretation::All));
    assert_eq!(found, ["10", "11", "20", "21"]);
    let premises: Vec<String> = derivations.iter().map(|it| it.premises()[0].result()).collect();
    assert_eq!(premises, ["0", "1", "0", "1"]);
}

#[test]
fn a_premise_with_an_effect_is_not_shared() {
    let text = "val names (n: int): name = if n == 0 then process::fresh () else names (n - 1)
        val f (n: int): name = branch let _ = names n in fail or names n end";
    let evaluator = evaluator(text, "let first = process::fresh () in (first, f 1)");
    assert_eq!(results(&evaluator, Interpretation::First), ["(#0, #2)"]);
}

#[test]
fn a_limit_names_the_users_skeleton_that_was_running() {
    let text =
        "val wait (n: int): int = wait n\nval long (n: int): int = list::length (list::range 0 n)";
    for (goal, name) in
        [("wait 0", "`wait` (t.skel:2)"), ("1 + long 5000 + 1", "`the given skeleton`")]
    {
        let evaluator = evaluator(text, goal);
        let mut search = evaluator.goal(Interpretation::First);
        search.max_steps = 1_000;
        let stopped = search.next_result().unwrap_err().to_string();
        assert!(stopped.contains(name) && stopped.contains("1000 steps"), "{stopped}");
    }
}

#[test]
fn an_array_in_a_record_is_updated_in_place() {
    let text = "type state = (cells: array<int>, n: int)
        val fill (s: state): int =
          if s.n == 0 then 0 else fill (s <- (cells = array::set s.cells 0 s.n, n = s.n - 1))";
    let evaluator = evaluator(text, "fill (cells = array::make 4 0, n = 9)");
    let profile = why::record(Recording::profile(), || results(&evaluator, BOTH[0])).1.profile;
    assert!(!profile.to_string().contains("copied"), "{profile}");
}

#[test]
fn a_profile_counts_attempts_and_finds_the_update_that_copies() {
    let text = "val fill (a: array<int>) (n: int): array<int> = branch
        (** [Done] *) n == 0; a
        or (** [Fill] *) fill (array::set a 0 n) (n - 1) end
        val keep (a: array<int>): int =
          let b = array::set a 0 1 in
          array::length a + array::length b";
    let evaluator = evaluator(text, "keep (fill (array::make 4 0) 9)");
    let profile = why::record(Recording::profile(), || results(&evaluator, BOTH[0])).1.profile;
    let row = |name: &str| profile.rows().into_iter().find(|row| row.name == name).unwrap();
    let counts = ["Done", "Fill", "fill"].map(|name| (row(name).attempts, row(name).failures));
    assert_eq!(counts, [(10, 9), (9, 0), (10, 0)]);
    let table = profile.to_string();
    let copies: Vec<&str> = table.lines().filter(|line| line.contains("copied")).collect();
    assert_eq!(
        copies,
        ["keep (t.skel:6) copied an array once, because something else still held it"]
    );
}

#[test]
fn a_profile_finds_the_copies_of_every_collection() {
    for (filled, update, copied) in [
        ("map::insert map::empty 1 1", "map::insert c 2 2", "part of a map"),
        ("map::insert map::empty 1 1", "map::remove c 1", "part of a map"),
        ("set::of_list (list::range 0 99)", "set::insert c -1", "part of a set"),
        ("set::of_list [1, 2]", "set::union c (set::of_list [3])", "part of a set"),
        ("bag::of_list [1]", "bag::insert c 1", "part of a bag"),
        (
            "table::insert table::empty (process::fresh ()) 1",
            "table::insert c (process::fresh ()) 2",
            "part of a table",
        ),
        ("queue::push (queue::push queue::empty 1) 2", "queue::pop c", "a queue"),
    ] {
        for (afterwards, is_copied) in [("c", true), ("()", false)] {
            let text = format!(
                "val change (_: ()): string =\nlet c = {filled} in\nlet d = {update} in\n\
                 value::show (d, {afterwards})"
            );
            let evaluator = evaluator(&text, "change ()");
            let run = || results(&evaluator, BOTH[0]);
            let table = why::record(Recording::profile(), run).1.profile.to_string();
            let line = format!("change (t.skel:4) copied {copied} once");
            let found = (table.contains(&line), table.contains("copied"));
            assert_eq!(found, (is_copied, is_copied), "{update}: {table}");
        }
    }
}
