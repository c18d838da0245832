//! Maps, sets, bags and big integers against plain models of them.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, RandomState};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use skelgen_runtime::library::{bag, map, set, source};
use skelgen_runtime::{Bag, Map, Set, Span};

/// Enough members to fill several nodes of a tree, and few enough values for many to repeat.
fn members() -> impl Strategy<Value = Vec<u8>> {
    vec(0..100_u8, 0..150)
}

fn sorted(mut items: Vec<u8>) -> Vec<u8> {
    items.sort_unstable();
    items
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(128) })]

    #[test]
    fn a_bag_forgets_how_it_was_built(
        (items, shuffled) in members().prop_flat_map(|it| (Just(it.clone()), Just(it).prop_shuffle())),
        passing in members(),
    ) {
        let direct: Bag<u8> = items.into_iter().collect();
        let larger: Bag<u8> = passing.iter().copied().chain(shuffled).collect();
        let roundabout = passing.iter().fold(larger, bag::remove);
        let hasher = RandomState::new();
        prop_assert_eq!(hasher.hash_one(&direct), hasher.hash_one(&roundabout));
        prop_assert!(direct == roundabout && direct.cmp(&roundabout).is_eq());
    }

    #[test]
    fn bags_agree_with_sorted_lists(left in members(), right in members()) {
        // Both have just lost a member, which a bag does not take out of its tree at once.
        let [a, b] = [&left, &right].map(|items| bag::remove(items.iter().copied().chain([7]).collect(), &7));
        prop_assert_eq!((a.len(), a.is_empty()), (left.len(), left.is_empty()));
        prop_assert_eq!(a.count(&7), left.iter().filter(|item| **item == 7).count());
        let items = |bag: Bag<u8>| Vec::from_iter(bag::to_list(&bag));
        let mut remaining = sorted(left.clone());
        for item in &right {
            remaining.binary_search(item).map(|index| remaining.remove(index)).ok();
        }
        prop_assert_eq!(bag::is_subset(&a, &b), remaining.is_empty());
        prop_assert_eq!(items(bag::difference(a.clone(), &b)), remaining);
        prop_assert_eq!(items(bag::union(a, b)), sorted([left, right].concat()));
    }

    /// Runs of keys come and go, so that whole nodes fill and empty, three levels deep.
    #[test]
    fn maps_agree_with_those_of_rust_and_keep_their_past(runs in vec((0..600_u16, 0..300_u16, 1..4_usize, any::<bool>()), 0..12)) {
        let mut history = vec![(Map::new(), BTreeMap::new())];
        for (round, (first, count, gap, is_added)) in runs.into_iter().enumerate() {
            let (mut ours, mut model) = history[round].clone();
            for key in (first..first + count).step_by(gap) {
                match is_added {
                    true => prop_assert_eq!(ours.insert(key, round), model.insert(key, round)),
                    false => prop_assert_eq!(ours.remove(&key), model.remove(&key)),
                }
            }
            history.push((ours, model));
        }
        for (ours, model) in history {
            prop_assert!(ours.len() == model.len() && ours.iter().eq(&model));
            prop_assert!((0..900).step_by(7).all(|key| ours.get(&key) == model.get(&key)));
            prop_assert_eq!(map::last(&ours), model.clone().pop_last());
        }
    }

    #[test]
    fn sets_agree_with_those_of_rust(left in members(), right in members()) {
        let [a, b] = [&left, &right].map(|items| items.iter().copied().collect::<Set<u8>>());
        let [x, y] = [left, right].map(BTreeSet::from_iter);
        prop_assert!(set::intersection(&a, &b).iter().eq(x.intersection(&y)));
        prop_assert!(set::difference(a.clone(), &b).iter().eq(x.difference(&y)));
        prop_assert_eq!(set::is_subset(&a, &b), x.is_subset(&y));
        prop_assert_eq!(set::is_disjoint(&a, &b), x.is_disjoint(&y));
        prop_assert!(set::union(a, b).iter().eq(x.union(&y)));
    }

    /// The numbers lie near zero and near the ends of 64 bits, where the representation changes.
    #[cfg(feature = "bigint")]
    #[test]
    fn big_integers_agree_with_128_bits(ends in [-1..=1_i128, -1..=1], offsets in [-2..=2_i128, -2..=2]) {
        use skelgen_runtime::library::bigint;
        let big = |number: i128| bigint::of_string(&number.to_string().into()).unwrap();
        let [x, y] = [0, 1].map(|index| (ends[index] << 63) + offsets[index]);
        let (a, b) = (&big(x), &big(y));
        prop_assert_eq!([bigint::add(a, b), bigint::sub(a, b), bigint::mul(a, b)], [x + y, x - y, x * y].map(big));
        prop_assert_eq!(bigint::checked_div(a, b), x.checked_div(y).map(big));
        prop_assert_eq!(bigint::checked_rem(a, b), x.checked_rem(y).map(big));
        prop_assert_eq!((a.cmp(b), bigint::to_int(a)), (x.cmp(&y), i64::try_from(x).ok()));
    }
}

#[test]
fn spans_join_in_any_order() {
    let (early, late) = (Span::new(2, 4), Span::new(7, 9));
    assert_eq!(source::offsets(source::join(late, early)), Some((2, 9)));
    assert_eq!([source::join(Span::NOWHERE, late), source::join(late, Span::NOWHERE)], [late; 2]);
}
