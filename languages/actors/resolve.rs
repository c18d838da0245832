//! Name resolution: turns an expression into numbered nodes whose variables are positions.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_runtime::{List, Span, Text, stack};
use skelgen_text::Diagnostic;

use super::forms::{Form, parts};
use super::semantics::{Body, Captures, Expr, Label, Node};
use crate::common::Scope;

/// A closure with more free variables shares the whole environment, or nested ones would copy
/// quadratically many.
const MOST_CAPTURED: usize = 12;
/// So many bindings lie between two shortcuts of an environment.
const STRETCH: usize = 16;
/// More unbound variables than this are not reported, since each costs a search for a suggestion.
const MOST_ERRORS: usize = 20;

/// A closed program, ready to run. An expression's label is its position in prefix order.
#[derive(Default)]
pub struct Code {
    pub nodes: Vec<Node>,
    pub captures: Vec<Captures>,
    /// Empty for a program that has no text.
    spans: Vec<Span>,
    /// For printing a closure: its text, and the names of its environment, newest first.
    pub functions: FxHashMap<Label, (Expr, List<Text>)>,
    /// Each id that is written in the text.
    pub ids: Vec<(i64, Span)>,
}

impl Code {
    pub const ROOT: Label = 0;

    /// `spans` are those of the expressions in prefix order.
    pub fn new(program: &Expr, spans: Vec<Span>) -> Result<Self, Vec<Diagnostic>> {
        let mut survey = Survey::default();
        survey.free_variables(program);
        let count = survey.is_parameter_used.len();
        let (nodes, captures) = (vec![Node::UnitNode; count], vec![Captures::Everything; count]);
        let mut resolver = Resolver {
            survey,
            code: Self { nodes, captures, spans, ..Self::default() },
            next: 0,
            scope: Scope::default(),
            layout: Layout::default(),
            shortcuts: Vec::new(),
            errors: Vec::new(),
        };
        resolver.expression(program);
        if resolver.errors.is_empty() { Ok(resolver.code) } else { Err(resolver.errors) }
    }

    pub fn span(&self, label: Label) -> Span {
        self.spans.get(label as usize).copied().unwrap_or(Span::NOWHERE)
    }
}

/// What must be known of an expression before its operands are resolved, by label.
#[derive(Default)]
struct Survey<'a> {
    is_parameter_used: Vec<bool>,
    /// The free variables of each function and process that has few.
    captured: FxHashMap<usize, Vec<&'a str>>,
}

impl<'a> Survey<'a> {
    fn free_variables(&mut self, expr: &'a Expr) -> FxHashSet<&'a str> {
        stack::deeper(|| {
            let label = self.is_parameter_used.len();
            self.is_parameter_used.push(false);
            let mut free = FxHashSet::default();
            if let Expr::Var(name) = expr {
                free.insert(&**name);
            }
            let parts = parts(expr);
            for (index, operand) in parts.operands.iter().enumerate() {
                let mut more = self.free_variables(operand);
                if let [others @ .., parameter] = &parts.binders[..]
                    && index + 1 == parts.operands.len()
                {
                    self.is_parameter_used[label] = more.remove(parameter);
                    others.iter().for_each(|name| _ = more.remove(name));
                }
                // The smaller set goes into the larger, which keeps the whole nearly linear.
                if more.len() > free.len() {
                    std::mem::swap(&mut free, &mut more);
                }
                free.extend(more);
            }
            if matches!(parts.form, Form::Func | Form::RecFunc | Form::Start(_))
                && free.len() <= MOST_CAPTURED
            {
                // A set that was once large would be slow to go through.
                free.shrink_to(MOST_CAPTURED);
                self.captured.insert(label, free.iter().copied().collect());
            }
            free
        })
    }
}

/// The shape of the environment at some point of the program.
#[derive(Clone, Default)]
struct Layout {
    /// Newest first.
    names: List<Text>,
    size: usize,
    /// Where its entries start in `Resolver::shortcuts`.
    first_shortcut: usize,
}

struct Resolver<'a> {
    survey: Survey<'a>,
    code: Code,
    next: usize,
    /// For each name, the size of the environment just after it was bound.
    scope: Scope<'a, usize>,
    layout: Layout,
    /// The size of the environment at each of its shortcuts.
    shortcuts: Vec<usize>,
    errors: Vec<Diagnostic>,
}

impl<'a> Resolver<'a> {
    fn expression(&mut self, expr: &'a Expr) -> Label {
        self.labelled(|this, label| this.node(label, expr))
    }

    fn labelled(&mut self, node: impl FnOnce(&mut Self, usize) -> Node) -> Label {
        let label = self.next;
        self.next += 1;
        self.code.nodes[label] = stack::deeper(|| node(self, label));
        label as Label
    }

