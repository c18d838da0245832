//! Finds out whether a step uses an entry of the store as a first-in, first-out queue.
//!
//! A send and a receive change the same entry, yet they commute. The rules can tell queues apart
//! only by the operations that they apply, and those are counted. So a few trials of the step, on
//! an absent entry and on queues of a few lengths, show what it does on every queue.

use std::hash::Hash;

use super::access::Access;
use super::model::{Model, Opaque, Stepped};
use super::parts::{Atom, Process, Store};
use crate::Name;
use crate::digest::{Digest, Digester};
use crate::library::process::names;
use crate::watch::{self, Location, QueueUse, QueueView, Wanted};

/// A step, and the one place that it changes or waits at.
pub(super) struct Trials<'a> {
    pub(super) model: &'a dyn Model,
    pub(super) process: &'a Process,
    pub(super) store: &'a Store,
    pub(super) location: Location,
    /// All the places that the step used.
    pub(super) touched: &'a [Location],
}

/// What a step did in one trial.
struct Trial {
    /// Stands for all that it did besides changing the store; `None` if it waited.
    reply: Option<Digest>,
    store: Opaque,
    /// The entry afterwards, unless it is absent.
    entry: Option<QueueView>,
    queue_uses: [u32; 4],
}

impl Trial {
    fn count(&self, made: QueueUse) -> u32 {
        self.queue_uses[made as usize]
    }

    fn has_items(&self, context: Digest, items: &[Digest]) -> bool {
        self.entry.as_ref().is_some_and(|entry| entry.context == context && entry.items == items)
    }
}

