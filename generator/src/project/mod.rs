//! Writes whole crates: the one of `skelgen build`, and the project of `skelgen new`.
//!
//! Both carry copies of the skelgen crates that they need, so they build anywhere.

mod writer;

pub use writer::WriteError;

use std::path::Path;

use include_dir::Dir;

use crate::Generated;
use writer::{Ownership, Plan};

static SOURCES: Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");

macro_rules! template {
    ($file:literal, $name:expr) => {
        include_str!(concat!("../../templates/", $file))
            .replace("{{name}}", $name)
            .replace("{{crate}}", &$name.replace('-', "_"))
            .replace("{{version}}", env!("CARGO_PKG_VERSION"))
    };
}

/// A name that cargo accepts for a package, and Rust for a crate.
pub fn package_name(wish: &str) -> String {
    const UNUSABLE: &[&str] =
        &["std", "core", "alloc", "test", "proc_macro", "build", "deps", "examples", "incremental"];
    let plain = |character: char| {
        if character.is_ascii_alphanumeric() || character == '-' {
            character.to_ascii_lowercase()
        } else {
            '_'
        }
    };
    let name: String = wish.chars().map(plain).collect();
    let as_crate = name.replace('-', "_");
    let is_usable = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && syn::parse_str::<syn::Ident>(&as_crate).is_ok()
        && as_crate != "gen"
        && !as_crate.starts_with("skelgen")
        && !UNUSABLE.contains(&as_crate.as_str());
    if is_usable { name } else { format!("lang_{name}") }
}

fn copy_sources(plan: &mut Plan, folder: &str, sources: &Dir<'_>) {
    for file in sources.files() {
        let path = file.path().to_string_lossy().replace('\\', "/");
        plan.add(&format!("{folder}/src/{path}"), file.contents(), Ownership::Generated);
    }
    sources.dirs().for_each(|inner| copy_sources(plan, folder, inner));
}

fn copy_crate(plan: &mut Plan, folder: &str, manifest: String, sources: &Dir<'_>) {
    plan.add(&format!("{folder}/Cargo.toml"), manifest, Ownership::Generated);
    plan.add(
        &format!("{folder}/rustfmt.toml"),
        "disable_all_formatting = true\n",
        Ownership::Generated,
    );
    copy_sources(plan, folder, sources);
}

/// Writes or updates the crate for a semantics in `folder`. The manifest, `build.rs`, `lib.rs` and
/// `filters.rs` are the user's once written; no file that is not ours is replaced.
pub fn write_crate(folder: &Path, name: &str, generated: &Generated) -> Result<(), WriteError> {
    let name = &package_name(name);
    let mut plan = Plan::default();
    copy_crate(&mut plan, "runtime", template!("runtime.toml", name), &skelgen_runtime::SOURCES);
    plan.add("src/semantics.rs", generated.code.as_str(), Ownership::Generated);
    plan.add("Cargo.toml", template!("crate/manifest.toml", name), Ownership::Starter);
    plan.add("build.rs", template!("crate/build.rs.in", name), Ownership::Starter);
    plan.add("src/lib.rs", template!("crate/lib.rs.in", name), Ownership::Starter);
    plan.add(
        "src/filters.rs",
        template!("crate/filters.rs.in", name) + &generated.filters,
        Ownership::Users,
    );
    plan.write(folder)
}

/// Starts a language project in `folder`, which must be empty or absent.
pub fn write_project(folder: &Path, name: &str) -> Result<(), WriteError> {
    if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(WriteError::NotEmpty(folder.into()));
    }
    let name = &package_name(name);
    let mut plan = Plan::default();
    copy_crate(
        &mut plan,
        "skelgen/runtime",
        template!("runtime.toml", name),
        &skelgen_runtime::SOURCES,
    );
    copy_crate(&mut plan, "skelgen/text", template!("text.toml", name), &skelgen_text::SOURCES);
    copy_crate(&mut plan, "skelgen/skel", template!("skel.toml", name), &skelgen_skel::SOURCES);
    copy_crate(&mut plan, "skelgen/generator", template!("generator.toml", name), &SOURCES);
    for (path, text) in [
        ("Cargo.toml", template!("project/manifest.toml", name)),
        ("README.md", template!("project/README.md", name)),
        (".gitignore", "/target\n".into()),
        ("build.rs", template!("project/build.rs.in", name)),
        (&format!("{name}.skel"), template!("project/language.skel", name)),
        ("src/lib.rs", template!("project/lib.rs.in", name)),
        ("src/filters.rs", template!("project/filters.rs.in", name)),
        ("tests/language.rs", template!("project/test.rs.in", name)),
    ] {
        plan.add(path, text, Ownership::Starter);
    }
    plan.write(folder)
}
