//! What stands between two tokens: the style's space or line break, and the author's comments.
//!
//! A comment stays between the same tokens. One that ends a line or starts one still does.

use skelgen_text::Span;
use unicode_width::UnicodeWidthStr;

use super::{Layout, STEP, Separator};
use crate::format::doc::Doc;
use crate::syntax::concrete::{Gap, Rule};

/// How far apart the author put two neighbouring tokens or comments.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Distance {
    SameLine,
    NextLine,
    /// With a blank line in between.
    Paragraph,
}

impl Distance {
    /// `space` may hold an optional `|` or `,`.
    fn of(space: &str) -> Self {
        let Some((_, later)) = space.split_once('\n') else { return Self::SameLine };
        let is_blank = |line: &str| line.ends_with('\n') && line.trim().is_empty();
        if later.split_inclusive('\n').any(is_blank) { Self::Paragraph } else { Self::NextLine }
    }
}

impl<'a> Layout<'a> {
    /// The distance before each comment of the gap, and then before the token.
    fn distances(&self, gap: Gap) -> Vec<Distance> {
        let comments = self.tree.comments_in(gap.span);
        let starts = [gap.span.start].into_iter().chain(comments.iter().map(|it| it.end));
        let ends = comments.iter().map(|it| it.start).chain([gap.span.end]);
        let spaces = starts.zip(ends).map(|(start, end)| Span { start, end });
        spaces.map(|space| Distance::of(&self.tree.text[space.range()])).collect()
    }

    /// Whether the author broke the line in this gap.
    pub(super) fn is_broken(&self, gap: Gap) -> bool {
        self.distances(gap).iter().any(|&distance| distance > Distance::SameLine)
    }

    /// Whether it has a blank line, or a comment on a line of its own.
    pub(super) fn starts_paragraph(&self, gap: Gap) -> bool {
        let distances = self.distances(gap);
        let breaks = distances.iter().filter(|&&distance| distance > Distance::SameLine);
        breaks.count() > 1 || distances.contains(&Distance::Paragraph)
    }

    pub(super) fn has_comments(&self, gap: Gap) -> bool {
        !self.tree.comments_in(gap.span).is_empty()
    }

    /// The width of the comment, such as a rule's label, that starts the line of the next token.
    pub(super) fn label_width(&self, gap: Gap) -> Option<usize> {
        let label = &self.tree.text[self.tree.comments_in(gap.span).last()?.range()];
        let is_label = matches!(
            self.distances(gap)[..],
            [.., Distance::NextLine | Distance::Paragraph, Distance::SameLine]
        );
        (is_label && !label.contains('\n')).then(|| label.width())
    }

