//! Finds the files that can mention a name: those of the editor's folders that import its file.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use skelgen_driver::editor::{Editor, identity};
use skelgen_skel::editor::{Analysis, imported_files, may_have};
use skelgen_skel::semantics::{File, FileId};
use skelgen_text::Source;

use crate::analyses::Outcome;
use crate::view::View;

/// The search of a project ends after so many files and folders.
const MOST_ENTRIES: usize = 100_000;
/// Folders that hold what tools have made or fetched.
const SKIPPED: [&str; 2] = ["target", "node_modules"];

/// Some files, with an analysis that has them all.
pub struct Group {
    pub analysis: Rc<Analysis>,
    pub files: Vec<FileId>,
}

/// The files that a search has found, each in one group.
pub struct Found {
    pub groups: Vec<Group>,
    /// Why there may be others.
    pub gap: Option<String>,
}

pub fn is_skel(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("skel") || extension.eq_ignore_ascii_case("sk")
}

/// What a file is in every analysis. A standard one has its name for a path.
pub fn identity_of(file: &File) -> PathBuf {
    file.source.path().map_or_else(|| file.source.name().into(), identity)
}

/// The Skel files around a document, and whether those are all. Outside the editor's folders, they
/// are those beside the document and in the folder above.
fn neighbours(editor: &Editor, document: &Path) -> (BTreeSet<PathBuf>, bool) {
    let own = identity(document);
    let mut pending: Vec<(PathBuf, bool)> =
        editor.folders().iter().map(|folder| (identity(folder), true)).collect();
    if !pending.iter().any(|(folder, _)| own.starts_with(folder)) {
        pending.extend(own.ancestors().skip(1).take(2).map(|folder| (folder.into(), false)));
    }
    let open = editor.documents().map(|open| open.path()).filter(|path| is_skel(path));
    let (mut files, mut entries): (BTreeSet<PathBuf>, _) = (open.map(identity).collect(), 0);
    while let Some((folder, goes_deeper)) = pending.pop() {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            entries += 1;
            if entries > MOST_ENTRIES {
                return (files, false);
            }
            let (path, name) = (entry.path(), entry.file_name());
            // A link to a folder is not followed, since it may lead in a circle.
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                files.extend(is_skel(&path).then(|| identity(&path)));
            } else if goes_deeper
                && !name.as_encoded_bytes().starts_with(b".")
                && !SKIPPED.iter().any(|skipped| name == *skipped)
            {
                pending.push((path, true));
            }
        }
    }
    (files, true)
}

/// The files that can see the file `home` of a view's analysis, and have one of `words`.
/// `analyse` is asked for those that the view's does not have.
pub fn search(
    view: &View<'_>,
    home: FileId,
    words: &[String],
    mut analyse: impl FnMut(&Path) -> Outcome,
) -> Found {
    let has_word = |source: &Source| may_have(source.text(), words);
    let mut covered = BTreeSet::new();
    let group = |analysis: Rc<Analysis>, covered: &mut BTreeSet<PathBuf>| {
        let own = analysis.files().filter(|(_, file)| !file.is_standard);
        let new = own.filter(|(_, file)| covered.insert(identity_of(file)));
        let files = new.filter(|(_, file)| has_word(&file.source)).map(|(id, _)| id).collect();
        Group { analysis, files }
    };
    let mut groups = vec![group(Rc::clone(&view.analysis), &mut covered)];
    if view.analysis.file(view.file).is_standard {
        groups[0].files = vec![view.file];
    }
    let (files, is_whole) = neighbours(view.editor, view.document.path());
    let mut gap = (!is_whole).then(|| format!("the project has over {MOST_ENTRIES} files"));
    let home = Some(view.analysis.file(home)).filter(|file| !file.is_standard).map(identity_of);
    let mut direct = FxHashMap::default();
    let mut roots: Vec<(usize, &PathBuf)> = Vec::new();
    for file in files.iter().filter(|file| !covered.contains(*file)) {
        if view.editor.source(file).is_some_and(|source| has_word(&source)) {
            let reached = reached_from(view.editor, file, &mut direct);
            let sees_home = home.as_ref().is_none_or(|home| reached.contains(home));
            roots.extend(sees_home.then_some((reached.len(), file)));
        }
    }
    // The analysis of a file that imports much also serves all that it imports.
    roots.sort_by_key(|(size, _)| Reverse(*size));
    for (_, root) in roots {
        if !covered.contains(root) {
            match analyse(root) {
                Ok(analysis) => groups.push(group(analysis, &mut covered)),
                Err(_) => gap = Some(format!("`{}` is too large to be read", root.display())),
            }
        }
    }
    Found { groups, gap }
}

/// A file and all that it imports. `direct` keeps the imports that this search has looked up.
fn reached_from(
    editor: &Editor,
    root: &Path,
    direct: &mut FxHashMap<PathBuf, Vec<PathBuf>>,
) -> BTreeSet<PathBuf> {
    let (mut reached, mut pending) = (BTreeSet::new(), vec![root.to_path_buf()]);
    while let Some(file) = pending.pop() {
        if reached.insert(file.clone()) {
            let imports = direct.entry(file).or_insert_with_key(|it| imports_of(editor, it));
            pending.extend_from_slice(imports);
        }
    }
    reached
}

fn imports_of(editor: &Editor, file: &Path) -> Vec<PathBuf> {
    let Some(source) = editor.source(file) else { return Vec::new() };
    imported_files(&source).iter().map(|path| identity(path)).collect()
}
