//! `skelgen build`.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use skelgen_driver::console::{self, Stop};
use skelgen_generator::{Options, Pass, generate, lowered, project};
use skelgen_skel::Semantics;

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
    /// The crate's name [default: the name that it has, or else the file's]
    #[arg(long, value_name = "CRATE", value_parser = crate_name)]
    name: Option<String>,
    /// Also generate the module `all`, whose skeletons give every result lazily
    #[arg(long)]
    all: bool,
    /// Also generate a copy of the rules that `rt::why` uses to explain a failure
    #[arg(long)]
    explain: bool,
    /// Print the lowered form after this pass of the generator, and write nothing
    #[arg(long, value_name = "PASS", value_parser = pass(), conflicts_with_all = ["out", "name", "all"])]
    print_after: Option<Pass>,
}

fn crate_name(wish: &str) -> Result<String, String> {
    let usable = project::package_name(wish);
    if usable == wish {
        Ok(usable)
    } else {
        Err(format!("a crate needs a name such as `{usable}`"))
    }
}

fn pass() -> impl TypedValueParser<Value = Pass> {
    PossibleValuesParser::new(Pass::ALL.iter().map(|(name, _)| *name)).try_map(|chosen| {
        let found = Pass::ALL.iter().find(|(name, _)| *name == chosen);
        found.map(|(_, pass)| *pass).ok_or("there is no such pass")
    })
}

impl Build {
    pub fn execute(self) -> Result<(), Stop> {
        let semantics = skelgen_eval::load(&self.file)?;
        if let Some(pass) = self.print_after {
            console::line(lowered(&semantics, pass).trim_end());
            return Ok(());
        }
        let mut options = Options::default();
        options.all_results = self.all;
        options.tests = true;
        options.explanations = self.explain;
        let by_file = project::package_name(&semantics.files[0].module);
        let stem = self.name.as_ref().unwrap_or(&by_file);
        let folder = self.out.unwrap_or_else(|| format!("{stem}-evaluator").into());
        let name = self.name.or_else(|| project::existing_name(&folder)).unwrap_or(by_file);
        options.syntax = project::can_depend_on(&folder, "text");
        options.tool = options.syntax && project::can_depend_on(&folder, "driver");
        let generated = generate(&semantics, &options)?;
        project::write_crate(&folder, &name, &generated).map_err(Stop::usage)?;
        console::line(&format!("wrote the crate `{name}` to {}", folder.display()));
        console::notice(shortfall(&semantics, &options).unwrap_or_default());
        Ok(())
    }
}

/// Why the crate lacks the parser or the binary that the semantics declares, if it does.
fn shortfall(semantics: &Semantics, options: &Options) -> Option<&'static str> {
    match (&semantics.language, &semantics.syntax) {
        (Some(_), _) if !options.tool => Some(
            "note: its Cargo.toml does not depend on skelgen-driver, so it has no binary; build into a new folder for one",
        ),
        (Some(_), _) if semantics.program_sort().is_none() => {
            Some("note: the language's programs have no `syntax`, so the crate has no binary")
        }
        (_, Some(_)) if !options.syntax => Some(
            "note: its Cargo.toml does not depend on skelgen-text, so it has no parser; build into a new folder for one",
        ),
        _ => None,
    }
}
