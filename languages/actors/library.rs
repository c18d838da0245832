//! Parsing, evaluating, translating and printing from Rust.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use skelgen_runtime::scheduler::{self, Misfit, Settings};
use skelgen_runtime::{Ending, Span};
use skelgen_text::{Diagnostic, Diagnostics, Source};

use super::host::{Host, Vocabulary};
use super::machine::{Interpreter, Report};
use super::resolve::Code;
use super::semantics::{self, Expr};
use super::values::{Ids, Printer};
use super::{Model, parser, print};

/// A closed program of either language. `Display` writes its canonical form, and two programs
/// are equal if they differ only in spelling.
#[derive(Clone)]
pub struct Program {
    model: Model,
    pub(super) expr: Expr,
    pub(super) code: Rc<Code>,
    source: Source,
}

impl Program {
    /// Reads a program in any spelling, and checks that its variables are bound.
    pub fn parse(model: Model, source: &Source) -> Result<Self, Diagnostics> {
        Self::read(model, source).map_err(|errors| Diagnostics::about(source, errors))
    }

    pub(super) fn read(model: Model, source: &Source) -> Result<Self, Vec<Diagnostic>> {
        let (expr, spans) = parser::parse(model, source).map_err(|error| vec![error])?;
        let code = Rc::new(Code::new(&expr, spans)?);
        Ok(Self { model, expr, code, source: source.clone() })
    }

    /// The language that it is in.
    pub fn model(&self) -> Model {
        self.model
    }

    /// Runs it until no process can step, and returns the value of the main process.
    pub fn evaluate(&self, settings: &Settings) -> Result<Value, Error> {
        let host = Host::<false>::new(self.model, &self.code);
        let machine = Interpreter::new(host, Report::Kept(RefCell::default()));
        let mut outcome =
            scheduler::run(&machine, settings, &mut |_| {}).map_err(Error::Schedule)?;
        let about = |error| Diagnostics::about(&self.source, [error]);
        match (outcome.endings.pop(), machine.report) {
            (Some(Ending::Finished), Report::Kept(kept)) => {
                let (value, ids) = kept.take().expect("a run that is no deadlock has a result");
                Ok(Value { value, ids, model: self.model, code: Rc::clone(&self.code) })
            }
            (Some(Ending::Deadlock(waiting)), _) => {
                let mut waits = waiting.into_iter().map(|(name, process)| {
                    let sentence = format!("process {name} waits to {}", process.action);
                    (process.span.unwrap_or(Span::NOWHERE), sentence)
                });
                let (span, main) = waits.next().expect("the main process is waiting");
                let report = Diagnostic::error(span, format!("deadlock: {main}"));
                Err(Error::Deadlock(about(Diagnostic { notes: waits.collect(), ..report })))
            }
            (Some(Ending::Error(_, span, message)), _) => {
                Err(Error::Failed(about(Diagnostic::error(span, message))))
            }
            (Some(Ending::OutOfSteps), _) => Err(Error::OutOfSteps),
            (ending, _) => unreachable!("a rule applies to every closed program: {ending:?}"),
        }
    }

    /// The program of the language `to` that has the same outcomes; itself if it is in that one.
    ///
    /// Fails only if the text has a `ChanIdVal`, or a `PidVal` other than the first actor's.
    /// A translation has no text, so its run-time errors have no position.
    pub fn translate(&self, to: Model) -> Result<Self, Diagnostics> {
        if to == self.model {
            return Ok(self.clone());
        }
        let is_main = |number| self.model == Model::Actors && number == 0;
        if let Some((_, span)) = self.code.ids.iter().find(|(number, _)| !is_main(*number)) {
            let error = Diagnostic::error(*span, "an id written in the text cannot be translated")
                .help("bind the result of `Spawn` or `NewCh` to a variable, and use that");
            return Err(Diagnostics::about(&self.source, [error]));
        }
        let mut host = Host::<true>::new(self.model, &self.code);
        host.vocabulary = Rc::new(Vocabulary::of(&self.expr));
        let translated = match to {
            Model::Channels => semantics::actors_to_channels(&host, self.expr.clone()),
            Model::Actors => semantics::channels_to_actors(&host, self.expr.clone()),
        };
        let expr = translated.expect("every other form has a translation");
        let code = Code::new(&expr, Vec::new()).expect("a translation binds what it introduces");
        Ok(Self { model: to, expr, code: Rc::new(code), source: self.source.clone() })
    }
}

impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        self.model == other.model && self.expr == other.expr
    }
}

impl Eq for Program {}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        print::indented(out, self.model, &self.expr, 0)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// The result of a program. `Display` writes it as one S-expression.
#[derive(Clone)]
pub struct Value {
    value: semantics::Value,
    ids: Ids,
    model: Model,
    code: Rc<Code>,
}

impl Value {
    /// The integer, if it is one.
    pub fn as_int(&self) -> Option<i64> {
        if let semantics::Value::IntVal(n) = self.value { Some(n) } else { None }
    }

    /// The components, if it is a pair.
    pub fn as_pair(&self) -> Option<(Self, Self)> {
        let semantics::Value::PairVal(pair) = &self.value else { return None };
        Some((self.part(&pair.0), self.part(&pair.1)))
    }

    /// The payload, if it is a `Left`.
    pub fn as_left(&self) -> Option<Self> {
        let semantics::Value::LeftVal(payload) = &self.value else { return None };
        Some(self.part(payload))
    }

    /// The payload, if it is a `Right`.
    pub fn as_right(&self) -> Option<Self> {
        let semantics::Value::RightVal(payload) = &self.value else { return None };
        Some(self.part(payload))
    }

    fn part(&self, value: &semantics::Value) -> Self {
        Self { value: value.clone(), ..self.clone() }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer { code: &self.code, model: self.model, ids: self.ids.clone() }
            .value(out, &self.value)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

/// Why there is no result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The text is not a closed program, or has no translation.
    Rejected(Diagnostics),
    /// Some process met an ill-typed operand, a zero divisor or an overflow.
    Failed(Diagnostics),
    /// The main process waits for ever.
    Deadlock(Diagnostics),
    /// The limit on steps in the settings was reached.
    OutOfSteps,
    /// The scripted turns in the settings do not fit the program.
    Schedule(Misfit),
}

impl From<Diagnostics> for Error {
    fn from(errors: Diagnostics) -> Self {
        Self::Rejected(errors)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected(report) | Self::Failed(report) | Self::Deadlock(report) => {
                report.fmt(out)
            }
            Self::OutOfSteps => out.write_str("the limit on steps was reached"),
            Self::Schedule(misfit) => misfit.fmt(out),
        }
    }
}

impl std::error::Error for Error {}

/// Parses a program, evaluates it under the default schedule, and prints its value.
pub fn run(model: Model, text: &str) -> Result<String, Error> {
    let program = Program::parse(model, &Source::new("program", text))?;
    Ok(program.evaluate(&Settings::default())?.to_string())
}

/// Parses a program, translates it, and prints the translation.
pub fn translate(from: Model, to: Model, text: &str) -> Result<String, Error> {
    Ok(Program::parse(from, &Source::new("program", text))?.translate(to)?.to_string())
}
