//! Finds out which language a file is in, reads it, and checks it.

use std::path::{Path, PathBuf};

use clap::Args;
use skelgen_runtime::Program;
use skelgen_runtime::rules::Rule;
use skelgen_text::Source;

use crate::commands::tool::{SKEL, Tool};
use crate::console::{Stop, output, read};
use crate::{Definition, Language, Options};

const SKEL_EXTENSIONS: [&str; 2] = [SKEL, "sk"];

/// The option `--lang`, which says which of a tool's languages a file is in.
#[derive(Args)]
pub struct Choice {
    /// The language, where the extension does not say
    #[arg(long, value_name = "NAME", ignore_case = true)]
    lang: Option<String>,
}

impl Choice {
    /// The language of the program in a file; `None` if the file is a semantics.
    pub fn language(&self, tool: &Tool, path: &Path) -> Result<Option<&'static Language>, Stop> {
        let mut languages = tool.languages.iter().copied();
        if let Some(name) = &self.lang {
            return Ok(languages.find(|language| language.name.eq_ignore_ascii_case(name)));
        }
        if let ([only], None) = (&tool.languages[..], tool.interpreter) {
            return Ok(Some(only));
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let found = languages.find(|language| language.extensions.contains(&extension.as_str()));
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
            tool.language_names().join(", ")
        )))
    }
}

/// The options that select a compiled language or a semantics.
#[derive(Args)]
pub struct Selection {
    #[command(flatten)]
    pub choice: Choice,
    /// A language of your own, which is evaluated directly
    #[arg(long, value_name = "FILE.skel", conflicts_with = "lang")]
    semantics: Option<PathBuf>,
}

impl Selection {
    /// The language that `--semantics` names, if it is given.
    pub fn interpreted(&self, tool: &Tool) -> Result<Option<Box<dyn Definition>>, Stop> {
        self.semantics.as_deref().map(|file| tool.interpreter()?.define(file)).transpose()
    }

    fn definition(&self, tool: &Tool, path: &Path) -> Result<Box<dyn Definition>, Stop> {
        if let Some(interpreted) = self.interpreted(tool)? {
            return Ok(interpreted);
        }
        match self.choice.language(tool, path)? {
            Some(language) => Ok(Box::new(language)),
            None => Err(Stop::usage(format!(
                "`{}` is a semantics, not a program; try `skelgen eval`, or pass it with --semantics",
                path.display()
            ))),
        }
    }
}

/// How a program is read, for every subcommand that runs one.
#[derive(Args)]
pub struct Reading {
    #[command(flatten)]
    selection: Selection,
    /// Do not check types; what they rule out becomes an error at run time
    #[arg(long)]
    notypecheck: bool,
    /// Take only the first result of each step, for rules whose later arms are fall-throughs
    #[arg(long)]
    pub first: bool,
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
    pub fn load(&self, tool: &Tool, path: &Path) -> Result<Input, Stop> {
        let definition = self.selection.definition(tool, path)?;
        let options = Options {
            skip_typing: self.notypecheck,
            synchronous: self.sync,
            list_processes: self.processes,
            first_result: self.first,
        };
        let source = read(path)?;
        let loaded = definition.load(&source, &options)?;
        output::diagnostics(&loaded.warnings);
        Ok(Input {
            source,
            program: loaded.program,
            rules: definition.rules(),
            dialect: definition.dialect(&options),
            files: definition.files().into_iter().chain([path.into()]).collect(),
        })
    }
}
