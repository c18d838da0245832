//! Aligns equations and productions: a left side, a sign, a right side and a remark.

use super::formula::Formula;
use super::lines::{Line, lines};

/// The room for the sign, and before the remark.
const SIGN: f32 = 2.6;
const BEFORE_REMARK: f32 = 1.5;

#[derive(Default)]
pub struct Row {
    pub left: Formula,
    pub sign: &'static str,
    pub right: Formula,
    pub remark: Formula,
}

pub struct Table {
    pub rows: Vec<Row>,
    /// For a grammar, the width that all its tables give to the left sides, which stand flush right.
    pub margin: Option<f32>,
}

pub enum TableLine {
    /// A part of a left side that is too long for its column.
    Across(Line),
    /// Without a remark, the right side may take that one's room too.
    Cells { left: Line, sign: &'static str, right: Line, remark: Option<Line> },
}

fn widest(widths: impl Iterator<Item = f32>, most: f32) -> f32 {
    widths.filter(|width| *width <= most).fold(0.0, f32::max)
}

impl Table {
    /// The table in as few lines as one of several widths of its left column gives.
    pub fn lines(&self, width: f32) -> Vec<TableLine> {
        let lefts = || self.rows.iter().map(|row| row.left.width());
        let mut columns = self.margin.map_or_else(
            || [0.7, 0.42, 0.0].map(|share| widest(lefts(), share * width)).to_vec(),
            |it| vec![it],
        );
        columns.dedup();
        columns
            .into_iter()
            .map(|left| self.lines_beside(left, width))
            .min_by_key(Vec::len)
            .unwrap_or_default()
    }

    fn lines_beside(&self, left_width: f32, width: f32) -> Vec<TableLine> {
        let room = width - left_width - SIGN;
        let remarked = || self.rows.iter().filter(|row| !row.remark.is_empty());
        // The remarks start where the most of them fit beside their right sides.
        let fitting = |column: f32| {
            let fits = |row: &&Row| {
                row.right.width() <= column && column + BEFORE_REMARK + row.remark.width() <= room
            };
            remarked().filter(fits).count()
        };
        let columns = remarked().take(64).map(|row| row.right.width());
        let column = columns.max_by_key(|column| fitting(*column)).unwrap_or(0.0);
        let remark_room = room - column - BEFORE_REMARK;

        let mut all = Vec::new();
        for row in &self.rows {
            let mut left = lines(&row.left, width - BEFORE_REMARK);
            if row.left.width() > left_width {
                all.extend(left.drain(..).map(TableLine::Across));
            }
            let is_beside = row.right.width() <= column
                && (row.remark.width() <= remark_room || remark_room > width / 2.0);
            let (mut right, mut remark) = (lines(&row.right, room), Vec::new());
            if is_beside && !row.remark.is_empty() {
                remark = lines(&row.remark, remark_room);
            } else if !row.remark.is_empty() {
                let below = lines(&row.remark, room - BEFORE_REMARK).into_iter();
                right
                    .extend(below.map(|line| Line { indent: line.indent + BEFORE_REMARK, ..line }));
            }
            let count = right.len().max(remark.len());
            let (mut sign, mut right, mut remark) =
                (row.sign, right.into_iter(), remark.into_iter());
            all.extend((0..count).map(|_| TableLine::Cells {
                left: left.pop().unwrap_or_default(),
                sign: std::mem::take(&mut sign),
                right: right.next().unwrap_or_default(),
                remark: remark.next(),
            }));
        }
        all
    }
}
