//! Where a written crate gets skelgen's own crates from.

use std::path::{Path, PathBuf};

use toml_edit::{DocumentMut, InlineTable, Value};

/// Where skelgen's crates are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// Copies inside the written crate, so that none of them is fetched.
    Copies,
    /// A checkout in this folder.
    Checkout(PathBuf),
    /// A git repository.
    Git {
        /// Its address.
        url: String,
        /// The commit to use, or else the latest.
        revision: Option<String>,
    },
}

impl Origin {
    /// The checkout in `folder`, if there is one.
    fn checkout(folder: &Path) -> Option<Self> {
        let folder = folder.canonicalize().ok()?;
        let has = |name: &str| folder.join(name).join("Cargo.toml").is_file();
        (has("generator") && has("driver")).then_some(Self::Checkout(folder))
    }

    /// What a user names: a checkout, or the URL of a repository with an optional `#COMMIT`.
    pub fn named(text: &str) -> Option<Self> {
        if !text.contains("://") {
            return Self::checkout(Path::new(text));
        }
        let (url, revision) =
            text.split_once('#').map_or((text, None), |(url, at)| (url, Some(at)));
        let url = url.split('?').next().unwrap_or(url);
        Some(Self::Git { url: url.into(), revision: revision.map(String::from) })
    }

    /// Where the running tool came from: the repository that `cargo install` has on record, or the
    /// checkout that it was built in if that is still there. Otherwise copies.
    pub fn of_this_tool() -> Self {
        let record = std::env::current_exe().ok().and_then(|tool| {
            std::fs::read_to_string(tool.parent()?.parent()?.join(".crates.toml")).ok()
        });
        let built_in = || Self::checkout(Path::new(env!("CARGO_MANIFEST_DIR")).parent()?);
        record
            .and_then(|record| Self::installed_from(&record))
            .or_else(built_in)
            .unwrap_or(Self::Copies)
    }

    /// The repository of skelgen in cargo's list of installed packages.
    fn installed_from(record: &str) -> Option<Self> {
        let record: DocumentMut = record.parse().ok()?;
        let mut packages = record.get("v1")?.as_table()?.iter().map(|(package, _)| package);
        let source =
            packages.find(|package| package.starts_with("skelgen "))?.split_once("(git+")?.1;
        let url = source.strip_suffix(')')?;
        // A local repository may have been removed since.
        let local = url.strip_prefix("file://").and_then(|rest| rest.split(['?', '#']).next());
        if local.is_some_and(|folder| !Path::new(folder).exists()) {
            return Some(Self::Copies);
        }
        Self::named(url)
    }
}

/// The lines of a manifest by which the crate `user` depends on `crates`. Copies lie in folders whose
/// names begin with `prefix`. `features` are the runtime's.
pub fn dependencies(
    user: &str,
    crates: &[&str],
    origin: &Origin,
    prefix: &str,
    features: &[&str],
) -> String {
    let line = |name: &&str| {
        let mut dependency: InlineTable = match origin {
            Origin::Copies => [
                ("package", format!("{user}-{name}")),
                ("path", format!("{prefix}{name}")),
                ("version", env!("CARGO_PKG_VERSION").into()),
            ]
            .into_iter()
            .collect(),
            Origin::Checkout(folder) => {
                [("path", folder.join(name).display().to_string())].into_iter().collect()
            }
            Origin::Git { url, revision } => [("git", url)]
                .into_iter()
                .chain(revision.iter().map(|commit| ("rev", commit)))
                .collect(),
        };
        match *name {
            "runtime" if !features.is_empty() => {
                dependency.insert("features", Value::from_iter(features.iter().copied()))
            }
            "driver" => dependency.insert("default-features", false.into()),
            _ => None,
        };
        dependency.fmt();
        format!("skelgen-{name} = {dependency}\n")
    };
    crates.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_install_from_git_gives_its_repository_and_commit() {
        let record = r#"[v1]
            "ripgrep 14.0.0 (git+https://example.org/other#1)" = ["rg"]
            "skelgen 0.1.0 (git+https://example.org/skelgen?branch=main#abc123)" = ["skelgen"]"#;
        let origin = Origin::installed_from(record).unwrap();
        assert_eq!(
            dependencies("toy", &["text"], &origin, "", &[]),
            "skelgen-text = { git = \"https://example.org/skelgen\", rev = \"abc123\" }\n"
        );
        let from_path = "[v1]\n'skelgen 0.1.0 (path+file:///somewhere)' = ['skelgen']";
        assert_eq!(Origin::installed_from(from_path), None);
        let removed = "[v1]\n'skelgen 0.1.0 (git+file:///nowhere/at/all#abc)' = ['skelgen']";
        assert_eq!(Origin::installed_from(removed), Some(Origin::Copies));
    }
}
