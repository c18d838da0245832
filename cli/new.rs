//! `skelgen new`.

use std::path::PathBuf;

use clap::Args;
use skelgen_driver::console::{self, Stop};
use skelgen_generator::project;

/// Start a language project: rules, build script, filters and a test
#[derive(Args)]
#[command(after_help = "Example:\n  skelgen new mylang && cd mylang && cargo test")]
pub struct New {
    /// The folder to create; its last part names the language
    #[arg(value_name = "NAME")]
    folder: PathBuf,
}

impl New {
    pub fn execute(self) -> Result<(), Stop> {
        let absolute = std::path::absolute(&self.folder).map_err(Stop::usage)?;
        let name =
            project::package_name(&absolute.file_name().unwrap_or_default().to_string_lossy());
        project::write_project(&self.folder, &name).map_err(Stop::usage)?;
        console::line(&format!(
            "started `{name}` in {}; its rules are in {name}.skel",
            self.folder.display()
        ));
        Ok(())
    }
}
