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

/// What is known of the program's pieces on the way down a path.
#[derive(Default)]
struct Descent {
    /// The piece that the latest premise is about.
    current: Option<Piece>,
    /// Whether a call about it went on with a premise that mentions it or a part of it. If not, as in
    /// a walk over a list of declarations, any other piece may take its place.
    is_mentioned: bool,
    /// The piece that the latest judgment is about, and the index of the first call about it.
    subject: Option<(Piece, usize)>,
    /// The index of the latest call that ends in a message.
    message: Option<usize>,
}

impl Descent {
    /// The argument that a call is about.
    fn argument(&self, call: &Failed) -> Option<Piece> {
        let pieces: Vec<Piece> = call.arguments.iter().filter_map(Piece::of).collect();
        let (first, Some(outer)) = (pieces.first().copied(), self.current) else {
            return pieces.first().copied();
        };
        let all = || pieces.iter().copied();
        let inside = all().rev().filter(|it| outer.holds(*it)).max_by_key(|it| it.0.range().len());
        // A piece of the same type counts wherever it lies, as the body of a called function does.
        let alike = all().find(|piece| *piece == outer).or(all().find(|piece| piece.1 == outer.1));
        alike.or(inside).or(first.filter(|_| !self.is_mentioned))
    }

    /// Notes that the call at `index` is about `piece`.
    fn turn_to(&mut self, index: usize, call: &Failed, piece: Piece) {
        let is_new = self.subject.is_none_or(|(subject, since)| {
            // A message speaks for the helpers below it, which may walk a type that has a place too.
            let is_helper = piece.1 != subject.1 && self.message >= Some(since);
            // That no rule applies to a premise's own subject is what its message is for.
            let is_foreseen = call.has_no_rule && self.message == Some(index - 1);
            piece != subject && !is_helper && !is_foreseen
        });
        if is_new {
            self.subject = Some((piece, index));
        }
        self.current = Some(piece);
    }

    /// Goes on to the piece that the failed premise of a call is about.
    fn focus(&mut self, call: &Failed, has_argument: bool) {
        let attempt = call.furthest();
        let noted =
            attempt.values.iter().filter(|it| it.site.role == Role::Piece && !call.has_no_rule);
        let mut parts: Vec<Piece> = noted.filter_map(Piece::of).collect();
        let Some(whole) = self.current.filter(|_| has_argument || self.is_mentioned) else {
            self.current = parts.first().copied().or(self.current);
            return;
        };
        parts.retain(|part| whole.holds(*part));
        self.is_mentioned = !parts.is_empty() || !has_argument;
        // A test that relates two parts of other types is about what holds them both.
        let is_clear = attempt.cause.is_some() || parts.iter().all(|part| *part == parts[0]);
        let alike = parts.iter().find(|part| part.1 == whole.1 && **part != whole);
        self.current = alike.or(parts.first().filter(|_| is_clear)).copied().or(Some(whole));
    }

    fn enter(&mut self, index: usize, call: &Failed) {
        let argument = self.argument(call);
        argument.into_iter().for_each(|piece| self.turn_to(index, call, piece));
        self.focus(call, argument.is_some());
        if call.furthest().message.is_some() {
            self.message = Some(index);
        }
    }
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
    let (mut descent, mut places) = (Descent::default(), Vec::new());
    for (index, call) in path.iter().enumerate() {
        descent.enter(index, call);
        places.push(descent.current.map(|piece| piece.0));
    }
    let turn = descent.subject.map(|(_, index)| index);
    let from = turn.unwrap_or(0);
    let blamed = innermost_message(path, from)
        .or_else(|| (from..path.len()).rev().find(|&index| is_labelled(&path[index])))
        .or(turn)
        .unwrap_or(path.len() - 1);
    (blamed, places[blamed])
}
