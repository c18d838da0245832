//! What a test finds and reports. Searches end by their count of cases, so no result depends on time.

use std::time::Duration;

use skelgen_eval::{Evaluator, Interpretation};
use skelgen_skel::{Semantics, Source};
use skelgen_testing::{Report, Settings, Techniques, Verdict};

fn checked(text: &str) -> Semantics {
    let source = Source::new("t.skel", &format!("open std\n{text}"));
    skelgen_skel::check(source).unwrap_or_else(|errors| panic!("{errors}")).0
}

fn settings(cases: u64) -> Settings {
    Settings { seed: 1, time: Duration::from_secs(120), cases, ..Settings::default() }
}

/// Runs the last test of a semantics.
fn run(semantics: &Semantics, settings: &Settings) -> Report {
    skelgen_testing::marked(semantics).pop().unwrap().run(semantics, settings, &mut |_| {})
}

fn report(text: &str) -> Report {
    run(&checked(text), &settings(300))
}

/// The counterexample to the last test, after checking that `eval` reads it back and agrees.
#[track_caller]
fn counterexample(text: &str) -> String {
    let semantics = checked(text);
    let report = run(&semantics, &settings(200_000));
    let Verdict::Refuted { arguments, .. } = &report.verdict else { panic!("{report:?}") };
    let terms: Vec<&str> = arguments.iter().map(|argument| argument.term.as_str()).collect();
    let name = skelgen_testing::marked(&semantics).pop().unwrap().name;
    let call = Source::new("call", &format!("{name} ({})", terms.join(") (")));
    let evaluator =
        Evaluator::with_goal(&semantics, &call, semantics.skeleton(&call, None).unwrap());
    assert!(!evaluator.goal(Interpretation::First).first().unwrap().unwrap().to::<bool>());
    terms.join("; ")
}

#[track_caller]
fn failure(text: &str) -> String {
    match report(text).verdict {
        Verdict::Failed(why) | Verdict::Refuted { why, .. } => why,
        Verdict::Passed => panic!("it has passed"),
    }
}

#[test]
fn numbers_follow_from_comparisons_literals_and_edges() {
    assert_eq!(
        counterexample("test t (a: int) (b: int) = a > 1000; b > a; b == 1002"),
        "1001; 1003"
    );
    assert_eq!(counterexample("test t (n: int) = n != 123456789012"), "123456789012");
    assert_eq!(counterexample("test t (n: int) = n + 1 > n"), i64::MAX.to_string());
    assert_eq!(counterexample("test t (n: int) = n * n < 400"), "20");
    assert_eq!(
        counterexample("test t (n: int) = match n with | -7 -> false | _ -> true end"),
        "-7"
    );
}

