//! Builds expressions from pest's pairs.

use skelgen_runtime::{List, Span, stack};
use skelgen_text::{Children, Diagnostic, span_of};

use super::types::ty;
use super::{Node, Rule, exactly, parts, word};
use crate::freest::resolver::Resolver;
use crate::freest::semantics::{Arm, Expression, Form, Global, Literal, Primitive};

/// Merging an application into the next copies its arguments, so longer ones stay apart.
const MOST_MERGED: usize = 32;

/// An operator's function, and how tightly it binds.
fn operator(symbol: &str) -> (Primitive, u8) {
    match symbol {
        "||" => (Primitive::Or, 1),
        "&&" => (Primitive::And, 2),
        "==" => (Primitive::Equal, 3),
        "<" => (Primitive::Less, 3),
        ">" => (Primitive::Greater, 3),
        "<=" => (Primitive::AtMost, 3),
        ">=" => (Primitive::AtLeast, 3),
        "+" => (Primitive::Add, 4),
        "-" => (Primitive::Subtract, 4),
        "*" => (Primitive::Multiply, 5),
        _ => (Primitive::Divide, 5),
    }
}

fn primitive(primitive: Primitive) -> Form {
    Form::Global(Global::Primitive(primitive), List::Nil)
}

fn operation(at: Span, function: Primitive, operands: List<Expression>) -> Expression {
    let function = Expression { at, form: primitive(function) };
    Expression { at, form: Form::Apply((function, operands).into()) }
}

fn binary(function: Primitive, left: Expression, right: Expression) -> Expression {
    let at = left.at.to(right.at);
    if matches!(function, Primitive::And | Primitive::Or) {
        let settles = function == Primitive::Or;
        return Expression { at, form: Form::ShortCircuit((settles, left, right).into()) };
    }
    operation(at, function, List::from([left, right]))
}

/// Builds a whole expression or any part of one.
pub fn expression<'a>(resolver: &mut Resolver<'a>, node: Node<'a>) -> Expression {
    stack::deeper(|| match node.as_rule() {
        Rule::expression => chain(resolver, Children::of(node)),
        Rule::application => application(resolver, Children::of(node)),
        Rule::lets => lets(resolver, Children::of(node)),
        Rule::group => group(resolver, node),
        _ => Expression { at: span_of(&node), form: form(resolver, node) },
    })
}

/// Operands between operators, all of which group to the left.
fn chain<'a>(resolver: &mut Resolver<'a>, mut children: Children<'a, Rule>) -> Expression {
    let mut pending: Vec<(Expression, Primitive, u8)> = Vec::new();
    loop {
        let signs: Vec<_> = children.repeated(Rule::minus).map(|node| span_of(&node)).collect();
        let operand = expression(resolver, children.required());
        let mut right = signs.into_iter().rfold(operand, |negated, at| {
            operation(at.to(negated.at), Primitive::Negate, List::from([negated]))
        });
        let next = children.next().map(|node| operator(node.as_str()));
        let tightness = next.map_or(0, |(_, tightness)| tightness);
        while let Some((left, function, _)) = pending.pop_if(|(.., earlier)| *earlier >= tightness)
        {
            right = binary(function, left, right);
        }
        match next {
            Some((function, _)) => pending.push((right, function, tightness)),
            None => return right,
        }
    }
}

/// The next atom, with its type arguments.
fn atom<'a>(resolver: &mut Resolver<'a>, children: &mut Children<'a, Rule>) -> Option<Expression> {
    let mut atom = expression(resolver, children.next()?);
    let brackets: Vec<_> = children.repeated(Rule::type_arguments).collect();
    if let Some(last) = brackets.last() {
        atom.at = atom.at.to(span_of(last));
        let Form::Global(_, types @ List::Nil) = &mut atom.form else {
            let message = "only a polymorphic function takes type arguments";
            resolver.report(Diagnostic::error(atom.at, message));
            return Some(atom);
        };
        *types = brackets.into_iter().flat_map(parts).map(|node| ty(resolver, node)).collect();
    }
    Some(atom)
}

fn operand<'a>(resolver: &mut Resolver<'a>, children: &mut Children<'a, Rule>) -> Expression {
    atom(resolver, children).expect("the grammar guarantees this atom")
}

fn application<'a>(resolver: &mut Resolver<'a>, mut children: Children<'a, Rule>) -> Expression {
    let function = operand(resolver, &mut children);
    let arguments: Vec<_> = std::iter::from_fn(|| atom(resolver, &mut children)).collect();
    let Some(last) = arguments.last() else { return function };
    let at = function.at.to(last.at);
    // `(f x) y` is `f x y`, also for inference and for what a partial application holds.
    let applied = match function.form {
        Form::Apply(inner) if inner.1.iter().nth(MOST_MERGED).is_none() => {
            (inner.0.clone(), inner.1.iter().cloned().chain(arguments).collect())
        }
        _ => (function, arguments.into_iter().collect()),
    };
    Expression { at, form: Form::Apply(applied.into()) }
}

