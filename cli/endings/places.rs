//! Lines and columns of many spans in one text.

use std::collections::BTreeMap;

use serde_json::Value;
use skelgen_runtime::Span;
use skelgen_skel::Source;

pub struct Places {
    source: Source,
    /// A generated program may be one line of many megabytes, so a column is counted from the
    /// nearest that is known.
    known: BTreeMap<usize, (usize, usize)>,
}

impl Places {
    pub fn new(source: &Source) -> Self {
        Self { source: source.clone(), known: BTreeMap::new() }
    }

    fn position(&mut self, offset: u32) -> (usize, usize) {
        let text = self.source.text();
        let offset = text.floor_char_boundary(offset as usize);
        let position = match self.known.range(..=offset).next_back() {
            Some((&before, &position)) if before == offset => return position,
            Some((&before, &(line, column))) if line == self.source.line(offset) => {
                (line, column + text[before..offset].chars().count())
            }
            _ => self.source.position(offset),
        };
        self.known.insert(offset, position);
        position
    }

    /// `FILE:LINE:COLUMN`.
    pub fn name(&mut self, span: Span) -> Option<String> {
        let (line, column) = (span != Span::NOWHERE).then(|| self.position(span.start))?;
        Some(format!("{}:{line}:{column}", self.source.name()))
    }

    /// `object`, with where the span starts and ends, if it is anywhere.
    pub fn json(&mut self, span: Span, mut object: Value) -> Value {
        if span != Span::NOWHERE {
            let (start, end) = (self.position(span.start), self.position(span.end));
            (object["line"], object["column"]) = (start.0.into(), start.1.into());
            (object["end_line"], object["end_column"]) = (end.0.into(), end.1.into());
        }
        object
    }
}
