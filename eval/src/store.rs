//! Copies a value that is a store, so that the explorer can watch its collections.

use skelgen_runtime::Ref;

use crate::tag::Tag;
use crate::value::{Repr, Value};

/// Collections that lie deeper in a store than this are not watched.
const MOST_DEPTH: u32 = 4;

impl Value {
    /// An equal value in which each collection is a clone, unless it lies in a list or deep down.
    /// This is what [`Machine::copy_store`](skelgen_runtime::Machine::copy_store) asks for.
    pub fn with_collections_cloned(&self) -> Self {
        self.cloned_within(MOST_DEPTH).unwrap_or_else(|| self.clone())
    }

    /// `None` if there is no collection within `depth` nodes.
    fn cloned_within(&self, depth: u32) -> Option<Self> {
        match &self.0 {
            Repr::Host(host) => Some(Self(Repr::Host(Ref::new(host.boxed_clone())))),
            Repr::Node(_) if depth > 0 && self.tag() != Tag::CONS => {
                let clones: Vec<_> =
                    self.parts().iter().map(|it| it.cloned_within(depth - 1)).collect();
                clones.iter().any(Option::is_some).then(|| {
                    let parts = clones.into_iter().zip(self.parts());
                    let parts = parts.map(|(clone, part)| clone.unwrap_or_else(|| part.clone()));
                    Self::node(self.tag(), parts).at(self.place())
                })
            }
            _ => None,
        }
    }
}
