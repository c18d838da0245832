//! The numbers and strings that are tried where the rules compute with one.
//!
//! Comparisons need no pool: they leave constraints, so shadowing happens wherever the rules compare
//! two names.

use skelgen_runtime::Text;

use super::Machine;
use super::choices::Answer;
use crate::code::Program;
use crate::input::{Form, Input, Part};
use crate::sorts::Sorts;

/// The first two names of a string that no token reads.
const NAMES: [&str; 2] = ["x", "y"];
const EDGES: [i64; 8] = [i64::MAX, i64::MIN, 255, 256, 1 << 31, -(1 << 31), 1 << 32, i64::MAX - 1];
/// The most literals that are taken from the rules, and the longest.
const MOST_LITERALS: usize = 48;
const LONGEST_LITERAL: usize = 24;

pub(super) struct Pools {
    numbers: Vec<i64>,
    texts: Vec<Text>,
}

impl Pools {
    pub(super) fn new(program: &Program) -> Self {
        let mut numbers = program.numbers.clone();
        numbers.sort_by_key(|number| (number.unsigned_abs(), *number));
        numbers.dedup();
        numbers.truncate(MOST_LITERALS);
        // A literal with several words is a message, and no input would be compared with it.
        let is_word = |text: &&Text| {
            text.len() <= LONGEST_LITERAL && (text.len() <= 2 || !text.contains([' ', '`']))
        };
        let mut texts: Vec<Text> = program.texts.iter().filter(is_word).cloned().collect();
        // Rules make a fresh name by adding a mark to another, and must not meet it in the input.
        let marks = texts.iter().filter(|text| text.len() == 1 && "'_01".contains(&***text));
        texts.extend(marks.map(|mark| format!("{}{mark}", NAMES[0]).into()).collect::<Vec<Text>>());
        if program.reads_texts {
            texts.extend(["", " ", "0", "X", "xy", "é"].map(Text::from));
        }
        texts.retain(|text| !NAMES.contains(&&**text));
        texts.sort_by_key(|text| (text.len(), text.clone()));
        texts.dedup();
        texts.truncate(MOST_LITERALS);
        Self { numbers, texts }
    }
}

/// How many of its sorts' names an input has reached.
pub(super) fn names_in(input: &Input, sorts: &Sorts) -> u32 {
    let index = |part: &Part| match &part.form {
        Form::Text(text) => sorts[part.sort].names.iter().position(|name| name == text),
        _ => None,
    };
    input.0.iter().filter_map(index).max().map_or(0, |last| last as u32 + 1)
}

impl Machine<'_> {
    /// Offers numbers within a hole's bounds: the one nearest to 0 and its neighbours, the bounds,
    /// the literals of the rules, and the edges of machine integers.
    pub(super) fn offer_numbers(&mut self, hole: usize) {
        let (low, high) = (self.store.holes[hole].low, self.store.holes[hole].high);
        let base = 0.clamp(low, high);
        // Each has its cost, or at random its weight.
        let mut numbers: Vec<(i64, u32)> = Vec::new();
        if self.now.finished_after.is_some() {
            for step in 0..=self.store.difference_count() as u32 {
                let near = [base.saturating_add(step.into()), base.saturating_sub(step.into())];
                numbers.extend(near.map(|number| (number, step)));
            }
        } else if self.is_random() {
            let near = [(0, 24), (1, 20), (2, 12), (3, 6), (-1, 6)];
            numbers.extend(near.map(|(step, weight)| (base.saturating_add(step), weight)));
            let reach = 1 << (2 + self.random.below(9));
            let step = self.random.below(reach + reach / 2) as i64 - reach as i64 / 2;
            numbers.extend([(base.saturating_add(step), 12), (*self.random.pick(&EDGES), 2)]);
            if !self.pools.numbers.is_empty() {
                let literal = *self.random.pick(&self.pools.numbers);
                let beside = literal.saturating_add(*self.random.pick(&[-1, 1]));
                numbers.extend([(literal, 12), (beside, 6)]);
            }
            numbers.extend([(low, 1), (high, 1)]);
        } else {
            numbers.extend((0..3).map(|step| (base.saturating_add(step.into()), step)));
            numbers.push((base.saturating_sub(1), 2));
            numbers.extend(self.pools.numbers.iter().map(|number| (*number, 3)));
            numbers.extend((3..8).map(|step| (base.saturating_add(step.into()), step)));
            numbers.extend([(base.saturating_sub(2), 4), (low, 5), (high, 5)]);
        }
        for (index, &(number, worth)) in numbers.iter().enumerate() {
            if (low..=high).contains(&number) && numbers[..index].iter().all(|it| it.0 != number) {
                let (cost, rank) =
                    if self.is_random() { (0, self.rank(worth)) } else { (worth, worth) };
                self.offer(Answer::Int(number), cost, rank);
            }
        }
    }

    /// Offers the names in use and one more, since the others would do the same, and the literals of
    /// the rules.
    pub(super) fn offer_texts(&mut self, hole: usize) {
        let names = &self.program.sorts[self.store.holes[hole].sort].names;
        if self.now.finished_after.is_some() {
            let count = self.store.difference_count() as u32;
            return (0..=count).for_each(|index| self.offer(Answer::Name(index), 0, index));
        }
        let last = self.now.names.min(names.len() as u32 - 1);
        if !self.is_random() {
            (0..=last).for_each(|index| self.offer(Answer::Name(index), index / 2, index));
            for index in 0..self.pools.texts.len() {
                self.offer(Answer::Text(self.pools.texts[index].clone()), 2, u32::MAX);
            }
            return;
        }
        for index in 0..=last {
            let rank = self.rank(if index < self.taste.names { 48 } else { 2 });
            self.offer(Answer::Name(index), 0, rank);
        }
        let oddness = if self.taste.has_odd_texts { 16 } else { 1 };
        for _ in 0..self.pools.texts.len().min(3) {
            let (text, rank) = (self.random.pick(&self.pools.texts).clone(), self.rank(oddness));
            self.offer(Answer::Text(text), 0, rank);
        }
        if self.program.reads_texts && self.taste.has_odd_texts {
            let mut text = String::new();
            for _ in 0..2 + self.random.below(5) {
                let pool = if self.random.below(3) == 0 { &names[..2] } else { &self.pools.texts };
                text += self.random.pick::<Text>(pool);
            }
            let rank = self.rank(200);
            self.offer(Answer::Text(text.into()), 0, rank);
        }
    }
}
