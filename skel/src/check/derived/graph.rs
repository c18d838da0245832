//! Where variables and binders lie in the values of each type.
//!
//! A node stands for a type, or for a type as one pattern of a `binding` declaration sees it: in
//! `Fun ([(x, _)], e) binds x in e`, the list is a node whose items declare their first component.

use skelgen_text::graph::spread_backwards;

use crate::types::Type;

/// A sort is a type with a variable. Sorts are numbered in the order of their declarations.
pub type Sort = usize;
/// An index into `Graph::nodes`.
pub type NodeId = usize;

pub struct Node {
    pub ty: Type,
    pub form: Form,
}

pub enum Form {
    /// It holds no variable and no binder.
    Inert,
    /// It may hold some, but cannot be taken apart, as a function cannot.
    Sealed,
    /// A string that names a bound variable.
    Name(Sort),
    /// The constructors of a variant, or the one shape of a tuple or record.
    Cases(Vec<Case>),
    /// A standard collection, by its module, and the list of its items.
    Collection(String, NodeId),
}

pub struct Case {
    /// Skel text that is both a pattern and a term, with `f0`, `f1` and so on for the fields.
    pub shape: String,
    pub fields: Vec<Field>,
    /// If it is a variable: the field that is its name, and its sort.
    pub variable: Option<(usize, Sort)>,
}

pub struct Field {
    pub node: NodeId,
    /// Whether this case binds the names that the field declares. If not, they pass to the outside.
    pub is_binder: bool,
    /// The fields whose names are bound in this one, in order: a later one hides an earlier.
    pub under: Vec<usize>,
}

impl Field {
    pub fn plain(node: NodeId) -> Self {
        Self { node, is_binder: false, under: Vec::new() }
    }
}

impl Node {
    pub fn cases(&self) -> &[Case] {
        if let Form::Cases(cases) = &self.form { cases } else { &[] }
    }

    /// The nodes of the fields that pass `test`, or of a collection's list.
    fn parts(&self, test: fn(&Field) -> bool) -> Vec<NodeId> {
        if let Form::Collection(_, items) = self.form {
            return vec![items];
        }
        let fields = self.cases().iter().flat_map(|case| &case.fields);
        fields.filter(|field| test(field)).map(|field| field.node).collect()
    }

    fn has_variable(&self, test: impl Fn(Sort) -> bool) -> bool {
        self.cases().iter().any(|case| case.variable.is_some_and(|(_, sort)| test(sort)))
    }
}

/// The nodes, with what can be reached from each.
pub struct Graph {
    pub nodes: Vec<Node>,
    /// The node of each sort.
    pub sorts: Vec<NodeId>,
    /// By sort and then by node, whether a value may hold a variable of that sort.
    pub reaches: Vec<Vec<bool>>,
    /// Whether a value may hold a variable or a binder.
    pub is_active: Vec<bool>,
    /// Whether a value declares names for something around it to bind.
    pub declares: Vec<bool>,
}

impl Graph {
    pub fn new(nodes: Vec<Node>, sorts: Vec<NodeId>) -> Self {
        let spread = |edges: &[Vec<NodeId>], test: &dyn Fn(&Node) -> bool| {
            let mut marked: Vec<bool> = nodes.iter().map(test).collect();
            spread_backwards(edges, &mut marked);
            marked
        };
        let parts: Vec<Vec<NodeId>> = nodes.iter().map(|node| node.parts(|_| true)).collect();
        // A term declares nothing, even if a pattern lies in it.
        let passing = |node: &Node| {
            if node.has_variable(|_| true) {
                Vec::new()
            } else {
                node.parts(|field| !field.is_binder)
            }
        };
        let passing: Vec<Vec<NodeId>> = nodes.iter().map(passing).collect();
        let binds = |node: &Node| {
            node.cases().iter().flat_map(|case| &case.fields).any(|field| field.is_binder)
        };
        let reaches = |sort: Sort| spread(&parts, &|node| node.has_variable(|own| own == sort));
        Self {
            reaches: (0..sorts.len()).map(reaches).collect(),
            is_active: spread(&parts, &|node| node.has_variable(|_| true) || binds(node)),
            declares: spread(&passing, &|node| matches!(node.form, Form::Name(_))),
            nodes,
            sorts,
        }
    }

    /// A sealed type that values of `start` may hold.
    pub fn sealed_part(&self, start: NodeId) -> Option<&Type> {
        let (mut seen, mut pending) = (vec![false; self.nodes.len()], vec![start]);
        while let Some(id) = pending.pop() {
            match &self.nodes[id] {
                Node { ty, form: Form::Sealed } => return Some(ty),
                node if !std::mem::replace(&mut seen[id], true) => {
                    pending.extend(node.parts(|_| true))
                }
                _ => {}
            }
        }
        None
    }
}
