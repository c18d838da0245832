//! `skelgen translate`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use skelgen_driver::console::{self, Stop};
use skelgen_driver::{Choice, Tool};
use skelgen_languages::actors::{Model, Program};

/// Translate a program from actors to channels, or back
#[derive(Args)]
#[command(after_help = "Example:\n  skelgen translate examples/actors/bank.act --to channels")]
pub struct Translate {
    /// The program; `-` is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The language to write; the program's own gives its canonical form
    #[arg(long, value_name = "NAME", ignore_case = true)]
    to: Target,
    #[command(flatten)]
    choice: Choice,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    Actors,
    Channels,
}

impl Translate {
    pub fn execute(self, tool: &Tool) -> Result<(), Stop> {
        let name = self.choice.language(tool, &self.file)?.map(|language| language.name);
        let mut models = [Model::Actors, Model::Channels].into_iter();
        let Some(from) = models.find(|model| Some(model.language().name) == name) else {
            return Err(Stop::usage(format!(
                "`{}` is not a program of actors or channels, so it cannot be translated",
                self.file.display()
            )));
        };
        let to = match self.to {
            Target::Actors => Model::Actors,
            Target::Channels => Model::Channels,
        };
        let program = Program::parse(from, &console::read(&self.file)?)?;
        console::line(&program.translate(to)?.to_string());
        Ok(())
    }
}
