//! From the paths of a search to short scripts for the scheduler.

use std::collections::HashSet;

use super::Found;
use super::graph::Taken;
use super::model::{Model, Start};
use super::state::{after_ending, after_line};
use crate::digest::{Digest, QuickMap};
use crate::library::process::names;
use crate::scheduler::{Misfit, Settings, Turn};
use crate::{Failure, Name};

type Script = Vec<Vec<Turn>>;

/// Once shortening has taken this many steps, the remaining scripts stay as they are.
const STEPS_FOR_SHORTENING: u64 = 20_000_000;

/// The script of a path, with processes called as a run that follows it calls them.
pub(super) fn script(starts: &[Result<Start, Failure>], path: &[Taken]) -> Script {
    let phases = path.split(Taken::is_new_phase).skip(1);
    let count = |start: &Result<Start, _>| start.as_ref().map_or(0, |start| start.names);
    phases.zip(starts).map(|(path, start)| turns(count(start), path)).collect()
}

fn turns(mut next_name: u64, path: &[Taken]) -> Vec<Turn> {
    let mut renamed = QuickMap::<Name, Name>::default();
    let mut made_by = QuickMap::<Name, u32>::default();
    let mut turns: Vec<Turn> = Vec::new();
    for taken in path {
        for made in made_by.insert(taken.process, taken.made).unwrap_or(0)..taken.made {
            renamed.insert(names::derived(taken.process, made), Name(next_name));
            next_name += 1;
        }
        let process = renamed.get(&taken.process).copied().unwrap_or(taken.process);
        match turns.last_mut() {
            Some(last) if last.process == process => last.steps += u64::from(taken.steps),
            _ => turns.push(Turn { process, steps: taken.steps.into() }),
        }
    }
    turns
}

struct Replay {
    found: Found,
    /// Equal for runs with the same outcome.
    outcome: Digest,
    steps: u64,
}

fn replay(model: &dyn Model, script: Script, max_steps: Option<u64>) -> Result<Replay, Misfit> {
    let (mut settings, mut output) = (Settings::default(), Vec::new());
    (settings.script, settings.max_steps) = (script, max_steps);
    let run = model.run(&settings, &mut |line| output.push(line.to_string()))?;
    let printed = output.iter().fold(Digest::default(), |history, line| after_line(history, line));
    let outcome = run.endings.iter().fold(printed, after_ending);
    let found = Found { output, endings: run.endings, script: settings.script };
    Ok(Replay { found, outcome, steps: run.steps })
}

/// Drops the turns at the end of each phase after which the scheduler reaches the same outcome
/// by itself.
fn shorten(model: &dyn Model, mut best: Replay, steps_left: &mut u64) -> Found {
    // Left to itself, the scheduler may never end.
    let limit = best.steps.saturating_mul(2).saturating_add(10_000);
    let mut accept = |best: &mut Replay, script: Script| {
        if *steps_left == 0 {
            return false;
        }
        let Ok(other) = replay(model, script, Some(limit)) else { return false };
        *steps_left = steps_left.saturating_sub(other.steps);
        let is_same = other.outcome == best.outcome;
        if is_same {
            *best = other;
        }
        is_same
    };
    accept(&mut best, Script::new());
    for phase in 0..best.found.script.len() {
        // No shorter script than `least` turns is tried again, though one of them might do.
        let mut least = 0;
        while least < best.found.script[phase].len() {
            let mut script = best.found.script.clone();
            let length = if least == 0 { 0 } else { least.midpoint(script[phase].len()) };
            script[phase].truncate(length);
            if !accept(&mut best, script) {
                least = length + 1;
            }
        }
    }
    best.found
}

/// Replays each script, and keeps the first for each outcome.
pub(super) fn outcomes(
    model: &dyn Model,
    scripts: impl Iterator<Item = Script>,
) -> Result<Vec<Found>, Misfit> {
    let (mut seen, mut outcomes) = (HashSet::new(), Vec::new());
    let mut steps_left = STEPS_FOR_SHORTENING;
    for script in scripts {
        let whole = replay(model, script, None)?;
        if seen.insert(whole.outcome) {
            outcomes.push(shorten(model, whole, &mut steps_left));
        }
    }
    Ok(outcomes)
}
