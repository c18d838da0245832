//! Turns the statements of a file into the program that the rules work on.

use std::ops::Range;

use rustc_hash::FxHashMap;
use skelgen_runtime::List;
use skelgen_text::{Children, Diagnostic, Source, Span, span_of};

use super::channels::{Channels, Written};
use super::grammar::{self, Built, Node, Rule};
use super::processes::{Builder, Signatures};
use super::semantics::{Axiom, Definition, Global, Mention, Program, Root, Term, Ty};
use super::types::Types;
use super::wording::Listing;
use crate::common::{Declarations, after_keyword};

/// Each error may look for a suggestion among all names, so there is an end to them.
const MOST_ERRORS: usize = 20;

/// A `let` whose body is yet to be read.
struct Header<'a> {
    synonym: Option<&'a str>,
    parameters: Vec<(Written<'a>, Ty)>,
    result: Ty,
    body: Node<'a>,
}

/// A `prc` or an `exec` that is yet to be read.
enum Start<'a> {
    Prc(Range<usize>, Ty, Node<'a>),
    Exec(Span, Node<'a>),
}

struct Resolver<'a> {
    types: Types,
    signatures: Signatures,
    global_names: Declarations,
    headers: Vec<Header<'a>>,
    starts: Vec<Start<'a>>,
    globals: Vec<Global>,
    code: Vec<(Span, Term)>,
    repeats: FxHashMap<Span, Span>,
}

/// Does the same to every item, and gathers the errors.
fn gather<T, U>(
    items: impl IntoIterator<Item = T>,
    errors: &mut Vec<Diagnostic>,
    mut build: impl FnMut(T) -> Built<U>,
) -> Vec<U> {
    let mut built = Vec::new();
    for item in items {
        match build(item) {
            Ok(one) => built.push(one),
            Err(_) if errors.len() == MOST_ERRORS => break,
            Err(error) => errors.push(error),
        }
    }
    built
}

fn settled(mut errors: Vec<Diagnostic>) -> Result<(), Vec<Diagnostic>> {
    errors.sort_by_key(|error| error.span);
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}

/// Parses a program and resolves its names.
pub(super) fn resolve(source: &Source) -> Result<(Program, Listing), Vec<Diagnostic>> {
    let scanned = grammar::scan(source).map_err(|error| vec![error])?;
    let statements = grammar::parse(&scanned).map_err(|error| vec![error])?.into_inner();
    let mut resolver = Resolver {
        types: Types::new(),
        signatures: Signatures { names: Declarations::new("definition"), shapes: Vec::new() },
        global_names: Declarations::new("channel"),
        headers: Vec::new(),
        starts: Vec::new(),
        globals: Vec::new(),
        code: Vec::new(),
        repeats: FxHashMap::default(),
    };

    // Statements may come in any order: first the names of types, then all signatures.
    let mut errors = Vec::new();
    let types = statements.clone().filter(|node| node.as_rule() == Rule::type_definition);
    let types = gather(types, &mut errors, |node| {
        let mut parts = after_keyword(node);
        let name = parts.required();
        resolver.types.names.declare(name.as_str(), span_of(&name))?;
        Ok(parts.required())
    });
    gather(types, &mut errors, |node| resolver.types.define(node));
    gather(statements, &mut errors, |node| resolver.declare(node));
    settled(errors)?;

    let mut errors = Vec::new();
    let (headers, starts) = (resolver.headers.split_off(0), resolver.starts.split_off(0));
    let definitions = gather(headers, &mut errors, |header| resolver.definition(header));
    let roots =
        gather(starts.into_iter().enumerate(), &mut errors, |(number, start)| match start {
            Start::Prc(names, result, body) => resolver.prc(names, result, body),
            Start::Exec(span, name) => resolver.exec(number, span, &name),
        });
    settled(errors)?;

    let (types, labels, defaulted) = resolver.types.finish().map_err(|error| vec![error])?;
    let program = Program {
        types: types.into(),
        code: resolver.code.into(),
        definitions: definitions.into(),
        roots: roots.into(),
        globals: resolver.globals.into(),
    };
    Ok((program, Listing::new(scanned.text(), labels, resolver.repeats, defaulted)))
}

