//! Skel text to syntax tree.

pub mod ast;
pub mod concrete;
mod declarations;
mod derived;
mod docs;
mod expressions;
mod habits;
pub mod lexemes;
mod operators;
mod patterns;
mod phrases;
mod quotes;
mod reader;
pub mod recovery;
mod templates;
mod testing;
mod unicode;
mod words;

use skelgen_text::{Diagnostic, Lexicon, Scanned, Source, Span, stopped_at};

use crate::semantics::Literal;
use ast::{Expr, File, Ident, Import, Path};
use docs::Docs;
use phrases::{Children, Node, Phrases, span_of};
use reader::{Rule, Unread};
pub use words::{is_contextual, is_name_part};

/// How deeply a semantics may nest, counting each `let` of a chain. rustc has to read the result.
const MAX_SEMANTICS_DEPTH: usize = 2_500;
/// How deeply a term that is given to the evaluator may nest.
const MAX_TERM_DEPTH: usize = 500_000;

const LEXICON: Lexicon = Lexicon {
    block_comment: Some(("(*", "*)")),
    comments_nest: true,
    literal: quotes::literal_length,
    brackets: &[("(", ")"), ("[", "]"), ("branch", "end"), ("match", "end")],
    max_nesting: MAX_TERM_DEPTH,
    ..Lexicon::PLAIN
};

const PHRASES: &[(Rule, &str)] = &[
    (Rule::skeleton, "a skeleton"),
    (Rule::atom, "a term"),
    (Rule::atomic_pattern, "a pattern"),
    (Rule::declaration, "a declaration"),
    (Rule::ty, "a type"),
    (Rule::infix_only, "an operator"),
    (Rule::symbol, "a binder's symbol"),
    (Rule::file_path, "a file's name"),
];

/// Says whether a word is the name of a value that the text gets from elsewhere.
pub type IsOpened<'a> = &'a dyn Fn(&str) -> bool;

/// Parses a file. After an error it goes on at the next declaration, to find more.
pub fn parse_file(source: &Source, is_opened: IsOpened<'_>) -> Result<File, Vec<Diagnostic>> {
    let scanned = scan(source, is_opened)?;
    Builder::new(source, &scanned, MAX_SEMANTICS_DEPTH).file(phrases_of_file(&scanned)?.root())
}

/// The phrases of a text, or its first syntax error.
fn phrases(scanned: &Scanned, rule: Rule) -> Result<Phrases<'_>, Diagnostic> {
    reader::read(rule, scanned.text()).map_err(|unread| match unread {
        Unread::TooDeep(at) => Diagnostic::error(Span::new(at, at), "nested too deeply to be read"),
        Unread::Mismatch => {
            let near = reader::attempts(rule, scanned.text()).unwrap_or_default().0;
            scanned.mismatch(near, rule, PHRASES, &reader::attempts)
        }
    })
}

/// The phrases of a file, or its syntax errors.
fn phrases_of_file(scanned: &Scanned) -> Result<Phrases<'_>, Vec<Diagnostic>> {
    let declares = |line: &str| {
        ["val ", "type ", "syntax ", "token ", "test ", "generator "]
            .iter()
            .any(|word| line.starts_with(word))
    };
    phrases(scanned, Rule::file).map_err(|first| {
        scanned.errors_found_by(
            first,
            &|rest| phrases(rest, Rule::file).err(),
            &declares,
            &reworded,
        )
    })
}

/// Parses a text that is one skeleton.
pub fn parse_skeleton(source: &Source, is_opened: IsOpened<'_>) -> Result<Expr, Vec<Diagnostic>> {
    let scanned = scan(source, is_opened)?;
    let lone =
        phrases(&scanned, Rule::lone).map_err(|error| vec![reworded(error, scanned.text())])?;
    let mut builder = Builder::new(source, &scanned, MAX_TERM_DEPTH);
    builder.skeleton(Children::of(lone.root()).required()).map_err(|error| vec![error])
}

