//! Lists the tests and generators, and answers what the tools that run them ask.

use skelgen_text::Diagnostic;

use super::Report;
use super::scopes::{Kind, Meaning};
use crate::semantics::{ExprKind, FileId, Semantics, TypeId, ValueId};
use crate::syntax::ast::{Role, ValueDeclaration};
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
    /// By `ValueId`, whether any of `roots` mentions a value, directly or through others.
    pub fn reached_from(&self, roots: impl IntoIterator<Item = ValueId>) -> Vec<bool> {
        let (mut is_reached, mut pending) = (vec![false; self.values.len()], Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            let is_new = !std::mem::replace(&mut is_reached[id.0], true);
            if let Some(body) = self[id].body.as_ref().filter(|_| is_new) {
                body.expr.walk(&mut |expr| {
                    if let ExprKind::Global(other, _) = expr.kind {
                        pending.push(other);
                    }
                });
            }
        }
        is_reached
    }

    /// Whether a value uses the standard module `programs`.
    pub fn runs_programs(&self, id: ValueId) -> bool {
        let is_theirs = |file: FileId| self[file].is_standard && self[file].module == "programs";
        self.values
            .iter()
            .zip(self.reached_from([id]))
            .any(|(value, is_reached)| is_reached && is_theirs(value.file))
    }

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
        match self.scopes.find_plain(FileId(0), kind, name, None) {
            Ok(found) if found == meaning => name.into(),
            _ => format!("{}::{name}", self[file].module),
        }
    }
}
