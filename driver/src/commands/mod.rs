//! The commands, a file each, and the way into them from `main`.

mod check;
mod destination;
mod endings;
mod escape;
mod explore;
mod input;
mod lsp;
mod page;
mod run;
mod scheduling;
mod tool;
mod trace;
mod watchdog;

pub use destination::replace_file;
pub use input::Choice;
pub use tool::{Interpreter, Tool};

use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use skelgen_runtime::stack;

use crate::console::{Stop, output};

/// Deeply nested input is dropped recursively, which needs a stack to match.
const COMMAND_STACK: usize = 1 << 30;

/// One of the commands with its arguments, for a binary that has others too.
#[derive(Subcommand)]
#[non_exhaustive]
#[allow(missing_docs, reason = "clap takes the help of each from its arguments")]
pub enum Command {
    Check(check::Check),
    Run(run::Run),
    Explore(explore::Explore),
    Trace(trace::Trace),
    Lsp(lsp::Lsp),
}

impl Command {
    /// Carries the command out for the languages of `tool`.
    pub fn execute(self, tool: &Tool) -> Result<(), Stop> {
        match self {
            Self::Check(command) => command.execute(tool),
            Self::Run(command) => command.execute(tool),
            Self::Explore(command) => command.execute(tool),
            Self::Trace(command) => command.execute(tool),
            Self::Lsp(command) => command.execute(tool),
        }
    }
}

/// The limits that hold for every command.
#[derive(Args)]
#[command(about = None, long_about = None, after_help = Self::EXIT_CODES)]
pub struct Limits {
    /// Stop with exit code 4 rather than use more memory than this
    #[arg(long, global = true, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u64).range(1..))]
    max_memory: u64,
}

impl Limits {
    /// The paragraph of a tool's help that lists its exit codes.
    pub const EXIT_CODES: &str = "\
Exit codes:
  0 done, 1 input rejected, 2 wrong usage or unusable file, 3 the program failed, 4 a limit was reached";

    /// Runs a command within the limits, and ends the process with its exit code.
    pub fn enforce(&self, command: impl FnOnce() -> Result<(), Stop>) -> ! {
        watchdog::start(self.max_memory);
        let result = stack::with_room(COMMAND_STACK, || stack::watch(command));
        match result.unwrap_or_else(|too_deep| Err(Stop::limit(too_deep))) {
            Ok(()) => output::exit(0),
            Err(stop) => stop.exit(),
        }
    }
}

#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    limits: Limits,
}

impl Tool {
    /// Reads the command line, carries out its command and ends the process.
    pub fn main(&self) -> ! {
        let command = Arguments::command()
            .name(self.name)
            .about("Checks, runs, explores and traces programs")
            .mut_subcommand("check", |check| check.about("Check programs without running them"));
        let Arguments { command, limits } =
            Arguments::from_arg_matches(&self.fit(command).get_matches())
                .unwrap_or_else(|error| error.exit());
        limits.enforce(|| command.execute(self))
    }
}