/// The imports of a file that does not parse. It may parse once it is known what they declare.
pub fn imports_despite_errors(source: &Source) -> Vec<Import> {
    // Imports mostly stand at the top, so the text is scanned only up to the next declaration after them.
    let text = source.text();
    let last = text.rfind("open").max(text.rfind("require")).unwrap_or(0);
    let top =
        source.with_text(&text[..text[last..].find("\nval ").map_or(text.len(), |end| last + end)]);
    let scanned = Scanned::new(&top, &LEXICON).or_else(|_| Scanned::new(source, &LEXICON));
    let Ok(scanned) = scanned else { return Vec::new() };
    let code = scanned.text();
    let import_at = |word: Span| {
        let phrases = reader::read(Rule::import, &code[word.start as usize..]).ok()?;
        let mut import = declarations::import(phrases.root());
        for Ident { span, .. } in import.alias.iter_mut().chain([&mut import.path]) {
            *span = Span { start: word.start + span.start, end: word.start + span.end };
        }
        Some(import)
    };
    let starts_import = |word: &Span| matches!(&code[word.range()], "open" | "require");
    words::words(code, &LEXICON).filter(starts_import).filter_map(import_at).collect()
}

/// The text as the grammar is to see it: without comments, and with names that are also keywords
/// disguised.
fn scan(source: &Source, is_opened: IsOpened<'_>) -> Result<Scanned, Vec<Diagnostic>> {
    let scanned = Scanned::new(source, &LEXICON).map_err(|error| vec![error])?;
    let code = scanned.text();
    let lookalikes = unicode::lookalikes(code, words::words(code, &LEXICON));
    if !lookalikes.is_empty() {
        return Err(lookalikes);
    }
    let names = words::used_as_names(code, &LEXICON, is_opened);
    if names.is_empty() {
        return Ok(scanned);
    }
    let disguised = Source::new(source.name(), &words::disguised(source.text(), &names));
    Scanned::new(&disguised, &LEXICON).map_err(|error| vec![error])
}

fn reworded(error: Diagnostic, code: &str) -> Diagnostic {
    match words::disguised_at(code, stopped_at(&error)) {
        Some((word, span)) => {
            Diagnostic::error(span, format!("did not expect the name `{word}` here")).help(format!(
                "this file declares, binds or opens `{word}`, so it is no keyword here"
            ))
        }
        None => habits::explained(error, code, &LEXICON),
    }
}

type Built<T> = Result<T, Diagnostic>;

/// Builds the syntax tree from the grammar's phrases.
struct Builder<'a> {
    docs: Docs<'a>,
    comments: &'a [Span],
    code: &'a str,
    depth: usize,
    max_depth: usize,
}

impl<'a> Builder<'a> {
    fn new(source: &'a Source, scanned: &'a Scanned, max_depth: usize) -> Self {
        let docs = Docs::new(source.text(), scanned);
        Self { docs, comments: scanned.comments(), code: scanned.text(), depth: 0, max_depth }
    }

    /// Where a node stands, without the comments that were skipped after it.
    fn span(&self, node: &Node<'_>) -> Span {
        let mut span = span_of(node);
        while self.code[span.range()].ends_with(char::is_whitespace) {
            let earlier = self.comments.partition_point(|comment| comment.start < span.end);
            let Some(last) = self.comments[..earlier].last() else { break };
            if last.end < span.end || last.start < span.start {
                break;
            }
            span =
                Span::new(span.start as usize, self.code[..last.start as usize].trim_end().len());
        }
        span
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
    let written = words::undisguised(node.as_str());
    let text = match node.as_rule() {
        Rule::name | Rule::constructor => unicode::normalised(written).into_owned(),
        _ => written.into(),
    };
    Ident { text, span: span_of(&node) }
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
    Ok(Literal::Text(skelgen_text::unquote(text, span)?.into()))
}
