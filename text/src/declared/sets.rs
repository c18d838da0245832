//! Sets of terminals.

use std::ops::{BitAnd, BitOr};

/// The most terminals that a grammar may have.
pub const MOST_TERMINALS: usize = 512;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Terminals([u64; MOST_TERMINALS / 64]);

impl Terminals {
    pub const ALL: Self = Self([u64::MAX; MOST_TERMINALS / 64]);

    pub fn insert(&mut self, terminal: usize) {
        self.0[terminal / 64] |= 1 << (terminal % 64);
    }

    pub fn contains(&self, terminal: usize) -> bool {
        self.0[terminal / 64] >> (terminal % 64) & 1 == 1
    }

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn meets(&self, other: &Self) -> bool {
        !(*self & *other).is_empty()
    }

    /// Adds `other`, and says whether that was any change.
    pub fn grow(&mut self, other: Self) -> bool {
        let before = std::mem::replace(self, *self | other);
        before != *self
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(index, mut word)| {
            std::iter::from_fn(move || {
                let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
                word &= word - 1;
                Some(index * 64 + bit)
            })
        })
    }
}

impl BitOr for Terminals {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

impl BitAnd for Terminals {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] & other.0[index]))
    }
}

impl FromIterator<usize> for Terminals {
    fn from_iter<I: IntoIterator<Item = usize>>(terminals: I) -> Self {
        let mut set = Self::default();
        terminals.into_iter().for_each(|terminal| set.insert(terminal));
        set
    }
}
