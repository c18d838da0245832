//! The options that choose a schedule, for `run` and `trace`.

use std::num::NonZeroU64;
use std::path::Path;

use clap::Args;
use skelgen_runtime::scheduler::{BadSchedule, Schedule, Settings};
use skelgen_text::Source;

use crate::commands::input::Input;
use crate::console::Stop;
use crate::running::Running;

#[derive(Args)]
pub struct Scheduling {
    /// Follow a random schedule, the same one on every platform
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Follow a schedule that `explore` gave, or the one in this file
    #[arg(long, value_name = "SCHEDULE", conflicts_with = "seed")]
    replay: Option<String>,
    /// The most steps that a process takes in one turn; a schedule brings its own
    #[arg(long, value_name = "N", default_value_t = Settings::default().quantum)]
    quantum: NonZeroU64,
    /// Stop with exit code 4 after this many steps
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

/// What a schedule's fingerprint covers.
pub fn identity(input: &Input) -> [&str; 2] {
    [&input.dialect, input.source.text()]
}

impl Scheduling {
    /// Whether every step takes its first result.
    pub fn is_plain(&self) -> bool {
        self.seed.is_none() && self.replay.is_none()
    }

    /// The file that `--replay` names, if it is not given a schedule itself.
    pub fn schedule_file(&self) -> Option<&Path> {
        let text = self.replay.as_deref()?;
        (text.parse::<Schedule>().is_err() && Path::new(text).exists()).then(|| Path::new(text))
    }

    fn schedule(&self, text: &str) -> Result<Schedule, Stop> {
        if let Some(file) = self.schedule_file() {
            let refuse = |bad| Stop::usage(format!("in `{}`: {bad}", file.display()));
            return Source::read(file)?.text().parse().map_err(refuse);
        }
        text.parse().map_err(|bad| match bad {
            BadSchedule::NoSchedule => {
                Stop::usage(format!("`{text:.60}` is neither a schedule nor a file; {bad}"))
            }
            _ => Stop::usage(bad),
        })
    }

    /// Lets `--max-steps` end a loop in the rules too, from now on.
    pub fn limit_rules(&self) {
        Running::limit_steps(self.max_steps);
    }

    pub fn settings(&self, input: &Input) -> Result<Settings, Stop> {
        self.limit_rules();
        let mut settings = Settings::default();
        match &self.replay {
            Some(text) => {
                settings = self.schedule(text)?.settings(&identity(input)).map_err(Stop::usage)?;
            }
            None => (settings.seed, settings.quantum) = (self.seed, self.quantum),
        }
        settings.max_steps = self.max_steps;
        Ok(settings)
    }
}