impl Trials<'_> {
    /// The entry in a stamped store: `Some(None)` if it is absent, and `None` if it is no queue or
    /// the frame has changed.
    fn view(&self, store: &Opaque) -> Option<Option<QueueView>> {
        let split = self.model.split(store, Wanted::View(self.location));
        let is_same_frame = self.store.has_frame_of(&split);
        split.viewed.map_or(Some(None), |view| view.map(Some)).filter(|_| is_same_frame)
    }

    fn entry_before(&self) -> Option<Option<QueueView>> {
        self.view(&watch::stamping(None, || self.model.copy_store(&self.store.value)))
    }

    /// Tries the step on `store`, or on that without the entry. Gives `None` unless it keeps to
    /// the same places, has one result, and wakes or waits under the name of the place.
    fn run(&self, store: &Opaque, omits: bool, forged_rest: Option<usize>) -> Option<Trial> {
        let (Process { name, value, made, .. }, key) = (self.process, Name(self.location.anchor));
        let omitted = omits.then_some(self.location);
        let copy = watch::stamping(omitted, || self.model.copy_store(store));
        names::make_as(*name, *made);
        let step = || match self.model.results(*name, value, &copy) {
            None => Some(self.model.step(*name, value, &copy)),
            Some(mut results) => results
                .next()
                .filter(|_| results.take(64).all(|it| matches!(it, Stepped::Wait(..)))),
        };
        let stepped = watch::forging_rest(forged_rest, || watch::watching(step))?;
        let seen = watch::take_seen();
        let is_known = |location| self.touched.binary_search(location).is_ok();
        if seen.counted != 0 || !seen.touched.iter().all(is_known) {
            return None;
        }
        let (reply, store) = match stepped {
            Stepped::Wait(wait, ..) if wait.key == key => (None, copy),
            Stepped::Action(action) if action.ending(*name).is_none() => {
                let mut digester = Digester::default();
                names::count().hash(&mut digester);
                action
                    .hash_reply(&mut digester, |process, digester| process.digest().hash(digester));
                self.keeps_other_entries(&action.store).then_some(())?;
                (Some(digester.digest()), action.store)
            }
            _ => return None,
        };
        Some(Trial { reply, entry: self.view(&store)?, store, queue_uses: seen.queue_uses })
    }

    fn keeps_other_entries(&self, store: &Opaque) -> bool {
        let others: Vec<_> =
            self.touched.iter().copied().filter(|&at| at != self.location).collect();
        let before: Vec<_> = others.iter().filter_map(|&at| self.store.entry(at)).collect();
        let after = self.model.split(store, Wanted::Only(others)).pieces;
        before.len() == after.len()
            && after.iter().all(|piece| {
                let digest = Atom::digest_of(piece.shape, &piece.names);
                before.iter().any(|entry| entry.atom.digest == digest)
            })
    }

    /// Whether the step, which waits, does so at a queue without items.
    pub(super) fn awaits(&self) -> bool {
        matches!(self.front(), None | Some(Some((_, None))))
    }

    /// Unless the entry is absent: if it is a queue, its context and its oldest item.
    fn front(&self) -> Option<Option<(Digest, Option<Digest>)>> {
        let view = || self.entry_before()?.map(|view| (view.context, view.items.first().copied()));
        Some(*self.store.entry(self.location)?.queue.get_or_init(view))
    }

    /// Stands for all that decides the answer of [`access`](Self::access), unless the entry is no
    /// queue.
    pub(super) fn situation(&self) -> Option<Digest> {
        let front = self.front().map_or(Some(None), |front| front.map(Some))?;
        let others = self.touched.iter().filter(|&&location| location != self.location);
        let entries = others.filter_map(|&location| self.store.entry(location));
        let read = entries.fold(self.store.frame.digest, |sum, entry| sum + entry.atom.digest);
        Some(Digest::of(&(self.process.serial, self.location, front, read)))
    }

    /// How the step uses the entry, if it appends to it or removes from it. A step that appends
    /// must wake the name of the place, or the order of the two would decide who is woken.
    pub(super) fn access(&self, wakes_anchor: bool) -> Option<Access> {
        let before = self.entry_before()?;
        let real = self.run(&self.store.value, false, None)?;
        match real.count(QueueUse::Pop) {
            0 if wakes_anchor => self.as_append(before, &real),
            1 => self.as_remove(&before?, &real),
            _ => None,
        }
    }

    fn as_append(&self, before: Option<QueueView>, real: &Trial) -> Option<Access> {
        let QueueView { context, items } = real.entry.clone()?;
        let (&item, earlier) = items.split_last()?;
        let is_blind = |trial: &Trial| trial.queue_uses == [1, 0, 0, 0];
        let form = match &before {
            None if earlier.is_empty() => Access::LEAVES_ABSENT,
            Some(before)
                if before.context == context && before.items == earlier && is_blind(real) =>
            {
                if earlier.is_empty() {
                    Access::LEAVES_EMPTY
                } else {
                    Access::default()
                }
            }
            _ => return None,
        };
        // Two more lengths show that the new queue is made from the old one.
        let (mut store, mut items) = (real.store.clone(), items.clone());
        for _ in 0..2 {
            let again = self.run(&store, false, None)?;
            items.push(item);
            (again.reply == real.reply && is_blind(&again) && again.has_items(context, &items))
                .then_some(())?;
            store = again.store;
        }
        let creates = before.is_none()
            || self.run(&self.store.value, true, None).is_some_and(|absent| {
                absent.reply == real.reply && absent.has_items(context, &[item])
            });
        let mistakes = if creates { Access::default() } else { Access::MISTAKES_ABSENT };
        Some(Access::APPEND.in_context(context.short()) | form | mistakes)
    }

    fn as_remove(&self, before: &QueueView, real: &Trial) -> Option<Access> {
        let (context, (&item, rest)) = (before.context, before.items.split_first()?);
        let leaves = |trial: &Trial, rest: &[Digest]| {
            let [pushes, pops, _, lists] = trial.queue_uses;
            (pushes, pops, lists, trial.reply) == (0, 1, 0, real.reply)
                && (trial.has_items(context, rest) || rest.is_empty() && trial.entry.is_none())
        };
        let with_rest = |length| {
            let trial = self.run(&self.store.value, false, Some(length))?;
            leaves(&trial, &[item; 2][..length]).then_some(trial)
        };
        leaves(real, rest).then_some(())?;
        with_rest(2).and(with_rest(1))?;
        let last = with_rest(0)?;
        let waits =
            |store, omits| self.run(store, omits, None).is_some_and(|it| it.reply.is_none());
        waits(&last.store, false).then_some(())?;
        let forms = match last.entry {
            None => Access::LEAVES_ABSENT | Access::MISTAKES_EMPTY,
            Some(_) if waits(&last.store, true) => Access::LEAVES_EMPTY,
            Some(_) => Access::LEAVES_EMPTY | Access::MISTAKES_ABSENT,
        };
        Some(Access::REMOVE.in_context(context.short()) | forms)
    }
}
