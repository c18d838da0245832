//! Builds expressions, by the precedence of their operators.

use skelgen_runtime::stack;
use skelgen_text::{Children, Diagnostic, Span, span_of};

use super::{Builder, Built, Node, Rule};
use crate::thk::semantics::{Arithmetic, Expression, Operator, Ordering, Unary};

/// An operator and how tightly it binds. All associate to the left.
fn operator(symbol: &str) -> (Operator, u8) {
    match symbol {
        "*" => (Operator::Arithmetic(Arithmetic::Multiply), 5),
        "/" => (Operator::Arithmetic(Arithmetic::Divide), 5),
        "%" => (Operator::Arithmetic(Arithmetic::Remainder), 5),
        "+" => (Operator::Arithmetic(Arithmetic::Add), 4),
        "-" => (Operator::Arithmetic(Arithmetic::Subtract), 4),
        "<" => (Operator::Ordering(Ordering::Less), 3),
        "<=" => (Operator::Ordering(Ordering::AtMost), 3),
        ">" => (Operator::Ordering(Ordering::Greater), 3),
        ">=" => (Operator::Ordering(Ordering::AtLeast), 3),
        "==" => (Operator::Equal, 3),
        "!=" => (Operator::Unequal, 3),
        "&&" => (Operator::And, 2),
        _ => (Operator::Or, 1),
    }
}

/// An expression and its place, parentheses included.
type Placed = (Span, Expression);

impl<'a> Builder<'a> {
    pub(super) fn expression(&mut self, node: Node<'a>) -> Built<Expression> {
        let mut parts = Children::of(node);
        // Left operands whose right operand is not complete, loosest first.
        let mut pending: Vec<(Placed, (Operator, u8))> = Vec::new();
        loop {
            let mut right = self.operand(&mut parts)?;
            let next = parts.next().map(|symbol| operator(symbol.as_str()));
            let strength = next.map_or(0, |(_, strength)| strength);
            while let Some((left, (operator, _))) = pending.pop_if(|(_, (_, own))| *own >= strength)
            {
                let span = left.0.to(right.0);
                right = (span, Expression::Binary((span, operator, left.1, right.1).into()));
            }
            match next {
                Some(next) => pending.push((right, next)),
                None => return Ok(right.1),
            }
        }
    }

    fn operand(&mut self, parts: &mut Children<'a, Rule>) -> Built<Placed> {
        let mut prefixes: Vec<_> = parts.repeated(Rule::unary).collect();
        let atom = parts.required();
        let mut span = span_of(&atom);
        let atom = match atom.as_rule() {
            Rule::integer => {
                // The least integer has no positive counterpart to negate.
                let minus = prefixes.pop_if(|prefix| prefix.as_str() == "-");
                span = minus.as_ref().map_or(span, |minus| span_of(minus).to(span));
                let digits = [minus.map_or("", |_| "-"), atom.as_str()].concat();
                let too_large = |_| Diagnostic::error(span, "this integer does not fit in 64 bits");
                Expression::Number(span, digits.parse().map_err(too_large)?)
            }
            Rule::truth => Expression::Truth(span, atom.as_str() == "true"),
            Rule::name => self.identifier(&atom)?,
            _ => stack::deeper(|| self.expression(Children::of(atom).required()))?,
        };
        Ok(prefixes.iter().rfold((span, atom), |(span, operand), prefix| {
            let span = span_of(prefix).to(span);
            let operator = if prefix.as_str() == "-" { Unary::Negate } else { Unary::Not };
            (span, Expression::Unary((span, operator, operand).into()))
        }))
    }
}
