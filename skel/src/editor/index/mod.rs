//! Walks the syntax tree of a file, and notes what each name in it means.
//!
//! Scopes settle most names. Constructors and fields may depend on types, so for those the checker's
//! choice counts, where it has made one.

mod bodies;
mod declarations;
mod guesses;

use std::rc::Rc;

use skelgen_text::Span;

use super::facts::{Entity, Kind, MissingArms, Symbol};
use crate::check::observed::Observed;
use crate::modules::Module;
use crate::semantics::scopes::{Kind as Namespace, Meaning};
use crate::semantics::{FileId, Semantics, TypeId, ValueId};
use crate::syntax::ast::{self, Ident, Path, TypeKind};
use crate::syntax::recovery::Damage;
use crate::types::Type;

#[derive(Default)]
pub struct Index {
    pub mentions: Vec<(Span, Symbol)>,
    /// In the order of the text.
    pub variables: Vec<Variable>,
    pub missing_arms: Vec<MissingArms>,
    /// Each label, with the skeleton or arm that it makes a rule.
    pub rules: Vec<(String, Span)>,
}

pub struct Variable {
    pub span: Span,
    /// Where it can be used.
    pub scope: Span,
    pub ty: Option<Type>,
    /// The names of the type parameters that `ty` may mention.
    pub parameters: Rc<[String]>,
}

impl Index {
    pub fn new(
        modules: &[Module],
        semantics: &Semantics,
        observed: &Observed,
        file: FileId,
        damage: &[Damage],
    ) -> Self {
        let mut walker = Walker {
            modules,
            semantics,
            observed,
            file,
            type_parameters: &[],
            parameter_names: Rc::new([]),
            visible: Vec::new(),
            index: Self::default(),
        };
        walker.declarations(&modules[file.0]);
        walker.index.variables.sort_by_key(|variable| variable.span);
        walker.guess(damage);
        let mut index = walker.index;
        index.mentions.sort_by_key(|(span, _)| *span);
        index.mentions.dedup_by_key(|(span, _)| *span);
        index.rules.sort_by_key(|(_, span)| span.start);
        index
    }
}

pub fn entity(namespace: Namespace, Meaning { id, member }: Meaning) -> Entity {
    match namespace {
        Namespace::Type => Entity::Type(TypeId(id)),
        Namespace::Value | Namespace::Binder => Entity::Value(ValueId(id)),
        Namespace::Constructor | Namespace::Field => Entity::Member(TypeId(id), member),
    }
}

/// The module that `name` qualifies in `file`.
pub fn module_named(semantics: &Semantics, file: FileId, name: &str) -> Option<FileId> {
    let qualifiers = &semantics.scopes.0[file.0].qualifiers;
    qualifiers.iter().rfind(|(qualifier, _)| qualifier == name).map(|(_, module)| *module)
}

/// A variable that a pattern binds: its name, its place, and its type if the walk knows it.
type Bound<'a> = (&'a str, Span, Option<Type>);

struct Walker<'a> {
    modules: &'a [Module],
    semantics: &'a Semantics,
    observed: &'a Observed,
    file: FileId,
    /// Those of the declaration that is being walked.
    type_parameters: &'a [Ident],
    parameter_names: Rc<[String]>,
    /// The variables in scope, innermost last. One that is not written has no place.
    visible: Vec<(&'a str, Span)>,
    index: Index,
}

fn plain(name: &Ident) -> Path {
    Path { module: None, name: name.clone() }
}

impl<'a> Walker<'a> {
    fn mention(&mut self, span: Span, entity: Entity) {
        self.index.mentions.push((span, Symbol(entity)));
    }

    /// Mentions at `span` what this file declares at `declared`.
    fn mention_written(&mut self, span: Span, kind: Kind, declared: Span) {
        self.mention(span, Entity::Written(kind, self.file, declared));
    }

    /// Mentions a name that the file declares.
    fn declared(&mut self, namespace: Namespace, name: &Ident) {
        if let Some(meaning) = self.semantics.scopes.own(self.file, namespace, &name.text) {
            self.mention(name.span, entity(namespace, meaning));
        }
    }

