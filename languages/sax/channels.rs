//! What the names of channels mean in one process: a slot, or the provided channel.

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_text::{Children, Diagnostic, Span, span_of};

use super::grammar::{Built, Node, Rule};
use super::semantics::{Mention, Polarity, Variable};
use crate::common::{Declarations, Scope};

/// A channel as it was written.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    pub(super) name: &'a str,
    pub(super) mention: Mention,
}

impl<'a> Written<'a> {
    /// Reads a `channel` or a bare `name`.
    pub(super) fn of(mut node: Node<'a>) -> Self {
        let mut mark = None;
        if node.as_rule() == Rule::channel {
            let mut parts = Children::of(node);
            let positive = parts.optional(Rule::positive).map(|_| Polarity::Positive);
            mark = positive.or_else(|| parts.optional(Rule::negative).map(|_| Polarity::Negative));
            node = parts.required();
        }
        Self { name: node.as_str(), mention: Mention { place: span_of(&node), mark } }
    }

    pub(super) fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(self.mention.place, message)
    }
}

#[derive(Clone, Copy)]
enum Status {
    Live,
    UsedAt(Span),
    /// It was bound to what remains of the provided channel.
    Continuation,
}

/// The names of one definition or `prc`.
#[derive(Default)]
pub(super) struct Channels<'a, 'p> {
    slots: FxHashMap<&'a str, i64>,
    scope: Scope<'a, Status>,
    /// The `w` of `let f[w : T]`.
    synonym: Option<&'a str>,
    /// The name that the last receipt on `self` gave to the provided channel.
    continuation: Option<&'a str>,
    /// The `x` of `x <- new Q`, while `Q` is read.
    spawning: Option<&'a str>,
    /// For a `prc`: the names of the top level, and which are its own.
    globals: Option<(&'p Declarations, std::ops::Range<usize>)>,
    imported: FxHashSet<usize>,
    /// The names of the top level that were used.
    pub(super) imports: Vec<(i64, Variable)>,
    /// Each mention of a name that was used before, with that use. Typing reports them.
    pub(super) repeats: Vec<(Span, Span)>,
}

/// What to go back to for the next arm of a `case`.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint<'a>(usize, Option<&'a str>);

impl<'a, 'p> Channels<'a, 'p> {
    pub(super) fn of_definition(synonym: Option<&'a str>) -> Self {
        Self { synonym, ..Self::default() }
    }

    pub(super) fn of_prc(globals: &'p Declarations, own: std::ops::Range<usize>) -> Self {
        Self { globals: Some((globals, own)), ..Self::default() }
    }

    pub(super) fn slot_count(&self) -> i64 {
        self.slots.len() as i64
    }

    pub(super) fn checkpoint(&self) -> Checkpoint<'a> {
        Checkpoint(self.scope.depth(), self.continuation)
    }

    pub(super) fn restore(&mut self, Checkpoint(depth, continuation): Checkpoint<'a>) {
        self.scope.unwind(depth);
        self.continuation = continuation;
    }

    /// Starts or ends the `Q` of `x <- new Q`.
    pub(super) fn set_spawning(&mut self, x: Option<&'a str>) {
        self.spawning = x;
    }

    fn variable(&mut self, channel: Written<'a>) -> Variable {
        let next = self.slot_count();
        Variable { slot: *self.slots.entry(channel.name).or_insert(next), mention: channel.mention }
    }

    fn status(&self, name: &str) -> Option<Status> {
        self.scope.get(name).map(|(_, status)| *status)
    }

    /// The number of a name of the top level that this process may use.
    fn global(&self, name: &str) -> Option<usize> {
        let (globals, own) = self.globals.as_ref()?;
        globals.get(name).filter(|number| !own.contains(number))
    }

    /// Whether the name is `self` or was declared to stand for it.
    pub(super) fn is_self(&self, name: &str) -> bool {
        name == "self"
            || self.synonym == Some(name)
            || (self.continuation == Some(name) && self.spawning.is_none())
    }

