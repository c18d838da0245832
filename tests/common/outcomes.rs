//! Compares the outcomes of a language's machine with those of its paper's rules.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use skelgen_languages::{Language, Options};
use skelgen_runtime::Ending;
use skelgen_runtime::explore::Search;

use crate::common::load;
use crate::common::property::{Choices, check, generated};

/// The options of `--paper`.
pub fn by_the_paper() -> Options {
    let mut options = Options::default();
    options.paper = true;
    options
}

/// The output, `deadlock` or `error`. A reduction relation words a deadlock as an error.
fn outcome(output: &[String], endings: &[Ending]) -> String {
    match endings {
        [Ending::Finished] => output.join("\n"),
        [Ending::Deadlock(_)] => "deadlock".into(),
        [Ending::Error(.., message)] if message.starts_with("deadlock") => "deadlock".into(),
        [Ending::Error(.., message)] if !message.starts_with("stuck") => "error".into(),
        _ => panic!("the run ends in {endings:?}"),
    }
}

/// Every outcome of a program.
#[track_caller]
fn all(language: &Language, text: &str, options: &Options) -> BTreeSet<String> {
    let program = load(language, text, options).unwrap().program;
    let found = program.explore(&Search::default(), &mut |_| ControlFlow::Continue(())).unwrap();
    assert_eq!(found.cut, None, "{text}");
    found.outcomes.iter().map(|one| outcome(&one.output, &one.endings)).collect()
}

/// The outcomes of a program, which must be the same on the machine and by the paper's rules.
#[track_caller]
pub fn compare(language: &Language, text: &str) -> BTreeSet<String> {
    let machine = all(language, text, &Options::default());
    assert_eq!(all(language, text, &by_the_paper()), machine, "{text}");
    machine
}

/// As [`compare`], on random programs. Many must have a race, and some must go wrong.
#[track_caller]
pub fn compare_races(language: &Language, cases: usize, program: impl Fn(&mut Choices) -> String) {
    let (mut racy, mut seen) = (0, BTreeSet::new());
    let cases = check(cases, generated(program), |text| {
        let outcomes = compare(language, &text);
        racy += usize::from(outcomes.len() > 1);
        seen.extend(outcomes);
    });
    let goes_wrong = seen.contains("error") && seen.contains("deadlock");
    assert!(racy > cases / 4 && goes_wrong, "{racy} with a race, and the outcomes {seen:?}");
}
