//! The tree of rules behind a result, or behind the attempt that got furthest.

use std::fmt;

use skelgen_runtime::{List, show};
use skelgen_skel::semantics::{RuleId, Semantics, ValueId};

use crate::value::Value;

const SHOWN_BYTES: usize = 120;
/// Deeper lines say their depth instead, which keeps the text linear in the tree.
const MAX_INDENTATION: usize = 30;

#[derive(Clone)]
pub(crate) enum Event {
    Call(ValueId, Vec<Value>),
    Fire(RuleId),
    Return(Value),
}

/// What has happened on the way to the present state. Backtracking goes back to an earlier one.
#[derive(Clone, Default)]
pub struct Derivation {
    /// Newest first.
    events: List<Event>,
    /// How many calls are open, then how many events there are.
    pub(crate) progress: (usize, usize),
}

struct Judgement<'a> {
    depth: usize,
    skeleton: ValueId,
    arguments: &'a [Value],
    rules: Vec<RuleId>,
    result: Option<&'a Value>,
}

impl Derivation {
    pub(crate) fn record(&mut self, event: Event) {
        match event {
            Event::Call(..) => self.progress.0 += 1,
            Event::Return(_) => self.progress.0 -= 1,
            Event::Fire(_) => {}
        }
        self.progress.1 += 1;
        self.events.push(event);
    }

    fn judgements(&self) -> Vec<Judgement<'_>> {
        let (mut all, mut open): (Vec<Judgement<'_>>, Vec<usize>) = (Vec::new(), Vec::new());
        for event in self.events.iter().collect::<Vec<_>>().into_iter().rev() {
            match (event, open.last()) {
                (Event::Call(skeleton, arguments), _) => {
                    all.push(Judgement {
                        depth: open.len(),
                        skeleton: *skeleton,
                        arguments,
                        rules: Vec::new(),
                        result: None,
                    });
                    open.push(all.len() - 1);
                }
                (Event::Fire(rule), Some(&current)) => all[current].rules.push(*rule),
                (Event::Return(result), Some(&current)) => {
                    all[current].result = Some(result);
                    open.pop();
                }
                (_, None) => {}
            }
        }
        all
    }

    /// A line for each call of one of the user's skeletons, with its premises indented below it.
    pub fn lines<'a>(&'a self, semantics: &'a Semantics) -> impl Iterator<Item = String> {
        let shown = |value: &dyn fmt::Debug| show::abbreviated(value, SHOWN_BYTES);
        self.judgements().into_iter().map(move |judgement| {
            let mut line = "  ".repeat(judgement.depth.min(MAX_INDENTATION));
            if judgement.depth > MAX_INDENTATION {
                line += &format!("[depth {}] ", judgement.depth);
            }
            line += &semantics[judgement.skeleton].name;
            judgement
                .arguments
                .iter()
                .for_each(|argument| line += &format!(" {}", shown(&argument.as_argument())));
            line += &judgement
                .result
                .map_or(" fails".into(), |result| format!(" => {}", shown(result)));
            for (index, rule) in judgement.rules.iter().map(|id| &semantics[*id]).enumerate() {
                line += &format!(
                    "{} {} ({})",
                    if index == 0 { "  by" } else { "," },
                    rule.name,
                    semantics.location(rule.file, rule.span)
                );
            }
            line
        })
    }
}