    /// Mentions a name that the scopes resolve, and says whether they do.
    fn global(&mut self, namespace: Namespace, path: &Path) -> bool {
        let meaning = self.semantics.scopes.find(self.file, namespace, path, None).ok();
        self.path(namespace, path, meaning);
        meaning.is_some()
    }

    /// Mentions a name with the module or the type in front of it.
    fn path(&mut self, namespace: Namespace, path: &Path, meaning: Option<Meaning>) {
        if let Some(meaning) = meaning {
            self.mention(path.name.span, entity(namespace, meaning));
        }
        let Some(qualifier) = &path.module else { return };
        let scopes = &self.semantics.scopes;
        let module = module_named(self.semantics, self.file, &qualifier.text);
        let is_in_module =
            module.is_some_and(|module| scopes.own(module, namespace, &path.name.text).is_some());
        let owner = self.semantics.scopes.type_with_derived(self.file, &qualifier.text);
        let owner = owner.filter(|_| !is_in_module).map(Entity::Type);
        if let Some(entity) = owner.or(module.map(Entity::Module)) {
            self.mention(qualifier.span, entity);
        }
    }

    /// Mentions a constructor or a field, of the type `owner` if that is known. Gives the type of what
    /// it holds.
    fn member(&mut self, namespace: Namespace, path: &Path, owner: Option<&Type>) -> Option<Type> {
        let (semantics, name) = (self.semantics, &path.name.text);
        let in_owner = owner.and_then(|owner| {
            let Type::Named(id, _) = owner else { return None };
            let member = semantics[*id].members().iter().position(|it| it.name == *name)?;
            Some(Meaning { id: id.0, member })
        });
        let meaning = (self.observed.members.get(&(self.file, path.name.span)).copied())
            .or(in_owner)
            .or_else(|| semantics.scopes.find(self.file, namespace, path, None).ok())
            .or_else(|| {
                let required = semantics.scopes.find_required(self.file, namespace, name);
                required.filter(|_| path.module.is_none()).map(|(_, meaning)| meaning)
            });
        self.path(namespace, path, meaning);
        Some(semantics.member_type(owner?, in_owner?.member))
    }

    fn ty(&mut self, written: &ast::Type) {
        match &written.kind {
            TypeKind::Named(path, arguments) => {
                let is_named = |it: &&Ident| path.module.is_none() && it.text == path.name.text;
                match self.type_parameters.iter().find(is_named) {
                    Some(it) => self.mention_written(path.name.span, Kind::TypeParameter, it.span),
                    None => drop(self.global(Namespace::Type, path)),
                }
                arguments.iter().for_each(|argument| self.ty(argument));
            }
            TypeKind::Tuple(parts) => parts.iter().for_each(|part| self.ty(part)),
            TypeKind::Arrow(from, to) => [from, to].into_iter().for_each(|part| self.ty(part)),
        }
    }

    /// Mentions a variable that is in scope, and says whether there is one of that name.
    fn local(&mut self, name: &Ident) -> bool {
        let found = self.visible.iter().rfind(|(other, _)| *other == name.text).copied();
        if let Some((_, bound)) = found.filter(|(_, bound)| *bound != Span::NOWHERE) {
            self.mention_written(name.span, Kind::Variable, bound);
        }
        found.is_some()
    }

    /// Runs `walk` with the variables of a pattern, which can be used in `scope`.
    fn within(&mut self, bound: Vec<Bound<'a>>, scope: Span, walk: impl FnOnce(&mut Self)) {
        let outer = self.visible.len();
        for (name, span, ty) in bound {
            let ty = self.observed.variables.get(&(self.file, span)).cloned().or(ty);
            let parameters = Rc::clone(&self.parameter_names);
            self.index.variables.push(Variable { span, scope, ty, parameters });
            self.visible.push((name, span));
        }
        walk(self);
        self.visible.truncate(outer);
    }
}
