//! Builds types from pest's pairs.

use rustc_hash::FxHashMap;
use skelgen_runtime::{List, Span, stack};
use skelgen_text::{Children, span_of};

use super::{Node, Rule, exactly, headed, word};
use crate::freest::resolver::{Resolver, Signature, Word};
use crate::freest::semantics::{Basic, Kind, Multiplicity, Polarity, Prekind, Shape, Written};

pub fn written(at: Span, shape: Shape<Written>) -> Written {
    Written::Written((at, shape).into())
}

fn place(Written::Written(node): &Written) -> Span {
    node.0
}

pub fn kind(node: &Node) -> Kind {
    let text = node.as_str();
    (
        if text.starts_with('S') { Prekind::Session } else { Prekind::Functional },
        if text.ends_with('L') { Multiplicity::Linear } else { Multiplicity::Unrestricted },
    )
}

fn binder(node: Node<'_>) -> (Word<'_>, Kind) {
    let mut children = Children::of(node);
    let name = word(&children.required());
    (name, children.next().map_or((Prekind::Session, Multiplicity::Linear), |node| kind(&node)))
}

pub fn signature<'a>(resolver: &mut Resolver<'a>, mut children: Children<'a, Rule>) -> Signature {
    let mut variables = Vec::new();
    while children.optional(Rule::forall_word).is_some() {
        variables.extend(children.repeated(Rule::binder).map(binder));
    }
    (resolver.quantify(&variables), ty(resolver, children.required()))
}

fn basic(node: &Node) -> Basic {
    match node.as_str() {
        "Int" => Basic::IntType,
        "Bool" => Basic::BoolType,
        "Char" => Basic::CharType,
        _ => Basic::UnitType,
    }
}

fn polarity(node: &Node) -> Polarity {
    if node.as_str().starts_with(['!', '+']) { Polarity::Out } else { Polarity::In }
}

/// Tells the resolver which declared types are other names for a basic one.
pub fn find_basic_names(resolver: &mut Resolver, declarations: &[(usize, Node)]) {
    let (mut known, mut aliases) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
    for (number, declaration) in declarations {
        let (name, mut rest) = headed(declaration.clone());
        let Some(mut body) = rest.find(|node| node.as_rule() == Rule::ty) else { continue };
        while matches!(body.as_rule(), Rule::ty | Rule::type_group)
            && body.clone().into_inner().len() == 1
        {
            [body] = exactly(body);
        }
        match body.as_rule() {
            Rule::basic => known.push((*number, name.text, basic(&body))),
            Rule::upper => aliases.entry(body.as_str()).or_default().push((*number, name.text)),
            _ => {}
        }
    }
    while let Some((number, name, basic)) = known.pop() {
        resolver.basic_names.insert(number, basic);
        let others = aliases.remove(name).into_iter().flatten();
        known.extend(others.map(|(number, name)| (number, name, basic)));
    }
}

fn message<'a>(resolver: &mut Resolver<'a>, node: Node<'a>) -> (Polarity, Basic) {
    let polarity = polarity(&node);
    let [payload] = exactly(node);
    (polarity, resolver.payload(|resolver| ty(resolver, payload)))
}

fn entries<'a, T>(
    resolver: &mut Resolver<'a>,
    node: Node<'a>,
    wrap: fn(Written) -> T,
) -> List<(i64, T)> {
    let (mut children, mut entries) = (Children::of(node), Vec::new());
    while let Some(label) = children.next() {
        entries.push((word(&label), wrap(ty(resolver, children.required()))));
    }
    resolver.labelled(entries)
}

/// Builds a whole type or any part of one.
pub fn ty<'a>(resolver: &mut Resolver<'a>, node: Node<'a>) -> Written {
    stack::deeper(|| {
        let at = span_of(&node);
        let shape = match node.as_rule() {
            Rule::ty => return chain(resolver, Children::of(node)),
            Rule::basic => Shape::Basic(basic(&node)),
            Rule::skip => Shape::Skip,
            Rule::message => {
                let (polarity, payload) = message(resolver, node);
                Shape::Message(polarity, payload)
            }
            Rule::choice => Shape::Choice(polarity(&node), entries(resolver, node, |rest| rest)),
            Rule::variant => Shape::Variant(entries(resolver, node, |field| List::from([field]))),
            Rule::shared => shared(resolver, node),
            Rule::recursive => {
                let [variable, body] = exactly(node);
                let (name, kind) = binder(variable);
                resolver.recursive(name, kind, |resolver| ty(resolver, body))
            }
            Rule::type_group => {
                let mut children = Children::of(node);
                let first = ty(resolver, children.required());
                let Some(second) = children.next() else { return first };
                Shape::Pair(first, ty(resolver, second))
            }
            _ => resolver.type_named(word(&node)),
        };
        written(at, shape)
    })
}

fn shared<'a>(resolver: &mut Resolver<'a>, node: Node<'a>) -> Shape<Written> {
    let [inner] = exactly(node);
    if inner.as_rule() == Rule::message {
        let (polarity, payload) = message(resolver, inner);
        return Shape::SharedMessage(polarity, payload);
    }
    let polarity = polarity(&inner);
    let labels = resolver.labelled(inner.into_inner().map(|label| (word(&label), ())).collect());
    Shape::SharedChoice(polarity, labels.iter().map(|(label, ())| *label).collect())
}

/// Operands between `;`, `->` and `-o`. All group to the right, and `;` binds tighter.
fn chain<'a>(resolver: &mut Resolver<'a>, mut children: Children<'a, Rule>) -> Written {
    let join =
        |left: Written, right: Written, shape: &dyn Fn(Written, Written) -> Shape<Written>| {
            written(place(&left).to(place(&right)), shape(left, right))
        };
    let (mut parameters, mut factors) = (Vec::new(), Vec::new());
    loop {
        let duals: Vec<_> = children.repeated(Rule::dualof).map(|node| span_of(&node)).collect();
        let operand = duals.into_iter().rfold(ty(resolver, children.required()), |inner, at| {
            written(at.to(place(&inner)), Shape::Dual(inner))
        });
        let operator = children.next().map(|node| node.as_str());
        if operator == Some(";") {
            factors.push(operand);
            continue;
        }
        let sequence =
            factors.drain(..).rfold(operand, |rest, first| join(first, rest, &Shape::Sequence));
        match operator {
            Some("->") => parameters.push((sequence, Multiplicity::Unrestricted)),
            Some(_) => parameters.push((sequence, Multiplicity::Linear)),
            None => {
                return parameters.into_iter().rfold(sequence, |result, (parameter, arrow)| {
                    join(parameter, result, &|left, right| Shape::Arrow(arrow, left, right))
                });
            }
        }
    }
}
