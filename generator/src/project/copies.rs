//! The copies of skelgen's own crates that a written crate carries, so that it builds anywhere.
//!
//! A copy's manifest is derived from the real one. Each copy is named after its user, as in
//! `imp-runtime`, so that several can be in one build.

use include_dir::Dir;
use toml_edit::{DocumentMut, InlineTable, Item, Table, Value, value};

use super::writer::{Ownership, Plan};

static SOURCES: Dir<'_> = include_dir::include_dir!("$CARGO_MANIFEST_DIR/src");

/// The crates that can be copied: the name after `skelgen-`, the manifest and the sources.
static CRATES: &[(&str, &str, &Dir<'_>)] = &[
    ("driver", skelgen_driver::MANIFEST, &skelgen_driver::SOURCES),
    ("generator", include_str!("../../Cargo.toml"), &SOURCES),
    ("runtime", skelgen_runtime::MANIFEST, &skelgen_runtime::SOURCES),
    ("skel", skelgen_skel::MANIFEST, &skelgen_skel::SOURCES),
    ("text", skelgen_text::MANIFEST, &skelgen_text::SOURCES),
];

/// The manifest from which the crates inherit. It is empty in a published generator, whose
/// manifests cargo has made complete.
const WORKSPACE: &str = include_str!(concat!(env!("OUT_DIR"), "/workspace.toml"));

/// The feature that embeds a crate's sources. A copy does without it.
const EMBEDDING: &str = "sources";

/// Plans a copy of each of `wanted`, and of all that they depend on, in the folder `{prefix}{crate}`.
/// Returns those folders. The runtime's copy has `features` on by default, since the manifest that
/// depends on it is the user's and is not rewritten.
pub fn add(
    plan: &mut Plan,
    prefix: &str,
    user: &str,
    wanted: &[&str],
    features: &[&str],
) -> Vec<String> {
    let workspace = parse(WORKSPACE);
    let mut names: Vec<String> = wanted.iter().map(|&name| name.into()).collect();
    let mut folders = Vec::new();
    while let Some(name) = names.get(folders.len()) {
        let (name, real, sources) = (CRATES.iter().find(|(known, ..)| known == name))
            .unwrap_or_else(|| panic!("`{name}` is needed by a copy, so `CRATES` must list it"));
        let mut manifest = manifest(name, user, &parse(real), &workspace);
        if *name == "runtime" && !features.is_empty() {
            manifest["features"]["default"] = value(Value::from_iter(features.iter().copied()));
        }
        for needed in entries(manifest.get("dependencies")).filter_map(|(key, _)| own_crate(key)) {
            if !names.iter().any(|name| name == needed) {
                names.push(needed.into());
            }
        }
        let folder = format!("{prefix}{name}");
        let manifest = format!("# A copy of skelgen-{name}, written by skelgen.\n{manifest}");
        plan.add(&format!("{folder}/Cargo.toml"), manifest, Ownership::Generated);
        let unformatted = "disable_all_formatting = true\n";
        plan.add(&format!("{folder}/rustfmt.toml"), unformatted, Ownership::Generated);
        add_sources(plan, &folder, sources);
        folders.push(folder);
    }
    folders
}

fn add_sources(plan: &mut Plan, folder: &str, sources: &Dir<'_>) {
    for file in sources.files() {
        let path = file.path().to_string_lossy().replace('\\', "/");
        plan.add(&format!("{folder}/src/{path}"), file.contents(), Ownership::Generated);
    }
    sources.dirs().for_each(|inner| add_sources(plan, folder, inner));
}

fn parse(manifest: &str) -> DocumentMut {
    manifest.parse().expect("cargo has read this manifest")
}

/// `runtime` for the dependency `skelgen-runtime`.
pub fn own_crate(dependency: &str) -> Option<&str> {
    dependency.strip_prefix("skelgen-")
}

fn entries(table: Option<&Item>) -> impl Iterator<Item = (&str, &Item)> {
    table.and_then(Item::as_table_like).into_iter().flat_map(|table| table.iter())
}

fn strings(array: &Item) -> impl Iterator<Item = &str> {
    array.as_array().into_iter().flatten().filter_map(Value::as_str)
}

fn manifest(name: &str, user: &str, real: &DocumentMut, workspace: &DocumentMut) -> DocumentMut {
    let shared = |section: &str, key: &str| workspace.get("workspace")?.get(section)?.get(key);
    let mut copy = parse("[package]\n\n[lib]\n\n[dependencies]\n\n[features]\n\n[lints.rust]\n");
    copy["package"]["name"] = value(format!("{user}-{name}"));
    for key in ["description", "version", "edition", "rust-version", "license"] {
        let text = real["package"][key].as_str().or_else(|| shared("package", key)?.as_str());
        copy["package"][key] = value(text.expect("every crate states or inherits this"));
    }
    // Only the sources are copied, so only a build script among them can run.
    if let Some(script) = real["package"].get("build")
        && script.as_str().is_some_and(|path| path.starts_with("src/"))
    {
        copy["package"]["build"] = script.clone();
        copy["build-dependencies"] = real["build-dependencies"].clone();
    }
    copy["lib"]["name"] = value(format!("skelgen_{name}"));
    copy["lib"]["test"] = value(false);
    copy["lib"]["doctest"] = value(false);
    copy["lints"]["rust"]["unexpected_cfgs"] = value("allow");

    let features = || entries(real.get("features")).filter(|(feature, _)| *feature != EMBEDDING);
    for (feature, enabled) in features() {
        copy["features"][feature] = value(Value::from_iter(strings(enabled)));
    }
    if copy["features"].as_table().is_some_and(Table::is_empty) {
        copy.remove("features");
    }
    for (key, own) in entries(real.get("dependencies")) {
        let inherited = own.get("workspace").and_then(|_| shared("dependencies", key));
        let mut dependency = merged(inherited.into_iter().chain([own]));
        let is_enabled =
            |(_, enabled)| strings(enabled).any(|it| it.strip_prefix("dep:") == Some(key));
        if dependency.contains_key("optional") && !features().any(is_enabled) {
            continue;
        }
        if let Some(other) = own_crate(key) {
            dependency.insert("package", format!("{user}-{other}").into());
            dependency.insert("path", format!("../{other}").into());
        }
        dependency.fmt();
        copy["dependencies"][key] = value(dependency);
    }
    copy
}

/// A dependency as one table, from what the workspace says of it and then what the crate does.
fn merged<'a>(sources: impl Iterator<Item = &'a Item>) -> InlineTable {
    let (mut dependency, mut features) = (InlineTable::new(), Vec::new());
    for source in sources {
        dependency.extend(source.as_str().map(|version| ("version", version)));
        for (key, item) in entries(Some(source)) {
            match (key, item.as_value()) {
                ("features", _) => features.extend(strings(item)),
                ("workspace", _) | (_, None) => {}
                (_, Some(setting)) => drop(dependency.insert(key, setting.clone())),
            }
        }
    }
    if !features.is_empty() {
        dependency.insert("features", Value::from_iter(features));
    }
    dependency
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_manifest_inherits_from_the_workspace_and_loses_what_only_embeds() {
        let workspace = r#"
            [workspace.package]
            version = "1.2.3"
            edition = "2024"
            rust-version = "1.95"
            [workspace.dependencies]
            skelgen-runtime = { path = "runtime", version = "1.2.3" }
            clap = { version = "4", features = ["derive"] }
            include_dir = "0.7""#;
        let real = r#"
            [package]
            description = "Drives"
            version.workspace = true
            edition.workspace = true
            rust-version.workspace = true
            license = "MIT"
            [dependencies]
            skelgen-runtime.workspace = true
            clap = { workspace = true, optional = true, features = ["env"] }
            include_dir = { workspace = true, optional = true }
            strsim = "0.11"
            [dev-dependencies]
            tempfile = "3"
            [features]
            commands = ["dep:clap"]
            sources = ["dep:include_dir"]"#;
        let copy = manifest("driver", "imp", &parse(real), &parse(workspace)).to_string();
        let expected = r#"[package]
name = "imp-driver"
description = "Drives"
version = "1.2.3"
edition = "2024"
rust-version = "1.95"
license = "MIT"

[lib]
name = "skelgen_driver"
test = false
doctest = false

[dependencies]
skelgen-runtime = { path = "../runtime", version = "1.2.3", package = "imp-runtime" }
clap = { version = "4", optional = true, features = ["derive", "env"] }
strsim = { version = "0.11" }

[features]
commands = ["dep:clap"]

[lints.rust]
unexpected_cfgs = "allow"
"#;
        assert_eq!(copy, expected);
    }

    #[test]
    fn a_crate_comes_with_all_that_it_depends_on() {
        assert_eq!(add(&mut Plan::default(), "", "imp", &["runtime"], &[]), ["runtime"]);
        let folders = add(&mut Plan::default(), "skelgen/", "imp", &["generator"], &[]);
        assert!(
            ["skelgen/skel", "skelgen/text"].iter().all(|it| folders.contains(&it.to_string()))
        );
    }
}
