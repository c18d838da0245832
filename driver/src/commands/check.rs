//! The command `check`.

use std::path::{Path, PathBuf};

use clap::Args;

use crate::commands::input::Selection;
use crate::commands::tool::Tool;
use crate::console::{self, Stop, output};
use crate::{Definition, Options};

/// Check semantics or programs without running them
#[derive(Args)]
pub struct Check {
    /// The files; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    selection: Selection,
}

impl Check {
    pub fn execute(self, tool: &Tool) -> Result<(), Stop> {
        let interpreted = self.selection.interpreted(tool)?;
        let check = |file: &PathBuf| match &interpreted {
            Some(definition) => self.check_program(&**definition, file),
            None => match self.selection.choice.language(tool, file)? {
                Some(language) => self.check_program(&language, file),
                None => tool.interpreter()?.check(file),
            },
        };
        Stop::gravest(self.files.iter().filter_map(|file| check(file).err()).map(Stop::report))
    }

    fn check_program(&self, language: &dyn Definition, file: &Path) -> Result<(), Stop> {
        let options = self.selection.options(language, Options::default())?;
        let loaded = language.load(&console::read(file)?, &options)?;
        output::diagnostics(&loaded.warnings);
        if self.files.len() > 1 && !loaded.summary.is_empty() {
            output::line(&format!("{}:", file.display()));
        }
        loaded.summary.iter().for_each(|line| output::line(line));
        Ok(())
    }
}
