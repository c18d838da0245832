//! The trace of a language without processes: a reduction's terms, or a big step's derivation.

mod formats;

pub use formats::Writer;

use std::ops::Range;

use skelgen_runtime::scheduler::{Misfit, Outcome, Settings};
use skelgen_runtime::trace::{Consequence, Event, Fate};
use skelgen_runtime::{Span, why};
use skelgen_text::declared;

use crate::commands::input::Input;
use crate::language::LINE_WIDTH;

/// A rule that fired, by its name and its `FILE:LINE`.
pub struct Fired {
    pub name: String,
    pub position: String,
}

/// One entry of an outline.
pub enum Entry {
    /// A term, with the bytes that the next step rewrites and the rules by which it does so.
    Term { text: String, redexes: Vec<Range<usize>>, rules: Vec<Fired>, is_last: bool },
    /// A judgment, below the nearest one before it that is less deep.
    Judgment { depth: usize, text: String, at: Span, rules: Vec<Fired> },
    /// A line that the program prints.
    Output(String),
}

fn output(consequences: &[Consequence]) -> impl Iterator<Item = Entry> {
    consequences.iter().filter_map(|consequence| match consequence {
        Consequence::Printed(line) => Some(Entry::Output(line.to_string())),
        _ => None,
    })
}

/// Runs a reduction, and hands each term to `write` as soon as the next one is known.
pub fn reduction(
    input: &Input,
    settings: &Settings,
    write: &mut dyn FnMut(Entry),
) -> Result<Outcome, Misfit> {
    let last = |term: &dyn std::fmt::Debug| Entry::Term {
        text: declared::print_change(term, term, LINE_WIDTH).0,
        redexes: Vec::new(),
        rules: Vec::new(),
        is_last: true,
    };
    let mut current = None;
    input.program.trace(settings, &mut |event| match event {
        Event::Start(_) => current = input.latest_term.take(),
        Event::Step(step) => {
            let next = input.latest_term.take().filter(|_| matches!(step.fate, Fate::Continues(_)));
            match (current.take(), &next) {
                (Some(before), Some(after)) => {
                    let (text, redexes) = declared::print_change(&before, after, LINE_WIDTH);
                    let fired = step.rules.iter().filter_map(|&rule| input.rules.get(rule));
                    let rules = fired.map(|rule| Fired {
                        name: rule.name.to_string(),
                        position: format!("{}:{}", rule.file, rule.line),
                    });
                    write(Entry::Term { text, redexes, rules: rules.collect(), is_last: false });
                }
                (before, _) => before.iter().for_each(|term| write(last(term))),
            }
            current = next;
            output(&step.consequences).for_each(&mut *write);
        }
        Event::End(..) => current.take().iter().for_each(|term| write(last(term))),
        Event::Wait { .. } => {}
    })
}

/// Runs a big step, and hands `write` the judgments of its derivation, at most `most` of them. Of
/// a run that is stuck, it is the attempt that got furthest.
pub fn derivation(
    input: &Input,
    settings: &Settings,
    most: usize,
    write: &mut dyn FnMut(Entry),
) -> Result<Outcome, Misfit> {
    let mut printed = Vec::new();
    let (outcome, record) = why::record(why::Recording::default().with_derivations(), || {
        input.program.run(settings, &mut |line| printed.push(Entry::Output(line.into())))
    });
    let outcome = outcome?;
    let is_step = |found: &&why::Derivation| {
        ["language_step ", "language_paper_step "]
            .iter()
            .any(|name| found.judgment().starts_with(name))
    };
    let mut judgments: Box<dyn Iterator<Item = Entry>> =
        match record.derivations.iter().rfind(is_step) {
            Some(step) => {
                let has_rules = step.calls(true).next().is_some();
                let calls =
                    step.premises().iter().flat_map(move |premise| premise.calls(has_rules));
                Box::new(calls.map(|(depth, call)| derived(depth, call)))
            }
            None => {
                let attempt =
                    record.explanations.last().map(|it| it.derivation(true)).unwrap_or_default();
                // The first line is the step that the declaration stands for.
                Box::new(attempt.into_iter().skip(1).map(attempted))
            }
        };
    judgments.by_ref().take(most).for_each(&mut *write);
    if let left @ 1.. = judgments.count() {
        let text = format!("... and {left} more judgments");
        write(Entry::Judgment { depth: 0, text, at: Span::NOWHERE, rules: Vec::new() });
    }
    printed.into_iter().for_each(write);
    Ok(outcome)
}

fn derived(depth: usize, call: &why::Derivation) -> Entry {
    let fired = |rule: &&why::Site| Fired {
        name: rule.owner.into(),
        position: format!("{}:{}", rule.file, rule.owner_line),
    };
    Entry::Judgment {
        depth,
        text: format!("{} => {}", call.judgment(), call.result()),
        at: call.span().unwrap_or(Span::NOWHERE),
        rules: call.rules().iter().map(fired).collect(),
    }
}

/// A line of a failed attempt, which is indented by two spaces for each level.
fn attempted(line: String) -> Entry {
    let text = line.trim_start();
    let depth = ((line.len() - text.len()) / 2).saturating_sub(1);
    Entry::Judgment { depth, text: text.into(), at: Span::NOWHERE, rules: Vec::new() }
}
