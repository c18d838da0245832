//! Hashes terms up to the names of their bound variables, wherever in a state they lie.
//!
//! Hashing is the one walk that reaches into every value. So the `Hash` of a type of terms first
//! calls [`Binders::hash`], which hashes the canonical form instead while the explorer asks for that.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::hash::Hasher;
use std::rc::Rc;

use super::unwatched;
use crate::local::Local;
use crate::{Data, digest};

type Canonical = dyn Fn(&dyn Any) -> Option<Box<dyn Any>>;

/// The canonical forms of some types of terms, from [`Machine::binders`](crate::Machine::binders).
#[derive(Clone, Default)]
pub struct Binders(Vec<Rc<Canonical>>);

thread_local! {
    static IS_RENAMING: Cell<bool> = const { Cell::new(false) };
    static CURRENT: RefCell<Binders> = RefCell::default();
    /// The canonical forms made so far. Digests are remembered by address, so they must stay alive.
    static FORMS: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

fn set_renaming(is_renaming: bool) {
    if IS_RENAMING.swap(is_renaming) != is_renaming {
        digest::switch_memory();
    }
}

/// Runs `body`, in which terms are hashed with their bound variables as they are.
pub(super) fn as_written<R>(body: impl FnOnce() -> R) -> R {
    let outer = IS_RENAMING.load();
    set_renaming(false);
    let result = body();
    set_renaming(outer);
    result
}

/// Ends [`Binders::renaming`], also after a panic in it.
pub(super) fn reset() {
    set_renaming(false);
    CURRENT.take();
    FORMS.take();
}

impl Binders {
    /// Adds the type `T`. Where `canonical` has no answer, the terms within the value are tried.
    #[must_use]
    pub fn with<T: Data>(mut self, canonical: impl Fn(&T) -> Option<T> + 'static) -> Self {
        self.0.push(Rc::new(move |term| Some(Box::new(canonical(term.downcast_ref()?)?))));
        self
    }

    /// Hashes the canonical form of `term`, if the explorer wants that. Returns whether it did.
    #[inline]
    pub fn hash<T: Data>(term: &T, state: &mut impl Hasher) -> bool {
        IS_RENAMING.load() && as_written(|| Self::hash_canonical(term, state))
    }

    #[cold]
    fn hash_canonical<T: Data>(term: &T, state: &mut impl Hasher) -> bool {
        let find = |binders: &Self| binders.0.iter().find_map(|canonical| canonical(term));
        let Some(form) = unwatched(|| CURRENT.with_borrow(find)) else { return false };
        form.downcast_ref::<T>().expect("a canonical form has the type of its term").hash(state);
        FORMS.with_borrow_mut(|forms| forms.push(form));
        true
    }

    /// Runs `body` so that it hashes terms in their canonical forms, unless there are no such types.
    pub(crate) fn renaming<R>(&self, body: impl FnOnce() -> R) -> Option<R> {
        (!self.0.is_empty()).then(|| {
            CURRENT.set(self.clone());
            set_renaming(true);
            let result = body();
            reset();
            result
        })
    }
}
