//! The values of the narrowing machine, and the numbering of their constructors.

use rustc_hash::FxHashMap;
use skelgen_skel::Semantics;
use skelgen_skel::semantics::TypeId;
use skelgen_skel::types::Type;

/// What a word is: one of the constants below, or a constructor or record of the semantics.
/// The constructors of a type have consecutive tags, in the order of their declaration.
pub type Tag = u16;

/// A part of the input that is not chosen yet, or the result of a call that is put off.
pub const HOLE: Tag = 0;
/// An integer that fits in 32 bits.
pub const SMALL: Tag = 1;
/// Any other value of an unspecified standard type.
pub const NATIVE: Tag = 2;
/// A function. Its fields are its number and then the arguments that it has so far.
pub const CLOSURE: Tag = 3;
pub const TUPLE: Tag = 4;
pub const FALSE: Tag = 5;
pub const TRUE: Tag = 6;
pub const NONE: Tag = 7;
pub const SOME: Tag = 8;
pub const NIL: Tag = 9;
pub const CONS: Tag = 10;

/// A value. A payload that is declared as a tuple is spread over the constructor's fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(align(8))]
pub struct Word {
    pub tag: Tag,
    pub arity: u16,
    /// The index of its first field, its hole or its native value; or the small integer.
    pub at: u32,
}

impl Word {
    pub const UNIT: Self = Self::bare(TUPLE);

    pub const fn bare(tag: Tag) -> Self {
        Self { tag, arity: 0, at: 0 }
    }

    pub fn truth(is_true: bool) -> Self {
        Self::bare(if is_true { TRUE } else { FALSE })
    }

    pub fn small(number: i32) -> Self {
        Self { tag: SMALL, arity: 0, at: number as u32 }
    }

    pub fn indexed(tag: Tag, index: usize) -> Self {
        Self { tag, arity: 0, at: index as u32 }
    }

    pub fn index(self) -> usize {
        self.at as usize
    }

    /// The indices of its fields.
    pub fn fields(self) -> std::ops::Range<usize> {
        self.index()..self.index() + usize::from(self.arity)
    }
}

/// Gives out tags to the types that a property reaches.
pub struct Tags {
    /// By tag, its type and its index there, if it is a constructor or a record.
    pub origins: Vec<Option<(TypeId, usize)>>,
    first: FxHashMap<TypeId, Tag>,
}

impl Tags {
    pub fn new(semantics: &Semantics) -> Self {
        let mut tags =
            Self { origins: vec![None; usize::from(FALSE)], first: FxHashMap::default() };
        for name in ["bool", "option", "list"] {
            let id = semantics.standard_type(name, name).expect("notation loads these modules");
            tags.of(semantics, &Type::Named(id, [].into()), 0);
        }
        tags
    }

    /// The tag of a constructor of `ty`. A tuple or record has that of index 0.
    pub fn of(&mut self, semantics: &Semantics, ty: &Type, index: usize) -> Tag {
        let Type::Named(id, _) = ty else { return TUPLE };
        let first = self.first.entry(*id).or_insert_with(|| {
            let first = self.origins.len() as Tag;
            self.origins
                .extend((0..semantics[*id].members().len()).map(|index| Some((*id, index))));
            first
        });
        first.wrapping_add(index as Tag)
    }

    /// Whether more tags were asked for than there are.
    pub fn have_run_out(&self) -> bool {
        self.origins.len() > usize::from(Tag::MAX)
    }
}
