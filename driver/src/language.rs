//! What the commands need of a language.

use std::path::PathBuf;

use skelgen_runtime::rules::Rule;
use skelgen_runtime::{Program, stack};
use skelgen_text::{Diagnostic, Diagnostics, Source, Span};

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
    /// Commit to the first result of each step, where the language would let a step have several.
    pub first_result: bool,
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
    pub fn new(program: Box<dyn Program>) -> Self {
        Self { program, summary: Vec::new(), warnings: Diagnostics::default() }
    }
}

/// Parses and checks a program, and gives what runs it or else its errors.
pub type Loader = fn(&Source, &Options) -> Result<Loaded, Vec<Diagnostic>>;

/// A language that is compiled into a tool.
pub struct Language {
    /// What `--lang` calls it.
    pub name: &'static str,
    /// The extensions of its programs, in lower case.
    pub extensions: &'static [&'static str],
    /// Its typing and reduction rules.
    pub rules: &'static [Rule],
    loader: Loader,
}

impl Language {
    /// A language with a front end written in Rust. `rules` is the `RULES` of its generated code.
    pub const fn new(
        name: &'static str,
        extensions: &'static [&'static str],
        rules: &'static [Rule],
        loader: Loader,
    ) -> Self {
        Self { name, extensions, rules, loader }
    }

    /// Parses and checks a program.
    pub fn load(&self, source: &Source, options: &Options) -> Result<Loaded, Diagnostics> {
        let too_deep =
            |_| Err(vec![Diagnostic::error(Span::new(0, 0), "nested too deeply to be checked")]);
        let loaded = stack::watch(|| (self.loader)(source, options)).unwrap_or_else(too_deep);
        loaded.map_err(|errors| Diagnostics::about(source, errors))
    }
}

/// A language from any source: compiled in, or read from a semantics when the tool runs.
pub trait Definition {
    /// Parses and checks a program.
    fn load(&self, source: &Source, options: &Options) -> Result<Loaded, Diagnostics>;

    /// Its rules, by the index under which they fire.
    fn rules(&self) -> Vec<Rule>;

    /// What decides a program's steps besides its text. The fingerprint of a stored schedule
    /// covers it, so it must stay the same from release to release.
    fn dialect(&self, options: &Options) -> String;

    /// The files that the language was read from, which no command may overwrite.
    fn files(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}

impl Definition for &Language {
    fn load(&self, source: &Source, options: &Options) -> Result<Loaded, Diagnostics> {
        Language::load(self, source, options)
    }

    fn rules(&self) -> Vec<Rule> {
        self.rules.to_vec()
    }

    fn dialect(&self, options: &Options) -> String {
        format!("{} {} {}", self.name, options.skip_typing, options.synchronous)
    }
}
