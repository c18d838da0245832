//! The sorts of a property's input, with the tags that the machine gives their constructors.

use std::ops::Deref;

use skelgen_skel::Semantics;
use skelgen_skel::inputs;
pub use skelgen_skel::inputs::{Kind, SortId, signature};
use skelgen_skel::semantics::ValueId;
use skelgen_skel::types::Type;

use crate::word::{TUPLE, Tag, Tags};

pub struct Sorts {
    table: inputs::Sorts,
    pub tags: Tags,
    /// By sort, the tag of its first case.
    first_tags: Vec<Tag>,
}

impl Deref for Sorts {
    type Target = inputs::Sorts;

    fn deref(&self) -> &inputs::Sorts {
        &self.table
    }
}

impl Sorts {
    pub fn new(semantics: &Semantics, property: ValueId) -> Self {
        Self {
            table: inputs::Sorts::new(semantics, property),
            tags: Tags::new(semantics),
            first_tags: Vec::new(),
        }
    }

    pub fn add(&mut self, semantics: &Semantics, ty: &Type) -> SortId {
        let id = self.table.add(semantics, ty);
        for sort in &self.table.all[self.first_tags.len()..] {
            let is_built = matches!(sort.kind, Kind::Variant | Kind::Product);
            self.first_tags.push(if is_built {
                self.tags.of(semantics, &sort.ty, 0)
            } else {
                TUPLE
            });
        }
        id
    }

    pub fn measure(&mut self) {
        self.table.measure();
    }

    /// The tag of a case. A generator's arguments make a tuple.
    #[inline]
    pub fn tag(&self, sort: SortId, case: usize) -> Tag {
        match self.first_tags[sort.0 as usize] {
            TUPLE => TUPLE,
            first => first + case as Tag,
        }
    }
}
