//! The fields of a `language` declaration, and which of them go together.

use skelgen_text::{Diagnostic, Span};

use crate::language::Shape;
use crate::semantics::Literal;
use crate::syntax::ast::{Expr, ExprKind, Ident};

/// A field's name and its value.
pub type Field = (Ident, Expr);

/// The fields that do not depend on how programs run.
pub const GENERAL: &[&str] = &["extension", "options", "elaborate", "check", "paper"];

/// Each shape with its fields. The first of those selects the shape.
const SHAPES: [(Shape, &[&str]); 3] = [
    (Shape::BigStep, &["run"]),
    (
        Shape::Reduction,
        &["reduce", "start", "phases", "final", "error", "show", "output", "invariant"],
    ),
    (Shape::Processes, &["step", "start", "phases", "describe", "deadlock", "show", "invariant"]),
];

/// Fields that are known to fit their shape, each given once.
pub struct Fields<'a> {
    pub shape: Shape,
    /// The field that selects the shape.
    pub main: &'a Field,
    all: &'a [Field],
}

fn listed(names: &[&str]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

impl<'a> Fields<'a> {
    /// Reads the fields of what is called at `owner`. Besides those of one shape, it may have `others`.
    pub fn read(owner: Span, all: &'a [Field], others: &[&str]) -> Result<Self, Diagnostic> {
        let known = || SHAPES.iter().flat_map(|(_, names)| *names).chain(others).copied();
        for (index, (name, _)) in all.iter().enumerate() {
            let error = |problem: &str| {
                Diagnostic::error(name.span, format!("the field `{}` {problem}", name.text))
            };
            if !known().any(|known| known == name.text) {
                let mut names: Vec<&str> = known().collect();
                names.sort_unstable();
                names.dedup();
                let error = error("is unknown").help(format!("the fields are {}", listed(&names)));
                return Err(error.suggest(&name.text, names));
            }
            if all[..index].iter().any(|(earlier, _)| earlier.text == name.text) {
                return Err(error("is given twice"));
            }
        }
        let selected = all.iter().find_map(|field| {
            Some((field, SHAPES.iter().find(|(_, names)| names[0] == field.0.text)?))
        });
        let Some((main, &(shape, names))) = selected else {
            return Err(Diagnostic::error(owner, "this does not say how a program runs").help(
                "add `run = ...` for big steps, `reduce = ...` for a reduction relation, \
                 or `start = ..., step = ...` for processes",
            ));
        };
        let fits = |name: &str| names.contains(&name) || others.contains(&name);
        if let Some((stray, _)) = all.iter().find(|(name, _)| !fits(&name.text)) {
            let message = format!("`{}` does not go with `{}`", stray.text, names[0]);
            let help = format!(
                "a language has one of `run`, `reduce` and `step`; this one can have {}",
                listed(names)
            );
            return Err(Diagnostic::error(stray.span, message).help(help));
        }
        let fields = Self { shape, main, all };
        if shape == Shape::Processes && fields.get("start").is_none() {
            return Err(Diagnostic::error(main.0.span, "processes need a `start` too").help(
                "it takes a program, and gives the first store and effects that spawn processes",
            ));
        }
        Ok(fields)
    }

    pub fn get(&self, name: &str) -> Option<&'a Field> {
        self.all.iter().find(|(written, _)| written.text == name)
    }

    /// The words in a field that is a string or a list of strings.
    pub fn words(&self, name: &str) -> Result<Vec<String>, Diagnostic> {
        let word = |item: &Expr| {
            let is_plain = |part: char| part.is_alphanumeric() || matches!(part, '-' | '_');
            match &item.kind {
                ExprKind::Literal(Literal::Text(text)) => {
                    let word = text.strip_prefix('.').unwrap_or(text);
                    (!word.is_empty() && word.chars().all(is_plain)).then(|| word.to_lowercase())
                }
                _ => None,
            }
            .ok_or_else(|| {
                Diagnostic::error(
                    item.span,
                    format!("`{name}` takes a word in quotes, or a list of them"),
                )
            })
        };
        match self.get(name) {
            None => Ok(Vec::new()),
            Some((_, Expr { kind: ExprKind::List(items), .. })) => items.iter().map(word).collect(),
            Some((_, only)) => Ok(vec![word(only)?]),
        }
    }
}
