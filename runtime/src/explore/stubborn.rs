//! Chooses the processes whose steps are enough to try in a state.
//!
//! A set of processes is *stubborn* if no process outside it has a right that conflicts with the
//! next step of one inside. Whatever the others do first can then as well be done afterwards.

use std::rc::Rc;

use super::access::Access;
use super::index::{Index, Part};
use super::rights::{Rights, Target};
use super::sight::Sight;
use super::state::State;
use crate::watch::Location;

/// Gives up on a state after following about this many dependencies for each process.
const EFFORT: usize = 64;

/// The process that is preferred changes after this many moves. Otherwise one that goes on for
/// ever without repeating a state would keep the search from the others.
const MOVES_OF_A_TURN: usize = 64;

/// A state in which to choose.
pub(super) struct Chooser<'a> {
    pub(super) state: &'a State,
    pub(super) sights: &'a [Rc<Sight>],
    pub(super) rights: &'a mut Rights,
    pub(super) index: &'a mut Index,
    /// A bit for each collection that an invariant has read.
    pub(super) observed: u64,
    /// The number of moves by which the state was reached.
    pub(super) depth: usize,
}

/// The processes that a set with a given one must also have; `None` for all.
type Dependencies = Option<Vec<usize>>;

impl Chooser<'_> {
    /// The parts that may use a place, and how.
    fn holders(&mut self, location: Location) -> Vec<(Part, Access)> {
        let (state, target) = (self.state, Target::of(location));
        let mut holders = Vec::new();
        if location.anchor == Location::NO_ANCHOR {
            for (position, process) in state.processes.iter().enumerate() {
                let holder = self.rights.holder(&process.atom);
                holders.push((Part::Process(position), self.rights.access(holder, target)));
            }
        } else if let Some(name) = self.index.number(location.anchor) {
            for &(part, position) in self.index.occurrences(name) {
                let part = self.index.parts[part as usize];
                let holder = self.rights.name_holder(part.atom(state), position as usize);
                holders.push((part, self.rights.access(holder, target)));
            }
        }
        holders.retain(|holder| holder.1 != Access::default());
        holders
    }

    /// `anywhere` is what may be done to any place.
    fn dependencies(&mut self, position: usize, anywhere: Access) -> Dependencies {
        let sight = &self.sights[position];
        if sight.is_sweeping || sight.is_final || sight.changed_collections & self.observed != 0 {
            return None;
        }
        let mut parts = Vec::new();
        for &(location, access) in &sight.uses {
            let mut holders = self.holders(location);
            // Its own later steps matter only if they hide what others do.
            let is_own = |part| matches!(part, Part::Process(own) if own == position);
            holders.retain(|&(part, access)| !is_own(part) || access.meets(Access::QUIETLY));
            let others = holders.iter().fold(anywhere, |all, holder| all | holder.1);
            let conflicts =
                if sight.can_step { access.conflicts(others) } else { Access::changes() };
            parts.extend(holders.iter().filter(|it| it.1.meets(conflicts)).map(|it| it.0));
        }
        // A right in the store passes to whoever can get at it there.
        let (mut processes, mut entries) = (Vec::new(), Vec::new());
        while let Some(part) = parts.pop() {
            match part {
                Part::Process(other) => processes.push(other),
                Part::Frame => return None,
                Part::Entry(entry) if entries.contains(&entry) => {}
                Part::Entry(entry) => {
                    entries.push(entry);
                    let location = self.state.store.entries[entry].location;
                    parts.extend(self.holders(location).iter().map(|holder| holder.0));
                }
            }
        }
        Some(processes)
    }

    /// The processes of a stubborn set that can step, unless every set found has all that can.
    /// It prefers sets with few processes whose steps are not `taken` yet.
    pub(super) fn choose(&mut self, taken: &[bool]) -> Option<Vec<usize>> {
        let (count, sights) = (self.sights.len(), self.sights);
        let can_step = |position: &usize| sights[*position].can_step;
        let mut seeds: Vec<usize> = (0..count).filter(can_step).collect();
        let (turn, able) = (self.depth / MOVES_OF_A_TURN, seeds.len());
        let best_cost = seeds.iter().filter(|&&seed| !taken[seed]).count();
        seeds.rotate_left(turn.checked_rem(able)?);
        // On a long path, each process gets its turn even if its set is not the smallest.
        if turn > count && self.depth.is_multiple_of(MOVES_OF_A_TURN) {
            seeds.truncate(1);
        }
        seeds.sort_by_key(|&position| !taken[position]);
        let least_cost = usize::from(!taken[seeds[0]]);
        let (mut sweepers, mut anywhere) = (Vec::new(), Access::default());
        for (position, process) in self.state.processes.iter().enumerate() {
            let holder = self.rights.holder(&process.atom);
            let access = self.rights.access(holder, Target::EVERYTHING);
            sweepers.extend((access != Access::default()).then_some(position));
            anywhere = if access.meets(Access::QUIETLY) { access } else { anywhere };
        }
        self.index.fill(self.state, u64::MAX);
        self.index.link();

        let mut known: Vec<Option<Dependencies>> = vec![None; count];
        let (mut seed_of, mut effort) = (vec![usize::MAX; count], EFFORT * count);
        let (mut best, mut best_cost) = (None, best_cost);
        'seeds: for &seed in &seeds {
            let (mut pending, mut members, mut cost) = (sweepers.clone(), Vec::new(), 0);
            pending.push(seed);
            while let Some(position) = pending.pop() {
                let Some(left) = effort.checked_sub(1) else { break 'seeds };
                effort = left;
                if std::mem::replace(&mut seed_of[position], seed) == seed {
                    continue;
                }
                if can_step(&position) {
                    members.push(position);
                    cost += usize::from(!taken[position]);
                }
                if cost >= best_cost {
                    continue 'seeds;
                }
                match known[position].get_or_insert_with(|| self.dependencies(position, anywhere)) {
                    Some(others) => pending.extend_from_slice(others),
                    None => continue 'seeds,
                }
            }
            (best, best_cost) = (Some(members), cost);
            if cost <= least_cost {
                break;
            }
        }
        best.iter_mut().for_each(|members| members.sort_unstable());
        best
    }
}
