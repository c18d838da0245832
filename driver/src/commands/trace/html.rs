//! A trace as one page, which needs nothing else. Its script draws it from the JSON events.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};
use skelgen_runtime::trace::{Consequence, Event};
use skelgen_runtime::{Description, Name, Span};

use super::json::{self, Encoding};
use super::{Destination, Writer};
use crate::commands::endings::Places;
use crate::commands::escape::embedded;
use crate::commands::input::Input;
use crate::commands::page;

const BODY: &str = include_str!("page/body.html");
const STYLE: &str = include_str!("page/page.css");
const SCRIPTS: [&str; 4] = [
    include_str!("page/model.js"),
    include_str!("page/chart.js"),
    include_str!("page/panels.js"),
    include_str!("page/controls.js"),
];

const MOST_WAKES_SHOWN: usize = 8;

/// Events give rules and descriptions by their index in two lists that follow them.
pub struct Html<'a> {
    input: &'a Input,
    places: Places,
    descriptions: Vec<Value>,
    indices: HashMap<(Option<Span>, String), usize>,
    /// The processes that the page shows as waiting.
    waiting: HashSet<Name>,
    has_events: bool,
}

impl<'a> Html<'a> {
    pub fn new(input: &'a Input) -> Self {
        Self {
            input,
            places: Places::new(&input.source),
            descriptions: Vec::new(),
            indices: HashMap::new(),
            waiting: HashSet::new(),
            has_events: false,
        }
    }

    /// A crowd that is woken only to wait again is shown as waiting throughout. Otherwise the
    /// page would grow with the steps times the processes.
    fn without_crowds(&mut self, mut event: Event) -> Option<Event> {
        let woken = |consequence: &Consequence| match consequence {
            Consequence::Woke(process) => Some(*process),
            _ => None,
        };
        match &mut event {
            Event::Wait { process, .. } if !self.waiting.insert(*process) => return None,
            Event::Step(step) => {
                if step.consequences.iter().filter_map(woken).count() > MOST_WAKES_SHOWN {
                    step.consequences.retain(|consequence| woken(consequence).is_none());
                }
                for process in step.consequences.iter().filter_map(woken).chain([step.process]) {
                    self.waiting.remove(&process);
                }
            }
            Event::End(..) => self.waiting.clear(),
            _ => {}
        }
        Some(event)
    }
}

impl Encoding for Html<'_> {
    fn places(&mut self) -> &mut Places {
        &mut self.places
    }

    fn rule(&mut self, index: usize) -> Option<Value> {
        (index < self.input.rules.len()).then(|| index.into())
    }

    fn description(&mut self, described: &Description) -> Value {
        let index =
            self.indices.entry((described.span, described.action.clone())).or_insert_with(|| {
                self.descriptions.push(json::description(described, &mut self.places));
                self.descriptions.len() - 1
            });
        (*index).into()
    }
}

impl Writer for Html<'_> {
    fn begin(&mut self, out: &mut Destination) {
        out.line(&page::opening("skelgen trace", STYLE, BODY));
        out.line(r#"<script type="application/json" id="trace">{"events":["#);
    }

    fn event(&mut self, event: &Event, out: &mut Destination) {
        let Some(event) = self.without_crowds(event.clone()) else { return };
        let comma = if std::mem::replace(&mut self.has_events, true) { "," } else { "" };
        out.line(&format!("{comma}{}", embedded(&self.encode(&event))));
    }

    fn end(&mut self, out: &mut Destination) {
        let Input { source, rules, .. } = self.input;
        let rules = rules.iter().map(
            |rule| json!({ "name": rule.name, "file": rule.file, "line": rule.line, "text": rule.text }),
        );
        out.line("]");
        for (key, value) in [
            ("descriptions", std::mem::take(&mut self.descriptions).into()),
            ("rules", rules.collect()),
            ("file", source.name().into()),
            ("source", source.text().into()),
        ] {
            out.line(&format!(",\"{key}\":{}", embedded(&value)));
        }
        out.line("}</script>\n<script>\n\"use strict\";");
        SCRIPTS.iter().for_each(|script| out.line(script));
        out.line("</script>\n</body>\n</html>");
    }
}
