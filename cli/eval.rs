//! `skelgen eval`.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use skelgen_driver::console::{self, Code, Stop};
use skelgen_eval::{Evaluator, Interpretation, Search};
use skelgen_runtime::Failure;
use skelgen_runtime::why::{self, Derivation, Explanation, Recording};
use skelgen_skel::Source;

use crate::typesetting::Typesetting;

/// Explaining takes about twenty times as long as running, so a longer run has to ask for it.
const MOST_STEPS_EXPLAINED: u64 = 2_000_000;

/// Evaluate a skeleton of a semantics directly, without compiling anything
#[derive(Args)]
#[command(
    after_help = "Example:\n  skelgen eval examples/skel/imp.skel 'run (summing 100)'",
    mut_group("Typesetting", |group| group.requires("derivation"))
)]
pub struct Eval {
    /// The Skel file
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// What to evaluate, in the scope of that file; `-` is standard input
    #[arg(allow_negative_numbers = true)]
    skeleton: String,
    /// Print every distinct result, with full backtracking
    #[arg(long)]
    all: bool,
    /// Stop after this many results
    #[arg(long, value_name = "N", requires = "all")]
    limit: Option<NonZeroUsize>,
    /// Print the tree of rules before each result, or the attempt that got furthest on failure
    #[arg(long)]
    derivation: bool,
    /// Leave out of the tree the calls in which no rule fired
    #[arg(long, requires = "derivation")]
    rules_only: bool,
    #[command(flatten)]
    typesetting: Typesetting,
    /// On failure, list every rule that was tried and why it failed
    #[arg(long)]
    why: bool,
    /// List on standard error the attempts, failures and share of the time of each rule
    #[arg(long, conflicts_with_all = ["derivation", "why"])]
    profile: bool,
    /// Stop with exit code 4 after this many calls and choices
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

/// A search that had no result.
struct Fruitless {
    failure: Failure,
    steps: u64,
    explanation: Option<Explanation>,
}

impl Eval {
    pub fn execute(self) -> Result<(), Stop> {
        let format = self.typesetting.format()?;
        let semantics = skelgen_eval::load(&self.file)?;
        skelgen_testing::serve_programs(&semantics);
        let text = if self.skeleton == "-" {
            Source::read_stdin()?
        } else {
            Source::new("<skeleton>", &self.skeleton)
        };
        let evaluator = Evaluator::with_goal(&semantics, &text, semantics.skeleton(&text, None)?);
        let rewind_names = why::name_rewinder();
        let mut trees = format.map(|_| Vec::new());
        let outcome = if self.profile {
            let (outcome, record) =
                why::record(Recording::profile(), || self.results(&evaluator, None));
            console::notice(&record.profile.to_string());
            outcome
        } else {
            self.results(&evaluator, trees.as_mut())
        };
        let typeset = |trees: &[Derivation]| {
            let Some(format) = format else { return Ok(()) };
            let (goal, rules_only) = (text.text(), self.rules_only);
            self.typesetting
                .write(&skelgen_typeset::derivations(&semantics, goal, trees, rules_only, format)?)
        };
        let Some(mut fruitless) = outcome? else { return typeset(&trees.unwrap_or_default()) };
        if fruitless.explanation.is_none() && (self.why || fruitless.steps <= MOST_STEPS_EXPLAINED)
        {
            rewind_names();
            // Recorded rules take more steps for the same work, and these are known to end.
            let mut search = evaluator.goal(self.interpretation());
            let (_, mut record) = why::record(self.recording(), || search.next_result());
            fruitless.explanation = record.explanations.pop();
        }
        match &fruitless.explanation {
            Some(explanation) if format.is_some() => typeset(&explanation.attempt_tree())?,
            Some(explanation) if self.derivation => {
                explanation.derivation(self.rules_only).iter().for_each(|line| console::line(line));
            }
            _ => {}
        }
        Err(self.failed(fruitless))
    }

    fn interpretation(&self) -> Interpretation {
        if self.all { Interpretation::All } else { Interpretation::First }
    }

    fn recording(&self) -> Recording {
        let recording = Recording::default();
        let recording = if self.derivation { recording.with_derivations() } else { recording };
        if self.why { recording.with_every_rule() } else { recording }
    }

    /// Prints the distinct results, or says that there is none. Their derivations go into `typeset`
    /// if that is given.
    fn results(
        &self,
        evaluator: &Evaluator,
        mut typeset: Option<&mut Vec<Derivation>>,
    ) -> Result<Option<Fruitless>, Stop> {
        let mut search: Search<'_> = evaluator.goal(self.interpretation());
        search.max_steps = self.max_steps.unwrap_or(u64::MAX);
        let wanted = if self.all { self.limit.map_or(usize::MAX, NonZeroUsize::get) } else { 1 };
        let mut seen = HashSet::new();
        while seen.len() < wanted {
            let (result, mut record) = match self.derivation {
                true => why::record(self.recording(), || search.next_result()),
                false => (search.next_result(), why::Record::default()),
            };
            let Some(result) = result? else {
                let (failure, steps) = (search.failure(), search.steps());
                let explanation = record.explanations.pop();
                return Ok(seen.is_empty().then_some(Fruitless { failure, steps, explanation }));
            };
            let line = format!("{result:?}");
            if !seen.contains(&line) {
                typeset.iter_mut().for_each(|trees| trees.append(&mut record.derivations));
                let trees = record.derivations.iter().flat_map(|tree| tree.lines(self.rules_only));
                trees.for_each(|line| console::line(&line));
                if typeset.is_none() || self.typesetting.file().is_some() {
                    console::line(&line);
                }
                seen.insert(line);
            }
        }
        Ok(None)
    }

    fn failed(&self, Fruitless { failure, steps, explanation }: Fruitless) -> Stop {
        let Some(explanation) = explanation else {
            let is_long = !self.why && steps > MOST_STEPS_EXPLAINED;
            let advice = if is_long {
                "\n  --why runs it again to find the premise that failed"
            } else {
                ""
            };
            return Stop::new(Code::Failed, format!("{failure}{advice}"));
        };
        if self.why {
            explanation.every_rule().iter().for_each(|line| console::notice(line));
        }
        Stop::new(Code::Failed, explanation)
    }
}
