//! Words the errors that the typing rules find.

use skelgen_text::{Diagnostic, Span};

use super::semantics::{
    Connective, Definition, Error, Mode, Polarity, Program, Session, Shape, Term, Ty,
};
use super::wording::Listing;

fn keyword(mode: Mode) -> &'static str {
    &adjective(mode)[..3]
}

fn adjective(mode: Mode) -> &'static str {
    match mode {
        Mode::Linear => "linear",
        Mode::Affine => "affine",
        Mode::Multicast => "multicast",
        Mode::Replicable => "replicable",
    }
}

fn pattern(shape: Shape) -> &'static str {
    match shape {
        Shape::IsOne => "`1`",
        Shape::IsTensor => "a pair `A * B`",
        Shape::IsLolli => "a function `A -* B`",
        Shape::IsPlus => "an internal choice `+{...}`",
        Shape::IsWith => "an external choice `&{...}`",
        Shape::IsUp => "an upshift `m /\\ n A`",
        Shape::IsDown => "a downshift `m \\/ n A`",
    }
}

const ORDER: &str = "`rep` is above `aff` and `mul`, and both are above `lin`";

pub(super) struct Reporter<'a> {
    pub(super) program: &'a Program,
    pub(super) listing: &'a Listing,
}

impl Reporter<'_> {
    fn node(&self, ty: Ty) -> &Session {
        &self.program.types[ty as usize]
    }

    /// The type as the program wrote it.
    fn text(&self, ty: Ty) -> String {
        self.listing.quote(self.node(ty).written)
    }

    /// "linear channel `x`".
    fn channel(&self, at: Span, ty: Ty) -> String {
        format!("{} channel `{}`", adjective(self.node(ty).mode), self.listing.quote(at))
    }

    fn unfolded(&self, ty: Ty) -> &Session {
        match self.node(ty).connective {
            Connective::Named(target) => self.node(target),
            _ => self.node(ty),
        }
    }

    /// Points at the definition, if the type is a name.
    fn with_definition(&self, error: Diagnostic, ty: Ty) -> Diagnostic {
        if !matches!(self.node(ty).connective, Connective::Named(_)) {
            return error;
        }
        error.note(self.unfolded(ty).written, format!("`{}` stands for this type", self.text(ty)))
    }

    /// Modes are shown only where they are what differs.
    fn mismatch(&self, at: Span, expected: Ty, found: Ty) -> Diagnostic {
        let modes = [expected, found].map(|ty| self.node(ty).mode);
        let [expected_text, found_text] = [expected, found].map(|ty| {
            if modes[0] == modes[1] {
                return self.text(ty);
            }
            format!("{} {}", keyword(self.node(ty).mode), self.text(ty))
        });
        let error =
            Diagnostic::error(at, format!("expected `{expected_text}`, found `{found_text}`"))
                .note(self.node(expected).written, "the expected type is written here");
        if modes[0] == modes[1] {
            return error;
        }
        self.with_default(self.with_default(error, expected, modes[1]), found, modes[0])
    }

    /// If `ty` is `rep` only by default, says so, and how to give it the mode `wanted`.
    fn with_default(&self, error: Diagnostic, ty: Ty, wanted: Mode) -> Diagnostic {
        let source = match self.node(ty).connective {
            Connective::Named(target) => target,
            _ => ty,
        };
        let Some(&whole) = self.listing.defaulted.get(&source) else { return error };
        let (text, wanted) = (self.listing.quote(whole), keyword(wanted));
        error
            .note(whole, format!("`{text}` is written without a mode, so it is `rep {text}`"))
            .help(format!(
                "a type never takes its mode from where it is used; write `{wanted} {text}`"
            ))
    }

    /// The type of the process that depends on the channel at `at`, or a type of the same mode.
    fn dependent_type(&self, at: Span) -> Option<Ty> {
        let Program { code, definitions, roots, .. } = self.program;
        let covers = |span: Span| span.start <= at.start && at.end <= span.end;
        let spawned = code.iter().find_map(|(_, term)| match *term {
            Term::Cut(_, ty, axiom, _) if covers(code[axiom as usize].0) => Some(ty),
            _ => None,
        });
        let is_parameter = |one: &&Definition| {
            one.parameters.iter().any(|(parameter, _)| parameter.mention.place == at)
        };
        // The code of a definition is in one piece, and begins at its entry.
        let enclosing = || {
            let point = code.iter().rposition(|(span, _)| covers(*span))? as i64;
            let all = definitions.iter().chain(roots.iter().map(|root| &root.process));
            all.filter(|one| one.entry <= point).max_by_key(|one| one.entry)
        };
        spawned.or_else(|| Some(definitions.iter().find(is_parameter).or_else(enclosing)?.result))
    }

    pub(super) fn report(&self, error: &Error) -> Diagnostic {
        let name = |at: Span| self.listing.quote(at);
        match *error {
            Error::ModeClash(ty, own) => {
                let (text, around) = (self.text(ty), keyword(self.node(ty).mode));
                let message =
                    format!("`{text}` has mode `{}`, in a type of mode `{around}`", keyword(own));
                let error = Diagnostic::error(self.node(ty).written, message);
                let error = error.help("only a shift joins two modes");
                self.with_default(error, ty, self.node(ty).mode)
            }
            Error::BadShift(ty, upper, lower) => {
                let (upper, lower) = (keyword(upper), keyword(lower));
                let message = format!("this shift needs `{upper}` to be at least `{lower}`");
                Diagnostic::error(self.node(ty).written, message).help(ORDER)
            }
            Error::Mismatch(at, expected, found) => self.mismatch(at, expected, found),
            Error::WrongResult(at, expected, found) => self
                .mismatch(at, expected, found)
                .note(self.node(found).written, "but this process provides this type"),
            Error::WrongShape(at, shape, ty) => {
                let message = format!(
                    "expected {}, but `{}` has type `{}`",
                    pattern(shape),
                    name(at),
                    self.text(ty)
                );
                self.with_definition(Diagnostic::error(at, message), ty)
            }
            Error::WrongPolarity(at, polarity, ty) => {
                let (mark, truth) = match polarity {
                    Polarity::Positive => ('-', "positive"),
                    Polarity::Negative => ('+', "negative"),
                };
                let message = format!(
                    "`{}` is marked `{mark}`, but its type `{}` is {truth}",
                    name(at),
                    self.text(ty)
                );
                Diagnostic::error(at, message)
            }
            Error::UnknownLabel(at, ty) => {
                let error = Diagnostic::error(
                    at,
                    format!("`{}` has no label `{}`", self.text(ty), name(at)),
                );
                let (Connective::Plus(choices) | Connective::With(choices)) =
                    &self.unfolded(ty).connective
                else {
                    return error;
                };
                let labels = choices.iter().map(|(label, _)| self.listing.label(*label));
                self.with_definition(error, ty).suggest(&name(at), labels)
            }
            Error::MissingBranch(at, label, ty) => {
                let (label, text) = (self.listing.label(label), self.text(ty));
                Diagnostic::error(
                    at,
                    format!("this `case` has no branch for the label `{label}` of `{text}`"),
                )
            }
            Error::UsedTwice(at) => {
                let error =
                    Diagnostic::error(at, format!("channel `{}` was already used", name(at)));
                match self.listing.repeats.get(&at) {
                    Some(earlier) => error.note(*earlier, "used here"),
                    None => error,
                }
            }
            Error::NeverUsed(at, ty, end) => {
                let error =
                    Diagnostic::error(at, format!("{} is never used", self.channel(at, ty)))
                        .note(end, "the process ends here without it");
                match self.node(ty).mode {
                    Mode::Affine | Mode::Replicable => {
                        error.help(format!("write `drop {};` to let it go", name(at)))
                    }
                    Mode::Linear | Mode::Multicast => error,
                }
            }
            Error::StillLive(at, earlier) => {
                Diagnostic::error(at, format!("`{}` is bound again before it was used", name(at)))
                    .note(earlier, "this channel would be lost")
            }
            Error::CannotDrop(at, ty) => {
                Diagnostic::error(at, format!("{} cannot be dropped", self.channel(at, ty)))
                    .help("`drop` needs mode `aff` or `rep`")
            }
            Error::CannotSplit(at, ty) => {
                Diagnostic::error(at, format!("{} cannot be split", self.channel(at, ty)))
                    .help("`split` needs mode `mul` or `rep`")
            }
            Error::Dependent(at, used_mode, provided_mode) => {
                let (used, provided) = (adjective(used_mode), keyword(provided_mode));
                let message = format!(
                    "a process of mode `{provided}` cannot depend on {used} channel `{}`",
                    name(at)
                );
                let error = Diagnostic::error(at, message)
                    .help(format!("what a process uses must be at least of its own mode: {ORDER}"));
                match self.dependent_type(at).filter(|_| provided_mode == Mode::Replicable) {
                    Some(ty) => self.with_default(error, ty, used_mode),
                    None => error,
                }
            }
            Error::CannotShare(at, ty) => {
                let message =
                    format!("a `prc` of mode `{}` has only one name", keyword(self.node(ty).mode));
                Diagnostic::error(at, message).help("to be copied, it needs mode `mul` or `rep`")
            }
            Error::TwoClients(at) => Diagnostic::error(
                at,
                format!("channel `{}` is used by two processes", name(at)),
            )
            .help("a `prc` of mode `mul` or `rep` can have a name for each, as in `prc[a, b]`"),
            Error::NoClient(at) => {
                Diagnostic::error(at, format!("assumed channel `{}` is never used", name(at)))
            }
            Error::Cyclic(at) => Diagnostic::error(
                at,
                format!("this process uses `{}`, whose provider depends on it in turn", name(at)),
            ),
        }
    }
}
