//! Finds every outcome of a program, over all schedules.
//!
//! A step is *quiet* if it is local, or private without printing or ending the run. The search
//! takes all quiet steps at once (`settle`), and branches on the others (`search`). Of a state
//! that it has left it keeps a digest and the way there (`graph`). Each way to an end is then
//! replayed by the scheduler, and what is reported comes from that run (`witness`).

mod budget;
mod graph;
mod model;
mod search;
mod settle;
mod state;
mod witness;

use std::ops::ControlFlow;

use crate::library::process::names;
use crate::scheduler::{Misfit, Turn};
use crate::{Ending, Machine, digest};
use model::Model;

/// How to search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// Gives up rather than visit more states than this. A long computation between two states,
    /// and a very large state, count as several, so that this also bounds the time.
    pub max_states: u32,
    /// If false, branches on every step, and so trusts neither `Local`, `Private` nor `Wake`.
    pub reduce: bool,
}

impl Default for Search {
    fn default() -> Self {
        Self { max_states: 1_000_000, reduce: true }
    }
}

/// How far a search has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The distinct states visited.
    pub states: u64,
    /// How much of [`Search::max_states`] is used.
    pub counted: u64,
    /// The moves from one state to another.
    pub transitions: u64,
    /// The states that are yet to be looked into. Only these are held whole.
    pub pending: u64,
    /// The ends reached, some of which may turn out to be the same outcome.
    pub ends: u64,
}

/// Is shown the progress every few milliseconds, and may stop the search.
pub type Watcher<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

/// Why a search is not complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    /// It reached [`Search::max_states`].
    MaxStates,
    /// Its watcher stopped it.
    Stopped,
}

/// One way in which a program can end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// The lines printed.
    pub output: Vec<String>,
    /// How each phase ended.
    pub endings: Vec<Ending>,
    /// With this as its script, a run under the default settings ends so.
    pub script: Vec<Vec<Turn>>,
}

/// The executions that never end.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Endless {
    /// The states from which no schedule leads to an end.
    pub trapped: u64,
    /// A script that leads into them, if there are any.
    pub script: Option<Vec<Vec<Turn>>>,
}

/// What a search found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// The outcomes. They differ in their output, or in how or where a phase went wrong.
    pub outcomes: Vec<Found>,
    /// `None` if there can be no other outcome.
    pub cut: Option<Cut>,
    /// Present if the search is complete and some execution never ends.
    pub endless: Option<Endless>,
    /// How far the search came.
    pub progress: Progress,
    /// The memory that recorded the visited states and the moves between them.
    pub bytes: u64,
}

/// Explores a program.
///
/// Fails if the scheduler cannot follow a path that was found, which shows that the machine
/// depends on the order of names, or calls a step local or private that is not.
pub fn explore<M: Machine>(
    machine: &M,
    search: &Search,
    watcher: Watcher<'_>,
) -> Result<Exploration, Misfit> {
    explore_model(machine, search, watcher)
}

fn explore_model(
    model: &dyn Model,
    search: &Search,
    watcher: Watcher<'_>,
) -> Result<Exploration, Misfit> {
    let starts: Vec<_> = (0..model.phases()).map(|phase| model.start(phase)).collect();
    let first_derived = starts.iter().flatten().map(|start| start.names).max().unwrap_or(0);
    names::deriving(first_derived, || {
        let (graph, progress, cut) =
            digest::remembering(|| search::search(model, &starts, search, watcher));
        let script = |path: Vec<_>| witness::script(&starts, &path);
        let endless = cut.is_none().then(|| graph.endless()).flatten().map(|trapped| Endless {
            trapped: trapped.len() as u64,
            script: trapped.first().map(|&node| script(graph.path_into(node))),
        });
        let scripts = graph.ends().iter().map(|&end| script(graph.path(end)));
        let outcomes = witness::outcomes(model, scripts)?;
        Ok(Exploration { outcomes, cut, endless, progress, bytes: graph.bytes() })
    })
}
