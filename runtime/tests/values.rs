//! The runtime's collections against the standard library's, and values at great depth.

use std::collections::{BTreeMap, VecDeque};
use std::hash::{BuildHasher, RandomState};

use skelgen_runtime::{List, Name, Queue, Random, Ref, Table, impl_show, stack};

#[test]
fn a_table_is_a_map_and_its_snapshots_stay_as_they_were() {
    let mut random = Random::new(1);
    let (mut table, mut model, mut snapshots) = (Table::new(), BTreeMap::new(), Vec::new());
    for step in 0..20_000u64 {
        let key = match random.below(20) {
            0 => random.bits() >> random.below(64),
            _ => step / 4 + random.below(70) as u64,
        };
        match random.below(3) {
            0 => assert_eq!(table.insert(Name(key), step), model.insert(key, step)),
            _ => assert_eq!(table.remove(Name(key)), model.remove(&key)),
        }
        assert_eq!((table.len(), table.get(Name(key ^ 1))), (model.len(), model.get(&(key ^ 1))));
        if step % 1000 == 0 {
            snapshots.push((table.clone(), model.clone()));
        }
    }
    for (table, model) in snapshots {
        assert!(table.iter().map(|(name, value)| (name.0, *value)).eq(model));
    }
}

#[test]
fn equal_collections_hash_alike_whatever_their_history() {
    let (mut worn, mut new) = (Table::new(), Table::new());
    worn.insert(Name(1 << 40), 0);
    worn.remove(Name(1 << 40));
    worn.insert(Name(3), 7);
    new.insert(Name(3), 7);
    let (mut turned, mut straight) = (Queue::new(), Queue::new());
    (0..4).for_each(|item| turned.push(item));
    turned.pop();
    (1..4).for_each(|item| straight.push(item));
    let hasher = RandomState::new();
    assert_eq!((&worn, &turned), (&new, &straight));
    assert_eq!(hasher.hash_one((worn, turned)), hasher.hash_one((new, straight)));
}

#[test]
fn a_queue_is_first_in_first_out() {
    let mut random = Random::new(2);
    let (mut queue, mut model) = (Queue::new(), VecDeque::new());
    for item in 0..2_000 {
        if random.below(2) == 0 {
            queue.push(item);
            model.push_back(item);
        } else {
            assert_eq!(queue.pop(), model.pop_front());
        }
        assert!(queue.iter().eq(&model));
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Tree {
    Leaf,
    Single(Ref<Tree>),
    Many(List<Tree>, i64),
}

impl_show!([] enum Tree { Leaf = "Leaf", Single(a) = "Single", Many(a, b) = "Many" });

#[test]
fn values_print_in_skel_syntax() {
    let single = |tree| Tree::Single(Ref::new(tree));
    let tree = single(Tree::Many([single(single(Tree::Leaf)), Tree::Leaf].into(), -1));
    assert_eq!(format!("{tree:?}"), "Single (Many ([Single (Single Leaf), Leaf], -1))");
}

#[test]
fn a_value_a_million_deep_is_safe_to_compare_hash_print_and_drop() {
    let deep = || {
        (0..500_000)
            .fold(Tree::Leaf, |tree, _| Tree::Many([Tree::Single(Ref::new(tree))].into(), 0))
    };
    let (one, other, hasher) = (deep(), deep(), RandomState::new());
    assert!(one == other && one.cmp(&other).is_eq());
    assert_eq!(hasher.hash_one(&one), hasher.hash_one(&other));
    assert_eq!(format!("{one:?}").matches("Single").count(), 500_000);
}

#[test]
fn a_runaway_recursion_is_an_error() {
    #[allow(unconditional_recursion)]
    fn dive(depth: usize) -> usize {
        let ballast = std::hint::black_box([depth; 4096]);
        if !stack::is_low() {
            return dive(depth + 1) + ballast[0];
        }
        stack::grow_in("`helper` (a.skel:1)", || ());
        stack::grow_in("`dive` (a.skel:2)", || dive(depth + 1))
    }
    assert_eq!(stack::watch(|| dive(0)), Err(stack::TooDeep));
    assert!(stack::TooDeep.to_string().starts_with("a recursion in `dive` (a.skel:2) took more"));
}

#[test]
fn the_random_stream_never_changes() {
    assert_eq!(Random::new(0).bits(), 0xe220_a839_7b1d_cdaf);
}

#[test]
fn a_queue_of_any_length_is_read_oldest_first() {
    let mut queue = skelgen_runtime::Queue::new();
    for length in 0..70 {
        assert!(queue.iter().copied().eq(0..length));
        queue.push(length);
    }
}

#[test]
fn recursion_is_safe_on_stacks_that_other_code_has_made() {
    fn dive(depth: usize) -> usize {
        let ballast = std::hint::black_box([1; 512]);
        if depth == 0 { 0 } else { stack::deeper(|| dive(depth - 1)) + ballast[0] }
    }
    // The small stack takes addresses that the large one had.
    assert_eq!(stacker::grow(64 << 20, || dive(1)), 1);
    assert_eq!(stacker::grow(2 << 20, || dive(2_000)), 2_000);
    assert_eq!(dive(4_000), 4_000);
    let measured = || stack::deeper(|| stacker::grow(2 << 20, || dive(2_000)));
    assert_eq!(stack::with_room(64 << 20, measured), 2_000);
}

#[test]
fn strings_compare_as_their_text_does() {
    let texts = ["", "\0", "a", "a\0", "b", "abcdefg", "abcdefg\0", "abcdefgh", "abcdefgi", "é"];
    for (left, right) in texts.iter().flat_map(|left| texts.map(|right| (*left, right))) {
        let ours = (skelgen_runtime::Text::literal(left), skelgen_runtime::Text::from(right));
        assert_eq!((ours.0.cmp(&ours.1), ours.0 == ours.1), (left.cmp(right), left == right));
    }
}
