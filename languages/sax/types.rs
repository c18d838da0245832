//! Builds the nodes of types, resolves their names, and infers the modes that were left out.

use rustc_hash::FxHashMap;
use skelgen_runtime::stack;
use skelgen_text::{Children, Diagnostic, Span, span_of};

use super::grammar::{Built, Node, Rule};
use super::semantics::{Connective, Labelled, Mode, Session, Ty};
use crate::common::Declarations;

const MODES: [(Mode, [&str; 3]); 4] = [
    (Mode::Linear, ["l", "lin", "linear"]),
    (Mode::Affine, ["a", "aff", "affine"]),
    (Mode::Multicast, ["m", "mul", "multicast"]),
    (Mode::Replicable, ["r", "rep", "replicable"]),
];

fn mode(node: &Node<'_>) -> Built<Mode> {
    let written = node.as_str();
    let fits = |spelling: &&str| spelling.eq_ignore_ascii_case(written);
    let found = MODES.iter().find(|(_, spellings)| spellings.iter().any(fits));
    found.map(|(mode, _)| *mode).ok_or_else(|| {
        Diagnostic::error(span_of(node), format!("unknown mode `{written}`"))
            .help("the modes are `lin`, `aff`, `mul` and `rep`")
    })
}

/// Where a node gets its mode from.
#[derive(Clone, Copy)]
enum Origin {
    /// The shift that it is under.
    Shift(Mode),
    /// The whole type that it is part of, by its index in `Types::modes`.
    Whole(usize),
}

/// The types and labels of a program.
pub(super) struct Types {
    pub(super) names: Declarations,
    pub(super) labels: Declarations,
    /// Until `finish`, a `Named` holds the number of its name.
    nodes: Vec<(Span, Origin, Connective)>,
    /// For each type that was written, its mode as far as that is known.
    modes: Vec<Option<Mode>>,
    /// For each name, its first node and its index in `modes`.
    definitions: Vec<(Ty, usize)>,
}

impl Types {
    pub(super) fn new() -> Self {
        Self {
            names: Declarations::new("type"),
            labels: Declarations::new("label"),
            nodes: Vec::new(),
            modes: Vec::new(),
            definitions: Vec::new(),
        }
    }

    /// Gives the next of `names` its meaning.
    pub(super) fn define(&mut self, node: Node<'_>) -> Built<()> {
        let whole = self.modes.len();
        let first = self.written(node)?;
        self.definitions.push((first, whole));
        Ok(())
    }

    /// A whole type, which may start with a mode.
    pub(super) fn written(&mut self, node: Node<'_>) -> Built<Ty> {
        let mut parts = Children::of(node);
        let prefix = parts.optional(Rule::name).as_ref().map(mode).transpose()?;
        self.modes.push(prefix);
        self.body(parts.required(), Origin::Whole(self.modes.len() - 1))
    }

    pub(super) fn label(&mut self, node: &Node<'_>) -> i64 {
        self.labels.intern(node.as_str(), span_of(node)) as i64
    }

    /// Sorts entries by label, and refuses one that is repeated.
    pub(super) fn by_label<T: skelgen_runtime::Data>(
        &self,
        mut entries: Vec<(i64, Span, T)>,
    ) -> Built<Labelled<T>> {
        entries.sort_by_key(|(label, ..)| *label);
        if let Some([first, again]) = entries.array_windows().find(|[a, b]| a.0 == b.0) {
            let message = format!("the label `{}` is repeated", self.labels.name(first.0 as usize));
            return Err(Diagnostic::error(again.1, message).note(first.1, "first written here"));
        }
        Ok(entries.into_iter().map(|(label, _, entry)| (label, entry)).collect())
    }

    fn push(&mut self, span: Span, origin: Origin, connective: Connective) -> Ty {
        self.nodes.push((span, origin, connective));
        self.nodes.len() as Ty - 1
    }

    /// Modes flow to the right and operators group to the right, so the operators wait in a stack.
    fn body(&mut self, node: Node<'_>, mut origin: Origin) -> Built<Ty> {
        let whole = span_of(&node);
        let mut parts = Children::of(node);
        let mut operators = Vec::new();
        let mut right = loop {
            let part = parts.required();
            let span = span_of(&part).to(whole);
            if part.as_rule() == Rule::shift_by {
                let mut words = Children::of(part);
                let inner = mode(&words.required())?;
                let (direction, outer) = (words.required().as_rule(), mode(&words.required())?);
                if let Origin::Whole(whole) = origin {
                    self.modes[whole].get_or_insert(outer);
                }
                let shift = if direction == Rule::up { Connective::Up } else { Connective::Down };
                operators.push((span, origin, shift(outer, 0)));
                origin = Origin::Shift(inner);
                continue;
            }
            let left = stack::deeper(|| self.atom(part, origin))?;
            let connective = match parts.next().map(|operator| operator.as_rule()) {
                None => break left,
                Some(Rule::tensor) => Connective::Tensor,
                Some(_) => Connective::Lolli,
            };
            operators.push((span, origin, connective(left, 0)));
        };
        for (span, origin, mut connective) in operators.into_iter().rev() {
            use Connective::{Down, Lolli, Tensor, Up};
            if let Tensor(_, last) | Lolli(_, last) | Up(_, last) | Down(_, last) = &mut connective
            {
                *last = right;
            }
            right = self.push(span, origin, connective);
        }
        Ok(right)
    }

