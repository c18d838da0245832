//! Takes quiet steps, without branching, until there is none.
//!
//! That may never happen. Processes that go round a cycle are recognised and left out, since no
//! other process can tell them from absent ones. For the rest, patience is limited.

use std::collections::BTreeSet;

use super::Cut;
use super::budget::ACTION_WORK;
use super::model::{Opaque, Reached};
use super::search::Searcher;
use super::state::{Attempt, LeftOut, State};
use crate::Name;
use crate::digest::{self, Digest, QuickMap};

/// How much work a process does before the next has its turn.
const STRIDE: u32 = 1024;
const WORDS_IN_A_UNIT: u64 = 4;
const MOST_STRIDES_KEPT: usize = 1 << 15;
const MOST_WORDS_KEPT: u64 = 1 << 24;

/// Where a stride of local steps leads. A process does the same computation in every state of
/// the others, and this spares doing it again.
#[derive(Default)]
pub(super) struct Strides {
    /// The process after each, and how many names it had then made.
    results: QuickMap<Digest, (Opaque, u32)>,
    /// About how much they keep alive: what had to be digested anew.
    words: u64,
}

/// Brent's cycle detection, on states sampled so seldom that digests take no more time than steps.
#[derive(Default)]
struct CycleWatch {
    anchor: Option<Digest>,
    /// The processes that have stepped since the anchor.
    movers: BTreeSet<Name>,
    samples: u64,
    sample_at: u64,
}

impl Searcher<'_> {
    /// The digest of a state, and the work that it took.
    pub(super) fn digest(&mut self, state: &State) -> Result<(Digest, u64), Cut> {
        let before = digest::words();
        let digest = state.digest();
        let work = (digest::words() - before) / WORDS_IN_A_UNIT;
        self.budget.spend(work)?;
        Ok((digest, work))
    }

    /// Leaves processes active only if it has done `patience` work.
    pub(super) fn settle(&mut self, state: &mut State, patience: u64) -> Result<(), Cut> {
        let mut spent = 0;
        let mut watch = CycleWatch { sample_at: STRIDE.into(), ..CycleWatch::default() };
        // Counts remembered strides in full, so that sampling does not depend on what is kept.
        let mut distance = 0;
        while !state.active.is_empty() && spent < patience {
            let before = self.budget.work;
            for _ in 0..state.active.len() {
                let Some(name) = state.active.pop_front() else { break };
                let gone = self.turn(state, name)?;
                if gone > 0 && watch.anchor.is_some() {
                    watch.movers.insert(name);
                }
                distance += gone;
            }
            spent += self.budget.work - before;
            if distance >= watch.sample_at && !state.active.is_empty() {
                let (digest, work) = self.digest(state)?;
                watch.sample_at = distance + (4 * work).next_power_of_two().max(STRIDE.into());
                watch.samples += 1;
                if watch.anchor == Some(digest) {
                    self.graph.has_spinning = true;
                    state.leave_out(std::mem::take(&mut watch).movers, LeftOut::Spinning);
                } else if watch.samples.is_power_of_two() {
                    watch.anchor = Some(digest);
                    watch.movers.clear();
                }
            }
        }
        Ok(())
    }

    /// Lets a process take quiet steps for about a stride. Returns how far it went.
    fn turn(&mut self, state: &mut State, name: Name) -> Result<u64, Cut> {
        let mut gone = 0;
        while gone < STRIDE.into() {
            let Some(attempt) = self.stride(state, name)? else { return Ok(gone) };
            gone += u64::from(attempt.locals);
            match &attempt.reached {
                Reached::Pause(_) => {}
                Reached::Action(action) if action.is_quiet() => {
                    self.graph.log_step(name, attempt.made);
                    gone += ACTION_WORK;
                }
                reached => {
                    // Taking the local steps again is cheaper than a snapshot before each.
                    if attempt.locals > 0
                        && let Some(locals) = state.attempt(self.model, name, attempt.locals)
                    {
                        state.take(locals);
                    }
                    match *reached {
                        Reached::Wait { key, .. } => state.park(key, name),
                        _ => state.poised.push(name),
                    }
                    return Ok(gone);
                }
            }
            state.take(attempt);
        }
        state.active.push_back(name);
        Ok(gone)
    }

    fn stride(&mut self, state: &State, name: Name) -> Result<Option<Attempt>, Cut> {
        let before = digest::words();
        let computing = state.processes.get(name).filter(|process| process.is_computing);
        let key = computing
            .map(|process| Digest::of(&(state.phase, name, process.made, process.value.digest())));
        let words = digest::words() - before;
        self.budget.spend(ACTION_WORK)?;
        if let Some((value, made)) = key.and_then(|key| self.strides.results.get(&key).cloned()) {
            return Ok(Some(Attempt {
                name,
                locals: STRIDE,
                reached: Reached::Pause(value),
                made,
            }));
        }
        let Some(attempt) = state.attempt(self.model, name, STRIDE) else { return Ok(None) };
        self.budget.spend(u64::from(attempt.locals).max(words / WORDS_IN_A_UNIT))?;
        if let (Some(key), Reached::Pause(value)) = (key, &attempt.reached)
            && self.strides.results.len() < MOST_STRIDES_KEPT
            && self.strides.words < MOST_WORDS_KEPT
        {
            self.strides.results.insert(key, (value.clone(), attempt.made));
            self.strides.words += words;
        }
        Ok(Some(attempt))
    }
}
