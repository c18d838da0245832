//! Finds and parses the files that a semantics opens or requires.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::semantics::{File, FileId};
use crate::syntax::{self, ast};
use crate::text::{Diagnostic, Diagnostics, Source};

macro_rules! embedded {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("std/", $name, ".skel")))),*] };
}

const STANDARD: &[(&str, &str)] = embedded!(
    "array" "bool" "int" "list" "map" "option" "process" "queue" "result" "source" "std" "string" "table" "value"
);

/// Literals have their types from these, so they are loaded even where no file names them.
const FOR_LITERALS: [&str; 3] = ["int", "list", "string"];

const MAX_IMPORT_DEPTH: usize = 200;

/// A parsed file. The root comes first.
pub struct Module {
    pub file: File,
    pub syntax: ast::File,
    /// The file that each of `syntax.imports` names.
    pub imports: Vec<FileId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    Standard(&'static str, &'static str),
    Disk(PathBuf),
}

#[derive(Default)]
struct Loader {
    modules: Vec<Module>,
    known: FxHashMap<Origin, FileId>,
    /// The files whose imports are being loaded.
    loading: Vec<FileId>,
    errors: Diagnostics,
}

pub fn load(root: Source) -> Result<Vec<Module>, Diagnostics> {
    let mut loader = Loader::default();
    let path = root.path().map(Path::to_path_buf).unwrap_or_default();
    let stem = path.file_stem().map_or("main".into(), |stem| stem.to_string_lossy().into_owned());
    loader.add(on_disk(&path), File { module: stem, source: root, is_standard: false });
    for origin in FOR_LITERALS.into_iter().filter_map(standard) {
        loader.standard(origin);
    }
    if loader.errors.is_empty() { Ok(loader.modules) } else { Err(loader.errors) }
}

fn standard(name: &str) -> Option<(&'static str, &'static str)> {
    STANDARD.iter().copied().find(|(module, _)| *module == name)
}

fn on_disk(path: &Path) -> Origin {
    Origin::Disk(path.canonicalize().unwrap_or_else(|_| path.into()))
}

impl Loader {
    fn add(&mut self, origin: Origin, file: File) -> FileId {
        let id = FileId(self.modules.len());
        self.known.insert(origin, id);
        let syntax = syntax::parse_file(&file.source).unwrap_or_else(|errors| {
            errors.into_iter().for_each(|error| self.errors.push(&file.source, error));
            ast::File::default()
        });
        let names: Vec<ast::Ident> =
            syntax.imports.iter().map(|import| import.module.clone()).collect();
        self.modules.push(Module { file: file.clone(), syntax, imports: Vec::new() });
        self.loading.push(id);
        for name in names {
            match self.import(&file, id, &name) {
                Ok(imported) => self.modules[id.0].imports.push(imported),
                Err(error) => self.errors.push(&file.source, error),
            }
        }
        self.loading.pop();
        id
    }

    fn standard(&mut self, (name, text): (&'static str, &'static str)) -> FileId {
        let origin = Origin::Standard(name, text);
        self.known.get(&origin).copied().unwrap_or_else(|| {
            let source = Source::new(&format!("std/{name}.skel"), text);
            self.add(origin, File { module: name.into(), source, is_standard: true })
        })
    }

    fn import(
        &mut self,
        importer: &File,
        importer_id: FileId,
        name: &ast::Ident,
    ) -> Result<FileId, Diagnostic> {
        let error = |message: String| Diagnostic::error(name.span, message);
        let module = &name.text;
        let beside = importer.source.path().and_then(Path::parent).unwrap_or(Path::new(""));
        let folders = if importer.is_standard { &[][..] } else { &[beside, Path::new("")] };
        let found = folders
            .iter()
            .flat_map(|folder| {
                ["skel", "sk", "SKEL", "SK"]
                    .map(|extension| folder.join(format!("{module}.{extension}")))
            })
            .filter(|path| path.is_file())
            .map(|path| (on_disk(&path), path))
            // A file that shares its name with a standard module can still import that module.
            .find(|(origin, _)| {
                self.known.get(origin) != Some(&importer_id) || standard(module).is_none()
            });
        let Some((origin, path)) = found else {
            return standard(module).map(|found| self.standard(found)).ok_or_else(|| {
                error(format!(
                    "found no `{module}.skel` or `{module}.sk`, and no standard module `{module}`"
                ))
                .suggest(module, STANDARD.iter().map(|(name, _)| *name))
            });
        };
        match self.known.get(&origin) {
            Some(id) if self.loading.contains(id) => Err(error(format!(
                "`{module}` imports this file in turn; files cannot import each other in a cycle"
            ))),
            Some(id) => Ok(*id),
            None if self.loading.len() > MAX_IMPORT_DEPTH => Err(error(format!(
                "imports are nested more deeply than the limit of {MAX_IMPORT_DEPTH}"
            ))),
            None => {
                let source = Source::read(&path).map_err(|cause| error(cause.to_string()))?;
                Ok(self.add(origin, File { module: module.clone(), source, is_standard: false }))
            }
        }
    }
}
