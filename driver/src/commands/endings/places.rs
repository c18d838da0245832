//! Lines and columns of many spans in one text.

use std::collections::BTreeMap;

use serde_json::Value;
use skelgen_runtime::Span;
use skelgen_text::Source;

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
        let line = self.source.line(offset);
        let neighbours =
            [self.known.range(..=offset).next_back(), self.known.range(offset..).next()];
        let on_line = neighbours.into_iter().flatten().filter(|(_, known)| known.0 == line);
        let position = match on_line.min_by_key(|(at, _)| at.abs_diff(offset)) {
            Some((&at, &(_, column))) if at <= offset => {
                (line, column + text[at..offset].chars().count())
            }
            Some((&at, &(_, column))) => (line, column - text[offset..at].chars().count()),
            None => self.source.position(offset),
        };
        self.known.insert(offset, position);
        position
    }

    /// `FILE:LINE:COLUMN`.
    pub fn name(&mut self, span: Span) -> Option<String> {
        let (line, column) = (span != Span::NOWHERE).then(|| self.position(span.start))?;
        Some(format!("{}:{line}:{column}", self.source.name()))
    }

    /// An indented line of a report: a sentence, after its place if it has one.
    pub fn sentence(&mut self, span: Span, sentence: &str) -> String {
        let place = self.name(span).map(|place| place + ": ").unwrap_or_default();
        format!("  {place}{sentence}")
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

#[cfg(test)]
mod tests {
    use skelgen_runtime::Random;

    use super::*;

    #[test]
    fn positions_do_not_depend_on_the_order_of_asking() {
        let source = Source::new("test", &"é → 🦀 and some more\n\n".repeat(5));
        let (mut places, mut random) = (Places::new(&source), Random::new(1));
        for _ in 0..500 {
            let offset = random.below(source.text().len() + 3);
            assert_eq!(places.position(offset as u32), source.position(offset));
        }
    }
}
