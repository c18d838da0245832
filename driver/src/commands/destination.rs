//! Standard output, or a file that is replaced only once its successor is whole.
//!
//! The text is gathered in a file that has no name, so a command that is interrupted or killed
//! meanwhile leaves nothing behind.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use crate::console::{Stop, output};

pub struct Destination(Option<Draft>);

struct Draft {
    file: BufWriter<File>,
    target: PathBuf,
    /// Whether `file` is the nameless one. A device or a pipe is written directly.
    is_gathered: bool,
}

fn cannot_write(path: &Path, error: io::Error) -> Stop {
    Stop::usage(format!("cannot write `{}`: {error}", path.display()))
}

/// A new file in the folder of `target`, and its path.
fn create_beside(target: &Path) -> io::Result<(File, PathBuf)> {
    let path = target.with_file_name(format!(".skelgen-output-{}", std::process::id()));
    Ok((File::create_new(&path)?, path))
}

impl Draft {
    fn create(target: PathBuf) -> io::Result<Self> {
        if target.exists() {
            // A rename would replace even a file that may not be written.
            let file = File::options().write(true).open(&target)?;
            if !file.metadata()?.is_file() {
                return Ok(Self { file: BufWriter::new(file), target, is_gathered: false });
            }
        }
        // A link stays, and what it points to is replaced.
        let target = fs::canonicalize(&target).unwrap_or(target);
        let (file, path) = create_beside(&target)?;
        fs::remove_file(path)?;
        Ok(Self { file: BufWriter::new(file), target, is_gathered: true })
    }

    fn finish(&mut self) -> io::Result<()> {
        self.file.flush()?;
        if !self.is_gathered {
            return Ok(());
        }
        let (mut successor, path) = create_beside(&self.target)?;
        let mut replace = || {
            if let Ok(earlier) = fs::metadata(&self.target) {
                // Only a privileged user may give a file away; for others it becomes their own.
                #[cfg(unix)]
                {
                    use std::os::unix::fs::{MetadataExt, fchown};
                    let _ = fchown(&successor, None, Some(earlier.gid()));
                    let _ = fchown(&successor, Some(earlier.uid()), None);
                }
                successor.set_permissions(earlier.permissions())?;
            }
            self.file.get_mut().rewind()?;
            io::copy(self.file.get_mut(), &mut successor)?;
            successor.sync_all()?;
            fs::rename(&path, &self.target)
        };
        // The error that led here is the one to report.
        replace().inspect_err(|_| drop(fs::remove_file(&path)))
    }
}

/// Writes a file, so that it has either its old contents or all of the new ones.
///
/// It keeps its permissions, and a symbolic link is followed.
pub fn replace_file(path: &Path, contents: &[u8]) -> Result<(), Stop> {
    let replace = || {
        let mut draft = Draft::create(path.into())?;
        draft.file.write_all(contents)?;
        draft.finish()
    };
    replace().map_err(|error| cannot_write(path, error))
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
                "`{}` is an input; choose another file to write to",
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
