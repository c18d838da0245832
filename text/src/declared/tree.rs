//! What the parser builds: a term without types, in one flat array.

use skelgen_runtime::{List, Ref, Text, stack};

use crate::Span;

/// An index into `Tree::nodes`.
pub type NodeId = u32;

#[derive(Clone, Copy)]
pub enum Entry {
    Int(i64),
    /// A string that is this part of the text.
    Name(Span),
    /// A string, by its index in `Tree::strings`.
    Text(u32),
    Case {
        index: u32,
        payload: NodeId,
        place: Span,
    },
    /// Its parts start at this index of `Tree::parts`.
    Product(u32),
    /// A hole of a quote, by its number.
    Hole(u32),
}

/// A parsed term. The types of its parts follow from the sort that it was read as.
#[derive(Clone)]
pub struct Tree<'a> {
    pub(super) text: &'a str,
    pub(super) nodes: Vec<Entry>,
    pub(super) parts: Vec<NodeId>,
    pub(super) strings: Vec<String>,
    pub(super) root: NodeId,
}

/// The node for `()`.
pub const UNIT: NodeId = 0;
/// The node for the empty list and for `None`, each the first constructor of its type.
pub const NOTHING: NodeId = 1;

impl<'a> Tree<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let nothing = Entry::Case { index: 0, payload: UNIT, place: Span::NOWHERE };
        let nodes = vec![Entry::Product(0), nothing];
        Self { text, nodes, parts: Vec::new(), strings: Vec::new(), root: UNIT }
    }

    #[inline]
    pub(super) fn add(&mut self, entry: Entry) -> NodeId {
        self.nodes.push(entry);
        (self.nodes.len() - 1) as NodeId
    }

    pub(super) fn add_text(&mut self, text: String) -> NodeId {
        self.strings.push(text);
        self.add(Entry::Text(self.strings.len() as u32 - 1))
    }

    /// `Some payload`, or a list's `Cons payload`: each is the second constructor of its type.
    #[inline]
    pub(super) fn add_second_case(&mut self, payload: NodeId) -> NodeId {
        self.add(Entry::Case { index: 1, payload, place: Span::NOWHERE })
    }

    /// The Rust value of the whole term.
    pub fn value<T: FromNode>(&self) -> T {
        self.root().read()
    }

    /// The whole term.
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, id: self.root }
    }
}

/// A part of a parsed term. Asking it for what its type does not have is a panic.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree<'a>,
    id: NodeId,
}

impl<'a> Node<'a> {
    #[inline]
    fn entry(self) -> Entry {
        self.tree.nodes[self.id as usize]
    }

    /// The integer that it is.
    pub fn int(self) -> i64 {
        let Entry::Int(number) = self.entry() else { panic!("the node is no integer") };
        number
    }

    /// The string that it is.
    pub fn text(self) -> &'a str {
        match self.entry() {
            Entry::Name(span) => &self.tree.text[span.range()],
            Entry::Text(index) => &self.tree.strings[index as usize],
            _ => panic!("the node is no string"),
        }
    }

    /// The index of its constructor, and the payload.
    #[inline]
    pub fn case(self) -> (usize, Self) {
        let Entry::Case { index, payload, .. } = self.entry() else {
            panic!("the node is no constructor")
        };
        (index as usize, Self { id: payload, ..self })
    }

    /// Where its constructor was written, or `Span::NOWHERE`.
    #[inline]
    pub fn place(self) -> Span {
        if let Entry::Case { place, .. } = self.entry() { place } else { Span::NOWHERE }
    }

    /// A component of a tuple, or a field of a record.
    #[inline]
    pub fn part(self, index: usize) -> Self {
        let Entry::Product(first) = self.entry() else { panic!("the node is no product") };
        Self { id: self.tree.parts[first as usize + index], ..self }
    }

    /// The elements of a list that has no hole for its rest.
    pub fn items(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let (1, cell) = self.case() else { return None };
            self = cell.part(1);
            Some(cell.part(0))
        })
    }

    /// The number of the hole that it is, in a quote.
    pub fn hole(self) -> Option<usize> {
        if let Entry::Hole(number) = self.entry() { Some(number as usize) } else { None }
    }

    /// The Rust value of the term.
    #[inline]
    pub fn read<T: FromNode>(self) -> T {
        T::from_node(self)
    }
}

/// The Rust form of a Skel type that the parser can build. Generated types implement it.
pub trait FromNode {
    /// The value of a node of this type.
    fn from_node(node: Node<'_>) -> Self;
}

macro_rules! from_node {
    ($([$($parameter:ident)*] $type:ty = |$node:ident| $body:expr;)*) => {$(
        impl<$($parameter: FromNode),*> FromNode for $type {
            #[inline]
            fn from_node($node: Node<'_>) -> Self {
                $body
            }
        }
    )*};
}

from_node! {
    [] i64 = |node| node.int();
    [] Text = |node| node.text().into();
    [] bool = |node| node.case().0 == 1;
    [] () = |_node| ();
    [T] Option<T> = |node| (node.case().0 == 1).then(|| node.case().1.read());
    [T E] Result<T, E> = |node| match node.case() {
        (0, value) => Ok(value.read()),
        (_, error) => Err(error.read()),
    };
}

// Every recursive type recurs through one of these two. If they were inlined, a type's reader would
// hold the locals of all its constructors at each level of a deep term.

impl<T: FromNode> FromNode for Ref<T> {
    #[inline(never)]
    fn from_node(node: Node<'_>) -> Self {
        stack::deeper(|| Self::new(node.read()))
    }
}

impl<T: FromNode> FromNode for List<T> {
    #[inline(never)]
    fn from_node(node: Node<'_>) -> Self {
        stack::deeper(|| {
            let items: Vec<T> = node.items().map(Node::read).collect();
            items.into_iter().rfold(Self::Nil, |rest, item| Self::cons(item, rest))
        })
    }
}

macro_rules! tuples_from_node {
    ($([$($parameter:ident $index:tt)*])*) => {$(
        from_node! { [$($parameter)*] ($($parameter,)*) = |node| ($(node.part($index).read(),)*); }
    )*};
}

for_tuples!(tuples_from_node);
