//! The `skelgen` command: arguments and printing, a file for each subcommand.

mod build;
mod check;
mod completions;
mod endings;
mod eval;
mod explore;
mod input;
mod new;
mod output;
mod run;
mod stop;
mod trace;
#[cfg(feature = "actors")]
mod translate;
mod watchdog;

use clap::{Parser, Subcommand};
use skelgen_runtime::stack;

use stop::Stop;

// Evaluators allocate many small nodes.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Turns skeletal semantics into fast Rust, and runs, explores and traces programs
#[derive(Parser)]
#[command(
    name = "skelgen",
    version,
    after_help = "\
Example:
  skelgen new mylang && cd mylang && cargo test

Exit codes:
  0 done, 1 input rejected, 2 wrong usage or unusable file, 3 the program failed, 4 a limit was reached"
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Stop with exit code 4 rather than use more memory than this
    #[arg(long, global = true, value_name = "MIB", default_value_t = 4096, value_parser = clap::value_parser!(u64).range(1..))]
    max_memory: u64,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Check),
    Build(build::Build),
    Run(run::Run),
    #[cfg(feature = "actors")]
    Translate(translate::Translate),
    Eval(eval::Eval),
    Explore(explore::Explore),
    Trace(trace::Trace),
    New(new::New),
    Completions(completions::Completions),
}

impl Command {
    fn execute(self) -> Result<(), Stop> {
        match self {
            Self::Check(command) => command.execute(),
            Self::Build(command) => command.execute(),
            Self::Run(command) => command.execute(),
            #[cfg(feature = "actors")]
            Self::Translate(command) => command.execute(),
            Self::Eval(command) => command.execute(),
            Self::Explore(command) => command.execute(),
            Self::Trace(command) => command.execute(),
            Self::New(command) => command.execute(),
            Self::Completions(command) => command.execute(),
        }
    }
}

fn main() {
    let Arguments { command, max_memory } = Arguments::parse();
    watchdog::start(max_memory);
    // Deeply nested input is dropped recursively, which needs a stack to match.
    let result = stack::with_room(skelgen_skel::PASS_STACK, || stack::watch(|| command.execute()));
    match result.unwrap_or_else(|too_deep| Err(Stop::limit(too_deep))) {
        Ok(()) => output::exit(0),
        Err(stop) => stop.exit(),
    }
}
