//! Finds and parses the files that a semantics opens or requires.

use std::cell::RefCell;
use std::collections::hash_map::Entry;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;
use skelgen_text::{Diagnostic, Diagnostics, ReadError, Source};

use crate::semantics::{File, FileId};
use crate::syntax::{self, ast};

macro_rules! embedded {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("std/", $name, ".skel")))),*] };
}

/// The modules of the standard library, each with its text.
pub const STANDARD: &[(&str, &str)] = embedded!(
    "array" "bag" "bigint" "binding" "bool" "context" "float" "int" "language" "list" "map" "notation"
    "option" "process" "programs" "queue" "result" "rewriting" "set" "source" "spelling" "std" "string" "table"
    "tool" "value"
);

/// Literals, operators and rewrites use these, so they are loaded even where no file names them.
const FOR_NOTATION: [&str; 5] = ["int", "list", "string", "notation", "rewriting"];

/// The skeletons that are derived from `binding` and `context` declarations call these.
const FOR_DERIVED: [&str; 3] = ["binding", "context", "source"];

const EXTENSIONS: [&str; 4] = ["skel", "sk", "SKEL", "SK"];

const MAX_IMPORT_DEPTH: usize = 200;

/// A parsed file. The root comes first.
pub struct Module {
    pub file: File,
    pub syntax: ast::File,
    /// The file that each of `syntax.imports` names.
    pub imports: Vec<FileId>,
    /// The places where one of them was sought in vain before it was found.
    pub absent_files: Vec<PathBuf>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    Standard(&'static str, &'static str),
    Disk(PathBuf),
}

/// Where the user's files come from, and how they are parsed.
pub trait Files {
    fn has(&mut self, path: &Path) -> bool;

    fn read(&mut self, path: &Path) -> Result<Source, ReadError>;

    /// `opened` has the contextual words, such as `if`, of which the file opens a declaration.
    fn parse(&mut self, source: &Source, opened: &[String]) -> Result<ast::File, Vec<Diagnostic>>;

    /// As much of a kept syntax tree as is to be checked.
    fn copy(&self, syntax: &ast::File, _source: &Source) -> ast::File {
        syntax.clone()
    }
}

/// The files as they are saved.
struct Disk;

impl Files for Disk {
    fn has(&mut self, path: &Path) -> bool {
        path.is_file()
    }

    fn read(&mut self, path: &Path) -> Result<Source, ReadError> {
        Source::read(path)
    }

    fn parse(&mut self, source: &Source, opened: &[String]) -> Result<ast::File, Vec<Diagnostic>> {
        syntax::parse_file(source, &|word| opened.iter().any(|name| name == word))
    }
}

struct Loader<'a> {
    files: &'a mut dyn Files,
    modules: Vec<Module>,
    known: FxHashMap<Origin, FileId>,
    /// The files whose imports are being loaded.
    loading: Vec<FileId>,
    errors: Diagnostics,
}

pub fn load(root: Source) -> Result<Vec<Module>, Diagnostics> {
    let (modules, errors) = load_from(root, &mut Disk);
    if errors.is_empty() { Ok(modules) } else { Err(errors) }
}

/// The modules, with the errors in loading them. An import that fails is left out.
pub fn load_from(root: Source, files: &mut dyn Files) -> (Vec<Module>, Diagnostics) {
    let (modules, known, loading, errors) = Default::default();
    let mut loader = Loader { files, modules, known, loading, errors };
    let path = root.path().map(Path::to_path_buf).unwrap_or_default();
    let module = path.file_stem().map_or("main".into(), |stem| stem.to_string_lossy().into_owned());
    let relative_path = root.name().rsplit(['/', '\\']).next().unwrap_or_default().into();
    loader.add(on_disk(&path), File { module, relative_path, source: root, is_standard: false });
    let for_declaration = (!loader.modules[0].syntax.languages.is_empty()).then_some("language");
    let derives = loader.modules.iter().any(|module| module.syntax.derives());
    let for_derived = FOR_DERIVED.into_iter().filter(|_| derives);
    for origin in
        FOR_NOTATION.into_iter().chain(for_derived).chain(for_declaration).filter_map(standard)
    {
        loader.standard(origin);
    }
    adopt_aliases_of_root(&mut loader.modules);
    (loader.modules, loader.errors)
}