    fn atom(&mut self, node: Node<'_>, origin: Origin) -> Built<Ty> {
        let span = span_of(&node);
        let connective = match node.as_rule() {
            Rule::unit => Connective::One,
            Rule::name => Connective::Named(self.names.resolve(node.as_str(), span)? as Ty),
            Rule::plus => Connective::Plus(self.choices(node, origin)?),
            Rule::with => Connective::With(self.choices(node, origin)?),
            _ => return self.body(Children::of(node).required(), origin),
        };
        Ok(self.push(span, origin, connective))
    }

    fn choices(&mut self, node: Node<'_>, origin: Origin) -> Built<Labelled<Ty>> {
        let (mut parts, mut choices) = (Children::of(node), Vec::new());
        while let Some(label) = parts.next() {
            choices.push((
                self.label(&label),
                span_of(&label),
                self.body(parts.required(), origin)?,
            ));
        }
        self.by_label(choices)
    }

    /// Spreads known modes from each definition to the types that name it outside any shift.
    fn infer_modes(&mut self) {
        let mut users = vec![Vec::new(); self.modes.len()];
        for (_, origin, connective) in &self.nodes {
            if let (Origin::Whole(user), Connective::Named(name)) = (origin, connective) {
                users[self.definitions[*name as usize].1].push(*user);
            }
        }
        let mut known: Vec<_> = (0..users.len()).filter(|&at| self.modes[at].is_some()).collect();
        while let Some(whole) = known.pop() {
            for &user in &users[whole] {
                if self.modes[user].is_none() {
                    self.modes[user] = self.modes[whole];
                    known.push(user);
                }
            }
        }
    }

    /// For each name, the first node behind it that is no name.
    fn follow_aliases(&self) -> Built<Vec<Ty>> {
        let mut targets = vec![None; self.definitions.len()];
        let mut seen = vec![false; self.definitions.len()];
        for mut name in 0..self.definitions.len() {
            let mut chain = Vec::new();
            let target = loop {
                if let Some(target) = targets[name] {
                    break target;
                }
                if std::mem::replace(&mut seen[name], true) {
                    let message =
                        format!("the type `{}` is only a name for itself", self.names.name(name));
                    return Err(Diagnostic::error(self.names.span(name), message).help(
                        "a recursive type must pass through a connective, such as `+{...}`",
                    ));
                }
                chain.push(name);
                let first = self.definitions[name].0;
                match self.nodes[first as usize].2 {
                    Connective::Named(next) => name = next as usize,
                    _ => break first,
                }
            };
            chain.into_iter().for_each(|name| targets[name] = Some(target));
        }
        Ok(targets.into_iter().flatten().collect())
    }

    /// For each node that is `rep` only because nothing gives it a mode, the whole type around it.
    fn defaulted(&self) -> FxHashMap<Ty, Span> {
        let mut wholes = vec![Span::NOWHERE; self.modes.len()];
        let mut nodes = Vec::new();
        for (node, &(span, origin, _)) in self.nodes.iter().enumerate() {
            if let Origin::Whole(whole) = origin
                && self.modes[whole].is_none()
            {
                // A node comes after its parts, so the last one is the whole type.
                wholes[whole] = span;
                nodes.push((node as Ty, whole));
            }
        }
        nodes.into_iter().map(|(node, whole)| (node, wholes[whole])).collect()
    }

    /// The finished nodes, the labels, and the types that got the default mode.
    pub(super) fn finish(mut self) -> Built<(Vec<Session>, Declarations, FxHashMap<Ty, Span>)> {
        let targets = self.follow_aliases()?;
        self.infer_modes();
        let defaulted = self.defaulted();
        let session = |(written, origin, connective)| Session {
            written,
            mode: match origin {
                Origin::Shift(mode) => mode,
                Origin::Whole(whole) => self.modes[whole].unwrap_or(Mode::Replicable),
            },
            connective: match connective {
                Connective::Named(name) => Connective::Named(targets[name as usize]),
                other => other,
            },
        };
        Ok((self.nodes.into_iter().map(session).collect(), self.labels, defaulted))
    }
}
