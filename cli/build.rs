//! `skelgen build`.

use std::path::PathBuf;

use clap::Args;
use skelgen_driver::console::{self, Stop};
use skelgen_generator::{Options, generate, project};

/// Generate a Rust crate from a semantics
#[derive(Args)]
#[command(
    after_help = "Example:\n  skelgen build examples/skel/imp.skel --out imp && cd imp && cargo build"
)]
pub struct Build {
    /// The Skel file
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Where to write the crate [default: NAME-evaluator]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also generate the module `all`, whose skeletons give every result lazily
    #[arg(long)]
    all: bool,
}

impl Build {
    pub fn execute(self) -> Result<(), Stop> {
        let semantics = skelgen_eval::load(&self.file)?;
        let mut options = Options::default();
        options.all_results = self.all;
        let generated = generate(&semantics, &options)?;
        let name = project::package_name(&semantics.files[0].module);
        let folder = self.out.unwrap_or_else(|| format!("{name}-evaluator").into());
        project::write_crate(&folder, &name, &generated).map_err(Stop::usage)?;
        console::line(&format!("wrote the crate `{name}` to {}", folder.display()));
        Ok(())
    }
}
