//! `skelgen eval`.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use skelgen_driver::console::{self, Code, Stop};
use skelgen_eval::{Derivation, Evaluator, Interpretation};
use skelgen_skel::Source;

/// Evaluate a skeleton of a semantics directly, without compiling anything
#[derive(Args)]
#[command(after_help = "Example:\n  skelgen eval examples/skel/imp.skel 'run (summing 100)'")]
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
    /// Print the tree of rules before each result, or the deepest attempt on failure
    #[arg(long)]
    derivation: bool,
    /// Stop with exit code 4 after this many steps of the evaluator
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

impl Eval {
    pub fn execute(self) -> Result<(), Stop> {
        let semantics = skelgen_eval::load(&self.file)?;
        let text = if self.skeleton == "-" {
            Source::read_stdin()?
        } else {
            Source::new("<skeleton>", &self.skeleton)
        };
        let goal = semantics.skeleton(&text, None)?;
        let evaluator = Evaluator::new(&semantics, &goal);
        let mut search =
            evaluator.search(if self.all { Interpretation::All } else { Interpretation::First });
        search.max_steps = self.max_steps.unwrap_or(u64::MAX);
        if self.derivation {
            search.derive();
        }
        let print = |derivation: &Derivation| {
            derivation.lines(&semantics).for_each(|line| console::line(&line))
        };
        let wanted = if self.all { self.limit.map_or(usize::MAX, NonZeroUsize::get) } else { 1 };
        let mut seen = HashSet::new();
        while seen.len() < wanted
            && let Some(result) = search.next_result()?
        {
            let line = format!("{result:?}");
            if !seen.contains(&line) {
                search.derivation().into_iter().for_each(print);
                console::line(&line);
                seen.insert(line);
            }
        }
        if seen.is_empty() {
            print(search.deepest_attempt());
            return Err(Stop::new(Code::Failed, search.failure()));
        }
        Ok(())
    }
}
