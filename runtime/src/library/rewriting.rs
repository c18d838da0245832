//! The filters that skelgen's own rewrites of a semantics call.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::{cmp, fmt, hash};

pub use crate::function::{Identify, is_polymorphic};
pub use crate::watch::use_fields;
pub use crate::why::recorder::Bookmark;
use crate::why::reports::SharedPremise;
pub use crate::why::reports::{
    bookmark, enter, fired, last_call, note, premise, refused, retry, returned,
};
use crate::{Data, impl_compare};

pub fn identified<K: Data, F: Identify>(number: i64, captured: K, function: F) -> F {
    function.identified(number, captured)
}

/// The results of the premises that the arms of one `branch` share.
#[derive(Clone, Default)]
pub struct Memo(Rc<RefCell<Vec<Slot>>>);

struct Slot {
    number: i64,
    results: Vec<Box<dyn Any>>,
    recorded: Option<SharedPremise>,
}

impl Memo {
    fn with_slot<R>(&self, number: i64, action: impl FnOnce(&mut Slot) -> R) -> Option<R> {
        self.0.borrow_mut().iter_mut().find(|slot| slot.number == number).map(action)
    }
}

pub fn memo() -> Memo {
    Memo::default()
}

pub fn is_known(memo: &Memo, slot: i64) -> bool {
    memo.with_slot(slot, |_| ()).is_some()
}

pub fn begin(memo: &Memo, slot: i64) {
    let recorded = SharedPremise::begin();
    memo.0.borrow_mut().push(Slot { number: slot, results: Vec::new(), recorded });
}

pub fn remember<A: Data>(memo: &Memo, slot: i64, result: &A) {
    memo.with_slot(slot, |slot| {
        slot.results.push(Box::new(result.clone()));
        slot.recorded.iter_mut().for_each(|premise| premise.gave(result));
    });
}

pub fn count(memo: &Memo, slot: i64) -> i64 {
    memo.with_slot(slot, |slot| slot.results.len() as i64).unwrap_or(0)
}

pub fn recall<A: Data>(memo: &Memo, slot: i64, index: i64) -> Option<A> {
    let index = usize::try_from(index).ok()?;
    memo.with_slot(slot, |slot| {
        slot.recorded.iter().for_each(|premise| premise.repeat(index));
        slot.results.get(index)?.downcast_ref().cloned()
    })?
}

/// These values never leave the skeleton that made them, so nothing compares or shows them. They
/// need the traits only because every Skel value has them.
macro_rules! without_contents {
    ($($type:ident)*) => {$(
        impl_compare!(@all [] $type, (_this, _other, _state) { cmp::Ordering::Equal } {
            hash::Hash::hash(&(), _state);
        });

        impl fmt::Debug for $type {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str(concat!("<", stringify!($type), ">"))
            }
        }
    )*};
}

without_contents!(Bookmark Memo);

pub fn draw(sort: i64, cases: i64) -> i64 {
    crate::testing::tape::with(|tape| tape.draw(sort as usize, cases as usize)) as i64
}

pub fn drawn<A: Data>(value: A) -> A {
    crate::testing::tape::with(|tape| tape.close());
    value
}

pub fn reported<A: Data>(name: &crate::Text, value: A) -> A {
    crate::testing::tape::with(|tape| tape.report(name, &value));
    value
}
