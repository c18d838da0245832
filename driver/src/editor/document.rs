//! A text as an editor holds it, and the way between its positions and the spans of its `Source`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use skelgen_text::{Source, Span};

/// A line and a column, both from 0. Columns count the units that were agreed on with the editor.
pub type Position = (u32, u32);

/// What the columns of a position count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Unit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Unit {
    const NAMES: [(Self, &str); 3] =
        [(Self::Utf8, "utf-8"), (Self::Utf16, "utf-16"), (Self::Utf32, "utf-32")];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.into_iter().find(|(_, own)| *own == name).map(|(unit, _)| unit)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    fn count(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Utf32 => 1,
        }
    }

    /// The offset of a position in an editor's own text.
    pub fn offset_in(self, text: &str, (line, column): Position) -> usize {
        let ends_line =
            |(at, end): &(usize, &str)| *end == "\n" || !text[at + 1..].starts_with('\n');
        let ends = text.match_indices(['\r', '\n']).filter(ends_line).map(|(at, _)| at + 1);
        let start = [0].into_iter().chain(ends).nth(line as usize).unwrap_or(text.len());
        let mut units = 0;
        let is_past = |character: char| {
            units += self.count(character);
            units > column || matches!(character, '\r' | '\n')
        };
        text[start..].find(is_past).map_or(text.len(), |length| start + length)
    }
}

/// A text with `\n` for each line end of the protocol. A `Source` of it has the same lines, and only
/// changes single characters.
pub(super) fn with_plain_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text.into()
    }
}

/// One place, as an offset in the source and as a count of units from the start of the text.
#[derive(Clone, Copy, Default)]
struct Mark {
    offset: u32,
    units: u32,
}

/// One version of a file.
pub struct Document {
    uri: String,
    path: PathBuf,
    text: String,
    source: Source,
    /// The start of each line, and then the place where one more would start.
    lines: Vec<Mark>,
    /// The end of each character that is not ASCII. Between two, a byte is a unit.
    irregular: Vec<Mark>,
    /// What the editor calls its language.
    pub(crate) language: String,
    /// The editor's number for this version, if it has the file open.
    pub(crate) version: Option<i64>,
}

impl Document {
    pub(crate) fn new(uri: String, path: PathBuf, text: String, unit: Unit) -> Self {
        let plain = with_plain_line_ends(&text);
        let (mut lines, mut irregular, mut at) =
            (vec![Mark::default()], Vec::new(), Mark::default());
        for character in plain.chars().chain(['\n']) {
            at.units += unit.count(character);
            at.offset += match character {
                '\u{feff}' => 0,
                _ if character.is_whitespace() => 1,
                _ => character.len_utf8() as u32,
            };
            match character {
                '\n' => lines.push(at),
                _ if !character.is_ascii() => irregular.push(at),
                _ => {}
            }
        }
        let source = Source::unsaved(&path, &plain);
        Self { uri, path, text, source, lines, irregular, language: String::new(), version: None }
    }

    /// What the editor calls it.
    pub fn uri(&self) -> &str {
        &self.uri
    }

    /// Its file. One that was never saved has its URI for a path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The editor's own text, with its line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text that spans refer to.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The last irregular character that passes `is_before`, or the start of the text.
    fn mark(&self, is_before: impl Fn(&Mark) -> bool) -> Mark {
        let earlier = &self.irregular[..self.irregular.partition_point(is_before)];
        earlier.last().copied().unwrap_or_default()
    }

    /// The position of an offset, or that of the end for one past it.
    pub fn position(&self, offset: u32) -> Position {
        let text = self.source.text();
        let offset = match offset as usize {
            inside if inside <= text.len() => text.floor_char_boundary(inside) as u32,
            _ => self.lines[self.lines.len() - 1].offset - 1,
        };
        let line = self.lines.partition_point(|start| start.offset <= offset) - 1;
        let mark = self.mark(|mark| mark.offset <= offset);
        (line as u32, mark.units + (offset - mark.offset) - self.lines[line].units)
    }

    /// Both ends of a span. No place counts as the start of the text.
    pub fn range(&self, span: Span) -> [Position; 2] {
        let span = if span == Span::NOWHERE { Span::default() } else { span };
        [self.position(span.start), self.position(span.end.max(span.start))]
    }

    /// The offset of a position. One past the end of its line, or of the text, is that end.
    pub fn offset(&self, (line, column): Position) -> u32 {
        let text = self.source.text();
        let Some([start, next, ..]) = self.lines.get(line as usize..) else {
            return text.len() as u32;
        };
        let units = start.units.saturating_add(column).min(next.units - 1);
        let mark = self.mark(|mark| mark.units <= units);
        let offset = (mark.offset + (units - mark.units)).min(next.offset - 1);
        text.floor_char_boundary(offset as usize) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "\u{feff}a\r\r\n𝒜\u{a0}σ x\rz";

    fn document(unit: Unit) -> Document {
        Document::new(String::new(), PathBuf::new(), TEXT.into(), unit)
    }

    #[test]
    fn positions_count_the_editors_own_characters() {
        for (unit, column) in [(Unit::Utf8, 9), (Unit::Utf16, 5), (Unit::Utf32, 4)] {
            let document = document(unit);
            let x = document.source().text().find('x').unwrap() as u32;
            assert_eq!(document.position(x), (2, column));
            assert_eq!(document.offset((2, column)), x);
            assert_eq!(unit.offset_in(TEXT, (2, column)), TEXT.find('x').unwrap());
            for (offset, _) in document.source().text().char_indices() {
                assert_eq!(document.offset(document.position(offset as u32)), offset as u32);
            }
        }
    }

    #[test]
    fn a_position_that_does_not_exist_is_the_nearest_one_before_it() {
        let document = document(Unit::Utf16);
        let text = document.source().text();
        let offset = |position| document.offset(position) as usize;
        assert_eq!(offset((2, 1)), text.find('𝒜').unwrap());
        assert_eq!(offset((2, u32::MAX)), text.rfind('\n').unwrap());
        assert_eq!([offset((4, 0)), offset((u32::MAX, 7))], [text.len(); 2]);
        assert_eq!(document.position(u32::MAX), (3, 1));
    }
}
