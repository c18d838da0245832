//! A program of any language, with its types erased.

use crate::Machine;
use crate::scheduler::{self, Misfit, Outcome, Settings};

/// What can be done with a program, whatever its language.
pub trait Program {
    /// Runs it once, handing each line of output to `print`.
    fn run(&self, settings: &Settings, print: &mut dyn FnMut(&str)) -> Result<Outcome, Misfit>;

    /// As [`run`](Self::run), while reporting rules to [`crate::rules::listen`].
    fn run_traced(
        &self,
        settings: &Settings,
        print: &mut dyn FnMut(&str),
    ) -> Result<Outcome, Misfit>;
}

struct Machines<Fast, Traced> {
    fast: Fast,
    traced: Traced,
}

/// The program that two machines stand for: the same rules without and with tracing.
pub fn program(fast: impl Machine + 'static, traced: impl Machine + 'static) -> Box<dyn Program> {
    Box::new(Machines { fast, traced })
}

impl<Fast: Machine, Traced: Machine> Program for Machines<Fast, Traced> {
    fn run(&self, settings: &Settings, print: &mut dyn FnMut(&str)) -> Result<Outcome, Misfit> {
        scheduler::run(&self.fast, settings, print)
    }

    fn run_traced(
        &self,
        settings: &Settings,
        print: &mut dyn FnMut(&str),
    ) -> Result<Outcome, Misfit> {
        scheduler::run(&self.traced, settings, print)
    }
}
