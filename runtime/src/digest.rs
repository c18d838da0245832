//! Hashing of shared nodes.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::stack;

/// Hashes what a `Ref` points to.
pub(crate) fn hash_shared<T: Hash + 'static, H: Hasher>(pointer: &Rc<T>, state: &mut H) {
    stack::deeper_unlimited(|| T::hash(pointer, state));
}
