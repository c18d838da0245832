//! What goes into a search and what comes out.

use std::ops::ControlFlow;

use crate::scheduler::{Choice, Turn};
use crate::{Description, Ending, Name};

/// How to search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// Gives up rather than visit more states than this. A long computation between two states,
    /// and a very large state, count as several, so that this also bounds the time.
    pub max_states: u32,
    /// If false, branches on every step and merges only equal states. It then believes nothing
    /// that the semantics says of its steps.
    pub reduce: bool,
    /// Follows only the first result of each step, as a plain run does.
    pub first_result: bool,
    /// Stops at the first outcome with a deadlock or an error.
    pub first_error: bool,
    /// The names of [invariants](crate::Machine::invariant) to check in every state.
    pub invariants: Vec<String>,
    /// Fills in [`Exploration::graph`], which takes far more memory than the search.
    pub keep_graph: bool,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            max_states: 1_000_000,
            reduce: true,
            first_result: false,
            first_error: false,
            invariants: Vec::new(),
            keep_graph: false,
        }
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
    /// Its watcher stopped it, or it stopped itself at a fault or at the first error.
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
    /// The choices that go with that script.
    pub choices: Vec<Vec<Choice>>,
}

/// The executions that never end.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Endless {
    /// The states from which no schedule leads to an end.
    pub trapped: u64,
    /// A script that leads into them, if there are any.
    pub script: Option<Vec<Vec<Turn>>>,
    /// The choices that go with that script.
    pub choices: Vec<Vec<Choice>>,
}

/// What a search found.
#[derive(Clone, Debug, Default)]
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
    /// What is wrong with the semantics, if the search stopped for that.
    pub fault: Option<Fault>,
    /// Whether the search stopped because of [`Search::first_error`].
    pub stopped_at_error: bool,
    /// Whether the machine lists the results of its steps, and all of them were followed.
    pub every_result: bool,
    /// Whether the program was too large to seek a [forgotten wake](FaultKind::NotWoken) in every
    /// order of its steps. The outcomes are those of a semantics that forgets none.
    pub wakes_checked_in_part: bool,
    /// The names of the invariants that were checked.
    pub invariants: Vec<String>,
    /// What made the search smaller.
    pub reductions: Reductions,
    /// Present if [`Search::keep_graph`] asks for it.
    pub graph: Option<StateGraph>,
}

/// What a search relied on to visit fewer states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reductions {
    /// It believed that `Local` steps do not look at the store.
    pub local_steps: bool,
    /// It believed that `Private` steps commute with the steps of other processes.
    pub private_steps: bool,
    /// It tried steps that use different parts of the store in one order only.
    pub independence: bool,
    /// It took states that differ only in what their names are called for one.
    pub renaming: bool,
    /// It tried only one of several processes that can change places.
    pub symmetry: bool,
    /// It ignored entries of the store that nothing can reach.
    pub forgetting: bool,
}

/// A reason to stop a search that lies in the semantics, and not in an outcome.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub kind: FaultKind,
    /// The script of a run that comes to it.
    pub script: Vec<Vec<Turn>>,
    /// The choices of that script.
    pub choices: Vec<Vec<Choice>>,
    /// The phase in which it does, from 0.
    pub phase: usize,
    /// The number in that phase of the step after which it is wrong.
    pub step: u64,
}

/// What is wrong with a semantics.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum FaultKind {
    /// An invariant does not hold.
    Invariant {
        /// Its name.
        name: String,
        /// The state in which it does not, from [`Machine::show_state`](crate::Machine::show_state).
        state: String,
    },
    /// A step lets a waiting process go on, and does not wake it.
    NotWoken {
        /// The process that waits.
        process: Name,
        /// What it waits to do.
        description: Description,
        /// The key under which it is parked.
        key: Name,
    },
    /// A step says that its process must wait, yet changes the process or the store.
    BusyWait {
        /// The process.
        process: Name,
        /// What it waits to do.
        description: Description,
    },
    /// One of [`Search::invariants`] cannot be checked, for this reason. Nothing was searched.
    NoSuchInvariant(String),
}

/// The states that a search visited, and the moves between them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct StateGraph {
    /// The program starts in the first.
    pub vertices: Vec<Vertex>,
    /// The first edge into a vertex is the last of a short way to it.
    pub edges: Vec<Edge>,
}

/// A state, or an outcome.
#[derive(Clone, Debug)]
pub enum Vertex {
    /// A state, from [`Machine::show_state`](crate::Machine::show_state).
    State(String),
    /// An outcome, whose last phase ended so.
    End(Ending),
}

/// A step, with the quiet steps that follow it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Edge {
    /// The position of the vertex that it leaves.
    pub from: usize,
    /// The position of the vertex that it reaches.
    pub to: usize,
    /// The process that steps, and what it does. There is none where all processes come to rest.
    pub mover: Option<(Name, Description)>,
    /// The index of each rule that the step fires.
    pub rules: Vec<usize>,
    /// The lines that it prints.
    pub output: Vec<String>,
}
