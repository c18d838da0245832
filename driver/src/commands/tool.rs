//! The languages that a binary knows, and how its help speaks of them.

use std::path::Path;

use clap::builder::PossibleValuesParser;

use crate::console::Stop;
use crate::editor::Service;
use crate::{Definition, Language};

/// What `--lang` calls a semantics.
pub const SKEL: &str = "skel";

/// Gives a tool the option `--semantics`, and lets its `check` take Skel files.
pub trait Interpreter {
    /// Checks the semantics in a file, and reports its warnings.
    fn check(&self, file: &Path) -> Result<(), Stop>;

    /// The language that the semantics in a file defines.
    fn define(&self, file: &Path) -> Result<Box<dyn Definition>, Stop>;

    /// What serves Skel files under `lsp`.
    fn service(&self) -> Option<Box<dyn Service>> {
        None
    }
}

/// A command-line tool for some languages.
pub struct Tool {
    pub(super) name: &'static str,
    pub(super) languages: Vec<&'static Language>,
    pub(super) interpreter: Option<&'static dyn Interpreter>,
}

impl Tool {
    /// The tool called `name`. With one language, it reads every file as a program of that one.
    pub fn new(name: &'static str, languages: &[&'static Language]) -> Self {
        Self { name, languages: languages.to_vec(), interpreter: None }
    }

    /// The same tool, able to read languages from Skel files too.
    pub fn with_interpreter(self, interpreter: &'static dyn Interpreter) -> Self {
        Self { interpreter: Some(interpreter), ..self }
    }

    pub(super) fn interpreter(&self) -> Result<&'static dyn Interpreter, Stop> {
        self.interpreter.ok_or_else(|| {
            Stop::usage(format!("`{}` cannot read a semantics; `skelgen` can", self.name))
        })
    }

    pub(super) fn language_names(&self) -> Vec<&'static str> {
        let compiled = self.languages.iter().map(|language| language.name);
        compiled.chain(self.interpreter.map(|_| SKEL)).collect()
    }

    /// Fits the subcommands of `command` to this tool: `--lang` takes the names of its languages,
    /// and the help leaves out `--semantics` if it has no interpreter.
    pub fn fit(&self, command: clap::Command) -> clap::Command {
        command.mut_subcommands(|subcommand| {
            subcommand.mut_args(|option| match option.get_id().as_str() {
                "lang" => option.value_parser(PossibleValuesParser::new(self.language_names())),
                "semantics" => option.hide(self.interpreter.is_none()),
                _ => option,
            })
        })
    }
}
