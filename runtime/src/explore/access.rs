//! The ways in which a step can use a place in the store, and which of them commute.

use std::ops::BitOr;

/// A set of ways to use one place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Access {
    bits: u16,
    /// With `APPEND` or `REMOVE`: stands for what the entry holds around its queue.
    context: u64,
}

const fn access(bit: u32) -> Access {
    Access { bits: 1 << bit, context: 0 }
}

impl Access {
    pub(super) const READ: Self = access(0);
    pub(super) const WRITE: Self = access(1);
    /// Adds an item to a queue, in the same way whatever the queue holds.
    pub(super) const APPEND: Self = access(2);
    /// Takes the oldest item of a queue, in the same way whatever follows it, and else waits.
    pub(super) const REMOVE: Self = access(3);
    /// Waits at a queue that is empty or absent, under the name of its place.
    pub(super) const AWAIT: Self = access(4);
    /// Goes with a change by a quiet step. Such a step is taken at once, so the steps of others are
    /// seen only after it, where they may use the place in a milder way than before it.
    pub(super) const QUIETLY: Self = access(5);

    // A queue without items is either absent or empty. These say which form a step may leave
    // behind, and in which it is not known to append or to wait as it should.
    pub(super) const LEAVES_ABSENT: Self = access(6);
    pub(super) const LEAVES_EMPTY: Self = access(7);
    pub(super) const MISTAKES_ABSENT: Self = access(8);
    pub(super) const MISTAKES_EMPTY: Self = access(9);

    pub(super) fn in_context(self, context: u64) -> Self {
        Self { context, ..self }
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.bits & other.bits != 0
    }

    fn is_of_queue(self) -> bool {
        self.meets(access(2)) || self.meets(access(3))
    }

    /// The uses by other processes that may not commute with this use by a step, where the uses
    /// `others` may come before it or hide what does.
    pub(super) fn conflicts(self, others: Self) -> Self {
        let changes = Self::changes();
        let all = self | others;
        let is_mistaken = |leaves, mistakes| all.meets(leaves) && all.meets(mistakes);
        let is_queue = !(all.meets(Self::WRITE)
            || is_mistaken(Self::LEAVES_ABSENT, Self::MISTAKES_ABSENT)
            || is_mistaken(Self::LEAVES_EMPTY, Self::MISTAKES_EMPTY));
        if self == Self::READ && !others.meets(Self::QUIETLY) {
            changes
        } else if is_queue && self.meets(Self::APPEND) {
            Self::READ | Self::APPEND
        } else if is_queue && self.meets(Self::REMOVE) {
            Self::READ | Self::AWAIT | Self::REMOVE
        } else {
            changes | Self::READ | Self::AWAIT
        }
    }

    /// The uses that change a place, and so may let a waiting process go on.
    pub(super) fn changes() -> Self {
        Self::WRITE | Self::APPEND | Self::REMOVE
    }
}

impl BitOr for Access {
    type Output = Self;

    /// Queue operations in different contexts count as plain writes.
    fn bitor(self, other: Self) -> Self {
        let is_mixed = self.is_of_queue() && other.is_of_queue() && self.context != other.context;
        let bits = self.bits | other.bits | if is_mixed { Self::WRITE.bits } else { 0 };
        Self { bits, context: if self.is_of_queue() { self.context } else { other.context } }
    }
}
