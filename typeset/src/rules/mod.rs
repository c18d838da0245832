//! Turns a skeleton into rules, each with its premises and its conclusion.
//!
//! `reading` gives the checked form its notation back. `walking` follows each way through the
//! result, and a `way` collects what it learns of its variables. `settling` then works out the side
//! conditions, and `tidying` puts what is known in the place of the variables.

mod calls;
#[cfg(test)]
mod faithfulness;
mod guards;
mod reading;
mod settling;
mod tidying;
mod walking;
mod way;

use std::rc::Rc;

use skelgen_skel::semantics::{ExprKind, ValueId};

use crate::catalog::{Catalog, Kind};
use crate::term::{Term, Variables};
use reading::Reader;
use walking::Walker;
use way::Step;

/// One way through a skeleton.
pub struct Rule {
    pub label: Option<String>,
    /// The skeleton that it was written in, if that is another one.
    pub part: Option<ValueId>,
    /// Whether it has a side condition because an earlier rule goes first.
    pub is_fallback: bool,
    pub arguments: Vec<Term>,
    pub premises: Vec<Term>,
    pub result: Term,
}

/// A skeleton as rules.
pub struct Definition {
    pub variables: Variables,
    pub rules: Vec<Rule>,
    /// Whether each call takes exactly one of the ways, as far as patterns and conditions decide.
    pub is_partition: bool,
    /// Whether it has an `or`, so that the order of its rules may matter.
    pub has_choice: bool,
    /// Whether ways are left out that only pass on the `None` of a premise.
    pub passes_none_on: bool,
    /// The comments of the rules, by their labels.
    pub notes: Vec<(Rc<str>, String)>,
    /// The skeletons whose rules these are too.
    pub included: Vec<ValueId>,
}

pub fn of_value(catalog: &Catalog<'_>, id: ValueId) -> Definition {
    let mut reader = Reader::new(catalog, id);
    let (parameters, body) = reader.definition();
    let results = catalog.hints.values.get(&id).map_or(0, |hint| hint.results);
    of_body(reader, (catalog.kind(id), results), &parameters, &body)
}

/// The rules of the `reduce` of a `language` declaration, unless that only names a skeleton.
pub fn of_reduction(catalog: &Catalog<'_>) -> Option<Definition> {
    let (semantics, span) = (catalog.semantics, catalog.written.reduce?);
    let wrapper = semantics.language.as_ref()?.running.written_step;
    let mut call = None;
    semantics[wrapper].body.as_ref()?.expr.walk(&mut |expr| {
        if let ExprKind::Apply(function, arguments) = &expr.kind
            && expr.span == span
            && (arguments.len() > 1 || !matches!(function.kind, ExprKind::Global(..)))
        {
            call.get_or_insert((expr, &arguments[arguments.len() - 1]));
        }
    });
    let (call, subject) = call?;
    let mut reader = Reader::new(catalog, wrapper);
    let parameter = reader.anonymous(subject);
    let body = reader.expr(call);
    Some(of_body(reader, (Kind::Judgment, 1), &[parameter], &body))
}

fn of_body(
    reader: Reader<'_>,
    outcome: (Kind, usize),
    parameters: &[Term],
    body: &Term,
) -> Definition {
    let Reader { catalog, variables, notes, included, .. } = reader;
    let mut walker = Walker::new(catalog, variables, outcome.0);
    let (start, arguments) = walker.start(parameters);
    let mut rules = Vec::new();
    for (mut way, result) in walker.walk(body, start, true) {
        let result = walker.spread(&result, outcome, &mut way);
        let (labels, part) = (std::mem::take(&mut way.labels), way.part);
        let is_fallback =
            way.steps.iter().any(|step| matches!(step, Step::Fails { is_arm: true, .. }));
        let ends = [&arguments[..], &[result]].concat();
        let Some((premises, mut arguments)) = walker.settle(way, &ends) else { continue };
        let Some(result) = arguments.pop() else { continue };
        let label = if labels.is_empty() {
            part.map(|part| catalog.semantics[part].name.clone())
        } else {
            Some(labels.join(", "))
        };
        rules.push(Rule { label, part, is_fallback, arguments, premises, result });
    }
    let Walker { variables, is_partition, has_choice, passes_none_on, .. } = walker;
    Definition { variables, rules, is_partition, has_choice, passes_none_on, notes, included }
}
