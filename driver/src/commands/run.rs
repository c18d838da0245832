//! The command `run`.

mod coverage;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;

use crate::commands::endings;
use crate::commands::input::{Input, Reading};
use crate::commands::scheduling::Scheduling;
use crate::commands::tool::Tool;
use crate::console::{Stop, output};
use coverage::Coverage;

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
    /// Only check the program
    #[arg(long)]
    noexecute: bool,
}

impl Run {
    pub fn execute(self, tool: &Tool) -> Result<(), Stop> {
        match &self.files[..] {
            _ if self.coverage => {
                let mut coverage = Coverage::default();
                let measure = |file: &PathBuf| self.measure(tool, file, &mut coverage).err();
                let result = Stop::gravest(self.files.iter().filter_map(measure).map(Stop::report));
                output::notice(&coverage.report());
                result
            }
            [file] => self.run(&self.reading.load(tool, file)?),
            _ => Err(Stop::usage("`run` takes one program, or several with --coverage")),
        }
    }

    fn measure(&self, tool: &Tool, file: &Path, coverage: &mut Coverage) -> Result<(), Stop> {
        let (input, in_checking) = coverage::fired(|| self.reading.load(tool, file));
        let input = input?;
        let (result, in_running) = coverage::fired(|| self.run(&input));
        coverage.add(input.rules, in_checking.into_iter().chain(in_running));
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
        endings::report(&outcome, &input.source)
    }
}