/// The saved files that a file imports directly. It is not parsed, so this is quick.
pub fn imported_files(source: &Source) -> Vec<PathBuf> {
    let (module, relative_path) = Default::default();
    let file = File { module, relative_path, source: source.clone(), is_standard: false };
    let found = |import: ast::Import| {
        candidates(&file, &import.path.text).map(|it| it.path).find(|path| path.is_file())
    };
    syntax::imports_despite_errors(source).into_iter().filter_map(found).collect()
}

/// Renames the modules that the root file imports with `as`. Module names show in generated code,
/// so only the root's count: a change to an inner import then leaves the public names alone.
fn adopt_aliases_of_root(modules: &mut [Module]) {
    let Some((root, others)) = modules.split_first_mut() else { return };
    for (import, id) in root.syntax.imports.iter().zip(&root.imports) {
        let file = &mut others[id.0 - 1].file;
        if let Some(alias) = import.alias.as_ref().filter(|_| !file.is_standard) {
            file.module.clone_from(&alias.text);
        }
    }
}

fn standard(name: &str) -> Option<(&'static str, &'static str)> {
    STANDARD.iter().copied().find(|(module, _)| *module == name)
}

/// Parses a file. A thread parses each standard module only once, because `open std` is most of the
/// work of checking a small semantics, and an editor or a test checks many.
fn parse(file: &File, files: &mut dyn Files) -> Result<ast::File, Vec<Diagnostic>> {
    thread_local! {
        static PARSED: RefCell<FxHashMap<String, ast::File>> = RefCell::default();
    }
    let afresh = || syntax::parse_file(&file.source, &|_| false);
    if !file.is_standard {
        return files.parse(&file.source, &[]);
    }
    PARSED.with_borrow_mut(|parsed| match parsed.entry(file.source.name().into()) {
        Entry::Occupied(known) => Ok(files.copy(known.get(), &file.source)),
        Entry::Vacant(unknown) => Ok(files.copy(unknown.insert(afresh()?), &file.source)),
    })
}

fn on_disk(path: &Path) -> Origin {
    Origin::Disk(path.canonicalize().unwrap_or_else(|_| path.into()))
}

impl Loader<'_> {
    fn add(&mut self, origin: Origin, file: File) -> FileId {
        let id = FileId(self.modules.len());
        self.known.insert(origin, id);
        let parsed = parse(&file, self.files);
        let imports = match &parsed {
            Ok(syntax) => syntax.imports.clone(),
            Err(_) => syntax::imports_despite_errors(&file.source),
        };
        let syntax = ast::File::default();
        self.modules.push(Module {
            file: file.clone(),
            syntax,
            imports: Vec::new(),
            absent_files: Vec::new(),
        });
        let (mut opened_keywords, mut failed) = (Vec::new(), Vec::new());
        self.loading.push(id);
        let mut qualifiers = FxHashMap::default();
        for import in &imports {
            let imported = self.import(&file, id, import).and_then(|imported| {
                let (earlier, named) =
                    *qualifiers.entry(import.qualifier()).or_insert((import, imported));
                if named == imported { Ok(imported) } else { Err(same_qualifier(earlier, import)) }
            });
            match imported {
                Ok(imported) => {
                    let values = self.modules[imported.0].syntax.values.iter();
                    let names = values.map(|value| &value.name.text);
                    opened_keywords.extend(
                        names.filter(|name| import.opens && syntax::is_contextual(name)).cloned(),
                    );
                    self.modules[id.0].imports.push(imported);
                }
                Err(error) => {
                    failed.push(import.path.span);
                    self.errors.push(&file.source, error);
                }
            }
        }
        self.loading.pop();
        // A word such as `if` is a name in a file that opens a declaration of it.
        match if opened_keywords.is_empty() {
            parsed
        } else {
            self.files.parse(&file.source, &opened_keywords)
        } {
            Ok(mut syntax) => {
                syntax.imports.retain(|import| !failed.contains(&import.path.span));
                self.modules[id.0].syntax = syntax;
            }
            Err(errors) => {
                errors.into_iter().for_each(|error| self.errors.push(&file.source, error))
            }
        }
        id
    }

    fn standard(&mut self, (name, text): (&'static str, &'static str)) -> FileId {
        let origin = Origin::Standard(name, text);
        self.known.get(&origin).copied().unwrap_or_else(|| {
            let relative_path = format!("std/{name}.skel");
            let source = Source::new(&relative_path, text);
            self.add(origin, File { module: name.into(), relative_path, source, is_standard: true })
        })
    }

    fn import(
        &mut self,
        importer: &File,
        importer_id: FileId,
        import: &ast::Import,
    ) -> Result<FileId, Diagnostic> {
        let error = |message: String| Diagnostic::error(import.path.span, message);
        let written = &import.path.text;
        let absent = &mut self.modules[importer_id.0].absent_files;
        let found = candidates(importer, written)
            .inspect(|it| absent.extend((!it.path.exists()).then(|| it.path.clone())))
            .filter(|candidate| self.files.has(&candidate.path))
            .map(|candidate| (on_disk(&candidate.path), candidate))
            // A file that shares its name with a standard module can still import that module.
            .find(|(origin, _)| {
                self.known.get(origin) != Some(&importer_id) || standard(written).is_none()
            });
        let Some((origin, Candidate { path, relative_path })) = found else {
            return match (standard(written), &import.alias) {
                (Some(("std", _)), Some(alias)) => Err(Diagnostic::error(
                    alias.span,
                    "`std` stands for several modules, so it cannot be renamed",
                )
                .help("rename one of them, as in `require list as l`")),
                (Some(module), _) => Ok(self.standard(module)),
                (None, _) => Err(not_found(importer, import)),
            };
        };
        match self.known.get(&origin) {
            Some(id) if self.loading.contains(id) => Err(error(format!(
                "`{written}` imports this file in turn; files cannot import each other in a cycle"
            ))),
            Some(id) => Ok(*id),
            None if self.loading.len() > MAX_IMPORT_DEPTH => Err(error(format!(
                "imports are nested more deeply than the limit of {MAX_IMPORT_DEPTH}"
            ))),
            None => {
                // Folding `a/..` away names another file if `a` is a symbolic link.
                let short = folded(&path);
                let path = if on_disk(&short) == origin { short } else { path };
                let source = self.files.read(&path).map_err(|cause| error(cause.to_string()))?;
                let module = import.stem().into();
                Ok(self.add(origin, File { module, relative_path, source, is_standard: false }))
            }
        }
    }
}

