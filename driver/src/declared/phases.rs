//! The programs that one text stands for, which run one after another.

use std::cell::Cell;
use std::ops::Deref;

use skelgen_runtime::Failure;

/// The program of each phase. It dereferences to that of the phase which was started last.
#[derive(Clone)]
pub struct Phases<P> {
    /// Never empty: where there is no phase, the whole program stands in.
    programs: Vec<P>,
    count: usize,
    current: Cell<usize>,
    /// Why the field `phases` has no result. The one phase then fails as it starts.
    failure: Option<Failure>,
}

impl<P> Phases<P> {
    /// The phases that the field `phases` gave, or one for the whole program if there is no such field.
    pub fn new(whole: P, listed: Option<Result<Vec<P>, Failure>>) -> Self {
        let (listed, failure) = match listed.transpose() {
            Ok(listed) => (listed, None),
            Err(failure) => (None, Some(failure)),
        };
        let count = listed.as_ref().map_or(1, Vec::len);
        let programs = listed.filter(|_| count > 0).unwrap_or_else(|| vec![whole]);
        Self { programs, count, current: Cell::new(0), failure }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn enter(&self, phase: usize) -> Result<(), Failure> {
        self.current.set(phase);
        self.failure.clone().map_or(Ok(()), Err)
    }
}

impl<P> Deref for Phases<P> {
    type Target = P;

    #[inline]
    fn deref(&self) -> &P {
        &self.programs[self.current.get()]
    }
}
