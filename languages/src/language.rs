//! What the tools need of a language.

use skelgen_runtime::rules::Rule;
use skelgen_runtime::{Program, stack};
use skelgen_skel::text::{Diagnostic, Span};
use skelgen_skel::{Diagnostics, Source};

/// Choices that bear on how a program is checked or run. A language ignores those of others.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Run without checking types.
    pub skip_typing: bool,
    /// SAX: forward uniformly, as with synchronous channels.
    pub synchronous: bool,
    /// Actors and channels: end with every process's value, or what it waits for.
    pub list_processes: bool,
}

/// A program that was accepted.
#[non_exhaustive]
pub struct Loaded {
    /// What can be run, explored and traced.
    pub program: Box<dyn Program>,
    /// What `skelgen check` prints, such as inferred types.
    pub summary: Vec<String>,
    /// What is suspect but allowed.
    pub warnings: Diagnostics,
}

impl Loaded {
    /// A program with neither summary nor warnings.
    #[allow(dead_code, reason = "a build may have no language")]
    pub(crate) fn new(program: Box<dyn Program>) -> Self {
        Self { program, summary: Vec::new(), warnings: Diagnostics::default() }
    }
}

type Loader = fn(&Source, &Options) -> Result<Loaded, Vec<Diagnostic>>;

/// One of the languages.
pub struct Language {
    /// What `--lang` calls it.
    pub name: &'static str,
    /// The extensions of its programs, in lower case.
    pub extensions: &'static [&'static str],
    /// Its typing and reduction rules.
    pub rules: &'static [Rule],
    pub(crate) loader: Loader,
}

impl Language {
    /// Parses and checks a program.
    pub fn load(&self, source: &Source, options: &Options) -> Result<Loaded, Diagnostics> {
        let too_deep =
            |_| Err(vec![Diagnostic::error(Span::new(0, 0), "nested too deeply to be checked")]);
        let loaded = stack::watch(|| (self.loader)(source, options)).unwrap_or_else(too_deep);
        loaded.map_err(|errors| Diagnostics::about(source, errors))
    }
}
