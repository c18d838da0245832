//! Reads a file into a resolved program.

use skelgen_runtime::Span;
use skelgen_text::{Children, Diagnostic, Lexicon, Scanned, Source, span_of, stopped_at};

use super::frames::Layout;
use super::grammar::{Grammar, Pair, Rule};
use super::labels::Labels;
use super::processes::{Builder, Signatures};
use super::semantics::{Process, Program};
use super::types::Types;
use crate::common::{Declarations, after_keyword};

const LEXICON: Lexicon = Lexicon { line_comment: Some("//"), ..Lexicon::PLAIN };

const PHRASES: &[(Rule, &str)] = &[
    (Rule::process, "a process"),
    (Rule::ty, "a type"),
    (Rule::definition, "a definition"),
    (Rule::label, "a label"),
];

/// A program as the rules see it, and what it takes to speak of it in the user's terms.
pub(super) struct Resolved {
    pub program: Program,
    /// The definition that each `exec` runs.
    pub executed: Vec<usize>,
    pub process_names: Declarations,
    pub types: Types,
    pub labels: Labels,
    source: Source,
}

impl Resolved {
    /// The text at `span`, such as the name of a channel.
    pub fn text(&self, span: Span) -> &str {
        &self.source.text()[span.range()]
    }

    pub fn place(&self, process: Process) -> Span {
        self.program.places[process as usize]
    }
}

pub(super) fn parse(source: &Source, layout: Layout) -> Result<Resolved, Diagnostic> {
    let scanned = Scanned::new(source, &LEXICON)?;
    let file = scanned.parse::<Grammar, _>(Rule::file, PHRASES);
    let file = file.map_err(|error| advised(error, scanned.text()))?;
    let all = |rule| {
        Children::of(file.clone()).filter(move |pair| pair.as_rule() == rule).map(after_keyword)
    };

    let mut labels = Labels::default();
    let mut types = Types::define(all(Rule::type_definition).collect(), &mut labels)?;
    let signatures = Signatures::of(all(Rule::process_definition))?;
    let mut builder = Builder::new(&signatures, &mut types, &mut labels, layout);
    let definitions = all(Rule::process_definition)
        .enumerate()
        .map(|(index, parts)| builder.definition(index, parts))
        .collect::<Result<_, _>>()?;
    let (forms, places) = builder.finish();
    let executed = all(Rule::exec)
        .map(|mut parts| closed_process(&signatures, &parts.required()))
        .collect::<Result<_, _>>()?;

    Ok(Resolved {
        program: Program { shapes: types.shapes(), forms, places, definitions },
        executed,
        process_names: signatures.names,
        types,
        labels,
        source: source.clone(),
    })
}

/// Adds advice on a `try` after `<-`, where parentheses would fit but mean something else.
fn advised(error: Diagnostic, text: &str) -> Diagnostic {
    let (before, rest) = text.split_at(stopped_at(&error));
    if rest.starts_with("try") && before.trim_end().ends_with("<-") {
        return error.help("for a channel between a `try` and its handler, write `<<-`");
    }
    error
}

fn closed_process(signatures: &Signatures, name: &Pair<'_>) -> Result<usize, Diagnostic> {
    let index = signatures.names.resolve(name.as_str(), span_of(name))?;
    if signatures.arities[index].used == 0 {
        return Ok(index);
    }
    let message = format!("cannot execute `{}`, since it uses channels", name.as_str());
    Err(Diagnostic::error(span_of(name), message)
        .note(signatures.names.span(index), "its list in `[]` would have to be empty"))
}
