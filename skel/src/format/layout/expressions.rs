//! The layout of terms and skeletons.

use super::Separator::{Item, Kept, Line, Space, Tight};
use super::{Layout, STEP};
use crate::format::doc::{Doc, WIDTH};
use crate::syntax::concrete::{Node, Rule};

/// Whether it has items between brackets, which can go on lines of their own.
fn has_items(node: &Node<'_>) -> bool {
    match node.rule {
        Some(Rule::record | Rule::fields) => true,
        Some(Rule::list) => node.parts.len() > 2,
        Some(Rule::paren) => node.parts.len() > 3,
        _ => false,
    }
}

/// Whether it reads well if it starts on the line of what precedes it and goes on below, as do
/// `Ok (`, `state <- (` and `\x ->`.
fn can_hang(node: &Node<'_>) -> bool {
    match (node.rule, &node.parts[..]) {
        (Some(Rule::lambda | Rule::update), _) => true,
        (Some(Rule::paren), [_, inner, _]) => can_hang(inner),
        (Some(Rule::application), [head, last]) => head.is_token() && can_hang(last),
        _ => has_items(node),
    }
}

/// Whether it is a skeleton with premises or arms.
fn is_block(node: &Node<'_>) -> bool {
    use Rule::{branch, if_let_in, if_skeleton, if_then, let_in, match_with, skeleton};
    matches!(
        node.rule,
        Some(skeleton | if_skeleton | let_in | if_let_in | match_with | branch | if_then)
    )
}

