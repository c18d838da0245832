//! The paper's rules, beside the machine.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use skelgen_languages::Options;
use skelgen_languages::sax::LANGUAGE;
use skelgen_runtime::explore::Search;

use crate::common::property::{check, generated};
use crate::common::{self, skelgen, skelgen_on};
use crate::generator::program;
use crate::running::RACES;
use crate::{examples, options, output, outputs};

pub fn as_printed(synchronous: bool) -> Options {
    let mut options = options(synchronous);
    options.paper = true;
    options
}

/// Every output of a program, unless it has too many states.
fn all_outputs(text: &str, options: &Options, max_states: usize) -> Option<BTreeSet<String>> {
    let mut search = Search::default();
    search.max_states = max_states as _;
    let loaded = common::load(&LANGUAGE, text, options).unwrap();
    let found = loaded.program.explore(&search, &mut |_| ControlFlow::Continue(())).unwrap();
    found.cut.is_none().then(|| outputs(&found))
}

fn printed(text: &str, synchronous: bool, seed: Option<u64>) -> String {
    common::output(&LANGUAGE, text, &as_printed(synchronous), seed).join(" ")
}

/// Each example has one outcome on the machine, and too many interleavings to search here.
#[test]
fn the_examples_print_the_same() {
    for text in examples() {
        for (synchronous, seed) in [(false, None), (true, None), (false, Some(1)), (true, Some(2))]
        {
            assert_eq!(printed(&text, synchronous, seed), output(&text, synchronous, None));
        }
    }
}

#[test]
fn a_race_has_the_same_outcomes() {
    for (text, polarised, uniform) in RACES {
        for (synchronous, expected) in [(false, &[polarised][..]), (true, uniform)] {
            let found = all_outputs(text, &as_printed(synchronous), 5_000).unwrap();
            assert_eq!(Vec::from_iter(found), expected, "{text}");
        }
    }
}

#[test]
fn random_programs_have_the_same_outcomes() {
    let (mut searched, mut racy) = (0, 0);
    let programs = generated(|random| {
        let depth = random.below(3);
        (program(random, depth, 2).text, random.one_in(2))
    });
    let cases = check(60, programs, |(text, synchronous)| {
        let Some(machine) = all_outputs(&text, &options(synchronous), 2_000) else { return };
        if let Some(paper) = all_outputs(&text, &as_printed(synchronous), 300) {
            assert_eq!(paper, machine, "sync: {synchronous}\n{text}");
            searched += 1;
            racy += usize::from(paper.len() > 1);
        } else {
            let sampled = printed(&text, synchronous, Some(1));
            assert!(machine.contains(&sampled), "{sampled:?} is not in {machine:?}\n{text}");
        }
    });
    assert!(searched > cases / 2 && racy >= 3, "{searched} searched, {racy} with a race");
}

#[test]
fn names_are_kept_apart_as_the_checker_keeps_them() {
    for (text, expected) in [
        (
            "let f(x : 1) : 1 = wait x; print f; close self
             prc[x] : 1 = close self
             prc[a] : 1 = x <- new f(x); x1 <- new f(x); x <- new f(x1); wait x; print a; close self",
            "f f f a",
        ),
        (
            "let f[w : 1 -* &{go : 1}] = <x, k> <- recv w; case k (go<k> => print go; fwd w x)
             prc[a] : 1 = k : 1 <- new close k; s <- new f(); s : &{go : 1} <- new send s<k, self>; s.go<self>",
            "go",
        ),
        ("prc[a, b, c] : 1 = print copy; close self", "copy copy copy"),
        ("let f() : 1 = print f; close self exec f() exec f()", "f f"),
        ("assuming x : 1 prc[p] : 1 = print before; wait x; print after; close self", "before"),
    ] {
        assert_eq!([printed(text, false, None), printed(text, true, Some(1))], [expected; 2]);
    }
}

#[test]
fn a_trace_shows_each_configuration() {
    let text = "prc[top] : 1 = x : 1 <- new close self; drop x; close self";
    let trace = skelgen_on(&["trace", "--paper", "--lang", "sax", "-"], text);
    trace.prints_in_order(&[
        "prc({top#0}; ι; x ← new close x; drop x; close ι)",
        "CUT",
        "prc({x#1}; ι; close ι)",
        "DRP",
        "prc(∅; ι; fwd ι x#1)",
        "FWD_P",
        "prc(∅; ι; close ι)",
        "GRC",
    ]);
}

#[test]
fn a_misfit_message_leaves_the_configuration_stuck() {
    let text = "prc[a] : 1 = close self prc[b] : 1 = <x, y> <- recv a; close self";
    skelgen_on(&["run", "--paper", "--notypecheck", "--lang", "sax", "-"], text)
        .says(3, &["stuck", "recv a#0"]);
}

#[test]
fn the_properties_hold_on_some_inputs() {
    let budget = ["--seed", "1", "--cases", "6", "--time", "120"];
    let tested = skelgen(&[&["test", "languages/sax/properties.skel"][..], &budget].concat());
    assert!(tested.exits(0).contains("6 passed"), "{}", tested.stdout);
}
