//! Finds out whether a state has been visited, as it is or under other names.
//!
//! A canonical digest takes longer than all else that is done with a state. States that are
//! renamings of each other have the same *sketch*, which is quick to take. While sketches keep
//! coming out new, states are therefore filed as they are. If a renaming of such a state turns up
//! after all, it is visited once more and filed under its canonical digest.

use std::collections::hash_map::Entry;

use super::canonical::Canonical;
use super::findings::Reductions;
use super::graph::{Graph, Node};
use super::sleepers::Sleepers;
use super::state::State;
use super::stop::Stop;
use super::trust::{Evidence, Trust};
use crate::digest::{Digest, QuickMap};

const MOST_ARRIVALS: usize = 1 << 20;
/// After this many states with new sketches, canonical digests are no longer taken.
const MOST_CREDIT: u32 = 4096;
/// They are taken again for this many, for each state that may be a renaming of another.
const CREDIT_OF_A_MATCH: u32 = 64;

pub(super) enum Recognised {
    Known(Node),
    /// With the digest to file it under, and its [`Canonical::twins`].
    New(Digest, Box<[u32]>),
}

pub(super) struct Recogniser {
    /// Whether names are put in a canonical order.
    pub(super) is_renaming: bool,
    /// Whether that may have merged two states, and whether it has spared the step of a twin.
    has_merged: bool,
    pub(super) has_used_symmetry: bool,
    /// Whether states are told apart by who is parked in them. If not, the sleepers of the first
    /// path to a state are followed.
    minds_sleepers: bool,
    canonical: Canonical,
    /// Changes when the canonical form does, so that earlier digests match no later state.
    salt: Digest,
    /// For each sketch, a part of the digest of the first state that had it.
    sketches: QuickMap<u32, u32>,
    credit: u32,
    /// The digest of the latest state that was filed as it is, if any was.
    latest_exact: Option<Digest>,
    /// The state that a move led to, by the digest of what it made before any quiet step and any
    /// renaming. It leaves out the states that the graph has under that digest.
    arrivals: QuickMap<Digest, Node>,
}

fn sketch(state: &State) -> u32 {
    let shared = state.past.digest() + state.store.frame.shape + state.store.nameless;
    state.processes.iter().fold(shared, |sum, process| sum + process.atom.shape).short() as u32
}

impl Recogniser {
    pub(super) fn new(trust: Trust, evidence: &Evidence) -> Self {
        Self {
            is_renaming: trust.watching && !evidence.names_matter,
            has_merged: false,
            has_used_symmetry: false,
            minds_sleepers: !trust.wakes,
            canonical: Canonical::default(),
            salt: Digest::of("canonical"),
            sketches: QuickMap::default(),
            credit: MOST_CREDIT,
            latest_exact: None,
            arrivals: QuickMap::default(),
        }
    }

    /// Adds the reductions that have had an effect.
    pub(super) fn sum_up(&self, reductions: &mut Reductions) {
        reductions.renaming = self.has_merged;
        reductions.symmetry = self.has_used_symmetry;
        reductions.forgetting = self.canonical.forgotten != 0;
    }

    /// Gives up the ways of merging states that the semantics has turned out to see through.
    pub(super) fn heed(&mut self, evidence: &Evidence) -> Result<(), Stop> {
        if self.is_renaming
            && (evidence.names_matter || evidence.kept & self.canonical.forgotten != 0)
        {
            if self.has_merged || self.has_used_symmetry {
                return Err(Stop::Restart);
            }
            (self.is_renaming, self.canonical.forgotten) = (!evidence.names_matter, 0);
            self.salt = Digest::of(&self.salt);
        }
        Ok(())
    }

    /// What sleepers add to the digest of a state.
    pub(super) fn identity_of(&self, sleepers: &Sleepers) -> Digest {
        if self.tells_apart(sleepers) { Digest::of(sleepers) } else { Digest::default() }
    }

    fn tells_apart(&self, sleepers: &Sleepers) -> bool {
        self.minds_sleepers && !sleepers.is_empty()
    }

    /// The state that an earlier move led to, if that made a state with this digest too.
    #[inline]
    pub(super) fn arrival(&self, graph: &Graph, digest: Digest) -> Option<Node> {
        let is_likely_exact = !self.is_renaming || self.credit == 0;
        let exact = if is_likely_exact { graph.find(digest) } else { None };
        exact.or_else(|| self.arrivals.get(&digest).copied())
    }

    /// Remembers where the move that has just been recognised led.
    pub(super) fn remember(&mut self, arrival: Digest, node: Node) {
        if self.latest_exact != Some(arrival) {
            if self.arrivals.len() >= MOST_ARRIVALS * 7 / 8 {
                self.arrivals.clear();
            }
            self.arrivals.insert(arrival, node);
        }
    }

    /// Looks a state up. A restless one has the `patience` with which it was settled, since it must
    /// go on when it comes round again, until its cycle is recognised. `kept` is [`Evidence::kept`].
    pub(super) fn recognise(
        &mut self,
        graph: &Graph,
        state: &State,
        patience: Option<u64>,
        kept: u64,
    ) -> Recognised {
        let key = |digest| patience.map_or(digest, |patience| Digest::of(&(digest, patience)));
        let exact = key(state.digest() + self.identity_of(&state.sleepers));
        if !self.is_renaming || self.tells_apart(&state.sleepers) {
            return graph.find(exact).map_or_else(|| self.as_it_is(exact), Recognised::Known);
        }
        match self.sketches.entry(sketch(state)) {
            Entry::Vacant(first) => {
                first.insert(exact.short() as u32);
                self.credit = self.credit.saturating_sub(1);
                if self.credit == 0 {
                    return self.as_it_is(exact);
                }
            }
            Entry::Occupied(first) => {
                if let Some(node) = self.latest_exact.and_then(|_| graph.find(exact)) {
                    return Recognised::Known(node);
                }
                if *first.get() != exact.short() as u32 {
                    self.earn_credit();
                }
            }
        }
        let digest = key(self.salt + self.canonical.digest(state, kept));
        if let Some(node) = graph.find(digest) {
            self.has_merged = true;
            return Recognised::Known(node);
        }
        let twins = self.canonical.twins();
        if !twins.is_empty() {
            self.earn_credit();
        }
        Recognised::New(digest, twins)
    }

    fn as_it_is(&mut self, exact: Digest) -> Recognised {
        self.latest_exact = Some(exact);
        Recognised::New(exact, Box::default())
    }

    fn earn_credit(&mut self) {
        self.credit = MOST_CREDIT.min(self.credit + CREDIT_OF_A_MATCH);
    }
}
