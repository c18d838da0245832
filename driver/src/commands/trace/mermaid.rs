//! A trace as a Mermaid sequence diagram. A message is drawn when it arrives.

use std::collections::BTreeMap;

use skelgen_runtime::trace::{Consequence, Event, Fate, Message};
use skelgen_runtime::{Ending, Name};

use super::{Destination, Writer};
use crate::commands::endings;
use crate::commands::escape::mermaid_label as label;

const MOST_UNRECEIVED_SHOWN: usize = 20;

#[derive(Default)]
pub struct Mermaid {
    /// From 1.
    phase: usize,
    steps: u64,
    /// The first and the latest participant of this phase.
    outermost: Option<(String, String)>,
    /// By their numbers.
    unreceived: BTreeMap<u64, Message>,
}

impl Mermaid {
    fn participant(&self, process: Name) -> String {
        if self.phase > 1 { format!("P{process}_{}", self.phase) } else { format!("P{process}") }
    }

    /// A note over one process, or over all.
    fn note(&mut self, process: Option<Name>, text: &str, out: &mut Destination) {
        let over = match (process, &self.outermost) {
            (Some(process), _) => self.participant(process),
            (None, Some((first, last))) if first != last => format!("{first},{last}"),
            (None, Some((only, _))) => only.clone(),
            (None, None) => "program".into(),
        };
        out.line(&format!("    Note over {over}: {}", label(text)));
    }

    fn arrow(&self, from: Name, arrow: &str, to: Name, text: &str, out: &mut Destination) {
        let (from, to) = (self.participant(from), self.participant(to));
        out.line(&format!("    {from}{arrow}{to}: {}", label(text)));
    }

    fn consequences(&mut self, actor: Option<Name>, all: &[Consequence], out: &mut Destination) {
        for consequence in all {
            match consequence {
                Consequence::Spawned(process, _) => {
                    let name = self.participant(*process);
                    let run = if self.phase > 1 {
                        format!(" of run {}", self.phase)
                    } else {
                        String::new()
                    };
                    out.line(&format!("    participant {name} as process {process}{run}"));
                    let first = self.outermost.take().map_or(name.clone(), |(first, _)| first);
                    self.outermost = Some((first, name));
                    if let Some(parent) = actor {
                        self.arrow(parent, "-->>", *process, "spawn", out);
                    }
                }
                Consequence::Printed(line) => self.note(actor, &format!("prints {line}"), out),
                Consequence::Sent(_, message) => {
                    self.unreceived.insert(message.number, message.clone());
                }
                Consequence::Received(_, Some(message)) => {
                    self.unreceived.remove(&message.number);
                    match message.sender.zip(actor) {
                        Some((from, to)) => self.arrow(from, "->>", to, &message.text, out),
                        None => self.note(actor, &format!("receives {}", message.text), out),
                    }
                }
                Consequence::Received(_, None) | Consequence::Woke(_) => {}
            }
        }
    }

    fn conclude(&mut self, ending: &Ending, lines: &[String], out: &mut Destination) {
        let unreceived = std::mem::take(&mut self.unreceived);
        for message in unreceived.values().take(MOST_UNRECEIVED_SHOWN) {
            self.note(message.sender, &format!("sent {}, not received", message.text), out);
        }
        if let more @ 1.. = unreceived.len().saturating_sub(MOST_UNRECEIVED_SHOWN) {
            self.note(None, &format!("{more} more were not received"), out);
        }
        for (_, sentence) in endings::sentences(ending) {
            self.note(None, &sentence, out);
        }
        lines.iter().for_each(|line| self.note(None, &format!("prints {line}"), out));
        match ending {
            Ending::OutOfSteps => self.note(None, &format!("cut after {} steps", self.steps), out),
            _ => self.note(None, endings::status(ending), out),
        }
        self.outermost = None;
    }
}

impl Writer for Mermaid {
    fn begin(&mut self, out: &mut Destination) {
        out.line("sequenceDiagram");
    }

    fn event(&mut self, event: &Event, out: &mut Destination) {
        match event {
            Event::Start(consequences) => {
                self.phase += 1;
                self.consequences(None, consequences, out);
            }
            Event::Step(step) => {
                self.steps = step.number;
                self.consequences(Some(step.process), &step.consequences, out);
                if step.fate == Fate::Fails {
                    self.note(Some(step.process), "fails", out);
                }
            }
            Event::Wait { .. } => {}
            Event::End(ending, lines) => self.conclude(ending, lines, out),
        }
    }
}
