//! Evaluation and printing.

use skelgen_runtime::Ending;

use crate::common::{self, skelgen, skelgen_on};
use crate::{LANGUAGE, output};

const LIBRARY: &str = "
data List = Nil | Cons Int List
data Box = Box (Int, Char) Bool
twice :: forall a :: TU => (a -> a) -> a -> a
twice f x = f (f x)
digits :: Int -> Int -> Int -> Int
digits a b c = 100 * a + 10 * b + c
subtracter :: Int -> Int -> Int
subtracter n = (-) n
upTo :: Int -> List
upTo n = if n == 0 then Nil else Cons n (upTo (n - 1))
sum :: List -> Int
sum list = case list of Nil -> 0  Cons n rest -> n + sum rest
even :: Int -> Bool
even n = n == 0 || odd (n - 1)
odd :: Int -> Bool
odd n = n > 0 && even (n - 1)
tally :: Int -> *&{Add, Stop} -> Int
tally n c = match c with Add c -> tally (n + 1) c  Stop c -> n
";

pub fn program(ty: &str, body: &str) -> String {
    format!("{LIBRARY}start :: {ty}\nstart = {body}\n")
}

/// The type and body of `start`, and what it prints.
pub const EXPRESSIONS: &[(&str, &str, &str)] = &[
    ("Int", "10 - 3 - 2 * -4 / 3", "10"),
    ("Int", "- digits 1 2 3 + 1", "-122"),
    ("Bool", "1 + 1 == 2 || 3 <= 2 && 4 >= 5", "True"),
    ("(Int, (Int, Int))", "(div (-9) 4, (mod (-9) 4, rem (-9) 4))", "(-3,(3,-1))"),
    ("(Int, (Int, Int))", "(div 9 (-4), (mod 9 (-4), rem 9 (-4)))", "(-3,(-3,1))"),
    ("Int", "9223372036854775807 + 1", "-9223372036854775808"),
    ("Int", "(-9223372036854775807 - 1) / -1", "-9223372036854775808"),
    ("Bool", "False && 1 / 0 == 0 || not ((&&) True ((||) False False))", "True"),
    ("(Bool, Bool)", "(even 1001, odd 1001)", "(False,True)"),
    ("List", "Cons (-1) (upTo 2)", "Cons (-1) (Cons 2 (Cons 1 Nil))"),
    ("(Box, ())", "(Box (-2, 'x') True, ())", "(Box (-2,'x') True,())"),
    ("(Char, (Char, Char))", r"('\n', ('\', 'é'))", r"('\n',('\\','\233'))"),
    (
        "(Char, (Char, Char))",
        "('-', ('{', ''')) {- a {- nested -} one -} -- end",
        r"('-',('{','\''))",
    ),
    ("List", "twice (Cons 7) Nil", "Cons 7 (Cons 7 Nil)"),
    ("Int", "let f = digits 1 in let g = f 2 in g 3 + twice (f 0) 4", "327"),
    ("Int", "subtracter 10 3 + twice negate 5 + fst (1, True)", "13"),
    ("Int", "let x = 1 in (let x = x + 1 in x) * (let y = x + 2 in y) + x", "7"),
    ("Int", "let α = (if even 2 then sum (upTo 3) else 0, 1) in let a, b' = α in a + b'", "7"),
    (
        "Int",
        "1 + (if even 1 then 0 else 10 + (case upTo 1 of Nil -> 0 Cons n l -> sum l + n))",
        "12",
    ),
    ("Int", "1 + if True then 1 else 2 + 3", "2"),
    ("Int", "sum (upTo 100000)", "5000050000"),
    ("Int -> Int", "digits 1 2", "<function>"),
    // Channels buffer, so one thread can play both sides.
    (
        "(Char, Bool)",
        "let a, b = new !Char;!Bool;?() in let a = send False (send 'q' a) in
         let x, b = receive b in let y, b = receive b in let b = send () b in
         let u, a = receive a in (x, y)",
        "('q',False)",
    ),
    (
        "Int",
        "let a, b = new *+{Add, Stop} in let c, d = new !Int in
         let t = fork send (tally 0 b) c in
         let a = select Stop (select Add (select Add a)) in fst (receive d)",
        "2",
    ),
    // A thread sees the variables around it, through any number of forks.
    (
        "Int",
        "let n = digits 4 5 6 in let a, b = new !Int in
         let t = fork (let m = n + 1 in fork send (m + n) a) in fst (receive b)",
        "913",
    ),
    // The run ends with `start`, though another thread waits for ever.
    ("Int", "let a, b = new *!Int in let t = fork fst (receive b) in 8", "8"),
];

