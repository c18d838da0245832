//! What goes into a run and what comes out.

use std::fmt;
use std::num::NonZeroU64;

use crate::{Ending, Name};

/// How to schedule a run. The default is a deterministic round robin without a limit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The most steps that a process takes in one turn.
    pub quantum: NonZeroU64,
    /// Picks processes at random, and ends a turn at its first step that is not local.
    pub seed: Option<u64>,
    /// For each phase, turns to take before the scheduler chooses by itself.
    pub script: Vec<Vec<Turn>>,
    /// For each phase, the results that some steps of those turns take, in the order of the steps.
    pub choices: Vec<Vec<Choice>>,
    /// Ends the run rather than take more steps than this.
    pub max_steps: Option<u64>,
    /// Ends the run where its script does.
    pub(super) is_rehearsal: bool,
    /// The number of the turn before which the recorder is paused; zero if it is not.
    pub(super) explained_turn: u64,
}

impl Default for Settings {
    fn default() -> Self {
        const QUANTUM: NonZeroU64 = NonZeroU64::new(100).unwrap();
        Self {
            quantum: QUANTUM,
            seed: None,
            script: Vec::new(),
            choices: Vec::new(),
            max_steps: None,
            is_rehearsal: false,
            explained_turn: 0,
        }
    }
}

impl Settings {
    /// The settings that repeat a run which got stuck, inside [`why::record`](crate::why::record).
    /// Only the turn that got stuck is recorded, so the others take no longer than before.
    pub fn explaining(&self, outcome: &Outcome) -> Self {
        Self { explained_turn: outcome.stuck_turn, ..self.clone() }
    }

    /// The settings that tell whether the script fits, if there is one.
    pub(crate) fn rehearsal(&self) -> Option<Self> {
        (!self.script.is_empty()).then(|| Self { is_rehearsal: true, ..self.clone() })
    }
}

/// Some consecutive steps of one process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn {
    /// The process.
    pub process: Name,
    /// How many steps it takes, not counting the local ones before each. With 0, it tries a step
    /// and must find that it has to wait.
    pub steps: u64,
}

/// The result that one step of a script takes. That step counts in its turn even if it is local.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    /// The step's number in its phase, from 1, with local steps counted.
    pub step: u64,
    /// The result's position among [`Machine::results`](crate::Machine::results), from 0.
    pub result: u32,
}

/// A scripted turn that its process cannot take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Misfit(pub Turn);

impl fmt::Display for Misfit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Turn { process, steps } = self.0;
        if steps == 0 {
            return write!(out, "the schedule does not fit: process {process} does not wait");
        }
        let plural = if steps == 1 { "" } else { "s" };
        write!(
            out,
            "the schedule does not fit: process {process} cannot take its turn of {steps} step{plural}"
        )
    }
}

impl std::error::Error for Misfit {}

/// What became of a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// How each phase ended.
    pub endings: Vec<Ending>,
    /// Steps taken; an attempt that blocks is not a step.
    pub steps: u64,
    /// Turns given to processes.
    pub turns: u64,
    /// Processes spawned.
    pub processes: u64,
    /// The most processes alive at once.
    pub most_alive: u64,
    /// The process for which no rule applied, in the last phase that got stuck.
    pub stuck_process: Option<Name>,
    /// The number of the turn in which it did, or zero.
    pub(super) stuck_turn: u64,
}
