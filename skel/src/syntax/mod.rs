//! Skel text to syntax tree.

pub mod ast;
mod declarations;
mod docs;
mod expressions;
mod patterns;

use pest::iterators::Pair;
use skelgen_text::{Children, Diagnostic, Lexicon, Scanned, Source, Span, span_of};

use crate::semantics::Literal;
use ast::{Expr, File, Ident, Path};
use docs::Docs;
use grammar::{Grammar, Rule};

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/skel.pest"]
    pub struct Grammar;
}

/// How deeply a semantics may nest, counting each `let` of a chain. rustc has to read the result.
const MAX_SEMANTICS_DEPTH: usize = 2_500;
/// How deeply a term that is given to the evaluator may nest.
const MAX_TERM_DEPTH: usize = 500_000;

const LEXICON: Lexicon = Lexicon {
    block_comment: Some(("(*", "*)")),
    comments_nest: true,
    literal: Lexicon::quoted_string,
    brackets: &[("(", ")"), ("[", "]"), ("branch", "end"), ("match", "end")],
    max_nesting: MAX_TERM_DEPTH,
    ..Lexicon::PLAIN
};

const PHRASES: &[(Rule, &str)] = &[
    (Rule::skeleton, "a skeleton"),
    (Rule::atom, "a term"),
    (Rule::declaration, "a declaration"),
    (Rule::ty, "a type"),
    (Rule::symbol, "a binder's symbol"),
    (Rule::file_path, "a file's name"),
];

/// Parses a file. After an error it goes on at the next declaration, to find more.
pub fn parse_file(source: &Source) -> Result<File, Vec<Diagnostic>> {
    let scanned = Scanned::new(source, &LEXICON).map_err(|error| vec![error])?;
    let file = scanned.parse::<Grammar, _>(Rule::file, PHRASES).map_err(|first| {
        let declares = |line: &str| line.starts_with("val ") || line.starts_with("type ");
        scanned.errors_from::<Grammar, _>(first, Rule::file, PHRASES, declares, |error, _| error)
    })?;
    Builder::new(source, &scanned, MAX_SEMANTICS_DEPTH).file(file)
}

/// Parses a text that is one skeleton.
pub fn parse_skeleton(source: &Source) -> Result<Expr, Diagnostic> {
    let scanned = Scanned::new(source, &LEXICON)?;
    let pair = scanned.parse::<Grammar, _>(Rule::lone, PHRASES)?;
    Builder::new(source, &scanned, MAX_TERM_DEPTH).skeleton(Children::of(pair).required())
}

type Node<'a> = Pair<'a, Rule>;
type Built<T> = Result<T, Diagnostic>;

/// Builds the syntax tree from pest's pairs.
struct Builder<'a> {
    docs: Docs<'a>,
    depth: usize,
    max_depth: usize,
}

impl<'a> Builder<'a> {
    fn new(source: &'a Source, scanned: &'a Scanned, max_depth: usize) -> Self {
        Self { docs: Docs::new(source.text(), scanned), depth: 0, max_depth }
    }

    /// Builds what lies `levels` further down the tree. Later passes rely on this bound.
    fn nested<T>(
        &mut self,
        span: Span,
        levels: usize,
        build: impl FnOnce(&mut Self) -> Built<T>,
    ) -> Built<T> {
        if self.depth + levels > self.max_depth {
            let message = format!("nested more deeply than the limit of {}", self.max_depth);
            return Err(Diagnostic::error(span, message));
        }
        self.depth += levels;
        let built = skelgen_runtime::stack::deeper(|| build(self));
        self.depth -= levels;
        built
    }
}

fn ident(node: Node<'_>) -> Ident {
    Ident { text: node.as_str().into(), span: span_of(&node) }
}

fn path(node: Node<'_>) -> Path {
    let mut parts = Children::of(node);
    let first = ident(parts.required());
    match parts.next() {
        Some(second) => Path { module: Some(first), name: ident(second) },
        None => Path { module: None, name: first },
    }
}

fn literal(node: &Node<'_>) -> Built<Literal> {
    let (text, span) = (node.as_str(), span_of(node));
    if node.as_rule() == Rule::integer {
        let number = text.replace('_', "").parse();
        return number
            .map(Literal::Int)
            .map_err(|_| Diagnostic::error(span, "this integer does not fit in 64 bits"));
    }
    let mut characters = text[1..].chars();
    let mut value = String::new();
    loop {
        value.push(match characters.next() {
            None => return Err(Diagnostic::error(span, "this string is not closed on its line")),
            Some('"') => return Ok(Literal::Text(value.into())),
            Some('\\') => escape(&mut characters).ok_or_else(|| {
                Diagnostic::error(span, "this string has an unknown escape")
                    .help(r#"the escapes are \n, \r, \t, \0, \", \\ and \u{HEX}"#)
            })?,
            Some(character) => character,
        });
    }
}

fn escape(characters: &mut std::str::Chars<'_>) -> Option<char> {
    Some(match characters.next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        '0' => '\0',
        'u' => {
            let (digits, rest) = characters.as_str().strip_prefix('{')?.split_once('}')?;
            *characters = rest.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)?
        }
        same @ ('"' | '\\' | '\'') => same,
        _ => return None,
    })
}
