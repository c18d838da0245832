//! Describes symbols, and lists those that can be named at a place.

use rustc_hash::FxHashSet;
use skelgen_text::Span;

use super::analysis::Analysis;
use super::facts::{About, Entity, Kind, Symbol};
use super::index::{Variable, entity, module_named};
use crate::semantics::scopes::Kind as Namespace;
use crate::semantics::{FileId, Shape, ValueId};
use crate::types::Type;

/// What follows `::`, or stands alone.
const QUALIFIABLE: [Namespace; 3] = [Namespace::Value, Namespace::Constructor, Namespace::Type];

/// A `token` of one of these names has a meaning that it would lose with another.
const KNOWN_TOKENS: [&str; 8] =
    ["comment", "reserved", "identifier", "number", "lower", "upper", "integer", "quoted"];

impl Analysis {
    /// The declaration of a symbol.
    pub fn about(&self, Symbol(entity): Symbol) -> About<'_> {
        let semantics = &self.semantics;
        let written = |name, kind, file: FileId, span, doc| About {
            name,
            kind,
            file,
            span,
            is_named_by_user: !semantics[file].is_standard,
            doc,
        };
        match entity {
            Entity::Module(file) => About {
                is_named_by_user: false,
                ..written(&*semantics[file].module, Kind::Module, file, Span::default(), None)
            },
            Entity::Type(id) => {
                let ty = &semantics[id];
                written(&ty.name, Kind::Type, ty.file, ty.span, ty.doc.as_deref())
            }
            Entity::Member(id, index) => {
                let (ty, member) = (&semantics[id], &semantics[id].members()[index]);
                let is_field = matches!(ty.shape, Shape::Record(_));
                let kind = if is_field { Kind::Field } else { Kind::Constructor };
                let mut about =
                    written(&member.name, kind, ty.file, member.span, member.doc.as_deref());
                about.is_named_by_user &= !semantics.contexts.contains(&id);
                about
            }
            Entity::Value(id) => {
                let value = &semantics[id];
                let is_function = matches!(value.ty, Type::Arrow(_));
                let kind = if is_function { Kind::Function } else { Kind::Constant };
                let about =
                    written(&value.name, kind, value.file, value.span, value.doc.as_deref());
                match self.derived_as(id) {
                    Some((name, file, span)) => About { name, file, span, ..about },
                    None => about,
                }
            }
            Entity::Written(kind, file, span) => {
                let name = &semantics[file].source.text()[span.range()];
                let mut sorts = self.modules[file.0].syntax.sorts.iter();
                let doc = sorts.find(|it| it.name.span == span).and_then(|it| it.doc.as_deref());
                let mut about = written(name, kind, file, span, doc);
                about.is_named_by_user &= kind != Kind::Phrase || !KNOWN_TOKENS.contains(&name);
                about
            }
        }
    }

    /// If a value is derived for a type: the name that the user calls it by, and the type's place.
    fn derived_as(&self, id: ValueId) -> Option<(&str, FileId, Span)> {
        if self.semantics[id].file.0 < self.modules.len() {
            return None;
        }
        self.files().find_map(|(file, _)| {
            let mut own = self.semantics.scopes.0[file.0].own[Namespace::Value as usize].iter();
            let (name, (_, span)) = own.find(|(_, (meaning, _))| meaning.id == id.0)?;
            Some((name.as_str(), file, *span))
        })
    }

    fn variable(&self, file: FileId, span: Span) -> Option<&Variable> {
        let variables = &self.index(file).variables;
        Some(&variables[variables.binary_search_by_key(&span, |it| it.span).ok()?])
    }

    /// The type of a value, a variable or a field, or a constructor's payload.
    fn typing(&self, Symbol(entity): Symbol) -> Option<(&Type, &[String])> {
        let semantics = &self.semantics;
        match entity {
            Entity::Value(id) => Some((&semantics[id].ty, &semantics[id].type_parameters)),
            Entity::Member(id, index) => {
                Some((&semantics[id].members()[index].ty, &semantics[id].parameters))
            }
            Entity::Written(Kind::Variable, file, span) => {
                let variable = self.variable(file, span)?;
                Some((variable.ty.as_ref()?, &variable.parameters))
            }
            _ => None,
        }
    }

    /// The type of a symbol in Skel's syntax, with `_` for what is not known. A constructor's is that
    /// of a function, unless it has no payload.
    pub fn type_of(&self, symbol: Symbol) -> Option<String> {
        let (ty, parameters) = self.typing(symbol)?;
        let mut ty = ty.clone();
        if let Entity::Member(id, _) = symbol.0
            && matches!(self.semantics[id].shape, Shape::Variant(_))
        {
            let result = Type::Named(id, (0..parameters.len()).map(Type::Parameter).collect());
            ty = if ty == Type::unit() { result } else { Type::arrow(ty, result) };
        }
        Some(ty.display(&self.semantics, parameters).to_string())
    }

    fn declared_in(
        &self,
        file: FileId,
        namespace: Namespace,
    ) -> impl Iterator<Item = (&str, Symbol)> {
        let own = self.semantics.scopes.0[file.0].own[namespace as usize].iter();
        own.map(move |(name, (meaning, _))| (name.as_str(), Symbol(entity(namespace, *meaning))))
    }

    /// The names of a namespace that need no qualifier in `file`, each with its nearest meaning.
    fn unqualified(&self, file: FileId, namespace: Namespace) -> Vec<(&str, Symbol)> {
        let opened = self.semantics.scopes.tiers(file, namespace).flatten().copied();
        let all = [file].into_iter().chain(opened).flat_map(|it| self.declared_in(it, namespace));
        let mut seen = FxHashSet::default();
        all.filter(|(name, _)| !name.contains("::") && seen.insert(*name)).collect()
    }

    /// The variables, values, constructors, types and modules that can be named after the token of
    /// `file` that ends at `offset`.
    pub fn names_after(&self, file: FileId, offset: u32) -> Vec<(&str, Symbol)> {
        let text = self.semantics[file].source.text();
        let is_in_scope = |it: &&Variable| it.scope.start < offset && offset <= it.scope.end;
        let variables = self.index(file).variables.iter().rev().filter(is_in_scope).map(|it| {
            (&text[it.span.range()], Symbol(Entity::Written(Kind::Variable, file, it.span)))
        });
        let qualifiers = self.semantics.scopes.0[file.0].qualifiers.iter().rev();
        let modules = qualifiers.map(|(name, it)| (name.as_str(), Symbol(Entity::Module(*it))));
        let mut seen = FxHashSet::default();
        let mut names: Vec<(&str, Symbol)> = variables
            .chain(self.unqualified(file, Namespace::Value))
            .filter(|(name, _)| seen.insert(*name))
            .collect();
        names.extend(self.unqualified(file, Namespace::Constructor));
        names.extend(self.unqualified(file, Namespace::Type));
        seen.clear();
        names.extend(modules.filter(|(name, _)| seen.insert(*name)));
        names
    }

    /// The names that can follow `qualifier::` in `file`: those of a module, and those that are derived
    /// for a type.
    pub fn names_within(&self, file: FileId, qualifier: &str) -> Vec<(&str, Symbol)> {
        let all_of = |file| QUALIFIABLE.into_iter().flat_map(move |it| self.declared_in(file, it));
        let module = module_named(&self.semantics, file, qualifier);
        let owner = self.semantics.scopes.type_with_derived(file, qualifier);
        let derived = owner.into_iter().flat_map(|id| all_of(self.semantics[id].file)).filter_map(
            |(name, symbol)| Some((name.strip_prefix(qualifier)?.strip_prefix("::")?, symbol)),
        );
        let own = module.into_iter().flat_map(all_of).filter(|(name, _)| !name.contains("::"));
        own.chain(derived).collect()
    }

    /// The fields of the record that `holder` is. If its type is not known, all that `file` can name.
    pub fn fields(&self, file: FileId, holder: Option<Symbol>) -> Vec<(&str, Symbol)> {
        let Some((Type::Named(id, _), _)) = holder.and_then(|holder| self.typing(holder)) else {
            return self.unqualified(file, Namespace::Field);
        };
        let Shape::Record(fields) = &self.semantics[*id].shape else { return Vec::new() };
        let numbered = fields.iter().enumerate();
        numbered.map(|(index, field)| (&*field.name, Symbol(Entity::Member(*id, index)))).collect()
    }
}
