//! Words the errors that the typing rules find.

mod causes;

use skelgen_text::{Diagnostic, Span, plural};

use super::bisimilarity::{Action, Difference};
use super::host::Host;
use super::print;
use super::resolver::Branching;
use super::semantics::{self, Flaw, Multiplicity, Prekind, Problem, Program, Shape, Ty, Wanted};

/// Of the actions that a type offers, this many are listed.
const MOST_LISTED: usize = 8;

pub struct Wording<'a> {
    pub host: &'a Host<true>,
    pub source: &'a str,
    pub program: &'a Program,
    pub branchings: &'a [Branching],
}

impl Wording<'_> {
    /// `explain` asks for what takes a search: the likely cause, and how two types differ.
    pub fn error(&self, at: Span, problem: &Problem, explain: bool) -> Diagnostic {
        let error = self.statement(at, problem);
        if explain { self.with_cause(error, problem) } else { error }
    }

    fn statement(&self, at: Span, problem: &Problem) -> Diagnostic {
        let error = |message: String| Diagnostic::error(at, message);
        let label = |label: &i64| self.host.names.label(*label);
        let text = |span: &Span| &self.source[span.range()];
        let ty = |ty: &Ty| self.ty(*ty);
        let linear = |diagnostic: Diagnostic, bound: &Span, t: &Ty| {
            diagnostic.note(*bound, format!("`{}` has the linear type `{}`", text(bound), ty(t)))
        };
        match problem {
            Problem::IllFormed(Flaw::NotSession(t)) => {
                let misused = semantics::misuses_variable(self.host, *t) == Ok(true);
                let found = format!("`{}`, of kind {}", ty(t), self.kind(*t));
                match self.host.types.borrow().shape(*t) {
                    Shape::Rec(name, ..) if misused => {
                        error(format!("`{name}` is used as a session type, but stands for {found}"))
                    }
                    _ => error(format!("expected a session type, found {found}")),
                }
            }
            Problem::IllFormed(Flaw::NotContractive(name)) => error(format!(
                "the recursion on `{name}` is not contractive: `{name}` comes before any action"
            )),
            Problem::Mismatch(expected, found) => {
                error(format!("expected `{}`, found `{}`", ty(expected), ty(found)))
            }
            Problem::NotA(wanted, found) => {
                error(format!("expected {}, found `{}`{}", in_words(*wanted), ty(found), self.next(*found)))
            }
            Problem::UsedTwice(bound, t) => {
                linear(error(format!("`{}` is used a second time", text(bound))), bound, t)
            }
            Problem::UsedInSomeBranches(bound, t) => {
                let message = format!("this branch does not use `{}`, but another does", text(bound));
                linear(error(message), bound, t)
            }
            Problem::UsedIfEvaluated(bound, t) => {
                let message = format!("this operand uses `{}`, but may not be evaluated", text(bound));
                linear(error(message), bound, t).help("bind it with `let` first")
            }
            Problem::NeverUsed(t) => {
                error(format!("`{}` is never used, but has the linear type `{}`", text(&at), ty(t)))
            }
            Problem::LinearThread(t) => error(format!(
                "the result of a forked thread is dropped, but has the linear type `{}`",
                ty(t)
            )),
            Problem::NoSuchLabel(name, t) => error(format!("`{}` has no `{}`", ty(t), label(name))),
            Problem::MissingArm(name) => error(format!("there is no arm for `{}`", label(name))),
            Problem::RepeatedArm(name) => error(format!("a second arm for `{}`", label(name))),
            Problem::FieldCount(name, wanted, given) => error(format!(
                "the arm for `{}` must bind {}, not {given}",
                label(name),
                plural(*wanted as usize, "variable")
            )),
            Problem::TypeArgumentCount(wanted, given) => error(format!(
                "`{}` takes {}, not {given}",
                self.callee(at),
                plural(*wanted as usize, "type argument")
            )),
            Problem::WrongKind(name, kind, t) => error(format!(
                "`{name}` has kind {}, so it cannot stand for `{}`, of kind {}",
                print::kind(*kind),
                ty(t),
                self.kind(*t)
            ))
            .help(format!("a wider kind is declared as in `forall {name} :: {} =>`", self.kind(*t))),
            Problem::CannotInfer(name, signature, arguments) => {
                let callee = self.callee(at);
                let given: Vec<_> = arguments.iter().take(MOST_LISTED).map(ty).collect();
                let given = match given.len() {
                    0 => "no argument".into(),
                    _ => format!("`{}`", given.join("`, `")),
                };
                error(format!("the arguments of `{callee}` do not settle its type variable `{name}`"))
                    .note(Span::NOWHERE, format!("its type is `{}`, and it is given {given}", ty(signature)))
                    .help(format!("write the type arguments, as in `{callee}[T]`"))
            }
            Problem::HidesLinearity(name, t) => error(format!(
                "`{name}` cannot stand for `{}`, since such a function may hold a linear value here",
                ty(t)
            ))
            .help("use the linear arrow `-o`"),
            Problem::TooManyParameters(t) => {
                error(format!("the type `{}` has no place for the parameter `{}`", ty(t), text(&at)))
            }
            Problem::LinearField(t) => {
                error(format!("`{}` is unrestricted, but has a field of the linear type `{}`", text(&at), ty(t)))
                    .help(format!("declare it as `data {} :: TL`", text(&at)))
            }
            Problem::SessionDatatype => error("a datatype has kind TU or TL".into()),
            Problem::ExceedsKind(kind, t) => error(format!(
                "`{}` has kind {}, not {}",
                text(&at),
                self.kind(*t),
                print::kind(*kind)
            )),
            Problem::Circular => error(format!(
                "`{}` is not contractive: it unfolds for ever without any action",
                text(&at)
            )),
            Problem::Reported => error("this depends on a declaration that has an error".into()),
        }
    }

    fn ty(&self, ty: Ty) -> String {
        print::ty(&self.host.names, &self.host.types.borrow(), ty)
    }

    fn kind(&self, ty: Ty) -> &'static str {
        print::kind(self.host.types.borrow().traits(ty).0)
    }

    fn callee(&self, at: Span) -> &str {
        let text = &self.source[at.range()];
        text.split(|c: char| c == '[' || c.is_whitespace()).next().unwrap_or(text)
    }

    /// How a session goes on, where its text does not begin with that.
    fn next(&self, ty: Ty) -> String {
        let Ok((shape, _)) = semantics::extract(self.host, ty) else { return String::new() };
        if matches!(shape, Shape::Message(..) | Shape::Choice(..) | Shape::Skip) {
            let traits = ((Prekind::Session, Multiplicity::Linear), semantics::Opening::Acts);
            let first = self.host.types.borrow_mut().intern(&shape, traits);
            let first = self.ty(first);
            if !self.ty(ty).starts_with(&first) {
                return format!(", which goes on as `{first}`");
            }
        }
        String::new()
    }

    fn difference(&self, expected: Ty, found: Ty) -> Option<String> {
        let types = self.host.types.borrow();
        let Difference { trace, is_cut_short, left, right } =
            self.host.bisimilarity.borrow_mut().difference(&types, expected, found)?;
        let is_session = |ty: Ty| types.traits(ty).0.0 == Prekind::Session;
        if trace.is_empty() && !(is_session(expected) && is_session(found)) {
            return None;
        }
        let steps: Vec<_> = trace.iter().map(|action| self.step(action)).collect();
        let place = match (steps.len(), is_cut_short) {
            (0, _) => "at once".into(),
            (_, false) => format!("after {}", steps.join(", ")),
            (_, true) => format!("after {} and more", steps.join(", ")),
        };
        Some(format!(
            "they differ {place}: the expected type {}, the found type {}",
            self.offer(&left, &right),
            self.offer(&right, &left)
        ))
    }

    /// What a type does next. Of a choice, the actions that the other lacks come first.
    fn offer(&self, own: &[Action], other: &[Action]) -> String {
        let (common, alone): (Vec<_>, Vec<_>) =
            own.iter().partition(|action| other.binary_search(action).is_ok());
        let listed = |word: &dyn Fn(&Action) -> String, joint: &str| {
            let all = alone.iter().chain(&common).take(MOST_LISTED);
            let mut words: Vec<_> = all.copied().map(word).collect();
            words.dedup();
            words.extend((own.len() > MOST_LISTED).then(|| "more".into()));
            words.join(joint)
        };
        match own.first() {
            None => "ends".into(),
            Some(Action::Basic(_)) => format!("is {}", self.step(&own[0])),
            Some(Action::Parameter(multiplicity) | Action::Result(multiplicity)) => {
                format!("is a function with `{}`", print::arrow(*multiplicity))
            }
            Some(Action::Component(_)) => "is a pair".into(),
            Some(Action::Field { .. }) => {
                let constructor = |action: &Action| match *action {
                    Action::Field { label, count, .. } => {
                        format!("`{}` of {}", self.host.names.label(label), plural(count, "field"))
                    }
                    _ => self.step(action),
                };
                format!("is a datatype with {}", listed(&constructor, " and "))
            }
            Some(_) => format!("goes on with {}", listed(&|action| self.step(action), " or ")),
        }
    }

    fn step(&self, action: &Action) -> String {
        let name = |label: i64| self.host.names.label(label);
        match *action {
            Action::Message(polarity, basic) => {
                format!("`{}{}`", print::message_sign(polarity), print::basic(basic))
            }
            Action::Choice(polarity, label) => {
                format!("`{}{}`", print::choice_sign(polarity), name(label))
            }
            Action::SharedMessage(polarity, basic) => {
                format!("`*{}{}`", print::message_sign(polarity), print::basic(basic))
            }
            Action::SharedChoice(polarity, label) => {
                format!("`*{}{}`", print::choice_sign(polarity), name(label))
            }
            Action::Variable { ty, is_dual } => {
                format!("`{}{}`", if is_dual { "dualof " } else { "" }, self.ty(ty))
            }
            Action::Basic(basic) => format!("`{}`", print::basic(basic)),
            Action::Parameter(_) => "the parameter".into(),
            Action::Result(_) => "the result".into(),
            Action::Component(0) => "the first component".into(),
            Action::Component(_) => "the second component".into(),
            Action::Field { label, index, .. } => {
                format!("field {} of `{}`", index + 1, name(label))
            }
        }
    }
}

fn in_words(wanted: Wanted) -> &'static str {
    match wanted {
        Wanted::AFunction => "a function that takes one more argument",
        Wanted::APair => "a pair",
        Wanted::ADatatype => "a value of a datatype",
        Wanted::ABasicValue => "a message of type `Int`, `Bool`, `Char` or `()`",
        Wanted::ASender => "a channel that sends (`!`)",
        Wanted::AReceiver => "a channel that receives (`?`)",
        Wanted::ASelector => "a channel that selects (`+{..}`)",
        Wanted::AnOffer => "a channel that offers a choice (`&{..}`)",
    }
}
