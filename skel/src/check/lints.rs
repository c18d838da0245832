//! Warns of premises that test nothing, and of a `match` with too few arms or too many.

use rustc_hash::FxHashSet;
use skelgen_text::{Diagnostic, Span};

use super::body::{Checker, PremiseVariable, WrittenMatch};
use crate::exhaustive;
use crate::semantics::{Member, Pattern, PatternKind, Shape};
use crate::syntax::ast::Coverage;
use crate::types::Type;

impl<'a> Checker<'a> {
    pub fn lint_premises(&mut self) {
        for (span, ty, is_on_purpose) in std::mem::take(&mut self.discarded) {
            if let Some(warning) = self.discarding(span, &ty, is_on_purpose) {
                self.error(warning);
            }
        }
        for variable in std::mem::take(&mut self.premise_variables) {
            if let Some(warning) =
                self.meant_constructor(&variable).or_else(|| self.meant_equality(&variable))
            {
                self.error(warning);
            }
        }
    }

    fn constructors(&self, ty: &Type) -> &'a [Member] {
        match self.named_head(ty).map(|id| &self.place.semantics[id].shape) {
            Some(Shape::Variant(constructors)) => constructors,
            _ => &[],
        }
    }

    /// A warning if a value of type `ty` is an answer that a rule should look at. Types are told by
    /// their constructors, since many semantics declare their own.
    fn discarding(&self, span: Span, ty: &Type, is_on_purpose: bool) -> Option<Diagnostic> {
        if let Type::Arrow(parts) = self.holes.head(ty) {
            let help = format!("give it the missing argument, of type `{}`", self.shown(&parts[0]));
            let message =
                "this premise tests nothing: it is a function that still waits for an argument";
            return Some(Diagnostic::warning(span, message).help(help));
        }
        let [one, other] = self.constructors(ty) else { return None };
        let is_standard = self
            .named_head(ty)
            .is_some_and(|id| self.place.semantics[self.place.semantics[id].file].is_standard);
        let names = [one.name.as_str(), other.name.as_str()];
        let (good, bad, shorter) = [
            ("True", "False", "`when ...;`"),
            ("Ok", "Err", "`... ;? k` to pass an error on"),
            ("Ok", "Error", ""),
            ("Some", "None", "`... ;?? k` to pass a `None` on"),
        ]
        .into_iter()
        .find(|(good, bad, _)| !is_on_purpose && names.contains(good) && names.contains(bad))?;
        let test = format!("`let {good}{} = ... in`", if good == "True" { "" } else { " _" });
        let fix = if is_standard { format!("{shorter}, or {test}") } else { test };
        let message = format!(
            "this `{}` is thrown away, so the rule goes on even if it is `{bad}`",
            self.shown(ty)
        );
        Some(
            Diagnostic::warning(span, message)
                .help(format!("write {fix}; `let _ = ... in` ignores it on purpose")),
        )
    }

    /// A variable such as `true`, which is spelt like a constructor of its type.
    fn meant_constructor(&self, variable: &PremiseVariable) -> Option<Diagnostic> {
        let local = &self.locals[variable.local.0];
        let is_alike = |constructor: &&Member| {
            constructor.ty == Type::unit() && constructor.name.eq_ignore_ascii_case(&local.name)
        };
        let constructor = &self.constructors(&local.ty).iter().find(is_alike)?.name;
        let is_truth = matches!(local.name.as_str(), "true" | "false");
        (is_truth || !self.is_used(variable.span)).then(|| {
            let message =
                format!("`{}` is a new variable here, so it fits every value", local.name);
            Diagnostic::warning(variable.span, message)
                .help(format!("the constructor is `{constructor}`"))
        })
    }

    /// A variable bound again before any use, as where a paper repeats it to say "the same".
    fn meant_equality(&self, variable: &PremiseVariable) -> Option<Diagnostic> {
        let (hidden, at) = variable.hides.filter(|(_, at)| !self.is_used(*at))?;
        let (local, earlier) = (&self.locals[variable.local.0], &self.locals[hidden.0]);
        let (name, resolved) = (&local.name, |ty: &Type| self.holes.resolve(ty, &Type::unit()));
        (!name.starts_with('_') && resolved(&local.ty) == resolved(&earlier.ty)).then(|| {
            Diagnostic::warning(variable.span, format!("this binds a new `{name}`; it is not compared with the earlier one"))
                .note(at, "the earlier one is never used")
                .help(format!("call it `{name}'` and add the premise `{name} == {name}';`, or write `_` for the earlier one"))
        })
    }

    /// Lints the matches, whose types are final. Gives the scrutinees of those that fit every value.
    pub fn lint_matches(&mut self, matches: &[WrittenMatch]) -> FxHashSet<Span> {
        matches
            .iter()
            .filter(|written| self.lint_match(written))
            .map(|written| written.scrutinee)
            .collect()
    }

    fn lint_match(&mut self, written: &WrittenMatch) -> bool {
        // Earlier errors may have left types unknown.
        if self.report.errors > 0 && written.arms.iter().any(|(pattern, _)| is_unknown(pattern)) {
            return false;
        }
        let Some(verdict) = exhaustive::analyse(self.place.semantics, &written.arms) else {
            return false;
        };
        for ((pattern, _), _) in
            written.arms.iter().zip(verdict.reachable).filter(|(_, reachable)| !reachable)
        {
            let message = "this arm is never reached: earlier arms fit all that it fits";
            self.error(Diagnostic::warning(pattern.span, message));
        }
        let Some(missing) = verdict.missing.first() else { return true };
        if written.coverage == Coverage::Total {
            self.observe_missing_arms(written);
            let is_guarded = written.arms.iter().any(|(_, is_guarded)| *is_guarded);
            let arm = if is_guarded { "arm without a guard" } else { "arm" };
            let message = format!("this `match` is not exhaustive: no {arm} fits `{missing}`");
            self.error(
                Diagnostic::warning(written.head, message)
                    .help("it fails there; if that is meant, write `match?`"),
            );
        }
        false
    }
}

/// Whether a pattern tests a value whose type had an error, and so was taken for `()`.
fn is_unknown(pattern: &Pattern) -> bool {
    let fits = match &pattern.kind {
        PatternKind::Constructor(..) | PatternKind::Literal(_) => {
            matches!(pattern.ty, Type::Named(..))
        }
        PatternKind::Product(parts) => {
            matches!(pattern.ty, Type::Named(..)) || pattern.ty.parts().len() == parts.len()
        }
        _ => true,
    };
    !fits || pattern.parts().iter().any(is_unknown)
}
