//! The layout of declarations.

use super::Separator::{Line, Soft, Space, Tight};
use super::lists::Alternative;
use super::{Layout, STEP};
use crate::format::doc::{Doc, WIDTH};
use crate::syntax::concrete::{Node, Rule};

/// A template's left side that is wider than this does not push the `=` of the others to the right.
const WIDEST_ALIGNED: usize = 44;

/// The parts up to and including the declaration's `=`, and those after it.
fn split_at_equals<'t>(parts: &'t [Node<'t>]) -> (&'t [Node<'t>], &'t [Node<'t>]) {
    let equals = parts.iter().position(|part| part.is("=") || part.is(":="));
    parts.split_at(equals.map_or(parts.len(), |index| index + 1))
}

/// A template, in the columns that are aligned.
struct Template<'a, 't> {
    /// From its `|` to the end of its term.
    left: Doc<'a>,
    /// From the space before its `=` to its last item.
    right: Doc<'a>,
    /// From its first `{`.
    marks: &'t [Node<'t>],
}

impl<'a> Layout<'a> {
    /// A `val`, `test` or `generator`.
    pub(super) fn value(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let (head, [body]) = split_at_equals(parts) else { return self.signature(parts) };
        let signature = self.signature(head);
        if signature.width > WIDTH {
            // Outside any group, the line always breaks.
            return signature + self.put(Line, body).nest(STEP);
        }
        let is_constant = !head.iter().any(|part| part.is_a(Rule::paren_pattern));
        signature + if is_constant { self.hanging_body(body) } else { self.body(body) }
    }

    /// A name with its parameters and its type. Later lines are indented further than the body.
    pub(super) fn signature(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let (mut doc, mut rest, mut has_parameters) = (self.node(&parts[0]), &parts[1..], false);
        while let [part, later @ ..] = rest {
            rest = later;
            doc += match later {
                [ty, later @ ..] if part.is(":") => {
                    rest = later;
                    let colon = self.put(if has_parameters { Soft } else { Tight }, part);
                    (colon + self.put(Space, ty)).group()
                }
                _ if part.is_a(Rule::type_parameters) => self.put(Tight, part),
                _ if part.is_token() => self.put(Space, part),
                _ => {
                    has_parameters = true;
                    self.put(Line, part).group()
                }
            };
        }
        doc.nest(if has_parameters { 2 * STEP } else { STEP })
    }

    /// A `type` or a `language`.
    pub(super) fn definition(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let (head, body) = split_at_equals(parts);
        let head = self.phrase(Rule::type_declaration, head);
        match body {
            [variants] if variants.is_a(Rule::variants) => {
                let alternatives = self.alternatives(&variants.parts);
                let is_broken = alternatives.iter().any(|it| self.is_broken(it.gap));
                head + self.rows(&alternatives, is_broken, false).group()
            }
            [body] => head + self.hanging_body(body),
            _ => head,
        }
    }

    /// A `binding`, a `context` or a `token`. The cases of the last two are short, and fill lines.
    pub(super) fn cases(&self, rule: Rule, parts: &[Node<'_>]) -> Doc<'a> {
        let (head, cases) = split_at_equals(parts);
        let are_short = rule != Rule::binding;
        self.phrase(rule, head) + self.rows(&self.alternatives(cases), are_short, are_short).group()
    }

    /// A `syntax`: on one line, or as tables of templates, which comments and blank lines separate.
    pub(super) fn syntax(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let (head, templates) = split_at_equals(parts);
        let alternatives = self.alternatives(templates);
        let tables = alternatives.chunk_by(|_, next| !self.starts_paragraph(next.gap));
        let tables = tables.fold(self.empty, |doc, table| doc + self.table(table));
        self.phrase(Rule::syntax_declaration, head) + tables.group()
    }

    /// Templates with their `=` and their marks aligned.
    fn table(&self, alternatives: &[Alternative<'_>]) -> Doc<'a> {
        let templates: Vec<_> = alternatives.iter().map(|it| self.template(it)).collect();
        let lefts = templates.iter().map(|template| template.left.width);
        let equals_at = lefts.filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
        let end_of = |it: &Template<'_, '_>| it.left.width.max(equals_at) + it.right.width;
        let marks: Vec<Option<Doc<'a>>> = templates
            .iter()
            .map(|it| (!it.marks.is_empty()).then(|| self.phrase(Rule::template, it.marks)))
            .collect();
        let fits_at = |column: usize, marks: Doc<'_>| column + 2 + marks.width <= WIDTH;
        let marked = templates.iter().zip(&marks).filter_map(|(it, marks)| Some((it, (*marks)?)));
        let ends = marked.filter(|&(it, marks)| fits_at(end_of(it), marks));
        let marks_at = ends.map(|(it, _)| end_of(it)).max().unwrap_or(0);

        let padding = |count: usize| self.empty.spaces(count).or_flat(self.empty);
        let mut table = self.empty;
        for ((alternative, template), marks) in alternatives.iter().zip(&templates).zip(marks) {
            table += self.lead(alternative) + template.left;
            if !self.has_comments(alternative.item.parts[1].gap) {
                table += padding(equals_at.saturating_sub(template.left.width));
            }
            table += template.right;
            let Some(marks) = marks else { continue };
            let (gap, end) = (template.marks[0].gap, end_of(template));
            table += match [marks_at, end].into_iter().find(|&at| at >= end && fits_at(at, marks)) {
                Some(column) if !self.has_comments(gap) => {
                    padding(column + 1 - end) + self.space + marks
                }
                _ => (self.gap(gap, Line) + marks).nest(STEP),
            };
        }
        table
    }

    fn template<'t>(&self, alternative: &Alternative<'t>) -> Template<'a, 't> {
        let parts = &alternative.item.parts;
        let marks_from = parts.iter().position(|part| part.is("{")).unwrap_or(parts.len());
        let mut right = self.put(Space, &parts[1]);
        if let [first, others @ ..] = &parts[2..marks_from] {
            right += self.gap(first.gap, Space) + (self.node(first) + self.fill(others)).align();
        }
        let left = self.bar(alternative) + self.node(&parts[0]);
        Template { left, right, marks: &parts[marks_from..] }
    }

    /// A mark, with its strings under each other if they do not fit on one line.
    pub(super) fn attribute(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let strings = parts.iter().filter(|part| part.is_a(Rule::string)).count();
        let mut doc = self.node(&parts[0]);
        if let [first, others @ ..] = &parts[1..=strings] {
            let column = self.node(first) + self.put_all(Line, others);
            doc += self.gap(first.gap, Space) + column.align().group();
        }
        doc + self.put_all(Tight, &parts[1 + strings..])
    }
}
