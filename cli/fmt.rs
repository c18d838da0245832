//! `skelgen fmt`.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::Args;
use skelgen_driver::console::{self, Code, Stop};
use skelgen_skel::format;
use skelgen_text::{Diagnostic, Diagnostics, Encoding, MAX_SOURCE_BYTES, ReadError, Source, Span};

const STANDARD_INPUT: &str = "-";

/// Lay Skel files out in the one style
#[derive(Args)]
#[command(after_help = "Example:\n  skelgen fmt --check examples/skel/*.skel")]
pub struct Format {
    /// The files to rewrite; `-`, or none, formats standard input to standard output
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write nothing: name each file that would change, and exit with 1 if there is one
    #[arg(long)]
    check: bool,
}

impl Format {
    pub fn execute(mut self) -> Result<(), Stop> {
        if self.files.is_empty() {
            if io::stdin().is_terminal() {
                return Err(Stop::usage("name the files to format, or `-` for standard input"));
            }
            self.files.push(STANDARD_INPUT.into());
        }
        let failures = self.files.iter().filter_map(|path| self.format(path).err());
        Stop::gravest(failures.map(Stop::report))
    }

    fn format(&self, path: &Path) -> Result<(), Stop> {
        let is_file = path != Path::new(STANDARD_INPUT);
        let name = if is_file { path.display().to_string() } else { "<stdin>".into() };
        let bytes = read(is_file.then_some(path), &name)?;
        let encoding = Encoding::of(&bytes);
        let text = encoding.decode(&bytes);
        let rejected = |errors| Stop::from(Diagnostics::about(&Source::new(&name, &text), errors));
        let formatted = if is_file { format::file(path, &text) } else { format::text(&text) };
        let formatted = formatted.map_err(rejected)?;
        if formatted == text {
            if !is_file && !self.check {
                console::bytes(&bytes);
            }
            return Ok(());
        }
        if self.check {
            let same = text.bytes().zip(formatted.bytes()).take_while(|(old, new)| old == new);
            let start = Source::new(&name, &text[..text.floor_char_boundary(same.count())]);
            console::line(&format!("{name}:{}: not formatted", start.line(start.text().len())));
            return Err(Stop::silent(Code::Rejected));
        }
        let written = encoded(&formatted, &bytes).map_err(|error| rejected(vec![error]))?;
        if is_file {
            return skelgen_driver::replace_file(path, &written);
        }
        console::bytes(&written);
        Ok(())
    }
}

/// The contents of a file, or of standard input.
fn read(path: Option<&Path>, name: &str) -> Result<Vec<u8>, ReadError> {
    let unreadable = |error| ReadError::Io(name.into(), error);
    let input: Box<dyn Read> = match path {
        // A pipe or a device cannot be rewritten, and opening one may wait for ever.
        Some(path) if !path.metadata().map_err(unreadable)?.is_file() => {
            return Err(unreadable(io::Error::other("it is not a regular file")));
        }
        Some(path) => Box::new(File::open(path).map_err(unreadable)?),
        None => Box::new(io::stdin()),
    };
    let mut bytes = Vec::new();
    input.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > MAX_SOURCE_BYTES { Err(ReadError::TooLarge(name.into())) } else { Ok(bytes) }
}

/// `formatted` in the encoding of `original`, unless that would alter or lose a character.
fn encoded(formatted: &str, original: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let encoding = Encoding::of(original);
    let (copy, bytes) = (encoding.encode(&encoding.decode(original)), encoding.encode(formatted));
    if copy != original || Encoding::of(&bytes).decode(&bytes) != formatted {
        let same = copy.iter().zip(original).take_while(|(new, old)| new == old).count();
        let offset = Source::new("", &encoding.decode(&original[..same])).text().len();
        let message = "the file mixes encodings or is damaged, so it is left as it is";
        return Err(Diagnostic::error(Span::new(offset, offset), message).help("save it as UTF-8"));
    }
    if bytes.len() > MAX_SOURCE_BYTES {
        let message = "formatted, the file would be too large to be read, so it is left as it is";
        return Err(Diagnostic::error(Span::new(0, 0), message));
    }
    Ok(bytes)
}