#[test]
fn expressions_have_their_values_under_any_schedule() {
    for (ty, body, printed) in EXPRESSIONS {
        for seed in [None, Some(1)] {
            assert_eq!(output(&program(ty, body), seed), *printed, "{body}");
        }
    }
}

#[test]
fn the_examples_run() {
    let run = |name: &str| skelgen(&["run", &format!("examples/freest/{name}.fst")]);
    assert_eq!(run("tree").exits(0), "Fork (Fork Tip 3 Tip) 2 (Fork Tip 1 Tip)\n");
    assert_eq!(run("stack").exits(0), "35\n");
    assert_eq!(run("workers").exits(0), "123\n");
    run("deadlock").says(
        3,
        &[
            "process 0 waits to receive a value on channel 2",
            "deadlock.fst:11:21",
            "deadlock.fst:4:31",
        ],
    );
    assert_eq!(common::files("examples/freest").len(), 4);
}

fn explored(example: &str, code: i32) -> Vec<String> {
    let report = skelgen(&["explore", "--json", &format!("examples/freest/{example}.fst")]);
    let report: serde_json::Value = serde_json::from_str(report.exits(code)).unwrap();
    assert_eq!(report["complete"], true);
    let outcome = |one: &serde_json::Value| {
        one["output"][0].as_str().or(one["status"].as_str()).map(String::from)
    };
    let mut outcomes: Vec<_> =
        report["outcomes"].as_array().unwrap().iter().filter_map(outcome).collect();
    outcomes.sort();
    outcomes
}

#[test]
fn only_shared_channels_give_several_outcomes() {
    assert_eq!(explored("workers", 0), ["123", "132", "213", "231", "312", "321"]);
    assert_eq!(explored("stack", 0), ["35"]);
    assert_eq!(explored("deadlock", 3), ["deadlock"]);
}

#[test]
fn each_message_on_a_shared_channel_reaches_one_of_its_receivers() {
    let text = "
square :: *?Int -> *!Int -> ()
square jobs results =
  let n, jobs = receive jobs in square jobs (send (n * n) results)
gather :: Int -> *?Int -> Int
gather n c = if n == 0 then 0 else fst (receive c) + gather (n - 1) c
start :: Int
start =
  let work, jobs = new *!Int in let out, results = new *!Int in
  let t = fork square jobs out in let t = fork square jobs out in let t = fork square jobs out in
  let work = send 1 (send 2 (send 3 (send 4 work))) in gather 4 results";
    (0..20).for_each(|seed| assert_eq!(output(text, Some(seed)), "30"));
}

#[test]
fn a_division_by_zero_fails_where_it_stands() {
    let text = "spin :: Int\nspin = spin\nstart :: Int\nstart = mod 1 0 + spin\n";
    skelgen_on(&["run", "--lang", "freest", "-"], text).says(3, &["division by zero", ":4:9"]);
}

#[test]
fn an_endless_loop_meets_the_step_limit() {
    let text = "start :: Int\nstart = start\n";
    skelgen_on(&["run", "--lang", "freest", "--max-steps", "1000", "-"], text).exits(4);
}

/// Bodies of `start` that meet a value of the wrong type.
pub const ILL_TYPED: &[&str] = &[
    "1 + True",
    "1 2",
    "not 1",
    "if 1 then 2 else 3",
    "let a, b = 1 in a",
    "case 1 of Nil -> 0",
    "case Nil of Cons a b -> 0",
    "case upTo 1 of Cons a -> a",
    "send 1 2",
    "receive 1",
    "let t = fork (1 + Nil) in sum (upTo 1000)",
    "let a, b = new !Int in let a = send 1 a in match b with Go b -> 0",
    "let a, b = new !Int in let a = select Stop a in match b with Go b -> 0",
];

#[test]
fn unchecked_programs_fail_at_run_time() {
    let options = common::untyped();
    let both_send = "let a, b = new !Int in let a = send 1 a in send 2 b";
    for body in ILL_TYPED.iter().chain([&both_send]) {
        let (_, endings) = common::run(&LANGUAGE, &program("Int", body), &options, None).unwrap();
        assert!(matches!(endings[..], [Ending::Error(..)]), "{body}: {endings:?}");
    }
}
