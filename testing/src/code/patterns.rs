//! Translates patterns into tests, from left to right.

use skelgen_skel::inputs::spread;
use skelgen_skel::semantics::{Pattern, PatternKind};

use super::{Label, Op, Slot, Writer};
use crate::word::TUPLE;

impl<'s> Writer<'s> {
    /// Matches the value in a slot, and gives the pattern's variables their slots.
    pub(super) fn bind(&mut self, pattern: &'s Pattern, from: Slot, otherwise: Label) {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local) => _ = self.locals.insert(*local, from),
            PatternKind::As(local, inner) => {
                self.locals.insert(*local, from);
                self.bind(inner, from, otherwise);
            }
            PatternKind::Literal(literal) => {
                let word = self.literal(literal);
                let b = self.constant(word);
                self.emit(Op::Equal { a: from, b, otherwise });
            }
            PatternKind::Product(parts) => {
                let slots = self.unpack(from, parts.len());
                self.bind_each(parts, &slots, otherwise);
            }
            PatternKind::Constructor(index, payload) => {
                let tag = self.program.sorts.tags.of(self.semantics, &pattern.ty, *index);
                let spread = spread(self.semantics, &pattern.ty, *index);
                let to = self.slots(spread.unwrap_or(1));
                self.emit(Op::Test { to, from, tag, otherwise });
                match (spread, &payload.kind) {
                    (None, _) => self.bind(payload, to, otherwise),
                    (_, PatternKind::Wildcard) => {}
                    (_, PatternKind::Product(parts)) => {
                        parts
                            .iter()
                            .zip(to..)
                            .for_each(|(part, at)| self.bind(part, at, otherwise));
                    }
                    _ => {
                        let to = self.slots(1);
                        self.emit(Op::Retag { to, from, tag: TUPLE });
                        self.bind(payload, to, otherwise);
                    }
                }
            }
            PatternKind::Or(alternatives) => {
                let locals = pattern.bindings();
                let (first, end) = (self.slots(locals.len()), self.label());
                for alternative in alternatives {
                    let next = self.label();
                    self.bind(alternative, from, next);
                    for (local, to) in locals.iter().zip(first..) {
                        self.emit(Op::Move { to, from: self.locals[local] });
                    }
                    self.emit(Op::Jump(end));
                    self.place(next);
                }
                self.emit(Op::Jump(otherwise));
                self.place(end);
                self.locals.extend(locals.into_iter().zip(first..));
            }
        }
    }

    pub(super) fn bind_each(&mut self, patterns: &'s [Pattern], slots: &[Slot], otherwise: Label) {
        patterns.iter().zip(slots).for_each(|(pattern, slot)| self.bind(pattern, *slot, otherwise));
    }

    /// Matches without binding. The pattern may belong to another skeleton.
    pub(super) fn test(&mut self, pattern: &'s Pattern, from: Slot, otherwise: Label) {
        let own = std::mem::take(&mut self.locals);
        self.bind(pattern, from, otherwise);
        self.locals = own;
    }
}
