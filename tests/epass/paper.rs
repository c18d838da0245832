//! The thesis's own reduction rules, and the machine against them.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use skelgen_languages::Options;
use skelgen_languages::epass::LANGUAGE;
use skelgen_runtime::Ending;
use skelgen_runtime::explore::Search;

use crate::common::property::{check, generated};
use crate::common::{self, skelgen, skelgen_on};
use crate::{generate, is_uncaught, run_with};

/// A program that takes every rule to run.
pub const EVERY_RULE: &str = "
    proc channels (r : 1) [] =
      a : 1 * 1 <- (u : 1 <- send u (); send a u; send a ());
      recv a (u => recv a (() =>
      f : 1 -o 1 <- recv f (v => fwd f v); send f u; recv f (() =>
      g : 1 @ 1 <- recv g (w => cancel g; send w ()); send g r; cancel g)))
    proc silent (r : 1, s : 1) [] =
      a : &{'l : 1} <- recv a ('l => send a ()); send a 'l;
      try recv a (() => send r ()) catch send s ()
    proc caught (r : 1) [] =
      a : +{'l : 1, 'r : 1} <- (send a 'r; send a ());
      try recv a ('l => cancel a) catch b : 1 <- cancel b; recv b (() => send r ())
    proc uncaught (r : 1) [] =
      b : &{'l : 1, 'r : 1} <- recv b ('l => send b ()); send b 'r; fwd r b
    exec channels exec silent exec caught exec uncaught";

pub fn by_the_thesis() -> Options {
    let mut options = Options::default();
    options.paper = true;
    options
}

/// The lines that are not blank, and how each `exec` ends.
type Outcome = (Vec<String>, Vec<&'static str>);

fn outcome(lines: &[String], endings: &[Ending]) -> Outcome {
    let kind = |ending: &Ending| match ending {
        Ending::Finished => "finished",
        Ending::Deadlock(_) => "deadlock",
        Ending::Error(_, _, message) if message == "deadlock" => "deadlock",
        _ if is_uncaught(ending) => "uncaught",
        _ => panic!("{ending:?}"),
    };
    let lines = lines.iter().filter(|line| !line.is_empty()).cloned();
    (lines.collect(), endings.iter().map(kind).collect())
}

/// Every outcome of a program, unless it has too many states.
fn outcomes(text: &str, options: &Options, max_states: u32) -> Option<BTreeSet<Outcome>> {
    let mut search = Search::default();
    search.max_states = max_states;
    let loaded = common::load(&LANGUAGE, text, options).unwrap();
    let found = loaded.program.explore(&search, &mut |_| ControlFlow::Continue(())).unwrap();
    let outcomes = found.outcomes.iter().map(|one| outcome(&one.output, &one.endings));
    found.cut.is_none().then(|| outcomes.collect())
}

#[test]
fn the_examples_have_the_outcomes_of_the_machine() {
    for text in common::examples(&LANGUAGE) {
        let machine = outcomes(&text, &Options::default(), 10_000).unwrap();
        assert_eq!(outcomes(&text, &by_the_thesis(), 10_000).unwrap(), machine, "{text}");
    }
}

#[test]
fn random_programs_have_the_outcomes_of_the_machine() {
    let (mut searched, mut kinds) = (0, BTreeSet::new());
    let programs = generated(|random| (generate::program(random).0.to_string(), random.seed()));
    let cases = check(36, programs, |(text, seed)| {
        let machine = outcomes(&text, &Options::default(), 10_000).unwrap();
        // Where there are too many interleavings, one of them stands for all.
        let thesis = outcomes(&text, &by_the_thesis(), 60).inspect(|_| searched += 1);
        let thesis = thesis.unwrap_or_else(|| {
            let (lines, endings) = run_with(&text, &by_the_thesis(), Some(seed));
            BTreeSet::from([outcome(&lines, &endings)])
        });
        assert_eq!(thesis, machine, "{text}");
        kinds.extend(machine.into_iter().flat_map(|(_, endings)| endings));
    });
    assert!(searched > cases / 6 && kinds.len() > 1, "{searched} searched, ending in {kinds:?}");
}

#[test]
fn the_output_and_the_exit_code_are_those_of_the_machine() {
    let deadlock = include_str!("../../examples/epass/deadlock.eps");
    let waiting = "proc p (a : 1 -o 1, b : 1) [] =
        c : 1 <- recv a (x => cancel x; cancel a; send c ()); fwd b c exec p";
    for (text, code, words) in [
        (EVERY_RULE, 3, "error: uncaught exception"),
        (deadlock, 3, "error: deadlock"),
        (waiting, 0, ""),
    ] {
        let thesis = skelgen_on(&["run", "--paper", "--lang", "epass", "-"], text);
        thesis.says(code, &[words]);
        assert_eq!(thesis.stdout, skelgen_on(&["run", "--lang", "epass", "-"], text).exits(code));
    }
}

#[test]
fn a_trace_shows_each_state() {
    let text = "proc p (r : 1) [] = x : 1 <- cancel x; fwd r x exec p";
    let trace = skelgen_on(&["trace", "--paper", "--lang", "epass", "-"], text);
    trace.prints_in_order(&[
        "SPAWN",
        "proc(x#1 : 1 / r#0 : 1 / · / fwd r#0 x#1)",
        "CANCEL-R",
        "CANCEL-PROP-L",
        "⟨{|proc(· / r#0 : 1 / · / r#0↓; ·)|}; {x#1}⟩",
        "#0 -> cancelled",
    ]);
}

#[test]
fn a_misfit_message_leaves_the_state_stuck() {
    let text = "proc p (a : 1) [] = b : 1 <- send b 'm; recv b (() => send a ()) exec p";
    skelgen_on(&["run", "--paper", "--notypecheck", "--lang", "epass", "-"], text)
        .says(3, &["stuck at", "send b#1 'm"]);
}

#[test]
fn the_theorems_hold_as_amended_and_not_as_stated() {
    let test = ["test", "languages/epass/properties.skel", "--seed", "1", "--time", "600"];
    let amended = skelgen(&[&test[..], &["--cases", "20"]].concat());
    assert!(amended.exits(0).contains("4 passed"), "{}", amended.stdout);
    let stated = skelgen(&[&test[..], &["fidelity_as_stated"]].concat());
    assert!(stated.exits(3).contains("x : 1 <- cancel x"), "{}", stated.stdout);
}
