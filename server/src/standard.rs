//! Copies of the standard library on disk, since an editor can only go to a file.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::{env, fs};

use skelgen_driver::editor::Document;
use skelgen_skel::editor::STANDARD;

/// The name of the copies' folder, which differs for each version of the library.
static FOLDER: LazyLock<String> = LazyLock::new(|| {
    let mut hasher = DefaultHasher::new();
    STANDARD.hash(&mut hasher);
    format!("std-{:016x}", hasher.finish())
});

/// The folders for caches, the best first.
fn caches() -> impl Iterator<Item = PathBuf> {
    let named = ["XDG_CACHE_HOME", "LOCALAPPDATA"].into_iter().filter_map(env::var_os);
    let usual = [env::home_dir().map(|home| home.join(".cache")), Some(env::temp_dir())];
    named.map(PathBuf::from).chain(usual.into_iter().flatten()).filter(|it| it.is_absolute())
}

/// A read-only copy of a standard module, which is written if it is missing or was changed.
pub fn copy_of(module: &str) -> Option<PathBuf> {
    let (_, text) = STANDARD.iter().find(|(name, _)| *name == module)?;
    caches().find_map(|cache| {
        let folder = cache.join("skelgen").join(&*FOLDER);
        let path = folder.join(format!("{module}.skel"));
        if !fs::read(&path).is_ok_and(|saved| saved == text.as_bytes()) {
            fs::create_dir_all(folder).ok()?;
            // There is nothing to remove the first time.
            let _ = fs::remove_file(&path);
            let mut file = fs::File::create_new(&path).ok()?;
            file.write_all(text.as_bytes()).ok()?;
            let mut permissions = file.metadata().ok()?.permissions();
            permissions.set_readonly(true);
            file.set_permissions(permissions).ok()?;
        }
        Some(path)
    })
}

/// The standard module whose very text a document has, under that module's name.
pub fn module_in(document: &Document) -> Option<&'static str> {
    let stem = document.path().file_stem()?;
    let (name, text) = STANDARD.iter().find(|(name, _)| stem == *name)?;
    let is_copy = document.path().parent()?.ends_with(&*FOLDER);
    (is_copy && document.source().text() == *text).then_some(*name)
}
