//! A plain run of a reduction relation goes on from its last hole, and takes the same steps.

use std::rc::Rc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use skelgen_driver::Options;
use skelgen_eval::Evaluator;
use skelgen_runtime::scheduler::Settings;
use skelgen_skel::types::Type;
use skelgen_skel::{Semantics, Source};

/// A tick becomes a fresh name, so a result shows the order of the steps.
const TERMS: &str = r#"open std
type e =
| Num int | Tick | Named string | Add (e, e) | Pair (e, e) | First e | Drop e | All list<e>
| Block s | Bag bag<e>
type s = | Do e | Then (s, e)
syntax e =
| Num n = n | Tick = "tick" | Named x = x:quoted | Add (a, b) = "add" a b | Pair (a, b) = "pair" a b
| First a = "first" a | Drop a = "drop" a | All es = "[" es* % "," "]" | Block s = "block" s
| a = "(" a ")"
syntax s = | Do a = "do" a | Then (s, a) = "<" s ";" a ">"
val value (e: e): bool =
  match e with
  | Num _ | Named _ -> true
  | Pair (a, b) -> value a && value b
  | All es -> list::all value es
  | _ -> false
  end
val contract (e: e): e =
  match? e with
  | Tick -> Named (value::show (process::fresh ()))
  | Add (Num m, Num n) -> Num (m + n)
  | Add (Named x, b) when value b -> Pair (Tick, Pair (Named x, b))
  | Add (Num _, b) when value b -> First (Pair (b, Tick))
  | Add (a, b) -> when value a; value b == true else $"`{a}` has no partner"; Pair (a, b)
  | First (Pair (a, _) as p) when value p -> a
  | First a when value a -> Add (a, Tick)
  | Block (Do a) when value a -> a
  | Block (Then (Do a, b)) when value a -> Block (Do (Pair (a, b)))
  end
val eager (e: e): e =
  match e with
  | Drop (Add (_, Add (Named x, _))) | Drop (First (First (Named x))) -> Named x
  | Drop a when value a -> a
  | _ -> contract e
  end
val by_equality (e: e): e = match e with | Drop (Pair (a, b)) when a == b -> a | _ -> contract e end
val wasteful (e: e): e = let _ = process::fresh () in contract e
val default hand_written (e: e): e = contract e
"#;

const LEFT_FIRST: &str =
    "context c of e = Add (□, _) | Add (value, □) | Pair (□, _) | Pair (value, □)
  | First □ | Drop □ | All [value..., □, _...]";

struct Language {
    semantics: Rc<Semantics>,
    evaluator: Rc<Evaluator>,
}

impl Language {
    fn new(declarations: &str, reduce: &str) -> Self {
        let text =
            format!("{TERMS}{declarations}\nlanguage t = (reduce = {reduce}, final = value)");
        let checked = skelgen_skel::check_closed(Source::new("t.skel", &text));
        let semantics = Rc::new(checked.unwrap_or_else(|it| panic!("{it}")).0);
        Self { evaluator: Rc::new(Evaluator::new(&semantics)), semantics }
    }

    fn keeps_frames(&self) -> bool {
        self.semantics.language.as_ref().unwrap().running.store != Type::unit()
    }

    /// The lines, the ending and the steps of a run, and the evaluator's work for it.
    fn run(&self, program: &str, is_plain: bool) -> (String, u64) {
        let (language, mut options) =
            (self.semantics.language.as_ref().unwrap(), Options::default());
        options.plain_run = is_plain;
        let (evaluator, source) = (|| self.evaluator.clone(), Source::new("p.t", program));
        let loaded =
            skelgen_eval::load_with(evaluator, &self.semantics, language, &source, &options);
        let (loaded, mut lines) = (loaded.unwrap_or_else(|it| panic!("{it}")), Vec::new());
        let run = || loaded.program.run(&Settings::default(), &mut |it| lines.push(it.to_string()));
        let (outcome, work) = skelgen_eval::limited(10_000_000, run);
        let outcome = outcome.unwrap().unwrap();
        (format!("{lines:?} {:?} {}", outcome.endings, outcome.steps), work)
    }
}

fn programs() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(&["1", "2", "tick", "tick"][..]).prop_map(String::from);
    leaf.prop_recursive(7, 30, 2, |inner| {
        let forms = [
            "add A B",
            "add A B",
            "pair A B",
            "first A",
            "drop A",
            "drop (first (first A))",
            "drop (add A (add B tick))",
            "[A, tick, B]",
            "block <do A; B>",
        ];
        let fill = |(form, a, b): (&str, String, String)| {
            format!("({})", form.replace('A', &a).replace('B', &b))
        };
        (prop::sample::select(forms.to_vec()), inner.clone(), inner).prop_map(fill)
    })
}

#[test]
fn the_steps_are_those_of_a_search_from_the_root() {
    let right_first = "context c of e = Add (□, value) | Add (_, □) | Pair (_, □) | Pair (□, _)
      | First □ | Drop □ | All [_..., □, value...]";
    let mixed = format!("{LEFT_FIRST} | Block d\ncontext d of s = Do c | Then (d, _)");
    let split = format!(
        "{mixed}\nval step (t: e): e = let (k, r) = c::split t in let r = eager r in c::plug k r"
    );
    for (declarations, reduce) in [
        (LEFT_FIRST, "c::reduce contract"),
        (right_first, "c::reduce eager"),
        (&mixed, "\\t -> let (k, r) = c::find contract t in c::plug k r"),
        (&split, "step"),
    ] {
        let language = Language::new(declarations, reduce);
        assert!(language.keeps_frames(), "{reduce}");
        let (rng_seed, failure_persistence) = (RngSeed::Fixed(1), None);
        let config = Config { cases: 80, rng_seed, failure_persistence, ..Config::default() };
        let same = |program: String| {
            prop_assert_eq!(language.run(&program, true).0, language.run(&program, false).0);
            Ok(())
        };
        TestRunner::new(config).run(&programs(), same).unwrap();
    }
}

#[test]
fn a_step_does_not_cost_the_depth_of_the_term() {
    let language = Language::new(LEFT_FIRST, "c::reduce contract");
    let work_a_step = |depth: usize, is_plain: bool| {
        let (ending, work) =
            language.run(&format!("{}0{}", "add 1 (".repeat(depth), ")".repeat(depth)), is_plain);
        assert!(ending.starts_with(&format!("[\"{depth}\"]")), "{ending}");
        work / depth as u64
    };
    assert!(work_a_step(1_000, true) <= work_a_step(100, true) + 1);
    assert!(work_a_step(100, false) > 5 * work_a_step(10, false));
}

#[test]
fn a_relation_whose_steps_could_differ_is_searched_from_the_root() {
    let with_frame = |frame: &str| format!("{LEFT_FIRST} | {frame}");
    for (declarations, reduce) in [
        (LEFT_FIRST, "c::reduce by_equality"),
        (LEFT_FIRST, "c::reduce wasteful"),
        (LEFT_FIRST, "c::reduce hand_written"),
        (LEFT_FIRST, "\\t -> branch c::reduce eager t or c::reduce contract t end"),
        (LEFT_FIRST, "\\t -> let (k, r) = c::split t in when k != c::Hole; c::plug k (contract r)"),
        (LEFT_FIRST, "\\t -> Drop (c::reduce contract t)"),
        (&with_frame("Bag [_..., □, _...]"), "c::reduce contract"),
        (&with_frame("Drop (Drop □)"), "c::reduce contract"),
    ] {
        assert!(!Language::new(declarations, reduce).keeps_frames(), "{declarations} {reduce}");
    }
}