    fn node(&mut self, label: usize, expr: &'a Expr) -> Node {
        match expr {
            Expr::Unit => Node::UnitNode,
            Expr::Int(n) => Node::IntNode(*n),
            Expr::Id(number) => {
                self.code.ids.push((*number, self.code.span(label as Label)));
                Node::IdNode(*number)
            }
            Expr::Var(name) => Node::VarNode(self.variable(label, name)),
            Expr::Func(node) => self.closed(label, |this| {
                this.code
                    .functions
                    .insert(label as Label, (expr.clone(), this.layout.names.clone()));
                Node::FuncNode(this.body(label, &node.0, &node.1))
            }),
            Expr::RecFunc(node) => self.closed(label, |this| {
                this.code
                    .functions
                    .insert(label as Label, (expr.clone(), this.layout.names.clone()));
                this.bind(&node.0);
                Node::RecFuncNode(this.body(label, &node.1, &node.2))
            }),
            Expr::Let(node) => {
                Node::LetNode(self.expression(&node.1), self.body(label, &node.0, &node.2))
            }
            Expr::Seq(node) => Node::SeqNode(self.expression(&node.0), self.expression(&node.1)),
            Expr::Match(node) => {
                Node::MatchNode(self.expression(&node.0), self.arm(&node.1), self.arm(&node.2))
            }
            Expr::Nullary(op) => Node::NullaryNode(*op),
            Expr::Unary(node) => Node::UnaryNode(node.0, self.expression(&node.1)),
            Expr::Binary(node) => {
                Node::BinaryNode(node.0, self.expression(&node.1), self.expression(&node.2))
            }
            Expr::Start(node) => {
                self.closed(label, |this| Node::StartNode(node.0, this.expression(&node.1)))
            }
        }
    }

    fn arm(&mut self, arm: &'a Expr) -> Label {
        let Expr::Func(node) = arm else { return self.expression(arm) };
        self.labelled(|this, label| Node::ArmNode(this.body(label, &node.0, &node.1)))
    }

    fn index(&self, name: &str) -> Option<i64> {
        self.scope.get(name).map(|(_, size)| (self.layout.size - size) as i64)
    }

    fn variable(&mut self, label: usize, name: &str) -> i64 {
        self.index(name).unwrap_or_else(|| {
            if self.errors.len() < MOST_ERRORS {
                let span = self.code.span(label as Label);
                self.errors.extend(self.scope.resolve("variable", name, span).err());
            }
            0
        })
    }

    fn bind(&mut self, name: &'a str) {
        self.layout.names.push(name.into());
        self.layout.size += 1;
        self.scope.bind(name, self.layout.size);
    }

    /// Undoes the bindings that `inside` makes.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (depth, layout, shortcuts) =
            (self.scope.depth(), self.layout.clone(), self.shortcuts.len());
        let result = inside(self);
        self.scope.unwind(depth);
        self.layout = layout;
        self.shortcuts.truncate(shortcuts);
        result
    }

    /// Resolves a function or a process in the environment that it captures.
    fn closed(&mut self, label: usize, inside: impl FnOnce(&mut Self) -> Node) -> Node {
        self.scoped(|this| {
            if let Some(mut names) = this.survey.captured.remove(&label) {
                names.retain(|name| this.scope.get(name).is_some());
                let indices = names.iter().filter_map(|name| this.index(name)).collect();
                this.code.captures[label] = Captures::Only(indices);
                this.layout = Layout { first_shortcut: this.shortcuts.len(), ..Layout::default() };
                names.into_iter().rev().for_each(|name| this.bind(name));
            }
            inside(this)
        })
    }

    /// The body of the binder at `label`.
    fn body(&mut self, label: usize, parameter: &'a str, body: &'a Expr) -> Body {
        let is_used = self.survey.is_parameter_used[label];
        self.scoped(|this| {
            if is_used {
                this.bind(parameter);
            } else {
                // It takes no place in the environment, but may be what a misspelling meant.
                this.scope.bind(parameter, this.layout.size);
            }
            let shortcut = this.shortcut();
            let mut start = this.expression(body);
            if let Some(length) = shortcut {
                this.code.nodes.push(Node::ShortcutNode(length as i64, start));
                start = this.code.nodes.len() as Label - 1;
            }
            if is_used { Body::Uses(start) } else { Body::Ignores(start) }
        })
    }

    /// The length of the shortcut that is due here, if any. The n-th leads to the one numbered n
    /// without its lowest set bit, as in a Fenwick tree, so a lookup is polylogarithmic.
    fn shortcut(&mut self) -> Option<usize> {
        let Layout { size, first_shortcut, .. } = self.layout;
        let number = self.shortcuts.len() - first_shortcut + 1;
        if size < number * STRETCH {
            return None;
        }
        self.shortcuts.push(size);
        let target = (number & (number - 1)).checked_sub(1)?;
        Some(size - self.shortcuts[first_shortcut + target])
    }
}
