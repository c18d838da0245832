//! Tells a final configuration from a deadlock.
//!
//! Observers never send. So a process that waits for one, directly or through other processes,
//! waits for input that the outside world might yet give, and the run is complete. Any other
//! process waits in a cycle, or for an end that nobody holds.

use rustc_hash::FxHashMap;
use skelgen_runtime::{Name, Waiting};

use super::semantics::{Channels, Endpoint, Form, Object, Payload, Program, Side, Signal};

/// Whether some of the processes that are left does not wait for the outside world.
pub(super) fn among(program: &Program, channels: &Channels, left: &[Waiting<'_, Object>]) -> bool {
    let awaited: Vec<_> = left.iter().map(|one| awaited_end(program, one.process)).collect();
    let mut holders = FxHashMap::default();
    for (index, (one, awaited)) in left.iter().zip(&awaited).enumerate() {
        let held = held_ends(one.process).chain(awaited.and_then(|end| on_offer(channels, end)));
        holders.extend(held.map(|(side, name)| ((side, after_links(channels, name)), index)));
    }

    let (mut waiting_for, mut excused) = (vec![Vec::new(); left.len()], Vec::new());
    for (index, (one, awaited)) in left.iter().zip(awaited).enumerate() {
        let partner = awaited.and_then(|end| holders.get(&opposite(end)));
        match (one.process, partner) {
            (_, None) => return true,
            (Object::Observing(..), _) => excused.push(index),
            (_, Some(&partner)) => waiting_for[partner].push(index),
        }
    }
    let mut unexcused = left.len();
    while let Some(index) = excused.pop() {
        unexcused -= 1;
        excused.append(&mut waiting_for[index]);
    }
    unexcused > 0
}

fn opposite((side, name): Endpoint) -> Endpoint {
    (if side == Side::Used { Side::Provided } else { Side::Used }, name)
}

fn after_links(channels: &Channels, mut name: Name) -> Name {
    while let Some(&Signal::Linked(next)) = channels.get(name) {
        name = next;
    }
    name
}

/// The end at which a process waits.
fn awaited_end(program: &Program, object: &Object) -> Option<Endpoint> {
    match object {
        Object::Running(process, frame, _) | Object::Sending(process, frame, _) => {
            match &program.forms[*process as usize] {
                Form::Send(channel, ..) | Form::Recv(channel, _) => frame[channel.slot as usize],
                _ => None,
            }
        }
        Object::Observing(name, _) => Some((Side::Used, *name)),
        Object::Ended(_) => None,
    }
}

/// The ends that a process holds, with those of its handlers, which wait for it.
fn held_ends(object: &Object) -> impl Iterator<Item = Endpoint> {
    let (own, handlers, observed) = match object {
        Object::Running(_, frame, handlers) | Object::Sending(_, frame, handlers) => {
            (Some(frame), Some(handlers), None)
        }
        Object::Ended(handlers) => (None, Some(handlers), None),
        Object::Observing(name, _) => (None, None, Some((Side::Used, *name))),
    };
    let set_aside = handlers.into_iter().flat_map(|all| all.iter()).map(|(_, frame)| frame);
    own.into_iter()
        .chain(set_aside)
        .flat_map(|frame| frame.iter().flatten().copied())
        .chain(observed)
}

/// The end that a sender has offered, and still answers for.
fn on_offer(channels: &Channels, (_, name): Endpoint) -> Option<Endpoint> {
    match *channels.get(name)? {
        Signal::Offered(_, Payload::ChannelSent(side, sent)) => Some((side, sent)),
        _ => None,
    }
}