impl<'a> Resolver<'a> {
    fn declare(&mut self, statement: Node<'a>) -> Built<()> {
        match statement.as_rule() {
            Rule::definition => self.declare_definition(after_keyword(statement))?,
            Rule::prc => {
                let mut parts = after_keyword(statement);
                let names: Vec<_> = parts.repeated(Rule::channel).map(Written::of).collect();
                let (ty, first) = (self.types.written(parts.required())?, self.globals.len());
                for name in names {
                    self.declare_global(name, ty, Some(self.starts.len() as i64))?;
                }
                self.starts.push(Start::Prc(first..self.globals.len(), ty, parts.required()));
            }
            Rule::assuming => {
                for parameter in after_keyword(statement) {
                    let (name, ty) = self.parameter(parameter)?;
                    self.declare_global(name, ty, None)?;
                }
            }
            Rule::exec => {
                self.starts
                    .push(Start::Exec(span_of(&statement), after_keyword(statement).required()));
            }
            _ => {}
        }
        Ok(())
    }

    fn parameter(&mut self, node: Node<'a>) -> Built<(Written<'a>, Ty)> {
        let mut parts = Children::of(node);
        Ok((Written::of(parts.required()), self.types.written(parts.required())?))
    }

    fn declare_global(
        &mut self,
        name: Written<'a>,
        session: Ty,
        provider: Option<i64>,
    ) -> Built<()> {
        if name.name == "self" {
            return Err(name.error("a `prc` needs a name for its client, which cannot be `self`"));
        }
        self.global_names.declare(name.name, name.mention.place)?;
        self.globals.push(Global { declared: name.mention, session, provider });
        Ok(())
    }

    fn declare_definition(&mut self, mut parts: Children<'a, Rule>) -> Built<()> {
        let name = parts.required();
        self.signatures.names.declare(name.as_str(), span_of(&name))?;
        let parameters = parts.repeated(Rule::parameter).map(|node| self.parameter(node));
        let mut parameters: Vec<_> = parameters.collect::<Built<_>>()?;
        let (synonym, result) = match parts.optional(Rule::ty) {
            Some(result) => (None, self.types.written(result)?),
            None => {
                let (provided, result) = parameters.remove(0);
                (Some(provided.name), result)
            }
        };
        self.signatures.shapes.push((parameters.len(), result));
        self.headers.push(Header { synonym, parameters, result, body: parts.required() });
        Ok(())
    }

    fn definition(&mut self, header: Header<'a>) -> Built<Definition> {
        let Self { code, types, signatures, .. } = self;
        let mut channels = Channels::of_definition(header.synonym);
        let parameters =
            header.parameters.iter().map(|&(name, ty)| Ok((channels.parameter(name)?, ty)));
        let parameters = parameters.collect::<Built<_>>()?;
        let mut builder = Builder { code, types, signatures, channels };
        let (entry, slots) = (builder.process(header.body)?, builder.channels.slot_count());
        self.repeats.extend(builder.channels.repeats);
        Ok(Definition { parameters, result: header.result, entry, slots })
    }

    fn prc(&mut self, names: Range<usize>, result: Ty, body: Node<'a>) -> Built<Root> {
        let Self { code, types, signatures, global_names, .. } = self;
        let channels = Channels::of_prc(global_names, names.clone());
        let mut builder = Builder { code, types, signatures, channels };
        let (entry, slots) = (builder.process(body)?, builder.channels.slot_count());
        self.repeats.extend(builder.channels.repeats);
        Ok(Root {
            provides: names.map(|name| name as i64).collect(),
            uses: builder.channels.imports.into_iter().collect(),
            process: Definition { parameters: List::Nil, result, entry, slots },
        })
    }

    /// `exec f()` is `prc[_] = f()`. Its global comes after those that have a name.
    fn exec(&mut self, number: usize, place: Span, name: &Node<'a>) -> Built<Root> {
        let called = self.signatures.names.resolve(name.as_str(), span_of(name))?;
        self.signatures.check_arity(called, 0, place)?;
        let (result, entry) = (self.signatures.shapes[called].1, self.code.len() as i64);
        let declared = Mention { place, mark: None };
        let call = Axiom::Call(called as i64, declared, List::Nil);
        self.code.push((span_of(name).to(place), Term::Axiom(call)));
        self.globals.push(Global { declared, session: result, provider: Some(number as i64) });
        Ok(Root {
            provides: [self.globals.len() as i64 - 1].into(),
            uses: List::Nil,
            process: Definition { parameters: List::Nil, result, entry, slots: 0 },
        })
    }
}
