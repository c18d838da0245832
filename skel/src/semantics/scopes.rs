//! What each name means in each file.

use rustc_hash::FxHashMap;
use skelgen_text::Span;

use super::{FileId, TypeId, ValueId, seniority};

/// Names of different kinds never clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Type,
    Value,
    Constructor,
    Field,
    Binder,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        ["type", "name", "constructor", "field", "binder"][self as usize]
    }
}

/// What a name stands for: a type or value by index, and for a constructor or field its
/// position in that type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meaning {
    pub id: usize,
    pub member: usize,
}

#[derive(Clone)]
pub struct Scope {
    /// The module's name, if it is a standard one.
    pub standard: Option<String>,
    pub own: [FxHashMap<String, (Meaning, Span)>; 5],
    /// Modules by the name that qualifies them; later entries win.
    pub qualifiers: Vec<(String, FileId)>,
    /// Files whose names need no qualifier, in tiers: each hides those after it. The last is
    /// what `open std` gives, which leaves out values.
    pub opened: [Vec<FileId>; 3],
}

#[derive(Clone)]
pub struct Scopes(pub Vec<Scope>);

#[derive(Clone, Copy)]
pub enum Unresolved {
    Name,
    Module,
    Ambiguous(FileId, FileId),
}

impl Scopes {
    pub fn own(&self, file: FileId, kind: Kind, name: &str) -> Option<Meaning> {
        self.0[file.0].own[kind as usize].get(name).map(|(meaning, _)| *meaning)
    }

    pub fn own_type(&self, file: FileId, name: &str) -> Option<TypeId> {
        self.own(file, Kind::Type, name).map(|meaning| TypeId(meaning.id))
    }

    pub fn own_value(&self, file: FileId, name: &str) -> Option<ValueId> {
        self.own(file, Kind::Value, name).map(|meaning| ValueId(meaning.id))
    }

    pub fn root_value(&self, name: &str) -> Option<ValueId> {
        Some(ValueId(self.find_plain(FileId(0), Kind::Value, name, None).ok()?.id))
    }

    pub fn tiers(&self, file: FileId, kind: Kind) -> impl Iterator<Item = &[FileId]> {
        self.0[file.0].opened[..if kind == Kind::Value { 2 } else { 3 }].iter().map(Vec::as_slice)
    }

    /// Resolves a name without a module. Among several from opened files, one of the type `hint` is taken.
    pub fn find_plain(
        &self,
        file: FileId,
        kind: Kind,
        name: &str,
        hint: Option<TypeId>,
    ) -> Result<Meaning, Unresolved> {
        if let Some(meaning) = self.own(file, kind, name) {
            return Ok(meaning);
        }
        for tier in self.tiers(file, kind) {
            let mut found: Vec<(FileId, Meaning)> = tier
                .iter()
                .filter_map(|&opened| Some((opened, self.own(opened, kind, name)?)))
                .collect();
            let is_original = |(file, _): &(FileId, Meaning)| {
                self.0[file.0].standard.as_ref().is_some_and(|it| seniority::is_original(it, name))
            };
            if found.len() > 1 && found.iter().any(is_original) {
                found.retain(is_original);
            }
            match found[..] {
                [] => {}
                [(_, only)] => return Ok(only),
                [(first, _), (second, _), ..] => {
                    let hinted = found.iter().find(|(_, meaning)| Some(TypeId(meaning.id)) == hint);
                    return hinted
                        .map(|(_, meaning)| *meaning)
                        .ok_or(Unresolved::Ambiguous(first, second));
                }
            }
        }
        Err(Unresolved::Name)
    }
}
