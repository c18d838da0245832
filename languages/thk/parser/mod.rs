//! Text to terms, with names resolved to slots and well-formedness checked.

mod expressions;

use pest::iterators::Pair;
use rustc_hash::FxHashMap;
use skelgen_runtime::stack;
use skelgen_text::{
    Children, Diagnostic, Lexicon, Scanned, Source, Span, plural, span_of, stopped_at,
};

use super::semantics::{Channel, Declaration, Expression, Label, Program, Term};
use super::{HOW_TO_PASS, Origin, Parsed};
use crate::common::{Declarations, Scope, after_keyword, by_label};
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "thk/thk.pest"]
    pub struct Grammar;
}

const LEXICON: Lexicon =
    Lexicon { line_comment: Some("--"), brackets: &[("(", ")"), ("{", "}")], ..Lexicon::PLAIN };

const PHRASES: &[(Rule, &str)] = &[
    (Rule::process, "a process"),
    (Rule::expression, "an expression"),
    (Rule::operator, "an operator"),
    (Rule::label, "a label such as `'stop`"),
];

type Node<'a> = Pair<'a, Rule>;
type Built<T> = Result<T, Diagnostic>;

pub(super) fn parse(source: &Source) -> Built<Parsed> {
    let scanned = Scanned::new(source, &LEXICON)?;
    let parsed = scanned.parse::<Grammar, _>(Rule::program, PHRASES);
    let mut parts = Children::of(parsed.map_err(|error| advised(error, scanned.text()))?);
    let written: Vec<_> = parts.repeated(Rule::declaration).collect();
    let mut builder = Builder::new();
    for declaration in &written {
        builder.announce(declaration.clone())?;
    }
    let declarations = written.into_iter().map(|node| builder.declaration(node));
    let declarations = declarations.collect::<Built<_>>()?;
    parts.optional(Rule::main_word);
    builder.declaration = None;
    let main = builder.process(parts.required())?;
    let Builder { process_variables, free_names, labels, sessions, origins, restrictions, .. } =
        builder;
    let program = Program { declarations, free_names: free_names.names().len() as i64, main };
    Ok(Parsed {
        program,
        source: source.clone(),
        process_variables,
        free_names,
        labels,
        sessions,
        origins,
        restrictions,
    })
}

/// The `,` that would fit in place of such a `;` makes another program.
fn advised(error: Diagnostic, text: &str) -> Diagnostic {
    let (before, rest) = text.split_at(stopped_at(&error));
    if error.notes.is_empty() && rest.starts_with(';') && before.trim_end().ends_with([')', '}']) {
        return error.help(
            "nothing can follow a group, an offer or an instance; \
             move what comes next to the end of each action in it",
        );
    }
    error
}

/// Channels and variables are different kinds of identifier, so neither hides the other.
/// Their slots are counted together.
struct Builder<'a> {
    /// Each with its slot, and its binder if that is a restriction.
    variables: Scope<'a, (i64, Option<Span>)>,
    /// Each with its slot, and the name on which it was opened.
    channels: Scope<'a, (i64, Option<Span>)>,
    /// The outermost channel used since the innermost `accept`.
    lowest_channel: i64,
    /// The declaration being read, unless it is the main process.
    declaration: Option<&'a str>,
    process_variables: Declarations,
    arities: Vec<usize>,
    free_names: Declarations,
    labels: Declarations,
    sessions: FxHashMap<Span, Span>,
    origins: FxHashMap<Span, Origin>,
    restrictions: FxHashMap<String, usize>,
}

impl<'a> Builder<'a> {
    fn new() -> Self {
        Self {
            variables: Scope::default(),
            channels: Scope::default(),
            lowest_channel: i64::MAX,
            declaration: None,
            process_variables: Declarations::new("process"),
            arities: Vec::new(),
            free_names: Declarations::new("name"),
            labels: Declarations::new("label"),
            sessions: FxHashMap::default(),
            origins: FxHashMap::default(),
            restrictions: FxHashMap::default(),
        }
    }

    fn announce(&mut self, declaration: Node<'a>) -> Built<()> {
        let mut parts = after_keyword(declaration);
        let name = parts.required();
        self.process_variables.declare(name.as_str(), span_of(&name))?;
        self.arities.push(parts.repeated(Rule::name).count());
        Ok(())
    }

    fn declaration(&mut self, node: Node<'a>) -> Built<Declaration> {
        let mut parts = after_keyword(node);
        self.declaration = Some(parts.required().as_str());
        let mut parameters = Declarations::new("parameter");
        for parameter in parts.repeated(Rule::name) {
            parameters.declare(parameter.as_str(), span_of(&parameter))?;
            self.bind_variable(&parameter);
        }
        let body = self.process(parts.required())?;
        self.variables.unwind(0);
        Ok(Declaration { arity: parameters.names().len() as i64, body })
    }

