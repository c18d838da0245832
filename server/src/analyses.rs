//! Keeps the analysis of each file for as long as all that it read stays the same.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use skelgen_driver::editor::{Document, Editor};
use skelgen_skel::editor::{Analysis, Parses};
use skelgen_skel::semantics::FileId;
use skelgen_text::Source;

use crate::standard;
use crate::view::View;

/// A larger file could take all the memory that the server may use.
const LARGEST_FILE: usize = 4 << 20;
/// So many analyses are kept besides one for each open document.
const MOST_SPARE: usize = 16;

/// An analysis, or why there is none.
pub type Outcome = Result<Rc<Analysis>, String>;

/// What was found at each path that an analysis looked at.
type Inputs = FxHashMap<PathBuf, Option<Source>>;

struct Kept {
    root: PathBuf,
    inputs: Inputs,
    outcome: Outcome,
}

#[derive(Default)]
pub struct Analyses {
    parses: Parses,
    /// The one that was used last comes last.
    kept: Vec<Kept>,
    /// By the name of the module.
    of_standard: FxHashMap<&'static str, Rc<Analysis>>,
}

impl Analyses {
    /// A document with the analysis of which it is the root.
    pub fn view<'a>(
        &mut self,
        editor: &'a Editor,
        document: &'a Document,
    ) -> Result<View<'a>, String> {
        let Some(module) = standard::module_in(document) else {
            let analysis = self.of(editor, document.path())?;
            return Ok(View { editor, document, analysis, file: FileId(0) });
        };
        // As a user's file, a standard module would have other types than its literals do.
        let analysis = Rc::clone(self.of_standard.entry(module).or_insert_with(|| {
            let root = Source::new("", &format!("require {module}"));
            Rc::new(Analysis::new(root, &mut self.parses, &mut |_| None))
        }));
        let file = analysis.imports(FileId(0)).next().map_or(FileId(0), |(_, file)| file);
        Ok(View { editor, document, analysis, file })
    }

    /// The analysis of the file at `root`, with all that it imports.
    pub fn of(&mut self, editor: &Editor, root: &Path) -> Outcome {
        let is_same = |(path, then): (&PathBuf, &Option<Source>)| {
            editor.source(path).as_ref().map(Source::text) == then.as_ref().map(Source::text)
        };
        let earlier = self.kept.iter().position(|kept| kept.root == root);
        let earlier = earlier.map(|index| self.kept.remove(index));
        let kept = earlier.filter(|kept| kept.inputs.iter().all(is_same)).unwrap_or_else(|| {
            let (inputs, outcome) = self.analyse(root, |path| editor.source(path), None);
            Kept { root: root.into(), inputs, outcome }
        });
        let outcome = kept.outcome.clone();
        self.kept.push(kept);
        self.kept.drain(..self.kept.len().saturating_sub(editor.documents().count() + MOST_SPARE));
        outcome
    }

    /// Analyses the file at `root` as `read` has it, and focused on `names` if there are any.
    pub fn analyse(
        &mut self,
        root: &Path,
        read: impl Fn(&Path) -> Option<Source>,
        names: Option<&[String]>,
    ) -> (Inputs, Outcome) {
        let (mut inputs, mut too_large) = (Inputs::default(), None);
        let mut read = |path: &Path| {
            let source = inputs.entry(path.into()).or_insert_with(|| read(path)).clone()?;
            if source.text().len() <= LARGEST_FILE {
                return Some(source);
            }
            too_large = Some(source.name().to_string());
            Some(source.with_text(""))
        };
        let source = read(root).unwrap_or_else(|| Source::unsaved(root, ""));
        let analysis = Analysis::focused(source, &mut self.parses, &mut read, names);
        let refusal = |name| {
            format!(
                "this is not checked: `{name}` is larger than the limit of {} MiB",
                LARGEST_FILE >> 20
            )
        };
        (inputs, too_large.map(refusal).map_or(Ok(Rc::new(analysis)), Err))
    }
}
