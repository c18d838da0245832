//! Prints the start of a type or a value, which shared parts can make too long to print whole.

use std::fmt::{self, Write};

/// Where a text that is too long ends.
#[derive(Clone, Copy)]
pub enum Clip {
    /// With the last character within the limit.
    AtLimit,
    /// With the piece that passes the limit, so that no name is split.
    AfterPiece,
}

/// A text that refuses to grow past its limit, which ends the writing early.
pub struct Clipped {
    text: String,
    limit: usize,
    clip: Clip,
}

impl Write for Clipped {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        let room = self.limit.checked_sub(self.text.len()).ok_or(fmt::Error)?;
        let fitting = match self.clip {
            Clip::AtLimit => piece.floor_char_boundary(room),
            Clip::AfterPiece => piece.len(),
        };
        self.text.push_str(&piece[..fitting]);
        if fitting == piece.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

/// All that `write` writes, or as the error its start, if it was cut at `limit` bytes.
pub fn fitted(
    limit: usize,
    clip: Clip,
    write: impl FnOnce(&mut Clipped) -> fmt::Result,
) -> Result<String, String> {
    let mut out = Clipped { text: String::new(), limit, clip };
    if write(&mut out).is_ok() { Ok(out.text) } else { Err(out.text) }
}

/// As `fitted`, with `...` where the text was cut.
pub fn abridged(
    limit: usize,
    clip: Clip,
    write: impl FnOnce(&mut Clipped) -> fmt::Result,
) -> String {
    fitted(limit, clip, write).unwrap_or_else(|start| start + "...")
}
