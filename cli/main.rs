//! The `skelgen` command: a file for the arguments of each subcommand. Those of `check`, `run`,
//! `explore`, `trace` and `lsp` are in `skelgen-driver`, since every language's own tool has them too.

mod build;
mod completions;
mod doc;
mod eval;
mod fmt;
mod new;
mod programs;
mod searching;
mod test;
#[cfg(feature = "actors")]
mod translate;
mod typesetting;

use std::path::Path;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use skelgen_driver::console::{self, Stop};
use skelgen_driver::editor::Service;
use skelgen_driver::{Definition, Interpreter, Limits, Tool};
use skelgen_languages::LANGUAGES;

// Evaluators allocate many small nodes.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// An example for the help of each subcommand that `skelgen-driver` defines.
const EXAMPLES: [(&str, &str); 5] = [
    ("check", "languages/sax.skel examples/sax/bank.grits"),
    ("run", "examples/sax/bank.grits --seed 7"),
    ("explore", "examples/actors/philosophers.chan"),
    ("trace", "examples/sax/bank.grits --out bank.html"),
    ("lsp", "--semantics examples/languages/stlc/stlc.skel"),
];

#[derive(Parser)]
#[command(name = "skelgen", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    OnPrograms(skelgen_driver::Command),
    Build(build::Build),
    Eval(eval::Eval),
    Doc(doc::Doc),
    Test(test::Tests),
    Programs(programs::Programs),
    #[cfg(feature = "actors")]
    Translate(translate::Translate),
    Fmt(fmt::Format),
    New(new::New),
    Completions(completions::Completions),
}

impl Command {
    fn execute(self, tool: &Tool) -> Result<(), Stop> {
        match self {
            Self::OnPrograms(command) => command.execute(tool),
            Self::Build(command) => command.execute(),
            Self::Eval(command) => command.execute(),
            Self::Doc(command) => command.execute(),
            Self::Test(command) => command.execute(),
            Self::Programs(command) => command.execute(),
            #[cfg(feature = "actors")]
            Self::Translate(command) => command.execute(tool),
            Self::Fmt(command) => command.execute(),
            Self::New(command) => command.execute(),
            Self::Completions(command) => command.execute(command_line(tool)),
        }
    }
}

/// Reads a semantics for `check`, `lsp` and `--semantics`.
struct Skel;

impl Interpreter for Skel {
    fn check(&self, file: &Path) -> Result<(), Stop> {
        let semantics = skelgen_eval::load_closed(file)?;
        console::diagnostics(&skelgen_typeset::hint_warnings(&semantics));
        Ok(())
    }

    fn define(&self, file: &Path) -> Result<Box<dyn Definition>, Stop> {
        skelgen_eval::load_closed(file).map(skelgen_eval::define)
    }

    fn service(&self) -> Option<Box<dyn Service>> {
        Some(skelgen_server::service())
    }
}

fn command_line(tool: &Tool) -> clap::Command {
    let start = "Example:\n  skelgen new mylang && cd mylang && cargo test";
    let command = Arguments::command()
        .about("Turns skeletal semantics into fast Rust, and runs, explores and traces programs")
        .after_help(format!("{start}\n\n{}", Limits::EXIT_CODES));
    EXAMPLES.into_iter().fold(tool.fit(command), |command, (name, arguments)| {
        let example = format!("Example:\n  skelgen {name} {arguments}");
        command.mut_subcommand(name, |subcommand| subcommand.after_help(example))
    })
}

fn main() {
    let tool = Tool::new("skelgen", LANGUAGES).with_interpreter(&Skel);
    let Arguments { command, limits } =
        Arguments::from_arg_matches(&command_line(&tool).get_matches())
            .unwrap_or_else(|error| error.exit());
    limits.enforce(|| command.execute(&tool))
}
