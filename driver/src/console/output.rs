//! Writes to standard output and standard error.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::{LazyLock, Mutex, PoisonError};

use skelgen_text::Diagnostics;

/// The exit code for a file that cannot be written.
pub const UNWRITABLE: i32 = 2;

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
    std::process::exit(UNWRITABLE);
}

/// Writes one line of the result.
pub fn line(text: &str) {
    with_results(|out| writeln!(out, "{text}"));
}

/// Writes a part of the result as it is.
pub fn bytes(bytes: &[u8]) {
    with_results(|out| out.write_all(bytes));
}

/// Writes out the buffered results.
pub fn flush() {
    with_results(Write::flush);
}

/// Says something on standard error, after the results so far.
pub fn notice(text: &str) {
    flush();
    if !text.is_empty() {
        // There is nowhere left to report that standard error is closed.
        let _ = writeln!(anstream::stderr(), "{text}");
    }
}

/// Shows errors and warnings on standard error.
pub fn diagnostics(diagnostics: &Diagnostics) {
    notice(&diagnostics.render(is_coloured()));
}

/// Whether standard error shows colours: it is a terminal, and the environment does not forbid them.
pub fn is_coloured() -> bool {
    anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never
}

/// Ends the process, after writing out the results.
pub fn exit(code: i32) -> ! {
    flush();
    std::process::exit(code)
}
