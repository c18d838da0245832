//! Lists the tests and generators, and spells names for the terms that a test reports.

use skelgen_text::{Diagnostic, Span};

use super::Report;
use super::scopes::{Kind, Meaning};
use crate::semantics::{FileId, Semantics, TypeId, ValueId};
use crate::syntax::ast::{Ident, Path, Role, ValueDeclaration};
use crate::types::Type;

/// Notes the role of the value that is declared next, and gives the type of its result.
pub fn declare(
    semantics: &mut Semantics,
    file: FileId,
    declaration: &ValueDeclaration,
    written: Type,
    report: &mut Report,
) -> Type {
    let (id, span) = (ValueId(semantics.values.len()), declaration.result.span);
    match declaration.role {
        None => written,
        Some(Role::Generator) => {
            if matches!(written, Type::Parameter(_)) {
                let message = "a generator must say which type it makes";
                report.push(file, Diagnostic::error(span, message));
            }
            semantics.generators.push(id);
            written
        }
        Some(Role::Test { has_type }) => {
            let truth = semantics.standard_type("bool", "bool").expect("notation loads it");
            let truth = Type::Named(truth, [].into());
            if has_type && written != truth {
                let error = Diagnostic::error(span, "a test gives the standard `bool`");
                report.push(file, error.help("leave the type out, and compare with `==`"));
            }
            semantics.tests.push(id);
            truth
        }
    }
}

impl Semantics {
    /// How the root file writes a constructor: with its module only if it must.
    pub fn constructor_path(&self, id: TypeId, member: usize) -> String {
        let name = &self[id].members()[member].name;
        self.path(Kind::Constructor, self[id].file, name, Meaning { id: id.0, member })
    }

    /// How the root file writes a value: with its module only if it must.
    pub fn value_path(&self, id: ValueId) -> String {
        self.path(Kind::Value, self[id].file, &self[id].name, Meaning { id: id.0, member: 0 })
    }

    fn path(&self, kind: Kind, file: FileId, name: &str, meaning: Meaning) -> String {
        let bare = Path { module: None, name: Ident { text: name.into(), span: Span::NOWHERE } };
        match self.scopes.find(FileId(0), kind, &bare, None) {
            Ok(found) if found == meaning => name.into(),
            _ => format!("{}::{name}", self[file].module),
        }
    }
}
