//! What a `Source` normalises and the formatter puts back: the line ends, the byte-order mark, and
//! unusual spaces in comments and strings.

use std::borrow::Cow;

use skelgen_text::Span;

const BYTE_ORDER_MARK: char = '\u{feff}';

pub struct Written<'a> {
    normalised: &'a str,
    /// The characters that became plain spaces, with their offsets in `normalised`.
    spaces: Vec<(usize, char)>,
    /// The commonest in the file.
    line_end: &'static str,
    has_mark: bool,
}

impl<'a> Written<'a> {
    pub fn new(raw: &str, normalised: &'a str) -> Self {
        let is_kept = |character: &char| !matches!(*character, '\r' | '\n' | BYTE_ORDER_MARK);
        let pairs = normalised.char_indices().filter(|(_, character)| is_kept(character));
        let pairs = pairs.zip(raw.chars().filter(is_kept));
        let spaces = pairs.filter_map(|((at, now), was)| (now != was).then_some((at, was)));
        let both = raw.matches("\r\n").count();
        let alone = |character: char| raw.matches(character).count() - both;
        // Of equal counts, the last wins.
        let counts = [("\r", alone('\r')), ("\r\n", both), ("\n", alone('\n'))];
        let line_end = counts.into_iter().max_by_key(|&(_, count)| count).map_or("\n", |it| it.0);
        let has_mark = raw.starts_with(BYTE_ORDER_MARK);
        Self { normalised, spaces: spaces.collect(), line_end, has_mark }
    }

    /// The text at `span`, with the spaces that its author typed.
    pub fn at(&self, span: Span) -> Cow<'a, str> {
        let (range, text) = (span.range(), &self.normalised[span.range()]);
        let later = &self.spaces[self.spaces.partition_point(|&(at, _)| at < range.start)..];
        let mut spaces = later.iter().take_while(|&&(at, _)| at < range.end).peekable();
        if spaces.peek().is_none() {
            return text.into();
        }
        let restored = text.char_indices().map(|(offset, character)| {
            spaces.next_if(|&&(at, _)| at == range.start + offset).map_or(character, |it| it.1)
        });
        restored.collect::<String>().into()
    }

    /// The whole file, from its lines.
    pub fn finish(&self, lines: &str) -> String {
        let mut file = String::from_iter(self.has_mark.then_some(BYTE_ORDER_MARK));
        for line in lines.trim_end().lines() {
            file.extend([line, self.line_end]);
        }
        file
    }
}
