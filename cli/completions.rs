//! `skelgen completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::stop::Stop;
use crate::{Arguments, output};

/// Print a completion script for a shell
#[derive(Args)]
#[command(after_help = "Example:\n  source <(skelgen completions bash)")]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn execute(self) -> Result<(), Stop> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "skelgen", &mut script);
        output::line(String::from_utf8_lossy(&script).trim_end());
        Ok(())
    }
}
