//! Finds out which language a file is in, reads it, and checks it.

use std::path::{Path, PathBuf};

use clap::Args;
use skelgen_runtime::Program;
use skelgen_runtime::rules::{Counted, Rule};
use skelgen_runtime::tool::Shape;
use skelgen_text::Source;

use crate::commands::tool::{SKEL, Tool};
use crate::console::{Stop, output, read};
use crate::language::LatestTerm;
use crate::{Definition, Language, Options};

pub const SKEL_EXTENSIONS: [&str; 2] = [SKEL, "sk"];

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

/// The options that select a compiled language or a semantics, and a variant of it.
#[derive(Args)]
pub struct Selection {
    #[command(flatten)]
    pub choice: Choice,
    /// A language of your own, which is evaluated directly
    #[arg(long, value_name = "FILE.skel", conflicts_with = "lang")]
    semantics: Option<PathBuf>,
    /// Take only the first result of each step, for rules whose later arms are fall-throughs
    #[arg(long)]
    pub first: bool,
    /// Run by the rules as the language's paper prints them
    #[arg(long)]
    paper: bool,
    /// An option that the language declares; may be given several times
    #[arg(long = "option", value_name = "NAME")]
    options: Vec<String>,
}

impl Selection {
    pub fn is_interpreted(&self) -> bool {
        self.semantics.is_some()
    }

    /// The language that `--semantics` names, if it is given.
    pub fn interpreted(&self, tool: &Tool) -> Result<Option<Box<dyn Definition>>, Stop> {
        self.semantics.as_deref().map(|file| tool.interpreter()?.define(file)).transpose()
    }

    fn is_by_paper(&self) -> bool {
        self.paper || self.options.iter().any(|name| name == "paper")
    }

    /// `options` with those that are given here, provided that the language has them.
    pub fn options(
        &self,
        language: &dyn Definition,
        mut options: Options,
    ) -> Result<Options, Stop> {
        let known = language.options();
        if self.paper && !known.contains(&"paper") {
            return Err(Stop::usage("the language has no second set of rules for --paper"));
        }
        (options.first_result, options.paper) = (self.first, self.paper);
        for name in &self.options {
            match name.as_str() {
                _ if !known.contains(&name.as_str()) => {
                    let known = if known.is_empty() { "none".into() } else { known.join(", ") };
                    return Err(Stop::usage(format!(
                        "the language has no option `{name}`; it has {known}"
                    )));
                }
                "sync" => options.synchronous = true,
                "processes" => options.list_processes = true,
                "paper" => options.paper = true,
                _ => options.others.push(name.clone()),
            }
        }
        options.others.sort();
        options.others.dedup();
        Ok(options)
    }

    /// The language whose rules fire as a program of `language` runs.
    fn firing<'a>(&self, language: &'a dyn Definition) -> &'a dyn Definition {
        language.for_paper().filter(|_| self.is_by_paper()).unwrap_or(language)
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
    pub selection: Selection,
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
    /// See [`Options::plain_run`].
    #[arg(skip)]
    pub plain_run: bool,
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
    pub shape: Shape,
    pub latest_term: LatestTerm,
}

impl Reading {
    /// Reads and checks a program, and reports its warnings.
    pub fn load(&self, tool: &Tool, path: &Path) -> Result<Input, Stop> {
        self.load_as(&*self.selection.definition(tool, path)?, path)
    }

    /// As [`load`](Self::load), to measure coverage. Also says how to count each rule.
    pub fn load_for_coverage(
        &self,
        tool: &Tool,
        path: &Path,
    ) -> Result<(Input, Vec<(Rule, Counted)>), Stop> {
        let definition = self.selection.definition(tool, path)?;
        let definition = definition.for_coverage().unwrap_or(definition);
        let counted = self.selection.firing(&*definition).counted(self.selection.is_by_paper());
        Ok((self.load_as(&*definition, path)?, counted))
    }

    fn load_as(&self, definition: &dyn Definition, path: &Path) -> Result<Input, Stop> {
        let options = Options {
            skip_typing: self.notypecheck,
            synchronous: self.sync,
            list_processes: self.processes,
            plain_run: self.plain_run,
            ..Options::default()
        };
        let options = self.selection.options(definition, options)?;
        let source = read(path)?;
        let loaded = definition.load(&source, &options)?;
        output::diagnostics(&loaded.warnings);
        Ok(Input {
            source,
            program: loaded.program,
            shape: loaded.shape,
            latest_term: loaded.latest_term,
            rules: self.selection.firing(definition).rules(),
            dialect: definition.dialect(&options),
            files: definition.files().into_iter().chain([path.into()]).collect(),
        })
    }
}
