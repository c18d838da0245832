//! The tags of the two languages, and a uniform view of an expression.

use super::Model;
use super::semantics::{Expr, Operator};

/// What a tag stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Ret,
    Var,
    Func,
    RecFunc,
    Let,
    Seq,
    Match,
    Nullary(Operator),
    Unary(Operator),
    Binary(Operator),
    Start(Operator),
}

/// A tag, its form, and the names of its operands for messages.
pub type Tag<F> = (&'static str, F, &'static [&'static str]);

/// The first tag of a form is the canonical one.
pub const FORMS: &[Tag<Form>] = &[
    ("Var", Form::Var, &["name"]),
    ("Ret", Form::Ret, &["value"]),
    ("Let", Form::Let, &["name", "expression", "body"]),
    ("Seq", Form::Seq, &["first", "second"]),
    ("Func", Form::Func, &["parameter", "body"]),
    ("Fun", Form::Func, &["parameter", "body"]),
    ("RecFunc", Form::RecFunc, &["name", "parameter", "body"]),
    ("Call", Form::Binary(Operator::Call), &["function", "argument"]),
    ("Match", Form::Match, &["subject", "on-left", "on-right"]),
    ("Neg", Form::Unary(Operator::Neg), &["integer"]),
    ("Add", Form::Binary(Operator::Add), &["integer", "integer"]),
    ("Sub", Form::Binary(Operator::Sub), &["integer", "integer"]),
    ("Mul", Form::Binary(Operator::Mul), &["integer", "integer"]),
    ("Div", Form::Binary(Operator::Div), &["dividend", "divisor"]),
    ("Pair", Form::Binary(Operator::Pair), &["first", "second"]),
    ("Fst", Form::Unary(Operator::Fst), &["pair"]),
    ("Snd", Form::Unary(Operator::Snd), &["pair"]),
    ("Left", Form::Unary(Operator::Left), &["payload"]),
    ("Right", Form::Unary(Operator::Right), &["payload"]),
    ("Self", Form::Nullary(Operator::Self_), &[]),
    ("Receive", Form::Nullary(Operator::Receive), &[]),
    ("Send", Form::Binary(Operator::Send), &["message", "pid"]),
    ("Spawn", Form::Start(Operator::Spawn), &["body"]),
    ("NewCh", Form::Nullary(Operator::NewCh), &[]),
    ("Give", Form::Binary(Operator::Give), &["channel", "message"]),
    ("Take", Form::Unary(Operator::Take), &["channel"]),
    ("Fork", Form::Start(Operator::Fork), &["body"]),
];

impl Form {
    /// The form that has exactly this tag.
    pub fn tagged(tag: &str) -> Option<Self> {
        FORMS.iter().find(|entry| entry.0 == tag).map(|entry| entry.1)
    }

    pub fn tag(self) -> &'static str {
        FORMS.iter().find(|tag| tag.1 == self).expect("each operator has one form").0
    }

    /// The one language that has this form; `None` for the base.
    pub fn model(self) -> Option<Model> {
        let (Self::Nullary(op) | Self::Unary(op) | Self::Binary(op) | Self::Start(op)) = self
        else {
            return None;
        };
        match op {
            Operator::Self_ | Operator::Receive | Operator::Send | Operator::Spawn => {
                Some(Model::Actors)
            }
            Operator::NewCh | Operator::Give | Operator::Take | Operator::Fork => {
                Some(Model::Channels)
            }
            _ => None,
        }
    }
}

/// The parts of an expression, in the order in which they are written.
pub struct Parts<'a> {
    pub form: Form,
    /// The names that it binds, all in its last operand.
    pub binders: Vec<&'a str>,
    pub operands: Vec<&'a Expr>,
}

pub fn parts(expr: &Expr) -> Parts<'_> {
    let (form, binders, operands) = match expr {
        Expr::Unit | Expr::Int(_) | Expr::Id(_) => (Form::Ret, vec![], vec![]),
        Expr::Var(_) => (Form::Var, vec![], vec![]),
        Expr::Func(node) => (Form::Func, vec![&*node.0], vec![&node.1]),
        Expr::RecFunc(node) => (Form::RecFunc, vec![&*node.0, &*node.1], vec![&node.2]),
        Expr::Let(node) => (Form::Let, vec![&*node.0], vec![&node.1, &node.2]),
        Expr::Seq(node) => (Form::Seq, vec![], vec![&node.0, &node.1]),
        Expr::Match(node) => (Form::Match, vec![], vec![&node.0, &node.1, &node.2]),
        Expr::Nullary(op) => (Form::Nullary(*op), vec![], vec![]),
        Expr::Unary(node) => (Form::Unary(node.0), vec![], vec![&node.1]),
        Expr::Binary(node) => (Form::Binary(node.0), vec![], vec![&node.1, &node.2]),
        Expr::Start(node) => (Form::Start(node.0), vec![], vec![&node.1]),
    };
    Parts { form, binders, operands }
}
