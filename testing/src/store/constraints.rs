//! Equality and order between values that hold holes.
//!
//! An operation that answers `false` may have changed the store; its caller goes back.

use super::{Blocked, Store};
use crate::sorts::Kind;
use crate::word::{HOLE, NATIVE, SMALL, Word};

/// Which kinds of constraint a unification has to check again.
#[derive(Default)]
struct Touched {
    differences: bool,
    orders: bool,
}

impl Store<'_> {
    /// Whether two values are equal, if that does not depend on how the holes are filled.
    pub fn are_equal(&mut self, a: Word, b: Word) -> Result<Option<bool>, Blocked> {
        let before = self.moment();
        let can_be = self.unify(a, b);
        let is_sure = self.trail.len() == before.trail as usize;
        self.go_back(before);
        Ok(if can_be? { is_sure.then_some(true) } else { Some(false) })
    }

    /// Makes two values equal by filling as little as it takes, if the constraints allow it.
    pub fn unify(&mut self, a: Word, b: Word) -> Result<bool, Blocked> {
        let mut touched = Touched::default();
        Ok(self.join(a, b, &mut touched)? && self.still_holds(&touched)?)
    }

    /// Fills a hole with a value that was chosen for it, if the constraints allow it.
    pub fn fill(&mut self, hole: usize, value: Word) -> Result<bool, Blocked> {
        let mut touched = Touched::default();
        Ok(self.bind(hole, value, &mut touched)? && self.still_holds(&touched)?)
    }

    /// Keeps two values, which could still become equal, from doing so.
    pub fn separate(&mut self, a: Word, b: Word) -> Result<(), Blocked> {
        self.differences.push((a, b));
        self.watch(a)?;
        self.watch(b)
    }

    pub fn difference_count(&self) -> usize {
        self.differences.len()
    }

    fn join(&mut self, a: Word, b: Word, touched: &mut Touched) -> Result<bool, Blocked> {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a == b {
            return Ok(true);
        }
        self.spend(1)?;
        if a.tag == HOLE || b.tag == HOLE {
            // A result gives way to a part of the input, and a later hole to an earlier one.
            let rank = |word: Word| {
                (word.tag == HOLE).then(|| (self.holes[word.index()].is_result, word.at))
            };
            let (hole, value) = if rank(a) > rank(b) { (a.index(), b) } else { (b.index(), a) };
            let sort = &self.sorts[self.holes[hole].sort];
            if !self.holes[hole].is_result && (sort.is_crafted || sort.kind == Kind::Generated) {
                return Err(Blocked::Needs(hole));
            }
            return Ok(!self.occurs(hole, value)? && self.bind(hole, value, touched)?);
        }
        self.pairwise(a, b, |store, a, b| store.join(a, b, touched))
    }

    /// Whether two resolved words, which are not the same word, agree on the outside and have
    /// fields that pass `test`.
    fn pairwise(
        &mut self,
        a: Word,
        b: Word,
        mut test: impl FnMut(&mut Self, Word, Word) -> Result<bool, Blocked>,
    ) -> Result<bool, Blocked> {
        if a.tag != b.tag || a.arity != b.arity || a.tag == SMALL || a.tag == HOLE {
            return Ok(false);
        }
        if a.tag == NATIVE {
            let (a, b) = (&self.natives[a.index()], &self.natives[b.index()]);
            let (Some(left), Some(right)) = (a.items(), b.items()) else { return Ok(a == b) };
            self.spend(left.len() + right.len())?;
            if left.len() != right.len() {
                return Ok(false);
            }
            for (a, b) in left.into_iter().zip(right) {
                if !test(self, a, b)? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        for (a, b) in a.fields().zip(b.fields()) {
            if !test(self, self.cells[a], self.cells[b])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `test` holds of the index of any hole in a value.
    fn any_hole(
        &mut self,
        word: Word,
        test: &mut impl FnMut(&mut Self, usize) -> bool,
    ) -> Result<bool, Blocked> {
        let word = self.resolve(word);
        self.spend(1)?;
        match word.tag {
            HOLE => return Ok(test(self, word.index())),
            NATIVE => {
                for item in self.natives[word.index()].items().unwrap_or_default() {
                    if self.any_hole(item, test)? {
                        return Ok(true);
                    }
                }
            }
            _ => {
                for cell in word.fields() {
                    if self.any_hole(self.cells[cell], test)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    fn occurs(&mut self, hole: usize, word: Word) -> Result<bool, Blocked> {
        self.any_hole(word, &mut |_, other| other == hole)
    }

    fn watch(&mut self, word: Word) -> Result<(), Blocked> {
        let mut watch = |store: &mut Self, hole: usize| {
            if !store.holes[hole].is_watched {
                store.change(hole).is_watched = true;
            }
            false
        };
        self.any_hole(word, &mut watch).map(drop)
    }

    fn bind(&mut self, index: usize, value: Word, touched: &mut Touched) -> Result<bool, Blocked> {
        let hole = self.holes[index];
        self.change(index).value = value;
        if hole.is_watched {
            touched.differences = true;
            self.watch(value)?;
        }
        if self.sorts[hole.sort].kind != Kind::Int {
            return Ok(true);
        }
        touched.orders = true;
        Ok(self.confine(value, hole.low, hole.high).is_some())
    }

    fn still_holds(&mut self, touched: &Touched) -> Result<bool, Blocked> {
        if touched.differences {
            self.spend(self.differences.len() / 2)?;
            for index in 0..self.differences.len() {
                let (a, b) = self.differences[index];
                if self.are_identical(a, b)? {
                    return Ok(false);
                }
            }
        }
        Ok(!touched.orders || self.propagate())
    }

    fn are_identical(&mut self, a: Word, b: Word) -> Result<bool, Blocked> {
        let (a, b) = (self.resolve(a), self.resolve(b));
        self.spend(usize::from(a.arity))?;
        Ok(a == b || self.pairwise(a, b, Self::are_identical)?)
    }

    /// The least and the greatest integer that a word may be, if it is of that type.
    pub fn bounds(&self, word: Word) -> Option<(i64, i64)> {
        let word = self.resolve(word);
        if word.tag == HOLE {
            let hole = &self.holes[word.index()];
            return (self.sorts[hole.sort].kind == Kind::Int).then_some((hole.low, hole.high));
        }
        self.as_int(word).map(|number| (number, number))
    }

    /// Keeps an integer within bounds, and says whether that is news; `None` if it cannot be.
    fn confine(&mut self, word: Word, low: i64, high: i64) -> Option<bool> {
        let old = self.bounds(word)?;
        let new = (old.0.max(low), old.1.min(high));
        if new.0 > new.1 {
            return None;
        }
        if new != old {
            let hole = self.change(self.resolve(word).index());
            (hole.low, hole.high) = new;
        }
        Some(new != old)
    }

    /// Requires `a + gap <= b` of two integers, if the constraints allow it.
    pub fn order(&mut self, a: Word, gap: i64, b: Word) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a.tag == HOLE && b.tag == HOLE {
            self.orders.push((a, gap, b));
        }
        self.tighten(a, gap, b).is_some_and(|is_news| !is_news || self.propagate())
    }

    fn tighten(&mut self, a: Word, gap: i64, b: Word) -> Option<bool> {
        let (low, high) =
            (self.bounds(a)?.0.checked_add(gap)?, self.bounds(b)?.1.checked_sub(gap)?);
        Some(self.confine(b, low, i64::MAX)? | self.confine(a, i64::MIN, high)?)
    }

    /// Tightens all bounds as the orders demand. Only a cycle with a gap keeps them changing for
    /// more rounds than there are orders.
    fn propagate(&mut self) -> bool {
        for _ in 0..=self.orders.len() {
            self.steps += self.orders.len() as u64;
            let mut is_news = false;
            for index in (0..self.orders.len()).rev() {
                let (a, gap, b) = self.orders[index];
                let Some(has_changed) = self.tighten(a, gap, b) else { return false };
                is_news |= has_changed;
            }
            if !is_news {
                return true;
            }
        }
        false
    }
}
