//! From the paths of a search to short scripts, and what the scheduler makes of them.

use std::collections::HashSet;

use super::findings::{Fault, FaultKind, Found};
use super::graph::{Graph, Steps, Taken};
use super::model::Model;
use super::rehearsal::{Phase, Rehearsal, Sleeper};
use super::state::{after_ending, after_line};
use super::stop::Wrong;
use crate::Ending;
use crate::digest::Digest;
use crate::scheduler::{Choice, Misfit, Outcome, Settings, Turn};

/// Once shortening has taken this many steps, the remaining scripts stay as they are.
const STEPS_FOR_SHORTENING: u64 = 20_000_000;

/// Runs the program on the scheduler.
pub(super) type Runner<'a> = &'a dyn Fn(&Settings, &mut dyn FnMut(&str)) -> Result<Outcome, Misfit>;

#[derive(Clone, Default)]
pub(super) struct Script(Vec<Phase>);

fn phases(path: &[Taken]) -> impl Iterator<Item = (usize, &[Taken])> {
    path.split(|taken| taken.steps == Steps::NewPhase).skip(1).enumerate()
}

impl Script {
    /// The script of a path. See [`Rehearsal::of`] for `is_exact`.
    pub(super) fn of(model: &dyn Model, path: &[Taken], is_exact: bool) -> Self {
        let rehearse = |(phase, path)| Rehearsal::of(model, phase, path, is_exact, Sleeper::None);
        Self(
            phases(path)
                .map(rehearse)
                .map(|it| it.map(|it| it.phase).unwrap_or_default())
                .collect(),
        )
    }

    pub(super) fn turns(&self) -> Vec<Vec<Turn>> {
        self.0.iter().map(|phase| phase.turns.clone()).collect()
    }

    pub(super) fn choices(&self) -> Vec<Vec<Choice>> {
        self.0.iter().map(|phase| phase.choices.iter().map(|choice| choice.1).collect()).collect()
    }
}

/// What is wrong at the end of a path.
pub(super) fn fault(model: &dyn Model, path: &[Taken], wrong: Wrong) -> Result<Fault, Misfit> {
    let mut script = Script::of(model, path, true);
    let lost = |process| Misfit(Turn { process, steps: 0 });
    let (phase, steps) = phases(path).last().unwrap_or_default();
    let rehearse =
        |sleeper| Rehearsal::of(model, phase, steps, true, sleeper).ok_or(lost(crate::Name(0)));
    let (kind, step) = match wrong {
        Wrong::Invariant(name) => {
            let end = rehearse(Sleeper::None)?;
            let processes: Vec<_> =
                end.processes.iter().map(|(&name, process)| (name, process)).collect();
            (
                FaultKind::Invariant { name, state: model.show_state(&processes, &end.store) },
                end.steps,
            )
        }
        Wrong::BusyWait(process) => {
            let end = rehearse(Sleeper::None)?;
            let process = end.name_in_run(process);
            let value = end.processes.get(&process).ok_or(lost(process))?;
            (
                FaultKind::BusyWait { process, description: model.describe(value, &end.store) },
                end.steps,
            )
        }
        Wrong::NotWoken(sleeper) => {
            let length = rehearse(Sleeper::Follow(sleeper))?.last_wait.ok_or(lost(sleeper))?;
            let end = rehearse(Sleeper::Park(sleeper, length))?;
            let parked = end.parked.ok_or(lost(sleeper))?;
            script.0[phase] = end.phase;
            let (process, description, key) = (parked.process, parked.description, parked.key);
            (FaultKind::NotWoken { process, description, key }, parked.next_step)
        }
    };
    Ok(Fault { kind, script: script.turns(), choices: script.choices(), phase, step })
}

struct Replay {
    script: Script,
    output: Vec<String>,
    run: Outcome,
    /// Equal for runs with the same outcome.
    outcome: Digest,
}

/// The outcomes so far, each from a run of the scheduler.
pub(super) struct Witnesses<'a> {
    model: &'a dyn Model,
    run: Runner<'a>,
    seen: HashSet<Digest>,
    /// The digests of the ends that were replayed. A later search finds them again.
    replayed: HashSet<Digest>,
    /// The steps that shortening may still take.
    steps_left: u64,
    pub(super) outcomes: Vec<Found>,
}

