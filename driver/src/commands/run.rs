//! The command `run`.

mod coverage;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use skelgen_runtime::scheduler::{Outcome, Settings};
use skelgen_runtime::why::{self, Explanation, Recording};
use skelgen_runtime::{Ending, rules};

use crate::commands::endings;
use crate::commands::input::{Input, Reading};
use crate::commands::scheduling::Scheduling;
use crate::commands::tool::Tool;
use crate::console::{Stop, output};
use coverage::Coverage;

const NO_PROFILE: &str = "no rule reported to the profile: this language was compiled without \
explanations, so run it with --semantics or generate it with `build --explain`";

const COMPILED_COPIES: &str = "compiled rules hold on to more while they are profiled; \
`skelgen run --profile --semantics` lists only the copies that the rules themselves cause";

/// Check a program and run it
#[derive(Args)]
pub struct Run {
    /// The program, or with --coverage several; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    scheduling: Scheduling,
    /// Report steps, processes and time on standard error
    #[arg(long)]
    stats: bool,
    /// List on standard error the rules that none of the programs fired
    #[arg(long)]
    coverage: bool,
    /// If a process is stuck, list every rule that was tried and why it failed
    #[arg(long)]
    why: bool,
    /// List on standard error the attempts, failures and share of the time of each rule
    #[arg(long, conflicts_with = "coverage")]
    profile: bool,
    /// Only check the program
    #[arg(long)]
    noexecute: bool,
}

impl Run {
    pub fn execute(mut self, tool: &Tool) -> Result<(), Stop> {
        self.reading.plain_run = self.scheduling.is_plain() && !self.coverage;
        self.scheduling.limit_rules();
        match &self.files[..] {
            _ if self.coverage => {
                let mut coverage = Coverage::default();
                let measure = |file: &PathBuf| self.measure(tool, file, &mut coverage).err();
                let result = Stop::gravest(self.files.iter().filter_map(measure).map(Stop::report));
                output::notice(&coverage.report());
                result
            }
            [file] if self.profile => {
                let run = || self.run(&self.reading.load(tool, file)?);
                let (result, record) = why::record(Recording::profile(), run);
                output::notice(&match record.profile.rows().is_empty() {
                    true => NO_PROFILE.into(),
                    false => record.profile.to_string(),
                });
                if record.profile.copies() > 0 && !self.reading.selection.is_interpreted() {
                    output::notice(COMPILED_COPIES);
                }
                result
            }
            [file] => self.run(&self.reading.load(tool, file)?),
            _ => Err(Stop::usage("`run` takes one program, or several with --coverage")),
        }
    }

    fn measure(&self, tool: &Tool, file: &Path, coverage: &mut Coverage) -> Result<(), Stop> {
        let load = || rules::traced(|| self.reading.load_for_coverage(tool, file));
        let (input, in_checking) = coverage::fired(load);
        let (input, counted) = input?;
        let (result, in_running) = coverage::fired(|| self.run(&input));
        coverage.add(counted, in_checking.into_iter().chain(in_running));
        result
    }

    fn run(&self, input: &Input) -> Result<(), Stop> {
        if self.noexecute {
            return Ok(());
        }
        let settings = self.scheduling.settings(input)?;
        let started = Instant::now();
        let outcome = if self.coverage {
            input.program.run_traced(&settings, &mut output::line)
        } else {
            input.program.run(&settings, &mut output::line)
        }
        .map_err(Stop::usage)?;
        if self.stats {
            output::notice(&format!(
                "steps: {}\nturns: {}\nprocesses: {}\nmost alive at once: {}\ntime: {:.3?}",
                outcome.steps,
                outcome.turns,
                outcome.processes,
                outcome.most_alive,
                started.elapsed()
            ));
        }
        let explanation = self.explain(input, &settings, &outcome);
        if let Some(explanation) = explanation.as_ref().filter(|_| self.why) {
            explanation.every_rule().iter().for_each(|line| output::notice(line));
        }
        endings::report_explained(&outcome, &input.source, explanation.as_ref())
    }

    /// If the run got stuck, repeats it in silence to find out why.
    fn explain(
        &self,
        input: &Input,
        settings: &Settings,
        outcome: &Outcome,
    ) -> Option<Explanation> {
        outcome.endings.iter().find(|ending| matches!(ending, Ending::Stuck(_)))?;
        let recording = Recording::default();
        let recording = if self.why { recording.with_every_rule() } else { recording };
        let repeat = || input.program.run(&settings.explaining(outcome), &mut |_| {});
        why::record(recording, repeat).1.explanations.pop()
    }
}
