//! Adds the likely cause to a type error, where its statement alone would mislead.

use skelgen_text::{Diagnostic, Span};

use super::{MOST_LISTED, Wording};
use crate::freest::host::Host;
use crate::freest::print;
use crate::freest::semantics::{self, Flaw, Label, Multiplicity, Problem, Shape, Ty};

const NEGATIVE_ARGUMENT: &str =
    "this `-` subtracts; a negative argument needs parentheses, as in `f (-1)`";

impl Wording<'_> {
    pub(super) fn with_cause(&self, error: Diagnostic, problem: &Problem) -> Diagnostic {
        let at = error.span;
        match *problem {
            Problem::Mismatch(_, found) if self.is_function(found) && self.precedes_minus(at) => {
                error.help(NEGATIVE_ARGUMENT)
            }
            Problem::CannotInfer(..) if self.precedes_minus(at) => error.help(NEGATIVE_ARGUMENT),
            Problem::Mismatch(expected, found) => {
                let help = self.shed(expected, found).or_else(|| self.difference(expected, found));
                let mut error = help.into_iter().fold(error, Diagnostic::help);
                if !self.is_linear_function(expected) {
                    error = self.with_held(error, at, found);
                }
                self.with_repeated_tail(error, &[expected, found])
            }
            Problem::UsedTwice(bound, ty)
            | Problem::UsedInSomeBranches(bound, ty)
            | Problem::UsedIfEvaluated(bound, ty) => self.with_held(error, bound, ty),
            Problem::NeverUsed(ty) | Problem::LinearThread(ty) => {
                self.with_repeated_tail(self.with_held(error, at, ty), &[ty])
            }
            Problem::NotA(_, ty) => self.with_repeated_tail(error, &[ty]),
            Problem::IllFormed(Flaw::NotSession(ty)) => self.with_swallowed_arrow(error, ty),
            Problem::MissingArm(label) => self.with_swallowed_arm(error, label),
            _ => error,
        }
    }

    /// The filters over the same table of types, with no rule counted as fired.
    fn silent(&self) -> Host<false> {
        let Host { names, types, bisimilarity } = self.host.clone();
        Host { names, types, bisimilarity }
    }

    fn is_function(&self, ty: Ty) -> bool {
        matches!(semantics::view(&self.silent(), ty), Ok(Shape::Arrow(..)))
    }

    fn is_linear_function(&self, ty: Ty) -> bool {
        matches!(semantics::view(&self.silent(), ty), Ok(Shape::Arrow(Multiplicity::Linear, ..)))
    }

    fn precedes_minus(&self, at: Span) -> bool {
        let rest = self.source[at.end as usize..].trim_start_matches([' ', '\t']);
        rest.strip_prefix('-').is_some_and(|operand| !operand.starts_with(['-', '>']))
    }

    /// Why two types do not agree although they are equivalent.
    fn shed(&self, expected: Ty, found: Ty) -> Option<String> {
        let types = &self.host.types;
        if !self.host.bisimilarity.borrow_mut().equivalent(&types.borrow(), expected, found) {
            return None;
        }
        let (from, to) = semantics::shed_linearity(&self.silent(), expected, found).ok()??;
        Some(format!(
            "the types have one structure, and `{}` is linear, but `{}` need not be",
            self.ty(from),
            self.ty(to)
        ))
    }

    /// If `ty` is a linear function, points at the linear values that it holds. `subject` is the
    /// expression of that type, or where the variable of that type is bound.
    fn with_held(&self, error: Diagnostic, subject: Span, ty: Ty) -> Diagnostic {
        let covers = |body: Span| body.start <= subject.start && subject.end <= body.end;
        let mut bodies = self.program.functions.iter().map(|function| function.body.as_ref());
        let function = bodies.position(|body| body.is_some_and(|body| covers(body.at)));
        let Some(function) = function.filter(|_| self.is_linear_function(ty)) else { return error };
        let held = semantics::held_at(&self.silent(), self.program, function as i64, subject);
        held.into_iter().flatten().take(MOST_LISTED).fold(error, |error, (at, ty, is_certain)| {
            let text = &self.source[at.range()];
            let is_short = text.len() <= 40 && !text.contains('\n');
            let value = if is_short { format!("`{text}`") } else { "this value".into() };
            let holds = if is_certain { "holds" } else { "may hold" };
            error.note(
                at,
                format!("the function {holds} {value}, of the linear type `{}`", self.ty(ty)),
            )
        })
    }

    /// For `rec x . S -> T`, where `(rec x . S) -> T` was meant.
    fn with_swallowed_arrow(&self, error: Diagnostic, ty: Ty) -> Diagnostic {
        let types = self.host.types.borrow();
        let Shape::Rec(name, _, body) = types.shape(ty) else { return error };
        let Shape::Arrow(multiplicity, parameter, _) = *types.shape(*body) else { return error };
        error.help(format!(
            "`rec` reaches as far right as possible; end it with parentheses, as in \
             `(rec {name} . {}) {} ...`",
            self.ty(parameter),
            print::arrow(multiplicity)
        ))
    }

    /// For `rec x . S;R` with `x` in `S` alone, where `(rec x . S);R` may have been meant.
    fn with_repeated_tail(&self, error: Diagnostic, among: &[Ty]) -> Diagnostic {
        let types = self.host.types.borrow();
        let repeated_tail = |ty: Ty| {
            let Shape::Rec(name, _, body) = types.shape(ty) else { return None };
            let mut tail = *body;
            while let Shape::Sequence(_, rest) = types.shape(tail)
                && types.reach(tail) > 0
            {
                tail = *rest;
            }
            (tail != *body && types.reach(tail) == 0 && !types.has_ended(tail))
                .then_some((name, tail))
        };
        let Some((name, tail)) =
            among.iter().flat_map(|&ty| types.contents(ty)).find_map(repeated_tail)
        else {
            return error;
        };
        let advice = format!(
            "`rec {name}` reaches as far right as possible, so `{}` is part of every round; \
             if it should come once, put the `rec` in parentheses",
            self.ty(tail)
        );
        error.note(Span::NOWHERE, advice)
    }

    /// For an arm of the `case` or `match` at the error that an inner one has taken.
    fn with_swallowed_arm(&self, error: Diagnostic, label: Label) -> Diagnostic {
        let at = error.span;
        let inside = |span: Span| at.start <= span.start && span.end <= at.end;
        let mut nested = self.branchings.iter().rev().filter(|(span, _)| inside(*span));
        let Some((outer, _)) = nested.next() else { return error };
        // An inner one that is in parentheses, or not in the last arm, ends before the outer.
        let taken = nested.filter(|(inner, _)| inner.end == outer.end).find_map(|(inner, arms)| {
            Some((*inner, arms.iter().skip(1).rfind(|(own, _)| *own == label)?.1))
        });
        let Some((inner, arm)) = taken else { return error };
        let word = if self.source[inner.range()].starts_with("case") { "case" } else { "match" };
        let line = self.source[..inner.start as usize].matches('\n').count() + 1;
        error.note(arm, format!("this arm belongs to the `{word}` on line {line}")).help(format!(
            "arms reach as far right as possible, whatever their indentation; \
             put the inner `{word}` in parentheses"
        ))
    }
}
