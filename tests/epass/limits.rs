//! Deep and long programs.

use skelgen_languages::Options;
use skelgen_languages::epass::LANGUAGE;
use skelgen_runtime::Ending;
use skelgen_runtime::scheduler::Settings;

use crate::common::{load, numbered};
use crate::run_with;

const DEPTH: usize = 10_000;

#[track_caller]
fn closes(definitions: &str) {
    let (lines, endings) = run_with(&format!("{definitions} exec p"), &Options::default(), None);
    assert_eq!((&lines[1][..], &endings[..]), ("#0 -> ()", &[Ending::Finished][..]));
}

#[test]
fn deep_parentheses_and_types() {
    let (open, close) = ("(".repeat(DEPTH), ")".repeat(DEPTH));
    closes(&format!("proc p (a : {open}1{close}) [] = {open}send a (){close}"));
    let choices = |end| format!("{}{end}{}", "+{'m : ".repeat(DEPTH), "}".repeat(DEPTH));
    closes(&format!(
        "type one = 1 proc q (a : {}) [b : {}] = fwd a b proc p (a : 1) [] = send a ()",
        choices("1"),
        choices("one")
    ));
}

#[test]
fn long_chains_of_forwarders() {
    let links = numbered(DEPTH, |n| format!("x{} : 1 <- fwd x{0} x{n}; ", n + 1));
    closes(&format!("proc p (a : 1) [] = x0 : 1 <- send x0 (); {links} fwd a x{DEPTH}"));
}

#[test]
fn many_channels_handed_down_through_many_levels() {
    let spawns = numbered(DEPTH, |n| format!("x{n} : 1 <- send x{n} (); "));
    let (tries, handlers) =
        ("try ".repeat(DEPTH), numbered(DEPTH, |n| format!(" catch cancel x{n}")));
    closes(&format!("proc p (a : 1) [] = {spawns}{tries}send a (){handlers}"));
}

#[test]
fn a_loop_that_raises_and_abandons_keeps_few_processes() {
    let text = "proc p (a : 1) [] =
                  stranded : +{'m : 1} <- (send stranded 'm; send stranded ());
                  why : 1 <<- try raise (cancel stranded; send why ())
                  catch recv why (() => call p (a) [])
                exec p";
    let loaded = load(&LANGUAGE, text, &Options::default()).unwrap();
    let mut settings = Settings::default();
    settings.max_steps = Some(50_000);
    let outcome = loaded.program.run(&settings, &mut |_| {}).unwrap();
    assert!(outcome.processes > 5_000 && outcome.most_alive < 10, "{outcome:?}");
}
