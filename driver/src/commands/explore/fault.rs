//! Words a fault of the semantics at which a search stopped.

use serde_json::{Value, json};
use skelgen_runtime::explore::{Fault, FaultKind};
use skelgen_runtime::scheduler::{Schedule, Settings};
use skelgen_runtime::trace::{Event, Record};
use skelgen_runtime::{Description, Ending, Name, Span};

use crate::commands::endings::Places;
use crate::commands::input::Input;

pub struct FaultReport {
    headline: String,
    /// What its kind adds to the JSON form.
    members: Value,
    /// The state in which an invariant does not hold.
    state: Option<String>,
    sentences: Vec<(Span, String)>,
    schedule: String,
    /// The number that a trace gives the step after which it is wrong.
    step: u64,
    /// Whether a replay should stop there, because the state is what matters.
    stops_there: bool,
}

/// The step at which a fault shows, as a trace has it.
fn faulty_step(fault: &Fault, input: &Input) -> Option<Record> {
    let mut settings = Settings::default();
    (settings.script, settings.choices) = (fault.script.clone(), fault.choices.clone());
    // The run may never end, and the steps of earlier phases are not known.
    let mut limit = Some(fault.step).filter(|&step| step > 0)?;
    loop {
        settings.max_steps = Some(limit);
        let (mut phases, mut steps, mut found) = (0, 0, None);
        let run = input.program.trace(&settings, &mut |event| match event {
            Event::End(..) => (phases, steps) = (phases + 1, 0),
            Event::Step(record) => {
                steps += 1;
                if (phases, steps) == (fault.phase, fault.step) {
                    found = Some(record);
                }
            }
            _ => {}
        });
        if found.is_some() || run.ok()?.endings.last() != Some(&Ending::OutOfSteps) {
            return found;
        }
        limit = limit.checked_mul(2)?;
    }
}

fn waits(process: Name, description: &Description) -> (Span, String) {
    let span = description.span.unwrap_or(Span::NOWHERE);
    (span, format!("process {process} waits to {}", description.action))
}

impl FaultReport {
    pub fn new(fault: &Fault, input: &Input, schedule: &Schedule) -> Self {
        let record = faulty_step(fault, input);
        let fired = record.iter().flat_map(|record| &record.rules);
        let rules: Vec<_> = fired.filter_map(|&rule| input.rules.get(rule)).collect();
        let step = record.as_ref().map(|Record { number, process, description, .. }| {
            let by =
                rules.iter().map(|rule| format!("{} ({}:{})", rule.name, rule.file, rule.line));
            let by = if rules.is_empty() {
                String::new()
            } else {
                format!(", by {}", by.collect::<Vec<_>>().join(", "))
            };
            let span = description.span.unwrap_or(Span::NOWHERE);
            (
                span,
                format!(
                    "in step {number}, process {process} goes on to {}{by}",
                    description.action
                ),
            )
        });
        let (mut state, mut sentences) = (None, Vec::new());
        let (headline, mut members) = match &fault.kind {
            FaultKind::Invariant { name, state: text } => {
                state = Some(text.clone());
                sentences.extend(step);
                let members = json!({ "kind": "invariant", "name": name, "state": text });
                (format!("the invariant `{name}` does not hold"), members)
            }
            FaultKind::NotWoken { process, description, key } => {
                sentences.extend([waits(*process, description)].into_iter().chain(step));
                let advice = format!(
                    "that lets process {process} go on, so it must have the effect `Wake` on the key {key:?}"
                );
                sentences.push((Span::NOWHERE, advice));
                let members = json!({ "kind": "wake", "process": process.0, "key": key.0 });
                (
                    format!("process {process} could go on, but the key {key:?} is not woken"),
                    members,
                )
            }
            FaultKind::BusyWait { process, description } => {
                sentences.push(waits(*process, description));
                let headline = format!(
                    "process {process} says that it waits, yet its step changes it or the store"
                );
                (headline, json!({ "kind": "wait", "process": process.0 }))
            }
            other => (format!("{other:?}"), json!({ "kind": "other" })),
        };
        let rule = |rule: &&skelgen_runtime::rules::Rule| json!({ "name": rule.name, "file": rule.file, "line": rule.line });
        members["rules"] = rules.iter().map(rule).collect();
        Self {
            headline,
            members,
            state,
            sentences,
            schedule: schedule.with_script(&fault.script).with_choices(&fault.choices).to_string(),
            step: record.map_or(0, |record| record.number),
            stops_there: matches!(fault.kind, FaultKind::Invariant { .. }),
        }
    }

    pub fn text(&self, places: &mut Places) -> String {
        let mut lines = vec![format!("fault: {}", self.headline)];
        lines.extend(
            self.state.iter().flat_map(|state| state.lines()).map(|line| format!("  > {line}")),
        );
        lines
            .extend(self.sentences.iter().map(|(span, sentence)| places.sentence(*span, sentence)));
        let limit =
            if self.stops_there { format!(" --max-steps {}", self.step) } else { String::new() };
        lines.push(format!("  --replay {}{limit}\n", self.schedule));
        lines.join("\n")
    }

    pub fn json(&self, places: &mut Places) -> Value {
        let mut object = self.members.clone();
        object["message"] = self.headline.as_str().into();
        let problem =
            |(span, message): &(Span, String)| places.json(*span, json!({ "message": message }));
        object["problems"] = self.sentences.iter().map(problem).collect();
        object["schedule"] = self.schedule.as_str().into();
        object["step"] = self.step.into();
        object
    }
}
