//! Name resolution, whatever the concrete syntax: a parser declares the top-level names, and then
//! builds each declaration with the help of a [`Resolver`].

use rustc_hash::{FxHashMap, FxHashSet};
use skelgen_runtime::{List, Text};
use skelgen_text::{Diagnostic, Span, graph};

use super::semantics::{
    Abbreviation, Arm, Basic, Binding, Datatype, Expression, Form, Function, Global, Kind, Label,
    Literal, Primitive, Program, Shape, Written,
};
use crate::common::{Declarations, Scope};

/// The functions of the prelude that have a name. A program's own definitions hide them.
const PRELUDE: [(&str, Primitive); 6] = [
    ("div", Primitive::Divide),
    ("mod", Primitive::Modulo),
    ("rem", Primitive::Remainder),
    ("not", Primitive::Not),
    ("negate", Primitive::Negate),
    ("fst", Primitive::First),
];

/// Past this many errors, none is worth the search for a suggestion.
const MOST_SUGGESTIONS: usize = 50;

/// A name and where it stands.
#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub at: Span,
}

/// What the numbers in a program stand for.
pub struct Names {
    pub labels: Declarations,
    pub types: Declarations,
    pub functions: Declarations,
}

impl Names {
    pub fn label(&self, label: Label) -> &str {
        self.labels.name(label as usize)
    }
}

/// The function `start`.
#[derive(Clone, Copy)]
pub struct Start {
    pub number: usize,
    pub arity: usize,
    pub at: Span,
}

/// Where a `case` or a `match` stands, and the label of each of its arms with its place.
pub type Branching = (Span, Vec<(Label, Span)>);

pub struct Resolved {
    pub program: Program,
    pub names: Names,
    /// Inner ones come before those around them.
    pub branchings: Vec<Branching>,
    pub start: Option<Start>,
    pub errors: Vec<Diagnostic>,
    /// Whether the errors, if any, leave all declared types known.
    pub can_be_typed: bool,
}

/// The variables of a `forall`, and the type under it.
pub type Signature = (List<(Text, Kind)>, Written);

pub struct Resolver<'a> {
    names: Names,
    /// The abbreviations that stand for a basic type.
    pub basic_names: FxHashMap<usize, Basic>,
    constructors: Declarations,
    field_counts: Vec<usize>,
    definitions: Declarations,
    variables: Scope<'a, i64>,
    variable_count: i64,
    /// The variables of the `forall`, then those of the enclosing `rec`s.
    type_variables: Scope<'a, Kind>,
    quantified: usize,
    /// For each enclosing `fork`: the first variable bound in it, and the earlier ones it uses.
    forks: Vec<(i64, FxHashSet<i64>)>,
    /// The declared types that the current declaration names.
    mentioned: Vec<usize>,
    datatypes: Vec<Datatype>,
    abbreviations: Vec<(Abbreviation, Vec<usize>)>,
    functions: FxHashMap<usize, Function>,
    branchings: Vec<Branching>,
    errors: Vec<Diagnostic>,
    errors_in_bodies: usize,
}

impl<'a> Resolver<'a> {
    pub fn new() -> Self {
        Self {
            names: Names {
                labels: Declarations::new("label"),
                types: Declarations::new("type"),
                functions: Declarations::new("signature of"),
            },
            basic_names: FxHashMap::default(),
            constructors: Declarations::new("constructor"),
            field_counts: Vec::new(),
            definitions: Declarations::new("function"),
            variables: Scope::default(),
            variable_count: 0,
            type_variables: Scope::default(),
            quantified: 0,
            forks: Vec::new(),
            mentioned: Vec::new(),
            datatypes: Vec::new(),
            abbreviations: Vec::new(),
            functions: FxHashMap::default(),
            branchings: Vec::new(),
            errors: Vec::new(),
            errors_in_bodies: 0,
        }
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.errors.push(error);
    }

    fn or_report(&mut self, declared: Result<usize, Diagnostic>) -> Option<usize> {
        declared.map_err(|error| self.report(error)).ok()
    }

    pub fn declare_type(&mut self, name: Word) -> Option<usize> {
        let declared = self.names.types.declare(name.text, name.at);
        self.or_report(declared)
    }

    pub fn declare_constructor(&mut self, name: Word, fields: usize) {
        let declared = self.constructors.declare(name.text, name.at);
        if self.or_report(declared).is_some() {
            self.field_counts.push(fields);
        }
    }

    pub fn declare_signature(&mut self, name: Word) -> Option<usize> {
        let declared = self.names.functions.declare(name.text, name.at);
        self.or_report(declared)
    }

    pub fn declare_definition(&mut self, name: Word) -> Option<usize> {
        let declared = self.definitions.declare(name.text, name.at);
        self.or_report(declared)
    }

    /// The number under which a function's signature was declared.
    pub fn signature_of(&mut self, name: Word) -> Option<usize> {
        let number = self.names.functions.get(name.text);
        if name.text == "main" {
            let error = Diagnostic::error(name.at, "a program may not define `main`");
            self.report(error.help("a program begins at `start`"));
        } else if number.is_none() {
            let error = Diagnostic::error(name.at, format!("`{}` has no signature", name.text));
            self.report(error.help(format!("write one, as in `{} :: Int -> Int`", name.text)));
        }
        number
    }

