//! Hands the workspace's manifest to `project::copies`, which derives manifests from it.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    // A published crate has no workspace around it, and inherits nothing.
    let inherits = fs::read_to_string("Cargo.toml")?.contains("workspace = true");
    let is_needed = inherits && env::var_os("CARGO_FEATURE_SOURCES").is_some();
    let source = if is_needed { "../Cargo.toml" } else { "Cargo.toml" };
    println!("cargo::rerun-if-changed={source}");
    let workspace = if is_needed { fs::read_to_string(source)? } else { String::new() };
    let folder = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&folder).join("workspace.toml"), workspace)
}
