//! Goes from a name to its declaration, and to all its uses.

use std::path::{Path, PathBuf};

use lsp_types::{Location, Position};
use skelgen_skel::editor::{Analysis, Kind, Symbol};
use skelgen_skel::semantics::FileId;
use skelgen_text::Span;

use crate::analyses::{Analyses, Outcome};
use crate::project::{self, Found, Group, identity_of};
use crate::view::{View, path_of, range, uri};

/// A symbol as every analysis knows it: by its declaration.
pub struct Declaration {
    file: PathBuf,
    span: Span,
    kind: Kind,
    /// Derived skeletons share the place of their type. A module has no name here, since importers
    /// may rename it.
    name: String,
}

impl Declaration {
    pub fn of(analysis: &Analysis, symbol: Symbol) -> Self {
        let about = analysis.about(symbol);
        let name = if about.kind == Kind::Module { "" } else { about.name };
        let file = identity_of(analysis.file(about.file));
        Self { file, span: about.span, kind: about.kind, name: name.into() }
    }

    /// The places in each file of a group that mention it.
    pub fn mentions(&self, Group { analysis, files }: &Group) -> Vec<(FileId, Vec<Span>)> {
        let home = analysis.files().find(|(_, file)| identity_of(file) == self.file);
        let is_meant = |(_, symbol): &&(Span, Symbol)| {
            let about = analysis.about(*symbol);
            (about.span, about.kind) == (self.span, self.kind)
                && home.is_some_and(|(home, _)| home == about.file)
                && (self.kind == Kind::Module || about.name == self.name)
        };
        let spans = |file| analysis.mentions(file).iter().filter(is_meant).map(|it| it.0).collect();
        files.iter().map(|file| (*file, spans(*file))).collect()
    }
}

/// The files that may mention a symbol by one of `words`.
pub fn users(
    view: &View<'_>,
    symbol: Symbol,
    words: &[String],
    analyse: impl FnMut(&Path) -> Outcome,
) -> Found {
    let about = view.analysis.about(symbol);
    if !matches!(about.kind, Kind::Variable | Kind::TypeParameter) {
        return project::search(view, about.file, words, analyse);
    }
    let group = Group { analysis: view.analysis.clone(), files: vec![view.file] };
    Found { groups: vec![group], gap: None }
}

fn locations(
    view: &View<'_>,
    analysis: &Analysis,
    file: FileId,
    spans: &[Span],
) -> Option<Vec<Location>> {
    spans.first()?;
    let document = view.editor.file(&path_of(analysis.file(file))?)?;
    let uri = uri(&document)?;
    Some(spans.iter().map(|span| Location::new(uri.clone(), range(&document, *span))).collect())
}

pub fn definition(view: &View<'_>, position: Position) -> Option<Location> {
    let about = view.analysis.about(view.mention(position)?.1);
    locations(view, &view.analysis, about.file, &[about.span])?.pop()
}

pub fn at(
    analyses: &mut Analyses,
    view: &View<'_>,
    position: Position,
    with_declaration: bool,
) -> Option<Vec<Location>> {
    let (span, symbol) = view.mention(position)?;
    let declaration = Declaration::of(&view.analysis, symbol);
    // A binder's symbol stands for a value too.
    let words =
        [declaration.name.rsplit("::").next()?, &view.text()[span.range()]].map(String::from);
    let declared = definition(view, position);
    let mut all = Vec::from_iter(declared.clone().filter(|_| with_declaration));
    for group in &users(view, symbol, &words, |root| analyses.of(view.editor, root)).groups {
        for (file, spans) in declaration.mentions(group) {
            let found = locations(view, &group.analysis, file, &spans).unwrap_or_default();
            all.extend(found.into_iter().filter(|it| Some(it) != declared.as_ref()));
        }
    }
    Some(all)
}
