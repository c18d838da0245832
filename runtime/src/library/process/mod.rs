//! What a step tells the scheduler. These types mirror `process.skel`, which documents them.

pub(crate) mod names;
pub(crate) mod turn;

pub use names::Name;
pub use turn::{hold_turn, not_local, room_in_turn};

use crate::{Data, List, Span, Text, impl_show};

/// The result of one attempt to step a process `P` against a store `S`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Step<P: 'static, S> {
    /// The process went on without looking at the store.
    Local(P, S),
    /// A step that commutes with every step of every other process.
    Private(Status<P>, S, List<Effect<P>>),
    /// A step whose order among those of other processes may matter.
    Shared(Status<P>, S, List<Effect<P>>),
    /// No step is possible until the key is woken; to end like this is a deadlock.
    Blocked(Name, P, S),
    /// As `Blocked`, but to end like this is normal.
    Idle(Name, P, S),
}

impl<P, S> Step<P, S> {
    /// Whether the process could not step.
    pub(crate) fn is_wait(&self) -> bool {
        matches!(self, Self::Blocked(..) | Self::Idle(..))
    }
}

/// What became of a process.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status<P> {
    /// It goes on.
    Continue(P),
    /// It is done.
    Finish,
    /// The whole run is done.
    Halt,
    /// The whole run fails, with this message for this place.
    Fail(Span, Text),
}

/// What a step asks of the scheduler.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Effect<P> {
    /// Start a process under a fresh name.
    Spawn(Name, P),
    /// Let every process that waits on the key try again.
    Wake(Name),
    /// Let the process that has waited longest on the key try again.
    WakeFirst(Name),
    /// Write a line of output.
    Print(Text),
    /// For the trace: a message with this text went into the channel.
    Sent(Name, Text),
    /// For the trace: the oldest message of the channel arrived.
    Received(Name),
}

impl_show!([P: Data, S: Data] enum Step<P, S> {
    Local(a, b) = "Local", Private(a, b, c) = "Private", Shared(a, b, c) = "Shared",
    Blocked(a, b, c) = "Blocked", Idle(a, b, c) = "Idle"
});
impl_show!([P: Data] enum Status<P> {
    Continue(a) = "Continue", Finish = "Finish", Halt = "Halt", Fail(a, b) = "Fail"
});
impl_show!([P: Data] enum Effect<P> {
    Spawn(a, b) = "Spawn", Wake(a) = "Wake", WakeFirst(a) = "WakeFirst", Print(a) = "Print",
    Sent(a, b) = "Sent", Received(a) = "Received"
});

#[inline]
pub fn fresh() -> Name {
    names::fresh()
}

#[inline]
pub fn same(left: Name, right: Name) -> bool {
    left == right
}