    pub(super) fn gap(&self, gap: Gap, separator: Separator) -> Doc<'a> {
        self.gap_around(gap, separator, 0)
    }

    /// The gap before a closing bracket, whose comments are indented like the items before them.
    pub(super) fn closing_gap(&self, gap: Gap) -> Doc<'a> {
        self.gap_around(gap, Separator::Soft, STEP)
    }

    fn gap_around(&self, gap: Gap, separator: Separator, indentation: usize) -> Doc<'a> {
        let (comments, distances) = (self.tree.comments_in(gap.span), self.distances(gap));
        let is_first = gap.span.start == 0;
        if comments.is_empty() {
            return if is_first { self.empty } else { self.separator(separator, distances[0]) };
        }
        if !is_first && distances.iter().all(|&distance| distance == Distance::SameLine) {
            return self.inline_comments(gap, separator);
        }
        let keeps_blank_lines = matches!(separator, Separator::Item | Separator::Declaration);
        let (mut doc, mut is_trailing) = (self.empty, !is_first);
        for (index, (&comment, &distance)) in comments.iter().zip(&distances).enumerate() {
            // A doc comment under a constructor is that constructor's only if it is indented.
            let is_hanging = is_trailing
                && distance == Distance::NextLine
                && gap.previous == Some(Rule::variant)
                && self.tree.text[comment.range()].starts_with("(**")
                && !self.tree.text[..comment.start as usize].ends_with('\n');
            is_trailing &= distance == Distance::SameLine;
            let before = match index {
                0 if is_first => self.empty,
                0 if !keeps_blank_lines => self.distance(distance.min(Distance::NextLine)),
                _ => self.distance(distance),
            };
            doc += before.nest(if is_hanging { STEP } else { indentation });
            doc += self.comment(comment, is_trailing);
        }
        doc += self.distance(distances[comments.len()]);
        let is_mid_phrase = matches!(separator, Separator::Tight | Separator::Space);
        doc.nest(if is_mid_phrase { STEP } else { 0 })
    }

    /// Comments that share their line with the tokens on both sides. If the line breaks here, they
    /// go with the token that they are most likely about.
    fn inline_comments(&self, gap: Gap, separator: Separator) -> Doc<'a> {
        let follows_bracket = self.tree.text[..gap.span.start as usize].ends_with(['(', '[']);
        let is_trailing = match separator {
            Separator::Declaration => true,
            Separator::Tight | Separator::Soft => !follows_bracket,
            _ => {
                use Rule::{branch_word, end_word, in_word, or_word, otherwise_word, variant};
                matches!(gap.previous, Some(variant | branch_word | or_word | otherwise_word))
                    || matches!(gap.next, Some(in_word | end_word))
            }
        };
        let separator = self.separator(separator, Distance::SameLine);
        let comments = self.tree.comments_in(gap.span).iter().map(|&it| self.comment(it, false));
        if is_trailing {
            comments.fold(self.empty, |doc, comment| doc + self.space + comment) + separator
        } else {
            comments.fold(separator, |doc, comment| doc + comment + self.space)
        }
    }

    fn separator(&self, separator: Separator, written: Distance) -> Doc<'a> {
        match (separator, written) {
            (Separator::Tight, _) => self.empty,
            (Separator::Space, _) => self.space,
            (Separator::Soft, _) => self.newline.or_flat(self.empty),
            (Separator::Line, _) | (Separator::Kept | Separator::Item, Distance::SameLine) => {
                self.newline.or_flat(self.space)
            }
            (Separator::Kept, _) => self.newline,
            _ => self.distance(written.max(Distance::NextLine)),
        }
    }

    fn distance(&self, distance: Distance) -> Doc<'a> {
        match distance {
            Distance::SameLine => self.space,
            Distance::NextLine => self.newline,
            Distance::Paragraph => self.newline.at_margin() + self.newline,
        }
    }

    /// A comment whose later lines move with its first, unless one of them starts further left.
    /// One that trails a line of code does not count towards that line's length.
    fn comment(&self, comment: Span, is_trailing: bool) -> Doc<'a> {
        let text = self.tree.text;
        let mut lines = self.lines(comment);
        let first = lines.next().unwrap_or(comment);
        let opening = if is_trailing {
            self.empty.counted(self.written.at(first), 0)
        } else {
            self.line(first)
        };
        if first == comment {
            return opening;
        }
        let before = text[..comment.start as usize].rsplit('\n').next().unwrap_or_default();
        let margin = if before.trim().is_empty() { before } else { &" ".repeat(before.width()) };
        let is_blank = |line: Span| text[line.range()].trim().is_empty();
        let moves = lines.clone().all(|it| is_blank(it) || text[it.range()].starts_with(margin));
        let doc = lines.fold(opening, |doc, line| {
            if !moves || is_blank(line) {
                return doc + self.newline.at_margin() + self.line(line);
            }
            doc + self.newline + self.line(Span { start: line.start + margin.len() as u32, ..line })
        });
        doc.align()
    }

    /// A token as it is written. Only a quote has several lines.
    pub(super) fn verbatim(&self, token: Span) -> Doc<'a> {
        let lines = self.lines(token).map(|line| self.line(line));
        lines.reduce(|doc, line| doc + self.newline.at_margin() + line).unwrap_or(self.empty)
    }

    fn line(&self, line: Span) -> Doc<'a> {
        self.empty.text(self.written.at(line))
    }

    fn lines(&self, span: Span) -> impl Iterator<Item = Span> + Clone {
        self.tree.text[span.range()].split('\n').scan(span.start as usize, |start, line| {
            let span = Span::new(*start, *start + line.len());
            *start += line.len() + 1;
            Some(span)
        })
    }
}
