//! Gives each channel variable a slot in the frame of the process that holds it.
//!
//! At a spawn or `try` the part with the shorter text moves to a new frame, and the other keeps
//! the old one. Frames thus nest to a logarithmic depth, and even a process that hands many
//! channels down through many levels is resolved, checked and run in about linear time.

use std::cell::Cell;

use rustc_hash::FxHashMap;
use skelgen_runtime::Span;
use skelgen_text::{Diagnostic, span_of};

use super::grammar::Pair;
use super::semantics::{Channel, Part, Split};
use crate::common::Scope;

/// Which part of a cut moves to a new frame. That decides who gets a channel that neither part
/// mentions, and so makes a difference only to an ill-typed program.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// The shorter.
    Compact,
    /// The first, as in the thesis; but the shorter past `DEEPEST_LITERAL` frames.
    Literal,
}

const DEEPEST_LITERAL: usize = 32;

struct Binding {
    frame: usize,
    slot: i64,
    /// The offset of its latest mention so far.
    mentioned: Cell<u32>,
}

#[derive(Default)]
struct Frame {
    slots: i64,
    /// Slots whose variables have gone out of scope.
    vacant: Vec<i64>,
    /// The slot here of each variable from outside, by its position in the scope.
    imported: FxHashMap<usize, i64>,
    moves: Vec<(i64, i64)>,
    /// For a second part, where the first part starts. What that mentions is not to be had.
    first_part: Option<u32>,
}

impl Frame {
    fn new_slot(&mut self) -> i64 {
        self.slots += 1;
        self.slots - 1
    }
}

/// The variables in scope within one definition.
pub(super) struct Frames<'a> {
    scope: Scope<'a, Binding>,
    frames: Vec<Frame>,
}

impl<'a> Frames<'a> {
    pub fn new() -> Self {
        Self { scope: Scope::default(), frames: vec![Frame::default()] }
    }

    fn current(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the definition's own frame is never left")
    }

    /// Whether the current frame is the one that a call of the definition makes.
    pub fn is_outermost(&self) -> bool {
        self.frames.len() == 1
    }

    /// The part that leaves a cut, given whether its first part is no longer than its second.
    pub fn leaving(&self, layout: Layout, first_is_shorter: bool) -> Part {
        let is_literal = layout == Layout::Literal && self.frames.len() <= DEEPEST_LITERAL;
        if is_literal || first_is_shorter { Part::First } else { Part::Second }
    }

    /// The size of the outermost frame.
    pub fn slots(&self) -> i64 {
        self.frames[0].slots
    }

    pub fn is_bound(&self, name: &str) -> bool {
        self.scope.get(name).is_some()
    }

    pub fn bind(&mut self, name: &Pair<'a>) -> Channel {
        let current = self.current();
        let slot = current.vacant.pop().unwrap_or_else(|| current.new_slot());
        let frame = self.frames.len() - 1;
        self.scope.bind(name.as_str(), Binding { frame, slot, mentioned: Cell::new(0) });
        Channel { slot, at: span_of(name) }
    }

    /// Ends the scope of the latest variable.
    pub fn unbind(&mut self, latest: Channel) {
        self.scope.unwind(self.scope.depth() - 1);
        self.current().vacant.push(latest.slot);
    }

    /// Resolves a variable, and has it moved into each frame between its own and this one.
    pub fn mention(&mut self, name: &Pair<'a>) -> Result<Channel, Diagnostic> {
        let at = span_of(name);
        let (position, binding) = self.scope.resolve("channel", name.as_str(), at)?;
        let (mut slot, previously) = (binding.slot, binding.mentioned.replace(at.start));
        for frame in &mut self.frames[binding.frame + 1..] {
            slot = frame.imported.get(&position).copied().unwrap_or_else(|| {
                let inner = frame.new_slot();
                frame.imported.insert(position, inner);
                if frame.first_part.is_none_or(|start| previously < start) {
                    frame.moves.push((slot, inner));
                }
                inner
            });
        }
        Ok(Channel { slot, at })
    }

    /// Starts the frame of the part that is `leaving` a cut whose first part is at `first`.
    pub fn enter(&mut self, leaving: Part, first: Span) {
        let first_part = (leaving == Part::Second).then_some(first.start);
        self.frames.push(Frame { first_part, ..Frame::default() });
    }

    /// Ends that frame.
    pub fn leave(&mut self, leaving: Part) -> Split {
        let frame = self.frames.pop().expect("a frame was entered");
        Split { leaving, moves: frame.moves.into_iter().collect(), room: frame.slots }
    }
}
