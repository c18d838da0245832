//! Standard output carries results alone; everything else goes to standard error.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::{LazyLock, Mutex, PoisonError};

use skelgen_skel::Diagnostics;

use crate::stop::Code;

/// Buffered for speed. The watchdog flushes it, so that a long run shows its progress.
static RESULTS: LazyLock<Mutex<BufWriter<Stdout>>> =
    LazyLock::new(|| Mutex::new(BufWriter::new(io::stdout())));

fn with_results(write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>) {
    let Err(error) = write(&mut RESULTS.lock().unwrap_or_else(PoisonError::into_inner)) else {
        return;
    };
    // Whoever closed the pipe has all that they want.
    if error.kind() == io::ErrorKind::BrokenPipe {
        std::process::exit(0);
    }
    let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
    std::process::exit(Code::Usage as i32);
}

/// Writes one line of the result.
pub fn line(text: &str) {
    with_results(|out| writeln!(out, "{text}"));
}

pub fn flush() {
    with_results(Write::flush);
}

/// Says something on standard error, after the results so far.
pub fn notice(text: &str) {
    flush();
    if !text.is_empty() {
        // There is nowhere left to report that standard error is closed.
        let _ = writeln!(io::stderr(), "{text}");
    }
}

pub fn diagnostics(diagnostics: &Diagnostics) {
    notice(&diagnostics.render(is_coloured()));
}

pub fn is_coloured() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn exit(code: i32) -> ! {
    flush();
    std::process::exit(code)
}
