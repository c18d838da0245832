//! Chooses, on the path of a failure, the premise to report and the piece of the program to show.

use std::collections::HashSet;

use super::attempt::Failed;
use super::site::{Noted, Role};
use crate::{Ref, Span};

/// A piece of the program, with the number of its type.
#[derive(Clone, Copy, PartialEq)]
struct Piece(Span, u32);

impl Piece {
    fn of(noted: &Noted) -> Option<Self> {
        Some(Self(noted.place()?, noted.site.number))
    }

    fn holds(self, inner: Self) -> bool {
        self.0.start <= inner.0.start && inner.0.end <= self.0.end
    }
}

/// The piece that a call is about, given that its caller's premise was about `outer`.
fn subject(call: &Failed, outer: Option<Piece>) -> Option<Piece> {
    let pieces: Vec<Piece> = call.arguments.iter().filter_map(Piece::of).collect();
    let Some(outer) = outer else { return pieces.first().copied() };
    let find = |test: &dyn Fn(Piece) -> bool| pieces.iter().copied().find(|piece| test(*piece));
    // A piece of the same type counts wherever it lies, as the body of a called function does.
    find(&|piece| piece == outer)
        .or(find(&|piece| piece.1 == outer.1))
        .or(find(&|piece| outer.holds(piece)))
}

/// The part of `whole` that the failed premise of a call is about.
fn focus(call: &Failed, whole: Piece) -> Piece {
    let noted = call.furthest().values.iter().filter(|noted| noted.site.role == Role::Piece);
    let parts: Vec<Piece> = noted.filter_map(Piece::of).filter(|part| whole.holds(*part)).collect();
    let alike = parts.iter().find(|part| part.1 == whole.1);
    if call.has_no_rule { whole } else { alike.or(parts.first()).copied().unwrap_or(whole) }
}

fn is_labelled(call: &Failed) -> bool {
    !call.has_no_rule && call.furthest().premise.is_some_and(|premise| premise.is_labelled)
}

/// The innermost of these calls that ends in a message. A message does not speak for a labelled rule
/// of the same skeleton further in, which is about a smaller term.
fn innermost_message(path: &[Ref<Failed>], from: usize) -> Option<usize> {
    let mut labelled_below = HashSet::new();
    (from..path.len()).rev().find(|&index| {
        let (call, skeleton) = (&path[index], path[index].skeleton.map(std::ptr::from_ref));
        let speaks = call.furthest().message.is_some() && !labelled_below.contains(&skeleton);
        labelled_below.extend(is_labelled(call).then_some(skeleton));
        speaks
    })
}

/// The index in `path` of the call to blame, and the place that its premise is about.
///
/// Only the calls from the last one that turned to a new piece of the program are candidates: a
/// message further out speaks of a larger piece, whose fault it is not. Among them the innermost
/// message wins, then the innermost labelled rule, then the call about that piece.
pub(super) fn blame(path: &[Ref<Failed>]) -> (usize, Option<Span>) {
    let (mut current, mut last_subject, mut turn) = (None, None, None);
    let (mut places, mut caller_has_message) = (Vec::new(), false);
    for (index, call) in path.iter().enumerate() {
        if let Some(piece) = subject(call, current) {
            // A type that a premise has computed may have a place too, but it is not its subject.
            let is_subject = current.is_none_or(|outer: Piece| outer.1 == piece.1);
            // That no rule applies to a premise's own subject is what its message is for.
            let is_foreseen = call.has_no_rule && caller_has_message;
            if is_subject && !is_foreseen && last_subject.replace(piece) != Some(piece) {
                turn = Some(index);
            }
            current = Some(focus(call, piece));
        }
        places.push(current.map(|piece| piece.0));
        caller_has_message = call.furthest().message.is_some();
    }
    let from = turn.unwrap_or(0);
    let blamed = innermost_message(path, from)
        .or_else(|| (from..path.len()).rev().find(|&index| is_labelled(&path[index])))
        .or(turn)
        .unwrap_or(path.len() - 1);
    (blamed, places[blamed])
}
