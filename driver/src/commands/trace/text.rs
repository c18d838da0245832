//! A trace as a table, with a line for each step.

use skelgen_runtime::trace::{Consequence, Event, Fate, Record};
use skelgen_runtime::{Description, Span};

use super::{Destination, Writer};
use crate::commands::endings::{self, Places};
use crate::commands::escape::printable;
use crate::commands::input::Input;

const WIDEST_RULE_COLUMN: usize = 24;

pub struct Text<'a> {
    input: &'a Input,
    places: Places,
    rule_width: usize,
    place_width: usize,
}

fn phrase(consequence: &Consequence) -> Option<String> {
    Some(match consequence {
        Consequence::Spawned(process, _) => format!("spawns process {process}"),
        Consequence::Printed(line) => format!("prints {line}"),
        Consequence::Sent(channel, message) => format!("sends {} on #{channel}", message.text),
        Consequence::Received(channel, None) => format!("receives on #{channel}"),
        Consequence::Received(channel, Some(message)) => {
            let sender = message.sender.map(|sender| format!(" from process {sender}"));
            format!("receives {} on #{channel}{}", message.text, sender.unwrap_or_default())
        }
        Consequence::Woke(_) => return None,
    })
}

impl<'a> Text<'a> {
    pub fn new(input: &'a Input) -> Self {
        let longest = input.rules.iter().map(|rule| rule.name.chars().count()).max();
        Self {
            input,
            places: Places::new(&input.source),
            rule_width: longest.unwrap_or(0).clamp("rule".len(), WIDEST_RULE_COLUMN),
            place_width: input.source.name().chars().count() + ":999:99".len(),
        }
    }

    fn row(&self, [step, process, rule, place, what]: [&str; 5], out: &mut Destination) {
        let Self { rule_width, place_width, .. } = *self;
        let line =
            format!("{step:>5}  {process:>7}  {rule:rule_width$}  {place:place_width$}  {what}");
        out.line(printable(&line).trim_end());
    }

    fn place(&mut self, description: &Description) -> String {
        self.places.name(description.span.unwrap_or(Span::NOWHERE)).unwrap_or("-".into())
    }

    fn step(&mut self, step: &Record, out: &mut Destination) {
        let rules = step.rules.iter().filter_map(|&rule| Some(&*self.input.rules.get(rule)?.name));
        let rules = rules.collect::<Vec<_>>().join(",");
        let fate = match step.fate {
            Fate::Continues(_) => None,
            Fate::Finishes => Some("finishes".into()),
            Fate::Halts => Some("ends the run".into()),
            Fate::Fails => Some("fails".into()),
        };
        let results: Vec<String> =
            step.consequences.iter().filter_map(phrase).chain(fate).collect();
        let arrow = if results.is_empty() { "" } else { " => " };
        let what = format!("{}{arrow}{}", step.description.action, results.join("; "));
        let (number, process) = (step.number.to_string(), step.process.to_string());
        let place = self.place(&step.description);
        self.row(
            [&number, &process, if rules.is_empty() { "-" } else { &rules }, &place, &what],
            out,
        );
    }
}

impl Writer for Text<'_> {
    fn begin(&mut self, out: &mut Destination) {
        self.row(["step", "process", "rule", "position", "action"], out);
    }

    fn event(&mut self, event: &Event, out: &mut Destination) {
        match event {
            Event::Start(consequences) => {
                let phrases: Vec<String> = consequences.iter().filter_map(phrase).collect();
                self.row(["start", "", "", "", &phrases.join("; ")], out);
            }
            Event::Step(step) => self.step(step, out),
            Event::Wait { process, description, .. } => {
                let (place, what) =
                    (self.place(description), format!("waits to {}", description.action));
                self.row(["", &process.to_string(), "", &place, &what], out);
            }
            Event::End(ending, lines) => {
                lines
                    .iter()
                    .for_each(|line| self.row(["", "", "", "", &format!("prints {line}")], out));
                self.row(["end", "", "", "", endings::status(ending)], out);
            }
        }
    }
}