#[test]
fn names_coincide_differ_and_meet_those_that_the_rules_make() {
    assert_eq!(counterexample("test t (a: string) (b: string) = a != b"), r#""x"; "x""#);
    let distinct = "test t (a: string) (b: string) (c: string) = a == b || b == c || a == c";
    assert_eq!(counterexample(distinct), r#""x"; "y"; "z""#);
    assert_eq!(
        counterexample(r#"test t (a: string) (b: string) = a ++ "\n" != b"#),
        r#""x"; "x\n""#
    );
    let split = r#"test t (a: string) = list::length (string::split a ",") < 3"#;
    assert_eq!(counterexample(split), r#"",,""#);
}

#[test]
fn every_kind_of_type_is_generated_and_read_back() {
    for (parameter, claim, found) in [
        ("map<string, bool>", "map::size x < 2", r#"map::of_list [("x", False), ("y", False)]"#),
        ("set<int>", "not (set::contains x 1)", "set::of_list [1]"),
        ("bag<()>", "bag::size x < 2", "bag::of_list [(), ()]"),
        ("array<option<int>>", "array::get x 0 != Some (Some -1)", "array::of_list [Some (-1)]"),
        ("queue<bool>", "queue::is_empty x", "queue::of_list [False]"),
        ("table<int>", "table::size x == 0", "table::insert table::empty (process::fresh ()) 0"),
        ("float", "x == x", "float::div (float::of_int 0) (float::of_int 0)"),
        ("bigint", "x * x == x", "bigint::of_int 2"),
        ("point", "x.left == x.right", "(left = 0, right = 1, at = source::nowhere)"),
        ("boxed", "x != Box (map::singleton 3 true)", "Box (map::of_list [(3, True)])"),
    ] {
        let types =
            "type point = (left: int, right: int, at: span)  type boxed = | Box map<int, bool>";
        assert_eq!(counterexample(&format!("{types}  test t (x: {parameter}) = {claim}")), found);
    }
    assert_eq!(counterexample("test t<a> (xs: list<a>) = list::reverse xs == xs"), "[0, 1]");
    let nested = "type nest<a> = | Stop a | More nest<(a, a)>  test t (n: nest<()>) = n == Stop ()";
    assert_eq!(counterexample(nested), "More (Stop ((), ()))");
}

#[test]
fn a_rare_premise_is_met_and_the_counterexample_is_the_smallest() {
    let rules = include_str!("../benches/bugs/system_f.skel");
    let broken = rules.replace("else TVar (n - 1)", "else t");
    assert_eq!(counterexample(&broken), "TLam (TApp (TLam (Lam (TVar 1, Unit)), Base))");
}

#[test]
fn a_random_counterexample_shrinks_while_its_arguments_stay_tied() {
    let semantics = checked(
        "test t (a: list<int>) (b: list<int>) =
           list::length a == list::length b; list::length a < 3 || a == b",
    );
    for seed in 0..3 {
        let techniques = Techniques { exhaustive: false, ..Techniques::default() };
        let report = run(&semantics, &Settings { seed, techniques, ..settings(100_000) });
        let Verdict::Refuted { arguments, .. } = &report.verdict else { panic!("{report:?}") };
        let both = format!("{}{}", arguments[0].term, arguments[1].term);
        assert_eq!((both.matches('0').count(), both.matches('1').count()), (5, 1), "{both}");
    }
}

#[test]
fn a_counterexample_that_takes_long_to_run_shrinks_too() {
    let semantics = checked(
        "val pad (n: int) (xs: list<int>): list<int> = if n == 0 then xs else pad (n - 1) (n :: xs)
         test t (xs: list<int>) = list::length (pad 300 xs) < 305",
    );
    let techniques = Techniques { exhaustive: false, ..Techniques::default() };
    for seed in 0..4 {
        let report = run(&semantics, &Settings { seed, techniques, ..settings(100_000) });
        let Verdict::Refuted { arguments, .. } = &report.verdict else { panic!("{report:?}") };
        assert_eq!(arguments[0].term, "[0, 0, 0, 0, 0]");
    }
}

#[test]
fn a_finite_property_is_tried_on_everything() {
    let tally = report("test t (a: bool) (b: option<bool>) = when a; b == b").tally.unwrap();
    assert_eq!((tally.cases, tally.is_complete), (1, true));
    assert!(tally.summary().ends_with("tried every input"));
    let sampled = report("test t (n: int) = n * 0 == 0").tally.unwrap();
    assert_eq!((sampled.cases, sampled.is_complete), (300, false));
}

#[test]
fn a_property_that_nothing_satisfies_does_not_pass() {
    for premises in [
        "(a: int) (b: int) = a < b; b < a",
        "(a: bool) (b: bool) (c: bool) = a != b; b != c; a != c",
        "(a: int) = 0 < a; a < 3; a != 1; a != 2",
        "(xs: list<int>) = xs == 1 :: xs",
    ] {
        assert!(
            failure(&format!("test t {premises}; true")).contains("no input met"),
            "{premises}"
        );
    }
}

#[test]
fn inputs_that_loop_are_cut_off_and_slow_ones_get_more_fuel() {
    let spin = "val spin (n: int): bool = n == 0 || spin (n - 1)";
    let looping = report(&format!("{spin}  test t (n: int) = spin n"));
    let tally = looping.tally.as_ref().unwrap();
    assert!(looping.has_passed() && tally.cut_off > 0 && !tally.is_complete);
    assert_eq!(counterexample(&format!("{spin}  test t (b: bool) = spin 9000 && b")), "False");
    let doubling =
        r#"val grow (s: string): bool = grow (s ++ s)  test t (b: bool) = b || grow "ab""#;
    let report = run(&checked(doubling), &settings(20));
    assert!(report.tally.unwrap().cut_off > 0);
}

#[test]
fn a_pass_names_the_rules_that_never_fired() {
    let report = report(
        "val sign (n: int): int =
           branch (** [Up] *) n > 0; 1 or (** [Down] *) n < 0; -1 or (** [Flat] *) 0 end
         val unused (n: int): int = branch (** [Apart] *) n end
         test t (n: int) = n >= 0; sign n >= 0",
    );
    assert_eq!(report.unfired, ["Down (t.skel:3)"]);
}

#[test]
fn a_seed_repeats_a_search() {
    let semantics = checked(&include_str!("../benches/bugs/records.skel").replace("open std", ""));
    let steps = |seed| run(&semantics, &Settings { seed, ..settings(1_500) }).tally.unwrap().steps;
    assert_eq!(steps(1), steps(1));
    assert_ne!(steps(1), steps(2));
}

#[test]
fn generators_alone_make_the_values_of_their_type() {
    let evens = "type even = (half: int, whole: int)
        generator zero: even = (half = 0, whole = 0)
        generator next (e: even): even = (half = e.half + 1, whole = e.whole + 2)";
    assert!(report(&format!("{evens}  test t (e: even) = e.whole == 2 * e.half")).has_passed());
    assert!(
        report(&format!("{evens}  test t (e: even) = e != (half = 0, whole = 1)")).has_passed()
    );
    let small = "test t (es: list<even>) = list::all (\\e -> e.whole < 4) es";
    assert_eq!(counterexample(&format!("{evens}  {small}")), "[next (next (zero ()))]");
    let functions = "generator plus (n: int): int -> int = \\m -> m + n
        test t (f: int -> int) = f (f 0) == f 0";
    assert_eq!(counterexample(functions), "plus 1");
    let never = "type t = | T  generator g: t = fail  test p (x: t) = true";
    assert!(failure(never).contains("no input met"));
}

#[test]
fn what_cannot_be_made_or_evaluated_is_named() {
    assert!(
        failure("type handle  test t (h: handle) = h == h")
            .contains("generator NAME (x: ...): handle")
    );
    assert!(failure("test t (f: int -> int) = f 0 == 0").contains("need a `int -> int`"));
    assert!(failure("type t = | More t  test p (x: t) = true").contains("no finite values"));
    assert!(
        failure("val f: int -> bool  test t (n: int) = f n")
            .contains("`f` (t.skel:2) is left to Rust")
    );
    let partly = report("type handle  test t (h: option<handle>) = h == None");
    assert!(partly.has_passed() && !partly.tally.unwrap().is_complete);
    assert_eq!(partly.ungenerated, ["handle"]);
}

#[test]
fn a_failure_says_what_came_or_which_premise_failed() {
    let half = "val half (n: int): int = n % 2 == 0; n / 2\n";
    assert!(report(&format!("{half}test t = fails half 3")).has_passed());
    assert_eq!(failure(&format!("{half}test t = half 4 == 3")), "expected 3\n but got 2");
    for test in ["t = half 3 == 1", "t (n: int) = branch let _ = half n in true or false end"] {
        let why = failure(&format!("{half}test {test}"));
        assert!(why.contains("`n % 2 == 0`") && why.contains("t.skel:2"), "{why}");
    }
}

#[test]
fn any_skeleton_that_gives_a_truth_value_is_a_test() {
    let semantics =
        checked("val positive (n: int): bool = n > 0  val double (n: int): int = n + n");
    let refusal = |name| skelgen_testing::named(&semantics, name).err().unwrap().to_string();
    assert!(skelgen_testing::named(&semantics, "positive").unwrap().is_search());
    assert_eq!(refusal("double"), "`double` gives `int`, and a test must give `bool`");
    assert!(refusal("positiv").ends_with("did you mean `positive`?"));
}

#[test]
fn a_function_is_shown_as_the_evaluator_shows_it() {
    let report = report("test shown (n: int) = value::show [int::add n] == \"[<function>]\"");
    assert!(matches!(report.verdict, Verdict::Passed), "{report:?}");
}
