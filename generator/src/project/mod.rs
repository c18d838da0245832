//! Writes whole crates: the one of `skelgen build`, and the project of `skelgen new`.
//!
//! The first carries copies of the skelgen crates that it needs, so it builds anywhere. The second
//! gets them from an [`Origin`].

mod copies;
mod naming;
mod origin;
mod writer;

pub use naming::{can_depend_on, existing_name, package_name};
pub use origin::Origin;
pub use writer::WriteError;

use std::path::Path;

use skelgen_runtime::library::catalog::OPTIONAL;

use crate::{Generated, rustc_stack};
use naming::Manifest;
use origin::dependencies;
use writer::{Ownership, Plan};

/// The crates of skelgen that generated code can name.
const CRATES: [&str; 3] = ["runtime", "text", "driver"];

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
/// The manifest, `build.rs`, `lib.rs`, `main.rs` and `filters.rs` are the user's once written, and no file
/// that is not ours is replaced. If the crate there has another name than `name`, only the names in
/// its manifest change; pass its [`existing_name`] to keep them.
pub fn write_crate(folder: &Path, name: &str, generated: &Generated) -> Result<(), WriteError> {
    let existing = Manifest::read(folder).filter(|manifest| manifest.name().is_some());
    let kept = existing.as_ref().filter(|manifest| manifest.name() == Some(name));
    let keeps_name = kept.is_some();
    let name =
        &kept.and_then(Manifest::user_of_copies).map_or_else(|| package_name(name), Into::into);
    // A copy stays for as long as the manifest names it, even if the code no longer does.
    let is_named =
        |copy: &&str| existing.as_ref().is_some_and(|manifest| manifest.depends_on(copy));
    let wanted: Vec<&str> = CRATES
        .into_iter()
        .filter(|copy| generated.crates.contains(copy) || is_named(copy))
        .collect();
    let mut plan = Plan::default();
    let copies = copies::add(&mut plan, "", name, &wanted, &generated.features);
    plan.add("src/semantics.rs", generated.code.as_str(), Ownership::Generated);
    match existing.filter(|_| !keeps_name) {
        Some(manifest) => plan.add("Cargo.toml", manifest.renamed(name), Ownership::Amended),
        None => {
            let tool =
                if generated.has_loader { template!("tool.toml", name) } else { String::new() };
            let manifest = "# Yours to edit: `skelgen build` writes this file only once.\n"
                .to_string()
                + &template!("package.toml", name)
                + &dependencies(name, &generated.crates, &Origin::Copies, "", &[])
                + &tool
                + &manifest_ending(&copies);
            plan.add("Cargo.toml", manifest, Ownership::Starter);
        }
    }
    if rustc_stack::is_too_small_for(&generated.code) {
        let script = template!("crate/build.rs.in", name).replace("{{line}}", rustc_stack::ENLARGE);
        plan.add("build.rs", script, Ownership::Starter);
    }
    if generated.has_loader {
        plan.add("src/main.rs", template!("main.rs.in", name), Ownership::Starter);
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
pub fn write_project(folder: &Path, name: &str, origin: &Origin) -> Result<(), WriteError> {
    if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(WriteError::NotEmpty(folder.into()));
    }
    let name = &package_name(name);
    let mut plan = Plan::default();
    let copies = match origin {
        Origin::Copies => copies::add(&mut plan, "skelgen/", name, &["generator", "driver"], &[]),
        Origin::Checkout(_) | Origin::Git { .. } => Vec::new(),
    };
    // The rules may come to use any standard module, and the manifest is not written again.
    let manifest = template!("package.toml", name)
        + &dependencies(name, &CRATES, origin, "skelgen/", OPTIONAL)
        + &template!("tool.toml", name)
        + "\n[build-dependencies]\n"
        + &dependencies(name, &["generator"], origin, "skelgen/", &[])
        + &manifest_ending(&copies);
    for (path, text) in [
        ("Cargo.toml", manifest),
        ("README.md", template!("project/README.md", name)),
        (".gitignore", "/target\n".into()),
        ("build.rs", template!("project/build.rs.in", name)),
        (&format!("{name}.skel"), template!("project/language.skel", name)),
        (&format!("example.{name}"), template!("project/example.txt", name)),
        ("src/lib.rs", template!("project/lib.rs.in", name)),
        ("src/main.rs", template!("main.rs.in", name)),
        ("tests/language.rs", template!("project/test.rs.in", name)),
    ] {
        plan.add(path, text, Ownership::Starter);
    }
    plan.write(folder)
}
