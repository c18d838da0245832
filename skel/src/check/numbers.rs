//! Checks the literals of `int`, `float` and `bigint`.
//!
//! The checked form has literals of `int` and `string` only. The others become a call of a standard
//! filter on one of those, so no back end needs to know them.

use skelgen_text::{Diagnostic, Span};

use super::body::Checker;
use super::building::{MISTAKE, call, node};
use crate::semantics::{Expr, ExprKind, Literal};
use crate::syntax::ast::{self, ExprKind as Written};
use crate::types::Type;

/// Whether a term is a literal that can have several types.
pub fn is_integer(written: &ast::Expr) -> bool {
    matches!(written.kind, Written::Literal(Literal::Int(_)) | Written::LongInteger(_))
}

/// Whether a call stands for a literal. In a written call the function is only a part of the text.
pub fn is_literal(expr: &Expr) -> bool {
    let ExprKind::Apply(function, arguments) = &expr.kind else { return false };
    function.span == expr.span
        && matches!(arguments[..], [Expr { kind: ExprKind::Literal(_), span, .. }] if span == expr.span)
}

impl Checker<'_> {
    /// An `int`, unless a `float` or a `bigint` is expected.
    pub fn integer(&mut self, span: Span, number: i64, expected: &Type) -> ExprKind {
        match ["float", "bigint"].into_iter().find(|name| self.is_standard(expected, name)) {
            Some(module) => self.converted(span, (module, "of_int"), Literal::Int(number)),
            None => {
                let int = self.literal_instance("int");
                self.expect(span, &int, expected);
                ExprKind::Literal(Literal::Int(number))
            }
        }
    }

    pub fn long_integer(&mut self, span: Span, digits: &str, expected: &Type) -> ExprKind {
        if self.is_standard(expected, "bigint") {
            return self.converted(span, ("bigint", "of_literal"), Literal::Text(digits.into()));
        }
        if self.is_standard(expected, "float") {
            return self.decimal(span, digits.parse().unwrap_or(f64::INFINITY), expected);
        }
        let error = Diagnostic::error(span, "this integer does not fit in 64 bits");
        self.error(error.help("a `bigint` has any size: write `(NUMBER: bigint)`"));
        MISTAKE
    }

    pub fn decimal(&mut self, span: Span, number: f64, expected: &Type) -> ExprKind {
        if self.place.semantics.standard_type("float", "float").is_none() {
            let error = Diagnostic::error(span, "this number is a `float`, which is not imported");
            self.error(error.help("add `open std`, or `require float`"));
            return MISTAKE;
        }
        if number.is_infinite() {
            let error = Diagnostic::error(span, "this number is too large for a `float`");
            self.error(error.help("the greatest is about 1.8e308; past it is `float::infinity`"));
        }
        let float = self.literal_instance("float");
        self.expect(span, &float, expected);
        self.converted(span, ("float", "of_bits"), Literal::Int(number.to_bits().cast_signed()))
    }

    /// Whether `ty` is already known to be the type of the standard module `name`.
    fn is_standard(&self, ty: &Type, name: &str) -> bool {
        let semantics = self.place.semantics;
        matches!(self.holes.head(ty), Type::Named(id, _)
            if semantics[id].name == name && semantics[semantics[id].file].is_standard)
    }

    fn converted(
        &mut self,
        span: Span,
        (module, name): (&str, &str),
        literal: Literal,
    ) -> ExprKind {
        let ty = self.literal_type(&literal);
        let argument = node(ExprKind::Literal(literal), &ty, span);
        call(self.standard(module, name, Vec::new(), span), vec![argument], span).kind
    }
}
