//! How the derived file writes the types, constructors and values of the other files.

use rustc_hash::FxHashMap;
use skelgen_text::Diagnostic;

use crate::check::scopes::Kind;
use crate::semantics::{FileId, Semantics, Shape, TypeId, ValueId};
use crate::syntax::ast::{Ident, Path};
use crate::types::Type;

/// The Skel text of the derived file.
#[derive(Default)]
pub struct Text {
    /// Each skeleton's name and declaration.
    pub definitions: Vec<(String, String)>,
    /// Each skeleton that users can call: the type that it belongs to, its name there, and its name
    /// in the text.
    pub offered: Vec<(TypeId, String, String)>,
}

impl Text {
    pub fn define(&mut self, name: &str, signature: &str, body: &str) {
        self.definitions.push((name.into(), format!("val {name} {signature} =\n  {body}\n\n")));
    }

    /// Drops the skeletons that are not `wanted` by their owner and name, unless one that stays calls
    /// them.
    pub fn keep(&mut self, wanted: impl Fn(TypeId, &str) -> bool) {
        let numbers: FxHashMap<&str, usize> = self
            .definitions
            .iter()
            .enumerate()
            .map(|(at, (name, _))| (name.as_str(), at))
            .collect();
        self.offered.retain(|(owner, name, _)| wanted(*owner, name));
        let mut pending: Vec<&str> = self.offered.iter().map(|(.., name)| name.as_str()).collect();
        let mut is_kept = vec![false; self.definitions.len()];
        while let Some(word) = pending.pop() {
            if let Some(&at) = numbers.get(word)
                && !std::mem::replace(&mut is_kept[at], true)
            {
                pending.extend(self.definitions[at].1.split([' ', '(', '\n']));
            }
        }
        let mut is_kept = is_kept.into_iter();
        self.definitions.retain(|_| is_kept.next() == Some(true));
    }

    /// Defines the skeleton that users call as `owner::name`.
    pub fn offer(
        &mut self,
        (owner, prefix): (TypeId, &str),
        name: &str,
        signature: &str,
        body: &str,
    ) {
        let own_name = format!("{prefix}_{name}");
        self.define(&own_name, signature, body);
        self.offered.push((owner, name.into(), own_name));
    }
}

/// `if`, which is no keyword in a file that has a field of that name.
pub fn conditional(condition: &str, yes: &str, no: &str) -> String {
    format!("match {condition} with | True -> {yes} | False -> {no} end")
}

pub fn tuple(parts: impl IntoIterator<Item = String>) -> String {
    format!("({})", parts.into_iter().collect::<Vec<_>>().join(", "))
}

/// The name of a context's constructor in the derived file, which cannot write `m0::ctx::Hole`.
pub fn frame_name(id: TypeId, index: usize) -> String {
    format!("Frame{}_{index}", id.0)
}

#[derive(Clone, Copy)]
pub struct Spelling<'s>(pub &'s Semantics);

