//! The errors and warnings of a document and of what it imports.

use rustc_hash::FxHashSet;
use skelgen_skel::editor::Analysis;
use skelgen_skel::semantics::FileId;
use skelgen_text::{Diagnostic, Diagnostics, Span};

use crate::view::View;

/// The document's own come first, and include one at each import that leads to an error.
pub fn of(View { analysis, document, file: own, .. }: &View<'_>) -> Diagnostics {
    let (mut here, mut elsewhere) = (Vec::new(), Vec::new());
    for (file, diagnostic) in analysis.diagnostics() {
        match analysis.file(*file) {
            _ if file == own => here.push(diagnostic.clone()),
            // Only what is derived from the user's declarations can have an error there.
            standard if standard.is_standard => {
                let message = format!("{}: {}", standard.relative_path, diagnostic.message);
                here.extend(diagnostic.is_error.then(|| Diagnostic::error(Span::NOWHERE, message)));
            }
            imported => elsewhere.push((&imported.source, diagnostic.clone())),
        }
    }
    let mut seen = FxHashSet::default();
    // A file that is imported directly is blamed there, and not through another.
    seen.extend(analysis.imports(*own).map(|(_, imported)| imported));
    for (span, imported) in analysis.imports(*own) {
        let Some((file, error)) = first_error(analysis, imported, &mut seen) else { continue };
        let file = analysis.file(*file);
        let line = file.source.line(error.span.start as usize);
        let message = format!("{}:{line} has an error: {}", file.relative_path, error.message);
        here.push(Diagnostic::error(span, message));
    }
    let mut all = Diagnostics::about(document.source(), here);
    elsewhere.into_iter().for_each(|(source, diagnostic)| all.push(source, diagnostic));
    all
}

/// The first error in a file, or in those of its imports that are not yet `seen`.
fn first_error<'a>(
    analysis: &'a Analysis,
    file: FileId,
    seen: &mut FxHashSet<FileId>,
) -> Option<&'a (FileId, Diagnostic)> {
    let own = analysis.diagnostics().iter().find(|(about, it)| *about == file && it.is_error);
    own.or_else(|| {
        let mut imports = analysis.imports(file);
        imports.find_map(|(_, it)| seen.insert(it).then(|| first_error(analysis, it, seen))?)
    })
}
