//! Parses, elaborates and checks a program, and words what is wrong with it.

use skelgen_runtime::why::{self, Explanation};
use skelgen_runtime::{Data, Failure, List, Problem, Text, rules, tool};
use skelgen_text::{Diagnostic, Diagnostics, Source, Span};

use super::invocation::{Invocation, SharedSyntax};
use crate::language::Options;

/// What a skeleton made of a program: a result, the errors that it found, or no result at all.
pub type Verdict<T> = Result<Result<T, List<Problem>>, Failure>;

/// The part of a declared language that reads and checks programs.
pub trait Checking {
    /// A program as it is parsed.
    type Written: Data;
    /// A program as it is checked and run.
    type Program: Data;

    /// The declared syntax, if there is one.
    fn syntax(&self) -> Option<SharedSyntax> {
        None
    }

    /// Parses a whole text.
    fn parse(&self, source: &Source) -> Result<Self::Written, Diagnostics>;

    /// The field `elaborate`.
    fn elaborate(&self, written: &Self::Written) -> Verdict<Self::Program>;

    /// The field `check`, which gives the lines to print.
    fn check(&self, _program: &Self::Program) -> Verdict<List<Text>> {
        Ok(Ok(List::Nil))
    }
}

/// The program in `source` with the lines that `check` prints for it, or else its errors.
pub fn accept<C: Checking>(
    language: &C,
    source: &Source,
    options: &Options,
) -> Result<(C::Program, Vec<String>), Vec<Diagnostic>> {
    tool::enter(Invocation::new(source, options, language.syntax()));
    let written =
        language.parse(source).map_err(|errors| Vec::from_iter(errors.iter().cloned()))?;
    let program = judged(|| language.elaborate(&written))?;
    drop(written);
    let summary =
        if options.skip_typing { List::Nil } else { judged(|| language.check(&program))? };
    Ok((program, summary.iter().map(Text::to_string).collect()))
}

/// The result of `call`. If it has none, it runs once more to find the premises that failed.
fn judged<T>(call: impl Fn() -> Verdict<T>) -> Result<T, Vec<Diagnostic>> {
    // Whoever listens to the rules of a run wants those of the checker too.
    let verdict = if rules::is_heard() { rules::traced(&call) } else { call() };
    let mut errors: Vec<Diagnostic> = match verdict {
        Ok(Ok(result)) => return Ok(result),
        Ok(Err(problems)) => problems.iter().map(stated).collect(),
        Err(failure) => match &why::explain_each(call).1[..] {
            [] => vec![Diagnostic::error(Span::NOWHERE, failure.to_string())],
            // The last only says that `tool::each` failed, for the reasons before it.
            [each @ .., _] if !each.is_empty() => each.iter().map(explained).collect(),
            only => only.iter().map(explained).collect(),
        },
    };
    if errors.is_empty() {
        errors.push(Diagnostic::error(
            Span::NOWHERE,
            "the program is rejected, with no reason given",
        ));
    }
    // An error about no piece of the program is about all of it.
    for error in errors.iter_mut().filter(|error| error.span == Span::NOWHERE) {
        error.span = Span::new(0, 0);
    }
    Err(errors)
}

fn stated(problem: &Problem) -> Diagnostic {
    let mut error = Diagnostic::error(problem.at, &*problem.message);
    error.notes = problem.notes.iter().map(|(at, note)| (*at, note.to_string())).collect();
    error.help = problem.help.as_ref().map(Text::to_string);
    error
}

/// A premise with words of its own speaks to the user of the language. Any other is shown with its
/// values, as its author needs it.
fn explained(explanation: &Explanation) -> Diagnostic {
    let error =
        Diagnostic::error(explanation.span().unwrap_or(Span::NOWHERE), explanation.headline());
    let variables = explanation.variables();
    if explanation.message().is_some() || variables.is_empty() {
        return error;
    }
    let values: Vec<String> =
        variables.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    error.note(Span::NOWHERE, format!("where {}", values.join(", ")))
}
