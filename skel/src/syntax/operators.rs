//! Groups a row of operands and operators by precedence.

use skelgen_text::{Diagnostic, Span};

use super::Built;
use super::ast::{Expr, ExprKind, Operator};

/// The operator that the grammar's `operator` or `prefix` spells as `text`.
pub(super) fn infix(text: &str) -> Operator {
    match text {
        "||" | "∨" => Operator::Or,
        "&&" | "∧" => Operator::And,
        "==" => Operator::Equal,
        "!=" | "≠" => Operator::Unequal,
        "<" => Operator::Less,
        "<=" | "≤" => Operator::AtMost,
        ">" => Operator::Greater,
        ">=" | "≥" => Operator::AtLeast,
        "::" => Operator::Cons,
        "++" => Operator::Join,
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        _ => Operator::Remainder,
    }
}

/// The operands that still wait for their right side, each with its operator, loosest first.
#[derive(Default)]
pub(super) struct Row(Vec<(Expr, Operator, Span)>);

impl Row {
    /// Adds an operand and the operator after it, which stands at `span`.
    pub(super) fn push(&mut self, mut operand: Expr, operator: Operator, span: Span) -> Built<()> {
        let binds_first = |earlier: Operator| {
            earlier.precedence() > operator.precedence()
                || (earlier.precedence() == operator.precedence() && !operator.groups_right())
        };
        while let Some(waiting) = self.0.pop_if(|(_, earlier, _)| binds_first(*earlier)) {
            if waiting.1.compares() && operator.compares() {
                return Err(Diagnostic::error(span, "comparisons cannot be chained")
                    .help("join them with `&&`, as in `a < b && b < c`"));
            }
            operand = joined(operand, waiting);
        }
        self.0.push((operand, operator, span));
        Ok(())
    }

    pub(super) fn finish(self, last: Expr) -> Expr {
        self.0.into_iter().rfold(last, joined)
    }
}

fn joined(right: Expr, (left, operator, at): (Expr, Operator, Span)) -> Expr {
    let span = left.span.to(right.span);
    Expr { kind: ExprKind::Binary(left.into(), operator, at, right.into()), span }
}
