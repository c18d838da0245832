//! The style: a document for each kind of phrase.
//!
//! The document of a node leaves out the gap before its first token. The phrase around it adds that
//! gap, so a comment on a line of its own breaks that phrase and not the one that it describes.

mod declarations;
mod expressions;
mod gaps;
mod lists;

use pretty::Arena;

use super::doc::Doc;
use super::written::Written;
use crate::syntax::concrete::{Node, Rule, Tree};

/// The indentation of a body.
const STEP: usize = 2;

/// What the style puts between two tokens. Comments there are kept in any case.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Separator {
    Tight,
    Space,
    /// Nothing, or a line break where the group does not fit.
    Soft,
    /// A space, or a line break where the group does not fit.
    Line,
    /// As `Line`, but if the author broke the line here, the group stays broken.
    Kept,
    /// As `Kept`, and a blank line stays too.
    Item,
    /// A line break, and a blank line if the author has one.
    Declaration,
}

struct Layout<'a> {
    tree: &'a Tree<'a>,
    written: &'a Written<'a>,
    empty: Doc<'a>,
    space: Doc<'a>,
    newline: Doc<'a>,
}

/// The lines of the formatted file.
pub fn file(tree: &Tree<'_>, written: &Written<'_>) -> String {
    let arena = Arena::new();
    let (empty, newline) = (Doc::empty(&arena), Doc::newline(&arena));
    let layout = Layout { tree, written, empty, space: empty.text(" "), newline };
    let declarations = layout.put_all(Separator::Declaration, &tree.declarations);
    (declarations + layout.gap(tree.end, Separator::Declaration)).render()
}

impl<'a> Layout<'a> {
    /// The gap before `node`, and the node.
    fn put(&self, separator: Separator, node: &Node<'_>) -> Doc<'a> {
        self.gap(node.gap, separator) + self.node(node)
    }

    fn put_all(&self, separator: Separator, nodes: &[Node<'_>]) -> Doc<'a> {
        nodes.iter().fold(self.empty, |doc, node| doc + self.put(separator, node))
    }

    /// As many nodes to a line as fit.
    fn fill(&self, nodes: &[Node<'_>]) -> Doc<'a> {
        nodes.iter().fold(self.empty, |doc, node| doc + self.put(Separator::Line, node).group())
    }

    fn node(&self, node: &Node<'_>) -> Doc<'a> {
        let parts = &node.parts[..];
        let Some(rule) = node.rule.filter(|_| !node.is_token()) else {
            return self.verbatim(node.span());
        };
        match rule {
            Rule::value | Rule::test | Rule::generator => self.value(parts),
            Rule::local_function => self.signature(parts),
            Rule::type_declaration | Rule::language_declaration => self.definition(parts),
            Rule::binding | Rule::context | Rule::token_declaration => self.cases(rule, parts),
            Rule::syntax_declaration => self.syntax(parts),
            Rule::attribute => self.attribute(parts),
            Rule::skeleton | Rule::if_skeleton | Rule::let_in | Rule::if_let_in => self.rule(node),
            Rule::lambda | Rule::field_value => self.headed(rule, parts),
            Rule::branch => self.branch(parts),
            Rule::match_with => self.match_with(parts),
            Rule::arm => self.arm(parts),
            Rule::if_then => self.conditional(parts).group(),
            Rule::condition | Rule::guard => self.condition(parts),
            Rule::operation => self.operation(parts),
            Rule::application | Rule::guard_call => self.application(parts),
            Rule::paren if parts.len() == 3 => self.parenthesised(parts),
            Rule::paren | Rule::list | Rule::record | Rule::fields => self.bracketed(rule, parts),
            _ if is_broken_inside(rule) => self.phrase(rule, parts).nest(STEP),
            _ => self.phrase(rule, parts),
        }
    }
}

/// Whether `Layout::phrase` may break a line between the parts of this phrase.
fn is_broken_inside(rule: Rule) -> bool {
    matches!(
        rule,
        Rule::ty
            | Rule::tuple_type
            | Rule::pattern
            | Rule::paren_pattern
            | Rule::record_pattern
            | Rule::list_pattern
            | Rule::tuple_frame
            | Rule::record_frame
            | Rule::list_frame
    )
}