    /// Whether the name can be the provided channel, where nothing else would fit.
    pub(super) fn can_provide(&self, name: &str) -> bool {
        self.is_self(name)
            || (self.spawning == Some(name) && !matches!(self.status(name), Some(Status::Live)))
    }

    /// Whether the name is the provided channel, where one that is used would fit too.
    pub(super) fn provides(&self, name: &str) -> bool {
        let is_global = || self.status(name).is_none() && self.global(name).is_some();
        self.is_self(name) || (self.can_provide(name) && !is_global())
    }

    /// A place for the provided channel; `rule` says why.
    pub(super) fn provided(&self, channel: Written<'a>, rule: &str) -> Built<Mention> {
        if self.can_provide(channel.name) {
            return Ok(channel.mention);
        }
        let error = channel.error(format!("expected `self`, found `{}`", channel.name));
        Err(error.help(self.reason_unseen(channel.name).unwrap_or(rule)))
    }

    /// Why a name that looks like that of the provided channel is not.
    fn reason_unseen(&self, name: &str) -> Option<&'static str> {
        match self.status(name) {
            Some(Status::Continuation) if self.continuation == Some(name) => {
                Some("a spawned process cannot see the channel that its parent provides")
            }
            Some(Status::Continuation) => {
                Some("it stood for `self` only until the next receipt on `self`")
            }
            Some(_) => None,
            None => {
                let (globals, own) = self.globals.as_ref()?;
                own.contains(&globals.get(name)?).then_some(
                    "the name of a `prc` is for its client; the process itself says `self`",
                )
            }
        }
    }

    /// A channel that the process uses as a client.
    pub(super) fn used(&mut self, channel: Written<'a>) -> Built<Variable> {
        let Written { name, mention } = channel;
        if self.is_self(name) {
            return Err(channel.error(format!(
                "expected a channel that this process uses, found `{name}`, which it provides"
            )));
        }
        let variable = self.variable(channel);
        match (self.status(name), self.global(name)) {
            (Some(Status::Live), _) => {}
            (Some(Status::UsedAt(earlier)), _) => self.repeats.push((mention.place, earlier)),
            (None, Some(global)) => {
                if self.imported.insert(global) {
                    self.imports.push((global as i64, variable));
                }
            }
            _ => {
                let error = channel.error(format!("unknown channel `{name}`"));
                let globals = self.globals.iter().flat_map(|(globals, _)| globals.names());
                return Err(match self.reason_unseen(name) {
                    Some(reason) => error.help(reason),
                    None => {
                        let locals = self.scope.names().map(|name| -> &str { name });
                        error.suggest(name, locals.chain(globals))
                    }
                });
            }
        }
        self.scope.bind(name, Status::UsedAt(mention.place));
        Ok(variable)
    }

    /// Binds a channel that the process will use.
    pub(super) fn bind(&mut self, channel: Written<'a>) -> Built<Variable> {
        if self.is_self(channel.name) {
            let message =
                format!("`{}` is the provided channel, and cannot be bound here", channel.name);
            return Err(channel.error(message));
        }
        self.scope.bind(channel.name, Status::Live);
        Ok(self.variable(channel))
    }

    /// Binds a parameter, which must be new.
    pub(super) fn parameter(&mut self, channel: Written<'a>) -> Built<Variable> {
        if self.slots.contains_key(channel.name) || self.is_self(channel.name) {
            return Err(
                channel.error(format!("the parameter `{}` is declared twice", channel.name))
            );
        }
        self.bind(channel)
    }

    /// A receipt on `self` ends the meaning of the last name for it.
    pub(super) fn retire_continuation(&mut self) {
        self.continuation = None;
    }

    /// Binds a name to what remains of the provided channel. Its slot stays empty.
    pub(super) fn bind_continuation(&mut self, channel: Written<'a>) -> Variable {
        self.scope.bind(channel.name, Status::Continuation);
        self.continuation = Some(channel.name);
        self.variable(channel)
    }
}
