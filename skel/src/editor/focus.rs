//! Narrows an analysis to the skeletons that have certain names in them.

use crate::syntax::ast::{Expr, ExprKind, File, ValueDeclaration};
use crate::syntax::is_name_part;

/// Whether one of `names` may stand in a text. A name beyond ASCII has several spellings.
pub fn may_have(text: &str, names: &[String]) -> bool {
    names.iter().map(String::as_str).any(|name| {
        let is_whole = |(at, _): (usize, &str)| {
            !text[..at].ends_with(is_name_part)
                && !text[at + name.len()..].starts_with(is_name_part)
        };
        text.match_indices(name).any(is_whole) || !(name.is_ascii() || text.is_ascii())
    })
}

/// A copy of a file whose text is `text`. If there are `names`, each skeleton that has none of them
/// gets `branch end` for its body.
pub fn copy(file: &File, text: &str, names: Option<&[String]>) -> File {
    let Some(names) = names else { return file.clone() };
    let narrowed = |value: &ValueDeclaration| {
        // The span of a mended declaration may reach past the text.
        let is_idle =
            |body: &&Expr| text.get(body.span.range()).is_some_and(|it| !may_have(it, names));
        let idle = value.body.as_ref().filter(|_| !value.parameters.is_empty()).filter(is_idle);
        let Some(&Expr { span, .. }) = idle else { return value.clone() };
        ValueDeclaration {
            doc: value.doc.clone(),
            name: value.name.clone(),
            type_parameters: value.type_parameters.clone(),
            parameters: value.parameters.clone(),
            result: value.result.clone(),
            body: Some(Expr { kind: ExprKind::Branch(Vec::new()), span }),
            ..*value
        }
    };
    File {
        imports: file.imports.clone(),
        types: file.types.clone(),
        values: file.values.iter().map(narrowed).collect(),
        binders: file.binders.clone(),
        languages: file.languages.clone(),
        sorts: file.sorts.clone(),
        tokens: file.tokens.clone(),
        bindings: file.bindings.clone(),
        contexts: file.contexts.clone(),
    }
}

#[cfg(test)]
mod tests {
    use skelgen_text::Source;

    use super::*;
    use crate::syntax::parse_file;

    #[test]
    fn a_body_is_kept_wherever_in_it_the_name_stands() {
        let bodies = [
            ("let y = 1 in let z = 2 in x", true),
            ("x; 1; 2", true),
            ("if a then b else let c = 1 in (* so *) x", true),
            ("(\\y -> match y with | A -> $\"{x}\" end)", true),
            ("f `a $x`", true),
            ("ax + x' + x1", false),
        ];
        for (body, is_kept) in bodies {
            let text = format!("val f (x: t): t = {body}\nval x: t = 1");
            let file = parse_file(&Source::new("", &text), &|_| false).unwrap();
            let narrowed = copy(&file, &text, Some(&["x".into()]));
            assert_eq!(format!("{narrowed:?}") == format!("{file:?}"), is_kept, "{body}");
        }
    }
}
