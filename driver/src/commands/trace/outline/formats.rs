//! Writes an outline as text, JSON lines, a Mermaid flowchart or a page.

use std::ops::Range;

use serde_json::{Value, json};
use skelgen_runtime::Ending;

use super::{Entry, Fired};
use crate::commands::destination::Destination;
use crate::commands::endings::{self, Places};
use crate::commands::input::Input;
use crate::commands::trace::{Format, json};
use crate::commands::{escape, page};

/// Deeper judgments say their depth instead, which keeps the text linear in the derivation.
const MAX_INDENTATION: usize = 30;

pub struct Writer<'a> {
    format: Format,
    input: &'a Input,
    out: &'a mut Destination,
    places: Places,
    /// How many entries have been written.
    count: usize,
    /// How many of them are terms.
    terms: usize,
    /// For the arrows of a flowchart: the latest term or the open judgments, each with a label.
    above: Vec<(usize, String)>,
}

fn names(rules: &[Fired]) -> String {
    rules.iter().map(|rule| &*rule.name).collect::<Vec<_>>().join(", ")
}

/// `text` cut where a redex begins or ends, each piece with whether it is one.
fn pieces<'t>(text: &'t str, redexes: &[Range<usize>]) -> Vec<(&'t str, bool)> {
    let (mut pieces, mut done) = (Vec::new(), 0);
    for redex in redexes {
        let (start, end) = (redex.start.max(done), redex.end.max(done));
        pieces.extend([(&text[done..start], false), (&text[start..end], true)]);
        done = end;
    }
    pieces.push((&text[done..], false));
    pieces
}

/// The lines of `text`, each with carets below it where it has part of a redex.
fn underlined(text: &str, redexes: &[Range<usize>]) -> Vec<String> {
    let (mut lines, mut start) = (Vec::new(), 0);
    for line in text.split('\n') {
        let margin = line.len() - line.trim_start().len();
        let caret = |(at, character): (usize, char)| {
            let is_marked =
                at >= margin && redexes.iter().any(|redex| redex.contains(&(start + at)));
            let width = escape::printable(character.encode_utf8(&mut [0; 4])).chars().count();
            if is_marked { "^" } else { " " }.repeat(width)
        };
        let carets: String = line.char_indices().map(caret).collect();
        lines.push(escape::printable(line));
        lines.extend(carets.contains('^').then(|| carets.trim_end().into()));
        start += line.len() + 1;
    }
    lines
}

impl<'a> Writer<'a> {
    pub(in crate::commands::trace) fn new(
        format: Format,
        input: &'a Input,
        out: &'a mut Destination,
    ) -> Self {
        let places = Places::new(&input.source);
        Self { format, input, out, places, count: 0, terms: 0, above: Vec::new() }
    }

    /// The heading waits for the first entry, since nothing is written until the schedule fits.
    fn begin(&mut self) {
        let file = self.input.source.name();
        match self.format {
            _ if self.count > 0 => {}
            Format::Text => {}
            Format::Json => self.out.line(&json::header(file).to_string()),
            Format::Mermaid => self.out.line("flowchart TD"),
            Format::Html => {
                let title = format!("Trace of {file}");
                let heading = format!("<h1>{}</h1>", escape::html(&title));
                self.out.line(&page::opening(&title, include_str!("page.css"), &heading));
            }
        }
        self.count += 1;
    }

    pub fn entry(&mut self, entry: Entry) {
        self.begin();
        let lines = match self.format {
            Format::Text => self.text(&entry),
            Format::Json => vec![self.json(&entry).to_string()],
            Format::Mermaid => self.mermaid(&entry),
            Format::Html => vec![Self::html(&entry)],
        };
        lines.iter().for_each(|line| self.out.line(line));
        self.terms += usize::from(matches!(entry, Entry::Term { .. }));
    }

    pub fn end(&mut self, ending: &Ending) {
        self.begin();
        let status = endings::status(ending);
        let sentences = endings::sentences(ending).into_iter().map(|(_, sentence)| sentence);
        let said = [status.to_string()].into_iter().chain(sentences).collect::<Vec<_>>().join(": ");
        let last = match self.format {
            Format::Text => format!("{:>5}  {status}", "end"),
            Format::Json => {
                let problems = endings::problems(ending, &mut self.places);
                json!({ "event": "end", "status": status, "output": [], "problems": problems })
                    .to_string()
            }
            Format::Mermaid => {
                format!("    n{}([\"{}\"])", self.count, escape::mermaid_label(&said))
            }
            Format::Html => {
                format!("<p class=\"end\">{}</p>\n</body>\n</html>", escape::html(&said))
            }
        };
        self.out.line(&last);
    }

