//! The reduction rules, on examples and through the command line.

use skelgen_languages::sax::LANGUAGE;
use skelgen_runtime::explore::Search;

use crate::common::{self, skelgen, skelgen_on};
use crate::paper::as_printed;
use crate::{always_prints, examples, explore, options, output, outputs};

const DOWNSHIFT: &str = r"
    let boxed() : rep \/ lin 1 = u : 1 <- new close self; cast self<u>
    prc[top] : lin 1 = b <- new boxed(); u <- shift b; <v, w> <- split u; wait v; drop w;
                       print opened; close self";

const DROPPED_PRINTER: &str = "
    let talk() : 1 = print hello; close self
    prc[top] : 1 = x <- new talk(); drop x; close self";

const SPLIT_PRINTER: &str = "
    let talk() : 1 = print hello; close self
    prc[top] : 1 = x <- new talk(); <y, z> <- split x; wait y; wait z; close self";

/// The dropped process is a message on its way to a server that has yet to print.
const DROPPED_QUESTION: &str = "
    let serve() : &{go : 1} = print ready; case self (go<k> => print going; close k)
    prc[top] : 1 = s <- new serve(); r : 1 <- new s.go<self>; drop r; close self";

/// The split process waits for another, which must be copied with it.
const SPLIT_CLIENT: &str = "
    let inner() : 1 = print a; close self
    let outer(x : 1) : 1 = wait x; print b; close self
    prc[top] : 1 = x <- new inner(); x <- new outer(x); <y, z> <- split x; wait y; wait z; close self";

/// If the split comes before the drop, there are two talkers to be dropped.
const SPLIT_DROPPER: &str = "
    let talk() : 1 = print hello; close self
    let hush(x : 1) : 1 = drop x; close self
    prc[top] : 1 = x <- new talk(); x <- new hush(x); <y, z> <- split x; wait y; fwd self z";

/// Each program with its one output under polarised forwarding, and all under uniform forwarding.
pub const RACES: [(&str, &str, &[&str]); 5] = [
    (DROPPED_PRINTER, "hello", &["", "hello"]),
    (SPLIT_PRINTER, "hello", &["hello", "hello hello"]),
    (SPLIT_DROPPER, "hello", &["", "hello", "hello hello"]),
    (DROPPED_QUESTION, "ready going", &["", "ready", "ready going"]),
    (SPLIT_CLIENT, "a b", &["a a b b", "a b", "a b a b", "a b b"]),
];

#[test]
fn the_examples_print_what_they_should() {
    let eight = "succ succ succ succ succ succ succ succ zero";
    let bank = "bank_opens alice_enters bank_accepts_the_pin bank_moves_the_money alice_has_her_receipt \
        bob_enters bank_refuses_the_pin bob_tries_again bank_accepts_the_pin bank_says_goodbye \
        carol_enters carol_walks_away bank_closes";
    let (examples, expected) = (examples(), [bank, eight, "green amber red", eight]);
    assert_eq!(examples.len(), expected.len());
    for (text, expected) in examples.iter().zip(expected) {
        always_prints(text, expected);
    }
}

#[test]
fn every_rule_fires_and_every_step_has_one() {
    let texts = examples().into_iter().chain([DOWNSHIFT.into()]);
    let ways = [options(false), options(true)];
    let mut programs: Vec<_> =
        texts.flat_map(|text| ways.clone().map(|options| (text.clone(), options))).collect();
    let misfit = "prc[a] : 1 = close self prc[b] : 1 = x <- shift a; close self";
    programs.push((misfit.into(), common::untyped()));
    common::assert_steps_are_labelled(&LANGUAGE, &programs);
    let list_map = include_str!("../../examples/sax/list-map.grits");
    programs.extend([(list_map.into(), as_printed(false)), (DOWNSHIFT.into(), as_printed(true))]);
    programs.push((DROPPED_QUESTION.into(), as_printed(false)));
    common::assert_all_fired(&LANGUAGE, &common::fired_rules(&LANGUAGE, &programs));
}

#[test]
fn each_discipline_forwards_by_its_own_rules() {
    for (synchronous, expected) in [(false, &["FWD-A", "FWD-P"][..]), (true, &["FWD"])] {
        let programs: Vec<_> =
            examples().into_iter().map(|text| (text, options(synchronous))).collect();
        let fired = common::fired_rules(&LANGUAGE, &programs);
        let names = fired.iter().map(|&rule| &*LANGUAGE.rules[rule].name);
        let mut forwards: Vec<_> = names.filter(|name| name.starts_with("FWD")).collect();
        forwards.sort_unstable();
        assert_eq!(forwards, expected);
    }
}

#[test]
fn a_downshift_hands_over_a_stronger_channel() {
    always_prints(DOWNSHIFT, "opened");
}

