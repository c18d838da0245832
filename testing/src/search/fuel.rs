//! Decides after how many steps an input is cut off.
//!
//! Where many inputs loop, a fixed allowance would spend all the time on them, and where the rules are
//! slow it would cut off everything. So it is set to keep the work on such inputs near a fifth of all,
//! and raised where many inputs end just within it, since those that are cut off are then only slow.

use skelgen_runtime::Random;

use super::Tally;
use crate::machine::{Machine, Outcome};

/// The fuel at first, and that of a property which explores programs.
const FIRST: u64 = 20_000;
const FIRST_FOR_PROGRAMS: u64 = 1_000_000;
const LEAST: u64 = 1_000;
const MOST: u64 = 8_000_000;

pub(super) struct Fuel {
    pub usual: u64,
    /// The count of steps at the last review, and how many have gone since to runs that were cut off.
    reviewed: u64,
    wasted: u64,
    /// Since then, how many runs were cut off, and how many passed on more than half the usual fuel.
    cut_off: u64,
    slow: u64,
    /// How many runs have passed, and the sum of the binary logarithms of the fuel that they used.
    passed: (u64, u64),
}

impl Fuel {
    pub(super) fn new(runs_programs: bool) -> Self {
        Self {
            usual: if runs_programs { FIRST_FOR_PROGRAMS } else { FIRST },
            reviewed: 0,
            wasted: 0,
            cut_off: 0,
            slow: 0,
            passed: (0, 0),
        }
    }

    /// The fuel for one random input: now and then much more than usual.
    pub(super) fn draw(&self, random: &mut Random) -> u64 {
        let mut fuel = self.usual;
        while fuel < MOST && random.below(3) == 0 {
            fuel *= 2;
        }
        fuel
    }

    pub(super) fn observe(&mut self, outcome: Option<Outcome>, machine: &Machine, tally: &Tally) {
        match outcome {
            Some(Outcome::Held) => {
                let magnitude = u64::from(machine.fuel_used().max(1).ilog2());
                self.passed = (self.passed.0 + 1, self.passed.1 + magnitude);
                self.slow += u64::from(2 * machine.fuel_used() > self.usual);
            }
            Some(Outcome::OutOfFuel) => {
                (self.wasted, self.cut_off) = (self.wasted + machine.fuel_used(), self.cut_off + 1);
            }
            _ => return,
        }
        let spent = tally.steps - self.reviewed;
        if spent < 8 * self.usual {
            return;
        }
        let enough = self.passed.1.checked_div(self.passed.0).map(|magnitude| 16 << magnitude);
        self.usual = match enough {
            _ if self.wasted == 0 => self.usual,
            _ if 2 * self.slow >= self.cut_off => self.usual * 2,
            Some(enough) if 4 * self.wasted > spent => (self.usual / 2).max(enough),
            Some(_) if 8 * self.wasted > spent => self.usual,
            Some(_) if 64 * self.wasted > spent => self.usual * 3 / 2,
            _ => self.usual * 4,
        }
        .clamp(LEAST, MOST);
        (self.reviewed, self.wasted, self.cut_off, self.slow) = (tally.steps, 0, 0, 0);
    }
}
