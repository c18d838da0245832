//! Standard output, or a file that is replaced only once its successor is whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::console::{Stop, output};

pub struct Destination(Option<Draft>);

struct Draft {
    file: BufWriter<File>,
    target: PathBuf,
    /// Where the text is meanwhile. A device or a pipe is written directly.
    temporary: Option<PathBuf>,
}

fn cannot_write(path: &Path, error: io::Error) -> Stop {
    Stop::usage(format!("cannot write `{}`: {error}", path.display()))
}

impl Draft {
    fn create(target: PathBuf) -> io::Result<Self> {
        let earlier = fs::metadata(&target).ok();
        if earlier.is_some() {
            // A rename would replace even a file that may not be written.
            let file = File::options().write(true).open(&target)?;
            if !file.metadata()?.is_file() {
                return Ok(Self { file: BufWriter::new(file), target, temporary: None });
            }
        }
        // A link stays, and what it points to is replaced.
        let target = fs::canonicalize(&target).unwrap_or(target);
        let temporary = target.with_file_name(format!(".skelgen-trace-{}", std::process::id()));
        let file = BufWriter::new(File::create_new(&temporary)?);
        let draft = Self { file, target, temporary: Some(temporary) };
        if let Some(earlier) = earlier {
            draft.file.get_ref().set_permissions(earlier.permissions())?;
        }
        Ok(draft)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.file.flush()?;
        if let Some(temporary) = &self.temporary {
            self.file.get_ref().sync_all()?;
            fs::rename(temporary, &self.target)?;
            self.temporary = None;
        }
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(temporary) = &self.temporary {
            // The error that led here is the one to report.
            let _ = fs::remove_file(temporary);
        }
    }
}

impl Destination {
    pub fn open<'a>(
        path: Option<&Path>,
        mut inputs: impl Iterator<Item = &'a Path>,
    ) -> Result<Self, Stop> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else { return Ok(Self(None)) };
        if let Ok(real) = fs::canonicalize(path)
            && inputs.any(|input| fs::canonicalize(input).is_ok_and(|input| input == real))
        {
            return Err(Stop::usage(format!(
                "`{}` is an input; choose another file for --out",
                path.display()
            )));
        }
        Ok(Self(Some(Draft::create(path.into()).map_err(|error| cannot_write(path, error))?)))
    }

    /// Ends the command if it cannot write, since the run might never end by itself.
    pub fn line(&mut self, text: &str) {
        let Some(draft) = &mut self.0 else { return output::line(text) };
        if let Err(error) = writeln!(draft.file, "{text}") {
            let stop = cannot_write(&draft.target, error);
            self.0 = None;
            stop.exit();
        }
    }

    pub fn close(self) -> Result<(), Stop> {
        let Some(mut draft) = self.0 else { return Ok(()) };
        draft.finish().map_err(|error| cannot_write(&draft.target, error))
    }
}
