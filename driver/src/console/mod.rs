//! How a command reads its input, writes its results and ends.
//!
//! Standard output carries results alone; everything else goes to standard error.

pub(crate) mod output;
mod stop;

pub use output::{bytes, diagnostics, line, notice};
pub use stop::{Code, Stop};

use std::path::Path;

use skelgen_text::Source;

/// Reads a file, or standard input for `-`.
pub fn read(path: &Path) -> Result<Source, Stop> {
    Ok(if path == Path::new("-") { Source::read_stdin() } else { Source::read(path) }?)
}
