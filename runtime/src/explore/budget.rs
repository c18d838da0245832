//! What counts towards the limit on states.
//!
//! Work is measured in units of about one local step.

use super::findings::{Cut, Progress, Watcher};

/// The work of trying a step that is not local, or of recalling a stride of local ones.
pub(super) const ACTION_WORK: u64 = 16;
/// Digesting this many words is a unit of work.
pub(super) const WORDS_IN_A_UNIT: u64 = 4;
/// This much work counts as one state.
const WORK_OF_A_STATE: u64 = 128;
/// What a move from one state to the next may take without counting.
const FREE_IN_A_MOVE: u64 = 1024;
/// What a search may take beyond that, however low its limit.
const FREE_IN_A_SEARCH: u64 = 1 << 22;
/// A state with more parts than this no longer fits the caches, and each further part costs more.
const FEW_PARTS: usize = 512;
const WORK_OF_A_FURTHER_PART: u64 = 7;
const WORK_BETWEEN_REPORTS: u64 = 1 << 17;

pub(super) struct Budget<'a> {
    max_states: u64,
    watcher: Watcher<'a>,
    pub(super) progress: Progress,
    /// All work, free or not.
    pub(super) work: u64,
    /// The work that was not free.
    pub(super) charged: u64,
    free: u64,
    report_at: u64,
}

impl<'a> Budget<'a> {
    pub(super) fn new(max_states: u32, watcher: Watcher<'a>) -> Self {
        Self {
            max_states: max_states.into(),
            watcher,
            progress: Progress::default(),
            work: 0,
            charged: 0,
            free: FREE_IN_A_MOVE,
            report_at: WORK_BETWEEN_REPORTS,
        }
    }

    pub(super) fn begin_move(&mut self) {
        self.progress.transitions += 1;
        self.work += WORK_OF_A_STATE;
        self.renew_allowance();
    }

    pub(super) fn renew_allowance(&mut self) {
        self.free = FREE_IN_A_MOVE;
    }

    pub(super) fn spend(&mut self, work: u64) -> Result<(), Cut> {
        self.work += work;
        self.charged += work.saturating_sub(self.free);
        self.free = self.free.saturating_sub(work);
        let extra = self.charged.saturating_sub(FREE_IN_A_SEARCH) / WORK_OF_A_STATE;
        self.progress.counted = (self.progress.states + extra).min(self.max_states);
        if self.progress.states + extra > self.max_states {
            return Err(Cut::MaxStates);
        }
        if self.work >= self.report_at {
            self.report_at = self.work + WORK_BETWEEN_REPORTS;
            if (self.watcher)(&self.progress).is_break() {
                return Err(Cut::Stopped);
            }
        }
        Ok(())
    }

    /// Spends the work of making a state with so many processes and entries.
    pub(super) fn spend_on_parts(&mut self, parts: usize) -> Result<(), Cut> {
        self.spend(parts as u64 + WORK_OF_A_FURTHER_PART * parts.saturating_sub(FEW_PARTS) as u64)
    }

    pub(super) fn add_state(&mut self) -> Result<(), Cut> {
        if self.progress.counted == self.max_states {
            return Err(Cut::MaxStates);
        }
        self.progress.states += 1;
        self.progress.counted += 1;
        Ok(())
    }
}
