//! `skelgen new`.

use std::path::PathBuf;

use clap::Args;
use skelgen_driver::console::{self, Stop};
use skelgen_generator::project::{self, Origin};

/// Start a language: its rules, a program, a test and its own tool
#[derive(Args)]
#[command(after_help = "Example:\n  skelgen new mylang && cd mylang && cargo test")]
pub struct New {
    /// The folder to create; its last part names the language
    #[arg(value_name = "NAME")]
    folder: PathBuf,
    /// Depend on the crates in this checkout or repository [default: where skelgen came from]
    #[arg(long, value_name = "PATH|URL", value_parser = origin)]
    from: Option<Origin>,
    /// Copy skelgen's crates into the project, so that it builds with none of them fetched
    #[arg(long, conflicts_with = "from")]
    vendor: bool,
}

fn origin(text: &str) -> Result<Origin, &'static str> {
    Origin::named(text).ok_or("this is neither a checkout of skelgen nor a URL")
}

impl New {
    pub fn execute(self) -> Result<(), Stop> {
        let absolute = std::path::absolute(&self.folder).map_err(Stop::usage)?;
        let name =
            project::package_name(&absolute.file_name().unwrap_or_default().to_string_lossy());
        let origin = if self.vendor { Some(Origin::Copies) } else { self.from };
        project::write_project(&self.folder, &name, &origin.unwrap_or_else(Origin::of_this_tool))
            .map_err(Stop::usage)?;
        console::line(&format!(
            "started `{name}` in {}; its rules are in {name}.skel",
            self.folder.display()
        ));
        Ok(())
    }
}
