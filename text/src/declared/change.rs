//! Finds the parts of some terms that a step has rewritten, by comparing them with what came of them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;

use skelgen_runtime::Span;

use super::term::{Address, Part, View};

struct Layer {
    address: Option<Address>,
    place: Span,
    /// A hash of the layer alone.
    label: u64,
    /// A hash of the layer and all below it, without places.
    digest: u64,
    parts: Range<usize>,
}

/// A copy of the structure of a term, with the whole first.
pub struct Snapshot(Vec<Layer>);

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl Snapshot {
    pub fn of(whole: Part<'_>) -> Self {
        let (mut parts, mut layers) = (vec![whole], Vec::new());
        while let Some(part) = parts.get(layers.len()).cloned() {
            let (label, inner) = match part.view() {
                View::Int(number) => (hash(number), Vec::new()),
                View::Text(text) => (hash(text), Vec::new()),
                View::Case(index, payload) => (hash(index), vec![payload]),
                View::Product(inner) => (0, inner),
                View::Other => (hash(part.shown_apart()), Vec::new()),
            };
            let place = if let Part::Term(term) = part { term.place() } else { Span::NOWHERE };
            let first = parts.len();
            parts.extend(inner);
            layers.push(Layer {
                address: part.address(),
                place,
                label,
                digest: 0,
                parts: first..parts.len(),
            });
        }
        for index in (0..layers.len()).rev() {
            let below = layers[layers[index].parts.clone()].iter();
            layers[index].digest =
                below.fold(layers[index].label, |digest, part| hash((digest, part.digest)));
        }
        Self(layers)
    }

    /// The way down to what has changed: for as long as both terms are the same node and differ in
    /// one part only. A node that a rule has rebuilt has no place, and may be any.
    fn way_to_change(&self, after: &Self) -> Vec<&Layer> {
        let (mut way, mut old, mut new) = (Vec::new(), &self.0[0], &after.0[0]);
        loop {
            way.push(old);
            let is_same_place =
                old.place == new.place || [old.place, new.place].contains(&Span::NOWHERE);
            let pairs = self.0[old.parts.clone()].iter().zip(&after.0[new.parts.clone()]);
            let mut changed = pairs.filter(|(old, new)| old.digest != new.digest);
            match (changed.next(), changed.next()) {
                (Some(only), None) if is_same_place && old.label == new.label => (old, new) = only,
                _ => return way,
            }
        }
    }
}

/// For each term of `before`, the nodes on the way to its change. A term that is among `after`
/// has none; any other is compared with the one there that it resembles most.
pub fn ways(before: &[Snapshot], mut after: Vec<Snapshot>) -> Vec<Vec<Address>> {
    let mut is_kept = |old: &Snapshot| {
        let same = after.iter().position(|new| new.0[0].digest == old.0[0].digest);
        same.map(|index| after.remove(index)).is_some()
    };
    let changed: Vec<usize> = (0..before.len()).filter(|old| !is_kept(&before[*old])).collect();
    let mut ways = vec![Vec::new(); before.len()];
    let mut pairs = Vec::new();
    for &old in &changed {
        ways[old] = vec![&before[old].0[0]];
        pairs
            .extend((0..after.len()).map(|new| (old, new, before[old].way_to_change(&after[new]))));
    }
    pairs.sort_by_key(|(.., way)| std::cmp::Reverse(way.len()));
    let (mut is_paired, mut is_taken) = (vec![false; before.len()], vec![false; after.len()]);
    for (old, new, way) in pairs {
        if !is_paired[old] && !is_taken[new] {
            (is_paired[old], is_taken[new], ways[old]) = (true, true, way);
        }
    }
    ways.iter().map(|way| way.iter().filter_map(|layer| layer.address).collect()).collect()
}
