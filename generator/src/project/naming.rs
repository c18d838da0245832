//! The name of a written crate. Once there is a manifest, the manifest decides.

use std::path::Path;

use toml_edit::{DocumentMut, Item};

use super::copies::own_crate;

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

/// The name of the crate in `folder`, if its manifest can be read.
pub fn existing_name(folder: &Path) -> Option<String> {
    Some(Manifest::read(folder)?.name()?.into())
}

/// Whether the code for the crate in `folder` can name one of skelgen's crates, such as `driver`.
/// A manifest is the user's once it is written, so this is false if there is one that lacks it.
pub fn can_depend_on(folder: &Path, name: &str) -> bool {
    let is_written = folder.join("Cargo.toml").exists();
    !is_written || Manifest::read(folder).is_some_and(|manifest| manifest.depends_on(name))
}

/// The manifest of a crate that was written earlier, which its user may have edited.
pub struct Manifest(DocumentMut);

impl Manifest {
    pub fn read(folder: &Path) -> Option<Self> {
        std::fs::read_to_string(folder.join("Cargo.toml")).ok()?.parse().ok().map(Self)
    }

    pub fn name(&self) -> Option<&str> {
        self.0.get("package")?.get("name")?.as_str()
    }

    /// Whether it depends on the crate of skelgen that is called `name` after `skelgen-`.
    pub fn depends_on(&self, name: &str) -> bool {
        self.0.get("dependencies").is_some_and(|all| all.get(format!("skelgen-{name}")).is_some())
    }

    /// The name after which it expects the copies of skelgen's crates to be named.
    pub fn user_of_copies(&self) -> Option<&str> {
        let runtime = self.0.get("dependencies")?.get("skelgen-runtime")?;
        runtime.get("package")?.as_str()?.strip_suffix("-runtime")
    }

    /// The text with the crate and its copies named `name`, and all else as it was.
    pub fn renamed(mut self, name: &str) -> String {
        let replace = |item: Option<&mut Item>, text: String| {
            if let Some(old) = item.and_then(Item::as_value_mut) {
                let decor = old.decor().clone();
                *old = text.into();
                *old.decor_mut() = decor;
            }
        };
        replace(self.0["package"].get_mut("name"), name.into());
        let dependencies = self.0.get_mut("dependencies").and_then(Item::as_table_like_mut);
        for (key, dependency) in dependencies.into_iter().flat_map(|table| table.iter_mut()) {
            if let (Some(copy), Some(table)) = (own_crate(&key), dependency.as_table_like_mut()) {
                replace(table.get_mut("package"), format!("{name}-{copy}"));
            }
        }
        self.0.to_string()
    }
}
