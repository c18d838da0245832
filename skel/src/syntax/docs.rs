//! Attaches doc comments to what they stand beside. They are no part of the grammar, so a
//! stray one is an ordinary comment.

use skelgen_text::{Scanned, Span};

pub(super) struct Docs<'a> {
    source: &'a str,
    /// The source without comments.
    code: &'a str,
    comments: Vec<Span>,
}

impl<'a> Docs<'a> {
    pub(super) fn new(source: &'a str, scanned: &'a Scanned) -> Self {
        let is_doc = |span: &Span| {
            let text = &source[span.range()];
            text.starts_with("(**") && !text.starts_with("(***") && text != "(**)"
        };
        let comments = scanned.comments().iter().copied().filter(is_doc).collect();
        Self { source, code: scanned.text(), comments }
    }

    fn text(&self, comment: Span) -> String {
        let inside = &self.source[comment.start as usize + 3..comment.end as usize - 2];
        inside.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n")
    }

    /// The doc comment that ends before `offset`, with at most `|`, `or` or `otherwise` in between.
    pub(super) fn before(&self, offset: u32) -> Option<String> {
        let earlier = self.comments.partition_point(|comment| comment.end <= offset);
        let comment = *self.comments[..earlier].last()?;
        let gap = self.code[comment.end as usize..offset as usize].trim_end();
        let gap =
            ["|", "or", "otherwise"].iter().find_map(|word| gap.strip_suffix(word)).unwrap_or(gap);
        gap.trim_end().is_empty().then(|| self.text(comment))
    }

    /// The doc comment of a declaration. One that trails a line of code belongs to that line.
    pub(super) fn of_declaration(&self, offset: u32) -> Option<String> {
        let earlier = self.comments.partition_point(|comment| comment.end <= offset);
        let start = self.comments[..earlier].last()?.start as usize;
        let doc = self.before(offset)?;
        self.source[..start]
            .bytes()
            .rev()
            .find(|byte| !b" \t".contains(byte))
            .is_none_or(|byte| byte == b'\n')
            .then_some(doc)
    }

    /// The doc comment that follows a constructor ending at `offset`: one on its line, or an
    /// indented one, as opposed to that of the next declaration.
    pub(super) fn after(&self, offset: u32) -> Option<String> {
        let offset = self.code[..offset as usize].trim_end().len();
        let later = self.comments.partition_point(|comment| (comment.start as usize) < offset);
        let comment = *self.comments.get(later)?;
        let gap = &self.code[offset..comment.start as usize];
        let adjacent = gap.trim_start().is_empty() && gap.matches('\n').count() <= 1;
        (adjacent && !gap.ends_with('\n')).then(|| self.text(comment))
    }
}
