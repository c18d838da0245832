//! Goes through all inputs by size: each level lets the choices add one more to the smallest input.
//!
//! Putting premises off prunes most type checkers, and can slow down one that threads a state through
//! them. So there is a lane for each way, and the one that is ahead gets nearly all the work.

use std::cmp::Reverse;

use super::{Ending, Search, TURN};
use crate::input::Input;
use crate::machine::{Machine, Outcome};

/// How many times more work the leading lane gets.
const LEAD: u64 = 8;

struct Lane<'p> {
    machine: Machine<'p>,
    /// The level that it is going through, and the steps that it took to get there.
    level: u32,
    steps_to_level: u64,
    has_cut_off: bool,
}

pub(super) struct BySize<'p> {
    /// The leader comes first. There are none once no larger input is left.
    lanes: Vec<Lane<'p>>,
}

impl<'p> BySize<'p> {
    pub(super) fn new(search: &Search<'p>) -> Self {
        let techniques = search.settings.techniques;
        let ways = [true, false].into_iter().filter(|defers| techniques.results_first || !defers);
        let lane = |defers| {
            let mut machine = search.machine(defers);
            machine.start(&Input::open(search.program.root, 0));
            Lane { machine, level: 0, steps_to_level: 0, has_cut_off: false }
        };
        Self { lanes: ways.filter(|_| techniques.exhaustive).map(lane).collect() }
    }

    pub(super) fn is_going(&self) -> bool {
        !self.lanes.is_empty()
    }

    pub(super) fn take_turn(&mut self, search: &mut Search<'p>) -> Result<(), Ending> {
        let is_owed = |lane: &Lane| LEAD * lane.machine.steps() < self.lanes[0].machine.steps();
        let index = usize::from(self.lanes.get(1).is_some_and(is_owed));
        let (leading_level, lane) = (self.lanes[0].level, &mut self.lanes[index]);
        let end = search.tally.steps + if index == 0 { TURN } else { TURN / LEAD };
        while search.tally.steps < end {
            // A level repeats the runs of those below it, and a lane that is behind those of the other.
            let level = lane.level;
            let counts = |machine: &Machine| machine.cost() == level && level >= leading_level;
            if let Some(outcome) = search.next_run(&mut lane.machine, counts)? {
                lane.has_cut_off |= outcome == Outcome::OutOfFuel;
                continue;
            }
            let (machine, tally) = (&mut lane.machine, &mut search.tally);
            let size = search.program.sorts[search.program.root].least.saturating_add(level);
            tally.size = tally.size.max(Some(size));
            if !machine.was_cut && level >= leading_level {
                tally.is_complete =
                    !machine.has_sampled && !lane.has_cut_off && tally.unconfirmed == 0;
                self.lanes.clear();
                return Ok(());
            }
            (lane.level, lane.steps_to_level) = (level + 1, machine.steps());
            (machine.plan().budget, machine.plan().fuel) = (lane.level, search.fuel.usual);
            machine.start(&Input::open(search.program.root, 0));
        }
        self.lanes.sort_by_key(|lane| (Reverse(lane.level), lane.steps_to_level));
        Ok(())
    }
}
