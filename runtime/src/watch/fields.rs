//! Lets the explorer see which plain fields of its store a step uses.
//!
//! A number or a list cannot report its own uses, so the rules do that for it. The explorer then
//! takes such fields for the entries of one more collection.

use std::hash::Hash;

use super::{Key, Splitter, is_on, touch};
use crate::digest::Digester;

/// The number of that collection.
pub(crate) const FIELDS: u32 = 63;

/// Reports that the fields of the store which have a bit in `fields` are read or written.
#[inline(always)]
pub fn use_fields(fields: i64) {
    #[cold]
    #[inline(never)]
    fn record(mut fields: u64) {
        while fields != 0 {
            touch(FIELDS, &|| Key::index(fields.trailing_zeros().into()));
            fields &= fields - 1;
        }
    }
    if is_on() {
        record(fields as u64);
    }
}

/// Takes the parts of a store from [`Machine::fields`](crate::Machine::fields).
pub struct Fields<'a> {
    frame: &'a mut Digester,
}

impl<'a> Fields<'a> {
    pub(crate) fn new(frame: &'a mut Digester) -> Self {
        Self { frame }
    }

    /// Takes the field with this position. Steps that use it depend only on those that change it,
    /// so the rules must pass its bit to `library::rewriting::use_fields` whenever they read or write it.
    pub fn reported<T: Hash>(&mut self, position: u32, value: &T) {
        let key = Key::index(position.into());
        Splitter::lend(FIELDS, |splitter| splitter.offer(key, &position, value));
    }

    /// Takes any other part. A step that changes it, beyond the entries of its collections, depends
    /// on every step.
    pub fn other<T: Hash>(&mut self, value: &T) {
        value.hash(self.frame);
    }
}
