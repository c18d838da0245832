//! Keeps inputs that are worth mutating.
//!
//! What a run has reached is summed up in features: its rules and arms, short chains of those, the
//! pairs that occur together, and how often each occurs. A feature keeps the smallest input that has
//! it and a recent sample, and the inputs of rare features are mutated most.

use std::rc::Rc;

use skelgen_runtime::Random;

use crate::code::Program;
use crate::input::Input;
use crate::machine::Machine;

/// How many consecutive rules or arms make a chain.
const CHAIN: usize = 4;
/// With how many of those before it a rule or arm makes pairs.
const MOST_PARTNERS: usize = 64;
/// After about how many runs with a feature its sample is replaced.
const SAMPLE_AGE: u32 = 8;
/// To how many bits a feature is hashed.
const FEATURE_BITS: u32 = 16;
/// Of how many features, drawn at random, the rarest decides which input is mutated.
const RIVALS: usize = 8;
/// A larger input is not worth its time.
const MOST_PARTS: usize = 250;

/// The kinds of feature.
const CHAIN_OF: u32 = 1;
const COUNT_OF: u32 = 2;
const PAIR_OF: u32 = 3;

struct Feature {
    /// How many runs have had it, and how often it was picked.
    count: u32,
    least_size: u32,
    smallest: Rc<Input>,
    sample: Rc<Input>,
}

/// A discarded input that has reached a rule or arm which no case has.
struct NearMiss {
    mark: u32,
    /// How many calls were unfinished when it failed, and its size.
    distance: (usize, u32),
    input: Input,
}

pub(super) struct Corpus {
    features: Vec<Feature>,
    /// By hash, one more than the index of a feature, or 0.
    slots: Vec<u32>,
    /// By rule or arm, whether a case has reached it; and a list of those.
    is_reached: Vec<bool>,
    reached: Vec<u32>,
    near_misses: Vec<NearMiss>,
    /// Room for the features of one run, and for how often it has each mark.
    hashes: Vec<u32>,
    counts: Vec<u32>,
}

fn hash(kind: u32, parts: &[u32]) -> u32 {
    let mix = |hash: u32, part: &u32| (hash.rotate_left(9) ^ (part + 1)).wrapping_mul(0x9e37_79b9);
    parts.iter().fold(kind, mix) >> (32 - FEATURE_BITS)
}

impl Corpus {
    pub(super) fn new(program: &Program) -> Self {
        Self {
            features: Vec::new(),
            slots: vec![0; 1 << FEATURE_BITS],
            is_reached: vec![false; program.mark_count as usize],
            reached: Vec::new(),
            near_misses: Vec::new(),
            hashes: Vec::new(),
            counts: vec![0; program.mark_count as usize],
        }
    }

    pub(super) fn has_reached(&self, mark: usize) -> bool {
        self.is_reached[mark]
    }

    /// Lists the features of a run that involve its marks from `first_new` on.
    fn list_features(&mut self, marks: &[u32], first_new: usize) {
        self.hashes.clear();
        let chains = marks[first_new.saturating_sub(CHAIN - 1)..].windows(CHAIN);
        self.hashes.extend(chains.map(|chain| hash(CHAIN_OF, chain)));
        let mut distinct: Vec<u32> = Vec::new();
        for (at, &mark) in marks.iter().enumerate() {
            let count = &mut self.counts[mark as usize];
            *count += 1;
            if at >= first_new && count.is_power_of_two() {
                self.hashes.push(hash(COUNT_OF, &[mark, *count]));
            }
            if *count == 1 {
                if at >= first_new {
                    let pair = |other: &u32| hash(PAIR_OF, &[mark.min(*other), mark.max(*other)]);
                    self.hashes.extend(distinct.iter().rev().take(MOST_PARTNERS).map(pair));
                }
                distinct.push(mark);
            }
        }
        for mark in distinct {
            self.counts[mark as usize] = 0;
            if !std::mem::replace(&mut self.is_reached[mark as usize], true) {
                self.reached.push(mark);
                self.near_misses.retain(|miss| miss.mark != mark);
            }
        }
    }

    /// Takes note of a run that has counted.
    pub(super) fn add_case(&mut self, machine: &mut Machine) {
        let first_new = machine.first_new_mark(true);
        self.list_features(machine.marks(), first_new);
        self.hashes.sort_unstable();
        self.hashes.dedup();
        machine.charge((machine.marks().len() + 2 * self.hashes.len()) as u64);
        let (size, lot) = (machine.size(), machine.random.bits() as u32);
        let mut copy: Option<Option<Rc<Input>>> = None;
        let mut input = || {
            let take = || machine.input().filter(|input| input.0.len() <= MOST_PARTS).map(Rc::new);
            copy.get_or_insert_with(take).clone()
        };
        for &hash in &self.hashes {
            let slot = &mut self.slots[hash as usize];
            let Some(index) = slot.checked_sub(1) else {
                if let Some(smallest) = input() {
                    let sample = Rc::clone(&smallest);
                    self.features.push(Feature { count: 1, least_size: size, smallest, sample });
                    *slot = self.features.len() as u32;
                }
                continue;
            };
            let feature = &mut self.features[index as usize];
            feature.count = feature.count.saturating_add(1);
            if size < feature.least_size
                && let Some(input) = input()
            {
                (feature.least_size, feature.smallest) = (size, input);
            } else if lot <= u32::MAX / feature.count.min(SAMPLE_AGE)
                && let Some(input) = input()
            {
                feature.sample = input;
            }
        }
    }

    /// Takes note of a run that was discarded.
    pub(super) fn add_discard(&mut self, machine: &mut Machine) {
        let distance = (machine.unfinished_calls(), machine.size());
        for at in machine.first_new_mark(false)..machine.marks().len() {
            let mark = machine.marks()[at];
            if self.is_reached[mark as usize] {
                continue;
            }
            let known = self.near_misses.iter().find(|miss| miss.mark == mark);
            let is_nearer = |&NearMiss { distance: old, .. }| {
                distance.0 <= old.0 && (distance <= old || machine.random.below(8) == 0)
            };
            if known.is_none_or(is_nearer)
                && let Some(input) = machine.input().filter(|input| input.0.len() <= MOST_PARTS)
            {
                self.near_misses.retain(|miss| miss.mark != mark);
                self.near_misses.push(NearMiss { mark, distance, input });
            }
        }
    }

    /// An input to mutate: one with a rare feature, or up to a quarter of the time a near miss. Chains
    /// and pairs far outnumber single rules, so a third of the picks are among those alone.
    pub(super) fn pick(&mut self, random: &mut Random) -> Option<Rc<Input>> {
        let misses = self.near_misses.len();
        if misses > 0 && (self.features.is_empty() || random.below(8) < misses.min(2)) {
            return Some(Rc::new(random.pick(&self.near_misses).input.clone()));
        }
        let (count, is_plain) = (self.features.len(), random.below(3) == 0);
        let rival = |_| match is_plain {
            true => {
                let mark = *self.reached.get(random.below(self.reached.len()))?;
                (self.slots[hash(COUNT_OF, &[mark, 1]) as usize] as usize).checked_sub(1)
            }
            false => (count > 0).then(|| random.below(count)),
        };
        let rivals = (0..RIVALS).filter_map(rival);
        let rarest = rivals.min_by_key(|index| self.features[*index].count)?;
        let feature = &mut self.features[rarest];
        feature.count = feature.count.saturating_add(1);
        Some(Rc::clone(if random.below(4) == 0 { &feature.smallest } else { &feature.sample }))
    }
}
