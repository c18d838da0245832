//! `skelgen doc`.

use std::path::PathBuf;

use clap::Args;
use skelgen_driver::console::Stop;
use skelgen_typeset::Format;

use crate::typesetting::Typesetting;

/// Typeset the grammar and the rules of a semantics, by default as HTML
#[derive(Args)]
#[command(after_help = "Example:\n  skelgen doc examples/languages/stlc/stlc.skel --out stlc.tex")]
pub struct Doc {
    /// The Skel file
    #[arg(value_name = "FILE")]
    file: PathBuf,
    #[command(flatten)]
    typesetting: Typesetting,
}

impl Doc {
    pub fn execute(self) -> Result<(), Stop> {
        let format = self.typesetting.format()?.unwrap_or(Format::Html);
        let semantics = skelgen_eval::load(&self.file)?;
        self.typesetting.write(&skelgen_typeset::document(&semantics, format)?)
    }
}
