//! Reads a file as people really save it.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::Encoding;

/// The largest file that is read.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// A file that could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The system refused.
    #[error("cannot read `{0}`: {1}")]
    Io(String, io::Error),
    /// It is past the size limit.
    #[error("{0}:1:1: the file is larger than the limit of {limit} MiB", limit = MAX_SOURCE_BYTES >> 20)]
    TooLarge(String),
}

/// The text of an input, with `\n` for every line end and plain spaces. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Source(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    name: String,
    path: Option<PathBuf>,
    text: String,
    is_guessed: bool,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Text that comes from no file. `name` stands for it in messages.
    pub fn new(name: &str, text: &str) -> Self {
        Self::with(name.into(), None, text, false)
    }

    /// Reads a file in UTF-8, UTF-16 or Windows-1252, with any kind of line end.
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        let name = path.display().to_string();
        let file = std::fs::File::open(path).map_err(|error| ReadError::Io(name.clone(), error))?;
        Self::drain(name, Some(path.into()), file)
    }

    /// Reads standard input in the same way.
    pub fn read_stdin() -> Result<Self, ReadError> {
        Self::drain("<stdin>".into(), None, io::stdin().lock())
    }

    fn drain(name: String, path: Option<PathBuf>, input: impl Read) -> Result<Self, ReadError> {
        let mut bytes = Vec::new();
        match input.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes) {
            Err(error) => Err(ReadError::Io(name, error)),
            Ok(size) if size > MAX_SOURCE_BYTES => Err(ReadError::TooLarge(name)),
            Ok(_) => {
                let encoding = Encoding::of(&bytes);
                Ok(Self::with(name, path, &encoding.decode(&bytes), encoding.is_guessed()))
            }
        }
    }

    fn with(name: String, path: Option<PathBuf>, text: &str, is_guessed: bool) -> Self {
        let (text, line_starts) = (normalise(text), OnceLock::new());
        Self(Arc::new(Contents { name, path, text, is_guessed, line_starts }))
    }

    /// The file at `path` with the text that an editor holds for it.
    pub fn unsaved(path: &Path, text: &str) -> Self {
        Self::with(path.display().to_string(), Some(path.into()), text, false)
    }

    /// The same file with other contents, so that its imports are sought in the same folder.
    pub fn with_text(&self, text: &str) -> Self {
        Self::with(self.0.name.clone(), self.0.path.clone(), text, self.0.is_guessed)
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The file it came from.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The text that spans refer to.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The line and column of an offset, both from 1; columns count characters.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let offset = self.text().floor_char_boundary(offset);
        let line = self.line(offset);
        (line, self.text()[self.line_starts()[line - 1]..offset].chars().count() + 1)
    }

    /// The line of an offset, from 1.
    pub fn line(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// Whether the line at this offset has characters that are only a guess at the file's bytes.
    pub(crate) fn may_be_misread(&self, offset: usize) -> bool {
        self.0.is_guessed && !self.text()[self.line_range(self.line(offset))].is_ascii()
    }

    /// The offsets of a line, without its line end.
    pub(crate) fn line_range(&self, line: usize) -> std::ops::Range<usize> {
        let starts = self.line_starts();
        starts[line - 1]..starts.get(line).map_or(self.text().len(), |next| next - 1)
    }

    fn line_starts(&self) -> &[usize] {
        self.0.line_starts.get_or_init(|| {
            std::iter::once(0)
                .chain(self.text().match_indices('\n').map(|(at, _)| at + 1))
                .collect()
        })
    }
}

fn normalise(text: &str) -> String {
    // Old DOS tools end a file with Control-Z.
    let text = text.trim_end_matches('\u{1a}');
    // Every character that changes is a control character, or starts with one of these bytes.
    let may_change = |line: &str| {
        line.bytes()
            .fold(false, |may, byte| may | matches!(byte, 0x0b..=0x0d | 0xc2 | 0xe1..=0xe3 | 0xef))
    };
    if !may_change(text) {
        return text.into();
    }
    let mut clean = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        if may_change(line) { add_normalised(line, &mut clean) } else { clean.push_str(line) }
    }
    clean
}

fn add_normalised(text: &str, clean: &mut String) {
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\r' => {
                while characters.next_if_eq(&'\r').is_some_and(|_| characters.peek() != Some(&'\n'))
                {
                    clean.push('\n');
                }
                characters.next_if_eq(&'\n');
                clean.push('\n');
            }
            // Concatenated files have a byte-order mark at each seam.
            '\u{feff}' => {}
            '\t' | '\n' => clean.push(character),
            _ if character.is_whitespace() => clean.push(' '),
            _ => clean.push(character),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> String {
        Source::drain("test".into(), None, bytes).unwrap().text().into()
    }

    #[test]
    fn every_encoding_reads_alike() {
        let text = "café → x\ny";
        let units = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
            format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
        };
        for mark in ["", "\u{feff}"] {
            assert_eq!(read(format!("{mark}{text}").as_bytes()), text);
            assert_eq!(read(&units(mark, u16::to_le_bytes)), text);
            assert_eq!(read(&units(mark, u16::to_be_bytes)), text);
        }
        assert_eq!(read(b"caf\xe9 \x93x\x94"), "café “x”");
    }

    #[test]
    fn line_ends_and_odd_spaces_keep_positions() {
        let source = Source::new("test", "a\r\nb\r\rc\r\r\né\u{a0}d");
        assert_eq!(source.text(), "a\nb\n\nc\né d");
        assert_eq!(source.position(source.text().find('d').unwrap()), (5, 3));
    }

    #[test]
    fn an_error_beside_bytes_of_an_old_encoding_says_how_they_were_read() {
        use crate::{Diagnostic, Diagnostics, Span};
        let source = Source::drain("test".into(), None, &b"plain\n\xa6\xcb x"[..]).unwrap();
        let shown = |at| {
            Diagnostics::about(&source, [Diagnostic::error(Span::new(at, at), "no")]).to_string()
        };
        assert!(shown(6).contains("read as Windows-1252") && !shown(0).contains("Windows"));
    }

    #[test]
    fn an_endless_input_is_refused() {
        let result = Source::drain("test".into(), None, io::repeat(b' '));
        assert!(matches!(result, Err(ReadError::TooLarge(_))));
    }
}