impl<'a> Layout<'a> {
    /// `node` on the current line, or else indented from the next one.
    pub(super) fn body(&self, node: &Node<'_>) -> Doc<'a> {
        self.body_before(node, None, false)
    }

    /// As [`Self::body`], but if it needs several lines anyway and can hang, it does.
    pub(super) fn hanging_body(&self, node: &Node<'_>) -> Doc<'a> {
        self.body_before(node, None, true)
    }

    /// A body and the `in` after it, which is on a line of its own after a block of several lines.
    /// A function always hangs, and a record always may.
    fn body_before(&self, node: &Node<'_>, closer: Option<&Node<'_>>, may_hang: bool) -> Doc<'a> {
        let closer = |separator| closer.map_or(self.empty, |closer| self.put(separator, closer));
        let (body, is_function) = (self.node(node), node.is_a(Rule::lambda));
        let last = closer(if is_block(node) { Line } else { Space });
        let lines = (body.nest(STEP) + last).group();
        let below = (self.gap(node.gap, Line).nest(STEP) + lines).group();
        let hangs = is_function || node.is_a(Rule::record) || may_hang && can_hang(node);
        if !hangs || self.has_comments(node.gap) {
            return below;
        }
        let (width, opening) = (lines.width, body.opening());
        below.unless(self.space + body + closer(Space), move |column, indentation| {
            column + 1 + opening <= WIDTH && (is_function || indentation + STEP + width > WIDTH)
        })
    }

    /// A function, or a field with its value.
    pub(super) fn headed(&self, rule: Rule, parts: &[Node<'_>]) -> Doc<'a> {
        let [head @ .., body] = parts else { return self.empty };
        self.phrase(rule, head) + self.body_before(body, None, rule == Rule::field_value)
    }

    /// Premises and their conclusion: all on one line, or a line each.
    pub(super) fn rule(&self, mut rest: &Node<'_>) -> Doc<'a> {
        let mut doc = self.empty;
        loop {
            rest = match (rest.rule, &rest.parts[..]) {
                (Some(Rule::let_in | Rule::if_let_in), [binding @ .., next]) => {
                    doc += self.binding(binding) + self.gap(next.gap, Item);
                    next
                }
                (Some(Rule::skeleton | Rule::if_skeleton), [premise @ .., semicolon, next])
                    if semicolon.is_a(Rule::semicolon) =>
                {
                    doc += self.premise(premise);
                    doc += self.put(if semicolon.text == ";" { Tight } else { Space }, semicolon);
                    // A conclusion that says nothing needs no line of its own.
                    let is_unit = next.is_a(Rule::paren) && next.parts.len() == 2;
                    let stays = is_unit && !self.is_broken(next.gap);
                    doc += self.gap(next.gap, if stays { Space } else { Item });
                    next
                }
                (Some(Rule::skeleton | Rule::if_skeleton), last) => {
                    return (doc + self.premise(last)).group();
                }
                _ => return (doc + self.node(rest)).group(),
            };
        }
    }

    /// A premise, and its message if it has one.
    fn premise(&self, parts: &[Node<'_>]) -> Doc<'a> {
        self.node(&parts[0]) + self.put_all(Line, &parts[1..]).nest(STEP).group()
    }

    /// From `let` to `in`.
    fn binding(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let [head @ .., value, closer] = parts else { return self.empty };
        let is_function = head[1].is_a(Rule::local_function);
        let head = self.phrase(Rule::let_in, head);
        match &value.parts[..] {
            [premise, message] if message.is_a(Rule::message) => {
                let message = self.put(Line, message).nest(STEP).group();
                head + self.body(premise) + message + self.put(Space, closer)
            }
            _ => head + self.body_before(value, Some(closer), !is_function),
        }
    }

    pub(super) fn match_with(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let with = parts.iter().position(|part| part.is_a(Rule::with_word)).unwrap_or(0);
        let ([word @ .., subject], [with, arms @ .., end]) = parts.split_at(with) else {
            return self.empty;
        };
        let word = self.phrase(Rule::match_with, word);
        let head = word + self.put(Line, subject).nest(STEP) + self.put(Line, with);
        let arms = self.rows(&self.alternatives(arms), false, false);
        (head.group() + arms + self.put(Kept, end)).group()
    }

    pub(super) fn arm(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let [pattern, guard @ .., arrow, body] = parts else { return self.empty };
        // The alternatives of a pattern line up with the arms.
        let pattern = match pattern.parts.iter().any(|part| part.is("|")) {
            true => self.phrase(Rule::pattern, &pattern.parts),
            false => self.node(pattern),
        };
        pattern + self.fill(guard).nest(2 * STEP) + self.put(Space, arrow) + self.body(body)
    }

    /// Each arm is under its `or`, unless the author put each beside its `or` and all fit there.
    pub(super) fn branch(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let (arms, ends) = parts.as_chunks::<2>();
        let Some(end) = ends.first() else { return self.phrase(Rule::branch, parts) };
        let is_moved = |arm: &Node<'_>| self.is_broken(arm.gap) || self.has_comments(arm.gap);
        let are_beside = arms.len() > 1 && !arms[1..].iter().any(|[_, arm]| is_moved(arm));
        let mut doc = self.empty;
        for (index, [word, arm]) in arms.iter().enumerate() {
            doc += if index == 0 { self.node(word) } else { self.put(Item, word) };
            let arm = self.put(Kept, arm).nest(STEP);
            doc += if are_beside { arm.group() } else { arm };
        }
        (doc + self.put(Kept, end)).group()
    }

    /// An `if`, which is one group with those that follow its `else`.
    pub(super) fn conditional(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let [word, condition, then, yes, other, no] = parts else { return self.empty };
        let head = self.node(word) + self.put(Space, condition).nest(STEP) + self.put(Space, then);
        let rest = match no.rule {
            Some(Rule::if_then) => self.gap(no.gap, Space) + self.conditional(&no.parts),
            _ => self.body(no),
        };
        head + self.body(yes) + self.put(Kept, other) + rest
    }

    /// `when` and what follows it, as a premise or as a guard.
    pub(super) fn condition(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let operation = self.operation(&parts[1..]).nest(STEP);
        self.node(&parts[0]) + self.gap(parts[1].gap, Space) + operation
    }

    /// Operands and operators. Lines break before the loosest operators first.
    pub(super) fn operation(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let Some(loosest) = parts.iter().filter_map(Node::precedence).min() else {
            return self.operand(parts);
        };
        let is_loosest = |part: &Node<'_>| part.precedence() == Some(loosest);
        let mut operands = parts.split(is_loosest);
        let mut doc = operands.next().map_or(self.empty, |first| self.operation(first));
        for (operator, operand) in parts.iter().filter(|part| is_loosest(part)).zip(operands) {
            let operand = self.gap(operand[0].gap, Space) + self.operation(operand).nest(STEP);
            let piece = self.put(Line, operator) + operand;
            let has_own_line = matches!(operator.text, "&&" | "∧" | "||" | "∨" | "++");
            doc += if has_own_line { piece } else { piece.nest(STEP).group() };
        }
        doc.group()
    }

    /// An operand with its prefixes.
    fn operand(&self, parts: &[Node<'_>]) -> Doc<'a> {
        parts.iter().zip(&parts[1..]).fold(self.node(&parts[0]), |doc, (prefix, part)| {
            // Joined, `- 1` would be a literal, and `--` is no token.
            let would_merge = part.text.starts_with(|it: char| it == '-' || it.is_ascii_digit());
            doc + self.put(if prefix.text == "-" && would_merge { Space } else { Tight }, part)
        })
    }

    pub(super) fn application(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let [head, middle @ .., last] = parts else { return self.empty };
        let is_payload = middle.is_empty() && (has_items(last) || last.is_a(Rule::paren));
        let last = match is_payload || last.is_a(Rule::update) {
            true => self.put(Space, last),
            false => self.hanging_body(last),
        };
        self.node(head) + self.fill(middle).nest(STEP) + last
    }

    /// One skeleton in parentheses.
    pub(super) fn parenthesised(&self, parts: &[Node<'_>]) -> Doc<'a> {
        let [open, inner, close] = parts else { return self.empty };
        let doc = self.put(Tight, inner);
        // These two indent their later lines themselves.
        let hangs = matches!(inner.rule, Some(Rule::application | Rule::lambda));
        self.node(open) + if hangs { doc } else { doc.align() } + self.put(Tight, close)
    }
}
