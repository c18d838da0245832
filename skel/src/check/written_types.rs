//! Resolves types as they are written.

use skelgen_text::{Diagnostic, Span, plural};

use super::Report;
use super::scopes::Kind;
use crate::semantics::{FileId, Semantics, Shape, TypeId};
use crate::syntax::ast::{self, TypeKind};
use crate::types::{MAX_TYPE_SIZE, Type};

/// Stands for a type that had an error. It unifies with everything, so one mistake is one error.
pub const UNKNOWN: Type = Type::Hole(usize::MAX);

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("this type has more than {MAX_TYPE_SIZE} parts, which is the limit"),
    )
}

/// The declaration in which a type is written.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub semantics: &'a Semantics,
    pub file: FileId,
    pub parameters: &'a [String],
}

impl Place<'_> {
    fn parameter(&self, path: &ast::Path) -> Option<usize> {
        let named = |name: &String| path.module.is_none() && *name == path.name.text && name != "_";
        self.parameters.iter().position(named)
    }

    /// The declared type that `path` names, unless it names a type parameter or nothing.
    pub fn declared(&self, path: &ast::Path) -> Option<TypeId> {
        let meaning = self.semantics.scopes.find(self.file, Kind::Type, path, None).ok()?;
        self.parameter(path).is_none().then_some(TypeId(meaning.id))
    }

    pub fn is_standard_alias(&self, id: TypeId) -> bool {
        let definition = &self.semantics[id];
        matches!(definition.shape, Shape::Alias(_)) && self.semantics[definition.file].is_standard
    }

    /// The declared types that `written` names.
    pub fn mentions(&self, written: &ast::Type, found: &mut Vec<TypeId>) {
        match &written.kind {
            TypeKind::Named(path, parts) => {
                found.extend(self.declared(path));
                parts.iter().for_each(|part| self.mentions(part, found));
            }
            TypeKind::Tuple(parts) => parts.iter().for_each(|part| self.mentions(part, found)),
            TypeKind::Arrow(from, to) => {
                [from, to].iter().for_each(|part| self.mentions(part, found))
            }
        }
    }

    pub fn resolve(&self, written: &ast::Type, report: &mut Report) -> Type {
        let mut all = |parts: &[ast::Type]| -> Vec<Type> {
            parts.iter().map(|part| self.resolve(part, report)).collect()
        };
        let resolved = match &written.kind {
            TypeKind::Tuple(parts) => Ok(Type::Tuple(all(parts).into())),
            TypeKind::Arrow(from, to) => {
                Ok(Type::arrow(self.resolve(from, report), self.resolve(to, report)))
            }
            TypeKind::Named(path, arguments) => {
                let arguments = all(arguments);
                if report.is_full() {
                    Ok(UNKNOWN)
                } else {
                    self.named(path, arguments, written.span)
                }
            }
        };
        let bounded = resolved.and_then(|ty| {
            if ty.is_larger_than(MAX_TYPE_SIZE) { Err(too_large(written.span)) } else { Ok(ty) }
        });
        bounded.unwrap_or_else(|error| {
            report.push(self.file, error);
            UNKNOWN
        })
    }

    fn named(
        &self,
        path: &ast::Path,
        arguments: Vec<Type>,
        span: Span,
    ) -> Result<Type, Diagnostic> {
        let takes = |wanted: usize| {
            if wanted == arguments.len() {
                return Ok(());
            }
            Err(wrong_argument_count(span, &path.name.text, wanted, arguments.len()))
        };
        if let Some(index) = self.parameter(path) {
            return takes(0).map(|()| Type::Parameter(index));
        }
        let scopes = &self.semantics.scopes;
        let explain = |why| {
            scopes.explain(
                self.file,
                Kind::Type,
                path,
                why,
                self.parameters.iter().map(String::as_str),
            )
        };
        let id = TypeId(scopes.find(self.file, Kind::Type, path, None).map_err(explain)?.id);
        takes(self.semantics[id].parameters.len())?;
        Ok(match &self.semantics[id].shape {
            Shape::Alias(meant) => meant.substitute(&arguments),
            _ => Type::Named(id, arguments.into()),
        })
    }
}

pub fn wrong_argument_count(span: Span, name: &str, wanted: usize, given: usize) -> Diagnostic {
    let verb = if given == 1 { "is" } else { "are" };
    Diagnostic::error(
        span,
        format!("`{name}` takes {}, but {given} {verb} given", plural(wanted, "type argument")),
    )
}
