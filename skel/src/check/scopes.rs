//! Fills in the scopes, resolves written paths in them, and explains a name that is not found.

use std::collections::hash_map::Entry;

use skelgen_text::Diagnostic;

use super::habits;
use crate::modules::Module;
use crate::semantics::scopes::Scope;
pub use crate::semantics::scopes::{Kind, Meaning, Scopes, Unresolved};
use crate::semantics::{FileId, TypeId};
use crate::syntax::ast::{Ident, Path};

impl Scopes {
    /// Scopes with the modules' imports, and as yet no declarations.
    pub fn new(modules: &[Module]) -> Self {
        let scope = |module: &Module| {
            let mut scope = Scope {
                standard: module.file.is_standard.then(|| module.file.module.clone()),
                own: Default::default(),
                qualifiers: Vec::new(),
                opened: Default::default(),
            };
            for (import, &file) in module.syntax.imports.iter().zip(&module.imports) {
                let imported = &modules[file.0];
                let is_standard = imported.file.is_standard;
                if is_standard && imported.file.module == "std" {
                    let named = imported
                        .imports
                        .iter()
                        .map(|part| (modules[part.0].file.module.clone(), *part));
                    scope.qualifiers.splice(0..0, named);
                    scope.opened[2].extend(imported.imports.iter().filter(|_| import.opens));
                } else {
                    scope.qualifiers.push((import.qualifier().into(), file));
                    scope.opened[usize::from(is_standard)].extend(import.opens.then_some(file));
                }
            }
            for tier in &mut scope.opened {
                tier.sort();
                tier.dedup();
            }
            scope
        };
        Self(modules.iter().map(scope).collect())
    }

    /// Adds the scope of one more file, which sees the types and constructors of `opened`.
    pub fn add(&mut self, qualifiers: Vec<(String, FileId)>, opened: Vec<FileId>) {
        let opened = [Vec::new(), Vec::new(), opened];
        self.0.push(Scope { standard: None, own: Default::default(), qualifiers, opened });
    }

    pub fn declare(
        &mut self,
        file: FileId,
        kind: Kind,
        name: &Ident,
        meaning: Meaning,
    ) -> Result<(), Diagnostic> {
        match self.0[file.0].own[kind as usize].entry(name.text.clone()) {
            Entry::Vacant(entry) => {
                entry.insert((meaning, name.span));
                Ok(())
            }
            Entry::Occupied(first) => {
                let message = format!("the {} `{}` is declared twice", kind.noun(), name.text);
                Err(Diagnostic::error(name.span, message)
                    .note(first.get().1, "first declared here"))
            }
        }
    }

    /// Resolves a name. Among several from opened files, one of the type `hint` is taken.
    pub fn find(
        &self,
        file: FileId,
        kind: Kind,
        path: &Path,
        hint: Option<TypeId>,
    ) -> Result<Meaning, Unresolved> {
        let name = &path.name.text;
        if let Some(module) = &path.module {
            let qualified = self.qualified(file, &module.text);
            let in_module = qualified.and_then(|qualified| self.own(qualified, kind, name));
            let of_type = || {
                let owner = self.file_of_type(file, &module.text)?;
                self.own(owner, kind, &format!("{}::{name}", module.text))
            };
            return in_module
                .or_else(of_type)
                .ok_or(qualified.map_or(Unresolved::Module, |_| Unresolved::Name));
        }
        self.find_plain(file, kind, name, hint)
    }

    /// The user's file that declares the type `name`, as seen from `file`. What is derived for a type
    /// `t` is declared in that file, under names such as `t::subst`.
    fn file_of_type(&self, file: FileId, name: &str) -> Option<FileId> {
        let scope = &self.0[file.0];
        let required = scope.qualifiers.iter().rev().map(|(_, required)| required);
        let mut near = [&file].into_iter().chain(&scope.opened[0]).chain(required).copied();
        near.find(|near| self.0[near.0].standard.is_none() && self.own_type(*near, name).is_some())
    }