/// A place where an imported file may be.
struct Candidate {
    path: PathBuf,
    /// What [`File::relative_path`] is if the file is there.
    relative_path: String,
}

/// The places to look for the import `written`, in order: from the importer's folder, then from
/// the current one. Standard modules import only each other.
fn candidates<'a>(importer: &'a File, written: &'a str) -> impl Iterator<Item = Candidate> + 'a {
    let here = Path::new("");
    let beside = importer.source.path().and_then(Path::parent).unwrap_or(here);
    let beside_from_root = Path::new(&importer.relative_path).parent().unwrap_or(here);
    let folders = [(beside, beside_from_root), (here, here)];
    folders.into_iter().filter(|_| !importer.is_standard).flat_map(move |(folder, from_root)| {
        EXTENSIONS.map(|extension| {
            let file = format!("{written}.{extension}");
            let relative = folded(&from_root.join(&file));
            let parts: Vec<_> = relative.iter().map(|part| part.to_string_lossy()).collect();
            Candidate { path: folder.join(file), relative_path: parts.join("/") }
        })
    })
}

/// `path` without each `.`, and without each folder that a `..` leaves again.
fn folded(path: &Path) -> PathBuf {
    let mut parts = Vec::new();
    for part in path.components() {
        match (part, parts.last()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.iter().collect()
}

fn not_found(importer: &File, import: &ast::Import) -> Diagnostic {
    let ast::Ident { text: written, span } = &import.path;
    let message = format!("found no `{written}.skel` or `{written}.sk`");
    if written.contains('/') {
        let help = format!("the path starts from the folder of `{}`", importer.source.name());
        return Diagnostic::error(*span, message).help(help);
    }
    Diagnostic::error(*span, format!("{message}, and no standard module `{written}`"))
        .suggest(written, STANDARD.iter().map(|(name, _)| *name))
}

fn same_qualifier(earlier: &ast::Import, later: &ast::Import) -> Diagnostic {
    let span = |import: &ast::Import| import.alias.as_ref().unwrap_or(&import.path).span;
    Diagnostic::error(span(later), format!("two imports are named `{}`", later.qualifier()))
        .note(span(earlier), "the first is here")
        .help(format!("give this one another name: `{} as NAME`", later.path.text))
}