#[test]
fn only_a_uniform_forward_overtakes_a_print() {
    for (text, polarised, uniform) in RACES {
        for reduce in [true, false] {
            let mut search = Search::default();
            search.reduce = reduce;
            assert_eq!(Vec::from_iter(outputs(&explore(text, false, &search))), [polarised]);
            assert_eq!(Vec::from_iter(outputs(&explore(text, true, &search))), uniform);
        }
    }
}

#[test]
fn a_uniform_drop_ends_a_process_that_loops() {
    let mut search = Search::default();
    search.max_states = 2_000;
    for body in ["l()", "x : 1 <- new close self; wait x; l()", "x <- new l(); wait x; close self"]
    {
        let text =
            format!("let l() : 1 = {body} prc[a] : 1 = x <- new l(); drop x; print a; close self");
        let found = explore(&text, true, &search);
        assert_eq!(Vec::from_iter(outputs(&found)), ["a"], "{text}");
        assert!(found.endless.is_none_or(|endless| endless.trapped == 0), "{text}");
    }
}

#[test]
fn a_confluent_program_explores_in_few_states() {
    for text in examples() {
        let exploration = explore(&text, false, &Search::default());
        assert_eq!(Vec::from_iter(outputs(&exploration)), [output(&text, false, None)]);
        assert!(
            exploration.cut.is_none() && exploration.progress.states < 20,
            "{:?}",
            exploration.progress
        );
    }
}

#[test]
fn a_prc_with_several_names_is_copied_before_its_first_step() {
    always_prints(
        "prc[a, b, c] : mul 1 = print copy; wait u; close self
         prc[u] : mul 1 = close self
         prc[top] : lin 1 = wait a; wait b; wait c; print all; close self",
        "copy copy copy all",
    );
}

#[test]
fn unread_messages_and_waiting_processes_are_a_normal_end() {
    always_prints(
        "let s() : &{a : 1} = print up; case self (a<k> => close k) exec s() exec s()",
        "up up",
    );
    always_prints(
        "assuming x : 1 prc[p] : 1 = print before; wait x; print after; close self",
        "before",
    );
    always_prints("type t = 1", "");
}

#[test]
fn what_typing_rules_out_is_an_error_at_run_time() {
    for (text, message) in [
        ("prc[a] : 1 = close self prc[b] : 1 = wait a; wait a; close self", "`a` was already used"),
        (
            "prc[a] : 1 = close self prc[b] : 1 = fwd self a prc[c] : 1 = fwd self a",
            "`a` was already used",
        ),
        (
            "prc[a] : 1 = close self prc[b] : 1 = <x, y> <- recv a; close self",
            "the provider closed the channel",
        ),
        ("prc[a] : 1 = close self prc[b] : 1 = a.go<self>", "the provider closed the channel"),
        ("prc[b] : 1 = a.go<self> prc[a] : 1 = close self", "the client sent the label `go`"),
        (
            "prc[a] : 1 = case self (stay<k> => close k) prc[b] : 1 = a.go<self>",
            "the client sent the label `go`",
        ),
        (
            "prc[a] : 1 = wait b; close self prc[b] : 1 = wait a; close self",
            "waits to receive the close on `b`",
        ),
    ] {
        skelgen_on(&["run", "--lang", "sax", "-"], text).exits(1);
        for discipline in ["--async", "--sync"] {
            skelgen_on(&["run", "--lang", "sax", "--notypecheck", discipline, "-"], text)
                .says(3, &[message, ":1:"]);
        }
    }
}

#[test]
fn the_command_line_checks_runs_and_traces() {
    let bank = "examples/sax/bank.grits";
    assert_eq!(skelgen(&["check", bank, "languages/sax.skel"]).stderr, "");
    assert_eq!(skelgen(&["run", "--noexecute", bank]).exits(0), "");
    assert!(skelgen(&["run", bank]).exits(0).starts_with("bank_opens\nalice_enters\n"));
    for discipline in ["--async", "--sync"] {
        let trace = skelgen(&["trace", discipline, bank]);
        for part in ["DUP", "GRC", "good_pin<#", "split<#"] {
            assert!(trace.exits(0).contains(part), "no {part} in:\n{}", trace.stdout);
        }
    }
}

#[test]
fn the_semantics_alone_is_the_same_language() {
    let misfit = "prc[a] : 1 = case self (stay<k> => close k) prc[b] : 1 = a.go<self>";
    for (command, text) in [
        (&["trace", "--sync"][..], SPLIT_CLIENT),
        (&["check"], "let f(x : +{on : 1 /* only */}) : 1 = case x (of<y> => fwd self y)"),
        (&["run", "--notypecheck"], misfit),
    ] {
        let [compiled, direct] = [["--lang", "sax"], ["--semantics", "languages/sax.skel"]]
            .map(|language| skelgen_on(&[command, &language, &["-"]].concat(), text));
        assert_eq!(compiled, direct);
    }
}

#[test]
fn the_program_in_the_manual_runs() {
    let (_, rest) = include_str!("../../docs/sax.md").split_once("```sax").unwrap();
    always_prints(rest.split_once("```").unwrap().0, "succ zero");
}
