//! The phrases that the grammar's rules have matched in a text, as a tree.

use std::ops::Range;

use skelgen_text::Span;

use super::Rule;

/// One match of a rule.
#[derive(Clone, Copy)]
pub struct Phrase {
    pub rule: Rule,
    pub start: u32,
    pub end: u32,
    /// The index of the first later phrase that is not inside it.
    pub after: u32,
}

/// All phrases of a text, each before those inside it.
pub struct Phrases<'a> {
    text: &'a str,
    all: Vec<Phrase>,
}

impl<'a> Phrases<'a> {
    pub fn new(text: &'a str, all: Vec<Phrase>) -> Self {
        Self { text, all }
    }

    /// The phrase that has all the others.
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }
}

/// A phrase with those inside it.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Phrases<'a>,
    index: u32,
}

impl<'a> Node<'a> {
    fn phrase(self) -> &'a Phrase {
        &self.tree.all[self.index as usize]
    }

    pub fn as_rule(self) -> Rule {
        self.phrase().rule
    }

    /// Where it stands, with any white space that was skipped in the search for more of it.
    pub fn range(self) -> Range<usize> {
        self.phrase().start as usize..self.phrase().end as usize
    }

    /// The text in its [`range`](Self::range).
    pub fn as_str(self) -> &'a str {
        &self.tree.text[self.range()]
    }
}

/// Where a node stands. Its end may lie past some white space.
pub fn span_of(node: &Node<'_>) -> Span {
    let Range { start, end } = node.range();
    // Nested phrases can share their trailing space, so trimming all of it would be quadratic.
    let tail = &node.tree.text.as_bytes()[end.saturating_sub(256).max(start)..end];
    Span::new(start, end - (tail.len() - tail.trim_ascii_end().len()))
}

/// The children of a node, to be taken in order.
pub struct Children<'a> {
    next: Node<'a>,
    end: u32,
}

impl<'a> Children<'a> {
    pub fn of(node: Node<'a>) -> Self {
        Self { next: Node { index: node.index + 1, ..node }, end: node.phrase().after }
    }

    /// The next child, which the grammar guarantees.
    pub fn required(&mut self) -> Node<'a> {
        self.next().expect("the grammar guarantees this child")
    }

    /// The next child if it is a `rule`.
    pub fn optional(&mut self, rule: Rule) -> Option<Node<'a>> {
        (self.next.index < self.end && self.next.as_rule() == rule).then(|| self.required())
    }

    /// The next children, for as long as they are `rule`s.
    pub fn repeated(&mut self, rule: Rule) -> impl Iterator<Item = Node<'a>> {
        std::iter::from_fn(move || self.optional(rule))
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        let node = Some(self.next).filter(|node| node.index < self.end)?;
        self.next.index = node.phrase().after;
        Some(node)
    }
}
