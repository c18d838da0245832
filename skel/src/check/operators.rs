//! Checks operators, interpolated strings, and the words that Skel supplies where a file does not
//! declare them: `true`, `false`, `not`, `fails` and `fail`.

use skelgen_text::{Diagnostic, Span};

use super::body::{Checker, Overload};
use super::building::{CONS, MISTAKE, call, either, if_then_else, let_in, node, tuple, wildcard};
use super::numbers;
use super::scopes::{Kind, Unresolved};
use crate::semantics::{Choice, Expr, ExprKind, Literal, ValueId};
use crate::syntax::ast::{self, ExprKind as Written, Operator, Piece};
use crate::types::Type;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Truth(bool),
    Not,
    Fails,
    Fail,
}

impl Checker<'_> {
    /// The built-in word that `written` is before so many `arguments`, unless that name has a meaning
    /// here already.
    pub fn builtin(&self, written: &ast::Expr, arguments: usize) -> Option<Builtin> {
        let Written::Variable(path @ ast::Path { module: None, name }, None) = &written.kind else {
            return None;
        };
        let builtin = match name.text.as_str() {
            "true" => Builtin::Truth(true),
            "false" => Builtin::Truth(false),
            "not" => Builtin::Not,
            "fails" => Builtin::Fails,
            "fail" => Builtin::Fail,
            _ => return None,
        };
        let semantics = self.place.semantics;
        let is_free = match semantics.scopes.find(self.place.file, Kind::Value, path, None) {
            // Under `open bool`, `not f x` would be an error, so it keeps its reading `not (f x)`.
            Ok(meaning) => {
                arguments > 1
                    && Some(ValueId(meaning.id)) == semantics.standard_value("bool", "not")
            }
            Err(why) => matches!(why, Unresolved::Name),
        };
        (is_free && self.local_named(&name.text).is_none()).then_some(builtin)
    }

    /// Whether `written` can only be meant as a condition, so that it is tested as a premise.
    pub fn is_condition(&self, written: &ast::Expr) -> bool {
        match &written.kind {
            Written::Binary(_, operator, ..) => {
                operator.compares() || matches!(operator, Operator::And | Operator::Or)
            }
            Written::Not(_) => true,
            Written::Apply(word, arguments) => {
                matches!(self.builtin(word, arguments.len()), Some(Builtin::Not | Builtin::Fails))
            }
            _ => false,
        }
    }

    pub fn condition(&mut self, written: &ast::Expr) -> Expr {
        let truth = self.literal_instance("bool");
        self.expr(written, &truth)
    }

    /// The built-in word at `at`, before `words`. Those form one call, as in `not f x`.
    pub fn builtin_use(
        &mut self,
        builtin: Builtin,
        at: Span,
        words: &[ast::Expr],
        expected: &Type,
    ) -> ExprKind {
        let span = words.last().map_or(at, |last| at.to(last.span));
        let result = match (builtin, words) {
            (Builtin::Truth(truth), []) => self.truth(truth, span),
            (Builtin::Not, []) => self.standard("bool", "not", Vec::new(), span),
            (Builtin::Fail, []) => return ExprKind::Branch(Vec::new(), Choice::Every),
            (Builtin::Not, _) => {
                let truth = self.literal_instance("bool");
                let operand = self.phrase(words, &truth);
                self.negation(operand, span)
            }
            (Builtin::Fails, [_, ..]) => {
                let anything = self.holes.fresh();
                let attempt = self.phrase(words, &anything);
                self.discarded.push((attempt.span, anything.clone(), true));
                let found =
                    let_in(wildcard(&anything, span), attempt, self.truth(false, span), span);
                either(found, self.truth(true, span), Choice::Once, span)
            }
            (Builtin::Fail, _) => {
                let text = self.literal_instance("string");
                let message = self.phrase(words, &text);
                self.refusal(message, expected, span)
            }
            (Builtin::Fails, []) => {
                let error =
                    Diagnostic::error(span, "`fails` needs the skeleton that is to have no result");
                self.error(error.help("write `fails f x`, or `fails (...)`"));
                return MISTAKE;
            }
            (Builtin::Truth(_), [first, ..]) => {
                self.error(Diagnostic::error(first.span, "a truth value takes no argument"));
                return MISTAKE;
            }
        };
        self.expect(span, &result.ty, expected);
        result.kind
    }

    /// One term, or a function and its arguments.
    fn phrase(&mut self, words: &[ast::Expr], expected: &Type) -> Expr {
        match words {
            [function, arguments @ .., last] => {
                let (span, arguments) =
                    (function.span.to(last.span), &words[1..=arguments.len() + 1]);
                let kind = skelgen_runtime::stack::deeper(|| {
                    self.apply(span, function, arguments, expected)
                });
                node(kind, expected, span)
            }
            _ => self.expr(&words[0], expected),
        }
    }

    pub fn negation(&mut self, condition: Expr, span: Span) -> Expr {
        call(self.standard("bool", "not", Vec::new(), span), vec![condition], span)
    }

    /// A failure of type `ty` that carries `message`.
    pub fn refusal(&mut self, message: Expr, ty: &Type, span: Span) -> Expr {
        call(self.standard("notation", "refuse", vec![ty.clone()], span), vec![message], span)
    }

    pub fn binary(
        &mut self,
        span: Span,
        (left, right): (&ast::Expr, &ast::Expr),
        (operator, at): (Operator, Span),
        expected: &Type,
    ) -> ExprKind {
        if operator == Operator::Cons {
            let list = self.literal_instance("list");
            self.expect(span, &list, expected);
            let cell = vec![self.expr(left, &list.parts()[0]), self.expr(right, &list)];
            return ExprKind::Construct(CONS, tuple(cell, span).into());
        }
        let is_logical = matches!(operator, Operator::And | Operator::Or);
        let mut operands = expected.clone();
        if is_logical || operator.compares() {
            let truth = self.literal_instance("bool");
            self.expect(span, &truth, expected);
            operands = if is_logical { truth } else { self.holes.fresh() };
        }
        // An integer takes its type from the other operand, as in `0 < x` where `x` is a float.
        let (left, right) = if numbers::is_integer(left) && !numbers::is_integer(right) {
            let right = self.expr(right, &operands);
            (self.expr(left, &operands), right)
        } else {
            (self.expr(left, &operands), self.expr(right, &operands))
        };
        match operator {
            Operator::And => if_then_else(left, right, self.truth(false, at), span).kind,
            Operator::Or => if_then_else(left, self.truth(true, at), right, span).kind,
            _ => self.overloaded(Overload::Infix(operator), at, vec![left, right], expected).kind,
        }
    }

    pub fn negative(&mut self, span: Span, operand: &ast::Expr, expected: &Type) -> ExprKind {
        let operand = self.expr(operand, expected);
        let sign = Span { end: span.start + 1, ..span };
        self.overloaded(Overload::Negative, sign, vec![operand], expected).kind
    }

    pub fn interpolated(&mut self, span: Span, pieces: &[Piece], expected: &Type) -> ExprKind {
        let text = self.literal_instance("string");
        self.expect(span, &text, expected);
        let literal =
            |value: &str| node(ExprKind::Literal(Literal::Text(value.into())), &text, span);
        let mut whole = None;
        for piece in pieces {
            let next = match piece {
                Piece::Text(value) => literal(value),
                Piece::Splice(term, braces) => {
                    let term = self.infer(term);
                    self.overloaded(Overload::Splice, *braces, vec![term], &text)
                }
            };
            let concat = self.standard("string", "concat", Vec::new(), span);
            whole = Some(match whole {
                Some(before) => call(concat, vec![before, next], span),
                None => next,
            });
        }
        whole.unwrap_or_else(|| literal("")).kind
    }

    /// A call of the function that `overloads` picks for the symbol at `at` once types are known.
    fn overloaded(
        &mut self,
        overload: Overload,
        at: Span,
        operands: Vec<Expr>,
        result: &Type,
    ) -> Expr {
        let ty = operands.iter().rfold(result.clone(), |to, from| Type::arrow(from.ty.clone(), to));
        self.overloads.push((overload, at, operands[0].ty.clone()));
        // Any value serves until `finish` puts in the one that was picked.
        let function = Expr { ty, ..self.standard("notation", "neg", Vec::new(), at) };
        call(function, operands, at)
    }
}