impl Spelling<'_> {
    pub fn module(self, file: FileId) -> String {
        if self.0[file].is_standard { self.0[file].module.clone() } else { format!("m{}", file.0) }
    }

    pub fn ty(self, ty: &Type) -> String {
        let parts = ty.parts().iter().map(|part| self.ty(part));
        match ty {
            Type::Named(id, arguments) => {
                let path = format!("{}::{}", self.module(self.0[*id].file), self.0[*id].name);
                let parts: Vec<String> = parts.collect();
                if arguments.is_empty() { path } else { format!("{path}<{}>", parts.join(", ")) }
            }
            Type::Arrow(_) => format!("({})", parts.collect::<Vec<_>>().join(" -> ")),
            _ => tuple(parts),
        }
    }

    /// The type as a message to the user shows it.
    pub fn shown(self, ty: &Type) -> String {
        ty.display(self.0, &[]).to_string()
    }

    pub fn constructor(self, id: TypeId, index: usize) -> String {
        let (file, name) = (self.0[id].file, &self.0[id].members()[index].name);
        match self.0.scopes.own(file, Kind::Constructor, name) {
            Some(meaning) if meaning.id == id.0 => format!("{}::{name}", self.module(file)),
            _ => frame_name(id, index),
        }
    }

    pub fn value(self, id: ValueId) -> String {
        format!("{}::{}", self.module(self.0[id].file), self.0[id].name)
    }

    /// A record of type `ty` with these fields, which is both a term and a pattern.
    pub fn record(self, ty: &Type, values: Vec<String>) -> String {
        let Type::Named(id, _) = ty else { return tuple(values) };
        let fields = self.0[*id].members().iter().zip(values);
        let fields = tuple(fields.map(|(field, value)| format!("{} = {value}", field.name)));
        format!("({fields} : {})", self.ty(ty))
    }

    /// A start for the names of a type's derived skeletons. `number` keeps it apart from others.
    pub fn prefix(self, ty: &Type, number: usize) -> String {
        match ty {
            Type::Named(id, _) => format!("{}_{number}", self.0[*id].name),
            _ => format!("part_{number}"),
        }
    }

    /// `rebuilt`, a value of type `ty`, with the place in the program's text that `t` has.
    pub fn in_place_of_t(self, ty: &Type, rebuilt: &str) -> String {
        match ty {
            Type::Named(id, _) if self.0.is_placed(*id) => format!("source::like t ({rebuilt})"),
            _ => rebuilt.into(),
        }
    }

    /// The types of a tuple's components, or of a record's fields.
    pub fn parts(self, ty: &Type) -> Vec<Type> {
        (0..self.0.member_count(ty)).map(|index| self.0.member_type(ty, index)).collect()
    }

    /// If `ty` is a standard collection that converts to and from a list: its module, and that list.
    pub fn collection(self, ty: &Type) -> Option<(String, Type)> {
        let Type::Named(id, arguments) = ty else { return None };
        let file = Some(self.0[*id].file).filter(|file| self.0[*file].is_standard)?;
        self.0.scopes.own_value(file, "of_list")?;
        let to_list = &self.0[self.0.scopes.own_value(file, "to_list")?];
        Some((self.module(file), to_list.ty.parts()[1].substitute(arguments)))
    }

    pub fn is_standard(self, ty: &Type, name: &str) -> bool {
        matches!(ty, Type::Named(id, _) if Some(*id) == self.0.standard_type(name, name))
    }

    /// The type and index of the constructor `path`, which must belong to `ty`.
    pub fn constructor_of(self, ty: &Type, path: &Path) -> Result<(TypeId, usize), Diagnostic> {
        self.member_of(ty, &path.name, Kind::Constructor)
    }

    /// For each field of the record type `ty`, what `written` says of it.
    pub fn fields_of<'w, T>(
        self,
        ty: &Type,
        written: &'w [(Ident, T)],
    ) -> Result<Vec<Option<&'w T>>, Diagnostic> {
        let mut fields = vec![None; self.0.member_count(ty)];
        for (name, value) in written {
            if fields[self.member_of(ty, name, Kind::Field)?.1].replace(value).is_some() {
                return Err(Diagnostic::error(
                    name.span,
                    format!("the field `{}` is given twice", name.text),
                ));
            }
        }
        Ok(fields)
    }

    fn member_of(self, ty: &Type, name: &Ident, kind: Kind) -> Result<(TypeId, usize), Diagnostic> {
        let (id, members) = match ty {
            Type::Named(id, _)
                if matches!(self.0[*id].shape, Shape::Record(_)) == (kind == Kind::Field) =>
            {
                (*id, self.0[*id].members())
            }
            _ => (TypeId(0), &[][..]),
        };
        let index = members.iter().position(|member| member.name == name.text);
        index.map(|index| (id, index)).ok_or_else(|| {
            let message = format!("`{}` has no {} `{}`", self.shown(ty), kind.noun(), name.text);
            Diagnostic::error(name.span, message)
                .suggest(&name.text, members.iter().map(|it| it.name.as_str()))
        })
    }
}
