//! The values of `skelgen_runtime`, and its small tools.

use std::borrow::Borrow;
use std::error::Error;
use std::fmt::{Debug, Display};
use std::ops::{Deref, Range};

use skelgen_runtime::rules::{self, Rule};
use skelgen_runtime::stack::{self, TooDeep};
use skelgen_runtime::{
    Array, Data, Failure, Func, List, Map, Name, Queue, Random, Ref, Search, Span, Table, Text,
};

implements!(Array<u8>, Failure, Func<u8, u8>, Name, String, (u8, bool): Data);
implements!(List<u8>, Map<u8, u8>, Queue<u8>, Ref<u8>, Span, Table<u8>, Text: Data + Default);
implements!(Name, Span, TooDeep: Copy + Debug + Eq + Send + Sync);
implements!(Name, Text: Display);
implements!(Failure, TooDeep: Error + Send + Sync);
implements!(Text: Deref<Target = str> + Borrow<str> + From<String>);
implements!(Search<u8>: Iterator<Item = u8>);
implements!(Random, Rule: Clone + Debug + Send + Sync);

#[test]
fn sequences() {
    let mut list: List<u8> = List::cons(2, List::Nil);
    list.push(1);
    match &list {
        List::Nil => panic!("two items were added"),
        List::Cons(cell) => assert_eq!(**cell, (1, List::from([2]))),
    }
    assert_eq!(list.iter().copied().collect::<List<u8>>(), list);
    assert_eq!((list.pop(), list.is_empty()), (Some(1), false));
    assert_eq!(list.into_iter().collect::<Vec<u8>>(), [2]);

    let array: Array<u8> = Array::from(vec![1, 2]);
    let items: &[u8] = &array;
    assert_eq!(items.iter().copied().collect::<Array<u8>>(), array);

    let mut queue: Queue<u8> = Queue::new();
    (1..=3).for_each(|item| queue.push(item));
    assert_eq!((queue.pop(), queue.len(), queue.is_empty()), (Some(1), 2_usize, false));
    assert_eq!(queue.iter().collect::<Vec<&u8>>(), [&2, &3]);
}

#[test]
fn maps_and_tables() {
    let mut map: Map<u8, char> = Map::new();
    assert_eq!((map.insert(1, 'a'), map.insert(1, 'b')), (None, Some('a')));
    assert_eq!(map.iter().map(|(key, value)| (*key, *value)).collect::<Map<_, _>>(), map);
    assert_eq!((map.get(&1), map.len()), (Some(&'b'), 1_usize));
    assert_eq!((map.remove(&1), map.is_empty()), (Some('b'), true));

    let (mut table, key): (Table<char>, _) = (Table::new(), Name(7_u64));
    assert_eq!(table.insert(key, 'a'), None);
    *table.get_mut(key).unwrap() = 'b';
    assert_eq!(table.iter().collect::<Vec<(Name, &char)>>(), [(key, &'b')]);
    assert_eq!((table.get(key), table.len()), (Some(&'b'), 1_usize));
    assert_eq!((table.remove(key), table.is_empty()), (Some('b'), true));
}

#[test]
fn pointers_functions_and_spans() {
    let mut first: Ref<u8> = Ref::new(1);
    let second = first.clone();
    assert!(Ref::same(&first, &second));
    *Ref::make_mut(&mut first) += 1;
    assert_eq!((Ref::take(first), second), (2, Ref::from(1)));

    let half: Func<u8, u8> = Func::new(|n: u8| n.is_multiple_of(2).then_some(n / 2));
    assert_eq!((half.call(4), half.call(3)), (Some(2), None));

    let range: Range<usize> = Span::new(1_usize, 2).to(Span { start: 4_u32, end: 6_u32 }).range();
    assert_eq!((range, format!("{:?}", Span::NOWHERE)), (1..6, "nowhere".into()));
    assert_eq!(format!("{0} {0:?}", Text::from("é")), "é \"é\"");
}

#[test]
fn failures_and_rules() {
    let failure = Failure::new("eval", "imp.skel:3", &[&7 as &dyn Debug]);
    let parts: (&str, &str, Option<&str>) =
        (failure.skeleton(), failure.position(), failure.value());
    assert_eq!(parts, ("eval", "imp.skel:3", Some("7")));

    let rule = Rule { name: "Plus".into(), file: "imp.skel".into(), line: 3_u32, text: "".into() };
    assert_eq!(rule.clone(), rule);
    assert_eq!(rules::listen(|_rule: usize| {}, || 5), 5);
}

#[test]
fn the_stack_and_random_numbers() {
    let result: Result<u8, TooDeep> =
        stack::watch(|| stack::with_room(1 << 20, || stack::deeper(|| 1)));
    assert_eq!((result, stack::LIMIT), (Ok(1), 2_usize << 30));
    assert!(!TooDeep.to_string().is_empty());

    // A seed gives the same numbers in every release, because `--seed` names a schedule.
    let mut random = Random::new(1_u64);
    let drawn: (u64, usize, &char) =
        (random.bits(), random.below(100), random.pick(&['a', 'b', 'c']));
    assert_eq!(drawn, (0x910a2dec89025cc1, 74, &'c'));
}
