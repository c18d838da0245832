//! The way in from a `build.rs`.

use std::error::Error;
use std::path::{Path, PathBuf};

use skelgen_skel::Source;

use crate::{Options, generate, rustc_stack};

/// Generates `$OUT_DIR/NAME.rs` from `NAME.skel`, and has cargo run the build script again
/// when that file or one that it imports changes.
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
    let target = PathBuf::from(folder).join(format!("{}.rs", semantics.files[0].module));
    Ok(std::fs::write(target, code)?)
}