    /// The type that `name` stands for in front of `::`, as in `expr::subst`.
    pub fn type_with_derived(&self, file: FileId, name: &str) -> Option<TypeId> {
        self.own_type(self.file_of_type(file, name)?, name)
    }

    /// The first required module that declares a name. Patterns and fields need no qualifier.
    pub fn find_required(&self, file: FileId, kind: Kind, name: &str) -> Option<(&str, Meaning)> {
        let mut modules = self.0[file.0].qualifiers.iter().rev();
        modules.find_map(|(module, required)| {
            Some((module.as_str(), self.own(*required, kind, name)?))
        })
    }

    fn qualified(&self, file: FileId, module: &str) -> Option<FileId> {
        self.0[file.0].qualifiers.iter().rfind(|(name, _)| name == module).map(|(_, file)| *file)
    }

    /// The error for a name that `find` did not resolve. `locals` may be suggested too.
    pub fn explain<'a>(
        &'a self,
        file: FileId,
        kind: Kind,
        path: &Path,
        why: Unresolved,
        locals: impl Iterator<Item = &'a str>,
    ) -> Diagnostic {
        let Ident { text: name, span } = &path.name;
        let scope = &self.0[file.0];
        let names = |file: &FileId| self.0[file.0].own[kind as usize].keys().map(String::as_str);
        if let Some(module) = &path.module
            && let Some(owner) = self.file_of_type(file, &module.text)
        {
            let prefix = format!("{}::", module.text);
            let mut derived: Vec<&str> =
                names(&owner).filter_map(|name| name.strip_prefix(&prefix)).collect();
            derived.sort_unstable();
            let error =
                Diagnostic::error(*span, format!("the type `{}` has no `{name}`", module.text));
            match why {
                _ if !derived.is_empty() => return error.help(format!("it has `{}`", derived.join("`, `"))),
                Unresolved::Module => return error.help(
                    "a type gets `subst` and the like from a `binding`, if all its parts can be looked into; \
                    a module needs `require`",
                ),
                _ => {}
            }
        }
        match (why, &path.module) {
            (Unresolved::Ambiguous(first, second), _) => {
                let module = |wanted: FileId| {
                    scope
                        .qualifiers
                        .iter()
                        .find(|(_, file)| *file == wanted)
                        .map_or("", |(name, _)| name)
                };
                Diagnostic::error(*span, format!("`{name}` is declared in two opened modules"))
                    .help(format!(
                        "write `{}::{name}` or `{}::{name}`",
                        module(first),
                        module(second)
                    ))
            }
            (Unresolved::Module, Some(module)) => Diagnostic::error(
                module.span,
                format!("the module `{}` is not imported", module.text),
            )
            .help(format!(
                "add `require {}`; `open std` imports every standard module",
                module.text
            ))
            .suggest(&module.text, scope.qualifiers.iter().map(|(name, _)| name.as_str())),
            (_, Some(module)) => {
                let declared = self.qualified(file, &module.text);
                Diagnostic::error(
                    *span,
                    format!("the module `{}` has no {} `{name}`", module.text, kind.noun()),
                )
                .suggest(name, declared.iter().flat_map(names))
            }
            (_, None) => {
                let error = Diagnostic::error(*span, format!("unknown {} `{name}`", kind.noun()));
                if let Some((module, _)) = self.find_required(file, kind, name) {
                    return error.help(format!("did you mean `{module}::{name}`?"));
                }
                const STANDARD: [&str; 8] =
                    ["int", "string", "bool", "list", "option", "map", "queue", "table"];
                let error = if kind == Kind::Type && STANDARD.contains(&name.as_str()) {
                    error.help("`open std` declares it")
                } else {
                    error
                };
                let visible = locals
                    .chain(names(&file))
                    .chain(self.tiers(file, kind).flatten().flat_map(names));
                let error = error.suggest(name, visible);
                match habits::help(kind == Kind::Type, name) {
                    Some(help) if kind != Kind::Field => error.help(help),
                    _ => error,
                }
            }
        }
    }
}