impl<'a> Witnesses<'a> {
    pub(super) fn new(model: &'a dyn Model, run: Runner<'a>) -> Self {
        Self {
            model,
            run,
            seen: HashSet::new(),
            replayed: HashSet::new(),
            steps_left: STEPS_FOR_SHORTENING,
            outcomes: Vec::new(),
        }
    }

    fn replay(&self, script: Script, max_steps: Option<u64>) -> Result<Replay, Misfit> {
        let (mut settings, mut output) = (Settings::default(), Vec::new());
        (settings.script, settings.choices) = (script.turns(), script.choices());
        settings.max_steps = max_steps;
        let run = (self.run)(&settings, &mut |line| output.push(line.to_string()))?;
        let printed =
            output.iter().fold(Digest::default(), |history, line| after_line(history, line));
        Ok(Replay { outcome: run.endings.iter().fold(printed, after_ending), script, output, run })
    }

    /// Makes `script` the best if it has the same outcome.
    fn accept(&mut self, best: &mut Replay, script: Script) -> bool {
        // Left to itself, the scheduler may never end.
        let limit = best.run.steps.saturating_mul(2).saturating_add(10_000);
        let other = (self.steps_left > 0).then(|| self.replay(script, Some(limit)));
        let Some(Ok(other)) = other else { return false };
        self.steps_left = self.steps_left.saturating_sub(other.run.steps);
        let is_same = other.outcome == best.outcome;
        if is_same {
            *best = other;
        }
        is_same
    }

    /// Drops the turns at the end of each phase after which the scheduler reaches the same outcome
    /// by itself.
    fn shorten(&mut self, best: &mut Replay, path: &[Taken]) {
        if self.accept(best, Script::default()) {
            return;
        }
        if path.iter().any(|taken| taken.steps == Steps::Chosen(0)) {
            self.accept(best, Script::of(self.model, path, false));
        }
        for phase in 0..best.script.0.len() {
            let mut keep = |best: &mut Replay, length| {
                let mut script = best.script.clone();
                script.0[phase].truncate(length);
                self.accept(best, script)
            };
            // No shorter script than `least` turns is tried again, though one of them might do.
            let mut least = 0;
            while let turns = &best.script.0[phase].turns
                && least < turns.len()
            {
                let count = if least == 0 { 0 } else { least.midpoint(turns.len()) };
                if !keep(best, turns[..count].iter().map(|turn| turn.steps).sum()) {
                    least = count + 1;
                }
            }
            let phase = &best.script.0[phase];
            if let Some(&(last, _)) = phase.choices.last().filter(|last| last.0 < phase.length()) {
                keep(best, last);
            }
        }
    }

    fn push(&mut self, Replay { script, output, run, .. }: Replay) {
        let (script, choices) = (script.turns(), script.choices());
        self.outcomes.push(Found { output, endings: run.endings, script, choices });
    }

    /// Adds the outcomes at the ends of a graph, as far as they are new.
    pub(super) fn add(&mut self, graph: &Graph) -> Result<(), Misfit> {
        for &(end, digest) in graph.ends() {
            if !self.replayed.insert(digest) {
                continue;
            }
            let path = graph.path(end);
            let mut best = self.replay(Script::of(self.model, &path, true), None)?;
            if self.seen.insert(best.outcome) {
                self.shorten(&mut best, &path);
                self.push(best);
            }
        }
        Ok(())
    }

    /// Adds the outcome of a plain run, if it is new and comes within `max_steps`. A plain run
    /// that is stuck counts only if it `may_be_stuck`, since it does not backtrack.
    pub(super) fn add_plain_run(
        &mut self,
        max_steps: u64,
        may_be_stuck: bool,
    ) -> Result<(), Misfit> {
        let mut settings = Settings::default();
        settings.max_steps = Some(max_steps);
        // The output is kept only once the run is known to end.
        let counts = |ending: &Ending| match ending {
            Ending::OutOfSteps => false,
            Ending::Stuck(_) => may_be_stuck,
            _ => true,
        };
        if (self.run)(&settings, &mut |_| {})?.endings.iter().all(counts) {
            let plain = self.replay(Script::default(), Some(max_steps))?;
            if self.seen.insert(plain.outcome) {
                self.push(plain);
            }
        }
        Ok(())
    }
}
