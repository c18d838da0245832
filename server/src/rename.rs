//! Renames a symbol in all files that mention it.
//!
//! The renamed files are checked before the edit is offered. It is refused if it would add an error,
//! or if any name would come to mean something else. Only a skeleton that has the old or the new name
//! can change in either way, so the others are not checked.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::{Position, PrepareRenameResponse, TextEdit, WorkspaceEdit};
use skelgen_driver::editor::identity;
use skelgen_skel::editor::{Analysis, Kind, Lexeme, Symbol, lexemes, may_have};
use skelgen_skel::semantics::FileId;
use skelgen_text::{Diagnostic, Source, Span};

use crate::analyses::Analyses;
use crate::project::{Group, identity_of};
use crate::references::{Declaration, users};
use crate::view::{View, range, uri, workspace_edit};

fn is_word(text: &str) -> bool {
    lexemes(text) == [(Span::new(0, text.len()), Lexeme::Word)]
}

/// The name at a position, or why it cannot be renamed.
fn renamable(view: &View<'_>, position: Position) -> Result<(Span, Symbol), String> {
    let mention = view.mention(position).filter(|(span, _)| is_word(&view.text()[span.range()]));
    let (span, symbol) = mention.ok_or("there is no name here to rename")?;
    match view.analysis.about(symbol) {
        about if about.is_named_by_user => Ok((span, symbol)),
        about if about.kind == Kind::Module => Err("a module is named after its file".into()),
        about => Err(format!("`{}` is standard or derived, so its name is fixed", about.name)),
    }
}

pub fn prepare(view: &View<'_>, position: Position) -> Result<PrepareRenameResponse, String> {
    Ok(PrepareRenameResponse::Range(range(view.document, renamable(view, position)?.0)))
}

pub fn at(
    analyses: &mut Analyses,
    view: &View<'_>,
    position: Position,
    name: &str,
) -> Result<WorkspaceEdit, String> {
    let (_, symbol) = renamable(view, position)?;
    if !is_word(name) {
        return Err(format!("`{name}` is no name"));
    }
    // The new name may hide another in a file that never mentions the old one.
    let words = [view.analysis.about(symbol).name, name].map(String::from);
    let found = users(view, symbol, &words, |root| {
        analyses.analyse(root, |path| view.editor.source(path), Some(&words)).1
    });
    if let Some(gap) = found.gap {
        return Err(format!("not all uses can be found: {gap}"));
    }
    let declaration = Declaration::of(&view.analysis, symbol);
    let mut renaming = Renaming { name, words: &words, places: BTreeMap::new() };
    for group in &found.groups {
        for (id, mut spans) in declaration.mentions(group) {
            let file = group.analysis.file(id);
            if !group.analysis.parses(id) {
                return Err(format!("a syntax error in `{}` may hide uses", file.source.name()));
            }
            // A binder's symbol stands for the value too, and stays.
            spans.retain(|span| is_word(&file.source.text()[span.range()]));
            renaming.places.extend((!spans.is_empty()).then(|| (identity_of(file), spans)));
        }
    }
    for group in &found.groups {
        let root = group.analysis.file(FileId(0)).source.path().unwrap_or(Path::new(""));
        let read = |path: &Path| Some(renaming.applied(path, view.editor.source(path)?));
        // Errors are counted, so the view's own must all be found again.
        let is_whole =
            Rc::ptr_eq(&group.analysis, &view.analysis) && errors(&view.analysis).next().is_some();
        let names = (!is_whole).then_some(&words[..]);
        renaming.compare(group, &*analyses.analyse(root, read, names).1?)?;
    }
    let edits = |(path, spans): (&PathBuf, &Vec<Span>)| {
        let document = view.editor.file(path)?;
        let edit = |span: &Span| TextEdit::new(range(&document, *span), name.into());
        Some((uri(&document)?, spans.iter().map(edit).collect()))
    };
    let changes: Option<Vec<_>> = renaming.places.iter().map(edits).collect();
    changes.map(workspace_edit).ok_or("a file has gone meanwhile".into())
}

struct Renaming<'a> {
    name: &'a str,
    /// The old name and the new.
    words: &'a [String],
    /// By the identity of each file, the places that get the new name, in order.
    places: BTreeMap<PathBuf, Vec<Span>>,
}

fn errors(analysis: &Analysis) -> impl Iterator<Item = &Diagnostic> {
    analysis.diagnostics().iter().map(|(_, diagnostic)| diagnostic).filter(|it| it.is_error)
}

impl Renaming<'_> {
    fn applied(&self, path: &Path, source: Source) -> Source {
        let Some(spans) = self.places.get(&identity(path)) else { return source };
        let (mut text, mut done) = (String::new(), 0);
        for span in spans {
            text.extend([&source.text()[done..span.start as usize], self.name]);
            done = span.end as usize;
        }
        source.with_text(&(text + &source.text()[done..]))
    }

    /// The mentions in a file whose meaning the new name could change.
    fn affected<'a>(&self, analysis: &'a Analysis, file: FileId) -> Vec<&'a (Span, Symbol)> {
        let text = analysis.file(file).source.text();
        let has_word =
            |span: &Span| text.get(span.range()).is_some_and(|it| may_have(it, self.words));
        analysis.mentions(file).iter().filter(|(span, _)| has_word(span)).collect()
    }

    /// Makes sure that the files of a group mean in the analysis `after` what they did before.
    fn compare(
        &self,
        Group { analysis: before, files }: &Group,
        after: &Analysis,
    ) -> Result<(), String> {
        let name = self.name;
        if errors(after).count() > errors(before).count() {
            let is_new =
                |error: &&Diagnostic| errors(before).all(|old| old.message != error.message);
            let new = errors(after).find(is_new).or(errors(after).next());
            return Err(format!("with the name `{name}`: {}", new.map_or("", |it| &it.message)));
        }
        let places: Vec<&[Span]> = (before.files())
            .map(|(_, file)| self.places.get(&identity_of(file)).map_or(&[][..], Vec::as_slice))
            .collect();
        // Where a declaration stands once the names before it have changed their length.
        let moved = |file: FileId, offset: u32| {
            let earlier = places[file.0].iter().take_while(|span| span.start < offset);
            earlier.fold(offset as usize, |at, span| at + name.len() - span.range().len())
        };
        let is_same = |((_, old), (_, new)): (&(Span, Symbol), &(Span, Symbol))| {
            let (old, new) = (before.about(*old), after.about(*new));
            (old.kind, old.file) == (new.kind, new.file)
                && moved(old.file, old.span.start) == new.span.start as usize
        };
        let is_kept = |file: &&FileId| {
            let (old, new) = (self.affected(before, **file), self.affected(after, **file));
            old.len() == new.len() && old.into_iter().zip(new).all(is_same)
        };
        let has_same_files = before.files().count() == after.files().count();
        match files.iter().find(|file| !(has_same_files && is_kept(file))) {
            None => Ok(()),
            Some(file) => Err(format!(
                "the name `{name}` would change what a name in `{}` means",
                before.file(*file).source.name()
            )),
        }
    }
}