    fn next_slot(&self) -> i64 {
        (self.variables.depth() + self.channels.depth()) as i64
    }

    fn bind_variable(&mut self, name: &Node<'a>) {
        self.variables.bind(name.as_str(), (self.next_slot(), None));
    }

    fn bind_name(&mut self, name: &Node<'a>) {
        *self.restrictions.entry(name.as_str().into()).or_default() += 1;
        self.variables.bind(name.as_str(), (self.next_slot(), Some(span_of(name))));
    }

    fn bind_channel(&mut self, name: &Node<'a>, opened_on: Option<Span>) {
        self.channels.bind(name.as_str(), (self.next_slot(), opened_on));
    }

    /// A variable or a name.
    fn identifier(&mut self, node: &Node<'a>) -> Built<Expression> {
        let (name, span) = (node.as_str(), span_of(node));
        if let Some((_, &(slot, binder))) = self.variables.get(name) {
            self.origins.extend(binder.map(|binder| (span, Origin::Restricted(binder))));
            return Ok(Expression::Variable(span, slot));
        }
        if self.channels.get(name).is_some() && self.free_names.get(name).is_none() {
            let error = Diagnostic::error(span, format!("`{name}` is a channel, not a value"));
            return Err(error.help(HOW_TO_PASS));
        }
        let Some(declaration) = self.declaration else {
            self.origins.insert(span, Origin::Free);
            return Ok(Expression::FreeName(span, self.free_names.intern(name, span) as i64));
        };
        let message = format!("`{name}` is free in the declaration of `{declaration}`");
        Err(Diagnostic::error(span, message)
            .help("only the main process may have free names; make it a parameter")
            .suggest(name, self.variables.names()))
    }

    /// The channel `node`, in an action whose head runs to the end of `last`.
    fn channel(&mut self, node: &Node<'a>, last: &Node<'a>) -> Built<Channel> {
        let (name, span) = (node.as_str(), span_of(node));
        if self.channels.get(name).is_none()
            && (self.variables.get(name).is_some() || self.free_names.get(name).is_some())
        {
            let help = format!("to get one from a name, write `request ({name}, k) in ...`");
            return Err(Diagnostic::error(span, format!("`{name}` is not a channel")).help(help));
        }
        let (_, &(slot, opened_on)) = self.channels.resolve("channel", name, span)?;
        let used_at = span.to(span_of(last));
        self.lowest_channel = self.lowest_channel.min(slot);
        self.sessions.extend(opened_on.map(|name| (used_at, name)));
        Ok(Channel { slot, used_at })
    }

    fn label(&mut self, node: &Node<'a>) -> Label {
        let written_at = span_of(node);
        Label { number: self.labels.intern(node.as_str(), written_at) as i64, written_at }
    }

    fn process(&mut self, node: Node<'a>) -> Built<Term> {
        let build: fn(&mut Self, Node<'a>) -> Built<Term> = match node.as_rule() {
            Rule::process => Self::parallel,
            Rule::new_names | Rule::new_channels => Self::restriction,
            Rule::instantiation => Self::instantiation,
            Rule::opening => Self::opening,
            Rule::create => Self::create,
            Rule::conditional => Self::conditional,
            Rule::print => Self::print,
            Rule::send => Self::send,
            Rule::receive => Self::receive,
            Rule::select => Self::select,
            Rule::offer => Self::offer,
            Rule::assign => Self::assign,
            _ => return Ok(Term::Inact(span_of(&node))),
        };
        let (variables, channels) = (self.variables.depth(), self.channels.depth());
        let term = stack::deeper(|| build(self, node));
        self.variables.unwind(variables);
        self.channels.unwind(channels);
        term
    }

    fn action(&mut self, node: Node<'a>) -> Built<Term> {
        let span = span_of(&node);
        let found = match self.process(node)? {
            Term::Instantiate(..) => "an instantiation",
            Term::Parallel(_) => "a parallel composition",
            Term::NewName(_) | Term::NewChannel(_) => "a restriction",
            action => return Ok(action),
        };
        Err(Diagnostic::error(span, format!("expected an action, found {found}"))
            .help("an action starts a process with `create`, as in `create X(1)`"))
    }

    /// The action after a `;` or an `else`, or the `inact` that was left out after `head`.
    fn sequel(&mut self, node: Option<Node<'a>>, head: Span) -> Built<Term> {
        node.map_or(Ok(Term::Inact(head)), |node| self.action(node))
    }

