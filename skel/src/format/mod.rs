//! The formatter: Skel text in, the same semantics in the one style out.
//!
//! It changes white space, adds the optional `|` before a first alternative and drops an optional
//! last `,`. It parses its own output, and gives an error if that differs in anything else.

mod doc;
mod layout;
#[cfg(test)]
mod tests;
mod written;

use std::path::Path;

use skelgen_runtime::stack;
use skelgen_text::{Diagnostic, Source, Span};

use crate::syntax::concrete::Tree;
use crate::syntax::{IsOpened, is_contextual};
use crate::{PASS_STACK, modules};
use written::Written;

/// A line break that one pass adds is the author's to the next, which may then move a neighbour.
/// So passes are repeated until one changes nothing, which is nearly always the second.
const MOST_PASSES: usize = 8;

/// Formats the text of a file, keeping its line ends and its byte-order mark. It reads no file.
///
/// The spans of errors refer to the text of `Source::new(name, text)`.
///
/// ```
/// let formatted = skelgen_skel::format::text("type nat=Z|S  nat").unwrap();
/// assert_eq!(formatted, "type nat = | Z | S nat\n");
/// ```
pub fn text(text: &str) -> Result<String, Vec<Diagnostic>> {
    stack::with_room(PASS_STACK, || formatted(text, &|_| false))
}

/// As [`text`], for the `contents` of the file at `path`.
///
/// If they do not parse alone, this reads the files that they open, since one of those may declare
/// a word such as `if`, which is then a name.
pub fn file(path: &Path, contents: &str) -> Result<String, Vec<Diagnostic>> {
    text(contents).or_else(|errors| {
        stack::with_room(PASS_STACK, || match opened_keywords(path, contents) {
            Some(names) if !names.is_empty() => {
                formatted(contents, &|word| names.iter().any(|name| name == word))
            }
            _ => Err(errors),
        })
    })
}

/// The contextual words that are declared in the files that `contents` opens.
fn opened_keywords(path: &Path, contents: &str) -> Option<Vec<String>> {
    let modules = modules::load(Source::unsaved(path, contents)).ok()?;
    let imports = modules[0].syntax.imports.iter().zip(&modules[0].imports);
    let opened = imports.filter(|(import, _)| import.opens).map(|(_, id)| &modules[id.0]);
    let names = opened.flat_map(|module| &module.syntax.values).map(|value| &value.name.text);
    Some(names.filter(|name| is_contextual(name)).cloned().collect())
}

fn formatted(text: &str, is_opened: IsOpened<'_>) -> Result<String, Vec<Diagnostic>> {
    let source = Source::new("", text);
    let original = Tree::parse(&source, is_opened)?;
    let mut latest = pass(text, &original);
    if latest == text {
        return Ok(latest);
    }
    for number in 2.. {
        let source = Source::new("", &latest);
        let tree = Tree::parse(&source, is_opened).map_err(|_| refusal(original.end.span))?;
        if let Some(place) = original.first_difference(&tree) {
            return Err(refusal(place));
        }
        let next = pass(&latest, &tree);
        if next == latest || number > MOST_PASSES {
            break;
        }
        latest = next;
    }
    Ok(latest)
}

/// Lays out `tree`, which is that of `text`.
fn pass(text: &str, tree: &Tree<'_>) -> String {
    let written = Written::new(text, tree.text);
    written.finish(&layout::file(tree, &written))
}

fn refusal(place: Span) -> Vec<Diagnostic> {
    let message = "formatting would change how this file is read, so it is left as it is";
    let help = "this is a fault of the formatter; spaces around operators may avoid it";
    vec![Diagnostic::error(place, message).help(help)]
}
