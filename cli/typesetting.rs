//! The options with which `doc` and `eval --derivation` typeset.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use skelgen_driver::console::{self, Stop};
use skelgen_typeset::Format;

#[derive(Args)]
pub struct Typesetting {
    /// Typeset in this format [default: by the extension of --out]
    #[arg(long, ignore_case = true)]
    format: Option<Language>,
    /// Write LaTeX macros for a paper to \input, and not a whole document
    #[arg(long)]
    macros: bool,
    /// Typeset into this .html, .tex or, for macros, .sty file, and not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Language {
    /// One page that needs no other file
    Html,
    /// A document for pdflatex
    #[value(alias = "tex")]
    Latex,
}

impl Typesetting {
    /// The file to write, unless that is standard output.
    pub fn file(&self) -> Option<&Path> {
        self.out.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// The format that the options ask for, if any does.
    pub fn format(&self) -> Result<Option<Format>, Stop> {
        let extension = self.file().map(|path| path.extension().unwrap_or_default());
        let extension = extension.map(|it| it.to_string_lossy().to_lowercase());
        Ok(Some(match (self.format, self.macros, extension.as_deref()) {
            (Some(Language::Html), true, _) | (None, true, Some("html" | "htm")) => {
                return Err(Stop::usage("--macros writes LaTeX, and not HTML"));
            }
            (Some(Language::Html), ..) | (None, _, Some("html" | "htm")) => Format::Html,
            (_, true, _) | (_, _, Some("sty")) => Format::Macros,
            (Some(Language::Latex), ..) | (_, _, Some("tex" | "latex" | "ltx")) => Format::Latex,
            (.., None) => return Ok(None),
            (.., Some(_)) => {
                let advice = "end it in .html, .tex or .sty, or give --format";
                return Err(Stop::usage(format!(
                    "the name after --out does not tell the format; {advice}"
                )));
            }
        }))
    }

    /// Writes a typeset text. It replaces only a file that is empty or was typeset too, since the
    /// user's paper has the same extension.
    pub fn write(&self, text: &str) -> Result<(), Stop> {
        let Some(path) = self.file() else {
            console::line(text.trim_end());
            return Ok(());
        };
        let (mut start, name) = (Vec::new(), path.display());
        if path.is_file() {
            let read = File::open(path).and_then(|file| file.take(256).read_to_end(&mut start));
            read.map_err(|error| Stop::usage(format!("cannot read `{name}`: {error}")))?;
        }
        if !start.is_empty() && !skelgen_typeset::is_own_output(&start) {
            return Err(Stop::usage(format!(
                "`{name}` was not typeset by skelgen; remove it, or choose another file"
            )));
        }
        skelgen_driver::replace_file(path, text.as_bytes())
    }
}
