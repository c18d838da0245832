//! The filters of the rules: access to the program, and the wording of what goes wrong.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_runtime::{Span, Text};

use super::Model;
use super::forms::{Form, parts};
use super::resolve::Code;
use super::semantics::{Captures, Expr, Fault, Filters, Label, Node, Operator, Value};
use super::values::{Ids, Printer};

/// What a translator asks about the program that it translates.
#[derive(Default)]
pub struct Vocabulary {
    names: FxHashSet<Text>,
    /// Its `Id`s and `Nullary`s.
    constants: FxHashSet<Expr>,
    /// The answers of `unused` so far.
    chosen: RefCell<FxHashMap<Text, Text>>,
}

impl Vocabulary {
    pub fn of(program: &Expr) -> Self {
        let (mut vocabulary, mut pending) = (Self::default(), vec![program]);
        while let Some(expr) = pending.pop() {
            if let Expr::Id(_) | Expr::Nullary(_) = expr {
                vocabulary.constants.insert(expr.clone());
            }
            // A program is closed, so its binders are all its names.
            let parts = parts(expr);
            vocabulary.names.extend(parts.binders.into_iter().map(Text::from));
            pending.extend(parts.operands);
        }
        vocabulary
    }

    fn unused(&self, stem: Text) -> Text {
        let first_free = |stem: &Text| {
            let (mut name, mut suffix) = (stem.clone(), 0);
            while self.names.contains(&name) {
                suffix += 1;
                name = format!("{stem}{suffix}").into();
            }
            name
        };
        self.chosen.borrow_mut().entry(stem).or_insert_with_key(first_free).clone()
    }
}

#[derive(Clone)]
pub struct Host<const TRACE: bool> {
    pub model: Model,
    pub code: Rc<Code>,
    /// Empty unless the program is being translated.
    pub vocabulary: Rc<Vocabulary>,
    pub lists_processes: bool,
}

impl<const TRACE: bool> Host<TRACE> {
    pub fn new(model: Model, code: &Rc<Code>) -> Self {
        Self { model, code: Rc::clone(code), vocabulary: Rc::default(), lists_processes: false }
    }

    pub fn printer(&self, ids: Ids) -> Printer<'_> {
        Printer { code: &self.code, model: self.model, ids }
    }

    pub fn brief(&self, value: &Value) -> String {
        self.printer(Ids::Names).brief(value)
    }

    /// The tag of the node at `label`, if that is a redex with operands.
    pub fn form_at(&self, label: Label) -> Option<Form> {
        Some(match self.node_at(label)? {
            Node::LetNode(..) => Form::Let,
            Node::SeqNode(..) => Form::Seq,
            Node::MatchNode(..) => Form::Match,
            Node::UnaryNode(op, _) => Form::Unary(op),
            Node::BinaryNode(op, ..) => Form::Binary(op),
            _ => return None,
        })
    }

    fn ill_typed(&self, form: Form, operands: &[&Value]) -> Option<String> {
        let (needed, culprit) = match (form, operands) {
            (Form::Match, [subject]) => ("a `Left` or a `Right`", subject),
            (Form::Match, [arm, _]) => ("a function as its arm", arm),
            (Form::Unary(Operator::Neg), [operand]) => ("an integer", operand),
            (Form::Unary(Operator::Take), [channel]) => ("a channel", channel),
            (Form::Unary(_), [pair]) => ("a pair", pair),
            (Form::Binary(Operator::Call), [function, _]) => ("a function", function),
            (Form::Binary(Operator::Send), [_, pid]) => ("a pid as its second operand", pid),
            (Form::Binary(Operator::Give), [channel, _]) => {
                ("a channel as its first operand", channel)
            }
            (_, [Value::IntVal(_), second]) => ("an integer as its second operand", second),
            (_, [first, _]) => ("an integer as its first operand", first),
            _ => return None,
        };
        Some(format!("`{}` needs {needed}, but got `{}`", form.tag(), self.brief(culprit)))
    }
}

impl<const TRACE: bool> Filters for Host<TRACE> {
    const TRACE: bool = TRACE;

    #[inline]
    fn node_at(&self, label: Label) -> Option<Node> {
        self.code.nodes.get(label as usize).copied()
    }

    #[inline]
    fn captures_at(&self, label: Label) -> Option<Captures> {
        self.code.captures.get(label as usize).cloned()
    }

    fn span_at(&self, label: Label) -> Option<Span> {
        Some(self.code.span(label))
    }

    fn writes_ids(&self) -> Option<bool> {
        Some(!self.code.ids.is_empty())
    }

    fn lists_processes(&self) -> Option<bool> {
        Some(self.lists_processes)
    }

    fn show(&self, value: &Value) -> Option<Text> {
        Some(self.brief(value).into())
    }

    fn explain(&self, label: Label, fault: &Fault) -> Option<Text> {
        let form = self.form_at(label)?;
        let message = match fault {
            Fault::DivisionByZero => "division by zero".into(),
            Fault::Overflow => {
                format!("overflow: the result of `{}` does not fit in 64 bits", form.tag())
            }
            Fault::IllTyped(operands) => self.ill_typed(form, &Vec::from_iter(operands.iter()))?,
        };
        Some(message.into())
    }

    fn unused(&self, stem: Text) -> Option<Text> {
        Some(self.vocabulary.unused(stem))
    }

    fn mentions(&self, constant: &Expr) -> Option<bool> {
        Some(self.vocabulary.constants.contains(constant))
    }
}
