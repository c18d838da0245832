//! The way in from a `build.rs`.

use std::error::Error;
use std::path::{Path, PathBuf};

use skelgen_skel::Source;

use crate::{Options, generate, rustc_stack};

/// Generates `$OUT_DIR/NAME.rs` from `NAME.skel`, and has cargo run the build script again
/// when that file or one that it imports changes, or on Unix when a new file hides an import.
///
/// Warnings go to cargo. On an error it prints the diagnostics and fails the build.
pub fn build(path: impl AsRef<Path>) {
    build_with(path, &Options::default());
}

/// As [`build`], with options.
pub fn build_with(path: impl AsRef<Path>, options: &Options) {
    if let Err(error) = try_build(path.as_ref(), options) {
        eprintln!("{error}");
        std::process::exit(1);
    }
}

fn try_build(path: &Path, options: &Options) -> Result<(), Box<dyn Error>> {
    let (semantics, warnings) = skelgen_skel::check(Source::read(path)?)?;
    for file in semantics.files.iter().filter_map(|file| file.source.path()) {
        println!("cargo::rerun-if-changed={}", file.display());
    }
    for line in warnings.to_string().lines() {
        println!("cargo::warning={line}");
    }
    let code = generate(&semantics, options)?.code;
    if rustc_stack::is_too_small_for(&code) {
        println!("{}", rustc_stack::ENLARGE);
    }
    let folder =
        std::env::var_os("OUT_DIR").ok_or("OUT_DIR is not set: call this from a build script")?;
    let (folder, module) = (PathBuf::from(folder), &semantics.files[0].module);
    #[cfg(unix)]
    watch_absent(&semantics.absent_files, &folder.join(format!("{module}.absent")))?;
    Ok(std::fs::write(folder.join(format!("{module}.rs")), code)?)
}

/// Has cargo run the build script again when one of the files `absent` appears.
///
/// Told to watch a missing file, cargo would run the script on every build. So it watches `folder`,
/// which gets a link to each file: cargo skips a link for as long as it dangles.
#[cfg(unix)]
fn watch_absent(absent: &[PathBuf], folder: &Path) -> std::io::Result<()> {
    use std::fs;

    if folder.exists() {
        fs::remove_dir_all(folder)?;
    }
    fs::create_dir(folder)?;
    for (index, file) in absent.iter().enumerate() {
        std::os::unix::fs::symlink(std::path::absolute(file)?, folder.join(index.to_string()))?;
    }
    // The folder itself must not look newer than this run of the script.
    fs::File::open(folder)?.set_modified(std::time::UNIX_EPOCH)?;
    println!("cargo::rerun-if-changed={}", folder.display());
    Ok(())
}
