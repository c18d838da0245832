//! The concrete syntax of the 2018 thesis.

mod advice;
mod expressions;
mod types;

use pest::iterators::Pair;
use rustc_hash::FxHashMap;
use skelgen_text::{Children, Diagnostic, Lexicon, Scanned, Source, span_of};

use super::resolver::{Resolved, Resolver, Word};
use super::semantics::{Multiplicity, Prekind, Shape};
use advice::{advised, later_dialect};
use expressions::expression;
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "freest/syntax/freest.pest"]
    pub struct Grammar;
}

const LEXICON: Lexicon = Lexicon {
    line_comment: Some("--"),
    block_comment: Some(("{-", "-}")),
    comments_nest: true,
    literal: character_length,
    ..Lexicon::PLAIN
};

const PHRASES: &[(Rule, &str)] = &[
    (Rule::expression, "an expression"),
    (Rule::ty, "a type"),
    (Rule::type_atom, "a type"),
    (Rule::application, "an argument"),
    (Rule::operator, "an operator"),
    (Rule::kind, "a kind (`SU`, `SL`, `TU` or `TL`)"),
];

type Node<'a> = Pair<'a, Rule>;

fn character_length(text: &str) -> Option<usize> {
    let inside = text.strip_prefix('\'')?;
    let first = inside.chars().next()?.len_utf8();
    let closes_after =
        |length: usize| inside.get(length..)?.starts_with('\'').then_some(length + 2);
    inside.starts_with('\\').then(|| closes_after(2)).flatten().or_else(|| closes_after(first))
}

/// Parses a program and resolves its names. After a syntax error it goes on at the next
/// declaration, to find more.
pub fn parse(source: &Source) -> Result<Resolved, Vec<Diagnostic>> {
    let scanned = Scanned::new(source, &LEXICON).map_err(|error| vec![error])?;
    let file = scanned.parse::<Grammar, _>(Rule::file, PHRASES).map_err(|first| {
        if let Some(refusal) = later_dialect(scanned.text()) {
            return vec![refusal];
        }
        scanned.errors_from::<Grammar, _>(first, Rule::file, PHRASES, begins_declaration, advised)
    })?;
    Ok(program(file))
}

/// A line that only lacks its indentation is no place to resume.
fn begins_declaration(text: &str) -> bool {
    let line = text.lines().next().unwrap_or_default();
    line.starts_with(char::is_lowercase)
        && !["let ", "in ", "if ", "then ", "else "].iter().any(|word| line.starts_with(word))
        && (line.contains("::") || line.contains('='))
}

/// The children of a node, without its keywords.
fn parts(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    use Rule::*;
    node.into_inner().filter(|part| {
        !matches!(
            part.as_rule(),
            case_word
                | else_word
                | fork_word
                | if_word
                | in_word
                | let_word
                | match_word
                | new_word
                | of_word
                | rec_word
                | receive_word
                | select_word
                | send_word
                | then_word
                | with_word
                | forall_word
        )
    })
}

/// The children of a node whose rule has exactly `N` besides its keywords.
fn exactly<const N: usize>(node: Node<'_>) -> [Node<'_>; N] {
    let mut parts = parts(node);
    std::array::from_fn(|_| parts.next().expect("the grammar guarantees this child"))
}

fn word<'a>(node: &Node<'a>) -> Word<'a> {
    Word { text: node.as_str(), at: span_of(node) }
}

/// The name that a declaration declares, and its remaining children.
fn headed(declaration: Node<'_>) -> (Word<'_>, Children<'_, Rule>) {
    let mut children = Children::of(declaration);
    children.optional(Rule::data_word).or_else(|| children.optional(Rule::type_word));
    (word(&children.required()), children)
}

fn program(file: Node<'_>) -> Resolved {
    let mut resolver = Resolver::new();
    let (mut types, mut signatures, mut definitions) =
        (Vec::new(), FxHashMap::default(), Vec::new());
    for declaration in file.into_inner().filter(|node| node.as_rule() != Rule::EOI) {
        let (rule, (name, rest)) = (declaration.as_rule(), headed(declaration.clone()));
        match rule {
            Rule::signature => {
                signatures.extend(resolver.declare_signature(name).map(|at| (at, rest)))
            }
            Rule::definition => {
                definitions.extend(resolver.declare_definition(name).map(|_| (name, rest)))
            }
            _ => {
                for constructor in rest.filter(|node| node.as_rule() == Rule::constructor) {
                    let (name, fields) = headed(constructor);
                    resolver.declare_constructor(name, fields.count());
                }
                types.extend(resolver.declare_type(name).map(|number| (number, declaration)));
            }
        }
    }
    types::find_basic_names(&mut resolver, &types);
    for (number, declaration) in types {
        type_declaration(&mut resolver, number, declaration);
    }
    for (name, mut definition) in definitions {
        let Some(number) = resolver.signature_of(name) else { continue };
        let Some(signature) = signatures.remove(&number) else { continue };
        let signature = types::signature(&mut resolver, signature);
        let parameters: Vec<_> = definition.repeated(Rule::lower).map(|node| word(&node)).collect();
        let body = definition.required();
        resolver.function(number, signature, &parameters, |resolver| expression(resolver, body));
    }
    resolver.finish()
}

fn type_declaration<'a>(resolver: &mut Resolver<'a>, number: usize, declaration: Node<'a>) {
    let (name, mut rest) = headed(declaration);
    let kind = rest.optional(Rule::kind).map(|kind| types::kind(&kind));
    if let Some(body) = rest.optional(Rule::ty) {
        let body = types::ty(resolver, body);
        return resolver.abbreviation(number, name.at, kind, body);
    }
    let mut constructors = Vec::new();
    for (name, fields) in rest.map(headed) {
        let fields = fields.map(|field| types::ty(resolver, field)).collect();
        constructors.push((resolver.label(name), fields));
    }
    constructors.sort_by_key(|(label, _)| *label);
    let variant = types::written(name.at, Shape::Variant(constructors.into_iter().collect()));
    let kind = kind.unwrap_or((Prekind::Functional, Multiplicity::Unrestricted));
    resolver.datatype(number, name.at, kind, variant);
}
