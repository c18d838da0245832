//! Checks `token` declarations, and supplies the built-in tokens.

use skelgen_text::declared::{Comment, Grammar, Token, TokenKind};
use skelgen_text::{Diagnostic, Span};

use crate::syntax::ast::{TokenDeclaration, TokenForm};

/// Each built-in token with what errors call it and its shape. `quoted` has none.
const BUILT_IN: [(&str, &str, &str); 6] = [
    ("identifier", "a name", "[A-Za-z_][A-Za-z0-9_']*"),
    ("number", "a number", "[0-9]+"),
    ("lower", "a name", "[a-z_][A-Za-z0-9_']*"),
    ("upper", "a capitalised name", "[A-Z][A-Za-z0-9_']*"),
    ("integer", "a number", "-?[0-9]+"),
    ("quoted", "a string", ""),
];

/// The token that a `string` is read as, unless another is named.
pub const IDENTIFIER: usize = 0;
/// The token that an `int` is read as, unless another is named.
pub const NUMBER: usize = 1;

/// The nameless token that prints a value which has no syntax.
pub const SHOWN: usize = BUILT_IN.len();

fn kind(name: &str, shapes: Vec<String>) -> TokenKind {
    if matches!(name, "number" | "integer") {
        TokenKind::Number(shapes)
    } else {
        TokenKind::Name(shapes)
    }
}

pub fn built_in() -> Vec<Token> {
    let token = |(name, description, shape): (&str, &str, &str)| Token {
        name: name.into(),
        description: description.into(),
        kind: if shape.is_empty() { TokenKind::Quoted } else { kind(name, vec![shape.into()]) },
    };
    let shown =
        Token { name: String::new(), description: "a value".into(), kind: TokenKind::Shown };
    BUILT_IN.map(token).into_iter().chain([shown]).collect()
}

/// What errors call a sort or a token that has no description: "an arrow type" for `arrow_type`.
pub fn described(name: &str) -> String {
    if name.chars().count() <= 2 {
        return format!("a phrase of sort `{name}`");
    }
    let article = if name.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" };
    format!("{article} {}", name.replace('_', " "))
}

fn word(text: &str, span: Span) -> Result<String, Diagnostic> {
    if text.is_empty() || text.contains(char::is_whitespace) {
        return Err(Diagnostic::error(span, "this must be some characters without a space"));
    }
    Ok(text.into())
}

fn comment(form: &TokenForm) -> Result<Comment, Diagnostic> {
    let is_nested = |name: &str| name == "nested" && form.closer.is_some();
    if let Some(wrong) = form.attributes.iter().find(|one| !is_nested(&one.name.text)) {
        let message = "the only mark of a comment is `{nested}`, on one that has a closer";
        return Err(Diagnostic::error(wrong.name.span, message));
    }
    Ok(Comment {
        opener: word(&form.text, form.span)?,
        closer: form.closer.as_deref().map(|closer| word(closer, form.span)).transpose()?,
        nests: !form.attributes.is_empty(),
    })
}

/// Adds a declaration to the grammar, and gives the index of its token if it declares one.
pub fn declare(
    grammar: &mut Grammar,
    declaration: &TokenDeclaration,
) -> Result<Option<usize>, Diagnostic> {
    let TokenDeclaration { name, description, forms } = declaration;
    let name = name.text.as_str();
    if name == "comment" {
        for form in forms {
            let comment = comment(form)?;
            if grammar
                .comments
                .iter()
                .any(|other| other.opener == comment.opener && *other != comment)
            {
                return Err(Diagnostic::error(
                    form.span,
                    "another kind of comment starts like this one",
                ));
            }
            grammar.comments.push(comment);
        }
        return Ok(None);
    }
    if let Some(form) =
        forms.iter().find(|form| form.closer.is_some() || !form.attributes.is_empty())
    {
        return Err(Diagnostic::error(form.span, "only a `comment` has a closer or a mark"));
    }
    if name == "reserved" {
        for form in forms {
            grammar.reserved.push(word(&form.text, form.span)?);
        }
        return Ok(None);
    }
    let kind = kind(name, forms.iter().map(|form| form.text.clone()).collect());
    let known = grammar.tokens.iter().position(|token| token.name == name);
    let index = known.unwrap_or(grammar.tokens.len());
    if known.is_none() {
        grammar.tokens.push(Token {
            name: name.into(),
            description: described(name),
            kind: TokenKind::Quoted,
        });
    }
    let token = &mut grammar.tokens[index];
    token.kind = kind;
    if let Some(description) = description {
        token.description.clone_from(description);
    }
    Ok(Some(index))
}