    fn parallel(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Vec::new();
        for part in Children::of(node) {
            parts.push((span_of(&part), self.process(part)?));
        }
        let (_, last) = parts.pop().expect("the grammar guarantees a process");
        let compose = |right, (span, left)| Term::Parallel((span, left, right).into());
        Ok(parts.into_iter().rfold(last, compose))
    }

    fn restriction(&mut self, node: Node<'a>) -> Built<Term> {
        let of_names = node.as_rule() == Rule::new_names;
        let mut parts = Children::of(node);
        let mut binders = Vec::new();
        for name in parts.repeated(Rule::name) {
            if of_names {
                self.bind_name(&name)
            } else {
                self.bind_channel(&name, None)
            }
            binders.push(span_of(&name));
        }
        let restrict = if of_names { Term::NewName } else { Term::NewChannel };
        let scope = self.process(parts.required())?;
        Ok(binders.into_iter().rfold(scope, |scope, span| restrict((span, scope).into())))
    }

    fn instantiation(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Children::of(node);
        let head = parts.required();
        let (name, span) = (head.as_str(), span_of(&head));
        let number = self.process_variables.resolve(name, span)?;
        let arguments = parts.map(|part| self.expression(part)).collect::<Built<Vec<_>>>()?;
        if arguments.len() != self.arities[number] {
            let (wanted, given) = (plural(self.arities[number], "argument"), arguments.len());
            let error = Diagnostic::error(span, format!("`{name}` takes {wanted}, not {given}"));
            return Err(error.note(self.process_variables.span(number), "it is declared here"));
        }
        Ok(Term::Instantiate(span, number as i64, arguments.into_iter().collect()))
    }

    fn opening(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Children::of(node);
        let accepts = parts.required().as_rule() == Rule::accept_word;
        let (name, slot) = (parts.required(), self.next_slot());
        let port = self.identifier(&name)?;
        self.bind_channel(&parts.required(), Some(span_of(&name)));
        let earlier = std::mem::replace(&mut self.lowest_channel, i64::MAX);
        let next = self.action(after_in(parts))?;
        let in_session = self.lowest_channel < slot;
        self.lowest_channel = self.lowest_channel.min(earlier);
        Ok(match accepts {
            true => Term::Accept((port, in_session, next).into()),
            false => Term::Request((port, next).into()),
        })
    }

    fn create(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Children::of(node);
        let span = span_of(&parts.required());
        let created = self.process(parts.required())?;
        Ok(Term::Create((span, created, self.sequel(parts.next(), span)?).into()))
    }

    fn conditional(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Children::of(node);
        let span = span_of(&parts.required());
        let condition = self.expression(parts.required())?;
        let yes = (span_of(&parts.required()), self.action(parts.required())?);
        let no_at = parts.next().map_or(span, |word| span_of(&word));
        Ok(Term::If((condition, yes, (no_at, self.sequel(parts.next(), span)?)).into()))
    }

    fn print(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Children::of(node);
        let span = span_of(&parts.required());
        let item = self.expression(parts.required())?;
        Ok(Term::Write((item, self.sequel(parts.next(), span)?).into()))
    }

    fn send(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Children::of(node);
        let (name, item) = (parts.required(), parts.required());
        let channel = self.channel(&name, &item)?;
        let item = self.expression(item)?;
        Ok(Term::Send((channel, item, self.sequel(parts.next(), channel.used_at)?).into()))
    }

    fn receive(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Children::of(node);
        let (name, variable) = (parts.required(), parts.required());
        let channel = self.channel(&name, &variable)?;
        self.bind_variable(&variable);
        Ok(Term::Receive((channel, self.action(after_in(parts))?).into()))
    }

    fn select(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Children::of(node);
        let (name, label) = (parts.required(), parts.required());
        let (channel, label) = (self.channel(&name, &label)?, self.label(&label));
        Ok(Term::Select((channel, label, self.sequel(parts.next(), channel.used_at)?).into()))
    }

    fn offer(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Children::of(node);
        let name = parts.required();
        let channel = self.channel(&name, &name)?;
        let mut offered = Declarations::new("label");
        let mut arms = Vec::new();
        while let Some(label) = parts.next() {
            offered.declare(label.as_str(), span_of(&label))?;
            let Label { number, written_at } = self.label(&label);
            arms.push((number, (written_at, self.action(parts.required())?)));
        }
        Ok(Term::Offer((channel, by_label(arms)).into()))
    }

    fn assign(&mut self, node: Node<'a>) -> Built<Term> {
        let mut parts = Children::of(node);
        let variable = parts.required();
        let item = self.expression(parts.required())?;
        self.bind_variable(&variable);
        Ok(Term::Assign((item, self.action(after_in(parts))?).into()))
    }
}

fn after_in(mut parts: Children<'_, Rule>) -> Node<'_> {
    parts.required();
    parts.required()
}
