//! Writes whole crates: the one of `skelgen build`, and the project of `skelgen new`.
//!
//! Both carry copies of the skelgen crates that they need, so they build anywhere.

mod copies;
mod naming;
mod writer;

pub use naming::{existing_name, package_name};
pub use writer::WriteError;

use std::path::Path;

use crate::{Generated, rustc_stack};
use naming::Manifest;
use writer::{Ownership, Plan};

macro_rules! template {
    ($file:literal, $name:expr) => {
        include_str!(concat!("../../templates/", $file))
            .replace("{{name}}", $name)
            .replace("{{crate}}", &$name.replace('-', "_"))
            .replace("{{version}}", env!("CARGO_PKG_VERSION"))
            .replace("{{rust-version}}", env!("CARGO_PKG_RUST_VERSION"))
    };
}

/// How both manifests end: the release profile, and a workspace with the `copies`.
fn manifest_ending(copies: &[String]) -> String {
    let members: String = copies.iter().map(|folder| format!(", \"{folder}\"")).collect();
    include_str!("../../templates/ending.toml").replace("{{copies}}", &members)
}

/// Writes or updates the crate `name` for a semantics in `folder`.
///
/// The manifest, `build.rs`, `lib.rs` and `filters.rs` are the user's once written, and no file
/// that is not ours is replaced. If the crate there has another name than `name`, only the names in
/// its manifest change; pass its [`existing_name`] to keep them.
pub fn write_crate(folder: &Path, name: &str, generated: &Generated) -> Result<(), WriteError> {
    let existing = Manifest::read(folder).filter(|manifest| manifest.name().is_some());
    let kept = existing.as_ref().filter(|manifest| manifest.name() == Some(name));
    let keeps_name = kept.is_some();
    let name =
        &kept.and_then(Manifest::user_of_copies).map_or_else(|| package_name(name), Into::into);
    let mut plan = Plan::default();
    let copies = copies::add(&mut plan, "", name, &["runtime"], &generated.features);
    plan.add("src/semantics.rs", generated.code.as_str(), Ownership::Generated);
    match existing.filter(|_| !keeps_name) {
        Some(manifest) => plan.add("Cargo.toml", manifest.renamed(name), Ownership::Amended),
        None => {
            let manifest = template!("crate/manifest.toml", name) + &manifest_ending(&copies);
            plan.add("Cargo.toml", manifest, Ownership::Starter);
        }
    }
    if rustc_stack::is_too_small_for(&generated.code) {
        let script = template!("crate/build.rs.in", name).replace("{{line}}", rustc_stack::ENLARGE);
        plan.add("build.rs", script, Ownership::Starter);
    }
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
    let copies = copies::add(&mut plan, "skelgen/", name, &["runtime", "generator"], &[]);
    for (path, text) in [
        ("Cargo.toml", template!("project/manifest.toml", name) + &manifest_ending(&copies)),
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
