//! The command `explore`.

mod fault;
mod picture;
mod report;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use skelgen_runtime::Ending;
use skelgen_runtime::explore::{Cut, Exploration, FaultKind, Progress, Search};

use crate::commands::destination::Destination;
use crate::commands::input::{Input, Reading};
use crate::commands::tool::Tool;
use crate::console::{Code, Stop, output};
use picture::Format;
use report::Report;

/// A search that is over sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(300);
/// Where a search that is drawn is cut, unless --max-states says otherwise.
const STATES_IN_A_PICTURE: u32 = 5_000;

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
    /// [default: 1000000, or 5000 with --graph]
    #[arg(long, value_name = "N", value_parser = state_limit)]
    max_states: Option<u32>,
    /// Stop at the first deadlock or error
    #[arg(long)]
    first_error: bool,
    /// Check in every state that this `bool` skeleton of the semantics holds; may be repeated
    #[arg(long, value_name = "NAME")]
    invariant: Vec<String>,
    /// Write the states and steps to this file; with `-`, print them in place of the outcomes
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,
    /// The form of the graph [default: by the extension of --graph, or else dot]
    #[arg(long, ignore_case = true, requires = "graph")]
    format: Option<Format>,
    /// Branch on every step, and believe nothing that the semantics says of its steps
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
    fn search(&self) -> Search {
        let mut search = Search::default();
        let default_limit =
            if self.graph.is_some() { STATES_IN_A_PICTURE } else { search.max_states };
        search.max_states = self.max_states.unwrap_or(default_limit);
        search.reduce = !self.no_reduction;
        search.first_result = self.reading.selection.first;
        search.first_error = self.first_error;
        search.invariants.clone_from(&self.invariant);
        search.keep_graph = self.graph.is_some();
        search
    }

    pub fn execute(self, tool: &Tool) -> Result<(), Stop> {
        let (input, search) = (self.reading.load(tool, &self.file)?, self.search());
        let mut out =
            Destination::open(self.graph.as_deref(), input.files.iter().map(PathBuf::as_path))?;
        let started = Instant::now();
        let (found, peak_memory) = self.explore(&input, &search)?;
        let time = started.elapsed();
        if let Some(FaultKind::NoSuchInvariant(reason)) = found.fault.as_ref().map(|it| &it.kind) {
            return Err(Stop::usage(reason));
        }

        let report = Report::new(&found, &input, &search);
        if let (Some(graph), Some(file)) = (&found.graph, &self.graph) {
            self.format.unwrap_or(Format::of(file)).write(
                graph,
                &input,
                &report.summary(),
                &mut out,
            );
        }
        out.close()?;
        match self.graph.as_deref() == Some(Path::new("-")) {
            true => output::notice(&report.summary()),
            false if self.json => report.print_json(),
            false => report.print_text(),
        }
        if self.stats {
            output::notice(&statistics(&found, time, peak_memory));
        }
        let mut endings = found.outcomes.iter().flat_map(|outcome| &outcome.endings);
        match found.cut {
            _ if found.fault.is_some() || found.stopped_at_error => Err(Stop::silent(Code::Failed)),
            Some(cut) => Err(self.cut_short(cut, &found.progress)),
            None if endings.all(|ending| *ending == Ending::Finished) => Ok(()),
            None => Err(Stop::silent(Code::Failed)),
        }
    }

    /// Searches, showing the progress. Also returns the most memory that was seen in use.
    fn explore(&self, input: &Input, search: &Search) -> Result<(Exploration, u64), Stop> {
        let (started, mut bar, mut peak) = (Instant::now(), None, memory_in_use());
        // Stopping well before the watchdog would leaves room to report what was found.
        let most_memory = self.max_memory.saturating_mul(1 << 20) / 3 * 2;
        let found = input.program.explore(search, &mut |progress| {
            if started.elapsed() > QUIET_START {
                show(bar.get_or_insert_with(|| progress_bar(search.max_states)), progress);
            }
            peak = peak.max(memory_in_use());
            if peak > most_memory { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        bar.inspect(ProgressBar::finish_and_clear);
        let found = found.map_err(|misfit| {
            let cause =
                "the semantics depends on the order of names, or calls a step local that is not";
            Stop::new(
                Code::Failed,
                format!("a path that was found cannot be run ({misfit}): {cause}"),
            )
        })?;
        Ok((found, peak.max(memory_in_use())))
    }

    fn cut_short(&self, cut: Cut, progress: &Progress) -> Stop {
        let limit = match cut {
            Cut::Stopped => format!("--max-memory {}", self.max_memory),
            Cut::MaxStates => format!("--max-states {}", self.search().max_states),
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
