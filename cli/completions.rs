//! `skelgen completions`.

use clap::Args;
use clap_complete::Shell;
use skelgen_driver::console::{self, Stop};

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = "Example:\n  source <(skelgen completions bash)")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn execute(self, mut command: clap::Command) -> Result<(), Stop> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "skelgen", &mut script);
        console::line(String::from_utf8_lossy(&script).trim_end());
        Ok(())
    }
}
