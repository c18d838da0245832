//! Rows of parts: small phrases, items in brackets, and alternatives after `|`.

use skelgen_text::Span;

use super::Separator::{self, Item, Kept, Line, Soft, Space, Tight};
use super::{Layout, STEP, is_broken_inside};
use crate::format::doc::Doc;
use crate::syntax::concrete::{Gap, Node, Rule};

/// What stands between two neighbouring parts of a small phrase.
fn separator(rule: Rule, before: &Node<'_>, after: &Node<'_>) -> Separator {
    let is_any = |node: &Node<'_>, signs: &[&str]| signs.iter().any(|sign| node.is(sign));
    match after.rule {
        // Joined, `1 .5` would be a number.
        Some(Rule::projection) if before.is_a(Rule::integer) => Space,
        Some(
            Rule::type_arguments
            | Rule::type_parameters
            | Rule::projection
            | Rule::partial
            | Rule::optional
            | Rule::repetition
            | Rule::ellipsis,
        ) => Tight,
        _ if is_any(before, &["(", "[", "{", "<", "\\", "λ"]) => Tight,
        _ if is_any(after, &[")", "]", "}", ">", ",", ":"]) => Tight,
        _ if rule == Rule::template_variable => Tight,
        _ if !is_broken_inside(rule) => Space,
        _ if after.is("|") => Kept,
        _ if before.is(",") || is_any(after, &["->", "→"]) || after.is_a(Rule::cons) => Line,
        _ => Space,
    }
}

/// An arm, a constructor, a template or the like.
pub(super) struct Alternative<'t> {
    /// What stands before its `|`.
    pub gap: Gap,
    /// A `>`, or a `|` that a comment follows. Any other `|` counts as part of the gap.
    bar: Option<&'t Node<'t>>,
    /// The spaces that align its `|` with those of its neighbours, where they all follow labels.
    padding: usize,
    is_first: bool,
    pub item: &'t Node<'t>,
}

impl<'a> Layout<'a> {
    /// Parts of a phrase of `rule` that has no layout of its own, such as a type or a pattern.
    pub(super) fn phrase(&self, rule: Rule, parts: &[Node<'_>]) -> Doc<'a> {
        let (mut done, mut piece) = (self.node(&parts[0]), None);
        for (before, after) in parts.iter().zip(&parts[1..]) {
            let separator = separator(rule, before, after);
            if matches!(separator, Line | Kept) {
                done += piece.replace(self.empty).map_or(self.empty, Doc::group);
            }
            *piece.as_mut().unwrap_or(&mut done) += self.put(separator, after);
        }
        done + piece.map_or(self.empty, Doc::group)
    }

    /// A tuple, list or record: on one line, or with its brackets on lines of their own. It stays
    /// broken if the author broke the line after the opening bracket.
    pub(super) fn bracketed(&self, rule: Rule, parts: &[Node<'_>]) -> Doc<'a> {
        let [open, inside @ .., close] = parts else { return self.phrase(rule, parts) };
        let (inside, closing) = match inside {
            [] => return self.phrase(rule, parts),
            [items @ .., comma] if comma.is(",") => (items, joined(comma.gap, close.gap)),
            items => (items, close.gap),
        };
        let is_broken = self.is_broken(inside[0].gap);
        let is_packed = matches!(rule, Rule::paren | Rule::list)
            && (is_broken || inside.iter().all(Node::is_token));
        let mut items = self.put(if is_broken { Kept } else { Soft }, &inside[0]);
        for [comma, item] in inside[1..].as_chunks().0 {
            let item = self.put(if is_broken { Item } else { Line }, item);
            items += self.put(Tight, comma) + if is_packed { item.group() } else { item };
        }
        (self.node(open) + items.nest(STEP) + self.closing_gap(closing) + self.node(close)).group()
    }

    pub(super) fn alternatives<'t>(&self, parts: &'t [Node<'t>]) -> Vec<Alternative<'t>> {
        let (mut alternatives, mut bar) = (Vec::new(), None::<&Node<'_>>);
        for item in parts {
            if item.is("|") || item.is_a(Rule::tighter) {
                bar = Some(item);
                continue;
            }
            let (gap, bar) = match bar.take() {
                None => (item.gap, None),
                Some(bar) if bar.is("|") && !self.has_comments(item.gap) => {
                    (joined(bar.gap, item.gap), None)
                }
                Some(bar) => (bar.gap, Some(bar)),
            };
            let is_first = alternatives.is_empty();
            alternatives.push(Alternative { gap, bar, padding: 0, is_first, item });
        }
        let label = |alternative: &Alternative<'_>| self.label_width(alternative.gap);
        for run in alternatives.chunk_by_mut(|a, b| label(a).is_some() && label(b).is_some()) {
            let widest = run.iter().filter_map(label).max().unwrap_or(0);
            for alternative in run {
                alternative.padding = widest - label(alternative).unwrap_or(0);
            }
        }
        alternatives
    }

    /// The gap before an alternative.
    pub(super) fn lead(&self, alternative: &Alternative<'_>) -> Doc<'a> {
        let separator = if alternative.is_first { Kept } else { Item };
        self.gap(alternative.gap, separator).spaces(alternative.padding)
    }

    /// The `|` or `>` of an alternative, and the space after it.
    pub(super) fn bar(&self, alternative: &Alternative<'_>) -> Doc<'a> {
        match alternative.bar {
            Some(bar) => self.node(bar) + self.gap(alternative.item.gap, Space),
            None => self.empty.text("| "),
        }
    }

    /// Alternatives that are all on the line of their head, or start on the next. There they have a
    /// line each, unless `are_packed`: then they share lines where the author's do and they fit.
    /// `is_short` leaves out the first `|` if they stay on the head's line.
    pub(super) fn rows(
        &self,
        alternatives: &[Alternative<'_>],
        are_packed: bool,
        is_short: bool,
    ) -> Doc<'a> {
        let mut doc = self.empty;
        for alternative in alternatives {
            let mut bar = self.bar(alternative);
            if alternative.is_first && is_short && alternative.bar.is_none() {
                bar = bar.or_flat(self.empty);
            }
            let row = self.lead(alternative) + bar + self.node(alternative.item);
            doc += if are_packed && !alternative.is_first { row.group() } else { row };
        }
        doc
    }
}

/// The gap that two make if the optional sign between them is left out.
fn joined(first: Gap, second: Gap) -> Gap {
    Gap { span: Span { end: second.span.end, ..first.span }, next: second.next, ..first }
}
