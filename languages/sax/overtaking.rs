//! Explores programs in which a uniform `drop` may end a process that would go on for ever.
//!
//! The rules call most steps private, since dropping what a process leads to is the same as
//! dropping it first. That holds only if it leads somewhere. To branch on every call that a drop
//! might overtake would make most searches exponential, so it is done only where the usual search
//! shows signs of a loop.

use skelgen_runtime::Program;
use skelgen_runtime::explore::{Cut, Exploration, Search, Watcher};
use skelgen_runtime::scheduler::{Misfit, Outcome, Settings};
use skelgen_runtime::trace::Event;

/// A program with a `drop`, under uniform forwarding.
pub(super) struct Overtaking(pub(super) Box<dyn Program>);

impl Program for Overtaking {
    fn run(&self, settings: &Settings, print: &mut dyn FnMut(&str)) -> Result<Outcome, Misfit> {
        self.0.run(settings, print)
    }

    fn run_traced(
        &self,
        settings: &Settings,
        print: &mut dyn FnMut(&str),
    ) -> Result<Outcome, Misfit> {
        self.0.run_traced(settings, print)
    }

    fn trace(&self, settings: &Settings, report: &mut dyn FnMut(Event)) -> Result<Outcome, Misfit> {
        self.0.trace(settings, report)
    }

    fn explore(&self, search: &Search, watcher: Watcher<'_>) -> Result<Exploration, Misfit> {
        let reduced = self.0.explore(search, watcher)?;
        let is_lost = reduced.cut == Some(Cut::MaxStates) && reduced.outcomes.is_empty();
        if !search.reduce || !(is_lost || reduced.endless.is_some()) {
            return Ok(reduced);
        }
        let mut every_step = search.clone();
        every_step.reduce = false;
        let mut full = self.0.explore(&every_step, watcher)?;
        if full.cut.is_some() {
            let mut unreached = reduced.outcomes;
            unreached.retain(|found| {
                !full
                    .outcomes
                    .iter()
                    .any(|it| it.output == found.output && it.endings == found.endings)
            });
            full.outcomes.append(&mut unreached);
        }
        Ok(full)
    }
}
