//! Checks a semantics for an editor, and keeps what was found.

use std::cell::OnceCell;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use skelgen_text::{Diagnostic, Source, Span};

use super::facts::{Item, MissingArms, Symbol};
use super::index::Index;
use super::outline::outline;
use super::parsing::{Edited, Parses};
use crate::check::observed::{Observed, observe};
use crate::modules::{self, Module};
use crate::semantics::{File, FileId, Semantics};
use crate::syntax::recovery::{Damage, Loss, Recovered};

/// A file with all that it imports, checked as far as its errors allow.
pub struct Analysis {
    pub(super) modules: Vec<Module>,
    pub(super) semantics: Semantics,
    observed: Observed,
    diagnostics: Vec<(FileId, Diagnostic)>,
    /// By file. A standard one has none.
    recovered: Vec<Option<Rc<Recovered>>>,
    indexes: Vec<OnceCell<Index>>,
    outlines: Vec<OnceCell<Vec<Item>>>,
}

impl Analysis {
    /// Checks `root`, which becomes the first file. `read` gives the file at a path, if there is one.
    pub fn new(
        root: Source,
        parses: &mut Parses,
        read: &mut dyn FnMut(&Path) -> Option<Source>,
    ) -> Self {
        Self::focused(root, parses, read, None)
    }

    /// As [`new`](Self::new), but if there are `names`, the bodies of skeletons that have none of
    /// them are left out, with their errors and mentions. That is most of the work.
    pub fn focused(
        root: Source,
        parses: &mut Parses,
        read: &mut dyn FnMut(&Path) -> Option<Source>,
        names: Option<&[String]>,
    ) -> Self {
        let mut files = Edited { parses, read, names, used: FxHashMap::default() };
        let (modules, failed_imports) = modules::load_from(root, &mut files);
        let (semantics, found, observed) = observe(&modules, names);
        let recovered = |Module { file, .. }: &Module| {
            files.used.get(file.source.name()).filter(|_| !file.is_standard).cloned()
        };
        let mut analysis = Self {
            recovered: modules.iter().map(recovered).collect(),
            indexes: modules.iter().map(|_| OnceCell::new()).collect(),
            outlines: modules.iter().map(|_| OnceCell::new()).collect(),
            diagnostics: Vec::new(),
            modules,
            semantics,
            observed,
        };
        let mut diagnostics = Vec::new();
        for (id, file) in analysis.files() {
            let unparsed = analysis.recovered[id.0].iter().flat_map(|it| &it.errors);
            let unfound =
                failed_imports.entries().filter(|(it, _)| it.name() == file.source.name());
            let errors = unparsed.chain(unfound.map(|(_, error)| error));
            diagnostics.extend(errors.map(|error| (id, error.clone())));
        }
        if failed_imports.is_empty() {
            diagnostics.extend(analysis.without_consequences(found));
        }
        analysis.diagnostics = diagnostics;
        analysis
    }

    /// Leaves out what the checker may have found only because a declaration does not parse.
    fn without_consequences(
        &self,
        mut found: Vec<(FileId, Diagnostic)>,
    ) -> Vec<(FileId, Diagnostic)> {
        let losses: Vec<&Loss> =
            self.files().flat_map(|(id, _)| self.damage(id)).map(|it| &it.loss).collect();
        if losses.contains(&&Loss::Foundation) {
            return Vec::new();
        }
        found.retain(|(file, Diagnostic { span, .. })| {
            let text = self.semantics[*file].source.text().get(span.range());
            let is_lost = |loss: &&Loss| matches!(loss, Loss::Value(name) if Some(&**name) == text);
            let is_inside =
                |it: &Damage| (it.span.start..it.span.end.max(it.patch.end)).contains(&span.start);
            !losses.iter().any(is_lost) && !self.damage(*file).iter().any(is_inside)
        });
        found
    }

    fn damage(&self, file: FileId) -> &[Damage] {
        self.recovered.get(file.0).and_then(Option::as_deref).map_or(&[], |it| &it.damage)
    }

    /// The files that were read, those of the standard library included. The methods that take a
    /// file want one of these.
    pub fn files(&self) -> impl Iterator<Item = (FileId, &File)> {
        self.modules.iter().enumerate().map(|(index, module)| (FileId(index), &module.file))
    }

    /// One of the files, or the one of derived skeletons that a diagnostic may name.
    pub fn file(&self, id: FileId) -> &File {
        &self.semantics[id]
    }

    /// Whether all of a file parses.
    pub fn parses(&self, file: FileId) -> bool {
        self.damage(file).is_empty()
    }

    /// The errors and warnings of all files.
    pub fn diagnostics(&self) -> &[(FileId, Diagnostic)] {
        &self.diagnostics
    }

    /// The files that a file imports, each with the place that names it.
    pub fn imports(&self, file: FileId) -> impl Iterator<Item = (Span, FileId)> {
        let Module { syntax, imports, .. } = &self.modules[file.0];
        syntax.imports.iter().map(|import| import.path.span).zip(imports.iter().copied())
    }

    pub(super) fn index(&self, file: FileId) -> &Index {
        self.indexes[file.0].get_or_init(|| {
            Index::new(&self.modules, &self.semantics, &self.observed, file, self.damage(file))
        })
    }

    /// Each name in a file whose meaning is known, in order. Declarations count too.
    pub fn mentions(&self, file: FileId) -> &[(Span, Symbol)] {
        &self.index(file).mentions
    }

    /// Each `match` in a file that is not exhaustive.
    pub fn missing_arms(&self, file: FileId) -> &[MissingArms] {
        &self.index(file).missing_arms
    }

    /// The declarations of a file other than its imports and binders, in order.
    pub fn outline(&self, file: FileId) -> &[Item] {
        self.outlines[file.0]
            .get_or_init(|| outline(&self.modules[file.0], &self.index(file).rules))
    }
}
