//! Lengths of runs. They can double with each declaration, and must be exact.

use std::cmp::Ordering;
use std::ops::{Add, Sub};

/// A natural number, which allocates only past 64 bits.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Norm {
    low: u64,
    /// Further digits, least significant first; the last is not zero.
    high: Vec<u64>,
}

impl Norm {
    pub const ZERO: Self = Self { low: 0, high: Vec::new() };
    pub const ONE: Self = Self { low: 1, high: Vec::new() };

    fn digit_by_digit(&self, other: &Self, operation: fn(u64, u64, bool) -> (u64, bool)) -> Self {
        let (low, mut carry) = operation(self.low, other.low, false);
        let digit = |number: &Self, index: usize| number.high.get(index).copied().unwrap_or(0);
        let mut high = Vec::new();
        for index in 0..self.high.len().max(other.high.len()) {
            let next;
            (next, carry) = operation(digit(self, index), digit(other, index), carry);
            high.push(next);
        }
        high.extend(carry.then_some(1));
        while high.pop_if(|digit| *digit == 0).is_some() {}
        Self { low, high }
    }
}

impl Add for &Norm {
    type Output = Norm;

    fn add(self, other: Self) -> Norm {
        self.digit_by_digit(other, u64::carrying_add)
    }
}

impl Sub for &Norm {
    type Output = Norm;

    /// `other` must not be the greater.
    fn sub(self, other: Self) -> Norm {
        self.digit_by_digit(other, u64::borrowing_sub)
    }
}

impl Ord for Norm {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.high.len().cmp(&other.high.len()))
            .then_with(|| self.high.iter().rev().cmp(other.high.iter().rev()))
            .then(self.low.cmp(&other.low))
    }
}

impl PartialOrd for Norm {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