    pub fn label(&mut self, name: Word) -> Label {
        self.names.labels.intern(name.text, name.at) as Label
    }

    /// The entries of a choice or a variant, in the order of their labels, which must differ.
    pub fn labelled<T>(&mut self, entries: Vec<(Word, T)>) -> List<(Label, T)> {
        let mut numbered: Vec<_> =
            entries.into_iter().map(|(name, entry)| (self.label(name), name, entry)).collect();
        numbered.sort_by_key(|(label, ..)| *label);
        for [(earlier, ..), (label, name, _)] in numbered.array_windows() {
            if earlier == label {
                self.report(Diagnostic::error(name.at, format!("`{}` is listed twice", name.text)));
            }
        }
        numbered.into_iter().map(|(label, _, entry)| (label, entry)).collect()
    }

    pub fn type_named(&mut self, name: Word) -> Shape<Written> {
        if let Some((position, &kind)) = self.type_variables.get(name.text) {
            if position < self.quantified {
                return Shape::Variable(position as i64, name.text.into(), kind);
            }
            let index = self.type_variables.depth() - position - 1;
            return Shape::Bound(index as i64, name.text.into(), kind);
        }
        if let Some(number) = self.names.types.get(name.text) {
            self.mentioned.push(number);
            return Shape::Named(number as i64);
        }
        let mut error = Diagnostic::error(name.at, format!("unknown type `{}`", name.text));
        if self.errors.len() < MOST_SUGGESTIONS {
            let known = self.type_variables.names().chain(self.names.types.names());
            error = error.suggest(name.text, known.chain(["Int", "Bool", "Char", "Skip"]));
        }
        self.report(error);
        Shape::Skip
    }

    /// The basic type that is written after a `!` or a `?`.
    pub fn payload(&mut self, written: impl FnOnce(&mut Self) -> Written) -> Basic {
        let before = self.errors.len();
        let Written::Written(node) = &written(self);
        let basic = match node.1 {
            Shape::Basic(basic) => Some(basic),
            Shape::Named(number) => self.basic_names.get(&(number as usize)).copied(),
            _ => None,
        };
        if basic.is_none() && self.errors.len() == before {
            let message = "a message must have the type `Int`, `Bool`, `Char` or `()`";
            let help = "send a compound value part by part, with a choice for each constructor";
            self.report(Diagnostic::error(node.0, message).help(help));
        }
        basic.unwrap_or(Basic::UnitType)
    }

    pub fn recursive(
        &mut self,
        name: Word<'a>,
        kind: Kind,
        body: impl FnOnce(&mut Self) -> Written,
    ) -> Shape<Written> {
        let depth = self.type_variables.depth();
        self.type_variables.bind(name.text, kind);
        let body = body(self);
        self.type_variables.unwind(depth);
        Shape::Rec(name.text.into(), kind, body)
    }

    pub fn datatype(&mut self, number: usize, at: Span, kind: Kind, variant: Written) {
        self.mentioned.clear();
        self.datatypes.push((number as i64, at, kind, variant));
    }

    pub fn abbreviation(&mut self, number: usize, at: Span, kind: Option<Kind>, body: Written) {
        let mentioned = std::mem::take(&mut self.mentioned);
        self.abbreviations.push(((number as i64, at, kind, body), mentioned));
    }

