//! A language that is read from a semantics when the tool runs, for `--semantics`.

use std::path::{Path, PathBuf};

use skelgen_driver::console::{self, Code, Stop};
use skelgen_driver::{Definition, Loaded, Options};
use skelgen_runtime::rules::Rule;
use skelgen_skel::Semantics;
use skelgen_text::{Diagnostics, Source};

use crate::concurrent::concurrent_program;
use crate::machine::Stopped;

/// Reads and checks the semantics in a file, and reports its warnings.
pub fn load(file: &Path) -> Result<Semantics, Stop> {
    let (semantics, warnings) = skelgen_skel::check(console::read(file)?)?;
    console::diagnostics(&warnings);
    Ok(semantics)
}

/// The language that a semantics defines. The semantics is kept for the life of the process.
pub fn define(semantics: Semantics) -> Box<dyn Definition> {
    Box::new(Defined(Box::leak(Box::new(semantics))))
}

struct Defined(&'static Semantics);

impl Defined {
    fn own_sources(&self) -> impl Iterator<Item = &Source> {
        self.0.files.iter().filter(|file| !file.is_standard).map(|file| &file.source)
    }
}

impl Definition for Defined {
    fn load(&self, source: &Source, _options: &Options) -> Result<Loaded, Diagnostics> {
        concurrent_program(self.0, source, |stopped| Stop::from(stopped).exit()).map(Loaded::new)
    }

    fn rules(&self) -> Vec<Rule> {
        self.0.described_rules()
    }

    fn dialect(&self, _options: &Options) -> String {
        self.own_sources().map(Source::text).collect()
    }

    fn files(&self) -> Vec<PathBuf> {
        self.own_sources().filter_map(Source::path).map(PathBuf::from).collect()
    }
}

impl From<Stopped> for Stop {
    fn from(stopped: Stopped) -> Self {
        let is_limit = !matches!(stopped, Stopped::Unspecified(..));
        Self::new(if is_limit { Code::Limit } else { Code::Failed }, stopped)
    }
}
