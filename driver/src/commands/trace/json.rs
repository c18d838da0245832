//! A trace as JSON, with an object for each event. docs/trace.md describes them.

use serde_json::{Value, json};
use skelgen_runtime::trace::{Consequence, Event, Fate, Record};
use skelgen_runtime::{Description, Span};

use super::{Destination, Writer};
use crate::commands::endings::{self, Places};
use crate::commands::input::Input;

const FORMAT: u32 = 1;

/// The first line of a trace.
pub fn header(file: &str) -> Value {
    json!({ "event": "trace", "format": FORMAT, "file": file })
}

pub fn description(description: &Description, places: &mut Places) -> Value {
    places.json(description.span.unwrap_or(Span::NOWHERE), json!({ "action": description.action }))
}

/// Events in JSON. The two parts that repeat are left open, so that the page can share them.
pub trait Encoding {
    fn places(&mut self) -> &mut Places;
    fn rule(&mut self, index: usize) -> Option<Value>;
    fn description(&mut self, description: &Description) -> Value;

    fn effects(&mut self, consequences: &[Consequence]) -> Value {
        let effect = |consequence: &Consequence| match consequence {
            Consequence::Spawned(process, next) => {
                json!({ "effect": "spawn", "process": process.0, "next": self.description(next) })
            }
            Consequence::Woke(process) => json!({ "effect": "wake", "process": process.0 }),
            Consequence::Printed(line) => json!({ "effect": "print", "text": **line }),
            Consequence::Sent(channel, message) => json!({
                "effect": "send", "channel": channel.0, "message": message.number, "text": *message.text,
            }),
            Consequence::Received(channel, message) => json!({
                "effect": "receive",
                "channel": channel.0,
                "message": message.as_ref().map(|message| message.number),
                "text": message.as_ref().map(|message| &*message.text),
                "from": message.as_ref().and_then(|message| Some(message.sender?.0)),
            }),
        };
        consequences.iter().map(effect).collect()
    }

    fn step(&mut self, step: &Record) -> Value {
        let mut object = json!({
            "event": "step",
            "step": step.number,
            "process": step.process.0,
            "local": step.is_local,
            "rules": step.rules.iter().filter_map(|&rule| self.rule(rule)).collect::<Value>(),
            "at": self.description(&step.description),
            "effects": self.effects(&step.consequences),
            "fate": match step.fate {
                Fate::Continues(_) => "continues",
                Fate::Finishes => "finishes",
                Fate::Halts => "halts",
                Fate::Fails => "fails",
            },
        });
        if let Fate::Continues(next) = &step.fate {
            object["next"] = self.description(next);
        }
        object
    }

    fn encode(&mut self, event: &Event) -> Value {
        match event {
            Event::Start(effects) => json!({ "event": "start", "effects": self.effects(effects) }),
            Event::Step(step) => self.step(step),
            Event::Wait { process, description, idle } => json!({
                "event": "wait", "process": process.0, "idle": idle, "at": self.description(description),
            }),
            Event::End(ending, lines) => json!({
                "event": "end",
                "status": endings::status(ending),
                "output": lines,
                "problems": endings::problems(ending, self.places()),
            }),
        }
    }
}

pub struct Json<'a> {
    input: &'a Input,
    places: Places,
}

impl<'a> Json<'a> {
    pub fn new(input: &'a Input) -> Self {
        Self { input, places: Places::new(&input.source) }
    }
}

impl Encoding for Json<'_> {
    fn places(&mut self) -> &mut Places {
        &mut self.places
    }

    fn rule(&mut self, index: usize) -> Option<Value> {
        let rule = self.input.rules.get(index)?;
        Some(json!({ "name": rule.name, "file": rule.file, "line": rule.line }))
    }

    fn description(&mut self, described: &Description) -> Value {
        description(described, &mut self.places)
    }
}

impl Writer for Json<'_> {
    fn begin(&mut self, out: &mut Destination) {
        out.line(&header(self.input.source.name()).to_string());
    }

    fn event(&mut self, event: &Event, out: &mut Destination) {
        out.line(&self.encode(event).to_string());
    }
}
