//! Finds out what a file is, reads it, and checks it.

use std::path::{Path, PathBuf};

use clap::Args;
use skelgen_languages::{LANGUAGES, Language, Options};
use skelgen_runtime::Program;
use skelgen_runtime::rules::Rule;
use skelgen_skel::eval::concurrent_program;
use skelgen_skel::{Semantics, Source};

use crate::output;
use crate::stop::Stop;

const SKEL: &str = "skel";
const SKEL_EXTENSIONS: [&str; 2] = [SKEL, "sk"];

/// Reads a file, or standard input for `-`.
pub fn read(path: &Path) -> Result<Source, Stop> {
    Ok(if path == Path::new("-") { Source::read_stdin() } else { Source::read(path) }?)
}

/// Reads and checks a semantics, and reports its warnings.
pub fn semantics(path: &Path) -> Result<Semantics, Stop> {
    let (semantics, warnings) = skelgen_skel::check(read(path)?)?;
    output::diagnostics(&warnings);
    Ok(semantics)
}

fn language_names() -> Vec<&'static str> {
    LANGUAGES.iter().map(|language| language.name).chain([SKEL]).collect()
}

/// Which language a file is in.
#[derive(Args)]
pub struct Choice {
    /// The language, where the extension does not say
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = clap::builder::PossibleValuesParser::new(language_names()))]
    lang: Option<String>,
}

impl Choice {
    /// The language of a program; `None` for a semantics.
    pub fn language(&self, path: &Path) -> Result<Option<&'static Language>, Stop> {
        if let Some(name) = &self.lang {
            return Ok(LANGUAGES
                .iter()
                .copied()
                .find(|language| language.name.eq_ignore_ascii_case(name)));
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let found = LANGUAGES
            .iter()
            .copied()
            .find(|language| language.extensions.contains(&extension.as_str()));
        if found.is_some() || SKEL_EXTENSIONS.contains(&extension.as_str()) {
            return Ok(found);
        }
        if path != Path::new("-") {
            // A missing file or a folder is the likelier mistake.
            read(path)?;
        }
        Err(Stop::usage(format!(
            "cannot tell the language of `{}`; name it with --lang ({})",
            path.display(),
            language_names().join(", ")
        )))
    }
}

/// How a program is read, for every subcommand that runs one.
#[derive(Args)]
pub struct Reading {
    #[command(flatten)]
    choice: Choice,
    /// A concurrent language of your own; its programs are Skel terms
    #[arg(long, value_name = "FILE.skel", conflicts_with = "lang")]
    semantics: Option<PathBuf>,
    /// Do not check types; what they rule out becomes an error at run time
    #[arg(long)]
    notypecheck: bool,
    /// SAX: forward uniformly, as over synchronous channels
    #[arg(long, overrides_with = "asynchronous")]
    sync: bool,
    /// SAX: forward by polarity, as over asynchronous channels (the default)
    #[arg(long = "async", overrides_with = "sync")]
    asynchronous: bool,
    /// Actors and channels: list every process with its value, or what it waits for
    #[arg(long)]
    processes: bool,
}

/// A program that is ready to run.
pub struct Input {
    pub source: Source,
    pub program: Box<dyn Program>,
    /// The rules of its language, by the index under which they fire.
    pub rules: Vec<Rule>,
    /// What decides the program's steps besides its text: the language and its options.
    /// Stored schedules depend on this staying as it is.
    pub dialect: String,
    /// The files that were read for it.
    pub files: Vec<PathBuf>,
}

impl Reading {
    /// Reads and checks a program, and reports its warnings.
    pub fn load(&self, path: &Path) -> Result<Input, Stop> {
        if let Some(file) = &self.semantics {
            let semantics: &Semantics = Box::leak(Box::new(semantics(file)?));
            let source = read(path)?;
            let program =
                concurrent_program(semantics, &source, |stopped| Stop::from(stopped).exit())?;
            let own =
                || semantics.files.iter().filter(|file| !file.is_standard).map(|file| &file.source);
            let files = own().filter_map(Source::path).chain([path]).map(PathBuf::from).collect();
            let dialect = own().map(Source::text).collect();
            return Ok(Input {
                source,
                program,
                rules: semantics.described_rules(),
                dialect,
                files,
            });
        }
        let Some(language) = self.choice.language(path)? else {
            return Err(Stop::usage(format!(
                "`{}` is a semantics, not a program; try `skelgen eval`, or pass it with --semantics",
                path.display()
            )));
        };
        let mut options = Options::default();
        (options.skip_typing, options.synchronous, options.list_processes) =
            (self.notypecheck, self.sync, self.processes);
        let source = read(path)?;
        let loaded = language.load(&source, &options)?;
        output::diagnostics(&loaded.warnings);
        let dialect = format!("{} {} {}", language.name, self.notypecheck, self.sync);
        Ok(Input {
            source,
            program: loaded.program,
            rules: language.rules.to_vec(),
            dialect,
            files: vec![path.into()],
        })
    }
}
