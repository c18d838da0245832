//! Keeps the states and moves of a search in a form that can be shown.

use super::findings::{Edge, StateGraph, Vertex};
use super::graph::{Node, Steps};
use super::model::Model;
use super::parts::{Process, Store};
use super::sight::Move;
use super::state::State;
use crate::library::process::names;
use crate::rules::{self, Hold};
use crate::{Ending, watch};

pub(super) struct Drawing<'a> {
    model: &'a dyn Model,
    /// The same rules, reporting which of them fire.
    traced: Option<&'a dyn Model>,
    pub(super) graph: StateGraph,
    /// How the current move ended a phase, if it did, and the lines that concluded it.
    ending: Option<Ending>,
    lines: Vec<String>,
}

impl<'a> Drawing<'a> {
    pub(super) fn new(model: &'a dyn Model, traced: &'a dyn Model) -> Self {
        let traced = Some(traced).filter(|traced| traced.types() == model.types());
        Self { model, traced, graph: StateGraph::default(), ending: None, lines: Vec::new() }
    }

    /// Adds the next node.
    pub(super) fn state(&mut self, state: &State) {
        let text = self.model.show_state(&state.named(), &state.store.value);
        self.graph.vertices.push(Vertex::State(text));
    }

    /// Adds the next node, which is an outcome.
    pub(super) fn end(&mut self) {
        self.graph.vertices.push(Vertex::End(self.ending.take().unwrap_or(Ending::Finished)));
    }

    pub(super) fn phase_ends(&mut self, ending: &Ending, lines: &[String]) {
        self.ending = Some(ending.clone());
        self.lines.extend_from_slice(lines);
    }

    /// Adds an edge on which no process takes a step that is not quiet.
    pub(super) fn plain_edge(&mut self, from: Node, to: Node) {
        let output = std::mem::take(&mut self.lines);
        let (from, to) = (from as usize, to as usize);
        self.graph.edges.push(Edge { from, to, mover: None, rules: Vec::new(), output });
    }

    pub(super) fn edge(
        &mut self,
        (from, to): (Node, Node),
        process: &Process,
        store: &Store,
        result: &Move,
    ) {
        let printed = result.printed.iter().map(ToString::to_string);
        self.graph.edges.push(Edge {
            from: from as usize,
            to: to as usize,
            mover: Some((process.name, self.model.describe(&process.value, &store.value))),
            rules: watch::unwatched(|| rules::traced(|| self.rules(process, store, result))),
            output: printed.chain(std::mem::take(&mut self.lines)).collect(),
        });
    }

    fn rules(&self, process: &Process, store: &Store, result: &Move) -> Vec<usize> {
        let Some(traced) = self.traced else { return Vec::new() };
        let (Process { name, value, made, .. }, hold) = (process, Hold::new());
        let index = if let Steps::Chosen(index) = result.steps { index as usize } else { 0 };
        names::make_as(*name, *made);
        if traced.results(*name, value, &store.value).and_then(|mut all| all.nth(index)).is_none() {
            traced.step(*name, value, &store.value);
        }
        hold.rules()
    }
}