    /// Brings the variables of a `forall` into scope, until [`function`](Self::function) ends.
    pub fn quantify(&mut self, variables: &[(Word<'a>, Kind)]) -> List<(Text, Kind)> {
        for (name, kind) in variables {
            if self.type_variables.get(name.text).is_some() {
                self.report(Diagnostic::error(name.at, format!("`{}` is bound twice", name.text)));
            }
            self.type_variables.bind(name.text, *kind);
        }
        self.quantified = variables.len();
        variables.iter().map(|(name, kind)| (name.text.into(), *kind)).collect()
    }

    pub fn function(
        &mut self,
        number: usize,
        (variables, signature): Signature,
        parameters: &[Word<'a>],
        body: impl FnOnce(&mut Self) -> Expression,
    ) {
        let before = self.errors.len();
        let (parameters, body) = self.scoped(parameters, body);
        self.errors_in_bodies += self.errors.len() - before;
        let body = (self.errors.len() == before).then_some(body);
        let parameters = parameters.into_iter().collect();
        self.functions.insert(number, Function { variables, signature, parameters, body });
        self.type_variables.unwind(0);
        self.quantified = 0;
        self.mentioned.clear();
    }

    /// A mark for [`unbind`](Self::unbind).
    pub fn depth(&self) -> usize {
        self.variables.depth()
    }

    /// Binds variables together, which must differ.
    pub fn bind(&mut self, names: &[Word<'a>]) -> Vec<Binding> {
        let depth = self.depth();
        let mut bindings = Vec::with_capacity(names.len());
        for name in names {
            if self.variables.get(name.text).is_some_and(|(position, _)| position >= depth) {
                self.report(Diagnostic::error(name.at, format!("`{}` is bound twice", name.text)));
            }
            self.variables.bind(name.text, self.variable_count);
            bindings.push((name.at, self.variable_count));
            self.variable_count += 1;
        }
        bindings
    }

    pub fn unbind(&mut self, depth: usize) {
        self.variables.unwind(depth);
    }

    pub fn scoped(
        &mut self,
        names: &[Word<'a>],
        body: impl FnOnce(&mut Self) -> Expression,
    ) -> (Vec<Binding>, Expression) {
        let depth = self.depth();
        let scoped = (self.bind(names), body(self));
        self.unbind(depth);
        scoped
    }

    /// Records the arms of the `case` or `match` at `at`, for messages.
    pub fn note_arms(&mut self, at: Span, arms: &List<Arm>) {
        self.branchings.push((at, arms.iter().map(|(at, label, ..)| (*label, *at)).collect()));
    }

    fn capture(&mut self, variable: i64) {
        if let Some((first_own, free)) = self.forks.last_mut()
            && variable < *first_own
        {
            free.insert(variable);
        }
    }

    pub fn fork(&mut self, body: impl FnOnce(&mut Self) -> Expression) -> Form {
        self.forks.push((self.variable_count, FxHashSet::default()));
        let body = body(self);
        let mut free: Vec<i64> = self.forks.pop().into_iter().flat_map(|(_, free)| free).collect();
        free.sort_unstable();
        free.iter().for_each(|&variable| self.capture(variable));
        Form::Fork((free.into_iter().collect(), body).into())
    }

    pub fn value_named(&mut self, name: Word) -> Form {
        if let Some((_, &variable)) = self.variables.get(name.text) {
            self.capture(variable);
            return Form::Use(variable);
        }
        if let Some(number) = self.names.functions.get(name.text) {
            return Form::Global(Global::Function(number as i64), List::Nil);
        }
        if let Some((_, primitive)) = PRELUDE.iter().find(|(known, _)| *known == name.text) {
            return Form::Global(Global::Primitive(*primitive), List::Nil);
        }
        // The lack of a signature is reported at the definition.
        if self.definitions.get(name.text).is_none() {
            let mut error = Diagnostic::error(name.at, format!("unbound variable `{}`", name.text));
            if self.errors.len() < MOST_SUGGESTIONS {
                let known = self.variables.names().chain(self.names.functions.names());
                error = error.suggest(name.text, known.chain(PRELUDE.map(|(known, _)| known)));
            }
            self.report(error);
        }
        Form::Literal(Literal::UnitLiteral)
    }

    pub fn constructor(&mut self, name: Word) -> Form {
        let Some(number) = self.constructors.get(name.text) else {
            let mut error =
                Diagnostic::error(name.at, format!("unknown constructor `{}`", name.text));
            if self.errors.len() < MOST_SUGGESTIONS {
                error = error.suggest(name.text, self.constructors.names());
            }
            self.report(error);
            return Form::Literal(Literal::UnitLiteral);
        };
        let fields = self.field_counts[number] as i64;
        Form::Global(Global::Constructor(self.label(name), fields), List::Nil)
    }

    pub fn finish(mut self) -> Resolved {
        let mut functions = Vec::new();
        for (number, name) in self.names.functions.names().enumerate() {
            match self.functions.remove(&number) {
                Some(function) => functions.push(function),
                None => self.errors.push(Diagnostic::error(
                    self.names.functions.span(number),
                    format!("`{name}` has a signature but no definition"),
                )),
            }
        }
        let can_be_typed = self.errors.len() == self.errors_in_bodies;
        let start = self.names.functions.get("start").zip(self.definitions.get("start"));
        let start = start.and_then(|(number, definition)| {
            let arity = functions.get(number)?.parameters.iter().count();
            Some(Start { number, arity, at: self.definitions.span(definition) })
        });
        if self.names.functions.get("start").or(self.definitions.get("start")).is_none() {
            let error = Diagnostic::error(Span::new(0, 0), "the program does not define `start`");
            self.report(error.help("write `start :: Int`, and under it `start = 0`"));
        }
        let program = Program {
            abbreviations: self.abbreviation_groups(),
            datatypes: self.datatypes.into_iter().collect(),
            functions: functions.into_iter().collect(),
        };
        let Self { names, branchings, errors, .. } = self;
        Resolved { program, names, branchings, start, errors, can_be_typed }
    }

    fn abbreviation_groups(&mut self) -> List<List<Abbreviation>> {
        let count = self.names.types.names().len();
        let (mut edges, mut declared) = (vec![Vec::new(); count], vec![None; count]);
        for (abbreviation, mentioned) in self.abbreviations.drain(..) {
            let number = abbreviation.0 as usize;
            (edges[number], declared[number]) = (mentioned, Some(abbreviation));
        }
        // Types mostly name later ones, and traits flow from the named to the naming.
        let group = |members: Vec<usize>| -> List<_> {
            members.into_iter().rev().filter_map(|number| declared[number].take()).collect()
        };
        graph::components(&edges).into_iter().map(group).collect()
    }
}
