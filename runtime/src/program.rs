//! A program of any language, with its types erased.

use crate::explore::{self, Exploration, Search, Watcher};
use crate::scheduler::{self, Misfit, Outcome, Settings};
use crate::trace::{self, Event};
use crate::{Machine, rules};

/// What can be done with a program, whatever its language.
///
/// A script that does not fit is refused before anything is printed or reported.
pub trait Program {
    /// Runs it once, handing each line of output to `print`.
    fn run(&self, settings: &Settings, print: &mut dyn FnMut(&str)) -> Result<Outcome, Misfit>;

    /// As [`run`](Self::run), while reporting rules to [`crate::rules::listen`].
    fn run_traced(
        &self,
        settings: &Settings,
        print: &mut dyn FnMut(&str),
    ) -> Result<Outcome, Misfit>;

    /// Runs it once, handing all that happens to `report`.
    fn trace(&self, settings: &Settings, report: &mut dyn FnMut(Event)) -> Result<Outcome, Misfit>;

    /// Finds its outcomes under every schedule: see [`explore::explore`].
    fn explore(&self, search: &Search, watcher: Watcher<'_>) -> Result<Exploration, Misfit>;
}

struct Machines<Fast, Traced> {
    fast: Fast,
    traced: Traced,
}

/// The program that two machines stand for: the same rules without and with tracing.
pub fn program(fast: impl Machine + 'static, traced: impl Machine + 'static) -> Box<dyn Program> {
    Box::new(Machines { fast, traced })
}

impl<Fast: Machine, Traced> Machines<Fast, Traced> {
    fn rehearse(&self, settings: &Settings) -> Result<(), Misfit> {
        let Some(rehearsal) = settings.rehearsal() else { return Ok(()) };
        scheduler::run(&self.fast, &rehearsal, &mut |_| {}).map(drop)
    }
}

impl<Fast: Machine, Traced: Machine> Program for Machines<Fast, Traced> {
    fn run(&self, settings: &Settings, print: &mut dyn FnMut(&str)) -> Result<Outcome, Misfit> {
        self.rehearse(settings)?;
        scheduler::run(&self.fast, settings, print)
    }

    fn run_traced(
        &self,
        settings: &Settings,
        print: &mut dyn FnMut(&str),
    ) -> Result<Outcome, Misfit> {
        self.rehearse(settings)?;
        rules::traced(|| trace::run_unrecorded(&self.traced, settings, print))
    }

    fn trace(&self, settings: &Settings, report: &mut dyn FnMut(Event)) -> Result<Outcome, Misfit> {
        self.rehearse(settings)?;
        rules::traced(|| trace::run(&self.traced, settings, report))
    }

    fn explore(&self, search: &Search, watcher: Watcher<'_>) -> Result<Exploration, Misfit> {
        explore::explore_with_rules(&self.fast, &self.traced, search, watcher)
    }
}
