//! The way in from a `build.rs`.

use std::error::Error;
use std::path::{Path, PathBuf};

use skelgen_skel::Source;

use crate::{Options, generate, rustc_stack};

/// Generates `$OUT_DIR/NAME.rs` from `NAME.skel`, and has cargo run the build script again
/// when that file or one that it imports changes, or on Unix when a new file hides an import.
///
/// The code has the parser and printer of a declared syntax if the crate depends on `skelgen-text`,
/// and the module `language` of a declared language if it depends on `skelgen-driver` too. With that
/// crate it also has what [the commands](Options::commands) need.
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
    let syntax = options.syntax || semantics.syntax.is_some() && depends_on("skelgen-text");
    let has_driver = depends_on("skelgen-driver");
    let (tool, commands) = (options.tool || has_driver, options.commands || has_driver);
    let code = generate(&semantics, &Options { syntax, tool, commands, ..options.clone() })?.code;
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

/// Whether the crate that is being built lists `name` among its ordinary dependencies.
fn depends_on(name: &str) -> bool {
    let path = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default())
        .join("Cargo.toml");
    println!("cargo::rerun-if-changed={}", path.display());
    std::fs::read_to_string(path).is_ok_and(|manifest| lists_dependency(&manifest, name))
}

/// Reads the manifest by lines, since a parser of TOML would slow every first build for this alone.
fn lists_dependency(manifest: &str, name: &str) -> bool {
    let mut table = "";
    manifest.lines().map(str::trim).any(|line| {
        let (key, header) =
            (line.split(['=', ' ']).next().unwrap_or_default(), line.strip_prefix('['));
        table = header.and_then(|header| header.split(']').next()).unwrap_or(table);
        let path = [table, key].into_iter().flat_map(|dotted| dotted.split('.'));
        path.map(|part| part.trim_matches(['"', '\'', ' '])).take(2).eq(["dependencies", name])
    })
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

#[cfg(test)]
mod tests {
    #[test]
    fn only_an_ordinary_dependency_counts() {
        for (manifest, is_listed) in [
            ("[dependencies]\ntext = '1'", true),
            ("[dependencies] # all\n  text.workspace = true", true),
            ("[dependencies.text]\npath = '..'", true),
            (
                "[dependencies]\n# text = '1'\ntextual = '1'\n[build-dependencies]\ntext = '1'",
                false,
            ),
        ] {
            assert_eq!(super::lists_dependency(manifest, "text"), is_listed, "{manifest}");
        }
    }
}
