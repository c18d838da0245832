//! `skelgen check`.

use std::path::{Path, PathBuf};

use clap::Args;
use skelgen_languages::Options;

use crate::input::{self, Choice};
use crate::output;
use crate::stop::Stop;

/// Check semantics or programs without running them
#[derive(Args)]
#[command(after_help = "Example:\n  skelgen check languages/sax.skel examples/sax/bank.grits")]
pub struct Check {
    /// Skel files or programs; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    choice: Choice,
}

impl Check {
    pub fn execute(self) -> Result<(), Stop> {
        Stop::gravest(self.files.iter().filter_map(|file| self.check(file).err()).map(Stop::report))
    }

    fn check(&self, file: &Path) -> Result<(), Stop> {
        let Some(language) = self.choice.language(file)? else {
            return input::semantics(file).map(drop);
        };
        let loaded = language.load(&input::read(file)?, &Options::default())?;
        output::diagnostics(&loaded.warnings);
        if self.files.len() > 1 && !loaded.summary.is_empty() {
            output::line(&format!("{}:", file.display()));
        }
        loaded.summary.iter().for_each(|line| output::line(line));
        Ok(())
    }
}
