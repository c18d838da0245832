//! Breaks a formula into lines.

use std::rc::Rc;

use super::formula::{Atom, Breaks, Formula, Space};

/// How much further in than its group's first line a later one starts.
const INDENT: f32 = 1.0;

pub enum Piece {
    Atom(Rc<Atom>),
    Space(Space),
}

#[derive(Default)]
pub struct Line {
    pub indent: f32,
    pub pieces: Vec<Piece>,
}

pub fn lines(formula: &Formula, width: f32) -> Vec<Line> {
    let mut breaker = Breaker { width, done: Vec::new(), line: Line::default(), column: 0.0 };
    breaker.place(formula, 0.0);
    breaker.done.push(breaker.line);
    breaker.done
}

struct Breaker {
    width: f32,
    done: Vec<Line>,
    line: Line,
    column: f32,
}

impl Breaker {
    fn deeper(&self) -> f32 {
        (self.line.indent + INDENT).min(self.width / 3.0)
    }

    fn end_line(&mut self, indent: f32) {
        self.done.push(std::mem::replace(&mut self.line, Line { indent, pieces: Vec::new() }));
        self.column = indent;
    }

    /// Places a formula, after which something of the width `after` has to stay on the line.
    fn place(&mut self, formula: &Formula, after: f32) {
        match formula {
            Formula::Group(parts, width) if self.column + width + after <= self.width => {
                return parts.iter().for_each(|part| self.place(part, 0.0));
            }
            Formula::Group(parts, _) => return self.place_broken(parts, after),
            Formula::Gap(Space::None, _) => {}
            Formula::Gap(space, _) => self.line.pieces.push(Piece::Space(*space)),
            Formula::Atom(atom) => {
                // Where no gap has helped, the line ends anywhere.
                if self.column + atom.width() > self.width + INDENT && !self.line.pieces.is_empty()
                {
                    self.end_line(self.line.indent.max(INDENT));
                }
                self.line.pieces.push(Piece::Atom(atom.clone()));
            }
        }
        self.column += formula.width();
    }

    fn place_broken(&mut self, parts: &[Formula], after: f32) {
        let may_break =
            |part: &Formula| matches!(part, Formula::Gap(_, breaks) if *breaks != Breaks::Never);
        // For each part, the width of what follows it up to the next gap that may break.
        let mut following = vec![after; parts.len()];
        for index in (1..parts.len()).rev() {
            let next = &parts[index];
            following[index - 1] =
                if may_break(next) { 0.0 } else { next.width() + following[index] };
        }
        let (margin, deeper, mut lines_before) = (self.line.indent, self.deeper(), self.done.len());
        for (part, following) in parts.iter().zip(following) {
            let overflows = self.column + part.width() + following > self.width;
            let indent = if let Formula::Gap(_, Breaks::Flush) = part { margin } else { deeper };
            let breaks = match part {
                Formula::Gap(_, Breaks::Always) => true,
                Formula::Gap(_, Breaks::Reluctantly) => overflows && self.column > 0.6 * self.width,
                Formula::Gap(_, Breaks::AsNeeded | Breaks::Flush) => {
                    let gain = self.column - indent;
                    let helps = if indent + following <= self.width {
                        gain > INDENT
                    } else {
                        gain > 0.2 * self.width
                    };
                    // What follows a part of several lines starts its own, unless it is tiny.
                    (overflows && helps)
                        || (self.done.len() > lines_before && following > 3.0 * INDENT)
                }
                _ => false,
            };
            if breaks {
                self.end_line(indent);
            } else {
                self.place(part, following);
            }
            if may_break(part) {
                lines_before = self.done.len();
            }
        }
    }
}