    fn text(&self, entry: &Entry) -> Vec<String> {
        let by = |rules: &[Fired]| {
            let named = rules.iter().map(|rule| format!("{} ({})", rule.name, rule.position));
            let named = named.collect::<Vec<_>>().join(", ");
            if named.is_empty() { named } else { format!("  by {}", escape::printable(&named)) }
        };
        match entry {
            Entry::Term { text, redexes, rules, is_last } => {
                let mut number = self.terms.to_string();
                let lines = underlined(text, redexes).into_iter();
                let lines = lines.map(|line| format!("{:>5}  {line}", std::mem::take(&mut number)));
                lines.chain((!is_last).then(|| format!("{:>5}{}", "->", by(rules)))).collect()
            }
            Entry::Judgment { depth, text, rules, .. } => {
                let margin = "  ".repeat(*depth.min(&MAX_INDENTATION));
                let deep = if *depth > MAX_INDENTATION {
                    format!("[depth {depth}] ")
                } else {
                    String::new()
                };
                vec![format!("{margin}{deep}{}{}", escape::printable(text), by(rules))]
            }
            Entry::Output(text) => text
                .split('\n')
                .map(|line| format!("{:>5}  {}", "|", escape::printable(line)))
                .collect(),
        }
    }

    fn json(&mut self, entry: &Entry) -> Value {
        let listed = |rules: &[Fired]| -> Value {
            rules
                .iter()
                .map(|rule| json!({ "name": rule.name, "position": rule.position }))
                .collect()
        };
        match entry {
            Entry::Term { text, redexes, rules, .. } => {
                let characters = |offset: usize| text[..offset].chars().count();
                let redexes: Value = redexes.iter().map(|it| json!([characters(it.start), characters(it.end)])).collect();
                json!({ "event": "term", "step": self.terms, "text": text, "redexes": redexes, "rules": listed(rules) })
            }
            Entry::Judgment { depth, text, at, rules } => self.places.json(
                *at,
                json!({ "event": "judgment", "depth": depth, "text": text, "rules": listed(rules) }),
            ),
            Entry::Output(text) => json!({ "event": "print", "text": text }),
        }
    }

    fn mermaid(&mut self, entry: &Entry) -> Vec<String> {
        let node = self.count;
        let (text, rules, depth) = match entry {
            Entry::Term { text, rules, .. } => (text.clone(), names(rules), None),
            Entry::Judgment { text, rules, depth, .. } if rules.is_empty() => {
                (text.clone(), String::new(), Some(*depth))
            }
            Entry::Judgment { text, rules, depth, .. } => {
                (format!("{}: {text}", names(rules)), String::new(), Some(*depth))
            }
            Entry::Output(text) => {
                return vec![format!("    n{node}[/\"prints {}\"/]", escape::mermaid_label(text))];
            }
        };
        self.above.truncate(depth.unwrap_or(1));
        let arrow = self.above.last().map(|(from, label)| match label.as_str() {
            "" => format!("    n{from} --> n{node}"),
            label => format!("    n{from} -->|\"{}\"| n{node}", escape::mermaid_label(label)),
        });
        self.above.truncate(depth.unwrap_or(0));
        self.above.push((node, rules));
        [format!("    n{node}[\"{}\"]", escape::mermaid_label(&text))]
            .into_iter()
            .chain(arrow)
            .collect()
    }

    fn html(entry: &Entry) -> String {
        let by = |rules: &[Fired]| {
            let named = |rule: &Fired| {
                let (name, position) = (escape::html(&rule.name), escape::html(&rule.position));
                format!(
                    "<span class=\"rule\">{name}</span> <span class=\"where\">{position}</span>"
                )
            };
            rules.iter().map(named).collect::<Vec<_>>().join(", ")
        };
        match entry {
            Entry::Term { text, redexes, rules, is_last } => {
                let marked = |(piece, is_redex): (&str, bool)| match is_redex {
                    true => format!("<mark>{}</mark>", escape::html(piece)),
                    false => escape::html(piece),
                };
                let term: String = pieces(text, redexes).into_iter().map(marked).collect();
                let step = if *is_last {
                    String::new()
                } else {
                    format!("<p class=\"step\">↓ {}</p>", by(rules))
                };
                format!("<pre class=\"term\">{term}</pre>{step}")
            }
            Entry::Judgment { depth, text, rules, .. } => format!(
                "<div class=\"judgment\" style=\"padding-left: {}em\"><pre>{}</pre><span>{}</span></div>",
                depth.min(&MAX_INDENTATION),
                escape::html(text),
                by(rules)
            ),
            Entry::Output(text) => format!("<pre class=\"output\">{}</pre>", escape::html(text)),
        }
    }
}
