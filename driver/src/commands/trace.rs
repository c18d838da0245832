//! The command `trace`.

mod html;
mod json;
mod mermaid;
mod outline;
mod text;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use skelgen_runtime::scheduler::{Misfit, Outcome, Settings};
use skelgen_runtime::tool::Shape;
use skelgen_runtime::trace::Event;

use crate::commands::destination::Destination;
use crate::commands::endings;
use crate::commands::input::{Input, Reading};
use crate::commands::scheduling::Scheduling;
use crate::commands::tool::Tool;
use crate::console::Stop;

/// Where a picture of a run is cut, unless --max-steps says otherwise.
const STEPS_IN_A_PICTURE: u64 = 10_000;

/// Show a run step by step: its processes and messages, its terms, or its derivation
#[derive(Args)]
pub struct Trace {
    /// The program; `-` is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    scheduling: Scheduling,
    /// How to show it [default: by the extension of --out, or else text]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Write to this file, and not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A line for each step
    Text,
    /// A JSON object on each line
    Json,
    /// A diagram, cut at 10,000 steps by default
    Mermaid,
    /// One page, cut at 10,000 steps by default
    Html,
}

impl Format {
    fn of(file: &Path) -> Self {
        match file.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "json" | "jsonl" | "ndjson" => Self::Json,
            "mmd" | "mermaid" => Self::Mermaid,
            "html" | "htm" => Self::Html,
            _ => Self::Text,
        }
    }

    fn writer(self, input: &Input) -> Box<dyn Writer + '_> {
        match self {
            Self::Text => Box::new(text::Text::new(input)),
            Self::Json => Box::new(json::Json::new(input)),
            Self::Mermaid => Box::new(mermaid::Mermaid::default()),
            Self::Html => Box::new(html::Html::new(input)),
        }
    }
}

/// One of the formats.
trait Writer {
    fn begin(&mut self, out: &mut Destination);
    fn event(&mut self, event: &Event, out: &mut Destination);
    fn end(&mut self, _out: &mut Destination) {}
}

impl Trace {
    pub fn execute(self, tool: &Tool) -> Result<(), Stop> {
        let input = self.reading.load(tool, &self.file)?;
        let format = self.format.or(self.out.as_deref().map(Format::of)).unwrap_or(Format::Text);
        let mut settings = self.scheduling.settings(&input)?;
        if let Format::Mermaid | Format::Html = format {
            settings.max_steps.get_or_insert(STEPS_IN_A_PICTURE);
        }
        let inputs =
            input.files.iter().map(PathBuf::as_path).chain(self.scheduling.schedule_file());
        let mut out = Destination::open(self.out.as_deref(), inputs)?;

        let outcome = match input.shape {
            Shape::Processes => processes(format, &input, &settings, &mut out),
            Shape::Reduction | Shape::BigStep => outlined(format, &input, &settings, &mut out),
        }
        .map_err(Stop::usage)?;
        out.close()?;
        endings::report(&outcome, &input.source)
    }
}

fn processes(
    format: Format,
    input: &Input,
    settings: &Settings,
    out: &mut Destination,
) -> Result<Outcome, Misfit> {
    // Nothing is written until the schedule is known to fit.
    let (mut writer, mut has_begun) = (format.writer(input), false);
    let outcome = input.program.trace(settings, &mut |event| {
        if !std::mem::replace(&mut has_begun, true) {
            writer.begin(out);
        }
        writer.event(&event, out);
    })?;
    if !has_begun {
        writer.begin(out);
    }
    writer.end(out);
    Ok(outcome)
}

fn outlined(
    format: Format,
    input: &Input,
    settings: &Settings,
    out: &mut Destination,
) -> Result<Outcome, Misfit> {
    let mut writer = outline::Writer::new(format, input, out);
    let write = &mut |entry| writer.entry(entry);
    let outcome = if input.shape == Shape::Reduction {
        outline::reduction(input, settings, write)?
    } else {
        let most = settings.max_steps.map_or(usize::MAX, |steps| steps as usize);
        outline::derivation(input, settings, most, write)?
    };
    outcome.endings.last().into_iter().for_each(|ending| writer.end(ending));
    Ok(outcome)
}
