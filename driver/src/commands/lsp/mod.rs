//! The command `lsp`: a language server over standard input and output.
//!
//! It serves the programs of the tool's languages itself, and leaves Skel files to the service of
//! the tool's interpreter, if it has one.

mod checker;
mod colours;
mod languages;
mod reports;
mod server;
mod session;
mod wire;
mod worker;

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use crate::commands::tool::Tool;
use crate::console::Stop;
use languages::Languages;

/// Give an editor errors, colours and more, by the Language Server Protocol
#[derive(Args)]
pub struct Lsp {
    /// A language of your own, whose programs are served too; may be given several times
    #[arg(long, value_name = "FILE.skel")]
    semantics: Vec<PathBuf>,
    /// Give up the check of a program after this time
    #[arg(long, value_name = "SECONDS", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    time: u32,
    /// Some editors pass this. It is the only way in any case
    #[arg(long, hide = true)]
    stdio: bool,
    /// Be the process in which a server checks programs
    #[arg(long, hide = true)]
    worker: bool,
}

impl Lsp {
    pub fn execute(self, tool: &Tool) -> Result<(), Stop> {
        if !self.semantics.is_empty() {
            tool.interpreter()?;
        }
        let languages = Languages::new(tool, self.semantics);
        if self.worker {
            return worker::serve(languages);
        }
        server::serve(tool, languages, Duration::from_secs(self.time.into()))
    }
}
