//! `skelgen run`.

use std::num::NonZeroU64;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use skelgen_runtime::scheduler::Settings;

use crate::input::Reading;
use crate::stop::Stop;
use crate::{endings, output};

/// Check a program and run it
#[derive(Args)]
#[command(after_help = "Example:\n  skelgen run examples/sax/bank.grits --seed 7")]
pub struct Run {
    /// The program; `-` is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
    /// Follow a random schedule, the same one on every platform
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The most steps that a process takes in one turn
    #[arg(long, value_name = "N", default_value_t = Settings::default().quantum)]
    quantum: NonZeroU64,
    /// Stop with exit code 4 after this many steps
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Report steps, processes and time on standard error
    #[arg(long)]
    stats: bool,
    /// Only check the program
    #[arg(long)]
    noexecute: bool,
}

impl Run {
    pub fn execute(self) -> Result<(), Stop> {
        let input = self.reading.load(&self.file)?;
        if self.noexecute {
            return Ok(());
        }
        let mut settings = Settings::default();
        (settings.seed, settings.quantum, settings.max_steps) =
            (self.seed, self.quantum, self.max_steps);
        let started = Instant::now();
        let outcome = input.program.run(&settings, &mut output::line).map_err(Stop::usage)?;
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
