//! The command `explore`.

mod report;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use skelgen_runtime::Ending;
use skelgen_runtime::explore::{Cut, Exploration, Progress, Search};

use crate::commands::input::Reading;
use crate::commands::tool::Tool;
use crate::console::{Code, Stop, output};
use report::Report;

/// A search that is over sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(300);

/// Find every outcome of a program, over all schedules
#[derive(Args)]
pub struct Explore {
    /// The program; `-` is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
    /// Print the outcomes as one JSON object
    #[arg(long)]
    json: bool,
    /// Stop with exit code 4 after this many states; long computations count as several
    #[arg(long, value_name = "N", default_value_t = Search::default().max_states, value_parser = state_limit)]
    max_states: u32,
    /// Branch on every step, to check which steps a semantics calls local or private
    #[arg(long)]
    no_reduction: bool,
    /// Report states, speed and memory on standard error
    #[arg(long)]
    stats: bool,
    #[arg(from_global)]
    max_memory: u64,
}

/// A number beyond what the explorer can count is as good as no limit.
fn state_limit(text: &str) -> Result<u32, std::num::ParseIntError> {
    text.parse::<std::num::NonZeroU64>().map(|limit| limit.get().try_into().unwrap_or(u32::MAX))
}

fn memory_in_use() -> u64 {
    memory_stats::memory_stats().map_or(0, |used| used.physical_mem as u64)
}

impl Explore {
    pub fn execute(self, tool: &Tool) -> Result<(), Stop> {
        let input = self.reading.load(tool, &self.file)?;
        let mut search = Search::default();
        (search.max_states, search.reduce) = (self.max_states, !self.no_reduction);

        let (started, mut bar, mut peak) = (Instant::now(), None, memory_in_use());
        // Stopping well before the watchdog would leaves room to report what was found.
        let most_memory = self.max_memory.saturating_mul(1 << 20) / 3 * 2;
        let found = input.program.explore(&search, &mut |progress| {
            if started.elapsed() > QUIET_START {
                show(bar.get_or_insert_with(|| progress_bar(self.max_states)), progress);
            }
            peak = peak.max(memory_in_use());
            if peak > most_memory { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let time = started.elapsed();
        bar.inspect(ProgressBar::finish_and_clear);
        let found = found.map_err(|misfit| {
            let cause =
                "the semantics depends on the order of names, or calls a step local that is not";
            Stop::new(
                Code::Failed,
                format!("a path that was found cannot be run ({misfit}): {cause}"),
            )
        })?;

        let report = Report::new(&found, &input);
        if self.json {
            report.print_json()
        } else {
            report.print_text()
        }
        if self.stats {
            output::notice(&statistics(&found, time, peak.max(memory_in_use())));
        }
        let mut endings = found.outcomes.iter().flat_map(|outcome| &outcome.endings);
        match found.cut {
            Some(cut) => Err(self.cut_short(cut, &found.progress)),
            None if endings.all(|ending| *ending == Ending::Finished) => Ok(()),
            None => Err(Stop::silent(Code::Failed)),
        }
    }

    fn cut_short(&self, cut: Cut, progress: &Progress) -> Stop {
        let limit = match cut {
            Cut::Stopped => format!("--max-memory {}", self.max_memory),
            Cut::MaxStates => format!("--max-states {}", self.max_states),
        };
        let why = if cut == Cut::MaxStates && progress.states < progress.counted / 2 {
            "\nnote: most of that went on long computations or large states, which count as several; a process may never stop"
        } else {
            ""
        };
        Stop::limit(format!(
            "the search was cut short by {limit}, so there may be other outcomes{why}"
        ))
    }
}

/// Draws nothing unless standard error is a terminal.
fn progress_bar(max_states: u32) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{elapsed} [{bar:20}] {percent}% of --max-states: {wide_msg}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    ProgressBar::new(max_states.into()).with_style(style).with_elapsed(QUIET_START)
}

fn show(bar: &ProgressBar, progress: &Progress) {
    let [states, pending, ends] =
        [progress.states, progress.pending, progress.ends].map(HumanCount);
    bar.set_position(progress.counted);
    bar.set_message(format!("{states} states, {pending} pending, {ends} ends"));
}

fn statistics(found: &Exploration, time: Duration, peak_memory: u64) -> String {
    let Progress { states, transitions, .. } = found.progress;
    format!(
        "states: {states}\ntransitions: {transitions}\ntime: {time:.3?}\nstates a second: {:.0}\n\
         bytes a state: {}\npeak memory: {} MiB",
        states as f64 / time.as_secs_f64(),
        found.bytes / states.max(1),
        peak_memory >> 20
    )
}
