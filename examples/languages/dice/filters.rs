//! The filter of dice.skel. Copy this file over `src/filters.rs` of the crate that `skelgen build` writes.

use crate::Filters;

/// The largest number whose primes are counted.
const LIMIT: usize = 100_000_000;

/// The hand-written part of the language.
#[derive(Clone, Default)]
pub struct Host;

impl Filters for Host {
    fn primes_below(&self, number: i64) -> Option<i64> {
        let size = Some(number.max(2) as usize).filter(|size| *size <= LIMIT)?;
        let (mut is_crossed_out, mut count) = (vec![false; size], 0);
        for candidate in 2..size {
            if !is_crossed_out[candidate] {
                count += 1;
                is_crossed_out.iter_mut().step_by(candidate).for_each(|multiple| *multiple = true);
            }
        }
        Some(count)
    }
}
