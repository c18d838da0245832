//! What the front ends of several languages need.

mod clipped;
mod declarations;
mod scope;

use pest::RuleType;
use pest::iterators::Pair;
use skelgen_runtime::{Array, Data};
use skelgen_text::Children;

pub use clipped::{Clip, Clipped, abridged, fitted};
pub use declarations::Declarations;
pub use scope::Scope;

/// The children of a construct, after the keyword that opens it.
pub fn after_keyword<R: RuleType>(construct: Pair<'_, R>) -> Children<'_, R> {
    let mut children = Children::of(construct);
    children.required();
    children
}

/// Entries under distinct labels, in the order that `labelled.skel` searches by.
pub fn by_label<T: Data>(mut entries: Vec<(i64, T)>) -> Array<(i64, T)> {
    entries.sort_unstable_by_key(|(label, _)| *label);
    entries.into()
}
