//! The interaction language of Takeuchi, Honda and Kubo, with inferred session types.

mod errors;
mod machine;
mod parser;
mod types;

mod semantics {
    include!(concat!(env!("OUT_DIR"), "/thk.rs"));
}

use std::rc::Rc;

use rustc_hash::FxHashMap;
use skelgen_text::{Diagnostic, Source, Span};

use crate::common::Declarations;
use crate::{Language, Loaded, Options};
use machine::Host;

/// The interaction language, whose programs end in `.thk`.
pub static LANGUAGE: Language = Language::new("thk", &["thk"], semantics::RULES, load);

/// The help for each error that comes of trying to hand a channel to another process.
const HOW_TO_PASS: &str = "only `accept` and `request` give another process a channel: pass a name \
    `a` instead, as in `k!a` or `X(a)`, and open a session on it with `accept (a, j) in ...` on one \
    side and `request (a, j) in ...` on the other";

/// A well-formed program, and what it takes to speak of it in its author's words.
struct Parsed {
    program: semantics::Program,
    source: Source,
    process_variables: Declarations,
    free_names: Declarations,
    labels: Declarations,
    /// For each action on a channel, the name on which its session began, if it did on one.
    sessions: FxHashMap<Span, Span>,
    /// For each mention of a free or restricted name, where that name comes from.
    origins: FxHashMap<Span, Origin>,
    /// How many restrictions make a name of each spelling.
    restrictions: FxHashMap<String, usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Free,
    Restricted(Span),
}

impl Parsed {
    fn text(&self, span: Span) -> &str {
        &self.source.text()[span.range()]
    }

    /// The text at `span`, on one line and cut short if it is long.
    fn excerpt(&self, span: Span) -> String {
        const LONGEST: usize = 40;
        let text = self.text(span);
        let line = text.split('\n').next().unwrap_or_default();
        let line = line.split("--").next().unwrap_or_default();
        let shown = line[..line.floor_char_boundary(LONGEST)].trim_end();
        format!("{shown}{}", if shown.len() < text.len() { " ..." } else { "" })
    }

    /// As `excerpt`, in quotes. A restricted name is told from others of its spelling.
    fn mention(&self, span: Span) -> String {
        let (text, quoted) = (self.text(span), format!("`{}`", self.excerpt(span)));
        match self.origins.get(&span) {
            Some(Origin::Restricted(binder))
                if self.restrictions[text] > 1 || self.free_names.get(text).is_some() =>
            {
                let (line, column) = self.source.position(binder.start as usize);
                format!("the {quoted} restricted at {line}:{column}")
            }
            _ => quoted,
        }
    }

    /// The channel that the action at `span` starts with.
    fn channel(&self, span: Span) -> &str {
        let is_name_part = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '\'');
        self.text(span).split(|c| !is_name_part(c)).next().unwrap_or_default()
    }

    /// Some labels, by number, as in "`'a`, `'b` and `'c`".
    fn list_labels(&self, numbers: impl Iterator<Item = i64>) -> String {
        const MOST_LISTED: usize = 8;
        let mut names = numbers.map(|number| format!("`{}`", self.labels.name(number as usize)));
        let mut listed: Vec<_> = names.by_ref().take(MOST_LISTED).collect();
        listed.extend(names.next().map(|_| "others".into()));
        match &listed[..] {
            [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
            _ => listed.concat(),
        }
    }
}

fn load(source: &Source, options: &Options) -> Result<Loaded, Vec<Diagnostic>> {
    let parsed = Rc::new(parser::parse(source).map_err(|error| vec![error])?);
    let typed = !options.skip_typing;
    let traced = Host::<true> { parsed: Rc::clone(&parsed), typed };
    let summary = if typed { check(&traced).map_err(|error| vec![error])? } else { Vec::new() };
    let program = skelgen_runtime::program(Host::<false> { parsed, typed }, traced);
    let mut loaded = Loaded::new(program);
    loaded.summary = summary;
    Ok(loaded)
}

/// The inferred types, a line each.
fn check(host: &Host<true>) -> Result<Vec<String>, Diagnostic> {
    match semantics::infer(host, &host.parsed.program) {
        Ok(Ok((basis, substitution))) => Ok(types::summary(host, &basis, &substitution)),
        Ok(Err(error)) => Err(errors::explain(host, &error)),
        Err(failure) => Err(Diagnostic::error(Span::new(0, 0), format!("untypable: {failure}"))),
    }
}
