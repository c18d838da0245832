//! `skelgen programs`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use skelgen_driver::console::{self, Code, Stop};
use skelgen_testing::Settings;

use crate::searching::{new_seed, seconds};

/// Print random programs that a declared language accepts, for testing other implementations
#[derive(Args)]
#[command(after_help = "Example:\n  skelgen programs examples/languages/stlc/stlc.skel --count 5")]
pub struct Programs {
    /// The Skel file that declares the language
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// How many
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u64).range(1..))]
    count: u64,
    /// The fewest constructors, names and numbers in each
    #[arg(long, value_name = "N", default_value_t = 12)]
    size: u32,
    /// Repeat an earlier run [default: a new seed, which goes to standard error]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop with exit code 4 after this time
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    time: Duration,
    /// Print each as a JSON string on one line, in place of its text and an empty line
    #[arg(long)]
    json: bool,
}

impl Programs {
    pub fn execute(self) -> Result<(), Stop> {
        let semantics = skelgen_eval::load(&self.file)?;
        if semantics.language.is_none() {
            return Err(Stop::usage(format!("{} declares no language", self.file.display())));
        }
        let seed = self.seed.unwrap_or_else(new_seed);
        if self.seed.is_none() {
            console::notice(&format!("seed {seed}"));
        }
        let settings = Settings { seed, time: self.time, cases: self.count, ..Settings::default() };
        let mut print = |text: &str| {
            console::line(&if self.json {
                serde_json::json!(text).to_string()
            } else {
                format!("{text}\n")
            });
        };
        let count = skelgen_testing::programs(&semantics, &settings, self.size, &mut print)
            .map_err(|why| Stop::new(Code::Failed, why))?;
        if count < self.count {
            return Err(Stop::limit(format!(
                "found {count} programs in the time that --time allows"
            )));
        }
        Ok(())
    }
}