fn lets<'a>(resolver: &mut Resolver<'a>, mut children: Children<'a, Rule>) -> Expression {
    let (depth, mut bound) = (resolver.depth(), Vec::new());
    for binding in children.repeated(Rule::binding) {
        let (at, mut parts) = (span_of(&binding), Children::of(binding));
        parts.required();
        let names: Vec<_> = parts.repeated(Rule::lower).map(|node| word(&node)).collect();
        let value = expression(resolver, parts.required());
        bound.push((at, resolver.bind(&names), value));
    }
    let body = expression(resolver, children.required());
    resolver.unbind(depth);
    bound.into_iter().rfold(body, |body, (at, variables, value)| {
        let at = at.to(body.at);
        let form = match variables[..] {
            [first, second] => Form::LetPair((first, second, value, body).into()),
            _ => Form::Let((variables[0], value, body).into()),
        };
        Expression { at, form }
    })
}

fn group<'a>(resolver: &mut Resolver<'a>, node: Node<'a>) -> Expression {
    let at = span_of(&node);
    let mut inside = node.into_inner().map(|part| expression(resolver, part));
    let form = match (inside.next(), inside.next()) {
        (Some(first), Some(second)) => Form::Tuple((first, second).into()),
        (Some(only @ Expression { form: Form::Global(..), .. }), _) => return only,
        (Some(only), _) => only.form,
        (None, _) => Form::Literal(Literal::UnitLiteral),
    };
    Expression { at, form }
}

fn arm<'a>(resolver: &mut Resolver<'a>, node: Node<'a>) -> Arm {
    let mut children = Children::of(node);
    let label = word(&children.required());
    let names: Vec<_> = children.repeated(Rule::lower).map(|node| word(&node)).collect();
    let (bindings, body) =
        resolver.scoped(&names, |resolver| expression(resolver, children.required()));
    (label.at, resolver.label(label), bindings.into_iter().collect(), body)
}

fn form<'a>(resolver: &mut Resolver<'a>, node: Node<'a>) -> Form {
    match node.as_rule() {
        Rule::conditional => {
            let [condition, yes, no] = exactly(node).map(|part| expression(resolver, part));
            Form::If((condition, yes, no).into())
        }
        rule @ (Rule::case | Rule::offer) => {
            let [subject] = exactly(node.clone());
            let subject = expression(resolver, subject);
            let at = span_of(&node);
            let arms: List<Arm> = parts(node).skip(1).map(|node| arm(resolver, node)).collect();
            resolver.note_arms(at, &arms);
            let choose = if rule == Rule::case { Form::Case } else { Form::Match };
            choose((subject, arms).into())
        }
        Rule::fork => {
            let [body] = exactly(node);
            resolver.fork(|resolver| expression(resolver, body))
        }
        Rule::new => {
            let [session] = exactly(node);
            Form::New(ty(resolver, session))
        }
        rule @ (Rule::send | Rule::receive | Rule::select) => {
            let children = &mut Children::of(node);
            children.required();
            match rule {
                Rule::send => {
                    Form::Send((operand(resolver, children), operand(resolver, children)).into())
                }
                Rule::receive => Form::Receive(operand(resolver, children).into()),
                _ => {
                    let label = resolver.label(word(&children.required()));
                    Form::Select((label, operand(resolver, children)).into())
                }
            }
        }
        Rule::section => {
            let [symbol] = exactly(node);
            primitive(operator(symbol.as_str()).0)
        }
        Rule::lower => resolver.value_named(word(&node)),
        Rule::upper => resolver.constructor(word(&node)),
        _ => Form::Literal(literal(resolver, &node)),
    }
}

fn literal(resolver: &mut Resolver, node: &Node) -> Literal {
    let text = node.as_str();
    match node.as_rule() {
        Rule::truth => Literal::BoolLiteral(text == "True"),
        Rule::character => {
            let character = match &text[1..text.len() - 1] {
                "\\n" => '\n',
                "\\t" => '\t',
                "\\r" => '\r',
                inside => inside.chars().next_back().unwrap_or_default(),
            };
            Literal::CharLiteral(u32::from(character).into())
        }
        _ => Literal::IntLiteral(text.parse().unwrap_or_else(|_| {
            let message = format!("this number is greater than {}, the greatest `Int`", i64::MAX);
            resolver.report(Diagnostic::error(span_of(node), message));
            0
        })),
    }
}
