//! The graph of a search, for Graphviz, for Mermaid, or as a page.

use std::path::Path;

use clap::ValueEnum;
use serde_json::{Value, json};
use skelgen_runtime::explore::{Edge, StateGraph, Vertex};

use crate::commands::destination::Destination;
use crate::commands::endings::{self, Places};
use crate::commands::escape::{dot_string, embedded, mermaid_label};
use crate::commands::input::Input;
use crate::commands::page;

const BODY: &str = include_str!("page/body.html");
const STYLES: [&str; 2] = [include_str!("../trace/page/page.css"), include_str!("page/page.css")];
const SCRIPTS: [&str; 2] = [include_str!("page/layout.js"), include_str!("page/page.js")];

/// A state is cut at this many characters in a diagram. The page has it whole.
const LONGEST_STATE: usize = 400;
/// An edge names this many of its step's rules.
const MOST_RULES: usize = 3;

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    /// For Graphviz
    Dot,
    /// A flowchart
    Mermaid,
    /// One interactive page
    Html,
}

impl Format {
    pub fn of(file: &Path) -> Self {
        match file.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "mmd" | "mermaid" => Self::Mermaid,
            "html" | "htm" => Self::Html,
            _ => Self::Dot,
        }
    }

    pub fn write(self, graph: &StateGraph, input: &Input, summary: &str, out: &mut Destination) {
        match self {
            Self::Dot => dot(graph, input, summary, out),
            Self::Mermaid => mermaid(graph, input, out),
            Self::Html => html(graph, input, summary, out),
        }
    }
}

/// The text of a vertex, and the status if it is an outcome.
fn described(vertex: &Vertex) -> (String, Option<&'static str>) {
    match vertex {
        Vertex::State(text) => (text.clone(), None),
        Vertex::End(ending) => {
            let sentences = endings::sentences(ending).into_iter().map(|(_, sentence)| sentence);
            let lines: Vec<String> =
                [endings::status(ending).into()].into_iter().chain(sentences).collect();
            (lines.join("\n"), Some(endings::status(ending)))
        }
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_STATE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// The process, unless there is only ever one; the rules, or else the action; and the output.
fn edge_labels(graph: &StateGraph, input: &Input) -> Vec<String> {
    let mut movers = graph.edges.iter().filter_map(|edge| Some(edge.mover.as_ref()?.0));
    let is_sequential = movers.next().is_none_or(|first| movers.all(|mover| mover == first));
    let label = |edge: &Edge| {
        let mut parts = Vec::new();
        if let Some((process, description)) = &edge.mover {
            let rules = edge.rules.iter().filter_map(|&rule| Some(&*input.rules.get(rule)?.name));
            let mut names: Vec<&str> = rules.take(MOST_RULES + 1).collect();
            names.iter_mut().skip(MOST_RULES).for_each(|name| *name = "…");
            let what = if names.is_empty() { description.action.clone() } else { names.join(", ") };
            parts.push(if is_sequential { what } else { format!("{process}: {what}") });
        }
        parts.extend(edge.output.iter().map(|line| format!("prints {line}")));
        shortened(&parts.join("; "))
    };
    graph.edges.iter().map(label).collect()
}

fn dot(graph: &StateGraph, input: &Input, summary: &str, out: &mut Destination) {
    out.line(&format!("digraph states {{\n  label={};", dot_string(summary)));
    out.line("  node [shape=box, style=rounded, fontname=monospace, fontsize=10];\n  edge [fontsize=10];");
    for (index, (text, status)) in graph.vertices.iter().map(described).enumerate() {
        let style = match status {
            None if index == 0 => ", penwidth=2",
            None => "",
            Some("finished") => ", peripheries=2, color=darkgreen",
            Some(_) => ", peripheries=2, color=red",
        };
        out.line(&format!("  s{index} [label={}{style}];", dot_string(&shortened(&text))));
    }
    for (Edge { from, to, .. }, label) in graph.edges.iter().zip(edge_labels(graph, input)) {
        out.line(&format!("  s{from} -> s{to} [label={}];", dot_string(&label)));
    }
    out.line("}");
}

fn mermaid(graph: &StateGraph, input: &Input, out: &mut Destination) {
    out.line("flowchart TD");
    for (index, (text, status)) in graph.vertices.iter().map(described).enumerate() {
        let lines: Vec<String> = shortened(&text).split('\n').map(mermaid_label).collect();
        let (open, close) = if status.is_some() { ("([", "])") } else { ("[", "]") };
        out.line(&format!("    s{index}{open}\"{}\"{close}", lines.join("<br>")));
    }
    for (Edge { from, to, .. }, label) in graph.edges.iter().zip(edge_labels(graph, input)) {
        let label =
            if label.is_empty() { label } else { format!("|\"{}\"|", mermaid_label(&label)) };
        out.line(&format!("    s{from} -->{label} s{to}"));
    }
}

fn html(graph: &StateGraph, input: &Input, summary: &str, out: &mut Destination) {
    let mut places = Places::new(&input.source);
    let vertex = |(text, status)| json!({ "text": text, "status": status });
    let edge = |(edge, label): (&Edge, String)| {
        let step = edge.mover.as_ref().map(|(process, description)| {
            let place = description.span.and_then(|span| places.name(span));
            json!({ "process": process.0, "action": description.action, "place": place })
        });
        json!({ "from": edge.from, "to": edge.to, "label": label, "step": step, "rules": edge.rules, "output": edge.output })
    };
    let rules = input.rules.iter().map(|rule| {
        json!({ "name": rule.name, "place": format!("{}:{}", rule.file, rule.line), "text": rule.text })
    });
    let data = json!({
        "file": input.source.name(),
        "summary": summary,
        "vertices": graph.vertices.iter().map(described).map(vertex).collect::<Value>(),
        "edges": graph.edges.iter().zip(edge_labels(graph, input)).map(edge).collect::<Value>(),
        "rules": rules.collect::<Value>(),
    });
    out.line(&page::opening("skelgen explore", &STYLES.concat(), BODY));
    out.line(&format!(r#"<script type="application/json" id="data">{}</script>"#, embedded(&data)));
    out.line(&format!(
        "<script>\n\"use strict\";\n{}</script>\n</body>\n</html>",
        SCRIPTS.concat()
    ));
}
